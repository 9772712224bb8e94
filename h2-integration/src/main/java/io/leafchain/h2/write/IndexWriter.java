package io.leafchain.h2.write;

import io.leafchain.h2.compat.CompatIndex;
import io.leafchain.h2.key.EntryFormat;
import io.leafchain.h2.rows.RowCache;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.storage.DatabaseContext;
import io.leafchain.h2.storage.IndexPages;
import java.util.ArrayList;
import java.util.List;
import java.util.function.LongSupplier;
import org.h2.engine.Constants;
import org.h2.engine.Database;
import org.h2.engine.SessionLocal;
import org.h2.mvstore.tx.Transaction;
import org.h2.result.LocalResult;
import org.h2.result.Row;
import org.jspecify.annotations.Nullable;

/** Keeps the index trees of one table consistent with its rows. It is notified of every change. */
public final class IndexWriter {
  private final Database database;
  private final DatabaseContext databaseContext;
  private final RowStore rowStore;
  private final RowCache cache;
  private final PurgeCoordinator purgeCoordinator;

  /** Its monitor prevents an index from being dropped, truncated or flushed during a rebuild. */
  private final IndexRebuilder rebuilder;

  private volatile List<IndexTree> indexes = List.of();
  private int nextIndexNumber;

  /** Whether the clean-shutdown markers of this table's indexes have been removed from the file. */
  private volatile boolean writable;

  public IndexWriter(
      RowStore rowStore, DatabaseContext databaseContext, PurgeBacklog purgeBacklog) {
    this.database = databaseContext.getDatabase();
    this.databaseContext = databaseContext;
    this.rowStore = rowStore;
    this.cache = rowStore.getCache();
    this.purgeCoordinator = new PurgeCoordinator(rowStore, databaseContext, purgeBacklog, this);
    this.rebuilder = new IndexRebuilder(databaseContext, purgeCoordinator);
  }

  public PurgeCoordinator getPurgeCoordinator() {
    return purgeCoordinator;
  }

  // Indexes

  /** Returns the registered trees. */
  public List<IndexTree> getIndexTrees() {
    return indexes;
  }

  /**
   * Creates a tree on {@code pages}. Call {@link #buildIndex} and then {@link #registerIndex} with
   * it.
   */
  public IndexTree createIndexTree(CompatIndex definition, EntryFormat format, IndexPages pages) {
    return new IndexTree(definition, nextIndexNumber++, format, pages, rowStore, purgeCoordinator);
  }

  /** Builds a tree from the table's rows, unless its pages came from the file. */
  public void buildIndex(SessionLocal session, IndexTree index) {
    clearCacheIfUnindexed(); // a scan may have cached a row while the last index was dropped
    try {
      if (index.getPages().isNew()) {
        IndexBuilder builder = new IndexBuilder(session, index);
        builder.build(!database.isStarting());
        List<Transaction> recoveredTransactions = builder.getRecoveredTransactions();
        if (!recoveredTransactions.isEmpty()) {
          databaseContext.scheduleRecovery(new IndexRecovery(index, recoveredTransactions));
        }
      }
      if (!database.isStarting()) {
        rowStore.getOrphanTracker().recheckCandidates();
      } else if (!rowStore.getOrphanTracker().getCandidateRange().isEmpty()) {
        databaseContext.scheduleRecovery(rowStore.getOrphanTracker()::recheckCandidates);
      }
    } catch (RuntimeException e) {
      clearCacheIfUnindexed();
      throw e;
    }
  }

  /** Registers the built {@code index} to receive the table's changes. */
  public void registerIndex(IndexTree index) {
    List<IndexTree> newIndexes = new ArrayList<>(indexes);
    newIndexes.add(index);
    indexes = List.copyOf(newIndexes);
  }

  /** Unregisters {@code index} and frees its pages. It is idempotent. */
  public void dropIndex(SessionLocal session, IndexTree index) {
    List<IndexTree> remainingIndexes = new ArrayList<>(indexes);
    boolean wasRegistered = remainingIndexes.remove(index);
    indexes = List.copyOf(remainingIndexes);
    clearCacheIfUnindexed();
    if (wasRegistered) {
      synchronized (rebuilder) {
        index.setBuildVersion(Long.MAX_VALUE); // running scans fall back to the row store
        index.getEntryWriter().markDropped();
        index.getPages().dropPages(session);
      }
    }
  }

  /**
   * Prevents snapshots older than an ALTER TABLE from using the indexes. Plans rely on NOT NULL for
   * the order and the counts of entries, and such a snapshot can have rows that violate it.
   */
  public void excludeOlderSnapshots() {
    synchronized (rebuilder) {
      indexes.forEach(index -> index.raiseBuildVersion(rowStore.getVersion()));
    }
  }

  /** Rebuilds the corrupt indexes if no transaction is writing the table. It does not throw. */
  public void rebuildCorruptIndexes(SessionLocal session) {
    if (!database.isReadOnly()
        && !database.isStarting()
        && indexes.stream().anyMatch(index -> index.getPages().isCorrupt())) {
      synchronized (rebuilder) {
        rebuilder.rebuildCorruptIndexes(session, indexes);
      }
    }
  }

  /** Changes are not tracked for a table without indexes, so cached rows would become stale. */
  private void clearCacheIfUnindexed() {
    if (indexes.isEmpty()) {
      cache.clear();
    }
  }

  // Changes

  /** Called before a row is inserted. H2 then calls {@link #addEntry} for each index. */
  public void beforeInsert(SessionLocal session) {
    beforeChange(session);
  }

