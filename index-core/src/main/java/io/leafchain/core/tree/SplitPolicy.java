package io.leafchain.core.tree;

/** What a tree does with a full page. */
public enum SplitPolicy {
  /** Splits it in two. */
  B_PLUS,

  /**
   * Redistributes its entries to a sibling that has free space, or else splits the two into three.
   */
  B_STAR
}
