package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/**
 * Runs files of cases, each on a fresh database: once with its indexes and once without them. A
 * line has a statement, and may add {@code -- bind:} and {@code -- expect:} with rows or an
 * SQLSTATE.
 */
class SqlScriptTest {
  @TestFactory
  Stream<DynamicTest> predicateCasesReturnExpectedResults() throws IOException {
    return loadCases("predicates.sql", "mem:;fun=mysql,oracle;timeZone=Europe/Berlin");
  }

  @TestFactory
  Stream<DynamicTest> driverCasesReturnExpectedResults() throws IOException {
    return loadCases("driver.sql", "mem:");
  }

  @TestFactory
  Stream<DynamicTest> reportingCasesReturnExpectedResults() throws IOException {
    return loadCases("reporting.sql", "mem:");
  }

  private static Stream<DynamicTest> loadCases(String resourceName, String location)
      throws IOException {
    try (InputStream in = SqlScriptTest.class.getResourceAsStream(resourceName)) {
      return Stream.of(new String(in.readAllBytes(), StandardCharsets.UTF_8).split("-- case: "))
          .skip(1)
          .map(text -> text.strip().lines().toList())
          .map(lines ->
              DynamicTest.dynamicTest(
                  lines.get(0), () -> runCase(location, lines.subList(1, lines.size()))));
    }
  }

  private static void runCase(String location, List<String> lines) throws SQLException {
    List<String> withoutIndexes =
        lines.stream().filter(line -> !line.startsWith("CREATE INDEX")).toList();
    for (List<String> script : new HashSet<>(List.of(lines, withoutIndexes))) {
      List<String> mismatches = new ArrayList<>();
      try (TestConnection db = TestConnection.open(location)) {
        for (String line : script) {
          String expected =
              line.contains("-- expect: ") ? extractDirective("-- expect: ", line) : "(none)";
          String actual = getOutcome(db, line);
          if (!actual.equals(expected) && !actual.startsWith(expected + ": ")) {
            mismatches.add(line + " gave " + actual);
          }
        }
        db.checkIndexes();
      }
      assertThat(mismatches).isEmpty();
    }
  }

  private static String getOutcome(TestConnection db, String line) {
    String sql = line.replaceFirst(";( -- .*)?$", "");
    Object[] parameters =
        line.contains("-- bind: ")
            ? Stream.of(extractDirective("-- bind: ", line).split(", "))
                .map(SqlScriptTest::parseParameter)
                .toArray()
            : new Object[0];
    try (PreparedStatement statement = db.connection.prepareStatement(sql)) {
      List<String> rows =
          TestConnection.bindParameters(statement, parameters).execute()
              ? TestConnection.readRows(statement.getResultSet())
              : List.of();
      return rows.isEmpty() ? "(none)" : String.join(";", rows);
    } catch (SQLException e) {
      return "error " + e.getSQLState() + ": " + e.getMessage();
    }
  }

  private static Object parseParameter(String text) {
    if (text.equals("null") || text.startsWith("'")) {
      return text.equals("null") ? null : text.substring(1, text.length() - 1);
    } else if (text.matches("-?\\d{1,9}")) {
      return Integer.valueOf(text);
    } else if (text.contains("T")) {
      return LocalDateTime.parse(text);
    }
    return text.matches("-?\\d+") ? (Object) Long.valueOf(text) : (Object) Double.valueOf(text);
  }

  private static String extractDirective(String marker, String line) {
    return line.substring(line.indexOf(marker) + marker.length()).replaceFirst(" --.*", "");
  }
}
