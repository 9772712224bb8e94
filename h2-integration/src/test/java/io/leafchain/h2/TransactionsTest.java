package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.tree.BPlusTree;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Edge cases of transaction visibility. */
class TransactionsTest {
  private final Db db =
      Db.openInMemory(Db.ENGINE + ";LOCK_TIMEOUT=1")
          .runSql(
              "CREATE TABLE t(id INT PRIMARY KEY, k INT, note INT)",
              "CREATE UNIQUE INDEX ix ON t(k)",
              "INSERT INTO t SELECT x, x, 0 FROM SYSTEM_RANGE(1, 2000)");
  private final Db otherDb = db.openConnection();

  @AfterEach
  void checkAndCloseDatabase() {
    db.runSql("COMMIT").assertIndexesConsistent();
    otherDb.close();
    db.close();
  }

  /** At READ UNCOMMITTED a table scan sees its statement's writes, and an index lookup does not. */
  @ParameterizedTest
  @OnEveryH2
  @ValueSource(strings = {"READ UNCOMMITTED", "READ COMMITTED", "SNAPSHOT"})
  void visibilityOfSameStatementWritesMatchesPlainH2(String isolationLevel) {
    String mergeTemplate =
        """
        MERGE INTO m USING (VALUES 2, 3, 4) s(x) ON m.id = s.x
        WHEN MATCHED THEN UPDATE SET n = (SELECT MAX(n) FROM m q WHERE %s)
        """;
    List<String> statements =
        List.of(
            """
            MERGE INTO m USING (VALUES 7, 7, 8) s(x) ON m.x = s.x
            WHEN NOT MATCHED THEN INSERT (x, n) VALUES (s.x, 1)
            """,
            "INSERT INTO m(x) VALUES 5, (SELECT SUM(x) FROM m WHERE x > 0)",
            "INSERT INTO m(id, x) VALUES (5, 5), (6, (SELECT MAX(id) FROM m))",
            "INSERT INTO m(k, x) VALUES (5, 5), (6, (SELECT SUM(x) FROM m WHERE k = 5 OR id = 1))",
            mergeTemplate.formatted("q.id = s.x - 1"),
            mergeTemplate.formatted("q.id IN (s.x - 1, 0)"),
            mergeTemplate.formatted("q._ROWID_ = s.x - 1"),
            mergeTemplate.formatted("q.id > s.x - 3 AND q.id < s.x"),
            mergeTemplate.formatted("q.k = s.x - 1"),
            mergeTemplate.formatted("q.x = s.x - 1"));
    try (Db plainDb = Db.openInMemory("")) {
      for (String sql : statements) {
        for (Db targetDb : List.of(db, plainDb)) {
          targetDb.runSql(
              "DROP TABLE IF EXISTS m",
              "CREATE TABLE m(id INT AUTO_INCREMENT PRIMARY KEY, k INT, x INT, n INT)",
              "INSERT INTO m(k, x, n) SELECT x, x, 10 * x FROM SYSTEM_RANGE(1, 4)");
          if (sql.contains("k =")) { // H2 2.3 reads any index for a MERGE, and fails on new rows
            targetDb.runSql("CREATE INDEX ON m(k)");
          }
          targetDb.beginTransaction(isolationLevel).runSql(sql);
        }
        assertThat(db.queryRows("SELECT * FROM m"))
            .as(sql)
            .isEqualTo(plainDb.queryRows("SELECT * FROM m"));
      }
    }
  }

  @Test
  @OnEveryH2
  void keyRestorableBySavepointStaysReserved() {
    db.beginTransaction("READ COMMITTED").runSql("UPDATE t SET k = -1 WHERE id = 1", "SAVEPOINT s");
    db.runSql(
        "UPDATE t SET k = -2 WHERE id = 1", "SAVEPOINT later", "UPDATE t SET k = -1 WHERE id = 1");
    db.runSql("UPDATE t SET k = -3 WHERE id = 1", "ROLLBACK TO SAVEPOINT later");
    assertThat(otherDb.getOutcome("INSERT INTO t VALUES (9001, -1, 0)")).isEqualTo("error 50200");
    db.runSql("ROLLBACK TO SAVEPOINT s");
    assertThat(db.queryUsingIndex("IX", "SELECT id FROM t WHERE k < 0")).isEqualTo("1");
  }

