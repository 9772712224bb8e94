package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.dialect.WideTypeSystem;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.net.URL;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Clob;
import java.sql.Date;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Time;
import java.sql.Timestamp;
import java.sql.Types;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZonedDateTime;
import java.time.temporal.ChronoField;
import java.time.temporal.TemporalAccessor;
import java.util.ArrayList;
import java.util.Calendar;
import java.util.GregorianCalendar;
import java.util.List;
import java.util.Locale;
import java.util.TimeZone;
import java.util.UUID;
import org.apache.calcite.avatica.AvaticaUtils;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Converts between JDBC's classes and the internal value classes, which have no time zone. */
@SuppressWarnings("JavaUtilDate") // JDBC's own classes
final class JdbcValues {
  /** A stream length that means: read to the end of the stream. */
  static final long UNKNOWN_LENGTH = -1;

  private JdbcValues() {}

  /** Whether {@code value} is of a common class that needs no conversion. */
  static boolean needsNoConversion(@Nullable Object value) {
    return value == null
        || value instanceof String
        || Conversions.isInteger(value)
        || value instanceof Double
        || value instanceof Float
        || value instanceof Boolean;
  }

  /**
   * Converts {@code value} to a parameter class: a Boolean, a boxed number, a BigDecimal, String,
   * ByteString, LocalDate, LocalTime or LocalDateTime, a UUID, or a List of these. An instant
   * becomes the local time in {@code zone}.
   */
  static @Nullable Object toParameterValue(@Nullable Object value, TimeZone zone)
      throws SQLException {
    if (value == null
        || needsNoConversion(value)
        || value instanceof ByteString
        || value instanceof UUID
        || value instanceof LocalDate
        || value instanceof LocalTime
        || value instanceof LocalDateTime) {
      return value;
    } else if (value instanceof BigDecimal decimal) {
      return decimal.getClass() == BigDecimal.class
          ? decimal
          : new BigDecimal(decimal.unscaledValue(), decimal.scale());
    } else if (value instanceof BigInteger integer) {
      return new BigDecimal(integer);
    } else if (value instanceof byte[] bytes) {
      return new ByteString(bytes);
    } else if (value instanceof Character || value instanceof URL) {
      return value.toString();
    } else if (value instanceof java.util.Date utilDate) {
      LocalDateTime time = toLocalDateTime(utilDate, zone);
      return utilDate instanceof Date
          ? time.toLocalDate()
          : utilDate instanceof Time ? time.toLocalTime() : time;
    } else if (value instanceof Calendar calendar) {
      return toLocalDateTime(calendar.getTime(), zone);
    } else if (value instanceof Instant
        || value instanceof OffsetDateTime
        || value instanceof ZonedDateTime) {
      return LocalDateTime.ofInstant(Instant.from((TemporalAccessor) value), zone.toZoneId());
    }
    return readContent(value);
  }

  private static @Nullable Object readContent(Object value) throws SQLException {
    return switch (value) {
      case Reader reader -> readText(reader, UNKNOWN_LENGTH);
      case InputStream stream -> readBytes(stream, UNKNOWN_LENGTH);
      case Clob clob -> readText(clob.getCharacterStream(), UNKNOWN_LENGTH);
      case Blob blob -> readBytes(blob.getBinaryStream(), UNKNOWN_LENGTH);
      case Array array -> new ArrayList<>(AvaticaUtils.primitiveList(array.getArray()));
      case List<?> list -> new ArrayList<>(list);
      default -> throw createUnsupportedException("A parameter of " + value.getClass());
    };
  }

  /**
   * Converts {@code input} to {@code jdbcType}.
   *
   * @param scale the scale of a DECIMAL, or -1 to keep all digits
   */
  static @Nullable Object toTypedParameterValue(
      @Nullable Object input, int jdbcType, int scale, TimeZone zone) throws SQLException {
    Object value = toParameterValue(input, zone);
    SqlTypeName type =
        switch (jdbcType) {
          case Types.BIT -> SqlTypeName.BOOLEAN;
          case Types.CHAR,
              Types.NCHAR,
              Types.NVARCHAR,
              Types.LONGVARCHAR,
              Types.LONGNVARCHAR,
              Types.CLOB,
              Types.NCLOB ->
              SqlTypeName.VARCHAR;
          case Types.BINARY, Types.LONGVARBINARY, Types.BLOB -> SqlTypeName.VARBINARY;
          case Types.TIMESTAMP_WITH_TIMEZONE -> SqlTypeName.TIMESTAMP;
          case Types.OTHER, Types.JAVA_OBJECT, Types.NULL, Types.ARRAY -> SqlTypeName.ANY;
          default -> SqlTypeName.getNameForJdbcType(jdbcType);
        };
    if (value == null) {
      return null;
    } else if (type == null) {
      throw createUnsupportedException("JDBC type " + jdbcType);
    } else if (value instanceof Number && SqlTypeName.DATETIME_TYPES.contains(type)) {
      throw UncheckedSqlException.toSqlException(
          Conversions.createConversionException(value, type, "a parameter", null));
    } else if ((type == SqlTypeName.TIMESTAMP && value instanceof LocalDateTime)
        || (type == SqlTypeName.TIME && value instanceof LocalTime)) {
      return value;
    }
    return UncheckedSqlException.callChecked(() -> {
      Object converted = Conversions.toJava(Conversions.convert(value, type, "a parameter"), type);
      return scale >= 0 && type == SqlTypeName.DECIMAL
          ? new ColumnType(type, 2 * WideTypeSystem.MAX_DIGITS, scale)
              .coerceValue(converted, "a parameter")
          : converted;
    });
  }

