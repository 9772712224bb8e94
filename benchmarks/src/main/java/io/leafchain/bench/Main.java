package io.leafchain.bench;

import io.leafchain.bench.workload.TpchData;
import java.io.IOException;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;

/** Runs suites and prints their tables. */
@Command(
    name = "benchmarks/run",
    description =
        "Measures Leafchain against its baselines, checks that all return the same results, and prints ratio tables.")
public final class Main implements Callable<Integer> {
  private static final List<Suite> QUICK_SUITES =
      List.of(Suite.MEMORY, Suite.CALCITE, Suite.CORE_LONG);

  @Parameters(paramLabel = "SUITE", description = "Any of ${COMPLETION-CANDIDATES}. Default: all.")
  private List<Suite> suites = new ArrayList<>();

  @Option(
      names = "--quick",
      description = "A fifth of the data, shorter runs, and by default three suites.")
  private boolean quick;

  @Option(names = "--rows", paramLabel = "N", description = "Another size of the data, from 1000.")
  private @Nullable Integer requestedRowCount;

  @Option(
      names = "--warehouses",
      paramLabel = "N",
      split = ",",
      description =
          "The size of order entry. With several, such as 1,10, also shows the growth. Their JVMs are interleaved, so all must fit in memory together.")
  private List<Integer> warehouseCounts = new ArrayList<>();

  @Option(
      names = "--rounds",
      paramLabel = "N",
      description =
          "How often each target runs an end-to-end workload, in a new JVM. A margin of error requires 3. Default: 5.")
  private int roundCount = 5;

  @Option(
      names = "--timeout",
      paramLabel = "SECONDS",
      description = "When a TPC-H query is cancelled. Default: 5.")
  private int timeoutSeconds = 5;

  @Option(
      names = "--only",
      paramLabel = "REGEX",
      description = "Only the workloads that match, such as 'load|cold' or 'Q(3|19)$'.")
  private Pattern workloadFilter = Pattern.compile("");

  @Option(
      names = "--sides",
      paramLabel = "REGEX",
      description = "Only the targets that match, such as 'H2$' for H2 with and without Leafchain.")
  private Pattern targetFilter = Pattern.compile("");

  @Option(
      names = "--jvm",
      paramLabel = "OPTION",
      description =
          "An option for the measured JVMs, such as a profiler. {side} in it becomes the target's name.")
  private List<String> jvmOptions = new ArrayList<>();

  @Option(
      names = "--results",
      paramLabel = "DIRECTORY",
      description =
          "Stores each suite's measurements in this directory. The chart then shows all of its results.")
  private @Nullable Path resultsDirectory;

  @Option(names = "--report", description = "Measures nothing, and reports what --results holds.")
  private boolean reportOnly;

  @Option(names = "--chart", paramLabel = "FILE", description = "Also draws the ratios as SVG.")
  private @Nullable Path chartFile;

  @Option(names = "--help", usageHelp = true, description = "Shows this text.")
  boolean helpRequested;

  private Main() {}

  /** The command's entry point. */
  public static void main(String[] arguments) {
    System.exit(createCommandLine().execute(arguments));
  }

  static CommandLine createCommandLine() {
    return new CommandLine(new Main()).setCaseInsensitiveEnumValuesAllowed(true);
  }

  @Override
  public Integer call() throws IOException, InterruptedException {
    checkArgument(
        requestedRowCount == null || requestedRowCount >= Suite.SMALL.defaultSize,
        "--rows must be 1000 or more, not " + requestedRowCount);
    checkArgument(
        roundCount > 0 && timeoutSeconds > 0,
        "--rounds and --timeout must be 1 or more, not " + roundCount + " and " + timeoutSeconds);
    checkArgument(
        warehouseCounts.stream().allMatch(count -> count > 0),
        "--warehouses must be 1 or more, not " + warehouseCounts);
    checkArgument(
        !reportOnly || (resultsDirectory != null && Files.isDirectory(resultsDirectory)),
        "--report requires an existing directory as --results");
    List<ResultTable> tables = new ArrayList<>();
    if (reportOnly && resultsDirectory != null) {
      ResultFiles.readTables(resultsDirectory).forEach(table -> printTable(table, tables));
    } else {
      for (Suite suite :
          !suites.isEmpty() ? suites : quick ? QUICK_SUITES : List.of(Suite.values())) {
        for (ResultTable table : runBenchmarks(suite)) {
          printTable(table, tables);
          if (resultsDirectory != null) {
            ResultFiles.writeTable(resultsDirectory, table);
          }
        }
      }
    }
    if (chartFile != null) {
      Files.writeString(
          chartFile,
          Chart.renderSvg(
              resultsDirectory == null ? tables : ResultFiles.readTables(resultsDirectory)));
    }
    return 0;
  }

