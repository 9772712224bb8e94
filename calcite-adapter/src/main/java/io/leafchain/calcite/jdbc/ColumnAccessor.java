package io.leafchain.calcite.jdbc;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.DateTimeFormats;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringReader;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Date;
import java.sql.NClob;
import java.sql.Ref;
import java.sql.SQLException;
import java.sql.SQLXML;
import java.sql.Struct;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.util.Calendar;
import java.util.Map;
import java.util.UUID;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.avatica.util.Cursor;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.sql.type.SqlTypeName;
import org.joou.UByte;
import org.joou.UInteger;
import org.joou.ULong;
import org.joou.UShort;
import org.jspecify.annotations.Nullable;

/**
 * All ResultSet getters for a column of a storable type. A value is converted as in an assignment,
 * so one that is out of range is rejected. Avatica's getters overflow silently.
 */
final class ColumnAccessor implements Cursor.Accessor {
  /** Supplies the column's value in the current row. */
  interface ValueSupplier {
    @Nullable Object get() throws SQLException;
  }

  private final ValueSupplier source;
  private final ColumnMetaData column;
  private final SqlTypeName type;
  private final Calendar localCalendar;

  ColumnAccessor(
      ValueSupplier source, ColumnMetaData column, SqlTypeName type, Calendar localCalendar) {
    this.source = source;
    this.column = column;
    this.type = type;
    this.localCalendar = localCalendar;
  }

  /** The value, with a date or time in its java.time class. */
  private @Nullable Object getJavaValue() throws SQLException {
    Object value = source.get();
    return value == null ? null : Conversions.toJava(value, type);
  }

  private Object convert(Object value, SqlTypeName targetType) throws SQLException {
    if (value instanceof Number number && targetType == SqlTypeName.BOOLEAN) {
      return number.doubleValue() != 0;
    } else if (value instanceof Number && SqlTypeName.DATETIME_TYPES.contains(targetType)) {
      throw createConversionException(value, targetType);
    }
    try {
      return Conversions.convert(value, targetType, column.label);
    } catch (UncheckedSqlException e) {
      throw UncheckedSqlException.toSqlException(e);
    }
  }

  private @Nullable Object getValueAs(SqlTypeName targetType) throws SQLException {
    Object value = getJavaValue();
    return value == null ? null : convert(value, targetType);
  }

  private Number getNumber(SqlTypeName targetType) throws SQLException {
    Object value = source.get();
    if (value == null) {
      return 0;
    }
    boolean needsNoConversion =
        targetType == type || (targetType == SqlTypeName.BIGINT && type == SqlTypeName.INTEGER);
    return (Number)
        (needsNoConversion ? value : convert(Conversions.toJava(value, type), targetType));
  }

  private @Nullable Object getJavaValueAs(SqlTypeName targetType) throws SQLException {
    Object value = getJavaValue();
    if (value instanceof LocalTime time && targetType == SqlTypeName.TIMESTAMP) {
      return time.atDate(LocalDate.EPOCH);
    }
    return value == null ? null : Conversions.toJava(convert(value, targetType), targetType);
  }

  private long toEpochMillis(LocalDateTime time, @Nullable Calendar calendar) {
    return JdbcValues.toEpochMillis(
        time, (calendar == null ? localCalendar : calendar).getTimeZone());
  }

  private SQLException createConversionException(Object value, Object targetType) {
    return UncheckedSqlException.toSqlException(
        Conversions.createConversionException(value, targetType, column.label, null));
  }

  private SQLException createUnsupportedException(String targetTypeName) {
    return JdbcValues.createUnsupportedException(
        "Reading " + column.label + " as " + targetTypeName);
  }

  @Override
  public boolean wasNull() throws SQLException {
    return source.get() == null;
  }

