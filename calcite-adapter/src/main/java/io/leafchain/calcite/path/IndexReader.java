package io.leafchain.calcite.path;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.model.Field;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.range.RangeSearch;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.range.TreeKeyLookup;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.EntryBatch;
import io.leafchain.core.tree.TreeCursor;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Reads one index of a snapshot. It decodes fields lazily, and fetches the row only for a field
 * that the key lacks.
 */
final class IndexReader implements EntryReader {
  private final ScanExecution execution;
  final IndexLayout layout;
  private final BPlusTree tree;
  private final KeyReader in = new KeyReader(EntryFormat.NO_VALUE);
  private @Nullable BPlusTree clusteredTree;
  private @Nullable TreeCursor cursor;
  private boolean backward;
  private KeyRange range = KeyRange.EMPTY;

  private byte[] data = EntryFormat.NO_VALUE;
  private int keyEnd;

  /** The array with the row's value, once it is fetched. */
  private byte[] rowValue = EntryFormat.NO_VALUE;

  /**
   * The start offset of each field of the layout, valid up to the last located field of the key and
   * of the value.
   */
  private final int[] fieldOffsets;

  private int lastLocatedKeyField;

  /** 0 until the row is fetched. */
  private int lastLocatedValueField;

  IndexReader(ScanExecution execution, IndexLayout layout) {
    this.execution = execution;
    this.layout = layout;
    this.tree = execution.readContext.snapshot.getTree(layout.index);
    this.fieldOffsets = new int[layout.fields.length];
  }

  @Override
  public void seek(KeyRange keys, boolean descending) {
    if (cursor == null || descending != backward) {
      cursor = tree.cursor(keys, descending);
    } else {
      cursor.seek(keys);
    }
    range = keys;
    backward = descending;
  }

  @Override
  public void setExpectedEntryCount(int entries) {
    requireNonNull(cursor).setExpectedEntryCount(entries);
  }

  @Override
  @SuppressWarnings("ReferenceEquality") // Compares the identity of buffers.
  public boolean next() {
    TreeCursor treeCursor = requireNonNull(cursor);
    if (!treeCursor.next()) {
      return false;
    }
    execution.readContext.countEntry();
    execution.scannedEntryCount++;
    EntryBatch batch = treeCursor.getBatch();
    int entry = treeCursor.getBatchIndex();
    if (data != batch.getData()) { // avoids the garbage collector's write barrier
      data = batch.getData();
    }
    fieldOffsets[0] = batch.getKeyStart(entry);
    keyEnd = batch.getKeyEnd(entry);
    lastLocatedKeyField = 0;
    lastLocatedValueField = 0;
    return true;
  }

  /** Whether the rest of the current range has been copied out of its page already. */
  boolean isLastBatch() {
    return requireNonNull(cursor).isLastBatch();
  }

  /** Returns the total number of entries in the current range. */
  long countRange() {
    return countEntries(range);
  }

  /** Returns the value of {@code field} in the current row. */
  @Nullable Object getFieldValue(int field) {
    int ordinal = layout.ordinals[field];
    if (ordinal == IndexLayout.NOT_STORED) {
      Field expressionField = execution.plan.fields.getField(field);
      return requireNonNull(expressionField.expression())
          .evaluate(readColumns(execution.plan.inputColumns[field]));
    }
    seekField(ordinal);
    return layout.fields[ordinal].readValue(in);
  }

  /**
   * Returns an array with the current row's values of {@code columnIndexes}, each at its position
   * in the table.
   */
  @Nullable Object[] readColumns(int[] columnIndexes) {
    @Nullable Object[] row = execution.getRowBuffer();
    for (int column : columnIndexes) {
      row[column] = getFieldValue(column);
    }
    return row;
  }

  /** Returns the encoding in which {@link #isFieldInRanges} compares {@code field}. */
  Field getEncoding(int field) {
    int ordinal = layout.ordinals[field];
    return ordinal == IndexLayout.NOT_STORED
        ? execution.plan.fields.getField(field)
        : layout.fields[ordinal];
  }

