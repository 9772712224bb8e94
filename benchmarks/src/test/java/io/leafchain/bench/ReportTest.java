package io.leafchain.bench;

import static io.leafchain.bench.Engine.H2;
import static io.leafchain.bench.Engine.LEAFCHAIN_H2;
import static io.leafchain.bench.Engine.SQLITE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Conversion of measurements to tables, result files and the chart. */
class ReportTest {
  @Test
  void reportsRatioToBaselineAndRejectsDifferentResultDigest() {
    ResultTable table = new ResultTable(Suite.MEMORY, 10);
    table.addMeasurement(
        LEAFCHAIN_H2, new Measurement("join", Measurement.Unit.NANOSECONDS, 2000, 100, 7));
    table.addMeasurement(H2, createTimeMeasurement("join", 5000));
    assertThat(Markdown.formatTable(table)).contains("| join | **2.5x** ±5% | 2 µs ±5% | 5 µs |");
    assertThatThrownBy(() ->
            table.addMeasurement(
                SQLITE, new Measurement("join", Measurement.Unit.NANOSECONDS, 1, 0, 8)))
        .hasMessageContaining("disagree on join");
  }

  @Test
  void queryPatternTableHasRatioForEachMeasuredPairOfTargets() {
    ResultTable table = new ResultTable(Suite.SHAPES, 10);
    table.addMeasurement(LEAFCHAIN_H2, createTimeMeasurement("point", 200));
    table.addMeasurement(H2, createTimeMeasurement("point", 500));
    table.addMeasurement(SQLITE, createTimeMeasurement("point", 800));
    assertThat(Markdown.formatTable(table))
        .contains(
            "| Workload | Engine to SQLite | Engine to H2 | H2 engine | H2 | SQLite |",
            "| point | **4x** | **2.5x** | 200 ns | 500 ns | 800 ns |");
  }

  @Test
  void weightsIterationsByCallCount() {
    Estimate withPause =
        Estimate.ofCalls(new double[] {10, 10, 10, 10_000}, new long[] {1000, 1000, 1000, 1});
    assertThat(withPause.value()).isCloseTo(40_000.0 / 3001, within(1e-9));
    Estimate equallyWeighted = Estimate.ofCalls(new double[] {9, 10, 11}, new long[] {5, 5, 5});
    assertThat(equallyWeighted.value()).isCloseTo(10, within(1e-9));
    assertThat(equallyWeighted.relativeError())
        .isCloseTo(4.303 / Math.sqrt(3) / 10, within(1e-3)); // Student's t
  }

  @Test
  void driftBetweenRoundsDoesNotIncreaseRatioError() {
    ResultTable table = createOrderEntryTable(1, 100, 200, 400);
    Estimate ratio = table.computeRatio("warm", LEAFCHAIN_H2, List.of(H2)).orElseThrow();
    assertThat(ratio.value()).isBetween(1.999, 2.001);
    assertThat(ratio.relativeError()).isLessThan(0.001);
    assertThat(table.getEstimate("warm", H2).orElseThrow().relativeError()).isGreaterThan(1);
  }

  @Test
  void computesGrowthPerRound() {
    assertThat(
            Markdown.formatGrowthTable(
                createOrderEntryTable(1, 100), createOrderEntryTable(10, 150)))
        .contains("| warm | 1.5x | 1.5x |");
    ResultTable smallTable = createOrderEntryTable(1, 100, 200, 400);
    Estimate correlatedGrowth =
        createOrderEntryTable(10, 150, 300, 600)
            .computeGrowthFrom(smallTable, "warm", H2)
            .orElseThrow();
    assertThat(correlatedGrowth.value()).isBetween(1.499, 1.501);
    assertThat(correlatedGrowth.relativeError()).isLessThan(0.001);
    Estimate uncorrelatedGrowth =
        createOrderEntryTable(10, 600, 300, 150)
            .computeGrowthFrom(smallTable, "warm", H2)
            .orElseThrow();
    assertThat(uncorrelatedGrowth.value()).isBetween(1.499, 1.501);
    assertThat(uncorrelatedGrowth.relativeError()).isGreaterThan(1);
    assertThat(createOrderEntryTable(10).computeGrowthFrom(smallTable, "warm", H2)).isEmpty();
  }

  @Test
  void reportsTimeoutAndExcludesItFromMean() {
    ResultTable table = new ResultTable(Suite.TPCH, 180_000);
    table.addMeasurement(LEAFCHAIN_H2, createTimeMeasurement("Q1", 100));
    table.addMeasurement(H2, createTimeMeasurement("Q1", 300));
    table.addMeasurement(LEAFCHAIN_H2, createTimeMeasurement("Q19", 1e8));
    table.addMeasurement(H2, new Measurement("Q19", Measurement.Unit.TIMED_OUT, 5e9, 0, 0));
    assertThat(Markdown.formatTable(table))
        .contains(
            "(scale 0.03)",
            "| queries, warm | **3x** (1 queries) |",
            "| Q19 | over **50x** | 100 ms | timed out at 5 s |");
  }

  @Test
  void rendersChartFromResultFilesWithEndToEndWorkloadsFirst(@TempDir Path directory)
      throws IOException {
    ResultTable patternTable = new ResultTable(Suite.SHAPES, 10);
    patternTable.addMeasurement(LEAFCHAIN_H2, createTimeMeasurement("point", 200));
    patternTable.addMeasurement(H2, createTimeMeasurement("point", 500));
    ResultTable orderEntryTable = createOrderEntryTable(1, 100, 200, 400);
    ResultFiles.writeTable(directory, patternTable);
    ResultFiles.writeTable(directory, orderEntryTable);
    List<ResultTable> loadedTables = ResultFiles.readTables(directory);
    assertThat(loadedTables)
        .map(Markdown::formatTable)
        .containsExactly(Markdown.formatTable(orderEntryTable), Markdown.formatTable(patternTable));
    assertThat(Chart.renderSvg(loadedTables))
        .containsSubsequence("Whole workloads", ">warm<", ">2.0<", "Query shapes", ">2.5<");
    Files.writeString(directory.resolve("other.tsv"), "a\tb\n");
    assertThatThrownBy(() -> ResultFiles.readTables(directory))
        .hasMessageContaining("other.tsv is no result file");
  }

  /** Creates a table in which plain H2 takes twice {@code nanosPerRound} in each round. */
  private static ResultTable createOrderEntryTable(int warehouseCount, double... nanosPerRound) {
    ResultTable table = new ResultTable(Suite.ORDERS, warehouseCount);
    for (double nanos : nanosPerRound) {
      table.addMeasurement(LEAFCHAIN_H2, createTimeMeasurement("warm", nanos));
      table.addMeasurement(H2, createTimeMeasurement("warm", 2 * nanos));
    }
    return table;
  }

  private static Measurement createTimeMeasurement(String workload, double nanos) {
    return new Measurement(workload, Measurement.Unit.NANOSECONDS, nanos, 0, 7);
  }
}
