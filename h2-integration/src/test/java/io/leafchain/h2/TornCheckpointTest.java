package io.leafchain.h2;

import static io.leafchain.h2.FileDatabaseTest.assertIndexesEqualTable;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * H2 flushes its maps sequentially while they change, so a crash or a backup can hold a table and
 * the undo logs from different points in time. The indexes must match the table that H2 recovers.
 */
class TornCheckpointTest {
  @TempDir Path directory;

  @ParameterizedTest(name = "the stale map is {0}, with {1} rows")
  @CsvSource({"table., 12", "undoLog., 12", "table., 400", "undoLog., 400"})
  void indexesMatchRecoveredTable(String staleMapPrefix, int rowCount) {
    for (int seed = 0; seed < 4; seed++) {
      String url = getUrl("db" + seed);
      Random random = new Random(seed);
      crashWithTornCheckpoint(new Db(url), staleMapPrefix, rowCount, random);
      for (int startup = 0; startup < 2; startup++) {
        try (Db writerDb = new Db(url).beginTransaction("READ COMMITTED");
            Db readerDb = writerDb.openConnection().beginTransaction("READ COMMITTED")) {
          assertConsistentInBothSessions(writerDb, readerDb);
          for (int rowId = 1; rowId <= rowCount; rowId += 1 + rowCount / 12) {
            writerDb.queryRows("UPDATE t SET k = k + 1000 WHERE id = ?", rowId);
            writerDb.runSql(random.nextBoolean() ? "COMMIT" : "ROLLBACK");
          }
          assertConsistentInBothSessions(writerDb, readerDb);
        }
      }
    }
  }

  @Test
  void firstStatementAfterRecoveryCanDropIndex() {
    try (Db db = reopenWithStaleUndoLog().runSql("DROP INDEX ix_k")) {
      assertThat(db.queryUsingIndex("IX_S", "SELECT k FROM t WHERE s = 'row 1'")).isEqualTo("1");
    }
  }

  @Test
  void firstStatementAfterRecoveryCanBeNestedJoinWithoutTableLock() {
    String sql =
        "SELECT t.id FROM SYSTEM_RANGE(1, 1) r LEFT JOIN (t LEFT JOIN t u ON u.id = t.id) ON t.k = r.x";
    try (Db db = reopenWithStaleUndoLog()) {
      assertThat(db.queryText(sql)).isEqualTo("1");
      assertThat(db.explainQuery(sql)).contains("IX_K (Leafchain)");
    }
  }

  @Test
  void inDoubtRollbackRevertsRowsStoredAsCommitted() {
    try (Db db = reopenWithStaleUndoLog("PREPARE COMMIT p")) {
      assertThat(db.queryUsingIndex("IX_K", "SELECT id FROM t WHERE k = 100")).isEqualTo("1");
      assertIndexesEqualTable(db.runSql("ROLLBACK TRANSACTION p"));
      assertThat(db.queryUsingIndex("IX_K", "SELECT id FROM t WHERE k = 1")).isEqualTo("1");
    }
  }

