package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.scan.IndexScan;
import java.util.List;
import java.util.Random;
import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Dead entries retained for an idle snapshot, or until their transaction commits, do not slow later
 * seeks.
 */
@OnEveryH2
class DeadEntriesTest {
  private static final int MAX_INVISIBLE_ENTRIES = 20;

  private final Db db =
      Db.openLeafchain()
          .runSql(
              "CREATE TABLE job(id INT PRIMARY KEY, due INT)",
              "CREATE INDEX by_due ON job(due)",
              "INSERT INTO job SELECT x, x FROM SYSTEM_RANGE(1, 1000)");
  private final Db otherDb = db.openConnection();

  @AfterEach
  void closeDatabase() {
    otherDb.close();
    db.close();
  }

  /**
   * Counts the invisible entries whose rows are fetched before the first visible row of the index.
   */
  private long countInvisibleEntriesBeforeFirstRow(boolean descending) {
    SessionLocal session = db.getSession();
    Index index = session.getDatabase().getMainSchema().findIndex(session, "BY_DUE");
    IndexScan scan = (IndexScan) index.find(session, null, null, descending);
    assertThat(scan.next()).isTrue();
    scan.abandonRange();
    return scan.getInvisibleEntryCount();
  }

  private void drainQueue(boolean descending) {
    for (int i = 1; i <= 600; i++) {
      String id =
          db.getPreparedOutcome(
              "SELECT id FROM job ORDER BY due " + (descending ? "DESC" : "") + " LIMIT 1");
      assertThat(id).isEqualTo("" + (descending ? 1001 - i : i));
      db.getPreparedOutcome("DELETE FROM job WHERE id = ?", Integer.valueOf(id));
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void seekSkipsEntriesKeptForIdleSnapshot(boolean descending) {
    otherDb.beginTransaction("REPEATABLE READ").runSql("SELECT * FROM job");
    drainQueue(descending);
    assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("1000");
    assertThat(countInvisibleEntriesBeforeFirstRow(descending)).isLessThan(MAX_INVISIBLE_ENTRIES);
    assertThat(otherDb.queryUsingIndex("BY_DUE", "SELECT SUM(due) FROM job WHERE due > 0"))
        .isEqualTo("500500");
  }

  @ParameterizedTest
  @ValueSource(strings = {"READ COMMITTED", "REPEATABLE READ"})
  void seekSkipsOwnDeletionsUntilRollback(String isolationLevel) {
    String firstJobQuery = "SELECT id FROM job ORDER BY due LIMIT 1";
    db.beginTransaction(isolationLevel)
        .runSql("UPDATE job SET due = 2000 WHERE id = 1000", "SAVEPOINT s");
    drainQueue(false);
    assertThat(countInvisibleEntriesBeforeFirstRow(false)).isLessThan(MAX_INVISIBLE_ENTRIES);
    assertThat(otherDb.queryText(firstJobQuery)).isEqualTo("1");
    assertThat(db.runSql("INSERT INTO job VALUES (300, 300)").queryText(firstJobQuery))
        .isEqualTo("300");
    assertThat(db.runSql("ROLLBACK TO SAVEPOINT s").queryText(firstJobQuery)).isEqualTo("1");
  }

  /** Key ranges are deleted and reinserted while snapshots of different ages read them. */
  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void indexEqualsTableInEverySnapshot(int seed) {
    Random random = new Random(seed);
    otherDb.beginTransaction("SNAPSHOT").runSql("SELECT * FROM job");
    try (Db reader = db.openConnection().beginTransaction("SNAPSHOT")) {
      db.beginTransaction(seed == 2 ? "SNAPSHOT" : "READ COMMITTED").runSql("SAVEPOINT s");
      for (int step = 0; step < 150; step++) {
        int low = random.nextInt(200);
        int high = low + random.nextInt(60);
        switch (random.nextInt(10)) {
          case 0, 1, 2 -> db.queryRows("DELETE FROM job WHERE due BETWEEN ? AND ?", low, high);
          case 3, 4 ->
              db.queryRows("MERGE INTO job SELECT x, x FROM SYSTEM_RANGE(?, ?)", low, high);
          case 5 -> db.queryRows("MERGE INTO job VALUES (?, ?)", low, high);
          case 6 -> db.runSql("COMMIT", "SAVEPOINT s");
          case 7 -> db.runSql("ROLLBACK TO SAVEPOINT s");
          case 8 -> db.runSql("SAVEPOINT s");
          default -> reader.runSql("COMMIT");
        }
        String sql =
            "SELECT due, id FROM job %s WHERE due < 300 ORDER BY "
                + (random.nextBoolean() ? "due, id" : "due DESC, id DESC");
        for (Db session : List.of(db, reader, otherDb)) {
          assertThat(session.queryRows(sql.formatted("USE INDEX (by_due)")))
              .isEqualTo(
                  session.queryRows(sql.formatted("USE INDEX ()").replace(" due", " 0 + due")));
        }
      }
    }
  }
}
