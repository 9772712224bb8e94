package io.leafchain.core.tree;

import io.leafchain.core.store.PageStore;

/**
 * Rebalances an overfull or underfull page, and then its ancestors.
 *
 * <p>Split, redistribution, borrow and merge are one operation with different page counts: gather
 * the entries of one or two sibling pages, split them into pages, and replace their entries in the
 * parent. The root keeps its id: its entries move to new children when the tree grows, and it takes
 * its only child's when the tree shrinks.
 */
final class Rebalancer {
  private final PageStore store;
  private final SplitPolicy policy;
  private final FillPolicy fillPolicy;
  private final PageWriter writer;
  private final TreePath path;

  /** The entries being moved. */
  private final EntryBatch batch = new EntryBatch();

  /** The parent's entries for the pages just written. */
  private final EntryBatch parentEntries = new EntryBatch();

  /** Entries to insert into the page being rebalanced, before slot {@link #overflowSlot}. */
  private final EntryBatch overflowEntries = new EntryBatch();

  private int overflowSlot;
  private long splitCount;
  private long redistributionCount;
  private long borrowCount;
  private long mergeCount;

  Rebalancer(PageStore store, SplitPolicy policy, FillPolicy fillPolicy, TreePath path) {
    this.store = store;
    this.policy = policy;
    this.fillPolicy = fillPolicy;
    this.writer = new PageWriter(store);
    this.path = path;
  }

  RebalanceCounts getRebalanceCounts() {
    return new RebalanceCounts(splitCount, redistributionCount, borrowCount, mergeCount);
  }

  /**
   * Rebalances the path's leaf, which is underfull or has no space for {@code entries} before
   * {@code slot}.
   */
  void rebalancePath(int slot, EntryBatch entries) {
    overflowEntries.clear().addAll(entries, 0, entries.size());
    overflowSlot = slot;
    boolean atRightEdge = !fillPolicy.isLimitedByKeyCount();
    int depth = path.getLeafDepth();
    for (; depth > 0; depth--) {
      byte[] page = store.readPage(path.getPageId(depth));
      boolean overflows = overflowEntries.size() > 0;
      atRightEdge &=
          overflows
              && overflowSlot == Page.getSlotCount(page)
              && Page.getNextLeafId(page) == PageStore.NO_PAGE;
      if (!overflows && fillPolicy.isUnderfull(page)) {
        borrowOrMerge(depth, page);
      } else if ((!overflows && !fillPolicy.isOversized(page)) || compactPage(depth, page)) {
        break;
      } else if (atRightEdge && supportsInPlaceMoves(page) && fillPolicy.isNearlyFull(page)) {
        splitCount++;
        appendRightmostLeaf(depth, page);
      } else if (atRightEdge || policy == SplitPolicy.B_PLUS) {
        int childSlot = path.getSlot(depth - 1);
        gatherChildren(depth, childSlot, childSlot);
        splitCount++;
        rewriteChildren(depth, childSlot, childSlot, splitInTwo(Page.isLeaf(page), atRightEdge));
      } else {
        redistributeOrSplit(depth, page);
      }
    }
    if (depth == 0) {
      rebalanceRoot(atRightEdge);
    }
    batch.clearAndShrink();
    parentEntries.clearAndShrink();
    overflowEntries.clearAndShrink();
  }

  /** Compacts {@code page}, if that alone frees enough space. */
  private boolean compactPage(int depth, byte[] page) {
    if (!fillPolicy.shouldCompact(page, overflowEntries)) {
      return false;
    }
    int id = path.getPageId(depth);
    if (supportsInPlaceMoves(page)
        && LeafRedistributor.compactAndInsert(
            store.editPage(id), overflowSlot, overflowEntries, batch)) {
      return true;
    }
    int level = Page.getLevel(page);
    int previousLeafId = Page.getPreviousLeafId(page);
    int nextLeafId = Page.getNextLeafId(page);
    gatherPage(page, 0, true, batch.clear());
    if (!fillPolicy.fitsInPage(batch, 0, batch.size(), level == 0)) {
      return false;
    }
    writer.rewritePage(id, level, batch, 0, batch.size());
    Page.setPreviousLeafId(store.editPage(id), previousLeafId);
    Page.setNextLeafId(store.editPage(id), nextLeafId);
    return true;
  }

