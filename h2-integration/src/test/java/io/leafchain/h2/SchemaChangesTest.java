package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Indexes that are created or dropped during a transaction or a scan. */
class SchemaChangesTest {
  private static final int ROW_COUNT = 5000;

  /** Unlike the plain statement, this does not commit first. */
  private static final String CREATE_INDEX_SQL =
      "EXECUTE IMMEDIATE 'CREATE UNIQUE INDEX ix ON t(k)'";

  private static Db openInTransaction() {
    return Db.openLeafchain()
        .runSql("CREATE TABLE t(id INT PRIMARY KEY, k INT)", "INSERT INTO t VALUES (1, 1), (2, 2)")
        .beginTransaction("READ COMMITTED");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          INSERT INTO t VALUES (3, 1)               | error 23505
          INSERT INTO t VALUES (3, 3), (4, 3)       | error 23505
          UPDATE t SET k = 2                        | error 23505
          UPDATE t SET k = 3 - k                    | 0
          UPDATE t SET id = id + 2                  | 0
          INSERT INTO t VALUES (3, NULL), (4, NULL) | 0
          """)
  void newUniqueIndexChecksUncommittedRows(String dml, String expectedOutcome) {
    try (Db db = openInTransaction()) {
      assertThat(db.runSql(dml).getOutcome(CREATE_INDEX_SQL)).isEqualTo(expectedOutcome);
    }
  }

  @Test
  void newIndexContainsRowsRestoredBySavepointRollback() {
    try (Db db = openInTransaction()) {
      db.runSql("UPDATE t SET k = k + 10", "INSERT INTO t VALUES (3, 13)", "SAVEPOINT s");
      db.runSql("UPDATE t SET k = 1 WHERE id = 1", "UPDATE t SET k = 22 WHERE id = 2");
      db.runSql("DELETE FROM t WHERE id = 3", CREATE_INDEX_SQL, "ROLLBACK TO SAVEPOINT s");
      assertThat(db.queryUsingIndex("IX", "SELECT k FROM t WHERE k > 0")).isEqualTo("11;12;13");
      db.runSql("COMMIT").assertIndexesConsistent();
    }
  }

  @ParameterizedTest
  @CsvSource({
    "false, DROP INDEX ix",
    "true, DROP INDEX ix",
    "false, ALTER TABLE t ADD COLUMN more INT",
    "true, ALTER TABLE t ADD COLUMN more INT"
  })
  void scanSurvivesIndexDropWithoutCachingStaleRows(
      boolean isFileDatabase, String ddl, @TempDir Path directory) throws SQLException {
    try (Db db =
            isFileDatabase
                ? new Db("jdbc:h2:" + directory.resolve("db") + Db.ENGINE)
                : Db.openLeafchain();
        Db reader = db.openConnection().runSql("SET LAZY_QUERY_EXECUTION TRUE")) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k INT, note INT)",
          "INSERT INTO t SELECT x, x, 0 FROM SYSTEM_RANGE(1, " + ROW_COUNT + ")",
          "CREATE INDEX ix ON t(k)");
      try (Statement statement = reader.connection.createStatement();
          ResultSet rows = statement.executeQuery("SELECT k + note FROM t ORDER BY k")) {
        assertThat(rows.next()).isTrue();
        db.runSql(ddl, "UPDATE t SET note = 1");
        assertThat(Db.readRows(rows))
            .isEqualTo(IntStream.rangeClosed(2, ROW_COUNT).mapToObj(String::valueOf).toList());
      }
      db.runSql("CREATE INDEX IF NOT EXISTS ix ON t(k)");
      assertThat(db.queryUsingIndex("IX", "SELECT SUM(note) FROM t WHERE k > 0"))
          .isEqualTo("" + ROW_COUNT);
    }
  }

  @Test
  void statementsRunConcurrentlyWithDropIndex(@TempDir Path directory) {
    try (Db db =
            new Db(
                "jdbc:h2:"
                    + directory.resolve("db")
                    + FileDatabaseTest.COMMON_SETTINGS
                    + ";LOCK_TIMEOUT=10000"
                    + Db.ENGINE);
        Db reader = db.openConnection()) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, a INT, b INT) AS SELECT x, MOD(x, 5), x FROM SYSTEM_RANGE(1, 1500)",
          "CREATE INDEX k ON t(b)");
      CompletableFuture<?> ddlTask =
          CompletableFuture.runAsync(() -> {
            for (int i = 0; i < 60; i++) {
              db.runSql("CREATE INDEX i ON t(a, b)", "DROP INDEX i");
            }
          });
      for (int id = 1; !ddlTask.isDone(); id = id % 1500 + 1) {
        assertThat(reader.queryText("SELECT id FROM t WHERE b = " + id)).isEqualTo("" + id);
        assertThat(reader.queryText("SELECT COUNT(*) FROM t WHERE a = 1 AND b > -" + id))
            .isEqualTo("300");
        reader.runSql(
            "INSERT INTO t VALUES (0, 2, 0)",
            "UPDATE t SET a = 3 WHERE id = 0",
            "DELETE FROM t WHERE id = 0");
      }
      ddlTask.join();
      db.assertIndexesConsistent();
    }
  }
}
