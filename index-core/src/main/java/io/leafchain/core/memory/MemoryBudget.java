package io.leafchain.core.memory;

/**
 * Every limit that is a fraction of the JVM's maximum heap. Each applies to one instance of its
 * structure, and nothing limits their sum.
 */
public enum MemoryBudget {
  /** The page cache of a database: H2's maximum, and Calcite's default. */
  DATABASE_CACHE(4),
  /** The indexes that a read-only H2 database builds at each startup. */
  READ_ONLY_INDEXES(4),
  /** The default cache of a page file that is opened directly. */
  PAGE_FILE_CACHE(8),
  /** The sort buffer of one index build. */
  INDEX_BUILD(8),
  /** The transactions of one H2 database that wait for purge. */
  PURGE_BACKLOG(8),
  /** One pass of a scan's sort. */
  TOP_N_SORT(16),
  /** The key ranges of one {@code IN (subquery)}. */
  SUBQUERY_VALUES(16),
  /** The entries that one stale snapshot builds from its table. */
  TABLE_SCAN_FALLBACK(32),
  /** The recorded ranges of dead entries in one index. */
  DEAD_RANGES(64),
  /** The tracked pending entries of one index. */
  PENDING_ENTRIES(64),
  /** The pages of H2 that may be weakly referenced. They use no heap once collected. */
  WEAK_PAGES(1);

  private final long maxBytes;

  MemoryBudget(int heapDivisor) {
    this.maxBytes = Runtime.getRuntime().maxMemory() / heapDivisor;
  }

  /** The limit in bytes. */
  public long getMaxBytes() {
    return maxBytes;
  }
}