  @Override
  public @Nullable String getString() throws SQLException {
    Object value = getJavaValue();
    if (value == null || value instanceof String) {
      return (String) value;
    } else if (value instanceof LocalTime || value instanceof LocalDateTime) {
      // Pad the fraction to the precision of the type.
      String text = DateTimeFormats.format(value);
      int decimalPointIndex = text.indexOf('.');
      return decimalPointIndex < 0
          ? text
          : text
              + "0".repeat(Math.max(0, decimalPointIndex + 1 + column.precision - text.length()));
    }
    return value instanceof BigDecimal decimal
        ? decimal.toPlainString()
        : value instanceof byte[] bytes ? new ByteString(bytes).toString() : value.toString();
  }

  @Override
  public @Nullable Object getObject() throws SQLException {
    return switch (type) {
      case DATE -> getDate(null);
      case TIME -> getTime(null);
      case TIMESTAMP -> getTimestamp(null);
      case BINARY, VARBINARY -> getBytes();
      case TINYINT, SMALLINT -> getValueAs(SqlTypeName.INTEGER);
      default -> getValueAs(type);
    };
  }

  @Override
  @SuppressWarnings("unchecked") // int.class cannot cast an Integer, although its T is Integer
  public <T> @Nullable T getObject(Class<T> targetClass) throws SQLException {
    return (T) (wasNull() ? null : getObjectAs(Primitive.box(targetClass)));
  }

  private @Nullable Object getObjectAs(Class<?> targetClass) throws SQLException {
    SqlTypeName sqlType = Conversions.findSqlType(targetClass);
    if (targetClass == String.class) {
      return getString();
    } else if (sqlType != null && sqlType != SqlTypeName.VARBINARY) {
      return getJavaValueAs(sqlType);
    } else if (targetClass == byte[].class) {
      return getBytes();
    } else if (targetClass == BigInteger.class) {
      return requireNonNull(getBigDecimal(0)).toBigInteger();
    } else if (targetClass == Date.class) {
      return getDate(null);
    } else if (targetClass == Time.class) {
      return getTime(null);
    } else if (targetClass == Timestamp.class || targetClass == java.util.Date.class) {
      return getTimestamp(null);
    } else if (targetClass == Instant.class
        || targetClass == OffsetDateTime.class
        || targetClass == ZonedDateTime.class) {
      ZonedDateTime time =
          ((LocalDateTime) requireNonNull(getJavaValueAs(SqlTypeName.TIMESTAMP)))
              .atZone(localCalendar.getTimeZone().toZoneId());
      return targetClass == Instant.class
          ? time.toInstant()
          : targetClass == OffsetDateTime.class ? time.toOffsetDateTime() : time;
    } else if (targetClass == UUID.class) {
      return parseUuid(requireNonNull(getString()));
    } else if (targetClass == Reader.class) {
      return getCharacterStream();
    } else if (targetClass == InputStream.class) {
      return getBinaryStream();
    }
    Object value = getObject();
    if (!targetClass.isInstance(value)) {
      throw createUnsupportedException(targetClass.getName());
    }
    return value;
  }

  private UUID parseUuid(String text) throws SQLException {
    try {
      return UUID.fromString(text);
    } catch (IllegalArgumentException e) {
      throw createConversionException(text, "UUID");
    }
  }

  @Override
  public boolean getBoolean() throws SQLException {
    return Boolean.TRUE.equals(getValueAs(SqlTypeName.BOOLEAN));
  }

  @Override
  public byte getByte() throws SQLException {
    return getNumber(SqlTypeName.TINYINT).byteValue();
  }

  @Override
  public short getShort() throws SQLException {
    return getNumber(SqlTypeName.SMALLINT).shortValue();
  }

  @Override
  public int getInt() throws SQLException {
    return getNumber(SqlTypeName.INTEGER).intValue();
  }

  @Override
  public long getLong() throws SQLException {
    return getNumber(SqlTypeName.BIGINT).longValue();
  }

  @Override
  public float getFloat() throws SQLException {
    return getNumber(SqlTypeName.REAL).floatValue();
  }

  @Override
  public double getDouble() throws SQLException {
    return getNumber(SqlTypeName.DOUBLE).doubleValue();
  }

  @Override
  public @Nullable BigDecimal getBigDecimal() throws SQLException {
    return (BigDecimal) getValueAs(SqlTypeName.DECIMAL);
  }

