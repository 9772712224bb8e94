package io.leafchain.calcite.store;

import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.EntrySink;
import io.leafchain.core.tree.TreeCursor;
import java.util.Arrays;
import java.util.Objects;
import java.util.Optional;

/** Checks indexes against their tables. */
public final class IndexChecker {
  private IndexChecker() {}

  /** Returns the first violation in the index {@code indexName}, or empty if it is consistent. */
  public static Optional<String> findViolation(Snapshot snapshot, String indexName) {
    for (TableDefinition table : snapshot.catalog.getTables().values()) {
      for (EntryFormat format : table.getEntryFormats()) {
        if (format.index.name.equals(indexName)) {
          try {
            checkIndex(snapshot, table, format);
            return Optional.empty();
          } catch (RuntimeException e) {
            // A corrupt page can cause any exception, and each is reported as a violation.
            return Optional.of(Objects.requireNonNullElseGet(e.getMessage(), e::toString));
          }
        }
      }
    }
    throw new UncheckedSqlException(
        UncheckedSqlException.NO_SUCH_INDEX, "Index " + indexName + " not found");
  }

  private static void checkIndex(Snapshot snapshot, TableDefinition table, EntryFormat format) {
    if (format.index.rebuildError != null) {
      throw new IllegalStateException(format.index.rebuildError);
    }
    BPlusTree tree = snapshot.getTree(format.index);
    tree.check();
    if (format.index.isClustered()) {
      checkRows(tree, format);
      return;
    }
    BPlusTree rows = snapshot.getTree(table.getClusteredIndex());
    IndexBuilder.forEachKey(
        rows,
        table,
        format,
        key -> {
          if (tree.get(key) == null) {
            throw new IllegalStateException("No entry for the row with " + format.formatKey(key));
          }
        });
    if (tree.size() != rows.size()) {
      throw new IllegalStateException(tree.size() + " entries for " + rows.size() + " rows");
    }
    if (format.index.isUnique()) {
      EntrySink sink =
          IndexBuilder.createUniqueCheckSink(format, (data, keyStart, keyEnd, valueEnd) -> {});
      for (TreeCursor cursor = tree.cursor(KeyRange.ALL, false); cursor.next(); ) {
        sink.add(cursor.key(), EntryFormat.NO_VALUE);
      }
    }
  }

  private static void checkRows(BPlusTree tree, EntryFormat format) {
    KeyWriter out = new KeyWriter();
    for (TreeCursor cursor = tree.cursor(KeyRange.ALL, false); cursor.next(); ) {
      byte[] key = cursor.key();
      byte[] value = cursor.value();
      if (!Arrays.equals(value, format.encodeValue(format.decodeRow(key, value), out))) {
        throw new IllegalStateException("The row with " + format.formatKey(key) + " is malformed");
      }
    }
  }
}
