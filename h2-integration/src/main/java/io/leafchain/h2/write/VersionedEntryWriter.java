package io.leafchain.h2.write;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.storage.IndexPages;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.jspecify.annotations.Nullable;

/**
 * Sets and clears the transaction ids of an index's entries. Only the holder of a row's lock marks
 * its entries as pending. This object's monitor makes a unique check and the following insert
 * atomic.
 */
final class VersionedEntryWriter {
  private final IndexPages pages;
  private final BPlusTree tree;
  private final int indexNumber;
  private final boolean unique;
  private final PendingEntrySet pendingEntries;
  private final DeadRanges deadRanges = new DeadRanges();
  private boolean dropped;

  VersionedEntryWriter(
      IndexPages pages, int indexNumber, boolean unique, PendingEntrySet pendingEntries) {
    this.pendingEntries = pendingEntries;
    this.pages = pages;
    this.tree = pages.getTree();
    this.indexNumber = indexNumber;
    this.unique = unique;
  }

  /** Adds {@code entry} as a pending entry of {@code writeSet}. */
  synchronized void addEntry(WriteSet writeSet, byte[] entry) {
    if (!dropped) {
      markPending(writeSet, entry);
    }
  }

  /**
   * Adds {@code entry} unless another entry shares its first {@code keyLength} bytes. Returns false
   * if one does.
   */
  synchronized boolean addIfKeyAbsent(WriteSet writeSet, byte[] entry, int keyLength) {
    if (dropped) {
      return true;
    }
    boolean added = tree.putIfPrefixAbsent(entry, keyLength, writeSet.encodedTxnId);
    if (added) {
      deadRanges.excludeEntry(entry);
      pendingEntries.recordChange(entry, null, writeSet.encodedTxnId);
      writeSet.log.addRecord(indexNumber, entry);
    }
    return added;
  }

  /** Marks {@code entry} as pending before its row is deleted or changes its key. */
  synchronized void markDeleted(WriteSet writeSet, SessionLocal session, byte[] entry) {
    if (!dropped && markPending(writeSet, entry) && unique) {
      tree.put(entry, writeSet.reserveKey(session));
    }
  }

  /** Returns whether {@code entry} already had the transaction's id, with no key reservation. */
  private boolean markPending(WriteSet writeSet, byte[] entry) {
    deadRanges.excludeEntry(entry);
    if (unique && writeSet.hasReservations()) {
      byte[] currentTxnId = tree.get(entry);
      if (currentTxnId != null
          && writeSet.ownsTxnId(currentTxnId)
          && writeSet.holdsReservation(currentTxnId)) {
        return false; // the earliest reservation expires last
      }
    }
    byte[] previousTxnId = tree.put(entry, writeSet.encodedTxnId);
    pendingEntries.recordChange(entry, previousTxnId, writeSet.encodedTxnId);
    if (writeSet.ownsTxnId(previousTxnId)) {
      return true;
    }
    writeSet.log.addRecord(indexNumber, entry);
    return false;
  }

  /**
   * Sets {@code entry} to {@code finalValue}, or removes it for null, unless another transaction
   * has marked it since.
   */
  synchronized void purgeEntry(WriteSet writeSet, byte[] entry, byte @Nullable [] finalValue) {
    if (dropped || pages.isCorrupt()) {
      return;
    }
    boolean purged = tree.compareAndSet(entry, writeSet.encodedTxnId, finalValue);
    if (!purged && unique) {
      byte[] txnId = tree.get(entry);
      purged = writeSet.ownsTxnId(txnId) && tree.compareAndSet(entry, txnId, finalValue);
    }
    if (purged) {
      pendingEntries.recordChange(entry, writeSet.encodedTxnId, finalValue);
      if (pendingEntries.isEmpty()) {
        deadRanges.clear();
      }
    }
  }

  /**
   * Clears the transaction id of live {@code entries}. Sorted runs take the write lock once for
   * each leaf.
   */
  synchronized void purgeLiveEntries(WriteSet writeSet, List<byte[]> entries) {
    for (int next = 0; next < entries.size() && !dropped && !pages.isCorrupt(); ) {
      int runLength =
          tree.compareAndSetRun(entries, next, writeSet.encodedTxnId, IndexTree.NO_TXN_ID);
      pendingEntries.recordPurged(entries, next, runLength);
      next += runLength;
      if (runLength == 0) {
        purgeEntry(writeSet, entries.get(next++), IndexTree.NO_TXN_ID);
      }
    }
  }

  /**
   * Sets {@code entry} to {@code value}, or removes it for null, regardless of its transaction id.
   */
  synchronized void replaceEntry(byte[] entry, byte @Nullable [] value) {
    if (value != null) {
      deadRanges.excludeEntry(entry);
    }
    pendingEntries.recordChange(
        entry, value == null ? tree.remove(entry) : tree.put(entry, value), value);
  }

  /** Records a pending {@code entry} that an index build has loaded. */
  synchronized void recordLoadedEntry(byte[] entry, byte[] txnId) {
    pendingEntries.recordChange(entry, null, txnId);
  }

  /** Counts {@code range}, or returns null if that is no faster than scanning it. */
  @Nullable RangeCount countRange(KeyRange range, PurgeCoordinator purgeCoordinator) {
    RangeCount rangeCount = countRange(range);
    if (rangeCount == null && startTracking(range)) {
      // Outside the monitor: purge locks the log first and this object second.
      purgeCoordinator.forEachLoggedEntry(indexNumber, this::backfillEntry);
      return countRange(range);
    }
    return rangeCount;
  }

  private synchronized @Nullable RangeCount countRange(KeyRange range) {
    if (dropped || pages.isCorrupt()) {
      return null;
    }
    long entryCount = tree.count(range);
    List<byte[]> pendingInRange = pendingEntries.findInRange(range, entryCount / 2);
    return pendingInRange == null ? null : new RangeCount(entryCount, pendingInRange);
  }

  private synchronized boolean startTracking(KeyRange range) {
    return !dropped && !pages.isCorrupt() && pendingEntries.startTracking(tree.count(range));
  }

  private synchronized void backfillEntry(byte[] entry) {
    if (!dropped && PendingEntrySet.isTxnId(tree.get(entry))) {
      pendingEntries.backfillEntry(entry);
    }
  }

  @Nullable KeyRange findDeadRange(byte[] entry, ReadView view) {
    return deadRanges.findRange(entry, view);
  }

  synchronized void addDeadRuns(IndexTree index, ReadView view, KeyRange keys) {
    if (!dropped && index.isValidForVersion(view.getVersion())) {
      deadRanges.addDeadRuns(index, view, keys);
    }
  }

  synchronized void clear() {
    deadRanges.clear();
    pendingEntries.clear();
    tree.clear();
  }

  /** Empties a corrupt tree without reading it. */
  synchronized void resetCorruptTree() {
    deadRanges.clear();
    pendingEntries.clear();
    pages.resetTree();
  }

  /**
   * Disables all changes before the pages are freed. DROP INDEX does not wait for the table's
   * writers.
   */
  synchronized void markDropped() {
    dropped = true;
  }
}
