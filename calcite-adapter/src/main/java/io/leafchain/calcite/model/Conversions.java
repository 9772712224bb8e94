package io.leafchain.calcite.model;

import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Timestamp;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Converts callers' values to the classes in which Calcite holds each SQL type. */
public final class Conversions {
  public static final int NANOS_PER_MILLI = 1_000_000;

  private static final Map<Class<?>, SqlTypeName> SQL_TYPES_BY_CLASS =
      Map.ofEntries(
          Map.entry(Boolean.class, SqlTypeName.BOOLEAN),
          Map.entry(Byte.class, SqlTypeName.TINYINT),
          Map.entry(Short.class, SqlTypeName.SMALLINT),
          Map.entry(Integer.class, SqlTypeName.INTEGER),
          Map.entry(Long.class, SqlTypeName.BIGINT),
          Map.entry(BigDecimal.class, SqlTypeName.DECIMAL),
          Map.entry(Float.class, SqlTypeName.REAL),
          Map.entry(Double.class, SqlTypeName.DOUBLE),
          Map.entry(String.class, SqlTypeName.VARCHAR),
          Map.entry(ByteString.class, SqlTypeName.VARBINARY),
          Map.entry(LocalDate.class, SqlTypeName.DATE),
          Map.entry(LocalTime.class, SqlTypeName.TIME),
          Map.entry(LocalDateTime.class, SqlTypeName.TIMESTAMP));

  private Conversions() {}

  /** Returns the SQL type whose values have the class {@code type}, or null. */
  public static @Nullable SqlTypeName findSqlType(Class<?> type) {
    return SQL_TYPES_BY_CLASS.get(type);
  }

  /**
   * Converts {@code input} to {@code type}. An excess fraction is rounded; any other loss throws.
   *
   * @param target the column or parameter, for messages
   */
  public static Object convert(Object input, SqlTypeName type, String target) {
    Object value = input instanceof java.util.Date utilDate ? toJavaTime(utilDate) : input;
    try {
      return switch (type) {
        case BOOLEAN -> toBoolean(value);
        case TINYINT -> Byte.valueOf((byte) toInteger(value, Byte.MAX_VALUE, type, target));
        case SMALLINT -> Short.valueOf((short) toInteger(value, Short.MAX_VALUE, type, target));
        case INTEGER -> Integer.valueOf((int) toInteger(value, Integer.MAX_VALUE, type, target));
        case BIGINT ->
            value instanceof Long ? value : toInteger(value, Long.MAX_VALUE, type, target);
        case DECIMAL -> toDecimal(value);
        case REAL -> toReal(value, target);
        case FLOAT, DOUBLE -> toDouble(value);
        case CHAR, VARCHAR -> toText(value);
        case BINARY, VARBINARY ->
            value instanceof byte[] b ? new ByteString(b) : (ByteString) value;
        case DATE -> toDate(value);
        case TIME -> toTime(value);
        case TIMESTAMP -> toTimestamp(value);
        default -> value;
      };
    } catch (ClassCastException | IllegalArgumentException | DateTimeException e) {
      throw createConversionException(value, type, target, e);
    } catch (ArithmeticException e) {
      throw createOutOfRangeException(value, type, target);
    }
  }

  public static UncheckedSqlException createConversionException(
      Object value, Object type, String target, @Nullable Exception cause) {
    boolean invalidDatetime =
        value instanceof String
            && type instanceof SqlTypeName name
            && SqlTypeName.DATETIME_TYPES.contains(name);
    return new UncheckedSqlException(
        invalidDatetime
            ? UncheckedSqlException.INVALID_DATETIME
            : UncheckedSqlException.INVALID_CONVERSION,
        "Cannot convert " + formatValue(value) + " to " + type + " for " + target,
        cause);
  }

  @SuppressWarnings("JavaUtilDate") // the caller chose it
  private static Object toJavaTime(Object value) {
    if (value instanceof java.sql.Date date) {
      return date.toLocalDate();
    } else if (value instanceof java.sql.Time time) {
      return new Timestamp(time.getTime()).toLocalDateTime().toLocalTime();
    }
    Timestamp timestamp =
        value instanceof Timestamp sqlTimestamp
            ? sqlTimestamp
            : new Timestamp(((java.util.Date) value).getTime());
    return timestamp.toLocalDateTime();
  }

