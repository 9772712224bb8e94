package io.leafchain.calcite.path;

import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.Field;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.range.Ranges;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.sql.SqlKind;

/**
 * Converts one comparison with a known value to key ranges of one field, with Calcite's semantics.
 */
final class ComparisonRanges {
  private static final BigDecimal MIN_LONG = BigDecimal.valueOf(Long.MIN_VALUE);
  private static final BigDecimal MAX_LONG = BigDecimal.valueOf(Long.MAX_VALUE);
  private static final BigDecimal HALF = new BigDecimal("0.5");

  /** At and above this magnitude, several longs convert to the same double. */
  private static final double EXACT_DOUBLE_LIMIT = 0x1p53;

  /** For a malformed pattern, which Calcite reports when it evaluates the first row. */
  private static final Ranges INEXACT_NOT_NULL = Ranges.of(Ranges.NOT_NULL, false);

  private ComparisonRanges() {}

  /** Returns the keys that satisfy {@code field op value}. */
  static Ranges buildComparisonRanges(
      Field field, SqlKind op, Object value, ColumnPredicate.Domain domain, KeyWriter out) {
    return switch (domain) {
      case EXACT -> buildExactRanges(field, op, value, out);
      case REAL -> buildDoubleRanges(field, op, ((Number) value).floatValue(), out);
      case DOUBLE -> buildDoubleRanges(field, op, ((Number) value).doubleValue(), out);
      case INTEGER_AS_DOUBLE ->
          buildIntegerAsDoubleRanges(field, op, ((Number) value).doubleValue(), out);
      case DATE_AS_TIMESTAMP ->
          buildExactRanges(field, op, toFractionalDays(((Number) value).longValue()), out);
    };
  }

  /** Every time of day but midnight compares with dates as noon does. */
  private static BigDecimal toFractionalDays(long millis) {
    BigDecimal day = BigDecimal.valueOf(Math.floorDiv(millis, DateTimeUtils.MILLIS_PER_DAY));
    return millis % DateTimeUtils.MILLIS_PER_DAY == 0 ? day : day.add(HALF);
  }

  private static Ranges buildExactRanges(Field field, SqlKind op, Object value, KeyWriter out) {
    return switch (field.encoding()) {
      case BYTE, SHORT, INT, LONG, SCALED ->
          field.getScale() == 0 && Conversions.isInteger(value)
              ? buildKeyRanges(
                  field, op, encodeUnscaledKey(field, ((Number) value).longValue(), out))
              : toRanges(op, buildScaledRange(field, op, Conversions.toDecimal(value), out));
      case DECIMAL ->
          buildKeyRanges(field, op, encodeKey(field, Conversions.toDecimal(value), out));
      default -> buildKeyRanges(field, op, encodeKey(field, value, out));
    };
  }

  private static byte[] encodeKey(Field field, Object value, KeyWriter out) {
    return field.writeValue(value, out.reset()).toArray();
  }

  /**
   * Encodes an integer, or a decimal's unscaled value. It may be outside the range of the field's
   * type.
   */
  private static byte[] encodeUnscaledKey(Field field, long unscaledValue, KeyWriter out) {
    return out.reset().descending(field.descending()).putLong(unscaledValue).toArray();
  }

  private static Ranges buildKeyRanges(Field field, SqlKind op, byte[] key) {
    return op == SqlKind.EQUALS
        ? Ranges.ofPoint(key)
        : Ranges.of(buildComparisonRange(field, op, key), true);
  }

  private static Ranges toRanges(SqlKind op, KeyRange range) {
    return op == SqlKind.EQUALS && !range.isEmpty()
        ? Ranges.ofPoint(range.low())
        : Ranges.of(range, true);
  }

  private static KeyRange buildComparisonRange(Field field, SqlKind op, byte[] key) {
    KeyRange notNullRange = Ranges.NOT_NULL;
    return switch (field.descending() ? op.reverse() : op) {
      case EQUALS -> KeyRange.prefix(key);
      case LESS_THAN -> KeyRange.of(notNullRange.low(), key);
      case LESS_THAN_OR_EQUAL -> KeyRange.of(notNullRange.low(), KeyRange.getPrefixSuccessor(key));
      case GREATER_THAN -> KeyRange.of(KeyRange.getPrefixSuccessor(key), notNullRange.high());
      case GREATER_THAN_OR_EQUAL -> KeyRange.of(key, notNullRange.high());
      default -> throw new IllegalArgumentException("Not a comparison: " + op);
    };
  }

  private static boolean isUpperBound(SqlKind op) {
    return op == SqlKind.LESS_THAN || op == SqlKind.LESS_THAN_OR_EQUAL;
  }

