package io.leafchain.cli.tree;

import java.util.ArrayList;
import java.util.List;

/** A snapshot of a tree: the keys of each page, level by level from the root. */
record TreeSnapshot(TreeKind kind, List<List<List<Integer>>> levels) {
  /** A page and its subtrees. A binary tree's absent child is a node without keys. */
  record Node(List<Integer> keys, List<Node> children) {
    static final Node ABSENT = new Node(List.of(), List.of());

    boolean isAbsent() {
      return keys.isEmpty() && children.isEmpty();
    }
  }

  int getHeight() {
    return levels.size();
  }

  int getPageCount() {
    return levels.stream().mapToInt(List::size).sum();
  }

  /** The pages {@code distance} levels above the leaves, or none above the root. */
  List<List<Integer>> getLevelFromBottom(int distance) {
    return distance < getHeight() ? levels.get(getHeight() - 1 - distance) : List.of();
  }

  Node buildRoot() {
    return buildSubtree(new int[getHeight()], 0, Integer.MAX_VALUE);
  }

  /**
   * Depth-first traversal visits each level's pages in order, which {@code nextPageIndexes} counts.
   */
  private Node buildSubtree(int[] nextPageIndexes, int depth, int upperBound) {
    if (depth == getHeight() || nextPageIndexes[depth] == levels.get(depth).size()) {
      return Node.ABSENT;
    }
    List<Integer> keys = levels.get(depth).get(nextPageIndexes[depth]);
    if (kind == TreeKind.BST && keys.get(0) > upperBound) {
      return Node.ABSENT;
    }
    nextPageIndexes[depth]++;
    List<Node> children = new ArrayList<>();
    for (int i = 0; i <= keys.size(); i++) {
      children.add(
          buildSubtree(nextPageIndexes, depth + 1, i < keys.size() ? keys.get(i) : upperBound));
    }
    return new Node(keys, children.stream().allMatch(Node::isAbsent) ? List.of() : children);
  }
}
