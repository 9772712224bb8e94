package io.leafchain.h2.rows;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/** The memory limit shared by the row caches of a persistent database. */
public final class RowCacheBudget {
  private static final int SMALL_ROW_BYTES = 128;

  private final LongSupplier limitBytes;
  private final AtomicLong usedBytes = new AtomicLong();
  private final Set<RowCache> caches = ConcurrentHashMap.newKeySet();

  public RowCacheBudget(LongSupplier limitBytes) {
    this.limitBytes = limitBytes;
  }

  RowCache createCache() {
    RowCache cache = new RowCache(this);
    caches.add(cache);
    return cache;
  }

  void unregisterCache(RowCache cache) {
    caches.remove(cache);
  }

  long getLimitBytes() {
    return limitBytes.getAsLong();
  }

  /**
   * Whether to cache another row. When that needs an eviction, only one row in 32 is admitted: a
   * frequently read row is still cached eventually, and a large scan causes few evictions.
   */
  boolean shouldAdmitRow() {
    long maxBytes = getLimitBytes();
    return usedBytes.get() < maxBytes - maxBytes / 32
        || (maxBytes > 0 && ThreadLocalRandom.current().nextInt(32) == 0);
  }

  long getMaxRowCount() {
    return getLimitBytes() / SMALL_ROW_BYTES;
  }

  void addUsedBytes(long bytes) {
    usedBytes.addAndGet(bytes);
  }

  /**
   * Evicts the bytes over the limit from the largest cache, plus 1/64 of the limit to amortize the
   * cost.
   */
  void evictExcess() {
    long maxBytes = Math.max(0, getLimitBytes());
    long excessBytes = usedBytes.get() - maxBytes;
    if (excessBytes > 0) {
      RowCache largest = null;
      for (RowCache cache : caches) {
        largest =
            largest == null || cache.getUsedBytes() > largest.getUsedBytes() ? cache : largest;
      }
      if (largest != null) {
        largest.evictBytes(excessBytes + maxBytes / 64);
      }
    }
  }
}
