package io.leafchain.core.tree;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.Latch;
import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.store.PageStore;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Modifies a tree's entries under the write lock. A change that fails is undone. */
final class TreeWriter {
  /** As an expected value: matches any value, and an absent key. */
  static final byte[] ANY_VALUE = new byte[0];

  /** As {@code uniquePrefixLength}: disables the prefix uniqueness check. */
  static final int NO_PREFIX = -1;

  private final PageStore store;
  private final Latch latch;
  private final int rootId;
  private final FillPolicy fillPolicy;
  private final TreePath path = new TreePath();
  private final Rebalancer rebalancer;
  private final EntryBatch entry = new EntryBatch();

  /** Null on the heap, where no read fails and before-images are unnecessary. */
  private final @Nullable UndoLog undoLog;

  TreeWriter(PageStore store, int rootId, SplitPolicy policy, FillPolicy fillPolicy) {
    this.store = store;
    this.latch = store.getLatch();
    this.rootId = rootId;
    this.fillPolicy = fillPolicy;
    this.undoLog = store instanceof MemoryPageStore ? null : new UndoLog(store);
    this.rebalancer = new Rebalancer(undoLog == null ? store : undoLog, policy, fillPolicy, path);
  }

  RebalanceCounts getRebalanceCounts() {
    return rebalancer.getRebalanceCounts();
  }

  /**
   * Sets {@code key} to {@code value}, or removes it if that is null, provided that it has the
   * value {@code expected}. Returns the previous value.
   *
   * @param uniquePrefixLength the length of a new key's prefix that must be unique, or {@link
   *     #NO_PREFIX}. On a conflict, nothing changes and the result is {@link #ANY_VALUE}.
   */
  @SuppressWarnings("ReferenceEquality") // ANY_VALUE is a sentinel
  byte @Nullable [] writeEntry(
      byte[] key, int uniquePrefixLength, byte @Nullable [] expected, byte @Nullable [] value) {
    long lockStamp = WriteLocks.acquireLock(store);
    try {
      int searchResult = path.findKey(store, rootId, key);
      int slot = searchResult < 0 ? ~searchResult : searchResult;
      byte[] leaf = store.readPage(path.getPageId(path.getLeafDepth()));
      byte[] oldValue = searchResult < 0 ? null : Page.copyValue(leaf, slot);
      if (searchResult < 0 && uniquePrefixLength != NO_PREFIX) {
        boolean atStart = slot == 0 && Page.getPreviousLeafId(leaf) != PageStore.NO_PAGE;
        boolean atEnd =
            slot == Page.getSlotCount(leaf) && Page.getNextLeafId(leaf) != PageStore.NO_PAGE;
        byte[] left = atStart ? store.readPage(Page.getPreviousLeafId(leaf)) : leaf;
        byte[] right = atEnd ? store.readPage(Page.getNextLeafId(leaf)) : leaf;
        if (startsWith(
                left, atStart ? Page.getSlotCount(left) - 1 : slot - 1, key, uniquePrefixLength)
            || startsWith(right, atEnd ? 0 : slot, key, uniquePrefixLength)) {
          return ANY_VALUE;
        }
      }
      if ((expected != ANY_VALUE && !Arrays.equals(expected, oldValue))
          || (searchResult < 0 && value == null)
          || (searchResult >= 0 && value != null && overwriteValues(slot, 1, value) == 1)) {
        return oldValue;
      }
      entry.clear();
      if (value != null) {
        entry.add(key, value);
      } else {
        path.advanceNextSlot(0);
      }
      if (!updateLeaf(slot, searchResult < 0 ? slot : slot + 1, value)) {
        rebalanceLeaf(slot, key, oldValue);
      }
      entry.clearAndShrink();
      return oldValue;
    } finally {
      WriteLocks.releaseLock(store, lockStamp);
    }
  }

  /**
   * Whether {@code slot} exists, and its key starts with the first {@code length} bytes of {@code
   * key}.
   */
  private static boolean startsWith(byte[] leaf, int slot, byte[] key, int length) {
    return slot >= 0
        && slot < Page.getSlotCount(leaf)
        && PageSearch.startsWith(leaf, slot, key, length);
  }

