package io.leafchain.bench;

import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Locale;

/**
 * Renders each engine's speedup over plain H2 as an SVG that fits one screen. End-to-end workloads,
 * query patterns and single operations each have a panel with a logarithmic scale.
 */
final class Chart {
  private static final int PANEL_WIDTH = 370;
  private static final int LABEL_WIDTH = 150;
  private static final int PLOT_WIDTH = 152;
  private static final int TOP_MARGIN = 88;
  private static final int ROW_HEIGHT = 16;

  /** An engine's plot symbol. Shapes differ as well as colours, for colour-blind readers. */
  private record Marker(Engine engine, String title, String colour, String svgPath) {}

  /** In drawing order, so that Leafchain's marker is on top. */
  private static final List<Marker> MARKERS =
      List.of(
          new Marker(Engine.HSQLDB, "HSQLDB", "#8a8a8a", "m0 -4l4 7h-8z"),
          new Marker(Engine.SQLITE, "SQLite", "#e69f00", "m-3 -3h6v6h-6z"),
          new Marker(
              Engine.LEAFCHAIN_CALCITE,
              "Leafchain's Calcite driver",
              "#56b4e9",
              "m0 -4l4 4l-4 4l-4 -4z"),
          new Marker(
              Engine.LEAFCHAIN_H2,
              "H2 with Leafchain",
              "#00704a",
              "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0 -8 0"));

  private record Point(Marker marker, Estimate ratio) {}

  /** A workload, or a heading if {@code points} is empty. */
  private record ChartRow(String label, List<Point> points) {}

  private final StringBuilder svg = new StringBuilder();
  private int panelCount;
  private int maxRowCount;

  private Chart() {}

  /** Renders only the first table of a suite that was measured at multiple sizes. */
  static String renderSvg(List<ResultTable> tables) {
    Chart chart = new Chart();
    chart.drawPanel(
        "Whole workloads",
        createRows(tables, List.of(Suite.values()).stream().filter(Suite::isEndToEnd).toList()));
    chart.drawPanel("Query shapes", createRows(tables, List.of(Suite.SHAPES)));
    chart.drawPanel("Single operations", createRows(tables, List.of(Suite.MEMORY, Suite.FILE)));
    chart.drawLegend();
    return format(
        "<svg xmlns='http://www.w3.org/2000/svg' width='%d' height='%d' viewBox='0 0 %1$d %2$d'"
            + " font-family='sans-serif' font-size='11'>\n"
            + "<rect width='100%%' height='100%%' fill='white'/>\n%s</svg>\n",
        3 * PANEL_WIDTH, TOP_MARGIN + ROW_HEIGHT * chart.maxRowCount + 10, chart.svg);
  }

  private static List<ChartRow> createRows(List<ResultTable> tables, List<Suite> suites) {
    List<ChartRow> rows = new ArrayList<>();
    for (Suite suite : suites) {
      List<ChartRow> suiteRows =
          tables.stream()
              .filter(table -> table.suite == suite)
              .limit(1)
              .flatMap(table -> createRows(table).stream())
              .toList();
      if (!suiteRows.isEmpty()) {
        rows.add(new ChartRow(suite.title, List.of()));
        rows.addAll(suiteRows);
      }
    }
    return rows;
  }

  private static List<ChartRow> createRows(ResultTable table) {
    List<String> workloads =
        table.suite.isTpch()
            ? List.of(WorkloadBenchmark.LOAD, ResultTable.COLD_QUERIES, ResultTable.WARM_QUERIES)
            : table.getWorkloads();
    List<ChartRow> rows = new ArrayList<>();
    for (String workload : workloads) {
      List<Point> points = new ArrayList<>();
      for (Marker marker : MARKERS) {
        table
            .computeRatio(workload, marker.engine, List.of(Engine.H2))
            .ifPresent(ratio -> points.add(new Point(marker, ratio)));
      }
      boolean isTime =
          table.getMeasurements(workload, Engine.H2).stream()
              .noneMatch(measurement -> measurement.unit() == Measurement.Unit.BYTES);
      if (isTime && !points.isEmpty()) {
        rows.add(new ChartRow(workload.replace("point-long after", "point after"), points));
      }
    }
    return rows;
  }

