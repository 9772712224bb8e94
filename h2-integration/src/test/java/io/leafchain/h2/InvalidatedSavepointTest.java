package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * H2 still accepts a savepoint that a rollback to an earlier one has invalidated. It then rolls
 * back to that undo log position, which can be in the middle of a later statement. Its native
 * indexes become inconsistent with the table, so the oracle is an unindexed table.
 */
class InvalidatedSavepointTest {
  @ParameterizedTest
  @FieldSource("io.leafchain.h2.InterleavingTest#ISOLATION_LEVELS")
  void indexesMatchTableAfterRollbackToAnyUndoLogPosition(String isolationLevel) {
    try (Db leafchainDb = Db.openLeafchain();
        Db unindexedDb = Db.openInMemory("")) {
      for (Db db : List.of(leafchainDb, unindexedDb)) {
        db.runSql("CREATE TABLE t(id INT PRIMARY KEY, a INT, u INT)");
      }
      leafchainDb.runSql("CREATE INDEX ix_a ON t(a)", "CREATE UNIQUE INDEX ix_u ON t(u)");
      leafchainDb.beginTransaction(isolationLevel);
      unindexedDb.beginTransaction(isolationLevel);
      Random random = new Random(1);
      for (int step = 1; step <= 600; step++) {
        String sql = generateStatement(random, 10 * step);
        assertThat(leafchainDb.getOutcome(sql)).as(sql).isEqualTo(unindexedDb.getOutcome(sql));
        assertThat(
                leafchainDb.queryUsingIndex("IX_A", "SELECT a, id FROM t WHERE a >= 0 ORDER BY a"))
            .isEqualTo(unindexedDb.queryText("SELECT a, id FROM t ORDER BY a, id"));
        assertThat(leafchainDb.queryUsingIndex("IX_U", "SELECT * FROM t WHERE u >= 0 ORDER BY u"))
            .isEqualTo(unindexedDb.queryText("SELECT * FROM t ORDER BY u"));
      }
      leafchainDb.runSql("COMMIT").assertIndexesConsistent();
      assertThat(leafchainDb.getIndexStatistic("ENTRIES"))
          .containsOnly(unindexedDb.queryText("SELECT COUNT(*) FROM t"));
    }
  }

  /**
   * Keys from {@code firstUnusedKey} up are unused. Rows are selected by id, so both databases
   * visit them in the same order.
   */
  private static String generateStatement(Random random, int firstUnusedKey) {
    String recentRowsFilter = " WHERE id > " + (firstUnusedKey - random.nextInt(100));
    return switch (random.nextInt(12)) {
      case 0, 1 ->
          "INSERT INTO t SELECT X, MOD(X, 7), X FROM SYSTEM_RANGE(%d, %d)"
              .formatted(firstUnusedKey, firstUnusedKey + random.nextInt(4));
      case 2 -> "UPDATE t SET a = MOD(a + 1, 7)" + recentRowsFilter;
      case 3 -> "UPDATE t SET u = u + 1000000" + recentRowsFilter;
      case 4 -> "DELETE FROM t" + recentRowsFilter;
      case 5, 6, 7 -> "SAVEPOINT s" + random.nextInt(3);
      case 8, 9, 10 -> "ROLLBACK TO SAVEPOINT s" + random.nextInt(3);
      default -> random.nextInt(4) == 0 ? "COMMIT" : "SAVEPOINT s0";
    };
  }
}
