package io.leafchain.h2.write;

import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.tree.BulkLoader;
import io.leafchain.core.tree.EntrySorter;
import io.leafchain.h2.reflect.StatementAccess;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowCache;
import io.leafchain.h2.rows.RowStore;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.h2.api.DatabaseEventListener;
import org.h2.engine.Database;
import org.h2.engine.NullsDistinct;
import org.h2.engine.SessionLocal;
import org.h2.mvstore.Cursor;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionStore;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Builds an empty index from its table, while H2 blocks writers.
 *
 * <p>Rows can still be uncommitted: after a crash H2 creates indexes before it ends the recovered
 * transactions, and a prepared one stays open. Both versions of such a row are added as pending
 * entries of its transaction, and are purged normally. EXECUTE IMMEDIATE can even create an index
 * inside the session's open transaction.
 */
final class IndexBuilder {
  private static final int CANCEL_CHECK_MASK = 1023;

  private final SessionLocal session;
  private final Database database;
  private final IndexTree index;
  private final RowStore rowStore;
  private final KeyWriter key = new KeyWriter();
  private final KeyReader reader = new KeyReader(key.getBuffer());
  private final Map<Integer, Transaction> openTransactions = new HashMap<>();
  private boolean cancellable;
  private boolean foundSessionChanges;
  private long stepCount;
  private byte[] previousKey = {};

  IndexBuilder(SessionLocal session, IndexTree index) {
    this.session = session;
    this.database = session.getDatabase();
    this.index = index;
    this.rowStore = index.getRowStore();
    for (Transaction transaction :
        database.getStore().getTransactionStore().getOpenTransactions()) {
      openTransactions.put(transaction.getId(), transaction);
    }
  }

  /**
   * Builds the index.
   *
   * @param isNewIndex whether a statement creates a new index. Only then can the build be
   *     cancelled, and is a duplicate key rejected: an existing file must open, even if a new
   *     collation makes two keys equal.
   */
  void build(boolean isNewIndex) {
    cancellable = isNewIndex;
    boolean unique = isNewIndex && index.getDefinition().getUniqueColumnCount() > 0;
    index
        .getPages()
        .runWithSorter(sorter -> {
          readRows(sorter);
          try (BulkLoader loader = index.getTree().bulkLoader()) {
            sorter.drainTo((data, start, end, valueEnd) -> {
              checkCancelled();
              if (unique && (end == valueEnd || isCurrentSessionEntry(data, start, end))) {
                checkUnique(data, start, end);
              }
              loader.add(data, start, end, valueEnd);
              if (end != valueEnd) {
                index
                    .getEntryWriter()
                    .recordLoadedEntry(
                        Arrays.copyOfRange(data, start, end),
                        Arrays.copyOfRange(data, end, valueEnd));
              }
            });
            loader.finish();
          }
        });
    if (foundSessionChanges) {
      markUndoLogEntriesPending(index, session.getTransaction(), this::checkCancelled);
    }
  }

  /** Returns the transactions recovered from the file that H2 has not yet ended. */
  List<Transaction> getRecoveredTransactions() {
    return openTransactions.values().stream()
        .filter(transaction ->
            database.isStarting()
                && !transaction.equals(session.getTransaction())
                && transaction.hasChanges())
        .toList();
  }

  /** Marks as pending every entry that a rollback of {@code transaction} can restore or remove. */
  static void markUndoLogEntriesPending(
      IndexTree index, Transaction transaction, Runnable checkCancelled) {
    RowStore rowStore = index.getRowStore();
    String mapName = rowStore.getMap().getName();
    KeyWriter key = new KeyWriter();
    for (Iterator<TransactionStore.Change> changes = transaction.getChanges(0);
        changes.hasNext(); ) {
      checkCancelled.run();
      TransactionStore.Change change = changes.next();
      if (mapName.equals(change.mapName) && change.key instanceof Long rowId) {
        WriteSet writeSet = index.getPurgeCoordinator().getOrCreateWriteSet(transaction);
        VersionedValue<SearchRow> versionedValue = rowStore.getVersionedValue(rowId);
        rowStore.getCache().invalidateRow(rowId, writeSet.sequence);
        for (Object version :
            Arrays.asList(
                change.value, versionedValue == null ? null : versionedValue.getCurrentValue())) {
          if (version instanceof Row row) {
            ReadView.withRowId(row, rowId);
            index
                .getEntryWriter()
                .addEntry(writeSet, index.getFormat().writeEntry(key, row).toArray());
          }
        }
      }
    }
  }