  /** Overwrites the values of adjacent keys in one leaf. Returns the number overwritten. */
  int writeRun(List<byte[]> keys, int from, byte[] expected, byte[] value) {
    long lockStamp = WriteLocks.acquireLock(store);
    try {
      int firstSlot = path.findKey(store, rootId, keys.get(from));
      byte[] leaf = store.readPage(path.getPageId(path.getLeafDepth()));
      int limit =
          firstSlot < 0 ? 0 : Math.min(keys.size() - from, Page.getSlotCount(leaf) - firstSlot);
      int length = 0;
      while (length < limit
          && (length == 0 || PageSearch.hasKey(leaf, firstSlot + length, keys.get(from + length)))
          && Page.hasValue(leaf, firstSlot + length, expected)) {
        length++;
      }
      int overwrittenCount = length == 0 ? 0 : overwriteValues(firstSlot, length, value);
      path.advanceNextSlot(overwrittenCount);
      return overwrittenCount;
    } finally {
      WriteLocks.releaseLock(store, lockStamp);
    }
  }

  /**
   * Sets up to {@code slotCount} slots of the path's leaf to {@code value}, while it fits in place.
   * Returns the number set.
   */
  private int overwriteValues(int firstSlot, int slotCount, byte[] value) {
    int id = path.getPageId(path.getLeafDepth());
    byte[] leaf = store.editPage(id);
    try {
      latch.incrementLeafVersion(id);
      int overwrittenCount = 0;
      int limit = fillPolicy.isOversized(leaf) ? 0 : slotCount;
      while (overwrittenCount < limit
          && Page.overwriteValue(leaf, firstSlot + overwrittenCount, value)) {
        overwrittenCount++;
      }
      latch.incrementLeafVersion(id);
      return overwrittenCount;
    } catch (RuntimeException | Error e) {
      latch.markFailed(e);
      throw e;
    }
  }

  /**
   * Removes the entries of {@code range} from the first leaf that has any, and returns their
   * number.
   */
  int removeFromFirstLeaf(KeyRange range) {
    int removedCount;
    long lockStamp = WriteLocks.acquireLock(store);
    try {
      byte[] leaf = path.descendToLeaf(store, rootId, range.low());
      int from = PageSearch.findLowerBound(leaf, range.low());
      if (from == Page.getSlotCount(leaf) && Page.getNextLeafId(leaf) != PageStore.NO_PAGE) {
        PageEntryReader.copyEntries(
            store.readPage(Page.getNextLeafId(leaf)), 0, 1, 1, entry.clear());
        leaf = path.descendToLeaf(store, rootId, entry.copyKey(0));
        from = 0;
      }
      byte[] high = range.high();
      removedCount =
          Math.max(
              0,
              (high == null ? Page.getSlotCount(leaf) : PageSearch.findLowerBound(leaf, high))
                  - from);
      entry.clearAndShrink();
      if (removedCount > 0) {
        EntryBatch removedEntries = new EntryBatch();
        PageEntryReader.copyEntries(
            leaf, from, undoLog == null ? 0 : removedCount, 1, removedEntries);
        if (!updateLeaf(from, from + removedCount, null)) {
          rebalanceLeaf(from, () -> removedEntries);
        }
      }
    } finally {
      WriteLocks.releaseLock(store, lockStamp);
    }
    return removedCount;
  }

  /**
   * Replaces the slots in {@code [from, to)} of the path's leaf by {@link #entry}, which has {@code
   * value}, or removes them if that is null. If it returns false, the caller must call {@link
   * #rebalanceLeaf}.
   */
  private boolean updateLeaf(int from, int to, byte @Nullable [] value) {
    int id = path.getPageId(path.getLeafDepth());
    byte[] leaf = store.editPage(id);
    addToSubtreeCounts(entry.size() - (to - from), path.getLeafDepth());
    try {
      // The leaf's version stays odd until it is consistent, so no reader sees a partial update.
      latch.incrementLeafVersion(id);
      if (!updateInPlace(leaf, from, to, value)) {
        return false;
      }
      latch.incrementLeafVersion(id);
      return true;
    } catch (RuntimeException | Error e) {
      latch.markFailed(e);
      throw e;
    }
  }

  /**
   * Adds {@code delta} to the subtree counts on the first {@code levelCount} levels of the path,
   * atomically.
   */
  private void addToSubtreeCounts(int delta, int levelCount) {
    int depth = 0;
    try {
      for (; depth < levelCount && delta != 0; depth++) {
        Page.addToSubtreeCount(store.editPage(path.getPageId(depth)), path.getSlot(depth), delta);
      }
    } catch (RuntimeException | Error e) {
      addToSubtreeCounts(-delta, depth);
      throw e;
    }
  }

  private void rebalanceLeaf(int slot, byte[] key, byte @Nullable [] oldValue) {
    rebalanceLeaf(
        slot,
        () -> {
          EntryBatch removedEntries = new EntryBatch();
          if (oldValue != null) {
            removedEntries.add(key, oldValue);
          }
          return removedEntries;
        });
  }

