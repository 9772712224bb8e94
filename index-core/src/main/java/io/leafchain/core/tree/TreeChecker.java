package io.leafchain.core.tree;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.PageStore;
import java.util.Arrays;

/** Checks a tree's invariants. The caller must block writers. */
final class TreeChecker {
  private final PageStore store;
  private final FillPolicy fillPolicy;
  private int lastLeafId = PageStore.NO_PAGE;
  private int expectedNextLeafId = PageStore.NO_PAGE;

  TreeChecker(PageStore store, FillPolicy fillPolicy) {
    this.store = store;
    this.fillPolicy = fillPolicy;
  }

  /** Returns the number of entries. */
  long checkSubtree(int rootId) {
    long entries = checkSubtree(rootId, Page.getLevel(store.readPage(rootId)), KeyRange.ALL, true);
    checkInvariant(
        expectedNextLeafId == PageStore.NO_PAGE, lastLeafId, "the last leaf links to a next one");
    return entries;
  }

  private long checkSubtree(int id, int level, KeyRange range, boolean isRoot) {
    byte[] page = store.readPage(id);
    boolean leaf = level == 0;
    int count = Page.getSlotCount(page);
    checkInvariant(
        level >= 0 && Page.getLevel(page) == level, id, "its level is not the expected " + level);
    checkInvariant(
        count <= fillPolicy.getMaxSlots(leaf),
        id,
        "its slot count " + count + " exceeds the maximum");
    checkInvariant(
        count >= (!isRoot ? fillPolicy.getMinSlots(leaf) : leaf ? 0 : 2),
        id,
        "its slot count " + count + " is below the minimum");
    EntryBatch entries = new EntryBatch();
    try {
      String violation = Page.findCorruption(page);
      checkInvariant(violation.isEmpty(), id, violation);
      PageEntryReader.copyEntries(page, 0, count, 1, entries);
    } catch (IndexOutOfBoundsException e) {
      checkInvariant(false, id, "an offset or length is out of bounds");
    }
    byte[] previousKey = null;
    for (int slot = leaf ? 0 : 1; slot < count; slot++) {
      byte[] key = entries.copyKey(slot);
      checkInvariant(range.contains(key), id, "a key lies outside its parent's separators");
      checkInvariant(
          previousKey == null || Arrays.compareUnsigned(previousKey, key) < 0,
          id,
          "its keys are out of order");
      checkInvariant(
          PageSearch.searchKey(page, key) == slot, id, "a search does not find one of its keys");
      previousKey = key;
    }
    if (leaf) {
      checkInvariant(
          Page.getPreviousLeafId(page) == lastLeafId, id, "it links to the wrong previous leaf");
      checkInvariant(
          lastLeafId == PageStore.NO_PAGE || expectedNextLeafId == id,
          lastLeafId,
          "it links to the wrong next leaf");
      lastLeafId = id;
      expectedNextLeafId = Page.getNextLeafId(page);
      return count;
    }
    for (int slot = 0; slot < count; slot++) {
      KeyRange childRange =
          KeyRange.of(
              slot == 0 ? range.low() : entries.copyKey(slot),
              slot == count - 1 ? range.high() : entries.copyKey(slot + 1));
      long actualCount = checkSubtree(entries.getChildId(slot), level - 1, childRange, false);
      checkInvariant(
          actualCount == entries.getSubtreeCount(slot),
          id,
          "it miscounts the entries under a child");
    }
    return Page.sumSubtreeCounts(page, 0, count);
  }

  private static void checkInvariant(boolean condition, int pageId, String violation) {
    if (!condition) {
      throw new IllegalStateException("Page " + pageId + " is unsound: " + violation);
    }
  }
}
