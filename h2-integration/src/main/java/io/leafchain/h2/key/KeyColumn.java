package io.leafchain.h2.key;

import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import org.h2.api.IntervalQualifier;
import org.h2.engine.Database;
import org.h2.result.SortOrder;
import org.h2.table.Column;
import org.h2.table.IndexColumn;
import org.h2.table.Table;
import org.h2.util.DateTimeUtils;
import org.h2.value.DataType;
import org.h2.value.ExtTypeInfoEnum;
import org.h2.value.Value;
import org.h2.value.ValueBigint;
import org.h2.value.ValueBinary;
import org.h2.value.ValueBoolean;
import org.h2.value.ValueDate;
import org.h2.value.ValueDecfloat;
import org.h2.value.ValueDouble;
import org.h2.value.ValueInteger;
import org.h2.value.ValueInterval;
import org.h2.value.ValueNull;
import org.h2.value.ValueReal;
import org.h2.value.ValueSmallint;
import org.h2.value.ValueTime;
import org.h2.value.ValueTimeTimeZone;
import org.h2.value.ValueTimestamp;
import org.h2.value.ValueTimestampTimeZone;
import org.h2.value.ValueTinyint;
import org.h2.value.ValueUuid;
import org.h2.value.ValueVarbinary;
import org.h2.value.ValueVarchar;
import org.jspecify.annotations.Nullable;

/** One column of an index: encodes its values as key fields in H2's order, and decodes them. */
public final class KeyColumn {
  // A DECFLOAT starts with its class, in this order.
  private static final int NEGATIVE_INFINITY = 0;
  private static final int FINITE = 1;
  private static final int POSITIVE_INFINITY = 2;
  private static final int NOT_A_NUMBER = 3;

  public final Column column;
  public final int id;
  final int type;
  public final boolean descending;
  final Collation collation;
  public final boolean nullsFirst;

  /**
   * Whether the value can be decoded from its field. Otherwise the field only preserves the order.
   */
  final boolean decodable;

  /** Whether the field is the row id at the end of an entry, which has a separate encoding. */
  private final boolean rowId;

  private KeyColumn(Column column, int sortType, Collation collation, boolean rowId) {
    this.column = column;
    this.rowId = rowId;
    this.id = column.getColumnId();
    this.type = column.getType().getValueType();
    this.descending = (sortType & SortOrder.DESCENDING) != 0;
    this.nullsFirst = (sortType & SortOrder.NULLS_LAST) == 0;
    this.collation = collation;
    this.decodable =
        switch (type) {
          case Value.VARCHAR -> Collation.CODE_UNIT_ORDER.equals(collation);
          case Value.CHAR,
              Value.VARCHAR_IGNORECASE,
              Value.NUMERIC,
              Value.TIME_TZ,
              Value.TIMESTAMP_TZ ->
              false;
          default -> true;
        };
  }

  /** Returns null if the column's type has no order-preserving byte encoding. */
  public static @Nullable KeyColumn of(Database database, IndexColumn indexColumn) {
    int type = indexColumn.column.getType().getValueType();
    if (DataType.isStringType(type)) {
      Collation collation =
          Collation.of(database.getCompareMode(), type == Value.VARCHAR_IGNORECASE);
      return collation == null
          ? null
          : new KeyColumn(indexColumn.column, indexColumn.sortType, collation, false);
    }
    boolean ordered =
        switch (type) {
          case Value.BINARY, Value.VARBINARY, Value.BOOLEAN, Value.ENUM, Value.UUID -> true;
          default ->
              DataType.isNumericType(type)
                  || DataType.isDateTimeType(type)
                  || DataType.isIntervalType(type);
        };
    return ordered
        ? new KeyColumn(indexColumn.column, indexColumn.sortType, Collation.CODE_UNIT_ORDER, false)
        : null;
  }

  /** The row id, as the last field of an entry. */
  public static KeyColumn ofRowId(Table table) {
    return new KeyColumn(
        table.getRowIdColumn(), SortOrder.ASCENDING, Collation.CODE_UNIT_ORDER, true);
  }

  /** Returns this column with {@code sortType}, one of {@link SortOrder}'s sort types. */
  public KeyColumn withSortType(int sortType) {
    return new KeyColumn(column, sortType, collation, false);
  }

  public boolean isRowId() {
    return rowId;
  }

  /** Returns a string that changes whenever the column's encoding may change. */
  String getFingerprint() {
    return id + ":" + type + ":" + descending + ":" + nullsFirst + ":" + collation.getFingerprint();
  }

  /** Appends a value of the column's type, or NULL. */
  public void writeValue(KeyWriter key, Value value) {
    if (value instanceof ValueNull) {
      key.putNull(nullsFirst);
      return;
    } else if (rowId) {
      key.putRowId(value.getLong());
      return;
    }
    key.descending(descending);
    switch (type) {
      case Value.TINYINT, Value.SMALLINT, Value.INTEGER, Value.BIGINT ->
          key.putLong(value.getLong());
      case Value.VARCHAR, Value.VARCHAR_IGNORECASE -> collation.writeText(key, value.getString());
      default -> writeOtherType(key, value);
    }
  }