  /** Whether {@link LeafRedistributor} can free space in {@code page}. */
  private boolean supportsInPlaceMoves(byte[] page) {
    return overflowEntries.size() == 1
        && Page.isLeaf(page)
        && !fillPolicy.isLimitedByKeyCount()
        && !fillPolicy.isOversized(page);
  }

  /** The B* step: redistributes to the emptier sibling, or splits both into three. */
  private void redistributeOrSplit(int depth, byte[] page) {
    byte[] parent = store.readPage(path.getPageId(depth - 1));
    int slot = path.getSlot(depth - 1);
    int siblingSlot = findEmptierSibling(parent, slot);
    byte[] siblingPage = store.readPage(Page.getChildId(parent, siblingSlot));
    boolean redistribute = fillPolicy.shouldRedistributeTo(siblingPage);
    if (redistribute
        && supportsInPlaceMoves(page)
        && supportsInPlaceMoves(siblingPage)
        && redistributeInPlace(depth, siblingSlot)) {
      redistributionCount++;
      return;
    }
    int firstSlot = Math.min(slot, siblingSlot);
    gatherChildren(depth, firstSlot, firstSlot + 1);
    int[] splitPoints = fillPolicy.splitEvenly(batch, Page.isLeaf(page), redistribute ? 2 : 3);
    if (splitPoints.length > 3) {
      splitCount++;
    } else {
      redistributionCount++;
    }
    rewriteChildren(depth, firstSlot, firstSlot + 1, splitPoints);
  }

  private boolean redistributeInPlace(int depth, int siblingSlot) {
    byte[] parent = store.editPage(path.getPageId(depth - 1));
    int firstSlot = Math.min(siblingSlot, path.getSlot(depth - 1));
    int leftId = Page.getChildId(parent, firstSlot);
    int rightId = Page.getChildId(parent, firstSlot + 1);
    byte[] left = store.editPage(leftId);
    byte[] right = store.editPage(rightId);
    boolean toLeft = siblingSlot == firstSlot;
    byte[] fullLeaf = toLeft ? right : left;
    Prefetch.prefetchPage(fullLeaf);
    if (!LeafRedistributor.redistributeAndInsert(
        fullLeaf, overflowSlot, overflowEntries, toLeft ? left : right, toLeft, batch)) {
      return false;
    }
    PageEntryReader.copyEntries(left, Page.getSlotCount(left) - 1, 1, 1, batch.clear());
    PageEntryReader.copyEntries(right, 0, 1, 1, batch);
    parentEntries.clear().addChild(batch.getData(), 0, 0, leftId, Page.getSlotCount(left));
    parentEntries.addChild(
        batch.getData(),
        batch.getKeyStart(1),
        batch.getSeparatorLength(1),
        rightId,
        Page.getSlotCount(right));
    replaceChildren(parent, firstSlot, firstSlot + 1);
    return true;
  }

  /**
   * The fast path for ascending keys: the full leaf is unchanged, and the entry starts a new leaf.
   */
  private void appendRightmostLeaf(int depth, byte[] fullLeaf) {
    PageEntryReader.copyEntries(fullLeaf, Page.getSlotCount(fullLeaf) - 1, 1, 1, batch.clear());
    batch.addAll(overflowEntries, 0, 1);
    int id = writer.addPage(0, batch, 1, 2);
    writer.linkLeaves(path.getPageId(depth), id);
    PageWriter.appendParentEntry(id, 0, batch, 1, 2, parentEntries.clear());
    byte[] parent = store.editPage(path.getPageId(depth - 1));
    int slot = path.getSlot(depth - 1);
    Page.addToSubtreeCount(parent, slot, -1);
    boolean inserted =
        fillPolicy.canInsertInPlace(parent) && Page.insertEntry(parent, slot + 1, parentEntries, 0);
    overflowEntries.clear().addAll(parentEntries, inserted ? 1 : 0, 1);
    overflowSlot = slot + 1;
  }

