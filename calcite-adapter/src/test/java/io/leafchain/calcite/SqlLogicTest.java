package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs a seeded sample of the queries in some of sqllogictest's index scripts. */
@Tag("long")
class SqlLogicTest {
  private static final int QUERIES_PER_SCRIPT = Integer.getInteger("queries", 150);

  @ParameterizedTest
  @ValueSource(strings = {"between/10", "between/1000", "orderby/10", "orderby/1000"})
  void sampledQueriesReturnExpectedResults(String scriptName)
      throws IOException, SQLException, NoSuchAlgorithmException {
    String script;
    try (InputStream in =
        getClass().getResourceAsStream("/test/index/" + scriptName + "/slt_good_0.test")) {
      script = new String(in.readAllBytes(), StandardCharsets.UTF_8);
    }
    List<List<String>> queries = new ArrayList<>();
    List<String> failures = new ArrayList<>();
    try (TestConnection db = TestConnection.openInMemory()) {
      // These scripts have all their statements before their first query.
      for (String record : script.split("\\R\\R", -1)) {
        List<String> lines = record.strip().lines().toList();
        if (record.startsWith("statement ok")) {
          assertThat(queries).isEmpty();
          db.executeAll(String.join(" ", lines.subList(1, lines.size())));
        } else if (record.strip().startsWith("query")) {
          queries.add(lines);
        }
      }
      Collections.shuffle(queries, new Random(1));
      for (List<String> query : queries.subList(0, QUERIES_PER_SCRIPT)) {
        int separatorIndex = query.indexOf("----");
        String sql = String.join(" ", query.subList(1, separatorIndex));
        List<String> expected = query.subList(separatorIndex + 1, query.size());
        try {
          List<String> values = extractValues(query.get(0), db.readRows(sql));
          if (!values.equals(expected) && !List.of(hashValues(values)).equals(expected)) {
            failures.add(sql + " gave " + hashValues(values) + ", not " + expected);
          }
        } catch (SQLException e) {
          failures.add(sql + " failed: " + e);
        }
      }
    }
    assertThat(failures).isEmpty();
  }

  /**
   * Returns the values of {@code rows} in the sort mode of {@code header}. The queries return
   * integers only.
   */
  private static List<String> extractValues(String header, List<String> rows) {
    Stream<String> values =
        (header.contains("rowsort") ? rows.stream().sorted() : rows.stream())
            .flatMap(row -> Stream.of(row.split(",")));
    return (header.contains("valuesort") ? values.sorted() : values).toList();
  }

  private static String hashValues(List<String> values) throws NoSuchAlgorithmException {
    MessageDigest md5 = MessageDigest.getInstance("MD5");
    values.forEach(value -> md5.update((value + "\n").getBytes(StandardCharsets.UTF_8)));
    return values.size() + " values hashing to " + HexFormat.of().formatHex(md5.digest());
  }
}
