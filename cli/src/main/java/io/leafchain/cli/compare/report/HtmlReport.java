package io.leafchain.cli.compare.report;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.leafchain.cli.database.IndexStatistics;
import io.leafchain.cli.terminal.Formatting;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Locale;
import java.util.Objects;

/** Renders a comparison as one HTML page without external resources or scripts. */
public final class HtmlReport {
  private final StringBuilder html = new StringBuilder();

  private HtmlReport() {}

  public static String render(Report report) throws IOException {
    HtmlReport page = new HtmlReport();
    page.addHead();
    page.appendMarkup("<h1>Leafchain comparison</h1>");
    page.appendMarkup("<p class=\"verdict\">%s</p>", report.verdict());
    page.appendMarkup(
        "<p class=\"%s\">%s</p>",
        report.allResultsMatch() ? "good" : "bad", ReportMessages.formatSummary(report));
    if (report.workload() != null) {
      page.addWorkload(new WorkloadView(report, report.workload()));
    } else {
      report
          .tables()
          .forEach(table ->
              page.appendMarkup(
                  "<p class=\"soft\">Table %s</p>", ReportMessages.formatTable(table)));
      for (int i = 0; i < report.queries().size(); i++) {
        page.addQuery("Query " + (i + 1), "Median", report.queries().get(i));
      }
    }
    page.addIndexes(report.indexes());
    page.appendMarkup("</body></html>");
    return page.html.toString();
  }

  private void addHead() throws IOException {
    appendMarkup(
        """
        <!DOCTYPE html>
        <html lang="en"><head><meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        <title>Leafchain comparison</title><style>\
        """);
    try (InputStream style = HtmlReport.class.getResourceAsStream("report.css")) {
      html.append(new String(Objects.requireNonNull(style).readAllBytes(), UTF_8));
    }
    appendMarkup("</style></head><body>");
  }

  private void addWorkload(WorkloadView view) {
    appendMarkup("<p>%s</p>", view.formatTotals());
    view.workload().notes().forEach(note -> appendMarkup("<p class=\"soft\">%s</p>", note));
    appendMarkup("<h2>Statements by time</h2><div class=\"scroll\"><table>");
    String cellTag = "th";
    for (List<String> row : view.getRankingRows(200)) {
      appendMarkup("<tr>");
      for (int i = 0; i < row.size(); i++) {
        appendMarkup(
            "<%s class=\"%s\">%s</%s>",
            cellTag,
            i < 4 ? "number" : i == 4 ? getCssClass(row.get(i)) : "statement",
            row.get(i),
            cellTag);
      }
      appendMarkup("</tr>");
      cellTag = "td";
    }
    appendMarkup("</table></div>");
    for (WorkloadView.Section section : view.getSections()) {
      appendMarkup("<h3>%s</h3><ul class=\"lines\">", section.title());
      section.lines().forEach(line -> appendMarkup("<li>%s</li>", line));
      appendMarkup("</ul>");
    }
    view.getDetailedQueryIndexes()
        .forEach(i -> addQuery("Statement " + (i + 1), "Each run", view.report().queries().get(i)));
  }

  private static String getCssClass(String conclusion) {
    return conclusion.endsWith("faster") ? "good" : conclusion.endsWith("slower") ? "bad" : "soft";
  }

