package io.leafchain.cli.tree;

import java.util.Locale;

/** The supported tree variants. */
enum TreeKind {
  BST,
  BTREE,
  BPLUS,
  BSTAR;

  /** Whether all entries are in linked leaves, and inner pages hold only separators. */
  boolean hasLinkedLeaves() {
    return this == BPLUS || this == BSTAR;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