  static UncheckedSqlException createOutOfRangeException(Object value, Object type, String target) {
    return new UncheckedSqlException(
        UncheckedSqlException.OUT_OF_RANGE,
        formatValue(value) + " is out of range for " + target + " " + type);
  }

  /** Formats {@code value} for an error message. */
  public static String formatValue(@Nullable Object value) {
    String text = value == null ? "NULL" : value.toString();
    String truncated = text.length() > 80 ? text.substring(0, 80) + "..." : text;
    return value instanceof String ? "'" + truncated + "'" : truncated;
  }

  /** Formats the stored {@code value} of {@code type} for an error message. */
  public static String formatValue(@Nullable Object value, SqlTypeName type) {
    if (value == null) {
      return "NULL";
    }
    return switch (type) {
      case DATE -> DateTimeUtils.unixDateToString((Integer) value);
      case TIME -> DateTimeUtils.unixTimeToString((Integer) value, 3);
      case TIMESTAMP -> DateTimeUtils.unixTimestampToString((Long) value, 3);
      default -> formatValue(value);
    };
  }

  private static Boolean toBoolean(Object value) {
    return value instanceof Boolean booleanValue
        ? booleanValue
        : switch (value.toString().strip().toLowerCase(Locale.ROOT)) {
          case "true", "1" -> true;
          case "false", "0" -> false;
          default -> throw new IllegalArgumentException("Not a boolean: " + formatValue(value));
        };
  }

  public static boolean isInteger(Object value) {
    return value instanceof Long
        || value instanceof Integer
        || value instanceof Short
        || value instanceof Byte;
  }

  private static long toInteger(Object value, long max, SqlTypeName type, String target) {
    if (isInteger(value)) {
      long number = ((Number) value).longValue();
      if (number <= max && number >= -max - 1) {
        return number;
      }
    } else {
      if (!isFinite(value)) {
        throw createOutOfRangeException(value, type, target);
      }
      // A large double is an integer with more digits than its string form.
      BigDecimal number =
          value instanceof Double || value instanceof Float
              ? new BigDecimal(((Number) value).doubleValue())
              : toDecimal(value);
      if (value instanceof String && number.stripTrailingZeros().scale() > 0) {
        throw new IllegalArgumentException("Not an integer: " + formatValue(value));
      }
      long rounded = round(number, ColumnType.MAX_DECIMAL_DIGITS, 0).longValueExact();
      if (rounded <= max && rounded >= -max - 1) {
        return rounded;
      }
    }
    throw createOutOfRangeException(value, type, target);
  }

  /** Whether {@code value} is neither NaN nor an infinity. */
  public static boolean isFinite(Object value) {
    return !(value instanceof Double || value instanceof Float)
        || Double.isFinite(((Number) value).doubleValue());
  }

  /**
   * Rounds half away from zero, in time independent of the exponent.
   *
   * @throws ArithmeticException if the result has more than {@code precision} digits
   */
  static BigDecimal round(BigDecimal value, int precision, int scale) {
    long integerDigits = (long) value.precision() - value.scale();
    if (value.signum() == 0 || integerDigits < -scale) {
      return BigDecimal.ZERO.setScale(scale);
    } else if (integerDigits <= precision - scale) {
      BigDecimal rounded = value.setScale(scale, RoundingMode.HALF_UP);
      if (rounded.precision() <= precision) {
        return rounded;
      }
    }
    throw new ArithmeticException("The value exceeds the precision " + precision);
  }

  public static BigDecimal toDecimal(Object value) {
    if (value instanceof BigDecimal decimal) {
      return decimal;
    } else if (value instanceof Boolean booleanValue) {
      return booleanValue ? BigDecimal.ONE : BigDecimal.ZERO;
    } else if (!(value instanceof Number || value instanceof String)) {
      throw new IllegalArgumentException("Not a number: " + formatValue(value));
    }
    return isInteger(value)
        ? BigDecimal.valueOf(((Number) value).longValue())
        : new BigDecimal(value.toString().strip());
  }

