package io.leafchain.bench;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicBoolean;

/** Runs a suite's single-operation workloads on one engine. */
final class JdbcBenchmark {
  private static final int READS_AFTER_COMMIT = 20_000;

  private final Suite suite;
  private final Engine engine;
  private final JmhRunner runner;
  private final ItemDatabase database;
  private final int rowCount;

  private JdbcBenchmark(
      Suite suite, Engine engine, JmhRunner runner, ItemDatabase database, int rowCount) {
    this.suite = suite;
    this.engine = engine;
    this.runner = runner;
    this.database = database;
    this.rowCount = rowCount;
  }

  static void runSuite(Suite suite, Engine engine, JmhRunner runner, Path directory, int rowCount)
      throws Exception {
    // The database stays open: closing a large file is slow, and the directory is deleted.
    new JdbcBenchmark(
            suite,
            engine,
            runner,
            new ItemDatabase(engine, directory, suite.cacheMegabytes),
            rowCount)
        .runSuite();
  }

  private void runSuite() throws Exception {
    database.insertRows(rowCount);
    measureIndexBuild();
    database.prepareForReading();
    Set<Query> readQueries = EnumSet.range(Query.POINT_LONG, Query.SKIP_SCAN);
    for (Query query : readQueries) {
      measureIfSelected(query.getTitle(), query);
    }
    if (suite == Suite.CALCITE) {
      return;
    }
    measureIfSelected(Query.FEW_VALUES.getTitle(), Query.FEW_VALUES);
    if (suite == Suite.MEMORY && (engine == Engine.H2 || engine == Engine.LEAFCHAIN_H2)) {
      measureAdverseWorkloads();
    }
    measureInserts();
    measureIfSelected(Query.UPDATE.getTitle(), Query.UPDATE);
  }

  private void measureIndexBuild() throws Exception {
    long heapBytesBefore = JmhRunner.measureUsedHeap();
    if (suite == Suite.CALCITE || !runner.isSelected("build")) {
      database.createIndexes();
    } else {
      Operation.Call create =
          (random, previousResult) -> {
            database.createIndexes();
            return 0;
          };
      Operation.Workload buildWorkload = new Operation.Workload(create, database::dropIndexes);
      if (suite == Suite.SMALL) {
        runner.measureRounds(JmhRunner.WARM_UP, 500, 1, buildWorkload, () -> 0L);
      }
      runner.measureRounds(
          "build", suite.indexBuildRounds, 1, buildWorkload, database::computeIndexDigest);
    }
    if (suite.cacheMegabytes == 0
        && suite != Suite.CALCITE
        && suite != Suite.SMALL
        && engine != Engine.SQLITE) {
      runner.reportBytes(
          "index-heap", (double) (JmhRunner.measureUsedHeap() - heapBytesBefore) / rowCount);
    }
  }

  private void measureIfSelected(String workload, Query query) throws Exception {
    if (runner.isSelected(workload)) {
      measureQuery(workload, query, database.computeResultDigest(query));
    }
  }

  private void measureQuery(String workload, Query query, long resultDigest) throws Exception {
    try (PreparedStatement statement = database.prepareQuery(query)) {
      Operation.Call call =
          (random, previousResult) -> query.executeOnce(statement, random, rowCount);
      if (query == Query.UPDATE) {
        runner.measureSteadyStateWrites(workload, resultDigest, call);
      } else {
        runner.measureSteadyState(workload, 1, resultDigest, call);
      }
    }
  }

  private void measureInserts() throws Exception {
    if (runner.isSelected("insert") || runner.isSelected("file-size")) {
      int rowsPerRound =
          suite == Suite.SMALL
              ? rowCount
              : Math.min(rowCount, 1_000_000) / 5 / JmhRunner.WRITE_ROUNDS;
      Operation.Call insert =
          (random, previousResult) -> {
            database.insertRows(rowsPerRound);
            return 0;
          };
      // A small table is truncated to rowCount before each round, so that it stays small.
      Operation.Workload insertWorkload =
          new Operation.Workload(
              insert, suite == Suite.SMALL ? () -> database.truncateTo(rowCount) : () -> {});
      runner.measureRounds(
          JmhRunner.WARM_UP,
          suite == Suite.SMALL ? 200 : 2,
          rowsPerRound,
          insertWorkload,
          () -> 0L);
      runner.measureRounds(
          "insert",
          suite == Suite.SMALL ? 100 : JmhRunner.WRITE_ROUNDS,
          rowsPerRound,
          insertWorkload,
          database::computeIndexDigest);
      if (suite.cacheMegabytes > 0) {
        runner.reportBytes("file-size", (double) database.getFileBytes());
      }
    }
  }

  private void measureAdverseWorkloads() throws Exception {
    if (runner.isSelected(Query.POINT_UUID.getTitle())) {
      database.createTokenTable();
      measureIfSelected(Query.POINT_UUID.getTitle(), Query.POINT_UUID);
      database.execute("DROP TABLE token");
    }
    for (Query query : List.of(Query.POINT_LONG, Query.RANGE_COUNT)) {
      String workload = query.getTitle() + " beside a writer";
      if (runner.isSelected(workload)) {
        AtomicBoolean stopRequested = new AtomicBoolean();
        FutureTask<Long> writer = new FutureTask<>(() -> updateUntilStopped(stopRequested));
        new Thread(writer).start();
        try {
          measureQuery(workload, query, database.computeResultDigest(query));
        } finally {
          stopRequested.set(true);
          writer.get();
        }
      }
    }
    if (runner.isSelected("point-long after a large commit")) {
      measureReadsAfterLargeCommits();
    }
  }

  /**
   * Updates and restores a random row's code in each transaction, so that query results do not
   * change.
   */
  private long updateUntilStopped(AtomicBoolean stopRequested) throws SQLException {
    SplittableRandom random = new SplittableRandom();
    long commitCount = 0;
    try (Connection connection = database.connect();
        PreparedStatement update = connection.prepareStatement(Query.UPDATE.sql)) {
      connection.setAutoCommit(false);
      for (; !stopRequested.get(); commitCount++) {
        IterationBarrier.parkWhileWaiting();
        long id = 1 + random.nextLong(rowCount);
        update.setLong(2, id);
        for (long code : new long[] {random.nextLong(Items.CODE_BOUND), Items.getCode(id)}) {
          update.setLong(1, code);
          update.executeUpdate();
        }
        connection.commit();
      }
    }
    return commitCount;
  }

  /** Each round times the first lookups after a transaction has changed a tenth of the codes. */
  private void measureReadsAfterLargeCommits() throws Exception {
    try (PreparedStatement statement = database.prepareQuery(Query.POINT_LONG)) {
      Operation.Call lookups =
          (random, sum) -> {
            for (int i = 0; i < READS_AFTER_COMMIT; i++) {
              sum += Query.POINT_LONG.executeOnce(statement, random, rowCount);
            }
            return sum;
          };
      Operation.Reset bulkUpdate =
          () -> database.execute("UPDATE item SET code = -code WHERE id <= " + rowCount / 10);
      runner.measureRounds(
          "point-long after a large commit",
          6,
          READS_AFTER_COMMIT,
          new Operation.Workload(lookups, bulkUpdate),
          database::computeIndexDigest);
    }
  }
}
