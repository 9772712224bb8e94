package io.leafchain.calcite.prepare;

import io.leafchain.calcite.dialect.RuntimeFunctions;
import io.leafchain.calcite.dialect.WideTypeSystem;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.DateTimeFormats;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.time.temporal.Temporal;
import java.util.Objects;
import java.util.UUID;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * One {@code ?} of a statement. It has the type of the value that is bound to it, as a literal
 * would. At prepare time its type is inferred from its context; the plan for the inferred type is
 * valid for every value that this type represents exactly.
 *
 * @param inferredType null for a type that no column can have, such as an interval
 * @param padLength the length of the CHAR column that it is compared with, or 0
 * @param name its name in error messages
 */
record Parameter(Role role, @Nullable ColumnType inferredType, int padLength, String name) {
  /** How a statement uses a parameter. */
  enum Role {
    /** Only its value matters, and not its type. */
    COMPARED,
    /** It is a column's new value, and so is converted to the inferred type. */
    ASSIGNED,
    /** It is a LIMIT or an OFFSET. */
    LIMIT,
    /** It is only the operand of IS NULL or IS NOT NULL. */
    NULL_TESTED,
    /** It is in an expression, whose type may follow from its own. */
    COMPUTED,
    /** Like COMPUTED, but no type can be inferred. VARCHAR is assumed. */
    UNTYPED
  }

  /**
   * The type of a parameter in a plan.
   *
   * @param type null for an untyped NULL
   * @param subMillisecond whether the value is a time with a sub-millisecond fraction. The plan
   *     gets the truncated time.
   */
  record BoundType(@Nullable ColumnType type, boolean subMillisecond) {}

  /**
   * Decimal precision is rounded up to a multiple of this, so that a few plans cover all values.
   */
  private static final int DIGIT_GRANULARITY = 10;

  /** Returns this parameter for a statement that failed validation with the inferred types. */
  Parameter withoutInferredType() {
    return role == Role.NULL_TESTED
            || role == Role.LIMIT
            || (role == Role.ASSIGNED && inferredType != null)
        ? this
        : new Parameter(Role.UNTYPED, null, padLength, name);
  }

  /**
   * Coerces {@code value} to this parameter's context: a string that is compared with a number
   * becomes a number.
   */
  @Nullable Object coerceToContext(@Nullable Object value) {
    if (role == Role.LIMIT) {
      return toLimit(value);
    } else if (value == null) {
      return null;
    } else if (role == Role.NULL_TESTED) {
      return "";
    } else if (inferredType == null || role == Role.UNTYPED) {
      return value;
    }
    SqlTypeName type = inferredType.name();
    if (value instanceof Number
        && SqlTypeName.DATETIME_TYPES.contains(type)
        && role != Role.COMPUTED) {
      throw Conversions.createConversionException(value, type, name, null);
    } else if (role == Role.ASSIGNED) {
      return value;
    }
    Object coerced =
        value instanceof String text
            ? parseText(text, type)
            : value instanceof UUID && type == SqlTypeName.VARCHAR ? value.toString() : value;
    if (role == Role.COMPARED
        && (coerced instanceof Double || coerced instanceof Float)
        && SqlTypeName.EXACT_TYPES.contains(type)
        && Conversions.isFinite(coerced)) {
      // Use the decimal of its string form, which an index can seek.
      BigDecimal decimal = Conversions.toDecimal(coerced);
      return deriveDecimalType(decimal) == null ? coerced : decimal;
    }
    return coerced;
  }

  /** Calcite's limit is an int. Applications pass a larger {@code value} to request all rows. */
  private int toLimit(@Nullable Object value) {
    long rowLimit =
        value == null ? -1 : (Long) Conversions.convert(value, SqlTypeName.BIGINT, name);
    if (rowLimit < 0) {
      throw new UncheckedSqlException(
          UncheckedSqlException.OUT_OF_RANGE,
          "LIMIT and OFFSET cannot be " + Conversions.formatValue(value));
    }
    return (int) Math.min(rowLimit, Integer.MAX_VALUE);
  }

  private Object parseText(String text, SqlTypeName type) {
    try {
      return switch (type) {
        case VARCHAR -> padLength > 0 ? RuntimeFunctions.pad(text, padLength) : text;
        case TINYINT, SMALLINT, INTEGER, BIGINT ->
            text.strip().matches("[+-]?\\d{1,9}")
                ? (Object) Integer.valueOf(text.strip())
                : Conversions.toDecimal(text);
        case DECIMAL -> Conversions.toDecimal(text);
        case DATE, TIMESTAMP -> DateTimeFormats.parseDateTime(text);
        case TIME -> DateTimeFormats.parseTime(text);
        default -> Conversions.convert(text, type, name);
      };
    } catch (NumberFormatException | DateTimeException e) {
      throw Conversions.createConversionException(text, type, name, e);
    }
  }