  /**
   * {@code value} may lie between two representable values of {@code field}, or outside its range.
   */
  private static KeyRange buildScaledRange(
      Field field, SqlKind op, BigDecimal value, KeyWriter out) {
    BigDecimal unscaledValue = value.scaleByPowerOfTen(field.getScale());
    if (unscaledValue.compareTo(MIN_LONG) < 0 || unscaledValue.compareTo(MAX_LONG) > 0) {
      return buildOutOfDomainRange(op, unscaledValue.signum() > 0);
    }
    BigDecimal floor = unscaledValue.setScale(0, RoundingMode.FLOOR);
    byte[] key = encodeUnscaledKey(field, floor.longValue(), out);
    if (floor.compareTo(unscaledValue) == 0) {
      return buildComparisonRange(field, op, key);
    } else if (op == SqlKind.EQUALS) {
      return KeyRange.EMPTY;
    }
    return buildComparisonRange(
        field, isUpperBound(op) ? SqlKind.LESS_THAN_OR_EQUAL : SqlKind.GREATER_THAN, key);
  }

  private static KeyRange buildOutOfDomainRange(SqlKind op, boolean aboveMax) {
    return op != SqlKind.EQUALS && isUpperBound(op) == aboveMax ? Ranges.NOT_NULL : KeyRange.EMPTY;
  }

  /** An integer field that Calcite compares as doubles. */
  private static Ranges buildIntegerAsDoubleRanges(
      Field field, SqlKind op, double value, KeyWriter out) {
    if (Double.isNaN(value)) {
      return Ranges.NONE;
    } else if (Double.isInfinite(value)) {
      return Ranges.of(buildOutOfDomainRange(op, value > 0), true);
    }
    BigDecimal exact = new BigDecimal(value);
    if (field.encoding() != Field.Encoding.LONG || Math.abs(value) < EXACT_DOUBLE_LIMIT) {
      Ranges ranges = toRanges(op, buildScaledRange(field, op, exact, out));
      return op == SqlKind.EQUALS && value == 0 ? ranges.asInexact() : ranges;
    }
    BigDecimal ulp = new BigDecimal(Math.ulp(value));
    KeyRange lowerRange = buildScaledRange(field, SqlKind.GREATER_THAN, exact.subtract(ulp), out);
    KeyRange upperRange = buildScaledRange(field, SqlKind.LESS_THAN, exact.add(ulp), out);
    return Ranges.of(
        op == SqlKind.EQUALS
            ? lowerRange.intersect(upperRange)
            : isUpperBound(op) ? upperRange : lowerRange,
        false);
  }

  /**
   * Keys order -0.0 below 0.0 and NaN above all numbers. Calcite's inequalities treat the zeros as
   * equal and are false for NaN. Its equality of those values varies with nullability, so those
   * ranges need a recheck.
   */
  private static Ranges buildDoubleRanges(Field field, SqlKind op, double value, KeyWriter out) {
    if (op == SqlKind.EQUALS) {
      Ranges point = buildPointRange(field, value, out);
      if (value == 0) {
        return Ranges.union(List.of(point, buildPointRange(field, -value, out))).asInexact();
      }
      return Double.isNaN(value) ? point.asInexact() : point;
    } else if (Double.isNaN(value)) {
      return Ranges.NONE;
    }
    boolean belowZeros = op == SqlKind.LESS_THAN || op == SqlKind.GREATER_THAN_OR_EQUAL;
    double bound = value != 0 ? value : belowZeros ? -0.0 : 0.0;
    KeyRange nonNanRange =
        buildComparisonRange(field, SqlKind.LESS_THAN, encodeKey(field, Double.NaN, out));
    return Ranges.of(
        buildComparisonRange(field, op, encodeKey(field, bound, out)).intersect(nonNanRange), true);
  }

  private static Ranges buildPointRange(Field field, double value, KeyWriter out) {
    return Ranges.ofPoint(encodeKey(field, value, out));
  }

  /**
   * Returns the keys that start with the literal prefix of {@code pattern}. Calcite uses NUL for
   * "no escape character".
   */
  static Ranges buildLikeRanges(Field field, String pattern, String escape, KeyWriter out) {
    if (escape.length() != 1) {
      return INEXACT_NOT_NULL;
    }
    char escapeChar = escape.charAt(0);
    StringBuilder prefix = new StringBuilder(pattern.length());
    int offset = 0;
    for (; offset < pattern.length(); offset++) {
      char c = pattern.charAt(offset);
      if (c == escapeChar) {
        if (++offset == pattern.length()
            || ("%_" + escapeChar).indexOf(pattern.charAt(offset)) < 0) {
          return INEXACT_NOT_NULL;
        }
      } else if (c == '%' || c == '_') {
        break;
      }
      prefix.append(pattern.charAt(offset));
    }
    if (offset == pattern.length()) {
      return Ranges.ofPoint(encodeKey(field, prefix.toString(), out));
    }
    boolean exact = escapeChar != '%';
    for (int i = offset; i < pattern.length(); i++) {
      exact &= pattern.charAt(i) == '%';
    }
    if (prefix.isEmpty()) {
      return Ranges.of(Ranges.NOT_NULL, exact);
    }
    // A pattern matches whole characters, so half of a surrogate pair is not a prefix of it.
    exact &= !Character.isHighSurrogate(prefix.charAt(prefix.length() - 1));
    out.reset().descending(field.descending()).putTextPrefix(prefix.toString());
    return Ranges.of(KeyRange.prefix(out.toArray()), exact);
  }
}
