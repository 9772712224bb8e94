package io.leafchain.core.tree;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.Latch;
import io.leafchain.core.store.PageStore;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Searches a tree optimistically: read, validate the {@link Latch}'s versions, and retry if they
 * changed. After repeated failures, a reader blocks writers for one attempt.
 */
final class TreeReader {
  /** Enough attempts to outlast a split, and few enough not to spin for a time slice. */
  static final int MAX_OPTIMISTIC_ATTEMPTS = 256;

  private static final byte[] RETRY = new byte[0];

  private final PageStore store;
  private final Latch latch;
  private final int rootId;

  TreeReader(PageStore store, int rootId) {
    this.store = store;
    this.latch = store.getLatch();
    this.rootId = rootId;
  }

  @SuppressWarnings("ReferenceEquality") // RETRY is a sentinel
  byte @Nullable [] getValue(byte[] key) {
    for (int attempt = 0; attempt < MAX_OPTIMISTIC_ATTEMPTS; attempt++) {
      byte[] value = tryGetValue(key);
      if (value != RETRY) {
        return value;
      }
      Thread.onSpinWait();
    }
    return readWithLock(() -> tryGetValue(key));
  }

  private byte @Nullable [] tryGetValue(byte[] key) {
    long structureVersion = latch.getStructureVersion();
    if ((structureVersion & 1) != 0) {
      return RETRY;
    }
    int id = rootId;
    long version = latch.getLeafVersion(id);
    try {
      byte[] page = store.readPage(id);
      for (int depth = 0; !Page.isLeaf(page); depth = incrementDepth(depth)) {
        id = Page.getChildId(page, PageSearch.findChildSlot(page, key));
        version = latch.getLeafVersion(id);
        page = readChild(store, page, id);
      }
      int slot = PageSearch.searchKey(page, key);
      byte[] value = slot < 0 ? null : Page.copyValue(page, slot);
      return latch.isUnchanged(structureVersion, id, version) ? value : RETRY;
    } catch (RuntimeException e) {
      if (latch.isUnchanged(structureVersion, id, version)) {
        throw e;
      }
      return RETRY;
    }
  }

  static byte[] readChild(PageStore store, byte[] parent, int id) {
    byte[] child = store.readPage(id);
    if (Page.getLevel(parent) == 1) {
      Prefetch.prefetchSlots(child);
    }
    return child;
  }

  /**
   * Increments and checks {@code depth}, so that a descent through concurrently modified pages
   * terminates.
   */
  static int incrementDepth(int depth) {
    if (depth >= TreePath.MAX_HEIGHT) {
      throw new IllegalStateException(
          "Corrupt B+Tree: depth exceeds MAX_HEIGHT ("
              + TreePath.MAX_HEIGHT
              + "); the child pointers form a cycle");
    }
    return depth + 1;
  }

  /** Reads only the root, so that it also succeeds for a tree with a corrupt page. */
  long size() {
    return readCountsOptimistically(() -> {
      byte[] page = store.readPage(rootId);
      return Page.sumSubtreeCounts(page, 0, Page.getSlotCount(page));
    });
  }

  long getRank(byte[] key) {
    return readCountsOptimistically(() -> countEntriesBelow(store.readPage(rootId), key));
  }

  long countEntries(KeyRange range) {
    return range.isEmpty() ? 0 : readCountsOptimistically(() -> countEntriesInRange(range));
  }

  /**
   * Shares one descent while both bounds are under the same child, and sums no subtree count before
   * them.
   */
  private long countEntriesInRange(KeyRange range) {
    byte[] low = range.low();
    byte[] high = range.high();
    byte[] page = store.readPage(rootId);
    for (int depth = 0; !Page.isLeaf(page); depth = incrementDepth(depth)) {
      int firstSlot = PageSearch.findChildSlot(page, low);
      int lastSlot = high == null ? Page.getSlotCount(page) : PageSearch.findChildSlot(page, high);
      if (firstSlot != lastSlot) {
        long lastChildCount =
            high == null
                ? 0
                : countEntriesBelow(store.readPage(Page.getChildId(page, lastSlot)), high);
        return Page.sumSubtreeCounts(page, firstSlot, lastSlot)
            - countEntriesBelow(store.readPage(Page.getChildId(page, firstSlot)), low)
            + lastChildCount;
      }
      page = store.readPage(Page.getChildId(page, firstSlot));
    }
    long end = high == null ? Page.getSlotCount(page) : PageSearch.findLowerBound(page, high);
    return end - PageSearch.findLowerBound(page, low);
  }

  private long countEntriesBelow(byte[] subtreeRoot, byte[] key) {
    byte[] page = subtreeRoot;
    long rank = 0;
    for (int depth = 0; !Page.isLeaf(page); depth = incrementDepth(depth)) {
      int slot = PageSearch.findChildSlot(page, key);
      rank += Page.sumSubtreeCounts(page, 0, slot);
      page = store.readPage(Page.getChildId(page, slot));
    }
    return rank + PageSearch.findLowerBound(page, key);
  }

  byte @Nullable [] selectKey(long rank) {
    EntryBatch result = new EntryBatch();
    return rank >= 0 && readCountsOptimistically(() -> copyEntryAtRank(rank, result)) > 0
        ? result.copyKey(0)
        : null;
  }

  /** Copies the entry with {@code rank} to {@code result}. Returns 1, or 0 if there is none. */
  private long copyEntryAtRank(long rank, EntryBatch result) {
    byte[] page = store.readPage(rootId);
    for (int depth = 0; !Page.isLeaf(page); depth = incrementDepth(depth)) {
      int slot = 0;
      while (slot < Page.getSlotCount(page) - 1 && rank >= Page.getSubtreeCount(page, slot)) {
        rank -= Page.getSubtreeCount(page, slot++);
      }
      page = store.readPage(Page.getChildId(page, slot));
    }
    if (rank >= Page.getSlotCount(page)) {
      return 0;
    }
    PageEntryReader.copyEntries(page, (int) rank, 1, 1, result.clear());
    return 1;
  }

  /** Runs a read of subtree counts, which any write can change. */
  private long readCountsOptimistically(LongSupplier read) {
    for (int attempt = 0; attempt < 4; attempt++) {
      long stamp = latch.tryOptimisticRead();
      try {
        if (stamp != 0) {
          long result = read.getAsLong();
          if (latch.validateOptimisticRead(stamp)) {
            return result;
          }
        }
      } catch (RuntimeException e) {
        if (latch.validateOptimisticRead(stamp)) {
          throw e;
        }
      }
    }
    return readWithLock(read::getAsLong);
  }

  /** Runs {@code read} with writers blocked. */
  <T extends @Nullable Object> T readWithLock(Supplier<T> read) {
    long stamp = latch.blockWriters();
    try {
      latch.checkNotFailed();
      return read.get();
    } finally {
      latch.unblockWriters(stamp);
    }
  }
}
