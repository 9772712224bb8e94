package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.RepeatedTest;
import org.junit.jupiter.api.RepetitionInfo;
import org.junit.jupiter.api.Tag;

/**
 * Interleaves random statements of three connections, on Leafchain and on plain H2. Each write must
 * have the same outcome on both, and each indexed read must equal a table scan by the same
 * connection.
 */
class InterleavingTest {
  static final List<String> ISOLATION_LEVELS =
      List.of("READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ", "SNAPSHOT", "SERIALIZABLE");

  private final List<Db> leafchainSessions = new ArrayList<>();
  private final List<Db> plainSessions = new ArrayList<>();
  private final List<String> history = new ArrayList<>();

  /** Each connection's savepoints, oldest first. */
  private final List<List<String>> savepoints =
      List.of(new ArrayList<>(), new ArrayList<>(), new ArrayList<>());

  private Random random;
  private int lastId;

  /**
   * The first repetitions use one isolation level for all connections, and later ones mix levels.
   */
  @RepeatedTest(8)
  void interleavedTransactionsMatchPlainH2(RepetitionInfo repetition) {
    interleaveTransactions(repetition.getCurrentRepetition() - 1, 700);
  }

  @Tag("long")
  @RepeatedTest(200)
  void interleavedTransactionsMatchPlainH2OnManySeeds(RepetitionInfo repetition) {
    interleaveTransactions(100 + repetition.getCurrentRepetition(), 2500);
  }

  private void interleaveTransactions(int seed, int stepCount) {
    random = new Random(seed);
    String nullsMode = List.of("DISTINCT", "ALL DISTINCT", "NOT DISTINCT").get(seed % 3);
    leafchainSessions.add(Db.openInMemory(Db.ENGINE + ";LOCK_TIMEOUT=1"));
    plainSessions.add(Db.openInMemory(";LOCK_TIMEOUT=1"));
    try {
      for (List<Db> sessions : List.of(leafchainSessions, plainSessions)) {
        sessions
            .get(0)
            .runSql(
                "CREATE TABLE t(id INT PRIMARY KEY, a INT, u INT, w INT, s VARCHAR, note INT)",
                "CREATE INDEX ix_a ON t(a)",
                "CREATE UNIQUE NULLS " + nullsMode + " INDEX ix_u ON t(u, w) INCLUDE (a)",
                "CREATE INDEX ix_s ON t(s DESC, a)");
        sessions.add(sessions.get(0).openConnection());
        sessions.add(sessions.get(0).openConnection());
      }
      for (int sessionIndex = 0; sessionIndex < 3; sessionIndex++) {
        String isolationLevel =
            ISOLATION_LEVELS.get(
                seed < ISOLATION_LEVELS.size() ? seed : random.nextInt(ISOLATION_LEVELS.size()));
        leafchainSessions.get(sessionIndex).beginTransaction(isolationLevel);
        plainSessions.get(sessionIndex).beginTransaction(isolationLevel);
      }
      for (int step = 0; step < stepCount; step++) {
        int sessionIndex = random.nextInt(3);
        runRandomWrite(sessionIndex);
        int readerIndex = random.nextInt(3);
        runOnBothEngines(
            readerIndex, "SELECT MAX(0 + id) FROM t"); // starts the same snapshot on both engines
        checkRandomRead(leafchainSessions.get(readerIndex));
      }
      for (int sessionIndex = 0; sessionIndex < 3; sessionIndex++) {
        runOnBothEngines(sessionIndex, "COMMIT");
      }
      runOnBothEngines(0, "SELECT * FROM t ORDER BY id");
      leafchainSessions.get(0).assertIndexesConsistent();
      assertThat(leafchainSessions.get(0).getIndexStatistic("ENTRIES"))
          .containsOnly(leafchainSessions.get(0).queryText("SELECT COUNT(*) FROM t"));
    } finally {
      leafchainSessions.forEach(Db::close);
      plainSessions.forEach(Db::close);
    }
  }

  private void runRandomWrite(int sessionIndex) {
    // Prefer recent rows, so that a transaction often modifies a row that it has already written.
    int offsetFromNewest = random.nextInt(random.nextBoolean() ? 2 : 8);
    String[] ids =
        runOnBothEngines(sessionIndex, "SELECT id FROM t ORDER BY 0 - id").split(";", -1);
    String rowCondition = "id = 0" + ids[offsetFromNewest % ids.length];
    String rangeCondition = "a BETWEEN " + random.nextInt(8) + " AND " + random.nextInt(8);
    switch (random.nextInt(20)) {
      case 0, 1 -> runOnBothEngines(sessionIndex, "INSERT INTO t VALUES " + generateRow());
      case 2 ->
          runOnBothEngines(
              sessionIndex,
              "INSERT INTO t VALUES "
                  + generateRow()
                  + ", "
                  + generateRow()
                  + ", "
                  + generateRow());
      case 3, 4, 5, 6, 7 ->
          runIfLockAcquired(sessionIndex, "UPDATE t SET u = " + generateValue(7), rowCondition);
      case 8 ->
          runIfLockAcquired(
              sessionIndex,
              "UPDATE t SET a = " + generateValue(8) + ", s = 'k' || " + generateValue(20),
              rowCondition);
      case 9 ->
          runIfLockAcquired(
              sessionIndex, "UPDATE t SET note = " + generateValue(99), rangeCondition);
      case 10 -> runIfLockAcquired(sessionIndex, "UPDATE t SET u = MOD(u + 1, 7)", rangeCondition);
      case 11 -> runIfLockAcquired(sessionIndex, "UPDATE t SET id = " + allocateId(), rowCondition);
      case 12 ->
          runIfLockAcquired(
              sessionIndex, "DELETE FROM t", random.nextBoolean() ? rowCondition : rangeCondition);
      case 13, 14 -> setSavepoint(sessionIndex, "s" + random.nextInt(2));
      case 15, 16 -> rollBackToSavepoint(sessionIndex, "s" + random.nextInt(2));
      case 17, 18 -> runOnBothEngines(sessionIndex, "COMMIT");
      default -> runOnBothEngines(sessionIndex, "ROLLBACK");
    }
  }

