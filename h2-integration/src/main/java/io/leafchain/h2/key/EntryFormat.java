package io.leafchain.h2.key;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.spec.IndexDescriptor;
import java.util.Arrays;
import java.util.StringJoiner;
import org.h2.engine.Database;
import org.h2.engine.SessionLocal;
import org.h2.result.SearchRow;
import org.h2.table.IndexColumn;
import org.h2.value.DataType;
import org.h2.value.Value;
import org.h2.value.ValueBigint;
import org.h2.value.ValueInteger;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/** The entries of one index: a field for each column, then the row id. */
public final class EntryFormat implements IndexDescriptor.KeyLayout {
  /** The entries whose first column is not NULL. */
  public static final KeyRange NOT_NULL =
      KeyRange.abovePrefix(new KeyWriter().putNull(true).toArray())
          .intersect(KeyRange.of(null, new KeyWriter().putNull(false).toArray()));

  private final KeyColumn[] columns;

  /** By column id, the index of the field from which the value can be decoded, or -1. */
  private final int[] fieldByColumnId;

  private EntryFormat(KeyColumn[] columns) {
    this.columns = columns;
    this.fieldByColumnId = new int[columns[0].column.getTable().getColumns().length];
    Arrays.fill(fieldByColumnId, -1);
    for (int field = columns.length - 1; field >= 0; field--) {
      if (columns[field].decodable) {
        fieldByColumnId[columns[field].id] = field;
      }
    }
  }

  /** Returns null if a column has no order-preserving byte encoding. */
  public static @Nullable EntryFormat of(Database database, IndexColumn[] indexColumns) {
    KeyColumn[] columns = new KeyColumn[indexColumns.length];
    for (int i = 0; i < columns.length; i++) {
      KeyColumn column =
          indexColumns[i].column.getColumnId() < 0 ? null : KeyColumn.of(database, indexColumns[i]);
      if (column == null) {
        return null;
      }
      columns[i] = column;
    }
    return new EntryFormat(columns);
  }

  public int getColumnCount() {
    return columns.length;
  }

  public KeyColumn getColumn(int field) {
    return columns[field];
  }

  /** Returns a string that changes whenever the entry encoding may change. */
  public String getFingerprint() {
    StringJoiner joiner = new StringJoiner(",");
    for (KeyColumn column : columns) {
      joiner.add(column.getFingerprint());
    }
    return joiner.toString();
  }

  /** Resets {@code key} and writes the entry of {@code row} to it. */
  public KeyWriter writeEntry(KeyWriter key, SearchRow row) {
    key.reset();
    for (KeyColumn column : columns) {
      column.writeValue(key, row.getValue(column.id));
    }
    return key.putRowId(row.getKey());
  }

  /** Whether the entry of {@code row} equals {@code data} from {@code start} to {@code end}. */
  public boolean matches(
      KeyWriter keyWriter, @Nullable SearchRow row, byte[] data, int start, int end) {
    return row != null
        && Arrays.equals(
            writeEntry(keyWriter, row).getBuffer(), 0, keyWriter.getLength(), data, start, end);
  }

  /** Whether two versions of a row have the same entry, and hold the same values in it. */
  public boolean haveSameEntry(SearchRow firstRow, SearchRow secondRow) {
    for (KeyColumn column : columns) {
      Value firstValue = firstRow.getValue(column.id);
      Value secondValue = secondRow.getValue(column.id);
      // Text that H2 treats as equal ignoring case can still differ under a collation.
      if (!firstValue.equals(secondValue)
          || (column.type == Value.VARCHAR_IGNORECASE
              && !(firstValue instanceof ValueNull)
              && !firstValue.getString().equals(secondValue.getString()))) {
        return false;
      }
    }
    return firstRow.getKey() == secondRow.getKey();
  }

  /** Returns the index of the field from which column {@code columnId} can be decoded, or -1. */
  public int getFieldIndex(int columnId) {
    return fieldByColumnId[columnId];
  }

  /** Decodes {@code field}. The reader {@code entry} must be at the start of an entry. */
  public Value readField(KeyReader entry, int field) {
    skipFields(entry, field);
    return columns[field].readValue(entry);
  }

  /**
   * Skips {@code fieldCount} fields of {@code entry}, and returns the number of NULLs among them.
   */
  public int skipFields(KeyReader entry, int fieldCount) {
    int nullCount = 0;
    for (int field = 0; field < fieldCount; field++) {
      nullCount += columns[field].skipValue(entry) ? 1 : 0;
    }
    return nullCount;
  }

  /**
   * Returns the end offset of field {@code position}, which begins at {@code start}. The row id is
   * the last field.
   */
  @Override
  public int findColumnEnd(byte[] entry, int start, int position) {
    if (position == columns.length) {
      return start + RowIdRange.getEncodedLength(entry, start);
    }
    KeyReader reader = new KeyReader(entry).reset(entry, start);
    columns[position].skipValue(reader);
    return reader.getPosition();
  }

  /** Returns the byte length of the first {@code fieldCount} fields of {@code entry}. */
  public int getPrefixLength(byte[] entry, int fieldCount) {
    KeyReader reader = new KeyReader(entry);
    skipFields(reader, fieldCount);
    return reader.getPosition();
  }

  /**
   * Returns a range that contains every entry whose columns each lie between their values in {@code
   * start} and {@code end}. The bounds are in index order, and may omit values.
   */
  public KeyRange createRange(
      SessionLocal session, @Nullable SearchRow start, @Nullable SearchRow end) {
    return createRange(session, start, end, countExactFields(start, end));
  }

