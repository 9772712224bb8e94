package io.leafchain.core.tree;

/**
 * Prefetches parts of a page into the CPU cache, so that the cache misses overlap. Java has no
 * prefetch instruction, so it reads one byte of each cache line.
 */
final class Prefetch {
  private static final int CACHE_LINE_BYTES = 64;
  private static final int DEFAULT_PAGE_BYTES = 4096;

  /** Covers the header and slots of a leaf of short entries. Loading more measured slower. */
  private static final int SLOT_PREFETCH_BYTES = 1280;

  /** Always 0, which the JIT compiler cannot prove. */
  private static int blackhole;

  private Prefetch() {}

  /**
   * For a leaf that is about to be searched. Reading its last byte touches the cells' memory page.
   */
  static void prefetchSlots(byte[] leaf) {
    if (leaf.length >= DEFAULT_PAGE_BYTES) {
      int sum = leaf[DEFAULT_PAGE_BYTES - 1];
      for (int offset = CACHE_LINE_BYTES;
          offset < SLOT_PREFETCH_BYTES;
          offset += CACHE_LINE_BYTES) {
        sum += leaf[offset];
      }
      consumeValue(sum);
    }
  }

  /** For a page that is about to be read in full. */
  static void prefetchPage(byte[] page) {
    if (page.length >= DEFAULT_PAGE_BYTES) {
      int sum = page[DEFAULT_PAGE_BYTES - 1];
      for (int offset = CACHE_LINE_BYTES; offset < DEFAULT_PAGE_BYTES; offset += CACHE_LINE_BYTES) {
        sum += page[offset];
      }
      consumeValue(sum);
    }
  }

  /**
   * Prevents dead-code elimination of the loads. No {@code sum} of one page's bytes meets the
   * condition.
   */
  static void consumeValue(int sum) {
    if (sum == Integer.MIN_VALUE + blackhole) {
      blackhole++;
    }
  }
}
