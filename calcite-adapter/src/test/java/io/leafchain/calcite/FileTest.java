package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.io.BufferedReader;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

class FileTest {
  @TempDir Path directory;

  static Process startProcess(String maxHeapSize, Class<?> mainClass, Path file)
      throws IOException {
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xmx" + maxHeapSize,
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path"),
                mainClass.getName(),
                file.toString())
            .redirectErrorStream(true)
            .start();
    CompletableFuture.delayedExecutor(20, TimeUnit.MINUTES).execute(process::destroyForcibly);
    return process;
  }

  @Test
  void tablesAndIndexesPersistAcrossConnections() throws SQLException {
    String location = "file:" + directory.resolve("new/db");
    try (TestConnection db = TestConnection.open(location)) {
      db.executeAll(
          "CREATE TABLE t(a INT, b VARCHAR(5) NOT NULL, c DECIMAL(4,1) UNIQUE)",
          "CREATE INDEX t_b ON t(b DESC NULLS LAST)",
          "INSERT INTO t VALUES (1, 'Ж', 2.5)");
    }
    try (TestConnection db = TestConnection.open(location);
        TestConnection otherConnection =
            TestConnection.open("file:" + directory.resolve("new/../new/db"))) {
      db.executeAll("INSERT INTO t VALUES (2, 'b', NULL)");
      assertThat(otherConnection.queryText("SELECT * FROM t ORDER BY b"))
          .isEqualTo("2,b,null;1,Ж,2.5");
      assertThat(db.explainPlan("SELECT a FROM t WHERE b = 'b'")).contains("T_B");
      assertThat(db.expectSqlState("INSERT INTO t VALUES (3, 'c', 2.5)")).isEqualTo("23505");
      db.checkIndexes();
    }
  }

  @Test
  void rejectsInvalidLocationsWithoutModifyingFiles() throws IOException {
    Path foreignFile =
        Files.writeString(directory.resolve("notes"), "not a database\n".repeat(999));
    for (String location :
        List.of(
            "file:" + foreignFile, "file:" + directory, "file:", "disk:x", "mem:;cacheSize=big")) {
      assertThat(
              catchThrowableOfType(SQLException.class, () -> TestConnection.open(location).close())
                  .getSQLState())
          .as(location)
          .isEqualTo("08001");
    }
    assertThat(foreignFile).hasContent("not a database\n".repeat(999));
  }

  @Test
  void backupContainsLastCommitWithoutFreeSpace() throws SQLException, IOException {
    Path file = directory.resolve("db");
    Path backupPath = directory.resolve("backups/it's");
    try (TestConnection db = TestConnection.open("file:" + file);
        TestConnection writer = TestConnection.open("file:" + file)) {
      db.executeAll(
          "CREATE TABLE t(id INT AUTO_INCREMENT PRIMARY KEY, s VARCHAR, n INT DEFAULT 7)",
          "CREATE INDEX ON t(UPPER(s))");
      db.executeBatch(
          "INSERT INTO t(s) VALUES (?)", 10_000, i -> new Object[] {"some text, no. " + i});
      db.executeAll(
          "DELETE FROM t WHERE id % 10 != 1",
          "CREATE MATERIALIZED VIEW v AS SELECT COUNT(*) AS c FROM t");
      writer.connection.setAutoCommit(false);
      writer.executeAll("DELETE FROM t");
      String backupSql = "BACKUP TO '" + backupPath.toString().replace("'", "''") + "'";
      db.executeAll(backupSql);
      assertThat(db.expectFailure(backupSql).getMessage()).contains("which exists");
    }
    assertThat(Files.size(backupPath)).isLessThan(Files.size(file) / 4);
    assertThat(backupPath.getParent().toFile().list()).hasSize(1);
    try (TestConnection db = TestConnection.open("file:" + backupPath)) {
      db.executeAll("INSERT INTO t(s) VALUES ('next')", "REFRESH MATERIALIZED VIEW v");
      assertThat(db.queryText("SELECT id, n, c FROM t, v WHERE UPPER(s) = 'NEXT'"))
          .isEqualTo("10001,7,1001");
      db.checkIndexes();
    }
  }

  @Test
  void backupConcurrentWithWriterContainsOnlyCompleteStatements() throws Exception {
    String location = "file:" + directory.resolve("db");
    try (TestConnection db = TestConnection.open(location);
        LeafchainDatabase database = LeafchainDatabase.open(location)) {
      db.executeAll("CREATE TABLE t(id INT PRIMARY KEY, n INT)", "CREATE INDEX ON t(n)");
      db.executeBatch("INSERT INTO t VALUES (?, 0)", 3000, i -> new Object[] {i});
      FutureTask<Void> writer =
          new FutureTask<>(() -> {
            for (int i = 0; i < 20; i++) {
              db.executeUpdate("UPDATE t SET n = n + 1");
            }
            return null;
          });
      new Thread(writer).start();
      for (int i = 0; i == 0 || (i < 30 && !writer.isDone()); i++) {
        database.backup(directory.resolve("copy" + i));
        try (TestConnection backupDb =
            TestConnection.open("file:" + directory.resolve("copy" + i))) {
          assertThat(backupDb.queryText("SELECT COUNT(*), MAX(n) - MIN(n) FROM t"))
              .isEqualTo("3000,0");
          backupDb.checkIndexes();
        }
      }
      writer.get();
    }
  }

  /** Inserts batches of ten rows, and prints the number of committed batches after each. */
  static final class BatchWriter {
    public static void main(String[] args) throws SQLException {
      try (TestConnection db = TestConnection.open("file:" + args[0]);
          PreparedStatement insert =
              db.connection.prepareStatement("INSERT INTO t VALUES (?, ?)")) {
        for (int batch = Integer.parseInt(db.queryText("SELECT COUNT(*) / 10 FROM t"));
            batch < 100_000;
            batch++) {
          for (int i = 10 * batch; i < 10 * batch + 10; i++) {
            TestConnection.bindParameters(insert, i, "v" + i * 7919 % 10_007).addBatch();
          }
          insert.executeBatch();
          System.out.println(batch + 1);
        }
      }
    }
  }

  @Test
  void crashLosesNoCommittedStatement() throws Exception {
    crashAndVerify(1);
  }

  @Test
  @Tag("long")
  void repeatedCrashesLoseNoCommittedStatement() throws Exception {
    crashAndVerify(8);
  }

  private void crashAndVerify(int crashCount) throws Exception {
    Path file = directory.resolve("db");
    TestConnection.open("file:" + file)
        .executeAll("CREATE TABLE t(k INT PRIMARY KEY, v VARCHAR)", "CREATE INDEX t_v ON t(v)")
        .close();
    for (int round = 0; round < crashCount; round++) {
      Process writer = startProcess("128m", BatchWriter.class, file);
      int acknowledgedCount = 0;
      try (BufferedReader output = writer.inputReader(StandardCharsets.UTF_8)) {
        int lineCount = 0;
        // Standard error is redirected to this stream, so any log line would fail to parse.
        for (String line = output.readLine(); line != null; line = output.readLine()) {
          acknowledgedCount = Integer.parseInt(line);
          if (++lineCount == 100 + 13 * round) {
            assertThatThrownBy(() -> TestConnection.open("file:" + file))
                .isInstanceOf(SQLException.class);
            writer.toHandle().destroyForcibly();
          }
        }
      } finally {
        writer.destroyForcibly().waitFor();
      }
      try (TestConnection db = TestConnection.open("file:" + file)) {
        assertThat(acknowledgedCount).isGreaterThanOrEqualTo(100);
        assertThat(Integer.parseInt(db.queryText("SELECT COUNT(*) FROM t")))
            .isIn(10 * acknowledgedCount, 10 * acknowledgedCount + 10);
        db.checkIndexes();
      }
    }
  }

  /** Loads five million rows in one transaction, and prints the results of some queries. */
  static final class LargeTableLoader {
    public static void main(String[] args) throws SQLException {
      try (TestConnection db = TestConnection.open("file:" + args[0]);
          TestConnection otherConnection = TestConnection.open("file:" + args[0])) {
        db.connection.setAutoCommit(false);
        db.executeAll(
            "CREATE TABLE item(id BIGINT PRIMARY KEY, code BIGINT, name VARCHAR(60), qty BIGINT)");
        for (long batchStart = 0; batchStart < 5_000_000; batchStart += 10_000) {
          long firstId = batchStart;
          db.executeBatch(
              "INSERT INTO item VALUES (?, ?, ?, 1)",
              10_000,
              i ->
                  new Object[] {
                    firstId + i,
                    (firstId + i) * 1_000_003 % 5_000_000,
                    "a name of some length, no. " + (firstId + i)
                  });
        }
        db.executeAll("CREATE INDEX ix_code ON item(code)", "CREATE INDEX ix_name ON item(name)");
        db.connection.commit();
        db.executeAll("UPDATE item SET qty = 2");
        System.out.println(otherConnection.queryText("SELECT SUM(qty) FROM item"));
        System.out.println(db.queryText("SELECT SUM(qty) FROM item"));
        db.connection.rollback();
      }
      try (TestConnection db = TestConnection.open("file:" + args[0])) {
        System.out.println(db.queryText("SELECT id FROM item WHERE code = ?", 1_000_003));
        System.out.println(db.queryText("SELECT COUNT(*) FROM item WHERE code >= ?", 1_000_000));
        System.out.println(
            db.queryText(
                "SELECT SUM(qty) FROM item WHERE name LIKE ?", "a name of some length, no. 4999%"));
        System.out.println(db.queryText("SELECT code FROM item ORDER BY code DESC LIMIT 2"));
        System.out.println(
            db.queryText(
                "SELECT SUM(b.qty) FROM item a JOIN item b ON b.code = a.id WHERE a.id < 500"));
        long quantitySum = 0;
        try (ResultSet rows = db.connection.createStatement().executeQuery("SELECT * FROM item")) {
          while (rows.next()) {
            quantitySum += rows.getLong("QTY");
          }
        }
        System.out.println(quantitySum);
      }
    }
  }

  @Test
  @Tag("long")
  void processesFiveMillionRowsWith256MegabyteHeap() throws IOException {
    Path file = directory.resolve("db");
    Process process = startProcess("256m", LargeTableLoader.class, file);
    try (BufferedReader output = process.inputReader(StandardCharsets.UTF_8)) {
      assertThat(output.lines().toList())
          .containsExactly(
              "5000000", "10000000", "1", "4000000", "1111", "4999999;4999998", "500", "5000000");
      assertThat(Files.size(file)).isGreaterThan(256L << 20);
    } finally {
      process.destroyForcibly();
    }
  }

  @Test
  @DisabledOnOs(OS.WINDOWS)
  void backupHasPermissionsOfSourceFile() throws SQLException, IOException {
    Path file = directory.resolve("db");
    try (TestConnection db = TestConnection.open("file:" + file);
        TestConnection inMemoryDb = TestConnection.openInMemory()) {
      for (String permissions : List.of("rw-------", "rw-r-----", "rw-r--r--")) {
        Files.setPosixFilePermissions(file, PosixFilePermissions.fromString(permissions));
        db.executeAll("BACKUP TO '" + directory.resolve(permissions) + "'");
        assertThat(
                PosixFilePermissions.toString(
                    Files.getPosixFilePermissions(directory.resolve(permissions))))
            .isEqualTo(permissions);
      }
      inMemoryDb.executeAll("BACKUP TO '" + directory.resolve("memory") + "'");
      assertThat(
              PosixFilePermissions.toString(
                  Files.getPosixFilePermissions(directory.resolve("memory"))))
          .isEqualTo("rw-------");
    }
  }

  @Test
  void backupOnInterruptedThreadCompletes() throws SQLException {
    Path backupPath = directory.resolve("new/directories/copy");
    try (TestConnection db =
        TestConnection.openInMemory()
            .executeAll("CREATE TABLE t(id INT)", "INSERT INTO t VALUES (1)")) {
      Thread.currentThread().interrupt();
      try {
        db.executeAll("BACKUP TO '" + backupPath + "'");
      } finally {
        assertThat(Thread.interrupted()).isTrue();
      }
    }
    try (TestConnection db = TestConnection.open("file:" + backupPath)) {
      assertThat(db.queryText("SELECT id FROM t")).isEqualTo("1");
    }
  }
}