  /** Like the overload above, with the result of {@link #countExactFields} precomputed. */
  public KeyRange createRange(
      SessionLocal session,
      @Nullable SearchRow start,
      @Nullable SearchRow end,
      int exactFieldCount) {
    KeyWriter key = new KeyWriter();
    int field = 0;
    for (; start != null && field < exactFieldCount; field++) {
      columns[field].writeValue(key, start.getValue(columns[field].id));
    }
    byte[] equalityPrefix = key.toArray();
    if (field == columns.length
        || (getFieldValue(start, field) == null && getFieldValue(end, field) == null)) {
      return KeyRange.prefix(equalityPrefix);
    }
    byte[] low = encodeBound(key.reset(), session, start, end, field, false);
    KeyRange suffixRange =
        low == null
            ? KeyRange.EMPTY
            : KeyRange.of(low, encodeBound(key.reset(), session, end, start, field, true));
    return equalityPrefix.length == 0 ? suffixRange : suffixRange.prependPrefix(equalityPrefix);
  }

  /**
   * Returns the number of leading fields that {@code start} and {@code end} constrain to one value
   * of the column's type. This common case needs only one key.
   */
  public int countExactFields(@Nullable SearchRow start, @Nullable SearchRow end) {
    for (int field = 0; field < columns.length; field++) {
      Value value = getEqualityValue(start, end, field);
      if (value == null || !SearchBoundEncoder.isExact(columns[field], value)) {
        return field;
      }
    }
    return columns.length;
  }

  /**
   * Returns, by field, the constant value of the first {@code exactFieldCount} fields, or null.
   * Only integers are returned: other values can be equal and have different representations.
   */
  public @Nullable Value[] getConstantValues(SearchRow bound, int exactFieldCount) {
    @Nullable Value[] constants = new Value[columns.length];
    for (int field = 0; field < exactFieldCount; field++) {
      Value value = bound.getValue(columns[field].id);
      if (value instanceof ValueInteger || value instanceof ValueBigint) {
        constants[field] = value;
      }
    }
    return constants;
  }

  /**
   * Returns the bounds that {@link #createRange} does not enforce, or null if there are none. They
   * include each equality after an inexact field: H2 2.6.260 seeks once for each value of an IN
   * there, and would get the same row from each seek.
   */
  public @Nullable NonSargableBounds getNonSargableBounds(
      SessionLocal session,
      @Nullable SearchRow start,
      @Nullable SearchRow end,
      int exactFieldCount) {
    for (int field = exactFieldCount; field < columns.length; field++) {
      if (needsRecheck(session, start, end, field)
          || (field > exactFieldCount && getEqualityValue(start, end, field) != null)) {
        return new NonSargableBounds(session, columns, field, start, end);
      }
    }
    return null;
  }

  private boolean needsRecheck(
      SessionLocal session, @Nullable SearchRow start, @Nullable SearchRow end, int field) {
    return SearchBoundEncoder.needsRecheck(session, columns[field], getFieldValue(start, field))
        || SearchBoundEncoder.needsRecheck(session, columns[field], getFieldValue(end, field));
  }

  /**
   * Whether the {@link #createRange} of {@code start} and {@code end} is no wider than in a native
   * index.
   */
  public boolean isRangeTight(SessionLocal session, SearchRow start, SearchRow end) {
    int exactFieldCount = countExactFields(start, end);
    for (int field = exactFieldCount; field < columns.length; field++) {
      KeyColumn column = columns[field];
      boolean isUncollated =
          !DataType.isStringType(column.type)
              || (column.type == Value.VARCHAR
                  && Collation.CODE_UNIT_ORDER.equals(column.collation));
      boolean bounded = getFieldValue(start, field) != null || getFieldValue(end, field) != null;
      if ((!isUncollated && bounded && getEqualityValue(start, end, field) == null)
          || needsRecheck(session, start, end, field)) {
        return false;
      }
    }
    return true;
  }

  /**
   * Encodes one end of a range: its first key, or if {@code high} the first key after it (null if
   * unbounded).
   */
  private byte @Nullable [] encodeBound(
      KeyWriter key,
      SessionLocal session,
      @Nullable SearchRow boundRow,
      @Nullable SearchRow oppositeRow,
      int field,
      boolean high) {
    for (; field < columns.length; field++) {
      KeyColumn column = columns[field];
      Value value = getFieldValue(boundRow, field);
      Value oppositeValue = getFieldValue(oppositeRow, field);
      if (value == null) {
        if (oppositeValue != null
            && !(oppositeValue instanceof ValueNull)) { // no comparison holds for NULL
          byte[] nullKey = key.putNull(!high).toArray();
          return high ? nullKey : KeyRange.getPrefixSuccessor(nullKey);
        }
        break;
      }
      boolean isEquality = getEqualityValue(boundRow, oppositeRow, field) != null;
      if (!SearchBoundEncoder.writeBound(
          key, session, column, value, high != column.descending, isEquality)) {
        break;
      }
    }
    return high ? KeyRange.getPrefixSuccessor(key.toArray()) : key.toArray();
  }

  /**
   * Returns the value of an equality on {@code field}, or null. H2 puts the same object in both
   * bounds.
   */
  @SuppressWarnings("ReferenceEquality")
  private @Nullable Value getEqualityValue(
      @Nullable SearchRow start, @Nullable SearchRow end, int field) {
    Value value = getFieldValue(start, field);
    return value == getFieldValue(end, field) ? value : null;
  }

  private @Nullable Value getFieldValue(@Nullable SearchRow row, int field) {
    return row == null ? null : row.getValue(columns[field].id);
  }
}
