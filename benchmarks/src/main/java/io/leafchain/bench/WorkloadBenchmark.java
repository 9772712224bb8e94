package io.leafchain.bench;

import io.leafchain.bench.workload.Loader;
import io.leafchain.bench.workload.OrderEntry;
import io.leafchain.bench.workload.StartupWorkload;
import io.leafchain.bench.workload.TpccTerminal;
import io.leafchain.bench.workload.TpchData;
import io.leafchain.bench.workload.TpchQuery;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.h2.LeafchainEngine;
import java.io.File;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.StringJoiner;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;

/**
 * Runs an end-to-end workload once on one engine. Reads the clock directly, because JMH excludes
 * the cold start that these measurements include.
 */
final class WorkloadBenchmark {
  static final String LOAD = "load";
  static final String COLD = "cold";
  static final String WARM = "warm";
  static final String MEMORY_PER_ROW = "memory per row";

  /**
   * The warm workload, after the same number of transactions per warehouse at every size.
   * Transactions replace the sequentially loaded rows with fragmented ones, and do so sooner in a
   * small database.
   */
  static final String STEADY_STATE = "aged";

  private static final int COLD_TRANSACTIONS = 3000;
  private static final int WARM_UP_TRANSACTIONS = 15_000;
  private static final int WARM_TRANSACTIONS = 12_000;
  private static final int INTERLEAVED_BATCHES = 20;
  private static final long NANOS_PER_QUERY = TimeUnit.MILLISECONDS.toNanos(150);

  private static final long WARM_UP_NANOS_PER_QUERY = TimeUnit.MILLISECONDS.toNanos(400);

  private final Settings settings;
  private final Engine engine;
  private final JmhRunner runner;
  private final String url;

  private WorkloadBenchmark(Settings settings, Engine engine, JmhRunner runner, Path directory) {
    this.settings = settings;
    this.engine = engine;
    this.runner = runner;
    this.url = engine.getApplicationUrl(directory, settings.suite().cacheMegabytes);
  }

  static void runSuite(Settings settings, Engine engine, JmhRunner runner, Path directory)
      throws Exception {
    WorkloadBenchmark benchmark = new WorkloadBenchmark(settings, engine, runner, directory);
    switch (settings.suite()) {
      case ORDERS, ORDERS_FILE -> benchmark.runOrderEntry(1);
      case ORDERS_FOUR, ORDERS_FOUR_FILE -> benchmark.runOrderEntry(4);
      case TPCH, TPCH_FILE -> benchmark.runTpch();
      default -> benchmark.measureStartup();
    }
  }

  private void runOrderEntry(int connectionCount) throws Exception {
    IterationBarrier.awaitIteration(LOAD);
    OrderEntry database = OrderEntry.of(settings.dataSize());
    Connection firstConnection = DriverManager.getConnection(url);
    long heapBytesBefore = JmhRunner.measureUsedHeap();
    Loader loader = new Loader(firstConnection);
    database.loadTables(loader);
    analyzeTables(loader);
    if (connectionCount == 1) {
      runner.reportTime(LOAD, (double) loader.getElapsedNanos(), loader.getRowCount());
      if (settings.suite().cacheMegabytes == 0 && engine != Engine.SQLITE) {
        runner.reportBytes(
            MEMORY_PER_ROW,
            (double) (JmhRunner.measureUsedHeap() - heapBytesBefore) / loader.getRowCount());
      }
    }
    boolean measuresSteadyState = settings.multipleSizes() && runner.isSelected(STEADY_STATE);
    if (!runner.isSelected(COLD) && !runner.isSelected(WARM) && !measuresSteadyState) {
      return;
    }
    List<TpccTerminal> terminals = new ArrayList<>();
    for (int i = 0; i < connectionCount; i++) {
      // SQLite allows one writer at a time, so its terminals are fastest on a shared connection.
      boolean sharesConnection = i == 0 || engine == Engine.SQLITE;
      terminals.add(
          new TpccTerminal(
              database, sharesConnection ? firstConnection : DriverManager.getConnection(url), i));
    }
    double coldNanos = runTransactions(terminals, COLD_TRANSACTIONS);
    runner.reportTime(COLD, coldNanos, computeResultDigest(terminals, firstConnection));
    if (!runner.isSelected(WARM) && !measuresSteadyState) {
      return;
    }
    int quickDivisor = settings.quick() ? 3 : 1;
    runTransactions(terminals, WARM_UP_TRANSACTIONS / quickDivisor);
    double warmNanos = runInterleaved(WARM, terminals, WARM_TRANSACTIONS / quickDivisor);
    IterationBarrier.awaitIteration(
        JmhRunner.WARM_UP); // waits until the other sizes end their warm phase
    runner.reportTime(WARM, warmNanos, computeResultDigest(terminals, firstConnection));
    if (measuresSteadyState) {
      int completedTransactions =
          COLD_TRANSACTIONS + (WARM_UP_TRANSACTIONS + WARM_TRANSACTIONS) / quickDivisor;
      runTransactions(terminals, completedTransactions * (database.warehouseCount() - 1));
      runner.reportTime(
          STEADY_STATE,
          runInterleaved(STEADY_STATE, terminals, WARM_TRANSACTIONS / quickDivisor),
          computeResultDigest(terminals, firstConnection));
    }
  }