  /**
   * Ascending keys are never inserted into an earlier page, so a rightmost split leaves it full.
   */
  private int[] splitInTwo(boolean leaf, boolean atRightEdge) {
    return atRightEdge
        ? fillPolicy.splitGreedily(batch, leaf, 1)
        : fillPolicy.splitEvenly(batch, leaf, 2);
  }

  private int findEmptierSibling(byte[] parent, int slot) {
    if (slot == 0 || slot == Page.getSlotCount(parent) - 1) {
      return slot == 0 ? 1 : slot - 1;
    }
    double leftFill = fillPolicy.getFillFactor(store.readPage(Page.getChildId(parent, slot - 1)));
    double rightFill = fillPolicy.getFillFactor(store.readPage(Page.getChildId(parent, slot + 1)));
    return leftFill <= rightFill ? slot - 1 : slot + 1;
  }

  /** Borrows from a sibling, or merges with it. */
  private void borrowOrMerge(int depth, byte[] page) {
    boolean leaf = Page.isLeaf(page);
    int firstSlot = Math.max(0, path.getSlot(depth - 1) - 1);
    gatherChildren(depth, firstSlot, firstSlot + 1);
    boolean merge = fillPolicy.shouldMerge(batch, leaf);
    if (merge) {
      mergeCount++;
    } else {
      borrowCount++;
    }
    rewriteChildren(
        depth, firstSlot, firstSlot + 1, fillPolicy.splitEvenly(batch, leaf, merge ? 1 : 2));
  }

  /**
   * Copies the entries of the parent's children from {@code firstSlot} to {@code lastSlot},
   * inclusive, into the batch.
   */
  private void gatherChildren(int depth, int firstSlot, int lastSlot) {
    byte[] parent = store.readPage(path.getPageId(depth - 1));
    batch.clear();
    for (int slot = firstSlot; slot <= lastSlot; slot++) {
      byte[] page = store.readPage(Page.getChildId(parent, slot));
      Prefetch.prefetchPage(page);
      boolean overflows = slot == path.getSlot(depth - 1);
      if (Page.isLeaf(page) || slot == firstSlot) {
        gatherPage(page, 0, overflows, batch);
      } else {
        // The parent's separator becomes the key of the page's first child, which has none.
        PageEntryReader.copyEntries(parent, slot, 1, 1, batch);
        batch.setChild(batch.size() - 1, Page.getChildId(page, 0), Page.getSubtreeCount(page, 0));
        gatherPage(page, 1, overflows, batch);
      }
    }
  }

  private void gatherPage(byte[] page, int from, boolean overflows, EntryBatch target) {
    if (overflows && overflowEntries.size() > 0) {
      PageEntryReader.copyEntries(page, from, overflowSlot - from, 1, target);
      target.addAll(overflowEntries, 0, overflowEntries.size());
      from = overflowSlot;
    }
    PageEntryReader.copyEntries(page, from, Page.getSlotCount(page) - from, 1, target);
  }

