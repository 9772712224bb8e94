package io.leafchain.h2.rows;

import io.leafchain.h2.reflect.H2Internals;
import org.h2.engine.IsolationLevel;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.db.MVPrimaryIndex;
import org.h2.mvstore.tx.Transaction;
import org.h2.result.SearchRow;
import org.h2.table.Table;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/** One table's rows: H2's map from row id to row, and the engine's row cache. */
public final class RowStore {
  private final Table table;
  private final MVMap<Long, VersionedValue<SearchRow>> map;
  private final WeakPageCache pageCache;
  private final RowCacheBudget budget;
  private final boolean onHeap;
  private final RowCache cache;
  private final OrphanedRowTracker orphanTracker;

  /** {@code pageCache} and {@code budget} are shared by the tables of a database. */
  public RowStore(MVPrimaryIndex primary, WeakPageCache pageCache, RowCacheBudget budget) {
    this.table = primary.getTable();
    this.map = primary.getMVMap();
    this.pageCache = pageCache;
    this.budget = budget;
    this.onHeap = !table.getDatabase().isPersistent() || !table.isPersistData();
    this.cache = onHeap ? new RowCache(null) : budget.createCache();
    this.orphanTracker = new OrphanedRowTracker(map, cache);
  }

  /** Returns H2's table definition: its name, columns and type. */
  public Table getTable() {
    return table;
  }

  public MVMap<Long, VersionedValue<SearchRow>> getMap() {
    return map;
  }

  public RowCache getCache() {
    return cache;
  }

  public OrphanedRowTracker getOrphanTracker() {
    return orphanTracker;
  }

  WeakPageCache getPageCache() {
    return pageCache;
  }

  public boolean isOnHeap() {
    return onHeap;
  }

  /** The number of rows, whether committed or not. */
  public long getRowCount() {
    return map.sizeAsLong();
  }

  /** Returns a counter that increases with every row change. */
  public long getVersion() {
    return H2Internals.getVersion(map.getRoot());
  }

  /** Returns the latest versioned value of {@code rowId}, regardless of visibility. */
  public @Nullable VersionedValue<SearchRow> getVersionedValue(long rowId) {
    return map.get(rowId);
  }

  /** Returns a read view of the rows currently visible to {@code transaction}. */
  public ReadView createReadView(Transaction transaction) {
    return new ReadView(this, transaction, false);
  }

  /**
   * The rows that H2's table scan would see now. At READ UNCOMMITTED those include what has been
   * written since the statement began.
   */
  public ReadView createScanReadView(Transaction transaction) {
    return new ReadView(
        this, transaction, transaction.getIsolationLevel() == IsolationLevel.READ_UNCOMMITTED);
  }

  /** Releases the cache's memory when the table is dropped. */
  public void releaseCache() {
    cache.clear();
    budget.unregisterCache(cache);
  }
}
