package io.leafchain.core.plan.exec;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.plan.cost.AccessPathSelector;
import io.leafchain.core.plan.cost.BoundIndexPath;
import io.leafchain.core.plan.cost.CostedPath;
import io.leafchain.core.plan.cost.KeyRangeBinder;
import io.leafchain.core.plan.cost.ScanContext;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.spec.AggregatePushdown;
import io.leafchain.core.plan.spec.Conjunct;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.plan.spec.ScanDirection;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.List;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one execution. They include all that satisfy the filter, each once, in the plan's
 * order.
 *
 * <p>It is unknown how soon a limit ends a filtered scan. So a path that needs no sort runs under
 * an entry budget, a fraction of the alternative's cost. If the budget is exhausted, the scan
 * switches to the alternative for the remaining rows.
 *
 * @param <R> the host's reader type
 */
public final class AdaptiveScan<R extends EntryReader> {
  /** With a limit up to this, the first entries are read before the deferred paths are costed. */
  private static final long MAX_LIMIT_TO_DEFER_COSTING = 1000;

  /** The minimum entry budget for a budgeted scan that is not expected to complete. */
  private static final long MIN_ENTRY_BUDGET = 64;

  /** Reading up to this many entries takes about as long as costing the other paths. */
  private static final int MAX_SHORT_SCAN_ENTRIES = 64;

  private final TablePlan plan;
  private final ScanContext<R> context;
  private final long expectedRowCount;

  /** Null while the cached path is in use. */
  private @Nullable AccessPathSelector selector;

  private CostedPath currentPath = CostedPath.EMPTY;
  private @Nullable CostedPath abandonedPath;
  private @Nullable ScanOperator<R> operator;
  private long residualMask;

  /**
   * Selects a path of {@code plan} with the values of {@code context}, and starts to read it.
   *
   * @param expectedRowCount the number of rows that the host expects to read, including the offset,
   *     or {@link Long#MAX_VALUE} for all. It affects path selection and never ends the scan.
   */
  public AdaptiveScan(TablePlan plan, ScanContext<R> context, long expectedRowCount) {
    this.plan = plan;
    this.context = context;
    this.expectedRowCount = expectedRowCount;
    if (!tryCachedPath()) {
      selectPath();
    }
  }

  private boolean tryCachedPath() {
    IndexPath path = plan.history.findReusablePath();
    BoundIndexPath boundPath =
        path != null && context.canUseIndex(path.index)
            ? new KeyRangeBinder(context, path.index, path.descriptor).bind(path)
            : null;
    if (boundPath == null || boundPath.keys().isEmpty() || boundPath.getScanDirection() == null) {
      return false;
    }
    startBudgetedScan(CostedPath.createUncosted(boundPath, false), MAX_SHORT_SCAN_ENTRIES);
    return true;
  }

  private void selectPath() {
    AccessPathSelector selector = new AccessPathSelector(plan, context, expectedRowCount);
    this.selector = selector;
    CostedPath initialPath = selector.bestStreamingPath;
    if (selector.hasDeferredPaths()
        && initialPath != null
        && expectedRowCount <= MAX_LIMIT_TO_DEFER_COSTING
        && isCompetitive(initialPath)) {
      updateCachedPath(initialPath, expectedRowCount <= MAX_SHORT_SCAN_ENTRIES / 2);
      startBudgetedScan(initialPath, 2 * expectedRowCount + 16);
      return;
    } else if (selector.hasDeferredPaths()) {
      selector.costDeferredPaths();
    }
    CostedPath bestPath = selector.bestPath;
    BoundIndexPath tableScan = selector.findTableScanAlternative();
    if (tableScan != null) {
      startFilteredTableScan(tableScan, bestPath.boundPaths().get(0));
      return;
    }
    updateCachedPath(
        bestPath,
        bestPath.cost() > 0
            && bestPath.entryCount() <= MAX_SHORT_SCAN_ENTRIES
            && !bestPath.requiresSort());
    CostedPath streamingPath = selector.bestStreamingPath;
    long budget = streamingPath == null ? 0 : computeEntryBudget(streamingPath);
    if (streamingPath != null && budget > 0) {
      startBudgetedScan(streamingPath, budget);
    } else {
      startScan(selector.bestPath, null);
    }
  }

