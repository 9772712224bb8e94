package io.leafchain.calcite.store;

import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Modifies a table's rows and maintains its indexes. After a failure the trees may be inconsistent,
 * and the caller rolls back the statement.
 */
public final class TableWriter {
  private final Transaction transaction;
  private final TableDefinition table;
  private final List<EntryFormat> formats;
  private final EntryFormat clustered;
  private final BPlusTree[] trees;
  private final @Nullable IdentityCounter identityCounter;
  private final KeyWriter out = new KeyWriter();

  /** The last row id in use, or -1 if that is not known yet. */
  private long lastRowId = -1;

  /*
   * SQL checks unique keys at the end of an UPDATE, so that SET k = k + 1 works. Conflicts are
   * deferred in trees, since they may exceed the heap. Element 0 has the rows whose new primary key
   * is still in use, and each other element has its index's keys to recheck.
   */
  private final @Nullable BPlusTree[] deferredEntries;

  TableWriter(Transaction transaction, TableDefinition table) {
    this.transaction = transaction;
    this.table = table;
    this.formats = table.getEntryFormats();
    this.clustered = formats.get(0);
    this.trees = table.indexes.stream().map(transaction::openTree).toArray(BPlusTree[]::new);
    this.identityCounter =
        table.findIdentityColumn() < 0 ? null : transaction.createIdentityCounter(table);
    this.deferredEntries = new BPlusTree[trees.length];
  }

  /**
   * Inserts a row of {@code values}, one for each column. For an identity column, null generates
   * the next value.
   */
  public void insertRow(@Nullable Object[] values) {
    @Nullable Object[] row = new Object[table.columns.size()];
    for (int i = 0; i < row.length; i++) {
      row[i] =
          identityCounter != null && identityCounter.isIdentityColumn(i)
              ? identityCounter.getInsertValue(values[i])
              : table.columns.get(i).coerceValue(values[i]);
    }
    byte[] key = hasPrimaryKey() ? clustered.encodeDeclaredKey(row, out) : allocateRowId();
    if (!tryAddRow(key, row, false)) {
      throw clustered.createDuplicateKeyException(key);
    }
    if (transaction.insertListener != null) {
      transaction.insertListener.accept(row);
    }
    transaction.countRow();
  }

  /** Deletes the row with {@code key}, and returns whether it existed. */
  public boolean deleteRow(byte[] key) {
    byte[] value = trees[0].remove(key);
    if (value != null && trees.length > 1) {
      removeFromIndexes(key, clustered.decodeRow(key, value));
    }
    return value != null;
  }

  /**
   * Sets {@code columns} of the row with {@code key}, and returns whether it existed. {@link
   * #checkDeferredConstraints} must follow the statement's last call.
   *
   * @param values ends with a value for each of {@code columns}
   */
  public boolean updateRow(byte[] key, List<Integer> columns, @Nullable Object[] values) {
    byte[] storedValue = trees[0].get(key);
    if (storedValue == null) {
      return false;
    }
    @Nullable Object[] oldRow = clustered.decodeRow(key, storedValue);
    @Nullable Object[] newRow = oldRow.clone();
    int valueIndex = values.length - columns.size();
    for (int column : columns) {
      Object value = table.columns.get(column).coerceValue(values[valueIndex++]);
      newRow[column] =
          value != null && identityCounter != null && identityCounter.isIdentityColumn(column)
              ? identityCounter.acceptExplicitValue(value)
              : value;
    }
    byte[] newKey = hasPrimaryKey() ? clustered.encodeDeclaredKey(newRow, out) : key;
    if (Arrays.equals(key, newKey)) {
      updateInPlace(key, oldRow, newRow);
    } else {
      trees[0].remove(key);
      removeFromIndexes(key, oldRow);
      if (!tryAddRow(newKey, newRow, true)
          && getDeferredTree(0).putIfAbsent(newKey, clustered.encodeValue(newRow, out)) != null) {
        throw clustered.createDuplicateKeyException(newKey);
      }
    }
    return true;
  }

  /** Inserts the deferred rows, and rechecks the deferred unique keys. */
  public void checkDeferredConstraints() {
    for (int i = 0; i < deferredEntries.length; i++) {
      BPlusTree entries = deferredEntries[i];
      if (entries == null) {
        continue;
      }
      for (TreeCursor cursor = entries.cursor(KeyRange.ALL, false); cursor.next(); ) {
        byte[] key = cursor.key();
        if (i == 0
            ? !tryAddRow(key, clustered.decodeRow(key, cursor.value()), false)
            : hasDuplicate(i, key)) {
          throw formats.get(i).createDuplicateKeyException(key);
        }
      }
      entries.destroy();
      deferredEntries[i] = null;
    }
  }

  private void updateInPlace(byte[] key, @Nullable Object[] oldRow, @Nullable Object[] newRow) {
    trees[0].put(key, clustered.encodeValue(newRow, out));
    for (int i = 1; i < trees.length; i++) {
      byte[] oldEntry = formats.get(i).encodeSecondaryKey(oldRow, key, out);
      byte[] newEntry = formats.get(i).encodeSecondaryKey(newRow, key, out);
      if (!Arrays.equals(oldEntry, newEntry)) {
        trees[i].remove(oldEntry);
        addToIndex(i, newEntry, true);
      }
    }
  }

  /** Inserts {@code row}, or returns false if {@code key} exists. */
  private boolean tryAddRow(byte[] key, @Nullable Object[] row, boolean deferUniqueCheck) {
    if (trees[0].putIfAbsent(key, clustered.encodeValue(row, out)) != null) {
      return false;
    }
    for (int i = 1; i < trees.length; i++) {
      addToIndex(i, formats.get(i).encodeSecondaryKey(row, key, out), deferUniqueCheck);
    }
    return true;
  }

  private void addToIndex(int index, byte[] entry, boolean deferUniqueCheck) {
    trees[index].put(entry, EntryFormat.NO_VALUE);
    byte[] uniquePrefix = formats.get(index).getUniquePrefix(entry);
    if (uniquePrefix != null && hasDuplicate(index, uniquePrefix)) {
      if (!deferUniqueCheck) {
        throw formats.get(index).createDuplicateKeyException(uniquePrefix);
      }
      getDeferredTree(index).put(uniquePrefix, EntryFormat.NO_VALUE);
    }
  }

  private boolean hasDuplicate(int index, byte[] uniquePrefix) {
    TreeCursor cursor = trees[index].cursor(KeyRange.prefix(uniquePrefix), false);
    cursor.next(); // the first entry, if any
    return cursor.next();
  }

  private void removeFromIndexes(byte[] key, @Nullable Object[] row) {
    for (int i = 1; i < trees.length; i++) {
      trees[i].remove(formats.get(i).encodeSecondaryKey(row, key, out));
    }
  }

  private BPlusTree getDeferredTree(int index) {
    BPlusTree tree = deferredEntries[index];
    if (tree == null) {
      tree = transaction.createTree();
      deferredEntries[index] = tree;
    }
    return tree;
  }

  private boolean hasPrimaryKey() {
    return clustered.index.kind == IndexDefinition.Kind.PRIMARY_KEY;
  }

  private byte[] allocateRowId() {
    if (lastRowId < 0) {
      TreeCursor reverseCursor = trees[0].cursor(KeyRange.ALL, true);
      lastRowId = reverseCursor.next() ? new KeyReader(reverseCursor.key()).getLong() : 0;
    }
    return out.reset().putLong(++lastRowId).toArray();
  }
}
