package io.leafchain.core.tree;

/**
 * The page layout options of a tree. Options are not stored with the tree.
 *
 * @param policy how a full page is handled
 * @param order 0 to limit pages by bytes; or else m, from 3 to 4,096, for at most m children and m
 *     - 1 keys per page, regardless of their length
 */
public record TreeOptions(SplitPolicy policy, int order) {
  /** The B* policy, with pages filled by their bytes. */
  public static final TreeOptions DEFAULT = new TreeOptions(SplitPolicy.B_STAR, 0);

  /** Checks the order. */
  public TreeOptions {
    if (order != 0 && (order < 3 || order > 4096)) {
      throw new IllegalArgumentException("A tree's order is from 3 to 4,096, not " + order);
    }
  }
}