  /**
   * Scans the table, and returns only the rows that {@code seek} would find. The host's filter must
   * not receive the others: it may throw on them, for example in a cast.
   */
  private void startFilteredTableScan(BoundIndexPath tableScan, BoundIndexPath seek) {
    plan.history.reset();
    IndexPath path = seek.path();
    startScan(
        CostedPath.createUncosted(tableScan, false),
        row -> {
          byte[] key = row.getKeyInIndex(path.index);
          return seek.keys().containsKey(path.descriptor, key, 0, key.length);
        });
    residualMask &= seek.residualMask();
  }

  /** Updates the cached path and its count of consecutive short scans. */
  private void updateCachedPath(CostedPath selectedPath, boolean isShort) {
    IndexPath path =
        isShort && !plan.supportsAggregatePushdown && selectedPath.boundPaths().size() == 1
            ? selectedPath.boundPaths().get(0).path()
            : null;
    if (path != null && plan.isTopLevelPath(path)) {
      plan.history.recordShortScan(path);
    } else {
      plan.history.reset();
    }
  }

  /**
   * Whether no primary path is so much cheaper than {@code streamingPath} that a budgeted scan is
   * pointless.
   */
  @SuppressWarnings("ReferenceEquality") // each path is costed once
  private boolean isCompetitive(CostedPath streamingPath) {
    return streamingPath.boundPaths().size() == 1
        && (streamingPath == getSelector().bestPath || computeEntryBudget(streamingPath) > 0);
  }

  /**
   * The number of entries that {@code streamingPath} may read before the switch to the best path.
   */
  private long computeEntryBudget(CostedPath streamingPath) {
    CostedPath bestPath = getSelector().bestPath;
    if (!bestPath.requiresSort() || streamingPath.boundPaths().size() != 1) {
      return 0;
    }
    double entryCost = streamingPath.boundPaths().get(0).path().descriptor.entryCost();
    if (expectedRowCount == Long.MAX_VALUE) { // the client may still stop early
      long budget = (long) (bestPath.cost() / 16 / entryCost);
      return budget >= MIN_ENTRY_BUDGET ? budget : 0;
    }
    double expectedCost =
        (double) expectedRowCount
            * streamingPath.entryCount()
            / Math.max(1, bestPath.entryCount())
            * entryCost;
    long budget =
        (long) (bestPath.cost() / (expectedCost < bestPath.cost() / 2 ? 3 : 8) / entryCost);
    return budget >= expectedRowCount ? budget : 0;
  }

  private void startBudgetedScan(CostedPath streamingPath, long budget) {
    BoundIndexPath boundPath = streamingPath.boundPaths().get(0);
    IndexScanOperator<R> budgetedScan =
        new IndexScanOperator<>(
            boundPath,
            getReaderFor(boundPath),
            boundPath.getScanDirection() == ScanDirection.BACKWARD);
    budgetedScan.withExpectedRowCount(expectedRowCount).setEntryBudget(budget);
    currentPath = streamingPath;
    residualMask = streamingPath.getResidualMask();
    operator = budgetedScan;
  }

  private void startScan(CostedPath selectedPath, @Nullable Predicate<EntryReader> rowFilter) {
    currentPath = selectedPath;
    residualMask = selectedPath.getResidualMask();
    AggregatePushdown aggregate = plan.spec.aggregate();
    if (selectedPath.boundPaths().isEmpty()) {
      operator = null;
    } else if (selectedPath.requiresSort()) {
      operator =
          new TopNSortOperator<>(
              () -> openOperator(selectedPath, rowFilter),
              context.getReader(ScanSpec.TABLE_INDEX),
              expectedRowCount);
    } else if (aggregate != null && rowFilter == null && isAggregatePushdown()) {
      BoundIndexPath boundPath = selectedPath.boundPaths().get(0);
      operator =
          new LooseIndexScanOperator<>(
              boundPath,
              aggregate,
              getReaderFor(boundPath),
              boundPath.getScanDirection() == ScanDirection.BACKWARD);
    } else {
      operator = openOperator(selectedPath, rowFilter);
    }
  }