  /**
   * Whether the plan for the inferred type returns the correct result for the coerced {@code
   * value}.
   */
  boolean matchesInferredType(@Nullable Object value) {
    if (value == null) {
      return role != Role.UNTYPED;
    } else if (role == Role.ASSIGNED || role == Role.LIMIT) {
      return true;
    } else if (inferredType == null) {
      return findSqlType(value) == null;
    }
    SqlTypeName valueType = Objects.requireNonNullElse(findSqlType(value), SqlTypeName.ANY);
    SqlTypeName type = inferredType.name();
    if (valueType == type && valueType != SqlTypeName.DECIMAL) {
      return !isSubMillisecond(value);
    } else if (role != Role.COMPARED) {
      return SqlTypeName.INT_TYPES.contains(valueType)
          && SqlTypeName.INT_TYPES.contains(type)
          && valueType.compareTo(type) < 0;
    }
    return switch (type) {
      case TINYINT -> isIntegerInRange(value, Byte.MAX_VALUE);
      case SMALLINT -> isIntegerInRange(value, Short.MAX_VALUE);
      case INTEGER -> isIntegerInRange(value, Integer.MAX_VALUE);
      case BIGINT -> isIntegerInRange(value, Long.MAX_VALUE);
      case DECIMAL ->
          SqlTypeName.EXACT_TYPES.contains(valueType)
              && fitsPrecision(
                  Conversions.toDecimal(value), inferredType.precision(), inferredType.scale());
      case FLOAT, DOUBLE -> value instanceof Number;
      case DATE ->
          value instanceof LocalDateTime time && time.toLocalTime().equals(LocalTime.MIDNIGHT);
      case TIMESTAMP -> value instanceof LocalDate;
      default -> false;
    };
  }

  private static boolean isIntegerInRange(Object value, long max) {
    boolean integral =
        Conversions.isInteger(value)
            || (value instanceof BigDecimal decimal
                && fitsPrecision(decimal, ColumnType.MAX_DECIMAL_DIGITS - 1, 0));
    return integral
        && ((Number) value).longValue() <= max
        && ((Number) value).longValue() >= -max - 1;
  }

  private static boolean fitsPrecision(BigDecimal value, int precision, int scale) {
    BigDecimal normalized = value.stripTrailingZeros();
    return normalized.scale() <= scale
        && (long) normalized.precision() - normalized.scale() <= precision - scale;
  }

  /** Returns the type with which to compile a plan for the coerced {@code value}. */
  @Nullable BoundType deriveBoundType(@Nullable Object value) {
    if (matchesInferredType(value)) {
      return inferredType == null ? null : new BoundType(inferredType, false);
    } else if (value == null) {
      return new BoundType(null, false);
    } else if (value instanceof BigDecimal decimal) {
      ColumnType type = deriveDecimalType(decimal);
      if (type == null) {
        throw new UncheckedSqlException(
            UncheckedSqlException.OUT_OF_RANGE,
            "The value of "
                + name
                + " has more than "
                + WideTypeSystem.MAX_DIGITS
                + " digits on one side of its decimal point");
      }
      return new BoundType(type, false);
    }
    SqlTypeName type = value instanceof UUID ? SqlTypeName.UUID : findSqlType(value);
    if (type == null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "A " + value.getClass().getName() + " is not supported for " + name);
    }
    return new BoundType(new ColumnType(type, ColumnType.UNSPECIFIED, 0), isSubMillisecond(value));
  }

  private @Nullable ColumnType deriveDecimalType(BigDecimal value) {
    long integerDigits = roundUpDigits(Math.max(1, (long) value.precision() - value.scale()));
    long scale =
        role == Role.COMPARED
            ? roundUpDigits(Math.max(0, value.scale()))
            : Math.max(0, value.scale());
    return Math.max(integerDigits, scale) > WideTypeSystem.MAX_DIGITS
        ? null
        : new ColumnType(SqlTypeName.DECIMAL, (int) (integerDigits + scale), (int) scale);
  }

  private static long roundUpDigits(long digits) {
    return (digits + DIGIT_GRANULARITY - 1) / DIGIT_GRANULARITY * DIGIT_GRANULARITY;
  }

  /** Converts the coerced {@code value} to the class that a plan for {@code type} expects. */
  Object convertValue(Object value, @Nullable ColumnType type) {
    if (type == null) {
      return value;
    }
    return type.coerceValue(
        role != Role.ASSIGNED && isSubMillisecond(value)
            ? ((Temporal) value).minus(getSubMillisecondNanos(value), ChronoUnit.NANOS)
            : value,
        name);
  }

  private static boolean isSubMillisecond(Object value) {
    return getSubMillisecondNanos(value) != 0;
  }

  private static int getSubMillisecondNanos(Object value) {
    int nanos =
        value instanceof LocalDateTime || value instanceof LocalTime
            ? ((Temporal) value).get(ChronoField.NANO_OF_SECOND)
            : 0;
    return nanos % Conversions.NANOS_PER_MILLI;
  }

  private static @Nullable SqlTypeName findSqlType(Object value) {
    return Conversions.findSqlType(value.getClass());
  }

  /**
   * Returns the class whose values the plan for the inferred type accepts without conversion, or
   * null.
   */
  @Nullable Class<?> getPassThroughClass() {
    if (inferredType == null || padLength > 0 || role == Role.LIMIT) {
      return null;
    }
    return switch (inferredType.name()) {
      case INTEGER -> Integer.class;
      case BIGINT -> Long.class;
      case DOUBLE -> Double.class;
      case VARCHAR -> String.class;
      default -> null;
    };
  }
}
