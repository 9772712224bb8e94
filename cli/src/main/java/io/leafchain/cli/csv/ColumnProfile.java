package io.leafchain.cli.csv;

import io.leafchain.cli.csv.FormatCandidates.Cell;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.temporal.ChronoField;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Statistics over all values of one column, for type inference. */
final class ColumnProfile {
  private static final Set<String> NULL_MARKERS =
      Set.of("na", "n/a", "#n/a", "nan", "null", "none", "\\n", "-");

  private static final int DEFAULT_PRECISION = 19;
  private static final int MAX_PRECISION = 38;
  private static final int EXACT_DOUBLE_DIGITS = 15;
  private static final int MAX_DOUBLE_DIGITS = 17;
  private static final int MAX_DOUBLE_EXPONENT = 307;

  /**
   * Profiling of a column stops once it has this number of text values and they are the majority.
   */
  private static final int TEXT_VALUE_THRESHOLD = 1000;

  enum Kind {
    NUMBER,
    DATE,
    BOOLEAN,
    TEXT
  }

  final FormatCandidates<DecimalSeparator> decimalSeparators =
      new FormatCandidates<>(DecimalSeparator.class);
  final FormatCandidates<DateOrder> dateOrders = new FormatCandidates<>(DateOrder.class);
  final Map<Kind, KindCount> kindCounts = new EnumMap<>(Kind.class);
  final CodeDetector codeDetector = new CodeDetector();
  @Nullable Cell firstNullMarker;
  boolean hasDottedDate;
  boolean hasShortYear;
  boolean hasOffset;
  boolean hasLocalTime;
  private final DigitStatistics pointDigits = new DigitStatistics();
  private final DigitStatistics commaDigits = new DigitStatistics();
  private boolean hasTime;
  private int fractionalSecondDigits;
  private long valueCount;
  private boolean isTextColumn;

  /** The number of values of one kind, and the first of them. */
  static final class KindCount {
    final Cell firstCell;
    long count;

    KindCount(Cell firstCell) {
      this.firstCell = firstCell;
    }
  }

  /** Whether {@code text} represents NULL in a column that is not text. */
  static boolean isNullMarker(String text) {
    return text.length() <= 4 && NULL_MARKERS.contains(text.toLowerCase(Locale.ROOT));
  }

  void addValue(long lineNumber, String text) {
    if (text.isEmpty() || isTextColumn) {
      return;
    }
    if (isNullMarker(text)) {
      if (firstNullMarker == null) {
        firstNullMarker = new Cell(lineNumber, text);
      }
      return;
    }
    Kind kind = classifyValue(lineNumber, text);
    KindCount kindCount = kindCounts.get(kind);
    if (kindCount == null) {
      kindCount = new KindCount(new Cell(lineNumber, text));
      kindCounts.put(kind, kindCount);
    }
    kindCount.count++;
    valueCount++;
    isTextColumn =
        kind == Kind.TEXT
            && kindCount.count >= TEXT_VALUE_THRESHOLD
            && kindCount.count * 2 > valueCount;
  }

  boolean isEmpty() {
    return valueCount == 0 && firstNullMarker == null;
  }

  /** The kind of every value, or TEXT if they differ. */
  Kind getKind() {
    return kindCounts.size() == 1 ? kindCounts.keySet().iterator().next() : Kind.TEXT;
  }

  Column createDateColumn(String name) {
    return hasTime
        ? new Column(name, Column.Type.TIMESTAMP, 0, fractionalSecondDigits)
        : new Column(name, Column.Type.DATE);
  }

