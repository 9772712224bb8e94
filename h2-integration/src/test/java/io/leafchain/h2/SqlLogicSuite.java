package io.leafchain.h2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URL;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.jar.JarEntry;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The engine passes every record of sqllogictest's index files that plain H2 passes. A Maven
 * profile provides the files: {@code mvn test -Psqllogictest -pl h2-integration -am}.
 */
class SqlLogicSuite {
  private static final String FILE_PATTERN = "test/index/(between|delete|orderby)/.*\\.test";
  private static final int FILE_COUNT = 58;

  static List<String> listTestFiles() throws IOException {
    URL sampleFileUrl = SqlLogicSuite.class.getResource("/test/index/between/1/slt_good_0.test");
    Objects.requireNonNull(
        sampleFileUrl, "The sqllogictest files are not on the class path: run with -Psqllogictest");
    List<String> names =
        ((JarURLConnection) sampleFileUrl.openConnection())
            .getJarFile().stream()
                .map(JarEntry::getName)
                .filter(name -> name.matches(FILE_PATTERN))
                .sorted()
                .toList();
    assertThat(names).hasSize(FILE_COUNT);
    return names;
  }

  @ParameterizedTest
  @MethodSource("listTestFiles")
  void enginePassesEveryRecordThatPlainH2Passes(String file) throws Exception {
    List<TestRecord> testRecords = readRecords(file);
    int plainPassCount = 0;
    int enginePassCount = 0;
    boolean usesLeafchainIndex = false;
    List<String> failedStatements = new ArrayList<>();
    // With H2's default reuse of results: without it, a subquery runs again for every row.
    try (Db plainDb = new Db("jdbc:h2:mem:");
        Db leafchainDb = new Db("jdbc:h2:mem:" + Db.ENGINE)) {
      for (TestRecord testRecord : testRecords) {
        boolean passesOnPlainH2 = testRecord.passesOn(plainDb);
        boolean passesOnEngine = testRecord.passesOn(leafchainDb);
        plainPassCount += passesOnPlainH2 ? 1 : 0;
        enginePassCount += passesOnEngine ? 1 : 0;
        if (passesOnPlainH2 && !passesOnEngine) {
          failedStatements.add(testRecord.sql());
        }
        usesLeafchainIndex =
            usesLeafchainIndex
                || (passesOnEngine
                    && testRecord.isQuery()
                    && leafchainDb.explainQuery(testRecord.sql()).contains("(Leafchain)"));
      }
    }
    System.out.printf(
        "%s: %d records, plain H2 passes %d, the engine %d%n",
        file, testRecords.size(), plainPassCount, enginePassCount);
    assertThat(failedStatements).isEmpty();
    assertThat(plainPassCount)
        .as("records that plain H2 passes")
        .isGreaterThan(testRecords.size() / 2);
    assertThat(usesLeafchainIndex).as("a query uses a Leafchain index").isTrue();
  }

  private static List<TestRecord> readRecords(String file) throws IOException {
    try (InputStream in = SqlLogicSuite.class.getResourceAsStream("/" + file)) {
      String text = new String(Objects.requireNonNull(in).readAllBytes(), UTF_8);
      return Arrays.stream(text.replace("\r", "").split("\n{2,}", -1))
          .map(record -> record.lines().filter(line -> !line.startsWith("#")).toList())
          .filter(lines -> !lines.isEmpty() && !lines.get(0).startsWith("hash-threshold"))
          .map(TestRecord::of)
          .toList();
    }
  }

  /** One record: a statement that must succeed, or a query and its sorted values or their hash. */
  private record TestRecord(boolean isQuery, String sql, List<String> expected) {
    static TestRecord of(List<String> lines) {
      // With one column, sorting the rows is sorting the values.
      assertThat(lines.get(0)).matches("statement ok|query (I rowsort|I+ valuesort)( label-.*)?");
      int sqlEndIndex = lines.contains("----") ? lines.indexOf("----") : lines.size();
      return new TestRecord(
          lines.get(0).startsWith("query"),
          String.join("\n", lines.subList(1, sqlEndIndex)),
          lines.subList(Math.min(sqlEndIndex + 1, lines.size()), lines.size()));
    }

    boolean passesOn(Db db) throws NoSuchAlgorithmException {
      try (Statement statement = db.connection.createStatement()) {
        statement.execute(sql);
        if (!isQuery) {
          return true;
        }
        List<String> values = readSortedValues(statement.getResultSet());
        return expected.equals(values) || expected.equals(List.of(hashValues(values)));
      } catch (SQLException e) {
        return false;
      }
    }
  }

  private static List<String> readSortedValues(ResultSet result) throws SQLException {
    List<String> values = new ArrayList<>();
    int columnCount = result.getMetaData().getColumnCount();
    while (result.next()) {
      for (int i = 1; i <= columnCount; i++) {
        values.add(Objects.toString(result.getString(i), "NULL"));
      }
    }
    values.sort(null);
    return values;
  }

  private static String hashValues(List<String> values) throws NoSuchAlgorithmException {
    MessageDigest md5 = MessageDigest.getInstance("MD5");
    values.forEach(value -> md5.update((value + "\n").getBytes(UTF_8)));
    return values.size() + " values hashing to " + HexFormat.of().formatHex(md5.digest());
  }
}
