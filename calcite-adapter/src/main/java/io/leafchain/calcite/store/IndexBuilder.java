package io.leafchain.calcite.store;

import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.model.Field;
import io.leafchain.calcite.model.FieldReader;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.BulkLoader;
import io.leafchain.core.tree.EntrySink;
import io.leafchain.core.tree.EntrySorter;
import io.leafchain.core.tree.TreeCursor;
import java.util.Arrays;
import java.util.Iterator;
import java.util.function.Consumer;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/** Fills empty trees by bulk loading, which for a secondary index follows a sort. */
public final class IndexBuilder {
  private IndexBuilder() {}

  public static void buildIndex(
      Transaction transaction, TableDefinition table, EntryFormat format) {
    try (EntrySorter sorter = transaction.createSorter();
        BulkLoader loader = transaction.openTree(format.index).bulkLoader()) {
      forEachKey(
          transaction.openTree(table.getClusteredIndex()),
          table,
          format,
          key -> {
            transaction.countRow();
            sorter.add(key, 0, key.length, key.length);
          });
      sorter.drainTo(format.index.isUnique() ? createUniqueCheckSink(format, loader) : loader);
      loader.finish();
    }
  }

  /**
   * Loads the empty trees of {@code table}, which has no primary key, from the already coerced
   * {@code rows}.
   */
  public static void loadTable(
      Transaction transaction, TableDefinition table, Iterator<@Nullable Object[]> rows) {
    EntryFormat clustered = table.getEntryFormats().get(0);
    KeyWriter out = new KeyWriter();
    try (BulkLoader loader = transaction.openTree(clustered.index).bulkLoader()) {
      for (long rowId = 1; rows.hasNext(); rowId++) {
        transaction.countRow();
        loader.add(out.reset().putLong(rowId).toArray(), clustered.encodeValue(rows.next(), out));
      }
      loader.finish();
    }
    table.getEntryFormats().stream()
        .skip(1)
        .forEach(format -> buildIndex(transaction, table, format));
  }

  /** Passes to {@code action} the key of each row in the secondary index of {@code format}. */
  static void forEachKey(
      BPlusTree rows, TableDefinition table, EntryFormat format, Consumer<byte[]> action) {
    EntryFormat clustered = table.getEntryFormats().get(0);
    ImmutableBitSet columns =
        ImmutableBitSet.union(
            format.getDeclaredFields().stream().map(Field::getInputColumns).toList());
    FieldReader keyReader = new FieldReader(clustered.keyFields, columns, 0);
    FieldReader valueReader = new FieldReader(clustered.valueFields, columns, 0);
    KeyReader in = new KeyReader(EntryFormat.NO_VALUE);
    KeyWriter out = new KeyWriter();
    @Nullable Object[] row = new Object[table.columns.size()];
    for (TreeCursor cursor = rows.cursor(KeyRange.ALL, false); cursor.next(); ) {
      byte[] rowKey = cursor.key();
      keyReader.readFields(in.reset(rowKey, 0), row);
      valueReader.readFields(
          in.reset(
              cursor.getBatch().getData(), cursor.getBatch().getKeyEnd(cursor.getBatchIndex())),
          row);
      action.accept(format.encodeSecondaryKey(row, rowKey, out));
    }
  }

  /** Forwards sorted entries to {@code sink}, and throws at the first duplicate of a unique key. */
  static EntrySink createUniqueCheckSink(EntryFormat format, EntrySink sink) {
    return new EntrySink() {
      private byte @Nullable [] previousPrefix;

      @Override
      public void add(byte[] data, int keyStart, int keyEnd, int valueEnd) {
        byte[] uniquePrefix = format.getUniquePrefix(Arrays.copyOfRange(data, keyStart, keyEnd));
        if (uniquePrefix != null && Arrays.equals(uniquePrefix, previousPrefix)) {
          throw format.createDuplicateKeyException(uniquePrefix);
        }
        previousPrefix = uniquePrefix;
        sink.add(data, keyStart, keyEnd, valueEnd);
      }
    };
  }
}
