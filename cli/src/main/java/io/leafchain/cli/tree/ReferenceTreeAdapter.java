package io.leafchain.cli.tree;

import io.leafchain.core.reference.ReferenceTree;

/** A binary search tree or a B-tree. */
record ReferenceTreeAdapter(TreeKind kind, ReferenceTree<Integer, Boolean> tree)
    implements TreeAdapter {
  @Override
  public boolean insert(int key) {
    return tree.insert(key, true);
  }

  @Override
  public boolean delete(int key) {
    return tree.delete(key);
  }

  @Override
  public TreeSnapshot createSnapshot() {
    return new TreeSnapshot(kind, tree.levels());
  }

  @Override
  public long measureLookup(int key) {
    long readsBefore = tree.getPageReadCount();
    tree.search(key);
    return tree.getPageReadCount() - readsBefore;
  }

  @Override
  public long measureScan(int startKey, int keyCount) {
    long readsBefore = tree.getPageReadCount();
    int[] remaining = {keyCount};
    tree.scan(startKey, (key, value) -> --remaining[0] > 0);
    return tree.getPageReadCount() - readsBefore;
  }
}
