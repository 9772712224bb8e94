package io.leafchain.core.plan.exec;

import io.leafchain.core.plan.cost.BoundIndexPath;
import io.leafchain.core.plan.cost.ScanContext;
import io.leafchain.core.plan.spec.EntryReader;
import java.util.List;

/**
 * Reads the branches of a union sequentially. It stores no rows: a row is a duplicate if its key is
 * in the ranges of an earlier branch.
 */
final class IndexUnionOperator<R extends EntryReader> implements ScanOperator<R> {
  private final List<BoundIndexPath> boundPaths;
  private final ScanContext<R> context;
  private IndexScanOperator<R> branchScan;
  private int branchIndex;

  IndexUnionOperator(List<BoundIndexPath> boundPaths, ScanContext<R> context) {
    this.boundPaths = boundPaths;
    this.context = context;
    this.branchScan = openBranch(boundPaths.get(0), context);
  }

  private static <R extends EntryReader> IndexScanOperator<R> openBranch(
      BoundIndexPath boundPath, ScanContext<R> context) {
    return new IndexScanOperator<>(boundPath, context.getReader(boundPath.path().index), false);
  }

  @Override
  public boolean next() {
    while (true) {
      while (branchScan.next()) {
        if (isFirstOccurrence()) {
          return true;
        }
      }
      if (branchIndex + 1 == boundPaths.size()) {
        return false;
      }
      branchScan = openBranch(boundPaths.get(++branchIndex), context);
    }
  }

  private boolean isFirstOccurrence() {
    for (int i = 0; i < branchIndex; i++) {
      BoundIndexPath earlierBranch = boundPaths.get(i);
      byte[] key = branchScan.getReader().getKeyInIndex(earlierBranch.path().index);
      if (earlierBranch.keys().containsKey(earlierBranch.path().descriptor, key, 0, key.length)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public R getReader() {
    return branchScan.getReader();
  }
}