  @Override
  public @Nullable BigDecimal getBigDecimal(int scale) throws SQLException {
    BigDecimal value = getBigDecimal();
    return value == null ? null : value.setScale(scale, RoundingMode.HALF_UP);
  }

  @Override
  public byte @Nullable [] getBytes() throws SQLException {
    Object value = getJavaValue();
    if (value instanceof String text) {
      return text.getBytes(StandardCharsets.UTF_8);
    }
    return value == null ? null : ((ByteString) convert(value, SqlTypeName.VARBINARY)).getBytes();
  }

  @Override
  public @Nullable String getNString() throws SQLException {
    return getString();
  }

  @Override
  public @Nullable Reader getCharacterStream() throws SQLException {
    String text = getString();
    return text == null ? null : new StringReader(text);
  }

  @Override
  public @Nullable Reader getNCharacterStream() throws SQLException {
    return getCharacterStream();
  }

  @Override
  public @Nullable InputStream getBinaryStream() throws SQLException {
    byte[] bytes = getBytes();
    return bytes == null ? null : new ByteArrayInputStream(bytes);
  }

  @Override
  public @Nullable InputStream getAsciiStream() throws SQLException {
    String text = getString();
    if (text != null && !StandardCharsets.US_ASCII.newEncoder().canEncode(text)) {
      throw createConversionException(text, "ASCII");
    }
    return text == null ? null : new ByteArrayInputStream(text.getBytes(StandardCharsets.US_ASCII));
  }

  @Override
  public @Nullable Date getDate(@Nullable Calendar calendar) throws SQLException {
    LocalDate date = (LocalDate) getJavaValueAs(SqlTypeName.DATE);
    return date == null ? null : new Date(toEpochMillis(date.atStartOfDay(), calendar));
  }

  @Override
  public @Nullable Time getTime(@Nullable Calendar calendar) throws SQLException {
    LocalTime time = (LocalTime) getJavaValueAs(SqlTypeName.TIME);
    return time == null ? null : new Time(toEpochMillis(time.atDate(LocalDate.EPOCH), calendar));
  }

  @Override
  public @Nullable Timestamp getTimestamp(@Nullable Calendar calendar) throws SQLException {
    LocalDateTime time = (LocalDateTime) getJavaValueAs(SqlTypeName.TIMESTAMP);
    return time == null ? null : new Timestamp(toEpochMillis(time, calendar));
  }

  @Override
  public @Nullable Object getObject(Map<String, Class<?>> types) throws SQLException {
    return getObject();
  }

  @Override
  public UByte getUByte() throws SQLException {
    throw createUnsupportedException("UByte");
  }

  @Override
  public UShort getUShort() throws SQLException {
    throw createUnsupportedException("UShort");
  }

  @Override
  public UInteger getUInt() throws SQLException {
    throw createUnsupportedException("UInt");
  }

  @Override
  public ULong getULong() throws SQLException {
    throw createUnsupportedException("ULong");
  }

  @Override
  public InputStream getUnicodeStream() throws SQLException {
    throw createUnsupportedException("UnicodeStream");
  }

  @Override
  public Ref getRef() throws SQLException {
    throw createUnsupportedException("Ref");
  }

  @Override
  public Blob getBlob() throws SQLException {
    throw createUnsupportedException("Blob");
  }

  @Override
  public Clob getClob() throws SQLException {
    throw createUnsupportedException("Clob");
  }

  @Override
  public NClob getNClob() throws SQLException {
    throw createUnsupportedException("NClob");
  }

  @Override
  public Array getArray() throws SQLException {
    throw createUnsupportedException("Array");
  }

  @Override
  public Struct getStruct() throws SQLException {
    throw createUnsupportedException("Struct");
  }

  @Override
  public URL getURL() throws SQLException {
    throw createUnsupportedException("URL");
  }

  @Override
  public SQLXML getSQLXML() throws SQLException {
    throw createUnsupportedException("SQLXML");
  }
}