  /** The first numeric type that holds every value without loss, or else VARCHAR. */
  Column createNumberColumn(String name, DecimalSeparator separator) {
    DigitStatistics digits = separator == DecimalSeparator.POINT ? pointDigits : commaDigits;
    int precision = digits.integerDigits + digits.scale;
    if (digits.scale == 0 && digits.fitsLong) {
      return new Column(name, Column.Type.BIGINT);
    }
    if (precision <= DEFAULT_PRECISION) {
      return new Column(name, Column.Type.DECIMAL, DEFAULT_PRECISION, digits.scale);
    }
    if (digits.fitsDouble && Math.max(digits.integerDigits, digits.scale) <= MAX_DOUBLE_EXPONENT) {
      return new Column(name, Column.Type.DOUBLE);
    }
    return precision <= MAX_PRECISION
        ? new Column(name, Column.Type.DECIMAL, MAX_PRECISION, digits.scale)
        : new Column(name, Column.Type.VARCHAR);
  }

  private Kind classifyValue(long lineNumber, String text) {
    if (!kindCounts.containsKey(Kind.DATE) && tryAddNumber(lineNumber, text)) {
      return Kind.NUMBER;
    }
    if (tryAddDate(lineNumber, text)) {
      return Kind.DATE;
    }
    if (DecimalSeparator.isNumber(text)) {
      return Kind.NUMBER;
    }
    return text.equalsIgnoreCase("true") || text.equalsIgnoreCase("false")
        ? Kind.BOOLEAN
        : Kind.TEXT;
  }

  private boolean tryAddNumber(long lineNumber, String text) {
    BigDecimal pointValue = DecimalSeparator.POINT.parse(text);
    boolean hasSeparator = text.indexOf('.') >= 0 || text.indexOf(',') >= 0;
    BigDecimal commaValue = hasSeparator ? DecimalSeparator.COMMA.parse(text) : pointValue;
    if (pointValue == null && commaValue == null) {
      return false;
    }
    decimalSeparators.addValue(
        lineNumber,
        text,
        separator -> separator == DecimalSeparator.POINT ? pointValue : commaValue);
    codeDetector.addNumber(lineNumber, text);
    pointDigits.addNumber(pointValue);
    commaDigits.addNumber(commaValue);
    return true;
  }

  private boolean tryAddDate(long lineNumber, String text) {
    ParsedDate date = ParsedDate.parse(text);
    if (date == null) {
      return false;
    }
    if (date.isOrderAmbiguous()) {
      dateOrders.addValue(lineNumber, text, date::resolveDateTime);
    }
    hasDottedDate |= date.isDotted() && !date.mayBeYearFirst();
    hasShortYear |= date.hasShortYear();
    hasOffset |= date.offset() != null;
    hasLocalTime |= date.offset() == null;
    if (date.time() != null) {
      hasTime = true;
      int nanos = date.time().get(ChronoField.NANO_OF_SECOND);
      fractionalSecondDigits =
          Math.max(fractionalSecondDigits, nanos % 1_000_000 == 0 ? 3 : nanos % 1000 == 0 ? 6 : 9);
    }
    return true;
  }

  private static final class DigitStatistics {
    int integerDigits;
    int scale;
    boolean fitsDouble = true;
    boolean fitsLong = true;

    void addNumber(@Nullable BigDecimal number) {
      if (number != null) {
        int integerDigitCount = number.precision() - number.scale();
        integerDigits = Math.max(integerDigits, integerDigitCount);
        scale = Math.max(scale, number.scale());
        fitsDouble = fitsDouble && isPreservedByDouble(number);
        fitsLong &=
            integerDigitCount < DEFAULT_PRECISION || number.toBigInteger().bitLength() < Long.SIZE;
      }
    }

    /**
     * A number of 16 or 17 digits is preserved only if it equals a double rounded to its precision.
     */
    private static boolean isPreservedByDouble(BigDecimal number) {
      if (number.precision() <= EXACT_DOUBLE_DIGITS || number.precision() > MAX_DOUBLE_DIGITS) {
        return number.precision() <= EXACT_DOUBLE_DIGITS;
      }
      double value = number.doubleValue();
      return Double.isFinite(value)
          && (BigDecimal.valueOf(value).compareTo(number) == 0
              || new BigDecimal(value, new MathContext(number.precision())).compareTo(number) == 0);
    }
  }
}
