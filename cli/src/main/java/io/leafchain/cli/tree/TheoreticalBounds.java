package io.leafchain.cli.tree;

/**
 * The theoretical bounds for a tree of {@code kind} and {@code order} after {@code keyCount}
 * inserts.
 */
record TheoreticalBounds(TreeKind kind, int order, int keyCount) {
  /**
   * A cursor's first three batches are small, and each may end inside a leaf that it reads again.
   */
  private static final int EARLY_BATCHES = 3;

  /** The minimum number of children of a non-root page: ⌈m/2⌉. */
  private int getMinChildren() {
    return (order + 1) / 2;
  }

  /** h levels hold at most m^h - 1 keys. */
  int getMinHeight() {
    int height = 1;
    int maxChildren = kind == TreeKind.BST ? 2 : order;
    for (long capacity = maxChildren; capacity - 1 < keyCount; capacity *= maxChildren) {
      height++;
    }
    return height;
  }

  /**
   * Also the maximum page reads of a lookup. With t = ⌈m/2⌉, h levels hold at least 2t^(h-1) - 1
   * keys, or 2t^(h-2)(t - 1) if only the leaves count.
   */
  int getMaxHeight() {
    if (kind == TreeKind.BST) {
      return keyCount;
    }
    int height = 1;
    for (long leafCount = 2; getMinKeyCount(leafCount) <= keyCount; leafCount *= getMinChildren()) {
      height++;
    }
    return height;
  }

  private long getMinKeyCount(long leafCount) {
    return kind.hasLinkedLeaves()
        ? leafCount * (getMinChildren() - 1)
        : leafCount * getMinChildren() - 1;
  }

  /** A split leaves pages half full, or two-thirds full in a B*-tree. */
  double getMinFill() {
    int minKeys = kind == TreeKind.BSTAR ? (2 * order - 1) / 3 : getMinChildren() - 1;
    return (double) minKeys / (order - 1);
  }

  /**
   * 1/(t - 1). Where separators are copies, a split leaves at least ⌊m/2⌋ keys in a leaf, and there
   * are t/(t - 1) pages per leaf, which gives the same bound for an even order.
   */
  double getMaxSplitsPerInsert() {
    int minLeafKeys = order / 2;
    return (kind.hasLinkedLeaves() ? (double) getMinChildren() / minLeafKeys : 1)
        / (getMinChildren() - 1);
  }

  /** Without leaf links, each visited page costs one read on descent and one on ascent. */
  long getMaxScanReads(int scanLength) {
    if (kind == TreeKind.BST) {
      return keyCount + 2L * scanLength;
    }
    int pageCount = (scanLength + getMinChildren() - 2) / (getMinChildren() - 1);
    return kind.hasLinkedLeaves()
        ? getMaxHeight() + pageCount + EARLY_BATCHES
        : 2L * (2L * getMaxHeight() + pageCount);
  }
}
