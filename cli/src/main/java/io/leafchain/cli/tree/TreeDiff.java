package io.leafchain.cli.tree;

import java.util.ArrayList;
import java.util.List;

/**
 * Describes the splits, redistributions and merges of one insert or delete by comparing the
 * snapshots before and after it, so that no tree needs instrumentation.
 *
 * <p>An operation changes one run of adjacent pages on each level. A run that got longer was split,
 * one that got shorter was merged, and in any other run of several pages, keys were redistributed.
 */
final class TreeDiff {
  private TreeDiff() {}

  /** One line for each change, from the leaves up. */
  static List<String> describeChanges(
      TreeSnapshot before, TreeSnapshot after, boolean isInsert, KeyLabels keys) {
    List<String> lines = new ArrayList<>();
    if (before.kind() == TreeKind.BST || before.getHeight() == 0 || after.getHeight() == 0) {
      return lines;
    }
    for (int level = 0; level < Math.max(before.getHeight(), after.getHeight()); level++) {
      List<List<Integer>> oldPages = before.getLevelFromBottom(level);
      List<List<Integer>> newPages = after.getLevelFromBottom(level);
      if (oldPages.isEmpty()) {
        lines.add("new root " + keys.formatPages(newPages));
      } else if (newPages.isEmpty()) {
        lines.add("the root " + keys.formatPages(oldPages) + " gives way to its only child");
      } else {
        lines.addAll(describeLevelChanges(oldPages, newPages, isInsert, keys));
      }
    }
    return lines;
  }

  private static List<String> describeLevelChanges(
      List<List<Integer>> oldPages,
      List<List<Integer>> newPages,
      boolean isInsert,
      KeyLabels keys) {
    // A split may leave its page unchanged, and a merge its sibling: those stay in the run.
    int minChangedPages = oldPages.size() == newPages.size() ? 0 : 1;
    int maxUnchangedPages = Math.min(oldPages.size(), newPages.size()) - minChangedPages;
    int commonPrefixLength = 0;
    while (commonPrefixLength < maxUnchangedPages
        && oldPages.get(commonPrefixLength).equals(newPages.get(commonPrefixLength))) {
      commonPrefixLength++;
    }
    int commonSuffixLength = 0;
    while (commonPrefixLength + commonSuffixLength < maxUnchangedPages
        && oldPages
            .get(oldPages.size() - 1 - commonSuffixLength)
            .equals(newPages.get(newPages.size() - 1 - commonSuffixLength))) {
      commonSuffixLength++;
    }
    List<List<Integer>> removedPages =
        oldPages.subList(commonPrefixLength, oldPages.size() - commonSuffixLength);
    List<List<Integer>> addedPages =
        newPages.subList(commonPrefixLength, newPages.size() - commonSuffixLength);
    if (removedPages.size() == addedPages.size() && removedPages.size() < 2) {
      return List.of();
    }
    String redistributionVerb = isInsert ? "share" : "borrow";
    String verb =
        addedPages.size() > removedPages.size()
            ? "split"
            : addedPages.size() < removedPages.size() ? "merge" : redistributionVerb;
    return List.of(
        verb + " " + keys.formatPages(removedPages) + " -> " + keys.formatPages(addedPages));
  }
}