  private void setSavepoint(int sessionIndex, String name) {
    runOnBothEngines(sessionIndex, "SAVEPOINT " + name);
    savepoints.get(sessionIndex).remove(name);
    savepoints.get(sessionIndex).add(name);
  }

  /**
   * In standard SQL a rollback invalidates later savepoints. For H2's behaviour, see {@link
   * InvalidatedSavepointTest}.
   */
  private void rollBackToSavepoint(int sessionIndex, String name) {
    List<String> names = savepoints.get(sessionIndex);
    if (names.contains(name)) {
      runOnBothEngines(sessionIndex, "ROLLBACK TO SAVEPOINT " + name);
      names.subList(names.indexOf(name) + 1, names.size()).clear();
    }
  }

  /**
   * H2 would block indefinitely on a lock holder that has partly rolled back, so no write may
   * block.
   */
  private void runIfLockAcquired(int sessionIndex, String statement, String condition) {
    if (!runOnBothEngines(
            sessionIndex, "SELECT id FROM t WHERE " + condition + " FOR UPDATE NOWAIT")
        .startsWith("error")) {
      runOnBothEngines(sessionIndex, statement + " WHERE " + condition);
    }
  }

  private String runOnBothEngines(int sessionIndex, String sql) {
    String outcome = leafchainSessions.get(sessionIndex).getOutcome(sql);
    history.add(sessionIndex + ": " + sql + " -> " + outcome);
    assertThat(outcome)
        .as(this::formatRecentHistory)
        .isEqualTo(plainSessions.get(sessionIndex).getOutcome(sql));
    return outcome;
  }

  private void checkRandomRead(Db db) {
    int bound = random.nextInt(8);
    switch (random.nextInt(5)) {
      case 0 ->
          assertIndexMatchesScan(
              db, "IX_A", "SELECT * FROM t WHERE ~a >= " + bound + " ORDER BY ~a", "id");
      case 1 ->
          assertIndexMatchesScan(
              db,
              "IX_A",
              "SELECT id, a FROM t WHERE ~a <= " + bound + " ORDER BY ~a DESC",
              "id DESC");
      case 2 ->
          assertIndexMatchesScan(
              db,
              "IX_U",
              "SELECT u, w, a, note FROM t WHERE ~u = " + bound + " ORDER BY ~u, ~w, ~a",
              "id");
      case 3 ->
          assertIndexMatchesScan(
              db, "IX_S", "SELECT s, a, id FROM t WHERE ~s LIKE 'k1%' ORDER BY ~s DESC, ~a", "id");
      default ->
          assertThat(db.queryText("SELECT MIN(a), MAX(a), MAX(s), MAX(id), MEDIAN(u) FROM t"))
              .as(this::formatRecentHistory)
              .isEqualTo(
                  db.queryText(
                      "SELECT MIN(0 + a), MAX(0 + a), MAX(s || ''), MAX(0 + id), MEDIAN(0 + u) FROM t"));
    }
  }

  /** In the reference scan, a column marked with ~ in {@code sql} is made non-sargable. */
  private void assertIndexMatchesScan(Db db, String indexName, String sql, String tieBreaker) {
    String scanQuery = sql.replaceAll("~(\\w)", "COALESCE($1, $1)") + ", 0 + " + tieBreaker;
    assertThat(db.queryUsingIndex(indexName, sql.replace("~", "")))
        .as(this::formatRecentHistory)
        .isEqualTo(db.queryText(scanQuery));
  }

  private String generateRow() {
    return "(%d, %s, %s, %s, 'k' || %s, 0)"
        .formatted(
            allocateId(), generateValue(8), generateValue(7), generateValue(2), generateValue(20));
  }

  private int allocateId() {
    return ++lastId;
  }

  private String generateValue(int limit) {
    return random.nextInt(10) == 0 ? "NULL" : String.valueOf(random.nextInt(limit));
  }

  private String formatRecentHistory() {
    return String.join("\n", history.subList(Math.max(0, history.size() - 40), history.size()));
  }
}
