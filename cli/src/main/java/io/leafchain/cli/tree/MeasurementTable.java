package io.leafchain.cli.tree;

import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;

/** Prints the measurements of the four tree kinds, each with its theoretical bound. */
final class MeasurementTable {
  /** Sorted inserts take a binary tree quadratic time. */
  private static final int MAX_BST_KEYS = 20_000;

  private MeasurementTable() {}

  static void print(List<Integer> orders, int keyCount, PrintWriter out) {
    out.println("Each figure is followed by its theoretical bound. Fill is that of the leaves.");
    out.println("Reads are mean pages read. A scan covers " + Measurement.SCAN_LENGTH + " keys.");
    out.println();
    printRow(
        out,
        "kind",
        "order",
        "input",
        "keys",
        "height",
        "fill",
        "splits/insert",
        "reads/lookup",
        "reads/scan");
    printRows(out, TreeKind.BST, 2, Math.min(keyCount, MAX_BST_KEYS));
    for (int order : orders) {
      for (TreeKind kind : List.of(TreeKind.BTREE, TreeKind.BPLUS, TreeKind.BSTAR)) {
        printRows(out, kind, order, keyCount);
      }
    }
  }

  private static void printRows(PrintWriter out, TreeKind kind, int order, int keyCount) {
    for (boolean sorted : List.of(true, false)) {
      Measurement measurement = Measurement.of(kind, order, keyCount, sorted);
      TheoreticalBounds bounds = measurement.bounds();
      boolean hasPages = kind != TreeKind.BST;
      printRow(
          out,
          kind,
          hasPages ? order : "-",
          sorted ? "sorted" : "random",
          keyCount,
          measurement.height() + " (" + bounds.getMinHeight() + ".." + bounds.getMaxHeight() + ")",
          hasPages
              ? formatWithBound(
                  "%.0f%%", 100 * measurement.leafFill(), ">=", 100 * bounds.getMinFill())
              : "-",
          hasPages
              ? formatWithBound(
                  "%.4f", measurement.splitsPerInsert(), "<=", bounds.getMaxSplitsPerInsert())
              : "-",
          formatWithUpperBound(measurement.readsPerLookup(), bounds.getMaxHeight()),
          formatWithUpperBound(
              measurement.readsPerScan(), bounds.getMaxScanReads(Measurement.SCAN_LENGTH)));
      out.flush();
    }
  }

  private static String formatWithBound(
      String format, double value, String relation, double bound) {
    return String.format(Locale.ROOT, format + " (" + relation + format + ")", value, bound);
  }

  private static String formatWithUpperBound(double mean, long bound) {
    return String.format(Locale.ROOT, "%.2f (<=%d)", mean, bound);
  }

  private static void printRow(PrintWriter out, Object... cells) {
    out.printf(Locale.ROOT, "%-5s  %5s  %-6s  %7s  %-17s  %-13s  %-17s  %-18s  %s%n", cells);
  }
}