  /** Called before {@code row} is replaced by {@code newRow}, or deleted if that is null. */
  public void beforeReplace(SessionLocal session, Row row, @Nullable Row newRow) {
    markOldEntriesDeleted(beforeChange(session), session, row, newRow);
  }

  /** Called before a batch update. In {@code rowPairs} each old row is followed by its new row. */
  public void beforeReplaceAll(
      SessionLocal session, LocalResult rowPairs, Runnable checkCancelled) {
    if (rowPairs.getRowCount() > 0 && !indexes.isEmpty()) {
      WriteSet writeSet = beforeChange(session);
      for (long rowCount = 1; rowPairs.next(); rowCount++) {
        if (rowCount % 128 == 0) {
          checkCancelled.run();
        }
        Row oldRow = rowPairs.currentRowForTable();
        rowPairs.next();
        markOldEntriesDeleted(writeSet, session, oldRow, rowPairs.currentRowForTable());
      }
      rowPairs.reset();
    }
  }

  /** Adds the pending entry of {@code row}, after the unique {@code check} if that is not null. */
  public void addEntry(
      SessionLocal session, IndexTree index, Row row, @Nullable UniqueCheck check) {
    WriteSet writeSet = purgeCoordinator.getOrCreateWriteSet(session.getTransaction());
    cache.invalidateRow(row.getKey(), writeSet.sequence);
    byte[] entry = index.getFormat().writeEntry(writeSet.key, row).toArray();
    if (check != null) {
      check.checkAndAddEntry(writeSet, entry, row.getKey());
    } else {
      index.getEntryWriter().addEntry(writeSet, entry);
    }
  }

  /** Returns the session's write set, or null if the table has no index. */
  private @Nullable WriteSet beforeChange(SessionLocal session) {
    if (indexes.isEmpty()) {
      return null;
    }
    makeWritable();
    Transaction transaction = session.getTransaction();
    if (database.getLockMode() == Constants.LOCK_MODE_OFF
        && purgeCoordinator.hasNewlyEndedTransactions()) {
      purgeCoordinator
          .purge(); // without table locks, H2 2.3.232 and 2.4.240 notify no table of a commit
    }
    WriteSet writeSet = purgeCoordinator.getOrCreateWriteSet(transaction);
    if (databaseContext
        .isCorruptionDetected()) { // checked last, as no rebuild starts while a writer is active
      IndexRebuilder.requireComplete(indexes);
    }
    return writeSet;
  }

  /** Marks as deleted the entries that {@code row} has and {@code newRow} does not. */
  private void markOldEntriesDeleted(
      @Nullable WriteSet writeSet, SessionLocal session, Row row, @Nullable Row newRow) {
    if (writeSet == null) {
      return;
    }
    long rowId = row.getKey();
    cache.invalidateRow(rowId, writeSet.sequence);
    boolean markedAnyEntry = false;
    for (IndexTree index : indexes) {
      if (newRow == null || !index.getFormat().haveSameEntry(row, newRow)) {
        if (!markedAnyEntry && !lockRow(writeSet, session, row)) {
          return;
        }
        index
            .getEntryWriter()
            .markDeleted(
                writeSet, session, index.getFormat().writeEntry(writeSet.key, row).toArray());
        markedAnyEntry = true;
      }
    }
    if (!markedAnyEntry) {
      writeSet.log.addRecord(WriteSet.NO_INDEX, writeSet.key.reset().putRowId(rowId).toArray());
    }
  }

  /**
   * Ensures that {@code row} is locked, as H2 normally has done; otherwise this writer could
   * overwrite another's transaction id. Returns false if the row no longer exists.
   */
  private boolean lockRow(WriteSet writeSet, SessionLocal session, Row row) {
    return writeSet.transaction.openMapX(rowStore.getMap()).isSameTransaction(row.getKey())
        || rowStore.getTable().lockRow(session, row, -1) != null;
  }

  private void makeWritable() {
    if (!writable) {
      synchronized (purgeCoordinator.getSnapshotTracker()) {
        if (!writable) {
          databaseContext.beforeFirstChange(listIndexPages());
          writable = true;
        }
      }
    }
  }

  /**
   * Runs {@code truncation}, and returns its result. It empties the row store outside any
   * transaction, so older read views stop using the indexes.
   */
  public long truncate(LongSupplier truncation) {
    makeWritable();
    synchronized (rebuilder) {
      indexes.forEach(index -> index.setBuildVersion(Long.MAX_VALUE));
      try {
        return truncation.getAsLong();
      } catch (RuntimeException | Error e) {
        indexes.forEach(IndexTree::markEntriesLost); // some may be empty although the table is not
        throw e;
      } finally {
        cache.clear();
        indexes.forEach(index -> index.setBuildVersion(rowStore.getVersion()));
      }
    }
  }

  // Life cycle

  /** Purges and flushes the trees when the database closes. */
  public void close() {
    if (database.isReadOnly()) {
      databaseContext.deleteSpillFile();
    } else if (database.isPersistent()) {
      databaseContext.beforeClose();
      if (!indexes.isEmpty() && !rowStore.isOnHeap()) {
        synchronized (rebuilder) {
          purgeCoordinator.purgeAll();
          databaseContext.closeIndexes(listIndexPages(), purgeCoordinator.isFullyPurged());
          writable = false;
        }
      }
    }
  }

  private List<IndexPages> listIndexPages() {
    List<IndexPages> pages = new ArrayList<>();
    for (IndexTree index : indexes) {
      pages.add(index.getPages());
    }
    return pages;
  }
}
