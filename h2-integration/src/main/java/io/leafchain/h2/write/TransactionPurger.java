package io.leafchain.h2.write;

import io.leafchain.core.key.KeyReader;
import io.leafchain.h2.key.EntryFormat;
import io.leafchain.h2.rows.LeafCachingRowReader;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.storage.DatabaseContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Purges one transaction's log records. A writer marks an entry before it changes whether the row
 * has it. So while the entry has this transaction's id, any committed row read since its end is
 * valid.
 */
final class TransactionPurger implements PurgeLog.RecordConsumer {
  private static final int SMALL_TRANSACTION_RECORDS = 64;

  private final WriteSet writeSet;
  private final long oldestOtherWriterSequence;
  private final RowStore rowStore;
  private final DatabaseContext databaseContext;
  private final List<IndexTree> indexes;
  private final LeafCachingRowReader rowReader;

  /**
   * Whether to cache the rows even if that evicts others. Recently written rows are often read
   * soon.
   */
  private final boolean isSmallTransaction;

  /** For each index, the live entries whose transaction id is not yet cleared. */
  private final List<List<byte[]>> liveEntries;

  private boolean started;
  private long rowId;
  private @Nullable Row committedRow;
  private @Nullable Row currentRow;
  private boolean mayBeOrphan;

  TransactionPurger(
      RowStore rowStore,
      DatabaseContext databaseContext,
      List<IndexTree> indexes,
      WriteSet writeSet,
      long oldestOtherWriterSequence) {
    this.rowStore = rowStore;
    this.databaseContext = databaseContext;
    this.indexes = indexes;
    this.rowReader = new LeafCachingRowReader(rowStore);
    this.liveEntries = new ArrayList<>(indexes.size());
    for (int i = 0; i < indexes.size(); i++) {
      liveEntries.add(new ArrayList<>());
    }
    this.writeSet = writeSet;
    this.isSmallTransaction = writeSet.log.getRecordCount() <= SMALL_TRANSACTION_RECORDS;
    this.oldestOtherWriterSequence = oldestOtherWriterSequence;
  }

  @Override
  public void accept(int indexNumber, byte[] entry) {
    long entryRowId = KeyReader.readRowIdBefore(entry, entry.length);
    if (!started || entryRowId != rowId) {
      started = true;
      rowId = entryRowId;
      VersionedValue<SearchRow> versionedValue = rowReader.getVersionedValue(entryRowId);
      committedRow =
          versionedValue == null
              ? null
              : ReadView.withRowId(versionedValue.getCommittedValue(), entryRowId);
      currentRow =
          versionedValue == null
              ? null
              : ReadView.withRowId(versionedValue.getCurrentValue(), entryRowId);
      mayBeOrphan =
          versionedValue != null
              && !versionedValue.isCommitted()
              && databaseContext.getDatabase().isPersistent();
      if (committedRow != null
          && versionedValue != null
          && versionedValue.isCommitted()
          && (isSmallTransaction || rowStore.getCache().shouldAdmitRow())) {
        rowStore
            .getCache()
            .offerRow(committedRow, oldestOtherWriterSequence, rowStore.getRowCount());
      }
    }
    for (int i = 0; i < indexes.size(); i++) {
      IndexTree index = indexes.get(i);
      if (index.getIndexNumber() == indexNumber) {
        byte[] finalValue = getFinalValue(index.getFormat(), entry);
        if (Arrays.equals(finalValue, IndexTree.NO_TXN_ID)) {
          liveEntries.get(i).add(entry);
        } else {
          index.getEntryWriter().purgeEntry(writeSet, entry, finalValue);
        }
      }
    }
  }

  @Override
  public void flush() {
    for (int i = 0; i < indexes.size(); i++) {
      if (!liveEntries.get(i).isEmpty()) {
        indexes.get(i).getEntryWriter().purgeLiveEntries(writeSet, liveEntries.get(i));
        liveEntries.get(i).clear();
      }
    }
  }

  @Override
  public void onRecordsLost(RuntimeException cause) {
    databaseContext.logError(
        cause,
        "Cannot read the purge log; rebuilding the indexes of table "
            + rowStore.getTable().getName());
    indexes.forEach(index -> index.getPages().markCorrupt());
  }

  /**
   * If a row's two versions differ in {@code entry}, their writer has marked it or is about to. Or
   * a crash lost the undo record: the row then stays uncommitted, and its visible version depends
   * on the reader's transaction id, so the entry must stay pending.
   */
  private byte @Nullable [] getFinalValue(EntryFormat format, byte[] entry) {
    boolean keep = format.matches(writeSet.key, committedRow, entry, 0, entry.length);
    if (mayBeOrphan && keep != format.matches(writeSet.key, currentRow, entry, 0, entry.length)) {
      return PurgeCoordinator.ORPHAN_TXN_ID;
    }
    return keep ? IndexTree.NO_TXN_ID : null;
  }
}
