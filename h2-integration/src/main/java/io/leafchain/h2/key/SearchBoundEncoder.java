package io.leafchain.h2.key;

import io.leafchain.core.key.KeyWriter;
import java.math.BigDecimal;
import java.math.RoundingMode;
import org.h2.engine.SessionLocal;
import org.h2.message.DbException;
import org.h2.util.DateTimeUtils;
import org.h2.value.DataType;
import org.h2.value.Value;
import org.h2.value.ValueBigint;
import org.h2.value.ValueDate;
import org.h2.value.ValueDecfloat;
import org.h2.value.ValueDouble;
import org.h2.value.ValueEnum;
import org.h2.value.ValueNull;
import org.h2.value.ValueNumeric;
import org.h2.value.ValueTimestamp;
import org.h2.value.ValueTimestampTimeZone;
import org.jspecify.annotations.Nullable;

/**
 * Encodes one column of a search bound. H2 passes values of any type, and compares them with the
 * column in the higher of the two types. It also rechecks every row, so an inexact bound is widened
 * or omitted, never narrowed.
 *
 * <p>This avoids a bug of H2's native indexes, which lose local times in a daylight-saving gap when
 * the bound has another type. It is applied on every supported H2 (2.3.232 to 2.6.260).
 */
final class SearchBoundEncoder {
  private static final BigDecimal LONG_MIN = BigDecimal.valueOf(Long.MIN_VALUE);
  private static final BigDecimal LONG_MAX = BigDecimal.valueOf(Long.MAX_VALUE);
  private static final int SECONDS_PER_HALF_DAY = 12 * 60 * 60;

  private SearchBoundEncoder() {}

  /** Whether the encoding of {@code value} is exact as both a lower and an upper bound. */
  static boolean isExact(KeyColumn column, Value value) {
    return value instanceof ValueNull
        || (value.getValueType() == column.type && column.type != Value.ENUM);
  }

  /** Whether H2 compares {@code value} with {@code column} in an order other than the key order. */
  static boolean isNonSargable(SessionLocal session, KeyColumn column, @Nullable Value value) {
    if (value == null || isExact(column, value)) {
      return false;
    } else if (DataType.isStringType(column.type)) {
      return !DataType.isStringType(value.getValueType());
    }
    try {
      return convertBound(session, column, value, false) == null;
    } catch (DbException e) {
      return false;
    }
  }

  /** Whether the key range for {@code value} can include keys of other values. */
  static boolean needsRecheck(SessionLocal session, KeyColumn column, @Nullable Value value) {
    if (value == null || isExact(column, value)) {
      return false;
    }
    int type = value.getValueType();
    return DataType.isStringType(column.type)
        ? type != Value.VARCHAR
        : type == Value.TIMESTAMP_TZ || isNonSargable(session, column, value);
  }

  /**
   * Appends a field, a prefix of one, or nothing to {@code key}. Returns true for a complete field,
   * which the next column's field can follow.
   *
   * @param isEquality whether {@code value} is also the opposite bound
   */
  static boolean writeBound(
      KeyWriter key,
      SessionLocal session,
      KeyColumn column,
      Value value,
      boolean upper,
      boolean isEquality) {
    if (!(value instanceof ValueNull) && DataType.isStringType(column.type)) {
      return writeText(key.descending(column.descending), column, value, upper, isEquality);
    }
    Value bound = value;
    if (!isExact(column, value)) {
      try {
        bound = convertBound(session, column, value, upper);
      } catch (DbException e) {
        return false; // H2 reports it when it compares the first row
      }
    }
    if (bound != null) {
      column.writeValue(key, bound);
    }
    return bound != null;
  }

  private static boolean writeText(
      KeyWriter key, KeyColumn column, Value value, boolean upper, boolean isEquality) {
    int type = value.getValueType();
    if (type != Value.VARCHAR && type != column.type) {
      if (type == Value.CHAR && Collation.CODE_UNIT_ORDER.equals(column.collation)) {
        return writeUnpadded(key, KeyColumn.stripPadding(value.getString()), upper);
      }
      return false; // compared in another order, such as numerically or with other case sensitivity
    }
    String text = value.getString();
    // A LIKE prefix can end in a space, which must sort after the smaller values.
    if (column.type == Value.CHAR
        && (isEquality || !upper || !Collation.CODE_UNIT_ORDER.equals(column.collation))) {
      text = KeyColumn.stripPadding(text);
    }
    boolean isPrefixBound = text.endsWith(Collation.PREFIX_BOUND_SUFFIX);
    if (!isEquality
        && (!upper || isPrefixBound)
        && column.collation instanceof LinguisticCollation collation) {
      collation.writePrefix(key, upper ? text.substring(0, text.length() - 1) : text);
      return false;
    }
    column.collation.writeText(key, text);
    return true;
  }

  /** Compared with a CHAR, a VARCHAR column also ignores its trailing spaces. */
  private static boolean writeUnpadded(KeyWriter key, String text, boolean upper) {
    int end = 0;
    while (end < text.length() && (!upper || text.charAt(end) >= ' ')) {
      end++;
    }
    key.putTextPrefix(KeyColumn.stripPadding(text.substring(0, end)));
    return false;
  }