  private static Float toReal(Object value, String target) {
    double doubleValue = toDouble(value);
    if (Float.isInfinite((float) doubleValue) && !Double.isInfinite(doubleValue)) {
      throw createOutOfRangeException(value, SqlTypeName.REAL, target);
    }
    return (float) doubleValue;
  }

  private static Double toDouble(Object value) {
    double number =
        value instanceof Number input
            ? input.doubleValue()
            : value instanceof Boolean booleanValue
                ? (booleanValue ? 1 : 0)
                : Double.parseDouble((String) value);
    if (Double.isInfinite(number) && isFinite(value) && !value.toString().contains("Infinity")) {
      throw new ArithmeticException("The value overflows DOUBLE: " + formatValue(value));
    }
    return number;
  }

  private static String toText(Object value) {
    if (value instanceof BigDecimal decimal) {
      return decimal.toPlainString();
    }
    if (value instanceof LocalDate
        || value instanceof LocalTime
        || value instanceof LocalDateTime) {
      return DateTimeFormats.format(value);
    }
    return value instanceof Number
            || value instanceof Boolean
            || value instanceof Character
            || value instanceof UUID
        ? value.toString()
        : (String) value;
  }

  private static Integer toDate(Object value) {
    if (value instanceof Integer days) {
      return days;
    }
    return Math.toIntExact(toDateTime(value).toLocalDate().toEpochDay());
  }

  private static Integer toTime(Object value) {
    if (value instanceof Integer millis) {
      return millis;
    }
    LocalTime time =
        value instanceof String text
            ? DateTimeFormats.parseTime(text)
            : value instanceof LocalDateTime dateTime ? dateTime.toLocalTime() : (LocalTime) value;
    long millis = (time.toNanoOfDay() + NANOS_PER_MILLI / 2) / NANOS_PER_MILLI;
    return (int) Math.min(millis, DateTimeUtils.MILLIS_PER_DAY - 1);
  }

  private static Long toTimestamp(Object value) {
    if (value instanceof Long millis) {
      return millis;
    }
    return toDateTime(value)
        .plusNanos(NANOS_PER_MILLI / 2)
        .toInstant(ZoneOffset.UTC)
        .toEpochMilli();
  }

  private static LocalDateTime toDateTime(Object value) {
    if (value instanceof String text) {
      return DateTimeFormats.parseDateTime(text);
    }
    return value instanceof LocalDate date ? date.atStartOfDay() : (LocalDateTime) value;
  }

  /** Returns the value of {@code literal}, in the class that generated code uses. */
  public static @Nullable Object getLiteralValue(RexLiteral literal) {
    if (literal.isNull()) {
      return null;
    }
    return switch (literal.getType().getSqlTypeName()) {
      case BOOLEAN -> literal.getValueAs(Boolean.class);
      case TINYINT, SMALLINT, INTEGER, BIGINT, TIMESTAMP -> literal.getValueAs(Long.class);
      case REAL -> literal.getValueAs(Float.class);
      case FLOAT, DOUBLE -> literal.getValueAs(Double.class);
      case CHAR, VARCHAR -> literal.getValueAs(String.class);
      case DATE, TIME -> literal.getValueAs(Integer.class);
      default -> literal.getValue();
    };
  }

  /**
   * Converts a date or time {@code value} from Calcite's numeric representation to its java.time
   * class.
   */
  public static Object toJava(Object value, SqlTypeName type) {
    if (!(value instanceof Number number)) {
      return value;
    }
    long internalValue = number.longValue();
    return switch (type) {
      case DATE -> LocalDate.ofEpochDay(internalValue);
      case TIME ->
          LocalTime.ofNanoOfDay(
              Math.floorMod(internalValue, DateTimeUtils.MILLIS_PER_DAY) * NANOS_PER_MILLI);
      case TIMESTAMP ->
          LocalDateTime.ofInstant(Instant.ofEpochMilli(internalValue), ZoneOffset.UTC);
      default -> value;
    };
  }
}
