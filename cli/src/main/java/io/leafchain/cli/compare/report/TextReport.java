package io.leafchain.cli.compare.report;

import io.leafchain.cli.terminal.Formatting;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;

/** Prints a comparison as plain text. */
public final class TextReport {
  private static final int PLAN_WIDTH = 58;
  private static final int STATEMENT_WIDTH = 64;

  private final PrintWriter out;

  private TextReport(PrintWriter out) {
    this.out = out;
  }

  public static void print(Report report, PrintWriter out) {
    TextReport textReport = new TextReport(out);
    if (report.workload() != null) {
      textReport.printWorkload(new WorkloadView(report, report.workload()));
      return;
    }
    report
        .tables()
        .forEach(table -> textReport.printLine("Table " + ReportMessages.formatTable(table)));
    textReport.printIndexes(report.indexes());
    for (int i = 0; i < report.queries().size(); i++) {
      textReport.printQuery("Query " + (i + 1), "median", report.queries().get(i));
    }
    textReport.printLine("");
    textReport.printLine(ReportMessages.formatSummary(report));
  }

  private void printWorkload(WorkloadView view) {
    printLine(view.report().verdict());
    printLine(ReportMessages.formatSummary(view.report()));
    printLine(view.formatTotals());
    view.workload().notes().forEach(this::printLine);
    printLine("");
    printIndented(Formatting.formatTable("rrrrll", view.getRankingRows(STATEMENT_WIDTH)));
    for (WorkloadView.Section section : view.getSections()) {
      printLine("");
      printLine(section.title());
      section.lines().forEach(text -> printIndented(text.replace("\n", "\n  ").lines().toList()));
    }
    view.getDetailedQueryIndexes()
        .forEach(
            i -> printQuery("Statement " + (i + 1), "each run", view.report().queries().get(i)));
  }

  private void printIndexes(List<Report.IndexBuild> builds) {
    if (builds.isEmpty()) {
      return;
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("index on", "engine", "build", "size", "tree"));
    for (Report.IndexBuild build : builds) {
      rows.add(
          List.of(
              build.on(),
              build.engine(),
              Formatting.formatDuration(build.buildNanos()),
              ReportMessages.formatSize(build),
              build.tree() == null ? "" : ReportMessages.formatIndexStatistics(build.tree())));
    }
    printLine("");
    printIndented(Formatting.formatTable("llrrl", rows));
    printLine("  " + ReportMessages.INDEX_SIZE_NOTE);
  }

  private void printQuery(String title, String timeHeading, Report.QueryResult query) {
    printLine("");
    printLine(title + ": " + query.sql().replaceAll("\\s*\\R\\s*", " "));
    printLine("");
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("engine", "rows", "scanned", timeHeading, "ratio", "access"));
    for (Report.Run run : query.runs()) {
      rows.add(
          List.of(
              run.engine(),
              Formatting.formatNumber(run.rows()),
              ReportMessages.formatRowsScanned(run),
              Formatting.formatDuration(run.medianNanos()),
              ReportMessages.formatConclusion(run),
              ReportMessages.formatAccess(run)));
    }
    printIndented(Formatting.formatTable("lrrrll", rows));
    for (int i = 0; i < query.runs().size() && !query.runs().get(i).plan().isEmpty(); i += 2) {
      printLine("");
      printPlans(query.runs().subList(i, Math.min(i + 2, query.runs().size())));
    }
    printLine("");
    printIndented(ReportMessages.formatFindings(query));
    for (Report.Suggestion suggestion : query.suggestions()) {
      printLine("  This would help: " + suggestion.sql() + ";");
      printLine("    " + ReportMessages.formatSuggestion(suggestion));
    }
    printIndented(query.notes());
  }

  private void printPlans(List<Report.Run> runPair) {
    List<String> left = wrapPlan(runPair.get(0));
    List<String> right = runPair.size() > 1 ? wrapPlan(runPair.get(1)) : List.of();
    List<List<String>> rows = new ArrayList<>();
    for (int i = 0; i < Math.max(left.size(), right.size()); i++) {
      rows.add(
          List.of(i < left.size() ? left.get(i) : "", "|", i < right.size() ? right.get(i) : ""));
    }
    printIndented(Formatting.formatTable("lll", rows));
  }

  private static List<String> wrapPlan(Report.Run run) {
    List<String> lines = new ArrayList<>(List.of("plan on " + run.engine()));
    for (String line : ReportMessages.formatPlan(run).lines().toList()) {
      String remaining = line;
      while (remaining.length() > PLAN_WIDTH) {
        int spaceIndex = remaining.lastIndexOf(' ', PLAN_WIDTH);
        int wrapIndex = spaceIndex > PLAN_WIDTH / 3 ? spaceIndex : PLAN_WIDTH;
        lines.add(remaining.substring(0, wrapIndex));
        remaining = "      " + remaining.substring(wrapIndex).stripLeading();
      }
      lines.add(remaining);
    }
    return lines;
  }

  private void printIndented(List<String> lines) {
    lines.forEach(text -> printLine("  " + text));
  }

  private void printLine(String text) {
    out.println(Formatting.truncate(text, Integer.MAX_VALUE));
  }
}
