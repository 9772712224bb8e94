package io.leafchain.h2.storage;

import io.leafchain.core.memory.MemoryBudget;
import io.leafchain.core.store.PageCache;
import io.leafchain.h2.lifecycle.StartupListener;
import io.leafchain.h2.lifecycle.UnsafeOpenCheck;
import io.leafchain.h2.rows.RowCacheBudget;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.rows.WeakPageCache;
import io.leafchain.h2.workaround.ChunkLayoutRepair;
import io.leafchain.h2.workaround.InterruptedCommitRecovery;
import io.leafchain.h2.workaround.Interrupts;
import io.leafchain.h2.workaround.SynchronousChunkWriter;
import io.leafchain.h2.workaround.UninterruptibleFileChannel;
import java.util.ArrayList;
import java.util.List;
import org.h2.engine.Database;
import org.h2.message.Trace;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.db.MVPrimaryIndex;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionStore;
import org.jspecify.annotations.Nullable;

/** The engine's state for one database, from startup to shutdown: maps, files and caches. */
public final class DatabaseContext implements StartupListener.Callback {
  /** A conservative estimate of the heap size of one entry during an index build. */
  private static final int ENTRY_BYTES = 256;

  private final Database database;
  private final MVStore store;
  private final EngineMapRegistry mapRegistry;
  private final SpillStore spillStore;
  private final SpillFile spillFile;
  private final WeakPageCache rowPageCache;
  private final PageCache pageCache;
  private final RowCacheBudget rowCacheBudget;
  private final @Nullable UnsafeOpenCheck unsafeOpenCheck;
  private final @Nullable StartupListener startupListener;
  private final @Nullable InterruptedCommitRecovery commitRecovery;
  private final boolean nativeRebuildIncomplete;
  private final List<Runnable> recoveryTasks = new ArrayList<>();

  /**
   * Keeps H2's background compaction from freeing the pages that startup reads outside any
   * statement: to build indexes, and to compare them with recovered rows.
   */
  private MVStore.@Nullable TxCounter startupVersion;

  private volatile boolean startupPending;
  private volatile boolean corruptionDetected;
  private boolean closing;

  /**
   * Creates the context of {@code database}.
   *
   * @param unsafeOpenCheck null for an in-memory database, or if the engine is only named in ENGINE
   *     clauses
   */
  public DatabaseContext(Database database, @Nullable UnsafeOpenCheck unsafeOpenCheck) {
    this.database = database;
    this.store = database.getStore().getMvStore();
    this.mapRegistry = new EngineMapRegistry(database);
    this.spillStore = new SpillStore(mapRegistry);
    this.spillFile = new SpillFile(database);
    this.pageCache = new PageCache(CacheBudget.ofPages(store));
    this.rowCacheBudget = new RowCacheBudget(CacheBudget.ofRows(store, pageCache));
    this.nativeRebuildIncomplete =
        unsafeOpenCheck != null && unsafeOpenCheck.getState() == UnsafeOpenCheck.State.REBUILDING;
    this.unsafeOpenCheck = unsafeOpenCheck;
    // One slot for each 8 KB of heap, which is about the heap size of one of H2's pages.
    this.rowPageCache =
        new WeakPageCache(
            database.isPersistent()
                ? (int)
                    Long.highestOneBit(
                        Math.min(MemoryBudget.WEAK_PAGES.getMaxBytes() >> 13, 1 << 18))
                : 0);
    this.startupPending = database.isStarting();
    this.commitRecovery =
        startupPending ? new InterruptedCommitRecovery(getTransactionStore()) : null;
    this.startupListener = startupPending ? new StartupListener(database, this) : null;
    UninterruptibleFileChannel.install(store);
    SynchronousChunkWriter.installIfNeeded(store);
    ChunkLayoutRepair.apply(store);
    startupVersion = startupPending ? pinVersion() : null;
    mapRegistry.removeStaleMaps();
    if (database.isPersistent() && !database.isReadOnly()) {
      spillFile.deleteStaleFiles();
      if (unsafeOpenCheck != null) {
        unsafeOpenCheck.migrateScript();
      }
    }
  }

  public Database getDatabase() {
    return database;
  }

  public TransactionStore getTransactionStore() {
    return database.getStore().getTransactionStore();
  }

  public SpillStore getSpillStore() {
    return spillStore;
  }

  EngineMapRegistry getMapRegistry() {
    return mapRegistry;
  }

  SpillFile getSpillFile() {
    return spillFile;
  }

  PageCache getPageCache() {
    return pageCache;
  }

  /** Creates a table's row store, with a cache that shares the database's budget. */
  public RowStore createRowStore(MVPrimaryIndex primary) {
    return new RowStore(primary, rowPageCache, rowCacheBudget);
  }

  /** Prevents H2 from reusing the file space of pages that are read outside any statement. */
  public MVStore.@Nullable TxCounter pinVersion() {
    return database.isPersistent() ? store.registerVersionUsage() : null;
  }

  public void unpinVersion(MVStore.@Nullable TxCounter counter) {
    if (counter != null) {
      store.deregisterVersionUsage(counter);
    }
  }

  void recordCorruption() {
    corruptionDetected = true;
  }

  /**
   * Whether any index was marked corrupt since startup. If not, statements skip the per-index
   * check.
   */
  public boolean isCorruptionDetected() {
    return corruptionDetected;
  }

  // Startup

  /** Whether the store has the map of the native index {@code indexId}. */
  public boolean hasNativeIndexMap(int indexId) {
    return store.hasMap(getNativeMapName(indexId));
  }

  /** Whether plain H2 left a rebuild of its native indexes incomplete before this startup. */
  public boolean isNativeRebuildIncomplete() {
    return nativeRebuildIncomplete;
  }

