package io.leafchain.core.tree;

import java.util.List;

/**
 * The size and shape of a tree.
 *
 * @param entries the number of entries
 * @param pagesPerLevel the number of pages on each level, root first
 * @param bytes the length of all pages together
 * @param leafFill the leaves' mean fill, from 0 to 1: by keys if the tree has an order, or by bytes
 */
public record TreeStatistics(long entries, List<Long> pagesPerLevel, long bytes, double leafFill) {
  /** The number of levels. */
  public int height() {
    return pagesPerLevel.size();
  }

  /** The number of pages. */
  public long pages() {
    return pagesPerLevel.stream().mapToLong(Long::longValue).sum();
  }
}