  static @Nullable String readText(@Nullable Reader reader, long length) throws SQLException {
    if (reader == null) {
      return null;
    }
    StringBuilder text = new StringBuilder();
    char[] buffer = new char[8192];
    try {
      for (int readCount = 0; readCount >= 0 && text.length() != length; ) {
        readCount =
            reader.read(
                buffer,
                0,
                (int) Math.min(buffer.length, length < 0 ? buffer.length : length - text.length()));
        text.append(buffer, 0, Math.max(0, readCount));
      }
    } catch (IOException e) {
      throw createReadException(e);
    }
    requireLength(text.length(), length);
    return text.toString();
  }

  static @Nullable String readAscii(@Nullable InputStream stream, long length) throws SQLException {
    ByteString bytes = readBytes(stream, length);
    try {
      return bytes == null
          ? null
          : StandardCharsets.US_ASCII
              .newDecoder()
              .decode(ByteBuffer.wrap(bytes.getBytes()))
              .toString();
    } catch (IOException e) {
      throw new SQLDataException(
          "The stream is not ASCII", UncheckedSqlException.INVALID_CONVERSION, e);
    }
  }

  static @Nullable ByteString readBytes(@Nullable InputStream stream, long length)
      throws SQLException {
    if (stream == null) {
      return null;
    }
    try {
      byte[] bytes =
          length < 0
              ? stream.readAllBytes()
              : stream.readNBytes((int) Math.min(length, Integer.MAX_VALUE));
      requireLength(bytes.length, length);
      return new ByteString(bytes);
    } catch (IOException e) {
      throw createReadException(e);
    }
  }

  private static void requireLength(long readCount, long length) throws SQLException {
    if (readCount < length) {
      throw new SQLDataException(
          "The stream ended at length " + readCount + ", but its declared length is " + length,
          UncheckedSqlException.LENGTH_MISMATCH);
    }
  }

  private static SQLException createReadException(IOException e) {
    return new SQLException("Cannot read the stream: " + e, UncheckedSqlException.STORAGE, e);
  }

  /**
   * Returns the local time of {@code value} in {@code zone}. Before 1582 JDBC's classes use the
   * Julian calendar.
   */
  private static LocalDateTime toLocalDateTime(java.util.Date value, TimeZone zone) {
    Calendar calendar = new GregorianCalendar(zone, Locale.ROOT);
    calendar.setTimeInMillis(value.getTime());
    int year =
        calendar.get(Calendar.ERA) == GregorianCalendar.AD
            ? calendar.get(Calendar.YEAR)
            : 1 - calendar.get(Calendar.YEAR);
    return LocalDate.of(year, calendar.get(Calendar.MONTH) + 1, 1)
        .plusDays(calendar.get(Calendar.DAY_OF_MONTH) - 1L)
        .atTime(
            calendar.get(Calendar.HOUR_OF_DAY),
            calendar.get(Calendar.MINUTE),
            calendar.get(Calendar.SECOND),
            value instanceof Timestamp timestamp
                ? timestamp.getNanos()
                : calendar.get(Calendar.MILLISECOND) * Conversions.NANOS_PER_MILLI);
  }

  /** Converts the local {@code time} in {@code zone} to epoch milliseconds. */
  static long toEpochMillis(LocalDateTime time, TimeZone zone) {
    Calendar calendar = new GregorianCalendar(zone, Locale.ROOT);
    calendar.set(
        time.getYear(),
        time.getMonthValue() - 1,
        time.getDayOfMonth(),
        time.getHour(),
        time.getMinute(),
        time.getSecond());
    calendar.set(Calendar.MILLISECOND, (int) time.getLong(ChronoField.MILLI_OF_SECOND));
    return calendar.getTimeInMillis();
  }

  static SQLFeatureNotSupportedException createUnsupportedException(String feature) {
    return new SQLFeatureNotSupportedException(
        feature + " is not supported", UncheckedSqlException.UNSUPPORTED);
  }
}
