package io.leafchain.h2.storage;

import io.leafchain.core.memory.MemoryBudget;
import io.leafchain.core.store.PageCache;
import java.util.function.LongSupplier;
import org.h2.mvstore.MVStore;
import org.jspecify.annotations.Nullable;

/**
 * The byte limit of the engine's page cache or row cache. Together they get CACHE_SIZE, in addition
 * to H2's cache, and at most a quarter of the heap.
 */
final class CacheBudget implements LongSupplier {
  private final MVStore store;
  private final @Nullable PageCache priorityCache;

  private CacheBudget(MVStore store, @Nullable PageCache priorityCache) {
    this.store = store;
    this.priorityCache = priorityCache;
  }

  /** Pages have priority. A sixteenth is reserved for frequently read rows. */
  static CacheBudget ofPages(MVStore store) {
    return new CacheBudget(store, null);
  }

  /** Rows get the bytes that {@code pageCache} does not use. */
  static CacheBudget ofRows(MVStore store, PageCache pageCache) {
    return new CacheBudget(store, pageCache);
  }

  @Override
  public long getAsLong() {
    long totalBytes =
        Math.min(
            Math.max(1L, store.getCacheSize()) << 20, MemoryBudget.DATABASE_CACHE.getMaxBytes());
    return totalBytes - (priorityCache == null ? totalBytes / 16 : priorityCache.getUsedBytes());
  }
}
