package io.leafchain.calcite.model;

import java.math.BigDecimal;
import java.util.Arrays;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * A column's declared type. Values have the classes that Calcite uses internally: Integer days for
 * DATE, Integer milliseconds for TIME, Long milliseconds for TIMESTAMP, ByteString for binary.
 *
 * @param precision the length or number of digits, or {@link #UNSPECIFIED}
 * @param scale the digits after the point of a DECIMAL; otherwise 0
 */
public record ColumnType(SqlTypeName name, int precision, int scale) {
  public static final int UNSPECIFIED = RelDataType.PRECISION_NOT_SPECIFIED;

  /** The maximum precision of a declared column: the limit of Calcite's default type system. */
  public static final int MAX_DECIMAL_DIGITS = 19;

  /** Calcite's limit. A longer column is exposed to it with an unspecified length. */
  public static final int MAX_LENGTH = 65_536;

  /** Calcite keeps time in milliseconds. */
  public static final int MAX_FRACTION_DIGITS = 3;

  /**
   * Returns the column type that holds every value of {@code type}, or null if there is none.
   * Strings have no declared length, since Calcite's is not guaranteed: UPPER can lengthen a
   * string.
   */
  public static @Nullable ColumnType fromRelType(RelDataType type) {
    SqlTypeName name = type.getSqlTypeName();
    return switch (name) {
      case DECIMAL ->
          new ColumnType(
              name,
              type.getPrecision() > 0 ? type.getPrecision() : MAX_DECIMAL_DIGITS,
              Math.max(0, type.getScale()));
      case CHAR, VARCHAR -> new ColumnType(SqlTypeName.VARCHAR, UNSPECIFIED, 0);
      case BINARY, VARBINARY -> new ColumnType(SqlTypeName.VARBINARY, UNSPECIFIED, 0);
      default -> isStorable(name) ? new ColumnType(name, UNSPECIFIED, 0) : null;
    };
  }

  /** Whether a column can have the type {@code name}. */
  public static boolean isStorable(SqlTypeName name) {
    return switch (name) {
      case BOOLEAN,
          TINYINT,
          SMALLINT,
          INTEGER,
          BIGINT,
          DECIMAL,
          REAL,
          FLOAT,
          DOUBLE,
          CHAR,
          VARCHAR,
          BINARY,
          VARBINARY,
          DATE,
          TIME,
          TIMESTAMP ->
          true;
      default -> false;
    };
  }

  /** The type as queries see it. */
  public RelDataType toRelType(RelDataTypeFactory types) {
    if (name == SqlTypeName.DECIMAL) {
      return types.createSqlType(name, precision, scale);
    } else if (precision == UNSPECIFIED
        && (name == SqlTypeName.TIME || name == SqlTypeName.TIMESTAMP)) {
      // Calcite's default precision is 0, to which it would truncate compared or assigned values.
      return types.createSqlType(name, MAX_FRACTION_DIGITS);
    }
    return precision == UNSPECIFIED || precision > MAX_LENGTH
        ? types.createSqlType(name)
        : types.createSqlType(name, precision);
  }

  /**
   * Coerces {@code input} to this type, as SQL's assignment does: extra decimals are rounded.
   *
   * @throws UncheckedSqlException if that would lose characters or leading digits
   */
  public Object coerceValue(Object input, String column) {
    Object value = Conversions.convert(input, name, column);
    return switch (name) {
      case DECIMAL -> coerceDecimal((BigDecimal) value, column);
      case CHAR, VARCHAR -> coerceText((String) value, column);
      case BINARY, VARBINARY -> coerceBytes((ByteString) value, column);
      case TIME ->
          Integer.valueOf(
              (int)
                  Math.min(
                      roundFraction((Integer) value),
                      DateTimeUtils.MILLIS_PER_DAY - getResolutionMillis()));
      case TIMESTAMP -> Long.valueOf(roundFraction((Long) value));
      default -> value;
    };
  }

  private BigDecimal coerceDecimal(BigDecimal value, String column) {
    try {
      return Conversions.round(value, precision, scale);
    } catch (ArithmeticException e) {
      throw Conversions.createOutOfRangeException(value, this, column);
    }
  }

  private String coerceText(String text, String column) {
    if (precision == UNSPECIFIED) {
      return text;
    }
    if (text.length() <= precision) {
      return name == SqlTypeName.CHAR ? text + " ".repeat(precision - text.length()) : text;
    }
    if (text.chars().skip(precision).anyMatch(c -> c != ' ')) {
      throw createTooLongException(text.length() + " characters", column);
    }
    return text.substring(0, precision);
  }

  private ByteString coerceBytes(ByteString bytes, String column) {
    if (precision != UNSPECIFIED && bytes.length() > precision) {
      throw createTooLongException(bytes.length() + " bytes", column);
    }
    return name == SqlTypeName.BINARY
        ? new ByteString(Arrays.copyOf(bytes.getBytes(), precision))
        : bytes;
  }

  private UncheckedSqlException createTooLongException(String length, String column) {
    return new UncheckedSqlException(
        UncheckedSqlException.VALUE_TOO_LONG,
        "A value of " + length + " is too long for " + column + " " + this);
  }

  private long roundFraction(long millis) {
    return Math.floorDiv(millis + getResolutionMillis() / 2, getResolutionMillis())
        * getResolutionMillis();
  }

  /** Returns the resolution of this time type in milliseconds. */
  private int getResolutionMillis() {
    return switch (precision) {
      case 0 -> 1000;
      case 1 -> 100;
      case 2 -> 10;
      default -> 1;
    };
  }

  @Override
  public String toString() {
    if (name == SqlTypeName.DECIMAL) {
      return "DECIMAL(" + precision + ", " + scale + ")";
    }
    return precision == UNSPECIFIED ? name.name() : name + "(" + precision + ")";
  }
}