  /**
   * Like {@link #runTransactions}, in batches that are interleaved with the JVMs of the other
   * sizes.
   */
  private static double runInterleaved(
      String workload, List<TpccTerminal> terminals, int transactionCount) throws Exception {
    // Multiple terminals run a single batch, because some would be idle at the end of each batch.
    int batchCount = terminals.size() == 1 ? INTERLEAVED_BATCHES : 1;
    double meanNanos = 0;
    for (int batchIndex = 0; batchIndex < batchCount; batchIndex++) {
      IterationBarrier.awaitIteration(workload);
      meanNanos += runTransactions(terminals, transactionCount / batchCount) / batchCount;
    }
    return meanNanos;
  }

  /**
   * Digests the totals, which are deterministic. Adds the rows read only for a single terminal,
   * because with several they depend on timing.
   */
  static long computeResultDigest(List<TpccTerminal> terminals, Connection connection)
      throws SQLException {
    return OrderEntry.computeTotalsDigest(connection)
        + (terminals.size() == 1 ? terminals.get(0).getResultDigest() : 0);
  }

  /**
   * Divides {@code transactionCount} among the terminals, and returns the elapsed nanoseconds per
   * transaction.
   */
  static double runTransactions(List<TpccTerminal> terminals, int transactionCount)
      throws Exception {
    long startNanos = System.nanoTime();
    List<FutureTask<TpccTerminal>> tasks = new ArrayList<>();
    for (TpccTerminal terminal : terminals) {
      FutureTask<TpccTerminal> task =
          new FutureTask<>(() -> {
            terminal.runTransactions(transactionCount / terminals.size());
            return terminal;
          });
      tasks.add(task);
      new Thread(task, "clerk").start();
    }
    for (FutureTask<TpccTerminal> task : tasks) {
      task.get();
    }
    return (double) (System.nanoTime() - startNanos) / transactionCount;
  }

