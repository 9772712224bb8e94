package io.leafchain.h2.write;

import io.leafchain.core.key.KeyWriter;
import io.leafchain.h2.reflect.H2Internals;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.storage.DatabaseContext;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Consumer;
import org.h2.engine.SessionLocal;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.tx.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * Tracks a table's write transactions, and purges each once it has ended and no older read view
 * remains: its pending entries are removed, or their transaction id is cleared, according to the
 * committed rows. So commit, rollback and savepoints need no handling in the engine.
 */
public final class PurgeCoordinator {
  /**
   * The one-byte transaction id of an orphaned entry, which has no transaction and is never purged.
   */
  static final byte[] ORPHAN_TXN_ID = new KeyWriter().putLong(0).toArray();

  /**
   * The number of records that a caller purges in addition to those of newly ended transactions.
   */
  private static final int EXTRA_RECORDS_PER_PURGE = 256;

  /** The maximum number of records that may wait for a pinned scan. */
  private static final int MAX_PINNED_RECORDS = 50_000;

  private static final WriteSet[] NO_WRITE_SETS = {};

  private final RowStore rowStore;
  private final DatabaseContext databaseContext;

  private final OldestSnapshotTracker snapshotTracker;
  private final PurgeBacklog databaseBacklog;
  private final IndexWriter writer;

  // Guarded by this object's monitor.
  private volatile WriteSet[] activeWriteSets = NO_WRITE_SETS;
  private final ArrayDeque<WriteSet> purgeQueue = new ArrayDeque<>();

  /** In sequence order. Only active transactions precede the next one to purge. */
  private final ArrayDeque<WriteSet> unpurgedWriteSets = new ArrayDeque<>();

  private final BitSet usedTxnIds = new BitSet();
  private long nextSequence = 1;
  private volatile long oldestUnpurgedSequence = 1;
  private long backlogRecordCount;
  private long backlogBytes;
  private boolean discarded;

  /** The part of {@link #backlogBytes} that has been published to the database's backlog. */
  private volatile long publishedBytes;

  // Guarded by this lock.
  private final ReentrantLock purgeLock = new ReentrantLock();

  private volatile long purgedVersion;

  PurgeCoordinator(
      RowStore rowStore,
      DatabaseContext databaseContext,
      PurgeBacklog databaseBacklog,
      IndexWriter writer) {
    this.databaseBacklog = databaseBacklog;
    this.rowStore = rowStore;
    this.databaseContext = databaseContext;

    this.snapshotTracker =
        new OldestSnapshotTracker(databaseContext.getTransactionStore(), rowStore.getMap().getId());
    this.writer = writer;
  }

  public OldestSnapshotTracker getSnapshotTracker() {
    return snapshotTracker;
  }

  /** Read views older than this version may miss entries that purge has removed. */
  long getPurgedVersion() {
    return purgedVersion;
  }

  /**
   * Returns the sequence number of the oldest unpurged {@link WriteSet}, or the next number if
   * there is none.
   */
  public long getOldestUnpurgedSequence() {
    return oldestUnpurgedSequence;
  }

  synchronized boolean isFullyPurged() {
    return unpurgedWriteSets.isEmpty();
  }

  @Nullable WriteSet findWriteSet(Transaction transaction) {
    for (WriteSet writeSet : activeWriteSets) {
      if (writeSet.transaction.equals(transaction)) {
        return writeSet;
      }
    }
    return null;
  }

  /** Whether a transaction has ended since the last purge. */
  public boolean hasNewlyEndedTransactions() {
    for (WriteSet writeSet : activeWriteSets) {
      if (writeSet.transaction.getStatus() == Transaction.STATUS_CLOSED) {
        return true;
      }
    }
    return false;
  }

  /**
   * Called for each row that a rollback in {@code session} restores, while its undo record is the
   * last.
   */
  public void onRowRestored(SessionLocal session) {
    for (WriteSet writeSet : activeWriteSets) {
      if (writeSet.transaction.getStatus() != Transaction.STATUS_OPEN) {
        writeSet.incrementRollbackCount();
      }
      if (writeSet.hasReservations() && writeSet.belongsToSession(session)) {
        writeSet.recordRollback(
            H2Internals.getUndoLogSize(databaseContext.getTransactionStore(), writeSet.transaction)
                - 1);
      }
    }
  }

