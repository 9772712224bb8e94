package io.leafchain.core.tree;

import io.leafchain.core.store.PageStore;

/** Writes batches of entries as pages of a store. The caller must hold the write lock. */
final class PageWriter {
  private final PageStore store;

  PageWriter(PageStore store) {
    this.store = store;
  }

  /** Creates a page from the entries in {@code [from, to)}, and returns its id. */
  int addPage(int level, EntryBatch batch, int from, int to) {
    long size = Page.computePageSize(batch, from, to, level == 0);
    byte[] page = new byte[Page.computeArrayLength(size, to - from, store.getPageSize())];
    Page.writeEntries(page, level, batch, from, to, size);
    return store.addPage(page);
  }

  /**
   * Overwrites the page {@code id} with the entries in {@code [from, to)}, and clears its sibling
   * links.
   */
  void rewritePage(int id, int level, EntryBatch batch, int from, int to) {
    long size = Page.computePageSize(batch, from, to, level == 0);
    int length = Page.computeArrayLength(size, to - from, store.getPageSize());
    byte[] page = store.editPage(id);
    // An oversized array is never reused, so that no reader can read a torn length in a huge page.
    if (page.length != length || length != store.getPageSize()) {
      page = new byte[length];
      store.replacePage(id, page);
    }
    Page.writeEntries(page, level, batch, from, to, size);
  }

  /** Links two leaves as siblings. Either id can be {@link PageStore#NO_PAGE}. */
  void linkLeaves(int leftId, int rightId) {
    if (leftId != PageStore.NO_PAGE) {
      Page.setNextLeafId(store.editPage(leftId), rightId);
    }
    if (rightId != PageStore.NO_PAGE) {
      Page.setPreviousLeafId(store.editPage(rightId), leftId);
    }
  }

  /**
   * Appends the parent's entry for the page {@code id}, which holds the entries in {@code [from,
   * to)}. A leaf gets the shortest separator from the previous entry; an inner page's first key is
   * promoted in full.
   */
  static void appendParentEntry(
      int id, int level, EntryBatch batch, int from, int to, EntryBatch parentEntries) {
    long subtreeCount = (long) to - from;
    int keyLength = from == 0 ? 0 : batch.getSeparatorLength(from);
    if (level > 0) {
      subtreeCount = 0;
      for (int i = from; i < to; i++) {
        subtreeCount += batch.getSubtreeCount(i);
      }
      keyLength = batch.getKeyLength(from);
    }
    parentEntries.addChild(batch.getData(), batch.getKeyStart(from), keyLength, id, subtreeCount);
  }
}