  /**
   * Whether a populated native index is kept until shutdown. An in-doubt transaction may still be
   * rolled back into it, and a read-only database would have to build a large index at every
   * startup.
   */
  public boolean mustKeepNativeIndex(int indexId, long rowCount) {
    return database.isStarting()
        && !nativeRebuildIncomplete
        && hasNativeIndexMap(indexId)
        && store.hasData(getNativeMapName(indexId))
        && (!database.getInDoubtTransactions().isEmpty()
            || (database.isReadOnly()
                && rowCount * ENTRY_BYTES > MemoryBudget.READ_ONLY_INDEXES.getMaxBytes()));
  }

  private static String getNativeMapName(int indexId) {
    return "index." + indexId;
  }

  /**
   * Makes the exception that is propagating to H2 abort the startup. H2 might otherwise ignore it.
   */
  public void abortStartup() {
    if (startupListener != null) {
      startupListener.abortOnFailureOf(sql -> true);
    }
  }

  /** Schedules {@code recoveryTask} to run after startup. */
  public synchronized void scheduleRecovery(Runnable recoveryTask) {

    recoveryTasks.add(recoveryTask);
  }

  /**
   * Completes the startup; it is idempotent. A second connection can open before H2 reports the end
   * of the startup, so every first use of a table calls this too.
   */
  @Override
  public void afterStartup() {
    if (startupPending && !database.isStarting()) {
      synchronized (this) {
        if (startupPending) {
          finishStartup();
          startupPending = false;
        }
      }
    }
  }

  @Override
  public void afterFailedStartup() {
    spillFile.deleteFile();
  }

  private void finishStartup() {
    SynchronousChunkWriter.installIfNeeded(store);
    mapRegistry.restoreMapNames();
    if (commitRecovery != null) {
      commitRecovery.completeCommits();
    }
    for (Runnable recoveryTask : recoveryTasks) {
      recoveryTask.run();
    }
    recoveryTasks.clear();
    unpinVersion(startupVersion);
    startupVersion = null;
    if (nativeRebuildIncomplete && unsafeOpenCheck != null) {
      if (!database.isReadOnly()) {
        flushStore(); // the partial native indexes have been cleared
        unsafeOpenCheck.storeState(UnsafeOpenCheck.State.OPEN);
        flushStore();
      }
      unsafeOpenCheck.unblockConnections();
    }
  }

  // Changes. H2 flushes its maps sequentially while they change. So where the order of two changes
  // matters, the first is flushed before the second is made.

  /** Makes H2 write all changes to its file. */
  public void flushStore() {
    boolean interrupted = Interrupts.clearFlag(); // or H2 would not wait
    try {
      store.commit();
    } finally {
      Interrupts.restoreFlag(interrupted);
    }
  }

  /** Called before each statement that writes. */
  public void beforeWrite() {
    SynchronousChunkWriter.installIfNeeded(store);
  }

  /** Called when the number of indexes may have changed. It does not throw. */
  public void recountIndexes() {
    try {
      if (unsafeOpenCheck != null && !startupPending && !database.isReadOnly()) {
        unsafeOpenCheck.updateIndexCount();
      }
    } catch (RuntimeException e) {
      logError(e, "Cannot update the index count of the unsafe-open check");
    }
  }

  /**
   * Removes the clean-shutdown markers of {@code indexes}, before their table or its definition
   * changes.
   */
  public void beforeFirstChange(List<IndexPages> indexes) {
    afterStartup();
    boolean changed = updateUnsafeOpenCheck(indexes, UnsafeOpenCheck.State.OPEN);
    for (IndexPages pages : indexes) {
      changed |= pages.removeMarker();
    }
    if (changed) {
      flushStore();
    }
  }

  /**
   * Stores {@code state} in the unsafe-open check, which is flushed before the native indexes are
   * cleared.
   */
  private boolean updateUnsafeOpenCheck(List<IndexPages> indexes, UnsafeOpenCheck.State state) {
    boolean replacesNativeIndex = false;
    for (IndexPages pages : indexes) {
      replacesNativeIndex |= pages.replacesStoredIndex();
    }
    if (unsafeOpenCheck == null || !replacesNativeIndex) {
      return false;
    }
    boolean isFirstInstall = unsafeOpenCheck.getState() == null;
    boolean changed = unsafeOpenCheck.storeState(state);
    if (isFirstInstall) {
      flushStore();
    }
    return changed;
  }

  // Shutdown

  /** Called when a read-only database closes, which persists none of its spilled pages. */
  public void deleteSpillFile() {
    spillFile.deleteFile();
  }

  /** Flushes the tables, before any index is closed. */
  public void beforeClose() {
    if (!closing) {
      closing = true;
      flushStore();
      afterStartup();
      recountIndexes();
    }
  }

  /** Flushes {@code indexes} at shutdown, and writes their markers if they match their table. */
  public void closeIndexes(List<IndexPages> indexes, boolean fullyPurged) {
    boolean inDoubt = false;
    for (Transaction transaction : getTransactionStore().getOpenTransactions()) {
      inDoubt |= transaction.hasChanges();
    }
    updateUnsafeOpenCheck(
        indexes, inDoubt ? UnsafeOpenCheck.State.OPEN : UnsafeOpenCheck.State.CLOSED);
    for (IndexPages pages : indexes) {
      pages.close(fullyPurged);
    }
  }

  /** Logs {@code failure}, which must not fail the user's statement, to H2's trace. */
  public void logError(Throwable failure, String message) {
    database.getTrace(Trace.INDEX).error(failure, message);
  }
}