  /** Returns the write set of the active transaction with {@code txnId}, or null. */
  @Nullable WriteSet findOwner(byte[] txnId) {
    for (WriteSet writeSet : activeWriteSets) {
      if (writeSet.ownsTxnId(txnId) && writeSet.isRunning()) {
        return writeSet;
      }
    }
    return null;
  }

  WriteSet getOrCreateWriteSet(Transaction transaction) {
    WriteSet writeSet = findWriteSet(transaction);
    return writeSet != null ? writeSet : createWriteSet(transaction);
  }

  private synchronized WriteSet createWriteSet(Transaction transaction) {
    int txnId = usedTxnIds.nextClearBit(1);
    usedTxnIds.set(txnId);
    WriteSet writeSet =
        new WriteSet(transaction, nextSequence++, txnId, new PurgeLog(databaseContext));
    unpurgedWriteSets.add(writeSet);
    WriteSet[] newActive = Arrays.copyOf(activeWriteSets, activeWriteSets.length + 1);
    newActive[activeWriteSets.length] = writeSet;
    activeWriteSets = newActive;
    return writeSet;
  }

  /**
   * Purges eligible transactions, unless another thread is purging. The work is proportional to the
   * writes. It does not throw: after a failure, such as a full disk, the next call retries.
   */
  public void purge() {
    long newRecordCount = tryPurge(0, false);
    if (databaseBacklog.isOverLimit()) {
      PurgeCoordinator largest = databaseBacklog.findLargestCoordinator();
      if (largest != null) {
        largest.tryPurge(newRecordCount, true);
      }
    }
  }

  /** Returns the number of log records of the newly ended transactions. */
  private long tryPurge(long extraRecordCount, boolean forced) {
    if (!purgeLock.tryLock()) {
      return 0;
    }
    try {
      long newRecordCount = enqueueEndedTransactions();
      if (newRecordCount >= 0) {
        long recordBudget =
            extraRecordCount
                + newRecordCount
                + EXTRA_RECORDS_PER_PURGE
                + getBacklogRecordCount() / 8;
        purgeEndedTransactions(true, recordBudget, forced);
      }
      return Math.max(0, newRecordCount);
    } finally {
      purgeLock.unlock();
    }
  }

  /** Purges every ended transaction, without waiting for readers. */
  void purgeAll() {
    purgeLock.lock();
    try {
      enqueueEndedTransactions();
      purgeEndedTransactions(false, Long.MAX_VALUE, false);
    } finally {
      purgeLock.unlock();
    }
  }

  /**
   * Runs {@code action}, unless a transaction is writing the table. None begins or is purged
   * meanwhile.
   */
  void runIfNoActiveWriters(Runnable action) {
    purgeLock.lock();
    try {
      synchronized (this) {
        enqueueEndedTransactions();
        if (activeWriteSets.length == 0) {
          action.run();
        }
      }
    } finally {
      purgeLock.unlock();
    }
  }

  long getPublishedBytes() {
    return publishedBytes;
  }

  /**
   * Publishes {@link #backlogBytes} to the database's backlog. Usually the old and new values are
   * 0.
   */
  private synchronized void publishBacklogBytes() {
    long bytes = discarded ? 0 : backlogBytes;
    if (publishedBytes == 0 && bytes != 0) {
      databaseBacklog.registerCoordinator(this);
    } else if (publishedBytes != 0 && bytes == 0) {
      databaseBacklog.unregisterCoordinator(this);
    }
    databaseBacklog.addBytes(bytes - publishedBytes);
    publishedBytes = bytes;
  }

  /**
   * Visits at least every entry of index {@code indexNumber} that an unpurged transaction has
   * marked.
   */
  void forEachLoggedEntry(int indexNumber, Consumer<byte[]> visitor) {
    List<WriteSet> writeSets;
    synchronized (this) {
      writeSets = List.copyOf(unpurgedWriteSets);
    }
    for (WriteSet writeSet : writeSets) {
      writeSet.log.listEntries(indexNumber).forEach(visitor);
    }
  }

