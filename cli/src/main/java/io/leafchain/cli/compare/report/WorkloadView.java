package io.leafchain.cli.compare.report;

import io.leafchain.cli.terminal.Formatting;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The parts of a replay that the text and HTML reports show. The JSON has every statement. */
record WorkloadView(Report report, Report.Workload workload) {
  private static final int MAX_RANKED_STATEMENTS = 15;
  private static final int MAX_DETAILED_STATEMENTS = 5;
  private static final int MAX_SECTION_ENTRIES = 10;

  /** A heading, and the sentences under it. */
  record Section(String title, List<String> lines) {}

  String formatTotals() {
    return "%s took %s on h2-default, which is plain H2, and %s on h2-leafchain, on average over %s."
        .formatted(
            Formatting.formatCount(workload.statements(), "statement"),
            Formatting.formatDuration(workload.baselineNanos()),
            Formatting.formatDuration(workload.leafchainNanos()),
            Formatting.formatCount(workload.rounds(), "round"));
  }

  /** The header row, and then a row for each of the statements with the highest total time. */
  List<List<String>> getRankingRows(int width) {
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("#", "runs", "h2-default", "h2-leafchain", "against h2-default", "statement"));
    for (int i = 0; i < Math.min(MAX_RANKED_STATEMENTS, report.queries().size()); i++) {
      Report.QueryResult query = report.queries().get(i);
      rows.add(
          List.of(
              "" + (i + 1),
              Formatting.formatNumber(query.count()),
              Formatting.formatDuration(query.runs().get(0).totalNanos()),
              Formatting.formatDuration(query.runs().get(1).totalNanos()),
              query.count() == 0 ? "failed" : ReportMessages.formatConclusion(query.runs().get(1)),
              abbreviateSql(query.sql(), width)));
    }
    return rows;
  }

  List<Section> getSections() {
    List<String> slowerLines =
        formatMatchingQueries(
            WorkloadView::isSlower,
            query -> ReportMessages.formatConclusionWithBaseline(query.runs().get(1)));
    List<String> suggestedLines = new ArrayList<>();
    List<String> rejectedLines = new ArrayList<>();
    for (Report.Trial trial : workload.trials()) {
      if (trial.suggested()) {
        suggestedLines.add(trial.sql() + ";\n" + formatBenefit(trial));
      } else {
        rejectedLines.add(trial.on() + ": " + trial.verdict());
      }
    }
    long skippedLineCount = workload.skipped().stream().mapToLong(Report.Skipped::lines).sum();
    List<Section> sections =
        List.of(
            new Section(
                "Slower with Leafchain",
                slowerLines.isEmpty() ? List.of("None, beyond noise.") : slowerLines),
            new Section("Indexes that would help", suggestedLines),
            new Section("Indexes that were evaluated and rejected", rejectedLines),
            new Section("Indexes that nothing used", workload.unusedIndexes()),
            new Section(
                "Depend on chance or the clock, and are not compared",
                formatMatchingQueries(
                    Report.QueryResult::byChance,
                    query -> Formatting.formatCount(query.count(), "run"))),
            new Section(
                "Failed on both copies",
                formatMatchingQueries(
                    query -> query.failed() > 0,
                    query -> Formatting.formatCount(query.failed(), "run"))),
            new Section(
                "Skipped " + Formatting.formatCount(skippedLineCount, "line"),
                workload.skipped().stream()
                    .map(skipped ->
                        Formatting.formatNumber(skipped.lines()) + ": " + skipped.reason())
                    .toList()));
    return sections.stream().filter(section -> !section.lines.isEmpty()).toList();
  }

  /**
   * The list indexes of the statements whose plans are shown: the slowest, and any with a problem.
   */
  List<Integer> getDetailedQueryIndexes() {
    return Stream.of(
            findQueryIndexes(query -> !query.runs().get(0).plan().isEmpty())
                .limit(MAX_DETAILED_STATEMENTS),
            findQueryIndexes(query -> !query.agree()).limit(MAX_SECTION_ENTRIES),
            findQueryIndexes(WorkloadView::isSlower).limit(MAX_DETAILED_STATEMENTS),
            findQueryIndexes(query -> query.failed() > 0).limit(MAX_DETAILED_STATEMENTS))
        .flatMap(IntStream::boxed)
        .distinct()
        .sorted()
        .toList();
  }

  private IntStream findQueryIndexes(Predicate<Report.QueryResult> predicate) {
    return IntStream.range(0, report.queries().size())
        .filter(i -> predicate.test(report.queries().get(i)));
  }

  private List<String> formatMatchingQueries(
      Predicate<Report.QueryResult> predicate,
      Function<Report.QueryResult, String> detailFormatter) {
    List<String> lines = new ArrayList<>();
    for (int i : findQueryIndexes(predicate).limit(MAX_SECTION_ENTRIES).toArray()) {
      Report.QueryResult query = report.queries().get(i);
      lines.add(
          "#%d, %s: %s"
              .formatted(i + 1, detailFormatter.apply(query), abbreviateSql(query.sql(), 80)));
    }
    long omittedCount = findQueryIndexes(predicate).count() - lines.size();
    if (omittedCount > 0) {
      lines.add(
          "and " + Formatting.formatNumber(omittedCount) + " more, which --format json lists");
    }
    return lines;
  }

  private String formatBenefit(Report.Trial trial) {
    List<String> statementNumbers =
        findQueryIndexes(query -> trial.serves().contains(query.sql()))
            .limit(MAX_SECTION_ENTRIES)
            .mapToObj(i -> "#" + (i + 1))
            .toList();
    return String.format(
        Locale.ROOT,
        "Saves %s in %s, and costs other writes %s. The workload's ratio to h2-leafchain without it is %.2f.",
        Formatting.formatDuration(trial.savedNanos()),
        String.join(", ", statementNumbers),
        trial.writeCostNanos() == 0
            ? "nothing measurable"
            : Formatting.formatDuration(trial.writeCostNanos()),
        trial.ratio());
  }

  private static boolean isSlower(Report.QueryResult query) {
    return ReportMessages.formatConclusion(query.runs().get(1)).endsWith("slower");
  }

  private static String abbreviateSql(String sql, int width) {
    // An ORM's query starts with every column, and differs from others only after FROM.
    String line = sql.replaceAll("\\s+", " ");
    return Formatting.truncate(
        line.length() > width
            ? line.replaceFirst("(?i)^(select) .{30,}? (from) ", "$1 ... $2 ")
            : line,
        width);
  }
}
