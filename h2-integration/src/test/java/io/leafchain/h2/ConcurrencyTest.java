package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Concurrent threads, each with a separate connection. */
class ConcurrencyTest {
  private static final int THREAD_COUNT = 4;

  @Test
  void uniqueIndexRejectsConcurrentDuplicates() throws Exception {
    AtomicInteger lastId = new AtomicInteger();
    AtomicInteger duplicateKeyErrorCount = new AtomicInteger();
    try (Db db = Db.openInMemory(Db.ENGINE + ";LOCK_TIMEOUT=2")) {
      db.runSql("CREATE TABLE t(id INT PRIMARY KEY, k INT UNIQUE, owner INT)");
      runInThreads(
          db,
          (threadDb, threadIndex) -> {
            Random random = new Random(threadIndex);
            threadDb.beginTransaction(InterleavingTest.ISOLATION_LEVELS.get(threadIndex));
            for (int i = 0; i < 1500; i++) {
              int key = random.nextInt(12);
              String outcome =
                  switch (random.nextInt(8)) {
                    case 0, 1, 2 ->
                        threadDb.getOutcome(
                            "INSERT INTO t VALUES (?, ?, ?)",
                            lastId.incrementAndGet(),
                            key,
                            threadIndex);
                    case 3 ->
                        threadDb.getOutcome(
                            "UPDATE t SET k = ? WHERE owner = ? FETCH FIRST ROW ONLY",
                            key,
                            threadIndex);
                    case 4 -> threadDb.getOutcome("DELETE FROM t WHERE owner = ?", threadIndex);
                    case 5 ->
                        threadDb.getOutcome(
                            random.nextBoolean() ? "SAVEPOINT s" : "ROLLBACK TO SAVEPOINT s");
                    default -> threadDb.getOutcome(random.nextInt(4) > 0 ? "COMMIT" : "ROLLBACK");
                  };
              duplicateKeyErrorCount.addAndGet(outcome.equals("error 23505") ? 1 : 0);
              assertThat(outcome).matches("\\d+|error (23505|50200|90063)");
              if (threadIndex == 1) {
                assertThat(threadDb.queryRows("SELECT 0 + k FROM t")).doesNotHaveDuplicates();
              }
            }
            threadDb.runSql("COMMIT");
          });
      assertThat(db.queryRows("SELECT 0 + k FROM t")).doesNotHaveDuplicates();
      assertThat(duplicateKeyErrorCount).hasPositiveValue();
      db.assertIndexesConsistent();
    }
  }

  /**
   * Writers transfer amounts within disjoint row sets, so every consistent read has the same
   * totals.
   */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void concurrentReadersSeeTransactionsAtomically(boolean isFileDatabase, @TempDir Path directory)
      throws Exception {
    String settings = Db.ENGINE + ";OPTIMIZE_REUSE_RESULTS=FALSE;CACHE_SIZE=1024";
    AtomicInteger activeWriterCount = new AtomicInteger(2);
    try (Db db =
        new Db(
            (isFileDatabase ? "jdbc:h2:" : "jdbc:h2:mem:") + directory.resolve("db") + settings)) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k INT, pad VARCHAR, copy INT)",
          "CREATE INDEX ix ON t(k, pad)",
          "INSERT INTO t SELECT x, 0, REPEAT('p', 1500), 0 FROM SYSTEM_RANGE(0, 999)");
      runInThreads(
          db,
          (threadDb, threadIndex) -> {
            Random random = new Random(threadIndex);
            threadDb.beginTransaction(threadIndex == 3 ? "REPEATABLE READ" : "READ COMMITTED");
            if (threadIndex < 2) {
              try {
                runTransfers(threadDb, random, threadIndex);
              } finally {
                activeWriterCount.decrementAndGet();
              }
              return;
            }
            do {
              String order = random.nextBoolean() ? "" : " DESC";
              String sql =
                  "SELECT COUNT(*), SUM(k), SUM(ABS(copy - k)) FROM (SELECT k, copy FROM t WHERE k > -999999 ORDER BY k"
                      + order
                      + ")";
              assertThat(threadDb.queryUsingIndex("IX", sql)).isEqualTo("1000,0,0");
              threadDb.runSql(random.nextInt(3) == 0 ? "COMMIT" : "SELECT 1");
            } while (activeWriterCount.get() > 0);
          });
      db.assertIndexesConsistent();
    }
  }

  private static void runTransfers(Db db, Random random, int parity) {
    for (int i = 0; i < 600; i++) {
      int amount = random.nextInt(200);
      for (int delta : new int[] {amount, -amount}) {
        db.queryRows(
            "UPDATE t SET k = k + ?1, copy = k + ?1 WHERE id = ?2",
            delta,
            2 * random.nextInt(500) + parity);
      }
      db.runSql(random.nextInt(5) > 0 ? "COMMIT" : "ROLLBACK");
    }
  }

  private static void runInThreads(Db db, BiConsumer<Db, Integer> task) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(THREAD_COUNT);
    try {
      List<Future<?>> futures = new ArrayList<>();
      for (int i = 0; i < THREAD_COUNT; i++) {
        int threadIndex = i;
        futures.add(
            pool.submit(() -> {
              try (Db threadDb = db.openConnection()) {
                task.accept(threadDb, threadIndex);
              }
            }));
      }
      for (Future<?> future : futures) {
        future.get();
      }
    } finally {
      pool.shutdownNow();
    }
  }
}