  private void checkArgument(boolean condition, String message) {
    if (!condition) {
      throw new ParameterException(new CommandLine(this), message);
    }
  }

  /** Prints {@code table}, and adds it to {@code printedTables}. */
  private static void printTable(ResultTable table, List<ResultTable> printedTables) {
    PrintStream out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    out.println(Markdown.formatTable(table));
    printedTables.stream()
        .filter(printedTable -> printedTable.suite == table.suite && table.suite.isOrderEntry())
        .findFirst()
        .ifPresent(firstTable -> out.println(Markdown.formatGrowthTable(firstTable, table)));
    printedTables.add(table);
  }

  private List<Integer> getDataSizes(Suite suite) {
    if (suite.isEndToEnd() && !suite.isTpch()) {
      return suite.isOrderEntry() && !warehouseCounts.isEmpty()
          ? warehouseCounts
          : List.of(suite.defaultSize);
    } else if (suite.isTpch()) {
      // The generator repeats keys at most scales below 0.03, but not at 0.01.
      int lineItemCount =
          requestedRowCount != null ? requestedRowCount : quick ? 0 : suite.defaultSize;
      return List.of(lineItemCount < suite.defaultSize ? suite.defaultSize / 3 : lineItemCount);
    } else if (requestedRowCount != null) {
      return List.of(requestedRowCount);
    }
    return List.of(quick && suite != Suite.SMALL ? suite.defaultSize / 5 : suite.defaultSize);
  }

  /** Returns one table for each data size of {@code suite}. */
  private List<ResultTable> runBenchmarks(Suite suite) throws IOException, InterruptedException {
    List<Enum<?>> selectedTargets =
        suite.getTargets().stream()
            .filter(target -> targetFilter.matcher(target.name()).find())
            .toList();
    List<ResultTable> tables =
        getDataSizes(suite).stream().map(size -> new ResultTable(suite, size)).toList();
    Path dataDirectory = Files.createTempDirectory("leafchain-bench");
    try {
      if (suite.isTpch()) {
        TpchData.generateFiles(Suite.getTpchScaleFactor(tables.get(0).dataSize), dataDirectory);
      }
      for (List<Enum<?>> group : scheduleTargets(suite, selectedTargets)) {
        runBenchmarks(group, tables, dataDirectory);
      }
    } finally {
      BenchmarkTarget.deleteRecursively(dataDirectory);
    }
    return tables;
  }

  /**
   * Returns the groups of targets, which run sequentially. A target of an end-to-end workload is
   * its own group, because its JIT compiler would run during the others' iterations. Their order is
   * reversed in each round.
   */
  private List<List<Enum<?>>> scheduleTargets(Suite suite, List<Enum<?>> selectedTargets) {
    List<List<Enum<?>>> groups = new ArrayList<>();
    if (suite.isOrderEntry() || suite.isTpch()) {
      List<Enum<?>> runOrder = new ArrayList<>(selectedTargets);
      for (int round = 0; round < roundCount; round++) {
        runOrder.forEach(target -> groups.add(List.of(target)));
        Collections.reverse(runOrder);
      }
    } else {
      groups.add(selectedTargets.stream().filter(suite::isInterleaved).toList());
      selectedTargets.stream()
          .filter(target -> !suite.isInterleaved(target))
          .forEach(target -> groups.add(List.of(target)));
    }
    return groups;
  }

  /**
   * Interleaves the data sizes of a target, so that drift in machine speed is not reported as
   * growth.
   */
  private void runBenchmarks(List<Enum<?>> group, List<ResultTable> tables, Path dataDirectory)
      throws IOException, InterruptedException {
    List<BenchmarkTarget> startedTargets = new ArrayList<>();
    try {
      for (Enum<?> target : group) {
        for (ResultTable table : tables) {
          System.err.println("Measuring " + table.suite + " " + target);
          Duration queryTimeout = Duration.ofSeconds(timeoutSeconds);
          Settings settings =
              new Settings(
                  table.suite,
                  table.dataSize,
                  tables.size() > 1,
                  workloadFilter.pattern(),
                  quick,
                  roundCount,
                  queryTimeout,
                  dataDirectory);
          startedTargets.add(new BenchmarkTarget(settings, target, jvmOptions, table));
        }
      }
      BenchmarkTarget.runInterleaved(startedTargets);
    } finally {
      for (BenchmarkTarget target : startedTargets) {
        target.close();
      }
    }
  }
}
