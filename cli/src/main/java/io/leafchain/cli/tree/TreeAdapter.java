package io.leafchain.cli.tree;

import io.leafchain.core.reference.BTree;
import io.leafchain.core.reference.BinarySearchTree;
import io.leafchain.core.tree.SplitPolicy;

/** The common interface of all tree kinds, with non-negative integer keys. */
interface TreeAdapter {
  static TreeAdapter of(TreeKind kind, int order) {
    return switch (kind) {
      case BST -> new ReferenceTreeAdapter(kind, new BinarySearchTree<>());
      case BTREE -> new ReferenceTreeAdapter(kind, new BTree<>(order));
      case BPLUS -> new BPlusTreeAdapter(kind, SplitPolicy.B_PLUS, order);
      case BSTAR -> new BPlusTreeAdapter(kind, SplitPolicy.B_STAR, order);
    };
  }

  /** Returns false for a duplicate. */
  boolean insert(int key);

  /** Returns false for an absent key. */
  boolean delete(int key);

  TreeSnapshot createSnapshot();

  /** Looks up {@code key}, and returns the number of page reads. */
  long measureLookup(int key);

  /**
   * Scans {@code keyCount} existing keys from {@code startKey}, and returns the number of page
   * reads.
   */
  long measureScan(int startKey, int keyCount);
}
