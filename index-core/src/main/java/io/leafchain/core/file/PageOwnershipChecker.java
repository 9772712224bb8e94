package io.leafchain.core.file;

import io.leafchain.core.store.ForwardingPageStore;
import io.leafchain.core.store.PageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeOptions;
import java.util.BitSet;

/**
 * Checks that each page of a file belongs to exactly one tree. A tree's check reads all its pages
 * and no others, so this wrapper records the ids that are read. The caller must block writers.
 */
final class PageOwnershipChecker extends ForwardingPageStore {
  private final BitSet unownedPages;
  private final BitSet visitedPages = new BitSet();

  /** Takes ownership of {@code pageIds}, the pages that must each belong to a tree. */
  PageOwnershipChecker(PageStore store, BitSet pageIds) {
    super(store);
    this.unownedPages = pageIds;
  }

  @Override
  public byte[] readPage(int id) {
    byte[] page = super.readPage(id);
    visitedPages.set(id);
    return page;
  }

  /** Checks the tree at {@code rootId}, and marks its pages as owned. */
  void checkTree(int rootId, TreeOptions options) {
    visitedPages.clear();
    BPlusTree.open(this, rootId, options).check();
    for (int id = visitedPages.nextSetBit(0); id >= 0; id = visitedPages.nextSetBit(id + 1)) {
      if (!unownedPages.get(id)) {
        throw new IllegalStateException("Page " + id + " has two owners");
      }
    }
    unownedPages.andNot(visitedPages);
  }

  /**
   * Checks every complete tree among the unowned pages. A subtree fails the check, as its leaves
   * link to leaves outside it. The default options accept the pages of any order.
   */
  void checkUnnamedTrees() {
    for (int id = unownedPages.nextSetBit(0); id >= 0; id = unownedPages.nextSetBit(id + 1)) {
      try {
        checkTree(id, TreeOptions.DEFAULT);
      } catch (RuntimeException e) {
        // Not a root. The page may still belong to another tree, so only an I/O error is fatal.
        if (e instanceof PageFileException failure
            && failure.reason() == PageFileException.Reason.IO) {
          throw e;
        }
      }
    }
  }

  void checkNoLeakedPages(String fileName) {
    if (!unownedPages.isEmpty()) {
      throw new IllegalStateException(
          "%s has pages that belong to no tree: %d, from page %d on"
              .formatted(fileName, unownedPages.cardinality(), unownedPages.nextSetBit(0)));
    }
  }
}
