package io.leafchain.h2.write;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.tree.TreeCursor;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.h2.api.ErrorCode;
import org.h2.message.DbException;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Enforces a unique key, with the errors of a native index: a duplicate key if the conflicting row
 * is committed or from the same transaction, and a concurrent update, which H2 retries, if the
 * conflict depends on the outcome of another transaction.
 */
public final class UniqueCheck {
  private final IndexTree index;
  private final RowStore rowStore;
  private final RowSearch search;

  /** Searches the index through a read view. */
  public interface RowSearch {
    /**
     * Returns the first row in {@code range} that is visible to {@code view} and passes {@code
     * entryFilter}.
     */
    @Nullable Row findFirstRow(ReadView view, KeyRange range, Predicate<byte[]> entryFilter);
  }

  public UniqueCheck(IndexTree index, RowSearch search) {
    this.index = index;
    this.rowStore = index.getRowStore();
    this.search = search;
  }

  /** Adds the pending {@code entry} if no other row has its key or can regain it by a rollback. */
  void checkAndAddEntry(WriteSet writeSet, byte[] entry, long rowId) {
    int uniqueColumnCount = index.getDefinition().getUniqueColumnCount();
    int keyLength =
        uniqueColumnCount == index.getFormat().getColumnCount()
            ? KeyReader.findRowIdStart(entry, entry.length)
            : index.getFormat().getPrefixLength(entry, uniqueColumnCount);
    if (!writeSet.transaction.allowNonRepeatableRead()) {
      checkSnapshot(writeSet, KeyRange.prefix(Arrays.copyOf(entry, keyLength)), rowId);
    }
    // Usually no entry has the key, and one descent both checks that and inserts.
    if (!index.getEntryWriter().addIfKeyAbsent(writeSet, entry, keyLength)) {
      checkConflictsAndAdd(
          writeSet, entry, KeyRange.prefix(Arrays.copyOf(entry, keyLength)), rowId);
    }
  }

  /**
   * A key that is visible in the transaction's snapshot is a duplicate, even if it was deleted
   * since.
   */
  private void checkSnapshot(WriteSet writeSet, KeyRange keyRange, long rowId) {
    Row visibleRow =
        search.findFirstRow(
            rowStore.createReadView(writeSet.transaction),
            keyRange,
            conflictingEntry -> {
              long conflictingRowId =
                  KeyReader.readRowIdBefore(conflictingEntry, conflictingEntry.length);
              return conflictingRowId != rowId
                  && !isDeletedByWriter(writeSet, conflictingRowId, conflictingEntry);
            });
    if (visibleRow != null) {
      throw index.getDefinition().createDuplicateKeyException(visibleRow);
    }
  }

  private void checkConflictsAndAdd(
      WriteSet writeSet, byte[] entry, KeyRange keyRange, long rowId) {
    synchronized (index.getEntryWriter()) {
      List<byte[]> deadEntries = null;
      for (TreeCursor cursor = index.getTree().cursor(keyRange, false); cursor.next(); ) {
        byte[] conflictingEntry = cursor.key();
        long conflictingRowId =
            KeyReader.readRowIdBefore(conflictingEntry, conflictingEntry.length);
        if (conflictingRowId != rowId) {
          byte[] txnId = cursor.value();
          checkConflict(writeSet, conflictingEntry, conflictingRowId, txnId);
          if (PendingEntrySet.isTxnId(txnId)
              && index.getPurgeCoordinator().findOwner(txnId) == null) {
            deadEntries = deadEntries == null ? new ArrayList<>() : deadEntries;
            deadEntries.add(conflictingEntry);
          }
        }
      }
      if (deadEntries != null && deadEntries.size() >= PruneWatermark.MIN_PRUNE_COUNT) {
        PruneWatermark.pruneEntries(index, writeSet, deadEntries);
      }
      index.getEntryWriter().addEntry(writeSet, entry);
    }
  }

  /**
   * Whether the transaction of {@code writeSet} has deleted {@code entry}, possibly in this
   * statement.
   */
  private boolean isDeletedByWriter(WriteSet writeSet, long rowId, byte[] entry) {
    VersionedValue<SearchRow> versionedValue = rowStore.getVersionedValue(rowId);
    return versionedValue != null
        && ReadView.getWriterId(versionedValue) == writeSet.transaction.getId()
        && !rowHasEntry(
            writeSet, ReadView.withRowId(versionedValue.getCurrentValue(), rowId), entry);
  }

  private void checkConflict(WriteSet writeSet, byte[] conflictingEntry, long rowId, byte[] txnId) {
    // Read the reservation before the row, so that a concurrent rollback cannot hide both.
    WriteSet owner = index.getPurgeCoordinator().findOwner(txnId);
    boolean reserved = owner != null && !owner.equals(writeSet) && owner.holdsReservation(txnId);
    VersionedValue<SearchRow> versionedValue = rowStore.getVersionedValue(rowId);
    Row committedRow =
        ReadView.withRowId(
            writeSet.transaction.openMapX(rowStore.getMap()).getImmediate(rowId), rowId);
    if (committedRow != null && rowHasEntry(writeSet, committedRow, conflictingEntry)) {
      throw index.getDefinition().createDuplicateKeyException(committedRow);
    }
    Row uncommittedRow =
        versionedValue == null ? null : ReadView.withRowId(versionedValue.getCurrentValue(), rowId);
    if (reserved || rowHasEntry(writeSet, uncommittedRow, conflictingEntry)) {
      throw DbException.get(ErrorCode.CONCURRENT_UPDATE_1, rowStore.getTable().getName());
    }
  }

  private boolean rowHasEntry(WriteSet writeSet, @Nullable Row row, byte[] entry) {
    return index.getFormat().matches(writeSet.key, row, entry, 0, entry.length);
  }
}