  private void writeOtherType(KeyWriter key, Value value) {
    switch (type) {
      case Value.CHAR -> collation.writeText(key, stripPadding(value.getString()));
      case Value.BINARY, Value.VARBINARY -> key.putBytes(value.getBytesNoCopy());
      case Value.BOOLEAN -> key.putLong(value.getBoolean() ? 1 : 0);
      case Value.ENUM -> key.putLong(value.getInt());
      case Value.REAL, Value.DOUBLE -> key.putDouble(value.getDouble());
      case Value.NUMERIC -> key.putDecimal(value.getBigDecimal());
      case Value.DECFLOAT -> writeDecfloat(key, (ValueDecfloat) value);
      case Value.DATE -> key.putLong(((ValueDate) value).getDateValue());
      case Value.TIME -> key.putLong(((ValueTime) value).getNanos());
      case Value.TIME_TZ -> {
        ValueTimeTimeZone time = (ValueTimeTimeZone) value;
        key.putLong(
            time.getNanos() - time.getTimeZoneOffsetSeconds() * DateTimeUtils.NANOS_PER_SECOND);
      }
      case Value.TIMESTAMP -> {
        ValueTimestamp time = (ValueTimestamp) value;
        key.putLong(time.getDateValue()).putLong(time.getTimeNanos());
      }
      case Value.TIMESTAMP_TZ -> {
        ValueTimestampTimeZone time = (ValueTimestampTimeZone) value;
        key.putLong(getEpochSeconds(time))
            .putLong(time.getTimeNanos() % DateTimeUtils.NANOS_PER_SECOND);
      }
      case Value.UUID -> {
        ValueUuid uuid = (ValueUuid) value;
        key.putLong(uuid.getHigh() ^ Long.MIN_VALUE).putLong(uuid.getLow() ^ Long.MIN_VALUE);
      }
      default -> {
        ValueInterval interval = (ValueInterval) value;
        long sign = interval.isNegative() ? -1 : 1;
        key.putLong(sign * interval.getLeading()).putLong(sign * interval.getRemaining());
      }
    }
  }

  private static void writeDecfloat(KeyWriter key, ValueDecfloat value) {
    if (value.isFinite()) {
      key.putLong(FINITE).putDecimal(value.getBigDecimal());
    } else {
      double nonFinite = value.getDouble();
      key.putLong(
          Double.isNaN(nonFinite)
              ? NOT_A_NUMBER
              : nonFinite < 0 ? NEGATIVE_INFINITY : POSITIVE_INFINITY);
    }
  }

  static long getEpochSeconds(ValueTimestampTimeZone time) {
    return DateTimeUtils.getEpochSeconds(
        time.getDateValue(), time.getTimeNanos(), time.getTimeZoneOffsetSeconds());
  }

  /** CHAR values compare without their trailing spaces. */
  static String stripPadding(String text) {
    int end = text.length();
    while (end > 0 && text.charAt(end - 1) == ' ') {
      end--;
    }
    return text.substring(0, end);
  }

  /** Reads the next field of a {@link #decodable} column. */
  Value readValue(KeyReader key) {
    if (key.takeNull()) {
      return ValueNull.INSTANCE;
    }
    key.descending(descending);
    return switch (type) {
      case Value.BIGINT -> ValueBigint.get(key.getLong());
      case Value.INTEGER -> ValueInteger.get((int) key.getLong());
      case Value.VARCHAR -> ValueVarchar.get(key.getText());
      default -> readOtherType(key);
    };
  }

  private Value readOtherType(KeyReader key) {
    return switch (type) {
      case Value.TINYINT -> ValueTinyint.get((byte) key.getLong());
      case Value.SMALLINT -> ValueSmallint.get((short) key.getLong());
      case Value.BINARY -> ValueBinary.getNoCopy(key.getBytes());
      case Value.VARBINARY -> ValueVarbinary.getNoCopy(key.getBytes());
      case Value.BOOLEAN -> ValueBoolean.get(key.getLong() != 0);
      case Value.ENUM ->
          ((ExtTypeInfoEnum) column.getType().getExtTypeInfo())
              .getValue((int) key.getLong(), column.getTable().getDatabase());
      case Value.REAL -> ValueReal.get((float) key.getDouble());
      case Value.DOUBLE -> ValueDouble.get(key.getDouble());
      case Value.DECFLOAT ->
          switch ((int) key.getLong()) {
            case NEGATIVE_INFINITY -> ValueDecfloat.NEGATIVE_INFINITY;
            case FINITE -> ValueDecfloat.get(key.getDecimal());
            case POSITIVE_INFINITY -> ValueDecfloat.POSITIVE_INFINITY;
            default -> ValueDecfloat.NAN;
          };
      case Value.DATE -> ValueDate.fromDateValue(key.getLong());
      case Value.TIME -> ValueTime.fromNanos(key.getLong());
      case Value.TIMESTAMP -> ValueTimestamp.fromDateValueAndNanos(key.getLong(), key.getLong());
      case Value.UUID ->
          ValueUuid.get(key.getLong() ^ Long.MIN_VALUE, key.getLong() ^ Long.MIN_VALUE);
      default -> {
        long leading = key.getLong();
        long remaining = key.getLong();
        yield ValueInterval.from(
            IntervalQualifier.valueOf(type - Value.INTERVAL_YEAR),
            leading < 0 || remaining < 0,
            Math.abs(leading),
            Math.abs(remaining));
      }
    };
  }

  /** Skips the next field of {@code key}, and returns whether it was NULL. */
  boolean skipValue(KeyReader key) {
    if (key.takeNull()) {
      return true;
    }
    key.descending(descending);
    switch (type) {
      case Value.CHAR, Value.VARCHAR, Value.VARCHAR_IGNORECASE, Value.BINARY, Value.VARBINARY ->
          key.skipTextOrBytes();
      case Value.NUMERIC -> key.getDecimal();
      case Value.DECFLOAT -> readOtherType(key);
      default -> {
        key.getLong();
        if (type == Value.TIMESTAMP
            || type == Value.TIMESTAMP_TZ
            || type == Value.UUID
            || DataType.isIntervalType(type)) {
          key.getLong();
        }
      }
    }
    return false;
  }
}