  /**
   * Whether the current row's value of {@code field} is in {@code ranges}. The value is not
   * decoded.
   */
  boolean isFieldInRanges(int field, Ranges ranges) {
    int ordinal = layout.ordinals[field];
    if (ordinal == IndexLayout.NOT_STORED) {
      KeyWriter out =
          getEncoding(field)
              .writeValue(getFieldValue(field), execution.readContext.resetKeyWriter());
      return RangeSearch.containsValue(ranges, out.getBuffer(), 0, out.getLength());
    }
    byte[] bytes = seekField(ordinal);
    return RangeSearch.containsValue(ranges, bytes, in.getPosition(), bytes.length);
  }

  /**
   * Positions the decoder at the layout's field {@code ordinal}, and returns the array that
   * contains it.
   */
  private byte[] seekField(int ordinal) {
    if (ordinal < layout.keyFieldCount) {
      lastLocatedKeyField = skipToField(data, lastLocatedKeyField, ordinal);
      return data;
    } else if (lastLocatedValueField == 0) {
      fetchRow();
    }
    lastLocatedValueField = skipToField(rowValue, lastLocatedValueField, ordinal);
    return rowValue;
  }

  private int skipToField(byte[] bytes, int lastLocatedField, int ordinal) {
    in.reset(bytes, fieldOffsets[Math.min(lastLocatedField, ordinal)]);
    while (lastLocatedField < ordinal) {
      layout.fields[lastLocatedField].skipValue(in);
      fieldOffsets[++lastLocatedField] = in.getPosition();
    }
    return lastLocatedField;
  }

  @SuppressWarnings("ReferenceEquality") // Compares the identity of buffers.
  private void fetchRow() {
    byte[] row = data;
    int start = keyEnd;
    if (layout.secondaryFieldCount > 0) {
      if (clusteredTree == null) {
        clusteredTree =
            execution.readContext.snapshot.getTree(execution.plan.fields.table.getClusteredIndex());
      }
      row = clusteredTree.get(getRowKey());
      start = 0;
    }
    if (row == null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.STORAGE,
          "Index " + layout.index.name + " has an entry with no row");
    } else if (rowValue != row) {
      rowValue = row;
    }
    lastLocatedValueField = layout.keyFieldCount;
    fieldOffsets[lastLocatedValueField] = start;
  }

  byte[] getRowKey() {
    seekField(layout.secondaryFieldCount);
    return Arrays.copyOfRange(data, in.getPosition(), keyEnd);
  }

  @Override
  public byte[] getKeyInIndex(int index) {
    IndexLayout other = execution.plan.fields.layouts.get(index);
    return other.secondaryFieldCount == 0
        ? getRowKey()
        : encodeKey(other.fields, other.keyFieldCount);
  }

  @Override
  public byte[] getSortKey() {
    return encodeKey(execution.plan.order, execution.plan.order.length);
  }

  private byte[] encodeKey(Field[] fields, int fieldCount) {
    KeyWriter out = execution.readContext.resetKeyWriter();
    for (int i = 0; i < fieldCount; i++) {
      fields[i].writeValue(getFieldValue(fields[i].position()), out);
    }
    return out.toArray();
  }

  @Override
  public boolean mayPassFilter() {
    return !execution.plan.filter.deterministic || execution.matchesResidual(this);
  }

  @Override
  public byte[] getKeyBuffer() {
    return data;
  }

  @Override
  public int getKeyStart() {
    return fieldOffsets[0];
  }

  @Override
  public int getKeyEnd() {
    return keyEnd;
  }

  /** All entries of a snapshot are visible, so this is exact. */
  @Override
  public long estimateEntryCount(KeyRange keys) {
    return countEntries(keys);
  }

  @Override
  public long countEntries(KeyRange keys) {
    return keys.low().length == 0 && keys.high() == null ? tree.size() : tree.count(keys);
  }

  @Override
  public byte @Nullable [] getKeyAtOffset(KeyRange keys, long offset, boolean descending) {
    // COUNT passes an offset that exceeds the size of any tree.
    return offset > Long.MAX_VALUE / 2
        ? null
        : TreeKeyLookup.getKeyAtOffset(tree, keys, offset, descending);
  }
}
