package io.leafchain.cli.csv;

import io.leafchain.cli.csv.FormatCandidates.Cell;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether a column of valid numbers could instead hold codes, whose representation a
 * numeric type would lose.
 */
final class CodeDetector {
  /** Integers that are also part numbers and telephone numbers: 1E5, +4930, 612 345 678. */
  private static final Pattern INTEGER_CODE =
      Pattern.compile("\\d+[eE]\\d+|\\+\\d[\\d ]*|\\d+ [\\d ]+");

  private @Nullable Cell firstIntegerCode;
  private @Nullable Cell firstTrailingZero;
  private boolean hasOneDecimal;
  private boolean hasNonInteger;
  private boolean hasNonVersion;

  /** Records a value that is a valid number. */
  void addNumber(long line, String text) {
    int pointIndex = text.indexOf('.');
    if (isDigits(text, 0, text.length())) {
      return;
    }
    if (pointIndex > 0
        && isDigits(text, 0, pointIndex)
        && isDigits(text, pointIndex + 1, text.length())) {
      int decimalCount = text.length() - pointIndex - 1;
      hasNonInteger = true;
      hasOneDecimal |= decimalCount == 1;
      if (firstTrailingZero == null && decimalCount == 2 && text.endsWith("0")) {
        firstTrailingZero = new Cell(line, text);
      }
      return;
    }
    hasNonVersion = true;
    if (!INTEGER_CODE.matcher(text).matches()) {
      hasNonInteger = true;
    } else if (firstIntegerCode == null) {
      firstIntegerCode = new Cell(line, text);
    }
  }

  /**
   * A value that may be a code, or null. A fraction or a minus sign elsewhere in the column rules
   * out an integer code. Versions such as 3.10 and 3.9 are possible if every value has that form.
   */
  @Nullable Cell findPossibleCode() {
    if (!hasNonInteger) {
      return firstIntegerCode;
    }
    return hasOneDecimal && !hasNonVersion ? firstTrailingZero : null;
  }

  private static boolean isDigits(String text, int start, int end) {
    for (int i = start; i < end; i++) {
      if (text.charAt(i) < '0' || text.charAt(i) > '9') {
        return false;
      }
    }
    return true;
  }
}
