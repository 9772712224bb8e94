package io.leafchain.cli.compare.report;

import io.leafchain.cli.database.IndexStatistics;
import io.leafchain.cli.terminal.Formatting;
import java.util.ArrayList;
import java.util.List;

/** The phrases that the text and the HTML report share. */
final class ReportMessages {
  static final String INDEX_SIZE_NOTE =
      "Each index was built once, so build times are rough. ~ marks a size estimated from the"
          + " index's objects on the heap.";

  /** The engine that findings and suggestions are about. */
  private static final String ADVISED_ENGINE = "h2-leafchain";

  private ReportMessages() {}

  static String formatAccess(Report.Run run) {
    if (!run.indexes().isEmpty()) {
      return "index " + String.join(", ", run.indexes());
    }
    return isDirectLookup(run) ? "direct lookup" : readsTable(run) ? "no index" : "-";
  }

  /** A COMMIT has no plan, and an INSERT of values reads nothing. */
  private static boolean readsTable(Report.Run run) {
    return !run.plan().isEmpty() && (!run.plan().startsWith("INSERT") || run.plan().contains("/*"));
  }

  /** H2 reads MIN, MAX and COUNT(*) from an index's ends or a row count, and names no index. */
  private static boolean isDirectLookup(Report.Run run) {
    return run.plan().endsWith("/* direct lookup */");
  }

  /** Joins the select list, which H2 prints with one column per line. */
  static String formatPlan(Report.Run run) {
    return run.plan().replaceAll("(?<=,|SELECT)\\R +", " ");
  }

  static String formatRowsScanned(Report.Run run) {
    return run.rowsScanned() == null ? "-" : Formatting.formatNumber(run.rowsScanned());
  }

  static String formatConclusion(Report.Run run) {
    return run.verdict() == null ? "baseline" : run.verdict();
  }

  /** The conclusion, followed by the name of the baseline engine. */
  static String formatConclusionWithBaseline(Report.Run run) {
    String conclusion = formatConclusion(run);
    return run.baseline() == null
        ? conclusion
        : conclusion + (conclusion.endsWith("noise") ? " of " : " than ") + run.baseline();
  }

  static String formatSize(Report.IndexBuild build) {
    return build.bytes() == null
        ? "-"
        : (build.estimated() ? "~" : "") + Formatting.formatSize(build.bytes());
  }

  static String formatIndexStatistics(IndexStatistics statistics) {
    return "height %d, %s, leaves %s full"
        .formatted(
            statistics.height(),
            Formatting.formatCount(statistics.pages(), "page"),
            Formatting.formatPercent(statistics.leafFill()));
  }

  static String formatTable(Report.Table table) {
    return "%s: %s (%s)"
        .formatted(
            table.name(),
            Formatting.formatCount(table.rows(), "row"),
            String.join(", ", table.columns()));
  }

  /** States whether {@code query} used an index, and if not, why. */
  static List<String> formatFindings(Report.QueryResult query) {
    List<String> findings = new ArrayList<>();
    for (Report.Run run : query.runs()) {
      if (run.engine().equals(ADVISED_ENGINE) && readsTable(run)) {
        findings.add(
            run.indexes().isEmpty() && !isDirectLookup(run)
                ? "No index served this query."
                : "Served by " + formatAccess(run) + ".");
      }
    }
    if (query.byChance()) {
      findings.add(
          "It depends on chance, the clock or the copy itself, so its answers are not compared.");
    }
    query.reasons().forEach(reason -> findings.add("Full scan: " + reason + "."));
    for (Report.Run run : query.runs()) {
      if (formatConclusion(run).endsWith("slower")) {
        findings.add("Leafchain is slower here: " + run.engine() + " is " + run.verdict() + ".");
      }
    }
    return findings;
  }

  static String formatSuggestion(Report.Suggestion suggestion) {
    return "Tried on %s: %s scanned, %s, %s."
        .formatted(
            ADVISED_ENGINE,
            Formatting.formatCount(suggestion.rowsScanned(), "row"),
            Formatting.formatDuration(suggestion.medianNanos()),
            suggestion.verdict());
  }

  static String formatSummary(Report report) {
    long mismatchCount = report.queries().stream().filter(query -> !query.agree()).count();
    Report.Workload workload = report.workload();
    if (workload != null && !workload.differingTables().isEmpty()) {
      return "THE ANSWERS DISAGREE for %d of %d, and in the end these tables differ: %s."
          .formatted(
              mismatchCount,
              report.queries().size(),
              String.join(", ", workload.differingTables()));
    } else if (mismatchCount > 0) {
      return "THE ANSWERS DISAGREE for %d of %d.".formatted(mismatchCount, report.queries().size());
    }
    long nondeterministicCount =
        report.queries().stream().filter(Report.QueryResult::byChance).count();
    return "The answers agree: Leafchain gave its baseline's answer to every "
        + (workload == null ? "query" : "statement")
        + (nondeterministicCount == 0
            ? "."
            : ", apart from " + nondeterministicCount + " marked as depending on chance.");
  }
}
