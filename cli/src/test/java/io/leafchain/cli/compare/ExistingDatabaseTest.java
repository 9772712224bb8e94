package io.leafchain.cli.compare;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.CommandRun;
import io.leafchain.cli.compare.report.Report;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Runs {@code compare} on a database that plain H2 created. */
class ExistingDatabaseTest {
  private static final String SETUP_SQL =
      """
      CREATE SCHEMA shop;
      CREATE TABLE shop.items (id INT PRIMARY KEY, code VARCHAR UNIQUE, size INT);
      INSERT INTO shop.items SELECT X, 'c' || X, MOD(X, 100) FROM SYSTEM_RANGE(1, 3000);
      """;
  private static final String SELECT_BY_CODE = "SELECT * FROM shop.items WHERE code LIKE 'c12%'";

  @TempDir Path directory;

  @Test
  void usesExistingIndexesWithoutModifyingFile() throws Exception {
    createDatabase("db", "", SETUP_SQL);
    Path file = directory.resolve("db.mv.db");
    byte[] originalBytes = Files.readAllBytes(file);
    for (Object source :
        new Object[] {file, directory.resolve("db"), getUrl("db") + ";AUTO_SERVER=TRUE"}) {
      Report report =
          CompareRunner.runAndParseReport(
              0,
              source,
              "--user",
              "sa",
              "--query",
              SELECT_BY_CODE,
              "--query",
              "SELECT * FROM shop.items WHERE size = 5");
      Report.QueryResult indexedQuery = report.queries().get(0);
      assertThat(indexedQuery.runs())
          .hasSize(2)
          .allMatch(run -> run.rows() == 111 && run.indexes().size() == 1);
      assertThat(indexedQuery.runs().get(0).plan()).doesNotContain("Leafchain");
      assertThat(indexedQuery.runs().get(1).plan()).contains("(Leafchain)");
      assertThat(report.indexes()).hasSize(2).allMatch(build -> build.bytes() > 0);
      assertThat(report.queries().get(1).suggestions().get(0).sql())
          .endsWith("ON shop.items (size)");
    }
    assertThat(file).hasBinaryContent(originalBytes);
    assertThat(directory.toFile().list()).containsExactly("db.mv.db");
  }

  @Test
  void supportsLowerCaseIdentifiers() throws IOException {
    String url = getUrl("db;MODE=PostgreSQL;DATABASE_TO_LOWER=TRUE");
    Path csv = Files.writeString(directory.resolve("Towns.csv"), "Name,Size\nRome,3\nOslo,1\n");
    assertThat(CommandRun.execute("import", url, csv, "--index", "name").exitCode()).isZero();
    Report report =
        CompareRunner.runAndParseReport(
            0, url, "--query", "SELECT size FROM towns WHERE name = 'Rome'");
    assertThat(report.queries().get(0).runs())
        .allMatch(run -> run.rows() == 1 && run.indexes().size() == 1);
    assertThat(report.indexes()).hasSize(2);
  }

  @Test
  void opensEncryptedFile() throws SQLException {
    createDatabase("db;CIPHER=AES", "outer inner", SETUP_SQL);
    Report report =
        CompareRunner.runAndParseReport(
            0,
            getUrl("db;CIPHER=AES"),
            "--user",
            "sa",
            "--password",
            "outer inner",
            "--query",
            SELECT_BY_CODE);
    assertThat(report.queries().get(0).runs()).allMatch(run -> run.rows() == 111);
    assertThat(
            CompareRunner.runCompare(directory.resolve("db"), "--query", SELECT_BY_CODE).stderr())
        .contains("CIPHER=AES");
  }

  /** H2 creates the linked database when it connects to it, so a connection would leave a file. */
  @Test
  void doesNotConnectToLinkedTable() throws Exception {
    createDatabase("other", "", "CREATE TABLE t (a INT)");
    String linkedTableSql =
        "CREATE LINKED TABLE far('', '" + getUrl("other") + "', 'sa', '', 'T');";
    createDatabase("db", "", SETUP_SQL + linkedTableSql + "CREATE VIEW near AS SELECT * FROM far");
    Files.delete(directory.resolve("other.mv.db"));
    Path script =
        Files.writeString(directory.resolve("s.sql"), SETUP_SQL + "-- a link\n" + linkedTableSql);
    for (Path source : new Path[] {directory.resolve("db.mv.db"), script}) {
      CommandRun run = CompareRunner.runCompare(source, "--user", "sa", "--query", SELECT_BY_CODE);
      assertThat(run.stderr()).contains("the linked table FAR is not connected");
      assertThat(run.exitCode()).isZero();
      assertThat(directory.resolve("other.mv.db")).doesNotExist();
    }
  }

  @Test
  void rejectsMissingInvalidProtectedOrOpenDatabase() throws SQLException, IOException {
    assertThat(CompareRunner.runCompare(getUrl("none"), "--query", SELECT_BY_CODE).stderr())
        .contains("no such file");
    Path invalidFile = Files.writeString(directory.resolve("junk.mv.db"), "not a database");
    assertThat(CompareRunner.runCompare(invalidFile, "--query", SELECT_BY_CODE).stderr())
        .contains("not a database of H2");
    createDatabase("db", "secret", SETUP_SQL);
    assertThat(CompareRunner.runCompare(getUrl("db"), "--query", SELECT_BY_CODE).stderr())
        .contains("--password");
    try (Connection openConnection = DriverManager.getConnection(getUrl("db"), "sa", "secret")) {
      assertThat(CompareRunner.runCompare(getUrl("db"), "--query", SELECT_BY_CODE).stderr())
          .contains("is open");
      assertThat(openConnection.isValid(5)).isTrue();
    }
  }

  private void createDatabase(String databaseName, String password, String sql)
      throws SQLException {
    try (Connection connection = DriverManager.getConnection(getUrl(databaseName), "sa", password);
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
  }

  private String getUrl(String databaseName) {
    return "jdbc:h2:" + directory + "/" + databaseName;
  }
}