  private ScanOperator<R> openOperator(
      CostedPath selectedPath, @Nullable Predicate<EntryReader> rowFilter) {
    BoundIndexPath boundPath = selectedPath.boundPaths().get(0);
    ScanOperator<R> input =
        selectedPath.boundPaths().size() > 1
            ? new IndexUnionOperator<>(selectedPath.boundPaths(), context)
            : new IndexScanOperator<>(
                    boundPath,
                    getReaderFor(boundPath),
                    plan.getOrderedColumnCount() > 0
                        && boundPath.getScanDirection() == ScanDirection.BACKWARD)
                .withExpectedRowCount(
                    selectedPath.requiresSort() ? Long.MAX_VALUE : expectedRowCount);
    return rowFilter == null ? input : new FilterOperator<>(input, rowFilter);
  }

  private R getReaderFor(BoundIndexPath boundPath) {
    return context.getReader(boundPath.path().index);
  }

  /** Advances to the next row, and returns whether there is one. */
  public boolean next() {
    while (operator != null) {
      if (operator.next()) {
        return true;
      } else if (operator instanceof IndexScanOperator<R> budgetedScan && budgetedScan.isPaused()) {
        resumeOrSwitchPath(budgetedScan);
      } else {
        operator = null;
      }
    }
    return false;
  }

  private AccessPathSelector getSelector() {
    return requireNonNull(selector);
  }

  private void resumeOrSwitchPath(IndexScanOperator<R> budgetedScan) {
    boolean isFirstPause = selector == null || selector.hasDeferredPaths();
    plan.history.reset();
    if (selector == null) {
      selector = new AccessPathSelector(plan, context, expectedRowCount);
    }
    if (selector.hasDeferredPaths()) {
      selector.costDeferredPaths();
    }
    IndexPath pausedPath = currentPath.boundPaths().get(0).path();
    CostedPath streamingPath = selector.bestStreamingPath;
    long additionalBudget =
        isFirstPause && streamingPath != null && streamingPath.streamsOnly(pausedPath)
            ? computeEntryBudget(streamingPath)
            : 0;
    if (selector.bestPath.streamsOnly(pausedPath) || additionalBudget > 0) {
      budgetedScan.setEntryBudget(additionalBudget > 0 ? additionalBudget : Long.MAX_VALUE);
    } else {
      abandonedPath = currentPath;
      startScan(selector.bestPath, budgetedScan.createRemainderFilter());
    }
  }

  /**
   * Skips up to {@code rowCount} leading rows by counting. Call it before {@link #next}.
   *
   * @return the number of rows that the host must still skip by reading and filtering
   */
  public long skipRows(long rowCount) {
    return residualMask == 0 && operator instanceof IndexScanOperator<R> indexScan
        ? indexScan.skipRows(rowCount)
        : rowCount;
  }

  /** The reader that is positioned on the current row. */
  public R getReader() {
    return requireNonNull(operator).getReader();
  }

  /**
   * The number of rows that the current row represents in a {@link AggregatePushdown}'s counts.
   * Unless it is 1, the row satisfies the entire filter.
   */
  public long getMultiplicity() {
    return operator == null ? 1 : operator.getMultiplicity();
  }

  /**
   * Whether the current row is known to satisfy the scan spec's conjunct at {@code conjunctIndex}.
   */
  public boolean satisfiesConjunct(int conjunctIndex) {
    return (residualMask & Conjunct.getBit(conjunctIndex)) == 0;
  }

  /** Whether the current row is known to satisfy the entire filter. */
  public boolean satisfiesAllConjuncts() {
    return residualMask == 0;
  }

  /** The paths being read: one, the branches of a union, or none if no row can match. */
  public List<IndexPath> getPaths() {
    return currentPath.boundPaths().stream().map(BoundIndexPath::path).toList();
  }

  /** The path that was read before a path switch, or null. */
  public @Nullable IndexPath getAbandonedPath() {
    return abandonedPath == null ? null : abandonedPath.boundPaths().get(0).path();
  }

  /** Whether the scan sorts its rows itself. */
  public boolean requiresSort() {
    return currentPath.requiresSort();
  }

  private boolean isAggregatePushdown() {
    return currentPath.boundPaths().size() == 1
        && currentPath.boundPaths().get(0).supportsAggregatePushdown();
  }
}