  private void runTpch() throws IOException, SQLException {
    Connection connection = DriverManager.getConnection(url);
    Loader loader = new Loader(connection);
    TpchData.loadTables(settings.dataDirectory(), loader);
    long loadNanos = loader.getElapsedNanos();
    runner.reportTime(LOAD, (double) loadNanos, loader.getRowCount());
    TpchData.createIndexes(loader);
    analyzeTables(loader);
    runner.reportTime("indexes", (double) (loader.getElapsedNanos() - loadNanos), 0);
    connection.setAutoCommit(true);
    Map<String, TpchQuery> completedQueries = new LinkedHashMap<>();
    for (int queryNumber = 1; queryNumber <= TpchQuery.QUERY_COUNT; queryNumber++) {
      String workloadName = "Q" + queryNumber;
      if (runner.isSelected(workloadName)) {
        TpchQuery query = new TpchQuery(queryNumber, engine == Engine.SQLITE);
        if (measureQuery(query, connection, workloadName + " " + COLD, 0)) {
          completedQueries.put(workloadName, query);
        } else {
          runner.reportTimeout(workloadName, settings.queryTimeout());
        }
      }
    }
    for (TpchQuery query : completedQueries.values()) {
      long startNanos = System.nanoTime();
      while (System.nanoTime() - startNanos
          < WARM_UP_NANOS_PER_QUERY / (settings.quick() ? 10 : 1)) {
        query.executeOnce(connection, settings.queryTimeout());
      }
    }
    for (Map.Entry<String, TpchQuery> query : completedQueries.entrySet()) {
      measureQuery(query.getValue(), connection, query.getKey(), NANOS_PER_QUERY);
    }
  }

  /**
   * Repeats {@code query} for at least {@code minNanos} and reports the mean time. Returns false on
   * a timeout.
   */
  private boolean measureQuery(
      TpchQuery query, Connection connection, String workloadName, long minNanos)
      throws SQLException {
    long startNanos = System.nanoTime();
    for (int runCount = 1; ; runCount++) {
      OptionalLong resultDigest = query.executeOnce(connection, settings.queryTimeout());
      long elapsedNanos = System.nanoTime() - startNanos;
      if (resultDigest.isEmpty()) {
        runner.reportTimeout(workloadName, settings.queryTimeout());
        return false;
      } else if (elapsedNanos >= minNanos) {
        runner.reportTime(workloadName, (double) elapsedNanos / runCount, resultDigest.getAsLong());
        return true;
      }
    }
  }

  /** Loads a database file once, and then times one child JVM per round from launch to exit. */
  private void measureStartup() throws Exception {
    try (Connection connection = DriverManager.getConnection(url)) {
      Loader loader = new Loader(connection);
      OrderEntry.of(1).loadTables(loader);
      analyzeTables(loader);
    }
    List<String> command = new ArrayList<>(List.of(BenchmarkTarget.JAVA_EXECUTABLE));
    ManagementFactory.getRuntimeMXBean().getInputArguments().stream()
        .filter(option ->
            !option.startsWith("-Xms") && !option.equals(BenchmarkTarget.PRE_TOUCH_OPTION))
        .forEach(command::add);
    command.addAll(List.of("-cp", buildMinimalClassPath(), StartupWorkload.class.getName(), url));
    for (int round = 0; round < settings.roundCount(); round++) {
      IterationBarrier.awaitIteration("run");
      long startNanos = System.nanoTime();
      Process process =
          new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
      List<String> output = process.inputReader().lines().toList();
      if (process.waitFor() != 0) {
        throw new IOException(
            "The startup workload on " + engine + " exited with code " + process.exitValue());
      }
      long elapsedNanos = System.nanoTime() - startNanos;
      String resultDigest =
          output.stream().filter(line -> line.matches("-?\\d+")).findFirst().orElseThrow();
      runner.reportTime("whole JVM", (double) elapsedNanos, Long.parseLong(resultDigest));
    }
  }

  /** Includes only this engine's classes, because JDBC loads every driver on the class path. */
  private String buildMinimalClassPath() throws SQLException, URISyntaxException {
    List<Class<?>> requiredClasses =
        new ArrayList<>(List.of(StartupWorkload.class, DriverManager.getDriver(url).getClass()));
    if (engine.isH2() && engine != Engine.H2) {
      requiredClasses.addAll(List.of(LeafchainEngine.class, BPlusTree.class));
    }
    StringJoiner classPath = new StringJoiner(File.pathSeparator);
    for (Class<?> type : requiredClasses) {
      classPath.add(
          Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI()).toString());
    }
    return classPath.toString();
  }

  private void analyzeTables(Loader loader) throws SQLException {
    if (engine != Engine.HSQLDB) {
      loader.execute("ANALYZE");
    }
  }
}
