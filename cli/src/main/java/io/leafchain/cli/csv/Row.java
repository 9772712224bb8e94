package io.leafchain.cli.csv;

import java.util.List;

/** One record's fields, and the line of the file on which it starts. */
record Row(long line, List<String> cells) {
  /** The trimmed cell at index {@code column}, or an empty string past the end of the row. */
  String getCell(int column) {
    return column < cells.size() ? trim(cells.get(column)) : "";
  }

  int countNonEmptyCells() {
    int nonEmptyCount = 0;
    for (int i = 0; i < cells.size(); i++) {
      nonEmptyCount += getCell(i).isEmpty() ? 0 : 1;
    }
    return nonEmptyCount;
  }

  /** The number of cells up to the last one with a value. */
  int getUsedCellCount() {
    int usedCellCount = cells.size();
    while (usedCellCount > 0 && getCell(usedCellCount - 1).isEmpty()) {
      usedCellCount--;
    }
    return usedCellCount;
  }

  boolean isBlank() {
    return getUsedCellCount() == 0;
  }

  static String trim(String text) {
    int start = 0;
    int end = text.length();
    while (start < end && isPadding(text.charAt(start))) {
      start++;
    }
    while (start < end && isPadding(text.charAt(end - 1))) {
      end--;
    }
    return text.substring(start, end);
  }

  /** Fixed-width exports pad with NUL, and DOS ends a file with SUB. */
  private static boolean isPadding(char c) {
    return Character.isWhitespace(c) || Character.isSpaceChar(c) || c == 0 || c == 0x1A;
  }
}
