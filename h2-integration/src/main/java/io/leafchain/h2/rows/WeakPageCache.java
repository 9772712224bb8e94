package io.leafchain.h2.rows;

import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.concurrent.ThreadLocalRandom;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.Page;
import org.h2.result.SearchRow;
import org.jspecify.annotations.Nullable;

/**
 * Looks up rows in H2's row store without the lock and the LRU updates that H2's page cache needs
 * at each level.
 *
 * <p>It caches pages by file position. A written page is immutable, so a cached one is valid for
 * every snapshot that references it. The references are weak, like those that H2 keeps to evicted
 * pages, so the garbage collector may clear any of them.
 */
public final class WeakPageCache {
  /**
   * One lookup in this number goes through H2's cache, to keep its access statistics up to date.
   */
  private static final int H2_CACHE_ACCESS_INTERVAL = 256;

  /** Ordered by fences, which cost far less than an atomic array until the code is optimized. */
  private final @Nullable WeakReference<?>[] pages;

  /**
   * Creates a cache of {@code capacity} pages: a power of two above 1, or 0 for an in-memory
   * database.
   */
  public WeakPageCache(int capacity) {
    pages = new WeakReference<?>[capacity];
  }

  /** Returns the value of {@code rowId} in the tree under {@code root}, or null. */
  <V> @Nullable V findValue(Page<Long, V> root, long rowId) {
    Page<Long, V> leaf = findLeaf(root, rowId);
    int slot = findFloorSlot(leaf, rowId);
    return slot >= 0 && leaf.getKey(slot) == rowId ? leaf.getValue(slot) : null;
  }

  /** Returns the leaf under {@code root} whose key range contains {@code rowId}. */
  <V> Page<Long, V> findLeaf(Page<Long, V> root, long rowId) {
    boolean onFile = pages.length > 0;
    boolean useH2Cache =
        onFile && ThreadLocalRandom.current().nextInt(H2_CACHE_ACCESS_INTERVAL) == 0;
    Page<Long, V> page = root;
    while (!page.isLeaf()) {
      int index = findFloorSlot(page, rowId) + 1;
      page = onFile ? getChildPage(page, index, useH2Cache) : page.getChildPage(index);
    }
    return page;
  }

  @SuppressWarnings("unchecked") // a position has one page, and that is of its parent's map
  private <V> Page<Long, V> getChildPage(Page<Long, V> parent, int index, boolean useH2Cache) {
    long position = parent.getChildPagePos(index);
    if (!DataUtils.isPageSaved(position)) {
      return parent.getChildPage(index);
    }
    // Each position has two slots, and uses the second if a live page occupies the first.
    int cacheSlot = getCacheSlot(position);
    Page<?, ?> cachedPage = getCachedPage(cacheSlot);
    if (cachedPage != null && cachedPage.getPos() != position) {
      cacheSlot ^= 1;
      cachedPage = getCachedPage(cacheSlot);
    }
    if (cachedPage == null || cachedPage.getPos() != position) {
      Page<Long, V> child = parent.getChildPage(index);
      WeakReference<?> reference = new WeakReference<>(child);
      VarHandle.releaseFence();
      pages[cacheSlot] = reference;
      return child;
    }
    return useH2Cache ? parent.getChildPage(index) : (Page<Long, V>) cachedPage;
  }

  private int getCacheSlot(long position) {
    return (int) ((position * 0x9E37_79B9_7F4A_7C15L) >>> 32) & (pages.length - 1);
  }

  /**
   * Prefetches the paths to the first {@code rowCount} of {@code rowIds} into the CPU cache. Each
   * step is a short loop over all rows, so that their cache misses overlap. It stops at an uncached
   * page, and so never reads the file. The result only prevents dead-code elimination of the loads.
   */
  @SuppressWarnings("unchecked") // as in getChildPage
  int prefetchRows(Page<Long, ?> root, long[] rowIds, int rowCount) {
    @Nullable Page<?, ?>[] currentPages = new Page<?, ?>[rowCount];
    Arrays.fill(currentPages, root);
    int[] slots = new int[rowCount];
    long[] positions = new long[rowCount];
    int sum = 0;
    for (boolean hasMoreLevels = pages.length > 0; hasMoreLevels; ) {
      for (int i = 0; i < rowCount; i++) {
        Page<?, ?> page = currentPages[i];
        sum += page == null ? 0 : page.getKeyCount();
      }
      for (int i = 0; i < rowCount; i++) {
        Page<Long, ?> page = (Page<Long, ?>) currentPages[i];
        int keyCount = page == null ? 0 : page.getKeyCount();
        sum +=
            page == null || keyCount == 0 ? 0 : (int) (page.getKey(0) + page.getKey(keyCount - 1));
      }
      for (int i = 0; i < rowCount; i++) {
        Page<Long, ?> page = (Page<Long, ?>) currentPages[i];
        slots[i] = page == null ? -1 : findFloorSlot(page, rowIds[i]);
      }
      hasMoreLevels = false;
      for (int i = 0; i < rowCount; i++) {
        Page<?, ?> page = currentPages[i];
        positions[i] = 0;
        if (page != null && !page.isLeaf()) {
          positions[i] = page.getChildPagePos(slots[i] + 1);
          hasMoreLevels = true;
        } else if (page != null && slots[i] >= 0) {
          sum += page.getValue(slots[i]) instanceof SearchRow row ? row.getColumnCount() : 0;
        }
      }
      for (int i = 0; i < rowCount; i++) {
        currentPages[i] =
            DataUtils.isPageSaved(positions[i]) ? getCachedPage(getCacheSlot(positions[i])) : null;
      }
      for (int i = 0; i < rowCount; i++) {
        Page<?, ?> first = currentPages[i];
        if (first != null && first.getPos() != positions[i]) {
          Page<?, ?> second = getCachedPage(getCacheSlot(positions[i]) ^ 1);
          currentPages[i] = second != null && second.getPos() == positions[i] ? second : null;
        }
      }
    }
    return sum;
  }

  private @Nullable Page<?, ?> getCachedPage(int cacheSlot) {
    WeakReference<?> reference = pages[cacheSlot];
    VarHandle.acquireFence();
    return reference == null ? null : (Page<?, ?>) reference.get();
  }

  /**
   * Returns the last slot of {@code page} whose key is at most {@code rowId}, or -1. Each key read
   * is a cache miss, so it starts with an interpolation probe and an adjacent slot before it
   * bisects.
   */
  static int findFloorSlot(Page<Long, ?> page, long rowId) {
    int high = page.getKeyCount() - 1;
    if (high < 0) {
      return -1;
    }
    long first = page.getKey(0);
    long last = page.getKey(high);
    if (rowId < first || rowId >= last) {
      return rowId < first ? -1 : high;
    }
    int low = 0;
    int probe = (int) (((double) rowId - first) * high / ((double) last - first));
    for (boolean interpolating = true; high - low > 1; interpolating = false) {
      probe = Math.max(low + 1, Math.min(high - 1, probe));
      if (page.getKey(probe) <= rowId) {
        low = probe;
      } else {
        high = probe;
      }
      if (!interpolating) {
        probe = (low + high) >>> 1;
      }
    }
    return low;
  }
}
