package io.leafchain.bench;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;

/** Writes tables as Markdown. */
final class Markdown {
  private Markdown() {}

  static String formatTable(ResultTable table) {
    List<Enum<?>> targets = table.getTargets();
    List<Suite.RatioColumn> ratios =
        table.suite.getRatioColumns().stream()
            .filter(ratio -> targets.contains(ratio.candidate()))
            .filter(ratio -> ratio.baselines().stream().anyMatch(targets::contains))
            .toList();
    List<String> titles = new ArrayList<>();
    ratios.forEach(ratio -> titles.add(ratio.title()));
    targets.forEach(target -> titles.add(table.suite.getTargetTitle(target)));
    StringBuilder markdown =
        formatHeader(
            table.suite.title + " (" + table.suite.formatSize(table.dataSize) + ")", titles);
    for (String workload : getRowLabels(table)) {
      List<String> cells = new ArrayList<>();
      ratios.forEach(ratio -> cells.add(formatRatioCell(table, workload, ratio)));
      targets.forEach(target -> cells.add(formatCell(table, workload, target)));
      markdown.append(formatRow(workload, cells));
    }
    return markdown.toString();
  }

  /**
   * Formats the ratio of each target's measurements in {@code largeTable} to those in {@code
   * smallTable}.
   */
  static String formatGrowthTable(ResultTable smallTable, ResultTable largeTable) {
    List<Enum<?>> targets = largeTable.getTargets();
    StringBuilder markdown =
        formatHeader(
            "%s: growth from %d to %d warehouses"
                .formatted(smallTable.suite.title, smallTable.dataSize, largeTable.dataSize),
            targets.stream().map(smallTable.suite::getTargetTitle).toList());
    for (String workload :
        List.of(
            WorkloadBenchmark.WARM,
            WorkloadBenchmark.STEADY_STATE,
            WorkloadBenchmark.MEMORY_PER_ROW)) {
      if (largeTable.getWorkloads().contains(workload)) {
        List<String> cells = new ArrayList<>();
        for (Enum<?> target : targets) {
          cells.add(
              largeTable
                  .computeGrowthFrom(smallTable, workload, target)
                  .map(growth -> formatRounded(growth.value()) + "x" + growth.formatError())
                  .orElse(""));
        }
        markdown.append(formatRow(workload, cells));
      }
    }
    return markdown.toString();
  }

  /**
   * TPC-H's means precede its queries. A query's cold run appears only in the result file and the
   * cold mean.
   */
  private static List<String> getRowLabels(ResultTable table) {
    List<String> rowLabels = new ArrayList<>(table.getWorkloads());
    List<String> queries =
        rowLabels.stream()
            .filter(name -> name.matches("Q\\d+"))
            .sorted(Comparator.comparingInt(name -> Integer.parseInt(name.substring(1))))
            .toList();
    if (rowLabels.removeIf(name -> name.matches("Q\\d+.*"))) {
      rowLabels.addAll(List.of(ResultTable.COLD_QUERIES, ResultTable.WARM_QUERIES));
      rowLabels.addAll(queries);
    }
    return rowLabels;
  }

  private static String formatRatioCell(
      ResultTable table, String workload, Suite.RatioColumn column) {
    Estimate ratio =
        table.computeRatio(workload, column.candidate(), column.baselines()).orElse(null);
    Enum<?> baseline = column.baselines().get(0);
    boolean candidateTimedOut = table.isTimedOut(workload, column.candidate());
    boolean baselineTimedOut = table.isTimedOut(workload, baseline);
    if (ratio == null || (candidateTimedOut && baselineTimedOut)) {
      return "";
    }
    String ratioText = "**" + formatRounded(ratio.value()) + "x**";
    if (candidateTimedOut || baselineTimedOut) {
      return (candidateTimedOut ? "under " : "over ") + ratioText;
    }
    boolean isMean =
        workload.equals(ResultTable.COLD_QUERIES) || workload.equals(ResultTable.WARM_QUERIES);
    String queryCountText =
        isMean
            ? " ("
                + table.getCompletedQueries(workload, column.candidate(), baseline).size()
                + " queries)"
            : "";
    return ratioText + ratio.formatError() + queryCountText;
  }

  private static String formatCell(ResultTable table, String workload, Enum<?> target) {
    List<Measurement> measurements = table.getMeasurements(workload, target);
    for (Measurement measurement : measurements) {
      if (measurement.isTimedOut()) {
        return "timed out at " + formatQuantity(measurement.value(), measurement.unit());
      }
    }
    return table
        .getEstimate(workload, target)
        .map(estimate ->
            formatQuantity(estimate.value(), measurements.get(0).unit()) + estimate.formatError())
        .orElse("");
  }

  private static String formatQuantity(double value, Measurement.Unit unit) {
    List<String> units =
        unit == Measurement.Unit.BYTES
            ? List.of("B", "kB", "MB", "GB")
            : List.of("ns", "µs", "ms", "s");
    int unitIndex = (int) Math.max(0, Math.min(3, Math.log10(value) / 3));
    return formatRounded(value / Math.pow(1000, unitIndex)) + " " + units.get(unitIndex);
  }

  private static StringBuilder formatHeader(String title, List<String> columns) {
    return new StringBuilder(String.format(Locale.ROOT, "### %s\n\n", title))
        .append(formatRow("Workload", columns))
        .append("|---|" + "--:|".repeat(columns.size()) + "\n");
  }

  private static String formatRow(String label, List<String> cells) {
    return "| " + label + " | " + String.join(" | ", cells) + " |\n";
  }

  static String formatRounded(double value) {
    return new BigDecimal(value, new MathContext(3)).toPlainString();
  }
}
