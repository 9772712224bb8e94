package io.leafchain.cli.csv;

import java.math.BigDecimal;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The two number formats: 1,234.5 and 1.234,5. */
enum DecimalSeparator {
  POINT('.', "(?:[1-9]\\d{0,2}(?:,\\d{3})+|[1-9]\\d?(?:,\\d\\d)+,\\d{3})"),
  COMMA(',', "[1-9]\\d{0,2}(?:\\.\\d{3})+");

  private static final int MAX_LENGTH = 100;

  /** Digits that are not a number: an IP address, or a telephone number with its country code. */
  private static final Pattern NON_NUMERIC_CODE =
      Pattern.compile("(?:(?:1?\\d?\\d|2[0-5]\\d)\\.){3}(?:1?\\d?\\d|2[0-5]\\d)|\\+[\\d ]{8,}");

  /** A negative amount in accounting format. Without two decimals, it could be a footnote. */
  private static final Pattern ACCOUNTING_NEGATIVE =
      Pattern.compile("\\((\\d.*[.,]\\d\\d)\\)|(\\d.*[.,]\\d\\d)-");

  private final char symbol;

  @SuppressWarnings("ImmutableEnumChecker") // A Pattern is immutable.
  private final Pattern numberPattern;

  DecimalSeparator(char symbol, String groupedRegex) {
    this.symbol = symbol;
    String spaceGroupedRegex = "[1-9]\\d{0,2}(?:[ '\u2019\u00A0\u2009\u202F]\\d{3})+";
    String integerRegex = "(?:0|[1-9]\\d*|" + groupedRegex + "|" + spaceGroupedRegex + ")";
    String fractionRegex = "[" + symbol + "]\\d+";
    numberPattern =
        Pattern.compile(
            "[-+\u2212]?(?:%s(?:%s)?|%s)(?:[eE][-+]?\\d{1,3})?"
                .formatted(integerRegex, fractionRegex, fractionRegex));
  }

  static boolean isNumber(String text) {
    return POINT.parse(text) != null || COMMA.parse(text) != null;
  }

  /** Parses {@code text}, or returns null if it is not a number or has a leading zero. */
  @Nullable BigDecimal parse(String text) {
    if (text.isEmpty() || text.length() > MAX_LENGTH || Character.isLetter(text.charAt(0))) {
      return null;
    }
    // Fast path: most numbers are unsigned and ungrouped, and a large file has hundreds of
    // millions.
    if (isUnsignedDecimal(text)) {
      return new BigDecimal(text.replace(symbol, '.'));
    }
    Matcher negative = ACCOUNTING_NEGATIVE.matcher(text);
    if (negative.matches()) {
      return parse("-" + negative.group(negative.group(1) != null ? 1 : 2));
    }
    if (!numberPattern.matcher(text).matches() || NON_NUMERIC_CODE.matcher(text).matches()) {
      return null;
    }
    StringBuilder normalized = new StringBuilder();
    for (int i = 0; i < text.length(); i++) {
      char c = text.charAt(i);
      if (c == symbol) {
        normalized.append('.');
      } else if (c == '-' || c == '\u2212') {
        normalized.append('-');
      } else if (Character.isLetterOrDigit(c)) {
        normalized.append(c);
      }
    }
    return new BigDecimal(normalized.toString());
  }

  private boolean isUnsignedDecimal(String text) {
    int separatorIndex = text.indexOf(symbol);
    for (int i = 0; i < text.length(); i++) {
      if (i != separatorIndex && (text.charAt(i) < '0' || text.charAt(i) > '9')) {
        return false;
      }
    }
    return separatorIndex != text.length() - 1
        && (text.charAt(0) != '0' || text.length() == 1 || separatorIndex == 1);
  }
}