  /** Writes the batch over the children it came from. The caller then rebalances the parent. */
  private void rewriteChildren(int depth, int firstSlot, int lastSlot, int[] splitPoints) {
    byte[] parent = store.editPage(path.getPageId(depth - 1));
    int level = Page.getLevel(parent) - 1;
    int lastId = Page.getChildId(parent, lastSlot);
    int previousLeafId = Page.getPreviousLeafId(store.readPage(Page.getChildId(parent, firstSlot)));
    int nextLeafId = Page.getNextLeafId(store.readPage(lastId));
    int pageCount = splitPoints.length - 1;
    parentEntries.clear();
    for (int pageIndex = 0; pageIndex < pageCount; pageIndex++) {
      // Reuse the last page id if possible, so that the next leaf's link need not be updated.
      int reusedSlot =
          pageIndex == 0
              ? firstSlot
              : pageIndex == pageCount - 1 && lastSlot > firstSlot ? lastSlot : -1;
      int id = reusedSlot < 0 ? PageStore.NO_PAGE : Page.getChildId(parent, reusedSlot);
      writeChildPage(id, level, splitPoints[pageIndex], splitPoints[pageIndex + 1]);
    }
    int endId = parentEntries.getChildId(pageCount - 1);
    if (level == 0) {
      Page.setPreviousLeafId(store.editPage(parentEntries.getChildId(0)), previousLeafId);
      Page.setNextLeafId(store.editPage(endId), nextLeafId);
      if (endId != lastId) {
        writer.linkLeaves(endId, nextLeafId);
      }
    }
    if (pageCount == 1 && lastSlot > firstSlot) {
      store.freePage(lastId);
    }
    replaceChildren(parent, firstSlot, lastSlot);
  }

  /**
   * Replaces the children from {@code firstSlot} to {@code lastSlot} with the pages just written.
   * Entries that do not fit become overflow entries.
   */
  private void replaceChildren(byte[] parent, int firstSlot, int lastSlot) {
    int pageCount = parentEntries.size();
    Page.addToSubtreeCount(
        parent,
        firstSlot,
        parentEntries.getSubtreeCount(0) - Page.getSubtreeCount(parent, firstSlot));
    Page.removeSlots(parent, firstSlot + 1, lastSlot + 1);
    int insertedCount = 1;
    while (insertedCount < pageCount
        && fillPolicy.canInsertInPlace(parent)
        && Page.insertEntry(parent, firstSlot + insertedCount, parentEntries, insertedCount)) {
      insertedCount++;
    }
    overflowEntries.clear().addAll(parentEntries, insertedCount, pageCount);
    overflowSlot = firstSlot + insertedCount;
  }

  private void writeChildPage(int id, int level, int from, int to) {
    if (id == PageStore.NO_PAGE) {
      id = writer.addPage(level, batch, from, to);
    } else {
      writer.rewritePage(id, level, batch, from, to);
    }
    if (level == 0 && from > 0) {
      writer.linkLeaves(parentEntries.getChildId(parentEntries.size() - 1), id);
    }
    PageWriter.appendParentEntry(id, level, batch, from, to, parentEntries);
  }

  private void rebalanceRoot(boolean atRightEdge) {
    int rootId = path.getPageId(0);
    byte[] page = store.readPage(rootId);
    int level = Page.getLevel(page);
    if (overflowEntries.size() == 0 && level > 0 && Page.getSlotCount(page) == 1) {
      int childId = Page.getChildId(page, 0);
      store.replacePage(rootId, store.readPage(childId).clone());
      store.freePage(childId);
    } else if ((overflowEntries.size() > 0 || fillPolicy.isOversized(page))
        && !compactPage(0, page)) {
      atRightEdge &= overflowSlot == Page.getSlotCount(page);
      gatherPage(page, 0, true, batch.clear());
      do {
        int[] splitPoints = splitInTwo(level == 0, atRightEdge);
        if (splitPoints.length == 2) {
          break;
        }
        parentEntries.clear();
        for (int pageIndex = 0; pageIndex + 1 < splitPoints.length; pageIndex++) {
          writeChildPage(
              PageStore.NO_PAGE, level, splitPoints[pageIndex], splitPoints[pageIndex + 1]);
        }
        batch.clear().addAll(parentEntries, 0, parentEntries.size());
        level++;
        splitCount++;
      } while (!fillPolicy.fitsInPage(batch, 0, batch.size(), false));
      writer.rewritePage(rootId, level, batch, 0, batch.size());
    }
  }
}