  /** Whether the entry belongs to the current row version written by the session's transaction. */
  private boolean isCurrentSessionEntry(byte[] data, int start, int end) {
    long rowId = KeyReader.readRowIdBefore(data, end);
    VersionedValue<SearchRow> versionedValue = rowStore.getVersionedValue(rowId);
    return versionedValue != null
        && isWrittenBySession(versionedValue)
        && index
            .getFormat()
            .matches(
                key, ReadView.withRowId(versionedValue.getCurrentValue(), rowId), data, start, end);
  }

  private boolean isWrittenBySession(VersionedValue<SearchRow> versionedValue) {
    return !database.isStarting()
        && ReadView.getWriterId(versionedValue) == session.getTransaction().getId();
  }

  private void readRows(EntrySorter sorter) {
    String name = rowStore.getTable().getName() + ':' + index.getDefinition().getName();
    long rowCount = rowStore.getRowCount();
    long oldestUnpurgedSequence = index.getPurgeCoordinator().getOldestUnpurgedSequence();
    boolean warmCache = rowStore.isOnHeap();
    Cursor<Long, VersionedValue<SearchRow>> cursor = rowStore.getMap().cursor(null);
    for (long processedCount = 0; cursor.hasNext(); processedCount++) {
      database.setProgress(
          DatabaseEventListener.STATE_CREATE_INDEX, name, processedCount, rowCount);
      checkCancelled();
      long rowId = cursor.next();
      VersionedValue<SearchRow> versionedValue = cursor.getValue();
      Row row = ReadView.withRowId(versionedValue.getCurrentValue(), rowId);
      if (row != null && versionedValue.isCommitted()) {
        index.getFormat().writeEntry(key, row);
        sorter.add(key.getBuffer(), 0, key.getLength(), key.getLength());
        if (warmCache && RowCache.validateRow(rowStore.getCache().peekRow(rowId), rowId) == null) {
          rowStore.getCache().offerRow(row, oldestUnpurgedSequence, rowCount);
        }
      } else {
        addUncommittedRow(sorter, rowId, versionedValue);
      }
    }
  }

  private void addUncommittedRow(
      EntrySorter sorter, long rowId, VersionedValue<SearchRow> versionedValue) {
    // A crash can leave a change without its undo record. No transaction will ever end that change.
    Transaction writer = openTransactions.get(ReadView.getWriterId(versionedValue));
    WriteSet writeSet =
        writer == null ? null : index.getPurgeCoordinator().getOrCreateWriteSet(writer);
    foundSessionChanges |= isWrittenBySession(versionedValue);
    byte[] committedEntry =
        encodeEntry(ReadView.withRowId(versionedValue.getCommittedValue(), rowId));
    byte[] currentEntry = encodeEntry(ReadView.withRowId(versionedValue.getCurrentValue(), rowId));
    rowStore.getOrphanTracker().addCandidate(rowId);
    if (committedEntry != null && Arrays.equals(committedEntry, currentEntry)) {
      sorter.add(committedEntry, 0, committedEntry.length, committedEntry.length);
      return;
    }
    for (byte[] entry : new byte[] @Nullable [] {committedEntry, currentEntry}) {
      if (entry != null) {
        sorter.add(
            entry, writeSet == null ? PurgeCoordinator.ORPHAN_TXN_ID : writeSet.encodedTxnId);
        if (writeSet != null) {
          writeSet.log.addRecord(index.getIndexNumber(), entry);
        }
      }
    }
  }

  private byte @Nullable [] encodeEntry(@Nullable Row row) {
    return row == null ? null : index.getFormat().writeEntry(key, row).toArray();
  }

  private void checkUnique(byte[] data, int start, int end) {
    int uniqueColumnCount = index.getDefinition().getUniqueColumnCount();
    int nullCount = index.getFormat().skipFields(reader.reset(data, start), uniqueColumnCount);
    NullsDistinct policy = index.getDefinition().getIndexType().getEffectiveNullsDistinct();
    boolean exempt =
        policy == NullsDistinct.DISTINCT
            ? nullCount > 0
            : policy == NullsDistinct.ALL_DISTINCT && nullCount == uniqueColumnCount;
    if (!exempt
        && Arrays.equals(previousKey, 0, previousKey.length, data, start, reader.getPosition())) {
      long rowId = KeyReader.readRowIdBefore(data, end);
      Row row =
          ReadView.withRowId(
              Objects.requireNonNull(rowStore.getVersionedValue(rowId)).getCurrentValue(), rowId);
      throw index.getDefinition().createDuplicateKeyException(Objects.requireNonNull(row));
    }
    previousKey = Arrays.copyOfRange(data, start, reader.getPosition());
  }

  private void checkCancelled() {
    if ((++stepCount & CANCEL_CHECK_MASK) == 0 && cancellable) {
      StatementAccess.checkCancelled(session);
    }
  }
}