  /** Discards all purge logs when the table is dropped. */
  public synchronized void discardLogs() {
    unpurgedWriteSets.forEach(writeSet -> writeSet.log.discardRecords());
    discarded = true;
    publishBacklogBytes();
  }

  private synchronized long getBacklogRecordCount() {
    return backlogRecordCount;
  }

  /**
   * Enqueues the ended transactions. Returns their record count, or -1 if the purge queue is empty.
   */
  private synchronized long enqueueEndedTransactions() {
    long newRecordCount = 0;
    WriteSet[] stillActive = activeWriteSets;
    for (int i = stillActive.length - 1; i >= 0; i--) {
      WriteSet writeSet = stillActive[i];
      if (writeSet.transaction.getStatus() == Transaction.STATUS_CLOSED) {
        writeSet.endVersion = rowStore.getVersion();
        purgeQueue.add(writeSet);
        newRecordCount += writeSet.log.getRecordCount();
        backlogBytes += writeSet.getHeapBytes();
        WriteSet[] remaining =
            stillActive.length == 1
                ? NO_WRITE_SETS
                : Arrays.copyOf(stillActive, stillActive.length - 1);
        if (i < remaining.length) {
          remaining[i] = stillActive[remaining.length];
        }
        stillActive = remaining;
      }
    }
    activeWriteSets = stillActive;
    if (backlogRecordCount > MAX_PINNED_RECORDS) {
      snapshotTracker.dropPins();
    }
    backlogRecordCount += newRecordCount;
    return purgeQueue.isEmpty() ? -1 : newRecordCount;
  }

  /** If {@code forced}, purge ignores readers while the database's backlog exceeds its limit. */
  private void purgeEndedTransactions(boolean waitForReaders, long recordBudget, boolean forced) {
    long oldestViewVersion =
        waitForReaders ? snapshotTracker.getOldestVersion(purgedVersion) : Long.MAX_VALUE;
    MVStore.TxCounter versionUsage = databaseContext.pinVersion();
    try {
      while (recordBudget > 0) {
        WriteSet writeSet;
        long oldestOtherWriterSequence;
        synchronized (this) {
          writeSet = purgeQueue.peek();
          if (forced) {
            publishBacklogBytes();
          }
          if (writeSet == null
              || (writeSet.endVersion > oldestViewVersion
                  && !(forced && databaseBacklog.isOverLimit()))) {
            return;
          }
          oldestOtherWriterSequence = getOldestSequenceExcept(writeSet);
        }
        // Readers check this after they copy entries, so it must advance before any entry changes.
        purgedVersion = writeSet.endVersion;
        long initialRecordCount = writeSet.log.getRecordCount();
        try {
          writeSet.log.drainRecords(
              recordBudget,
              new TransactionPurger(
                  rowStore,
                  databaseContext,
                  writer.getIndexTrees(),
                  writeSet,
                  oldestOtherWriterSequence));
        } finally {
          long purgedCount = initialRecordCount - writeSet.log.getRecordCount();
          recordBudget -= purgedCount;
          recordPurgeProgress(writeSet, purgedCount);
        }
      }
    } catch (RuntimeException e) {
      databaseContext.logError(
          e, "Cannot purge the indexes of table " + rowStore.getTable().getName());
    } finally {
      publishBacklogBytes();
      databaseContext.unpinVersion(versionUsage);
    }
  }

  private synchronized void recordPurgeProgress(WriteSet writeSet, long purgedCount) {
    backlogRecordCount -= purgedCount;
    if (writeSet.log.getRecordCount() == 0) {
      purgeQueue.remove();
      backlogBytes -= writeSet.getHeapBytes();
      oldestUnpurgedSequence = getOldestSequenceExcept(writeSet);
      unpurgedWriteSets.remove(writeSet);
      usedTxnIds.clear(writeSet.txnId);
    }
  }

  private long getOldestSequenceExcept(WriteSet writeSet) {
    for (WriteSet other : unpurgedWriteSets) {
      if (!other.equals(writeSet)) {
        return other.sequence;
      }
    }
    return nextSequence;
  }
}