  /**
   * Completes a change at {@code slot} that overflowed the leaf or left it underfull.
   *
   * @param removedEntries the entries removed at {@code slot}, to restore if the change is undone
   */
  private void rebalanceLeaf(int slot, Supplier<EntryBatch> removedEntries) {
    boolean consistent = false;
    try {
      latch.incrementStructureVersion();
      try {
        rebalancer.rebalancePath(slot, entry);
      } catch (RuntimeException | Error e) {
        if (undoLog != null) {
          undoLog.undoChanges();
          restoreLeaf(slot, removedEntries.get());
          consistent = true;
        }
        throw e;
      }
      if (undoLog != null) {
        undoLog.commitChanges();
      }
      consistent = true;
    } catch (RuntimeException | Error e) {
      if (!consistent) {
        latch.markFailed(e);
      }
      throw e;
    } finally {
      if (consistent) {
        latch.incrementStructureVersion();
        latch.incrementLeafVersion(path.getPageId(path.getLeafDepth()));
      } else if (undoLog != null) {
        undoLog.clearLog();
      }
    }
  }

  /** Undoes {@link #updateLeaf}. */
  private void restoreLeaf(int slot, EntryBatch removedEntries) {
    int id = path.getPageId(path.getLeafDepth());
    byte[] leaf = store.editPage(id);
    int previousLeafId = Page.getPreviousLeafId(leaf);
    int nextLeafId = Page.getNextLeafId(leaf);
    EntryBatch restoredEntries = new EntryBatch();
    PageEntryReader.copyEntries(leaf, 0, slot, 1, restoredEntries);
    restoredEntries.addAll(removedEntries, 0, removedEntries.size());
    PageEntryReader.copyEntries(leaf, slot, Page.getSlotCount(leaf) - slot, 1, restoredEntries);
    new PageWriter(store).rewritePage(id, 0, restoredEntries, 0, restoredEntries.size());
    Page.setPreviousLeafId(store.editPage(id), previousLeafId);
    Page.setNextLeafId(store.editPage(id), nextLeafId);
    addToSubtreeCounts(removedEntries.size() - entry.size(), path.getLeafDepth());
  }

  /** Returns whether {@code leaf} needs no rebalancing. If false, the entry was not inserted. */
  private boolean updateInPlace(byte[] leaf, int from, int to, byte @Nullable [] value) {
    boolean oversized = fillPolicy.isOversized(leaf);

    if (to > from) {
      Page.removeSlots(leaf, from, to);
    }
    if (value != null) {
      return fillPolicy.canInsertInPlace(leaf) && Page.insertEntry(leaf, from, entry, 0);
    }
    return !oversized && (path.getLeafDepth() == 0 || !fillPolicy.isUnderfull(leaf));
  }

  /** Frees every page below the root, and then empties or frees the root. */
  void clear(boolean freeRoot) {
    long lockStamp = WriteLocks.acquireLockWithoutWriteBack(store);
    try {
      // All reading comes first, so that a failure to read changes nothing.
      BitSet descendantIds = new BitSet();
      collectDescendantIds(store.editPage(rootId), descendantIds);
      if (freeRoot) {
        freeRoot();
      }
      runStructureChange(
          latch,
          () -> {
            descendantIds.stream().forEach(store::freePage);
            if (!freeRoot) {
              new PageWriter(store).rewritePage(rootId, 0, entry.clear(), 0, 0);
            }
          });
    } finally {
      WriteLocks.releaseLock(store, lockStamp);
    }
  }

  /** A store may reject this, and then stays consistent. */
  private void freeRoot() {
    latch.incrementStructureVersion();
    try {
      store.freePage(rootId);
    } finally {
      latch.incrementStructureVersion();
    }
  }

  /** Collects leaf ids without reading the leaves. */
  private void collectDescendantIds(byte[] page, BitSet descendantIds) {
    for (int slot = 0; !Page.isLeaf(page) && slot < Page.getSlotCount(page); slot++) {
      int childId = Page.getChildId(page, slot);
      if (Page.getLevel(page) > 1) {
        collectDescendantIds(store.readPage(childId), descendantIds);
      }
      descendantIds.set(childId);
    }
  }

  /** Runs a structure {@code change} that reads nothing and cannot be undone. */
  static void runStructureChange(Latch latch, Runnable change) {
    try {
      latch.incrementStructureVersion();
      change.run();
      latch.incrementStructureVersion();
    } catch (RuntimeException | Error e) {
      latch.markFailed(e);
      throw e;
    }
  }
}
