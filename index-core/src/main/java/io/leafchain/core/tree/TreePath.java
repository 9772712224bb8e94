package io.leafchain.core.tree;

import io.leafchain.core.store.PageStore;

/** The pages from the root, at depth 0, down to a leaf, and the slot taken in each inner one. */
final class TreePath {
  /** Every inner page has two children or more, and page ids have 31 bits. */
  static final int MAX_HEIGHT = 32;

  private final int[] pageIds = new int[MAX_HEIGHT];
  private final int[] slots = new int[MAX_HEIGHT];
  private int leafDepth;

  /** The structure version at the last descent. The path is valid while that version is current. */
  private long structureVersion = -1;

  /** Whether the last two descents ended in the same leaf, as they do for sequential keys. */
  private boolean sameLeafRepeated;

  /** The slot after the last one found. */
  private int nextSlot;

  /** Whether the last key found directly followed the previous one. */
  private boolean sequentialAccess;

  /**
   * Positions the path on the leaf for {@code key}, and returns {@link PageSearch#searchKey}'s
   * result there. For sequential keys, it tries the last leaf before a descent, and the next slot
   * before a search.
   */
  int findKey(PageStore store, int rootId, byte[] key) {
    if (sameLeafRepeated && structureVersion == store.getLatch().getStructureVersion()) {
      byte[] leaf = store.readPage(pageIds[leafDepth]);
      int searchResult =
          sequentialAccess ? PageSearch.probeSlot(leaf, nextSlot, key) : PageSearch.NO_MATCH;
      searchResult =
          searchResult == PageSearch.NO_MATCH ? PageSearch.searchKey(leaf, key) : searchResult;
      // A key beyond either end of a leaf could belong to its sibling.
      if (searchResult >= 0
          || (~searchResult > 0
              && (~searchResult < Page.getSlotCount(leaf)
                  || Page.getNextLeafId(leaf) == PageStore.NO_PAGE))) {
        return recordSearchResult(searchResult);
      }
    }
    return recordSearchResult(PageSearch.searchKey(descendToLeaf(store, rootId, key), key));
  }

  private int recordSearchResult(int searchResult) {
    int slot = searchResult < 0 ? ~searchResult : searchResult;
    sequentialAccess = slot == nextSlot;
    nextSlot = slot + 1;
    return searchResult;
  }

  /** Hints that the next key is {@code slotCount} slots, instead of 1, after the one just found. */
  void advanceNextSlot(int slotCount) {
    nextSlot += slotCount - 1;
  }

  /** Descends to the leaf for {@code key}, and returns it. */
  byte[] descendToLeaf(PageStore store, int rootId, byte[] key) {
    int previousLeafId = pageIds[leafDepth];
    sameLeafRepeated = false; // a read may fail during the descent
    int depth = 0;
    pageIds[0] = rootId;
    byte[] page = store.readPage(rootId);
    while (!Page.isLeaf(page)) {
      int slot = PageSearch.findChildSlot(page, key);
      slots[depth++] = slot;
      pageIds[depth] = Page.getChildId(page, slot);
      page = TreeReader.readChild(store, page, pageIds[depth]);
    }
    leafDepth = depth;
    sameLeafRepeated = pageIds[depth] == previousLeafId;
    structureVersion = store.getLatch().getStructureVersion();
    return page;
  }

  int getLeafDepth() {
    return leafDepth;
  }

  int getPageId(int depth) {
    return pageIds[depth];
  }

  int getSlot(int depth) {
    return slots[depth];
  }
}
