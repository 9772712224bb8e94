package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.TimeZone;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Opens format2.db.gz, which has catalog format 2 and was written on Java 17. Its word U+0264 has
 * no upper case on Java 17, and U+A7CB on Java 25. Java 17 prints the double 2e23 with 17 digits.
 *
 * <pre>
 * t(id, word, size)        indexes T_WORD (UPPER(word)) and T_SIZE (CAST(size AS VARCHAR)); 50 rows
 * v(id, word)              a materialized view of t, with the index V_WORD (UPPER(word))
 * account(id, name)        unique index ACCOUNT_NAME (UPPER(name)) over U+0264 and U+A7CB, and ACCOUNT_PLAIN (name)
 * account_copy(id, name)   a materialized view of account, with the unique index COPY_NAME (UPPER(name))
 * </pre>
 */
class StaleExpressionIndexTest {
  @TempDir Path directory;
  private Path file;

  @BeforeEach
  void extractFile() throws IOException {
    file = directory.resolve("db");
    try (InputStream in = new GZIPInputStream(getClass().getResourceAsStream("format2.db.gz"))) {
      Files.copy(in, file);
    }
  }

  @Test
  void rebuildsIndexesOfTablesAndViewsEvenForReadOnlyConnection() throws SQLException {
    try (TestConnection db = TestConnection.open("file:" + file)) {
      db.connection.setReadOnly(true);
      for (String query :
          List.of(
              "SELECT id FROM t WHERE UPPER(word) = '\uA7CBA'",
              "SELECT id FROM v WHERE UPPER(word) = '\uA7CBA'",
              "SELECT id FROM t WHERE CAST(size AS VARCHAR) = '2.0E23'")) {
        assertThat(db.queryText(query)).as(query).isEqualTo("7");
        assertThat(db.explainAnalyze(query)).as(query).contains("entries=[1]");
      }
      db.connection.setReadOnly(false);
      assertThat(db.executeUpdate("DELETE FROM t WHERE id = 7")).isOne();
      for (String index : List.of("T_WORD", "T_SIZE", "V_WORD")) {
        assertThat(db.unwrapLeafchain().checkIndex(index)).isEmpty();
      }
    }
  }

  @Test
  void uniqueIndexWithNewDuplicatesIsUnusedAndBlocksWritesUntilDropped() throws SQLException {
    Path backup = directory.resolve("backup");
    try (TestConnection db = TestConnection.open("file:" + file)) {
      db.executeAll("BACKUP TO '" + backup + "'");
    }
    for (Path path : List.of(file, backup)) {
      try (TestConnection db = TestConnection.open("file:" + path)) {
        assertThat(db.queryText("SELECT id FROM account WHERE UPPER(name) = '\uA7CB'"))
            .isEqualTo("1;2");
        assertThat(db.explainAnalyze("SELECT id FROM account WHERE name = 'x'"))
            .contains("ACCOUNT_PLAIN");
        assertThat(db.unwrapLeafchain().checkIndex("ACCOUNT_NAME").orElseThrow())
            .contains("Duplicate key");
        SQLException failure = db.expectFailure("DELETE FROM account WHERE id = 2");
        assertThat(failure.getSQLState()).isEqualTo("42809");
        assertThat(failure.getMessage()).contains("DROP INDEX ACCOUNT_NAME", "Duplicate key");
        assertThat(db.expectSqlState("REFRESH MATERIALIZED VIEW account_copy")).isEqualTo("23505");
        db.executeAll(
            "DROP INDEX account_name",
            "DELETE FROM account WHERE id = 2",
            "CREATE UNIQUE INDEX account_name ON account(UPPER(name))",
            "REFRESH MATERIALIZED VIEW account_copy");
        db.checkIndexes();
      }
    }
  }

  @Test
  void doesNotRebuildCurrentIndexes() throws SQLException, IOException {
    TestConnection.open("file:" + file)
        .executeAll("DROP INDEX account_name", "DROP INDEX copy_name")
        .close();
    byte[] migratedBytes = Files.readAllBytes(file);
    TestConnection.open("file:" + file).close();
    assertThat(file).hasBinaryContent(migratedBytes);
  }

  @Test
  void rebuildsOnlyLibraryExpressionsAfterDefaultTimeZoneChanges()
      throws SQLException, IOException {
    Path standardFile = directory.resolve("plain");
    Path libraryFile = directory.resolve("library");
    String createTable = "CREATE TABLE t(s VARCHAR)";
    TestConnection.open("file:" + standardFile)
        .executeAll(createTable, "CREATE INDEX ON t(UPPER(s))")
        .close();
    TestConnection.open("file:" + libraryFile + ";fun=mysql")
        .executeAll(createTable, "CREATE INDEX ON t(REVERSE(s))")
        .close();
    byte[] standardBytes = Files.readAllBytes(standardFile);
    byte[] libraryBytes = Files.readAllBytes(libraryFile);
    TimeZone originalZone = TimeZone.getDefault();
    try {
      TimeZone.setDefault(TimeZone.getTimeZone("GMT+03:17"));
      TestConnection.open("file:" + standardFile).close();
      TestConnection.open("file:" + libraryFile).close();
    } finally {
      TimeZone.setDefault(originalZone);
    }
    assertThat(standardFile).hasBinaryContent(standardBytes);
    assertThat(Files.readAllBytes(libraryFile)).isNotEqualTo(libraryBytes);
  }
}