  /**
   * Returns a value that {@link KeyColumn#writeValue} accepts and that is no tighter a bound, or
   * null.
   */
  private static @Nullable Value convertBound(
      SessionLocal session, KeyColumn column, Value value, boolean upper) {
    int type = value.getValueType();
    if (DataType.isNumericType(column.type)) {
      boolean numeric = DataType.isNumericType(type) || DataType.isStringType(type);
      return numeric ? convertNumber(session, column.type, value, upper) : null;
    } else if (column.type == Value.ENUM) {
      boolean sameOrder =
          value instanceof ValueEnum other
              ? other.getEnumerators().equals(column.column.getType().getExtTypeInfo())
              : DataType.isStringType(type);
      return sameOrder ? value.convertTo(column.column.getType(), session) : null;
    } else if (column.type == Value.DATE || column.type == Value.TIMESTAMP) {
      Value local =
          value instanceof ValueTimestampTimeZone instant
              ? toLocalTimestamp(session, instant, upper)
              : value;
      if (local instanceof ValueTimestamp time) {
        return column.type == Value.DATE ? roundToDate(time, upper) : time;
      }
    }
    if (DataType.isBinaryStringType(column.type)
        && (type == Value.BINARY || type == Value.VARBINARY)) {
      return value;
    } else if (Value.getHigherOrder(column.type, type) == column.type) {
      return value.convertTo(column.type, session);
    } else if (DataType.isIntervalType(column.type) && DataType.isIntervalType(type)) {
      Value converted = value.convertTo(column.type, session);
      return session.areEqual(converted, value) ? converted : null;
    }
    return null;
  }

  private static @Nullable Value convertNumber(
      SessionLocal session, int type, Value value, boolean upper) {
    int valueType = value.getValueType();
    boolean integral = type >= Value.TINYINT && type <= Value.BIGINT;
    if (integral && valueType >= Value.TINYINT && valueType <= Value.BIGINT) {
      return value;
    } else if (isFloating(type) && isFloating(valueType)) {
      return ValueDouble.get(value.getDouble());
    }
    ValueDecfloat decimal = (ValueDecfloat) value.convertTo(Value.DECFLOAT, session);
    if (type == Value.DECFLOAT) {
      return decimal;
    }
    // H2 compares a floating-point value either exactly or by its decimal string. One ulp covers
    // both.
    if (type == Value.REAL || valueType == Value.REAL) {
      float approximation = decimal.getFloat();
      decimal = toExactDecfloat(upper ? Math.nextUp(approximation) : Math.nextDown(approximation));
    } else if (type == Value.DOUBLE || valueType == Value.DOUBLE) {
      double approximation = decimal.getDouble();
      decimal = toExactDecfloat(upper ? Math.nextUp(approximation) : Math.nextDown(approximation));
    }
    if (isFloating(type)) {
      return ValueDouble.get(decimal.getDouble());
    } else if (!decimal.isFinite()) { // NaN sorts after every number
      return integral
          ? ValueBigint.get(decimal.getDouble() < 0 ? Long.MIN_VALUE : Long.MAX_VALUE)
          : null;
    }
    return integral
        ? roundToInteger(decimal.getBigDecimal(), upper)
        : ValueNumeric.get(decimal.getBigDecimal());
  }

  private static boolean isFloating(int type) {
    return type == Value.REAL || type == Value.DOUBLE;
  }

  private static ValueDecfloat toExactDecfloat(double value) {
    if (Double.isFinite(value)) {
      return ValueDecfloat.get(new BigDecimal(value));
    }
    return Double.isNaN(value)
        ? ValueDecfloat.NAN
        : value < 0 ? ValueDecfloat.NEGATIVE_INFINITY : ValueDecfloat.POSITIVE_INFINITY;
  }

  /** Rounds inwards, which excludes no integer. Extreme exponents are clamped before rounding. */
  private static Value roundToInteger(BigDecimal value, boolean upper) {
    BigDecimal clamped =
        value.abs().compareTo(BigDecimal.ONE) < 0
            ? BigDecimal.valueOf(value.signum(), 1)
            : value.max(LONG_MIN).min(LONG_MAX);
    return ValueBigint.get(
        clamped.setScale(0, upper ? RoundingMode.FLOOR : RoundingMode.CEILING).longValue());
  }

  /** Rounds inwards, which excludes no date. */
  private static Value roundToDate(ValueTimestamp time, boolean upper) {
    long date = time.getDateValue();
    boolean roundsUp = !upper && time.getTimeNanos() > 0 && date < DateTimeUtils.MAX_DATE_VALUE;
    return ValueDate.fromDateValue(roundsUp ? DateTimeUtils.incrementDateValue(date) : date);
  }

  /** Local times are not monotonic around an offset transition, so this uses the widest offset. */
  private static Value toLocalTimestamp(
      SessionLocal session, ValueTimestampTimeZone instant, boolean upper) {
    long seconds = KeyColumn.getEpochSeconds(instant);
    int extremeOffset = session.currentTimeZone().getTimeZoneOffsetUTC(seconds);
    for (long step = -4; step <= 4; step++) {
      int offset =
          session.currentTimeZone().getTimeZoneOffsetUTC(seconds + step * SECONDS_PER_HALF_DAY);
      extremeOffset = upper ? Math.max(extremeOffset, offset) : Math.min(extremeOffset, offset);
    }
    return ValueTimestamp.fromDateValueAndNanos(
        DateTimeUtils.dateValueFromLocalSeconds(seconds + extremeOffset),
        DateTimeUtils.nanosFromLocalSeconds(seconds + extremeOffset)
            + instant.getTimeNanos() % DateTimeUtils.NANOS_PER_SECOND);
  }
}
