package io.leafchain.h2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.write.IndexTree;
import java.time.Duration;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** An idle reader does not make the engine retain all later writes. */
public class IdleReadersTest {
  private static final int TABLE_COUNT = 8;

  @Test
  void largeTransactionsDuringIdleSnapshotDoNotExhaustHeap() throws Exception {
    runInSmallHeap("160", "250", "500");
  }

  @Test
  @Tag("long")
  void manyTransactionsDuringIdleSnapshotDoNotExhaustHeap() throws Exception {
    runInSmallHeap("60000", "1", "0");
  }

  private static void runInSmallHeap(String... arguments) throws Exception {
    Process child =
        ChildJvm.startProcess(IdleReadersTest.class, "32m", Duration.ofSeconds(100), arguments);
    String output = new String(child.getInputStream().readAllBytes(), UTF_8);
    assertThat(child.waitFor()).as(output).isZero();
  }

  /**
   * Commits {@code arguments[0]} transactions of {@code arguments[1]} rows, with {@code
   * arguments[2]} padding characters per key, while a snapshot is open. They rotate over the
   * tables, so a per-table limit is insufficient.
   */
  public static void main(String[] arguments) {
    try (Db db = Db.openLeafchain();
        Db idleReader = db.openConnection().beginTransaction("SNAPSHOT")) {
      for (int tableIndex = 0; tableIndex < TABLE_COUNT; tableIndex++) {
        db.runSql(
            "CREATE TABLE t%d(id INT PRIMARY KEY, k BIGINT, pad VARCHAR)".formatted(tableIndex),
            "CREATE INDEX ix%1$d ON t%1$d(k, pad)".formatted(tableIndex),
            "INSERT INTO t%d SELECT x, x, SPACE(%s) FROM SYSTEM_RANGE(1, 250)"
                .formatted(tableIndex, arguments[2]));
      }
      String query = "SELECT COUNT(*), SUM(k) FROM t0 WHERE k BETWEEN 1 AND 100";
      assertThat(idleReader.queryUsingIndex("IX0", query)).isEqualTo("100,5050");
      for (int i = Integer.parseInt(arguments[0]); i > 0; i--) {
        db.queryRows(
            "UPDATE t" + i % TABLE_COUNT + " SET k = k + 5000 WHERE id <= ?",
            Integer.valueOf(arguments[1]));
      }
      assertThat(idleReader.queryUsingIndex("IX0", query)).isEqualTo("100,5050");
      db.assertIndexesConsistent();
    }
  }

  @Test
  @OnEveryH2
  void reusedUniqueKeyRetainsBoundedEntryCount() {
    try (Db db =
            Db.openLeafchain()
                .runSql(
                    "CREATE TABLE t(id INT PRIMARY KEY, k INT)",
                    "CREATE UNIQUE INDEX ix ON t(k)",
                    "INSERT INTO t VALUES (0, 1)");
        Db olderReader = db.openConnection().beginTransaction("SNAPSHOT");
        Db newerReader = db.openConnection().beginTransaction("REPEATABLE READ")) {
      String query = "SELECT id FROM t WHERE k = 1";
      assertThat(olderReader.queryUsingIndex("IX", query)).isEqualTo("0");
      for (int id = 1; id <= 100; id++) {
        db.runSql("DELETE FROM t WHERE k = 1").queryRows("INSERT INTO t VALUES (?, 1)", id);
        if (id == 50) {
          assertThat(newerReader.queryUsingIndex("IX", query)).isEqualTo("50");
        }
      }
      assertThat(Integer.parseInt(db.getIndexStatistic("ENTRIES").get(0))).isBetween(3, 6);
      assertThat(
              List.of(
                  olderReader.queryText(query), newerReader.queryText(query), db.queryText(query)))
          .containsExactly("0", "50", "100");
      assertThat(List.of(olderReader, newerReader, db))
          .as("index is valid for the snapshot")
          .allMatch(IdleReadersTest::isIndexValidForSnapshot);
      assertThat(db.getOutcome("INSERT INTO t VALUES (-1, 1)")).isEqualTo("error 23505");
      olderReader.runSql("COMMIT");
      newerReader.runSql("COMMIT");
      db.runSql("UPDATE t SET k = 2").assertIndexesConsistent();
      assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("1");
    }
  }

  private static boolean isIndexValidForSnapshot(Db reader) {
    SessionLocal session = reader.getSession();
    LeafchainTable table =
        (LeafchainTable) session.getDatabase().getMainSchema().findTableOrView(session, "T");
    IndexTree index = table.getLeafchainIndexes().get(0).getIndexTree();
    return index.isValidForVersion(
        index.getRowStore().createReadView(session.getTransaction()).getVersion());
  }
}
