package io.leafchain.h2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Regression cases for classes of bug found in database indexes and planners. Each case has a new
 * database and one statement per line, with its parameters after "bind:" and its rows or error
 * after "expect:". Repeated SQL text reuses its prepared statement. A line that starts with the
 * comment "other" runs on a second connection. One that starts with "2.5" is skipped on older H2
 * versions, which return a wrong result even without an index.
 */
class RegressionCasesTest {
  static Stream<Named<List<String>>> loadPredicateCases() throws IOException {
    return loadCases("/predicates.sql");
  }

  static Stream<Named<List<String>>> loadPlannerCases() throws IOException {
    return loadCases("/planner.sql");
  }

  private static Stream<Named<List<String>>> loadCases(String resource) throws IOException {
    try (InputStream in = RegressionCasesTest.class.getResourceAsStream(resource)) {
      return Arrays.stream(new String(in.readAllBytes(), UTF_8).split("-- case: "))
          .skip(1)
          .map(text -> text.lines().filter(line -> !line.isBlank()).toList())
          .map(lines -> Named.of(lines.get(0), lines.subList(1, lines.size())));
    }
  }

  @ParameterizedTest
  @MethodSource("loadPredicateCases")
  void predicateCaseMatchesTableScan(List<String> lines) {
    try (Db db = Db.openLeafchain();
        Db otherDb = db.openConnection()) {
      runCase(lines, db, otherDb);
      db.assertIndexesConsistent();
    }
  }

  @ParameterizedTest
  @MethodSource("loadPlannerCases")
  @OnEveryH2
  void plannerCaseMatchesTableScan(List<String> lines) {
    try (Db db = Db.openLeafchain()) {
      runCase(lines, db, db);
    }
  }

  private static void runCase(List<String> lines, Db db, Db otherDb) {
    for (String line : lines) {
      if (line.startsWith("/*2.5*/") && !Db.isH2Since("2.5")) {
        continue;
      }
      String[] expectParts = line.split(" -- expect: ", 2);
      String[] bindParts = expectParts[0].split(" -- bind: ", 2);
      Object[] parameters =
          bindParts.length == 1
              ? new Object[0]
              : Arrays.stream(bindParts[1].split(",", -1))
                  .map(RegressionCasesTest::parseParameter)
                  .toArray();
      Db targetDb = line.startsWith("/*other*/") ? otherDb : db;
      if (expectParts.length == 1) {
        targetDb.runSql(line);
      } else {
        assertThat(targetDb.getPreparedOutcome(bindParts[0], parameters))
            .as(line)
            .isEqualTo(expectParts[1].replace("(none)", ""));
      }
    }
  }

  private static Object parseParameter(String text) {
    if (text.equals("null")) {
      return null;
    } else if (text.startsWith("'")) {
      return text.substring(1, text.length() - 1);
    } else if (!text.matches("-?\\d+")) {
      return Double.valueOf(text);
    }
    long number = Long.parseLong(text);
    return number == (int) number ? (Object) (int) number : (Object) number;
  }
}