  @Test
  void rolledBackKeyIsReleasedImmediately() {
    db.beginTransaction("READ COMMITTED")
        .runSql("UPDATE t SET note = 1 WHERE id = 1", "SAVEPOINT s");
    db.runSql(
        "UPDATE t SET k = -1 WHERE id = 1",
        "UPDATE t SET k = -2 WHERE id = 1",
        "ROLLBACK TO SAVEPOINT s");
    db.runSql("UPDATE t SET note = 2 WHERE id < 20", "UPDATE t SET note = 3 WHERE id = 1");
    assertThat(otherDb.getOutcome("INSERT INTO t VALUES (9001, -1, 0), (9002, -2, 0)"))
        .isEqualTo("2");
  }

  @Test
  void idleReadCommittedTransactionDoesNotBlockPurge() {
    otherDb.beginTransaction("READ COMMITTED").runSql("SELECT * FROM t WHERE k = 5");
    for (int i = 0; i < 200; i++) {
      db.runSql("UPDATE t SET k = k + 5000 WHERE id = 7");
    }
    assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("2000");
  }

  @Test
  void unfinishedScanDoesNotBlockPurgeIndefinitely() {
    otherDb
        .beginTransaction("READ COMMITTED")
        .runSql("SELECT * FROM t WHERE k > 5 ORDER BY k LIMIT 30");
    for (int i = 0; i < 40; i++) {
      db.runSql("UPDATE t SET k = k + 5000");
    }
    assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("2000");
  }

  @Test
  @OnEveryH2
  void snapshotRetainsOldEntriesUntilCommit() {
    otherDb.beginTransaction("SNAPSHOT").runSql("SELECT 1");
    db.runSql("UPDATE t SET k = -k, note = 1");
    assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("4000");
    assertThat(otherDb.queryUsingIndex("IX", "SELECT COUNT(*), SUM(note) FROM t WHERE k > 0"))
        .isEqualTo("2000,0");
    assertThat(db.queryUsingIndex("IX", "SELECT COUNT(*), SUM(note) FROM t WHERE k < 0"))
        .isEqualTo("2000,2000");
    otherDb.runSql("COMMIT");
    for (int i = 0; i < 30; i++) {
      db.runSql("SELECT COUNT(*) FROM t WHERE k <> 0 AND k > -9999");
    }
    assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("2000");
  }

  @Test
  void descendingScanAtSnapshotIsolationSeesOwnWrites() {
    db.beginTransaction("SNAPSHOT")
        .runSql("UPDATE t SET k = 0 WHERE id = 3", "DELETE FROM t WHERE id = 4");
    otherDb.runSql("UPDATE t SET k = -1 WHERE id = 2");
    assertThat(db.queryUsingIndex("IX", "SELECT id FROM t WHERE k <= 5 ORDER BY k DESC"))
        .isEqualTo("5;2;1;3");
  }

