package io.leafchain.cli.terminal;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;

/** Formats values as human-readable text. */
public final class Formatting {
  private static final Pattern CONTROL_CHARACTER = Pattern.compile("\\p{Cc}");

  private Formatting() {}

  /**
   * {@code text} as one line of at most {@code maxLength} characters, without control characters.
   */
  public static String truncate(String text, int maxLength) {
    String truncated = text.length() <= maxLength ? text : text.substring(0, maxLength - 3) + "...";
    return CONTROL_CHARACTER.matcher(truncated).replaceAll(" ");
  }

  /** A value from the user's data, for a message. */
  public static String quote(String value) {
    return "'" + truncate(value, 40) + "'";
  }

  public static String formatNumber(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }

  public static String formatCount(long value, String noun) {
    return formatNumber(value) + " " + noun + (value == 1 ? "" : "s");
  }

  public static String formatDuration(long nanos) {
    if (nanos < 1_000_000) {
      return String.format(Locale.ROOT, "%.1f µs", nanos / 1e3);
    }
    return nanos < 1_000_000_000
        ? String.format(Locale.ROOT, "%.1f ms", nanos / 1e6)
        : String.format(Locale.ROOT, "%.2f s", nanos / 1e9);
  }

  public static String formatSize(long bytes) {
    return bytes < 1 << 20
        ? String.format(Locale.ROOT, "%.1f KiB", bytes / 1024.0)
        : String.format(Locale.ROOT, "%,.1f MiB", bytes / 1048576.0);
  }

  public static String formatPercent(double fraction) {
    return Math.round(fraction * 100) + "%";
  }

  /** Aligns {@code rows}. {@code alignment} has an {@code l} or {@code r} for each column. */
  public static List<String> formatTable(String alignment, List<List<String>> rows) {
    int[] widths = new int[alignment.length()];
    for (List<String> row : rows) {
      for (int i = 0; i < widths.length; i++) {
        widths[i] = Math.max(widths[i], row.get(i).length());
      }
    }
    List<String> lines = new ArrayList<>();
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < widths.length; i++) {
        String cell = truncate(row.get(i), Integer.MAX_VALUE);
        String padding = " ".repeat(widths[i] - cell.length());
        line.append(alignment.charAt(i) == 'r' ? padding + cell : cell + padding).append("  ");
      }
      lines.add(line.toString().stripTrailing());
    }
    return lines;
  }
}
