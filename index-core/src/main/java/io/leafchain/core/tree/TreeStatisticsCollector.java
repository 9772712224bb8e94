package io.leafchain.core.tree;

import io.leafchain.core.store.PageStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;

/** Visits every page of a tree to collect statistics or keys. The caller must block writers. */
final class TreeStatisticsCollector {
  private final PageStore store;
  private final byte[] root;
  private long totalBytes;
  private double leafFillSum;

  TreeStatisticsCollector(PageStore store, int rootId) {
    this.store = store;
    this.root = store.readPage(rootId);
  }

  TreeStatistics collectStatistics(FillPolicy fillPolicy) {
    long[] pagesPerLevel = new long[Page.getLevel(root) + 1];
    visitSubtree(
        root,
        0,
        (page, depth) -> {
          pagesPerLevel[depth]++;
          totalBytes += page.length;
          leafFillSum += Page.isLeaf(page) ? Math.min(1, fillPolicy.getFillFactor(page)) : 0;
        });
    return new TreeStatistics(
        Page.sumSubtreeCounts(root, 0, Page.getSlotCount(root)),
        Arrays.stream(pagesPerLevel).boxed().toList(),
        totalBytes,
        leafFillSum / pagesPerLevel[pagesPerLevel.length - 1]);
  }

  List<List<List<byte[]>>> collectKeysByLevel() {
    List<List<List<byte[]>>> levels = new ArrayList<>();
    EntryBatch entries = new EntryBatch();
    visitSubtree(
        root,
        0,
        (page, depth) -> {
          if (depth == levels.size()) {
            levels.add(new ArrayList<>());
          }
          PageEntryReader.copyEntries(page, 0, Page.getSlotCount(page), 1, entries.clear());
          List<byte[]> keys = new ArrayList<>();
          for (int i = Page.isLeaf(page) ? 0 : 1; i < entries.size(); i++) {
            keys.add(entries.copyKey(i));
          }
          levels.get(depth).add(keys);
        });
    return levels;
  }

  private void visitSubtree(byte[] page, int depth, ObjIntConsumer<byte[]> visitor) {
    visitor.accept(page, depth);
    for (int slot = 0; !Page.isLeaf(page) && slot < Page.getSlotCount(page); slot++) {
      visitSubtree(
          store.readPage(Page.getChildId(page, slot)), TreeReader.incrementDepth(depth), visitor);
    }
  }
}