  private void drawPanel(String title, List<ChartRow> rows) {
    if (rows.isEmpty()) {
      return;
    }
    int leftX = 10 + PANEL_WIDTH * panelCount++;
    maxRowCount = Math.max(maxRowCount, rows.size());
    Scale scale = Scale.fitToRows(rows, leftX + LABEL_WIDTH);
    svg.append(
        format("<text x='%d' y='58' font-size='14' font-weight='bold'>%s</text>\n", leftX, title));
    for (double tick : scale.computeTicks()) {
      svg.append(
          format(
              "<path d='M%.1f %dv%d' stroke='%s'/><text x='%1$.1f' y='%d' text-anchor='middle' fill='#555'>%s</text>\n",
              scale.toX(tick),
              TOP_MARGIN - 8,
              ROW_HEIGHT * rows.size() + 4,
              tick == 1 ? "#333" : "#e2e2e2",
              TOP_MARGIN - 13,
              tick < 1000
                  ? Markdown.formatRounded(tick).replaceAll("(\\.\\d*?[1-9])0+$", "$1")
                  : Math.round(tick / 1000) + "k"));
    }
    int y = TOP_MARGIN;
    for (ChartRow row : rows) {
      if (row.points.isEmpty()) {
        svg.append(
            format(
                "<rect x='%d' y='%d' width='%d' height='14' fill='#f0f0f0'/>",
                leftX - 3, y - 7, PANEL_WIDTH - 14));
        svg.append(
            format("<text x='%d' y='%d' font-weight='bold'>%s</text>\n", leftX, y + 4, row.label));
      } else {
        svg.append(format("<text x='%d' y='%d'>%s</text>\n", leftX, y + 4, row.label));
      }
      for (Point point : row.points) {
        drawPoint(point, scale, y, leftX + PANEL_WIDTH - 20);
      }
      y += ROW_HEIGHT;
    }
  }

  private void drawPoint(Point point, Scale scale, int y, int rightX) {
    double ratio = point.ratio.value();
    double errorFactor = 1 + point.ratio.relativeError();
    if (errorFactor > 1) {
      svg.append(
          format(
              "<path d='M%.1f %dv6m0 -3H%.1fm0 -3v6' fill='none' stroke='%s'/>",
              scale.toX(ratio / errorFactor),
              y - 3,
              scale.toX(ratio * errorFactor),
              point.marker.colour));
    }
    drawMarker(point.marker, scale.toX(ratio), y);
    if (point.marker.engine == Engine.LEAFCHAIN_H2) {
      svg.append(
          format(
              "<text x='%d' y='%d' text-anchor='end' fill='%s'>%s</text>\n",
              rightX,
              y + 4,
              point.marker.colour,
              ratio < 10
                  ? format("%.1f", ratio)
                  : Markdown.formatRounded((double) Math.round(ratio))));
    }
  }

  private void drawMarker(Marker marker, double x, int y) {
    svg.append(format("<path d='M%.1f %d%s' fill='%s'/>\n", x, y, marker.svgPath, marker.colour));
  }

  private void drawLegend() {
    svg.append(
        "<text x='10' y='20' font-size='14'>Times faster than plain H2, which is the dark line at 1.");
    svg.append(" Bars are 95% confidence intervals.</text>\n");
    int x = 16;
    for (int i = MARKERS.size() - 1; i >= 0; i--) {
      Marker marker = MARKERS.get(i);
      drawMarker(marker, x, 34);
      svg.append(format("<text x='%d' y='38'>%s</text>\n", x + 8, marker.title));
      x += 36 + 6 * marker.title.length();
    }
  }

  /** A logarithmic axis from {@code minRatio} to {@code maxRatio}. */
  private record Scale(double minRatio, double maxRatio, int leftX) {
    static Scale fitToRows(List<ChartRow> rows, int leftX) {
      DoubleSummaryStatistics ratios =
          rows.stream()
              .flatMap(row -> row.points.stream())
              .mapToDouble(point -> point.ratio.value())
              .summaryStatistics();
      return new Scale(
          Math.min(0.5, ratios.getMin() / 1.3), Math.max(2, ratios.getMax() * 1.3), leftX);
    }

    /** Returns the x coordinate of {@code ratio}, clamped to the axis. */
    double toX(double ratio) {
      return leftX
          + PLOT_WIDTH
              * Math.max(
                  0, Math.min(1, Math.log(ratio / minRatio) / Math.log(maxRatio / minRatio)));
    }

    List<Double> computeTicks() {
      double base = maxRatio / minRatio <= 64 ? 2 : maxRatio / minRatio <= 1e6 ? 10 : 100;
      List<Double> ticks = new ArrayList<>();
      for (int exponent = -6; exponent <= 6; exponent++) {
        double tick = Math.pow(base, exponent);
        if (tick >= minRatio && tick <= maxRatio) {
          ticks.add(tick);
        }
      }
      return ticks;
    }
  }

  @SuppressWarnings("AnnotateFormatMethod") // the annotation is not on the class path
  private static String format(String pattern, Object... values) {
    return String.format(Locale.ROOT, pattern, values);
  }
}