  @Test
  void snapshotOlderThanFirstTableAccessIsConsistent() {
    Db crashedDb = populateTable(new Db(getUrl("db")), 3);
    crashWithStaleMaps(
        crashedDb.runSql("UPDATE t SET k = 100 WHERE id = 1", "PREPARE COMMIT p"), Map.of());
    try (Db db = new Db(getUrl("db"));
        Db reader = db.openConnection().beginTransaction("SNAPSHOT")) {
      assertThat(reader.queryRows("SELECT * FROM INFORMATION_SCHEMA.IN_DOUBT")).hasSize(1);
      db.runSql("COMMIT TRANSACTION p");
      assertThat(reader.queryUsingIndex("IX_K", "SELECT id FROM t WHERE k = 1")).isEqualTo("1");
      // The planner scans the table for a snapshot that is older than the index. H2's plans do not.
      assertThat(reader.queryText("SELECT id FROM t WHERE k = 1")).isEqualTo("1");
      assertIndexesEqualTable(reader.runSql("SET @LEAFCHAIN_PLANNER = FALSE"));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void snapshotIsStableWhenReusedTransactionIdCommitsOrphanedRow(boolean afterCleanClose) {
    Db crashedDb = populateTable(new Db(getUrl("db")), 3).runSql("DROP INDEX ix_s");
    Map<MVMap<Object, Object>, Map<Object, Object>> staleMaps = copyMaps(crashedDb, "undoLog.");
    crashWithStaleMaps(crashedDb.runSql("UPDATE t SET s = 'unfinished' WHERE id = 1"), staleMaps);
    if (afterCleanClose) {
      new Db(getUrl("db")).close();
    }
    String sql = "SELECT s FROM t WHERE k = 1";
    try (Db writer = new Db(getUrl("db"));
        Db olderReader = writer.openConnection();
        Db newerReader = writer.openConnection()) {
      // The first transaction reuses the id of the crashed transaction.
      writer.runSql("SET AUTOCOMMIT FALSE", "UPDATE t SET s = 'neighbour' WHERE id = 2");
      olderReader.beginTransaction("SNAPSHOT");
      assertThat(olderReader.queryUsingIndex("IX_K", sql)).isEqualTo("row 1");
      writer.runSql("COMMIT");
      assertThat(newerReader.queryUsingIndex("IX_K", sql))
          .isEqualTo(newerReader.queryText("SELECT s FROM t WHERE id = 1"));
      assertThat(olderReader.queryUsingIndex("IX_K", sql)).isEqualTo("row 1");
    }
  }

  @Test
  void uninstallRollsBackOrphanedRows() throws SQLException {
    Db crashedDb = populateTable(new Db(getUrl("db")), 3);
    Map<MVMap<Object, Object>, Map<Object, Object>> staleMaps = copyMaps(crashedDb, "undoLog.");
    crashWithStaleMaps(
        crashedDb.runSql("INSERT INTO t VALUES (4, 4, 'new')", "UPDATE t SET k = 9 WHERE id = 1"),
        staleMaps);
    assertThat(LeafchainFiles.leave(getUrl("db"), Db.createCredentials(""))).isTrue();
    try (Db db = new Db(getUrl("db").replace(Db.ENGINE, ""))) {
      assertThat(db.queryText("SELECT k FROM t WHERE k > 0 ORDER BY k")).isEqualTo("1;2;3");
      assertIndexesEqualTable(db);
    }
  }

  /**
   * The new version of an orphaned row is visible to a transaction that reuses its transaction id.
   */
  private static void assertConsistentInBothSessions(Db writerDb, Db readerDb) {
    for (Db db : List.of(writerDb, readerDb)) {
      assertIndexesEqualTable(db);
    }
    readerDb.runSql("COMMIT");
    writerDb.runSql("COMMIT").assertIndexesConsistent();
  }

  private static void crashWithTornCheckpoint(
      Db db, String staleMapPrefix, int rowCount, Random random) {
    applyRandomChanges(populateTable(db, rowCount), rowCount, random);
    Map<MVMap<Object, Object>, Map<Object, Object>> staleMaps = copyMaps(db, staleMapPrefix);
    db.runSql("COMMIT");
    applyRandomChanges(db, rowCount, random);
    if (staleMapPrefix.equals("undoLog.") && random.nextBoolean()) {
      db.runSql("COMMIT");
    }
    crashWithStaleMaps(db, staleMaps);
  }

  private String getUrl(String name) {
    return "jdbc:h2:%s;MAX_COMPACT_TIME=0;OPTIMIZE_REUSE_RESULTS=FALSE;LOCK_TIMEOUT=1%s"
        .formatted(directory.resolve(name), Db.ENGINE);
  }

  private static Db populateTable(Db db, int rowCount) {
    return db.runSql(
            "CREATE TABLE t(id INT PRIMARY KEY, k INT, s VARCHAR)",
            "INSERT INTO t SELECT x, MOD(x, 5), 'row ' || x FROM SYSTEM_RANGE(1, " + rowCount + ")",
            "CREATE INDEX ix_k ON t(k)",
            "CREATE INDEX ix_s ON t(s)")
        .beginTransaction("READ COMMITTED");
  }

  /**
   * Crashes after committing k from 1 to 100, with the commit in the table but not in the undo log.
   */
  private Db reopenWithStaleUndoLog(String... beforeCommit) {
    Db db =
        populateTable(new Db(getUrl("db")), 3)
            .runSql("UPDATE t SET k = 100 WHERE id = 1")
            .runSql(beforeCommit);
    Map<MVMap<Object, Object>, Map<Object, Object>> staleMaps = copyMaps(db, "undoLog.");
    staleMaps.putAll(copyMaps(db, "openTransactions"));
    crashWithStaleMaps(db.runSql("COMMIT"), staleMaps);
    return new Db(getUrl("db"));
  }

  private static void crashWithStaleMaps(
      Db db, Map<MVMap<Object, Object>, Map<Object, Object>> staleMaps) {
    staleMaps.forEach((map, content) -> {
      map.clear();
      map.putAll(content);
    });
    db.getSession().getDatabase().getStore().getMvStore().commit();
    db.getOutcome("SHUTDOWN IMMEDIATELY");
  }

  private static void applyRandomChanges(Db db, int rowCount, Random random) {
    for (int i = 0; i < 8; i++) {
      int id = 1 + random.nextInt(rowCount + rowCount / 3);
      switch (random.nextInt(4)) {
        case 0 -> db.queryRows("DELETE FROM t WHERE id BETWEEN ? AND ?", id, id + rowCount / 8);
        case 1 -> db.queryRows("UPDATE t SET k = k + 1 WHERE id = ?", id);
        case 2 -> db.queryRows("UPDATE t SET s = s || '+' WHERE id = ?", id);
        default -> db.queryRows("MERGE INTO t VALUES (?, ?, ?)", id, i, "new " + i);
      }
    }
  }

  private static Map<MVMap<Object, Object>, Map<Object, Object>> copyMaps(Db db, String prefix) {
    MVStore store = db.getSession().getDatabase().getStore().getMvStore();
    Map<MVMap<Object, Object>, Map<Object, Object>> copies = new HashMap<>();
    for (String name : store.getMapNames()) {
      if (name.startsWith(prefix)) {
        MVMap<Object, Object> map = store.openMap(name);
        copies.put(map, new HashMap<>(map));
      }
    }
    return copies;
  }
}