  /** An inner loop reuses its scan for each outer row, unless the read view has changed. */
  @ParameterizedTest
  @OnEveryH2
  @ValueSource(strings = {"READ COMMITTED", "REPEATABLE READ", "SNAPSHOT"})
  void preparedJoinUsesReadViewOfEachExecution(String isolationLevel) {
    String join =
        "SELECT a.x, t.id, t.note FROM SYSTEM_RANGE(1, 2) a LEFT JOIN t"
            + " ON t.k = a.x OR t.k = -a.x ORDER BY 1, 2";
    assertThat(db.explainQuery(join)).contains("IX (Leafchain)");
    assertThat(db.beginTransaction(isolationLevel).getPreparedOutcome(join))
        .isEqualTo("1,1,0;2,2,0");
    db.runSql("UPDATE t SET k = -1, note = 5 WHERE id = 7");
    assertThat(db.getPreparedOutcome(join)).isEqualTo("1,1,0;1,7,5;2,2,0");
    otherDb.runSql("UPDATE t SET k = -2 WHERE id = 8");
    db.runSql("DELETE FROM t WHERE id = 1");
    assertThat(db.getPreparedOutcome(join))
        .isEqualTo(isolationLevel.equals("READ COMMITTED") ? "1,7,5;2,2,0;2,8,0" : "1,7,5;2,2,0");
    assertThat(db.runSql("ROLLBACK").getPreparedOutcome(join)).isEqualTo("1,1,0;2,2,0;2,8,0");
    // Two outer rows and three inner ones, and one more for the end of each of the three scans.
    assertThat(Db.sumScanCounts(db.explainQuery("ANALYZE " + join))).isEqualTo(8);
  }

  @ParameterizedTest
  @ValueSource(strings = {"CREATE INDEX newer ON t(note, k)", "TRUNCATE TABLE t"})
  void snapshotOlderThanIndexReadsOriginalRows(String ddl) {
    otherDb.beginTransaction("SNAPSHOT").runSql("SELECT 1");
    db.runSql("UPDATE t SET note = 1 WHERE id <= 3", ddl);
    assertThat(
            otherDb.queryUsingIndex("", "SELECT k FROM t WHERE note = 0 AND k < 5 ORDER BY 0 - k"))
        .isEqualTo("4;3;2;1");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void lazyResultIsStableUnderConcurrentUpdates(boolean descending) throws SQLException {
    otherDb.runSql("SET LAZY_QUERY_EXECUTION TRUE");
    List<Integer> actualKeys = new ArrayList<>();
    try (Statement statement = otherDb.connection.createStatement();
        ResultSet rows =
            statement.executeQuery(
                "SELECT k + note FROM t ORDER BY k " + (descending ? "DESC" : ""))) {
      while (rows.next()) {
        actualKeys.add(descending ? 0 : actualKeys.size(), rows.getInt(1));
        if (actualKeys.size() % 60 == 0) {
          db.runSql("UPDATE t SET k = k + 5000, note = 1");
        }
      }
    }
    assertThat(actualKeys).isEqualTo(IntStream.rangeClosed(1, 2000).boxed().toList());
  }

  @Test
  @OnEveryH2
  void indexIsMaintainedWithoutTableLocks() {
    db.runSql("SET LOCK_MODE 0");
    for (int i = 0; i < 50; i++) {
      db.runSql("UPDATE t SET k = k + 5000 WHERE id = 7");
    }
    assertThat(db.queryUsingIndex("IX", "SELECT id FROM t WHERE k > 2000")).isEqualTo("7");
    assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("2000");
  }

  /**
   * Reads the tree's size directly, because the statistics and a scan would each trigger a purge.
   */
  @ParameterizedTest
  @ValueSource(strings = {"COMMIT", "ROLLBACK"})
  @OnEveryH2
  void transactionIsPurgedByNextWriteWithoutTableLocks(String endStatement) {
    db.runSql("SET LOCK_MODE 0", "SET AUTOCOMMIT FALSE", "UPDATE t SET k = -k WHERE id <= 100");
    LeafchainTable table =
        (LeafchainTable)
            db.getSession().getDatabase().getMainSchema().findTableOrView(db.getSession(), "T");
    BPlusTree tree = table.getLeafchainIndexes().get(0).getIndexTree().getTree();
    assertThat(tree.size()).isEqualTo(2100);
    db.runSql(endStatement);
    if (!Db.isH2Since("2.5")) {
      db.runSql("UPDATE t SET note = 1 WHERE id = 1");
    }
    assertThat(tree.size()).isEqualTo(2000);
  }
}