  private void addQuery(String title, String timeHeading, Report.QueryResult query) {
    appendMarkup("<h2>%s</h2><pre class=\"sql\">%s</pre>", title, query.sql());
    appendMarkup(
        """
        <div class="scroll"><table><tr><th>Engine</th><th>Access</th><th class="number">Rows</th>
        <th class="number">Scanned</th><th class="number">%s</th>
        <th>Time, on one scale for each host</th><th>Ratio</th></tr>\
        """,
        timeHeading);
    for (Report.Run run : query.runs()) {
      String host = run.engine().substring(0, run.engine().indexOf('-'));
      long maxNanos =
          query.runs().stream()
              .filter(other -> other.engine().startsWith(host))
              .mapToLong(Report.Run::medianNanos)
              .max()
              .orElseThrow();
      String conclusion = ReportMessages.formatConclusion(run);
      appendMarkup(
          """
          <tr><td>%s</td><td>%s</td><td class="number">%s</td><td class="number">%s</td>
          <td class="number">%s</td><td class="chart">\
          """,
          run.engine(),
          ReportMessages.formatAccess(run),
          Formatting.formatNumber(run.rows()),
          ReportMessages.formatRowsScanned(run),
          Formatting.formatDuration(run.medianNanos()));
      addBar((double) run.medianNanos() / Math.max(1, maxNanos), run.ratio() != null);
      appendMarkup(
          "</td><td class=\"%s\">%s</td></tr>",
          getCssClass(conclusion), ReportMessages.formatConclusionWithBaseline(run));
    }
    appendMarkup("</table></div><ul>");
    ReportMessages.formatFindings(query).forEach(finding -> appendMarkup("<li>%s</li>", finding));
    for (Report.Suggestion suggestion : query.suggestions()) {
      appendMarkup(
          "<li>This would help: <code>%s;</code> %s</li>",
          suggestion.sql(), ReportMessages.formatSuggestion(suggestion));
    }
    for (String note : query.notes()) {
      appendMarkup("<li class=\"%s\">%s</li>", note.startsWith("MISMATCH") ? "bad" : "soft", note);
    }
    appendMarkup("</ul><div class=\"pair\">");
    for (Report.Run run : query.runs()) {
      if (!run.plan().isEmpty()) {
        appendMarkup(
            "<div><h3>Plan on %s</h3><pre>%s</pre></div>",
            run.engine(), ReportMessages.formatPlan(run));
      }
    }
    appendMarkup("</div>");
  }

  private void addIndexes(List<Report.IndexBuild> builds) {
    if (builds.isEmpty()) {
      return;
    }
    appendMarkup(
        """
        <h2>Indexes</h2><div class="scroll"><table><tr><th>Index on</th><th>Engine</th>
        <th class="number">Build</th><th class="number">Size</th></tr>\
        """);
    for (Report.IndexBuild build : builds) {
      appendMarkup(
          "<tr><td>%s</td><td>%s</td><td class=\"number\">%s</td><td class=\"number\">%s</td></tr>",
          build.on(),
          build.engine(),
          Formatting.formatDuration(build.buildNanos()),
          ReportMessages.formatSize(build));
    }
    appendMarkup(
        "</table></div><p class=\"soft\">%s</p><div class=\"pair\">",
        ReportMessages.INDEX_SIZE_NOTE);
    for (Report.IndexBuild build : builds) {
      if (build.tree() != null) {
        addTree(build, build.tree());
      }
    }
    appendMarkup("</div>");
  }

  /** Page counts differ by a factor of hundreds between levels, so bar widths are logarithmic. */
  private void addTree(Report.IndexBuild build, IndexStatistics statistics) {
    appendMarkup("<div><h3>%s on %s</h3>", build.on(), build.engine());
    appendMarkup(
        "<div class=\"soft\">%s entries, %s</div>",
        Formatting.formatNumber(statistics.entries()),
        ReportMessages.formatIndexStatistics(statistics));
    List<Long> levels = statistics.pagesPerLevel();
    for (int level = 0; level < levels.size(); level++) {
      String levelName = level == levels.size() - 1 ? "leaves" : level == 0 ? "root" : "inner";
      appendMarkup(
          "<div class=\"level\"><span>%s: %s</span><div>",
          levelName, Formatting.formatCount(levels.get(level), "page"));
      addBar(
          (Math.log((double) levels.get(level)) + 0.3)
              / (Math.log((double) statistics.pages()) + 0.3),
          true);
      appendMarkup("</div></div>");
    }
    appendMarkup(
        "<div class=\"level\"><span>leaf fill: %s</span><div class=\"track\">",
        Formatting.formatPercent(statistics.leafFill()));
    addBar(statistics.leafFill(), true);
    appendMarkup("</div></div></div>");
  }

  private void addBar(double fraction, boolean isLeafchain) {
    appendMarkup(
        "<div class=\"%s\" style=\"width:%s\"></div>",
        isLeafchain ? "bar leafchain" : "bar",
        String.format(Locale.ROOT, "%.1f%%", 100 * fraction));
  }

  /** Appends {@code markup} with each of {@code values} escaped. All values are written here. */
  private void appendMarkup(String markup, Object... values) {
    String[] fragments = markup.split("%s", -1);
    for (int i = 0; i < values.length; i++) {
      html.append(fragments[i]).append(escapeHtml(values[i].toString()));
    }
    html.append(fragments[values.length]).append('\n');
  }

  private static String escapeHtml(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;")
        .replace("'", "&#39;");
  }
}
