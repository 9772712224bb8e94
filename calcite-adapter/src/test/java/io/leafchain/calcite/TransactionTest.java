package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test runs in memory and on a file whose cache is far smaller than its data. */
class TransactionTest {
  @TempDir Path directory;

  private String createLocation(String storageKind) {
    return storageKind + ":" + directory.resolve("db") + ";cacheSize=1;lockTimeout=50";
  }

  @ParameterizedTest
  @ValueSource(strings = {"mem", "file"})
  void changesAreInvisibleUntilCommitAndDiscardedByRollback(String storageKind)
      throws SQLException {
    try (TestConnection firstConnection = TestConnection.open(createLocation(storageKind));
        TestConnection secondConnection = TestConnection.open(createLocation(storageKind))) {
      firstConnection.executeAll(
          "CREATE TABLE t(k INT PRIMARY KEY, s VARCHAR)", "CREATE INDEX t_s ON t(s)");
      firstConnection.executeBatch(
          "INSERT INTO t VALUES (?, ?)", 8000, i -> new Object[] {i, "x".repeat(150) + i});
      firstConnection.connection.setAutoCommit(false);
      firstConnection.executeAll(
          "UPDATE t SET k = k + 1, s = 'y' || s", "CREATE TABLE u(a INT)", "DROP INDEX t_s");
      assertThat(firstConnection.queryText("SELECT SUM(k) FROM t WHERE s LIKE 'y%'"))
          .isEqualTo("32004000");
      assertThat(secondConnection.queryText("SELECT SUM(k) FROM t WHERE s LIKE 'x%'"))
          .isEqualTo("31996000");
      assertThat(secondConnection.expectSqlState("SELECT * FROM u")).isEqualTo("42000");
      assertThat(secondConnection.expectSqlState("DELETE FROM t")).isEqualTo("HYT00");
      firstConnection.connection.rollback();
      assertThat(firstConnection.queryText("SELECT SUM(k) FROM t WHERE s LIKE 'x%'"))
          .isEqualTo("31996000");
      assertThat(firstConnection.unwrapLeafchain().indexes()).hasSize(2);

      firstConnection.executeAll("DELETE FROM t WHERE k >= 6000");
      assertThat(
              firstConnection.expectSqlState(
                  "UPDATE t SET s = 'z', k = 1000000 + k / (5999 - k) * 0 + k"))
          .isEqualTo("22012");
      firstConnection.connection.commit();
      assertThat(secondConnection.queryText("SELECT COUNT(*), MAX(k) FROM t WHERE s LIKE 'x%'"))
          .isEqualTo("6000,5999");
      secondConnection.checkIndexes();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"mem", "file"})
  void rollbackDiscardsChangesOrThrows(String storageKind) throws SQLException {
    try (TestConnection secondConnection = TestConnection.open(createLocation(storageKind))) {
      try (TestConnection firstConnection = TestConnection.open(createLocation(storageKind))) {
        firstConnection.executeAll("CREATE TABLE t(k INT)");
        assertThatThrownBy(firstConnection.connection::rollback)
            .hasMessageContaining("auto-commit");
        firstConnection.connection.setAutoCommit(false);
        firstConnection.executeAll("INSERT INTO t VALUES (1)");
        firstConnection.connection.setAutoCommit(true);
        firstConnection.connection.setAutoCommit(false);
        firstConnection.executeAll("INSERT INTO t VALUES (2)");
        ResultSet uncommittedRows =
            firstConnection.connection.createStatement().executeQuery("SELECT k FROM t");
        firstConnection.connection.rollback();
        assertThatThrownBy(uncommittedRows::next).hasMessageContaining("rolled back");
        firstConnection.executeAll("INSERT INTO t VALUES (3)");
      }
      assertThat(
              secondConnection.executeAll("INSERT INTO t VALUES (4)").queryText("SELECT k FROM t"))
          .isEqualTo("1;4");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"mem", "file"})
  void repeatableReadKeepsItsSnapshot(String storageKind) throws SQLException {
    try (TestConnection firstConnection = TestConnection.open(createLocation(storageKind));
        TestConnection secondConnection = TestConnection.open(createLocation(storageKind))) {
      firstConnection.executeAll(
          "CREATE TABLE job(id INT PRIMARY KEY, st VARCHAR(8))",
          "CREATE INDEX job_st ON job(st)",
          "INSERT INTO job VALUES (1, 'new')");
      firstConnection.connection.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
      firstConnection.connection.setAutoCommit(false);
      assertThat(firstConnection.queryText("SELECT id FROM job WHERE st = 'new'")).isEqualTo("1");
      secondConnection.executeAll("UPDATE job SET st = 'done' WHERE id = 1");
      assertThat(firstConnection.queryText("SELECT id, st FROM job WHERE st = 'new'"))
          .isEqualTo("1,new");
      assertThat(firstConnection.queryText("SELECT id FROM job WHERE st = 'done'")).isEmpty();
      assertThat(firstConnection.expectSqlState("INSERT INTO job VALUES (2, 'new')"))
          .isEqualTo("40001");
      assertThat(
              firstConnection
                  .executeAll("INSERT INTO job VALUES (2, 'new')")
                  .queryText("SELECT COUNT(*) FROM job"))
          .isEqualTo("2");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"mem", "file"})
  void concurrentStatementsAreAtomicAndLoseNoUpdates(String storageKind)
      throws SQLException, InterruptedException, ExecutionException {
    String location = createLocation(storageKind).replace("lockTimeout=50", "lockTimeout=60000");
    ExecutorService executor = Executors.newFixedThreadPool(3);
    try (TestConnection db = TestConnection.open(location)) {
      db.executeAll(
          "CREATE TABLE t(k INT PRIMARY KEY, v INT, pad CHAR(900))", "CREATE INDEX t_v ON t(v)");
      db.executeBatch("INSERT INTO t VALUES (?, 0, '')", 1500, i -> new Object[] {i});
      Callable<Integer> writer = () -> runUpdateTransactions(location);
      List<Future<Integer>> writers = List.of(executor.submit(writer), executor.submit(writer));
      // Two scans: one of the index, one of the rows.
      try (PreparedStatement query =
          db.connection.prepareStatement(
              "SELECT MIN(v) FROM t UNION SELECT DISTINCT v FROM t WHERE pad = ''"
                  + " UNION SELECT MAX(v) + 1500 - COUNT(*) FROM t")) {
        do {
          assertThat(TestConnection.readRows(query.executeQuery())).hasSize(1);
        } while (!writers.stream().allMatch(Future::isDone));
      }
      int commitCount = writers.get(0).get() + writers.get(1).get();
      assertThat(db.queryText("SELECT DISTINCT v FROM t")).isEqualTo("" + commitCount);
      db.checkIndexes();
    } finally {
      executor.shutdownNow();
    }
  }

  private static int runUpdateTransactions(String location) throws SQLException {
    int commitCount = 0;
    try (TestConnection db = TestConnection.open(location);
        PreparedStatement update =
            db.connection.prepareStatement("UPDATE t SET v = v + 1, k = k + 700")) {
      db.connection.setAutoCommit(false);
      for (int i = 0; i < 9; i++) {
        update.execute();
        if (i % 3 == 0) {
          db.connection.rollback();
        } else {
          db.connection.commit();
          commitCount++;
        }
      }
    }
    return commitCount;
  }
}
