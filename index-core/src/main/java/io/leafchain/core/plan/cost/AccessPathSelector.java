package io.leafchain.core.plan.cost;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.plan.path.AccessPath;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.path.UnionPath;
import io.leafchain.core.plan.spec.CostModel;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Selects one execution's access path by cost. It minimizes range counts, as each costs two
 * descents.
 */
public final class AccessPathSelector {
  /** A path with at most this cost finishes sooner than another could be costed. */
  private static final double NEGLIGIBLE_COST = 4 * CostModel.SEEK;

  /** Costing a skip scan takes dozens of descents, so the best path must cost at least this. */
  private static final double MIN_COST_FOR_SKIP_SCAN = 100 * CostModel.SEEK;

  /** A later candidate must be cheaper by this factor, so that near ties favor the earlier path. */
  private static final double COST_MARGIN = 0.85;

  private final TablePlan plan;
  private final ScanContext<?> context;
  private final long expectedRowCount;

  /** The cheapest path found for reading every row. */
  public CostedPath bestPath = CostedPath.EMPTY;

  /** The cheapest path that needs no sort, or null. */
  public @Nullable CostedPath bestStreamingPath;

  private boolean selectionFinal;

  /** Costs the primary paths. */
  public AccessPathSelector(TablePlan plan, ScanContext<?> context, long expectedRowCount) {
    this.expectedRowCount = expectedRowCount;
    this.plan = plan;
    this.context = context;
    List<BoundIndexPath> boundPaths = List.of();
    boolean hasSimpleSeek = false;
    for (int i = 0; i < plan.primaryPaths.size(); i++) {
      IndexPath path = plan.primaryPaths.get(i);
      boolean isUseful =
          path.isSimpleSeek
              || path.supportsAggregatePushdown()
              || (plan.getOrderedColumnCount() > 0 && path.getScanDirection() != null);
      if (!context.canUseIndex(path.index)
          || (hasSimpleSeek && !isUseful && path.seekColumnCount == 0)) {
        continue; // given a simple seek, only findTableScanAlternative costs the table
      }
      BoundIndexPath boundPath = bindPath(path);
      if (boundPath.keys().isEmpty()
          || boundPath.keys().hasAtMostOneRow(path.descriptor)
          || isOptimal(boundPath)) {
        finalizeSelection(
            boundPath.keys().isEmpty()
                ? CostedPath.EMPTY
                : CostedPath.createUncosted(boundPath, false));
        return;
      }
      hasSimpleSeek |= path.isSimpleSeek && boundPath.constrainsLeadingColumn();
      boundPaths = boundPaths.isEmpty() ? new ArrayList<>() : boundPaths;
      boundPaths.add(boundPath);
    }
    if (boundPaths.size() == 1 && plan.deferredPaths.isEmpty()) {
      finalizeSelection(
          CostedPath.createUncosted(
              boundPaths.get(0), boundPaths.get(0).getScanDirection() == null));
      return;
    }
    bestPath = costPath(boundPaths.get(0), true);
    bestStreamingPath = bestPath.requiresSort() ? null : bestPath;
    for (int i = 1; i < boundPaths.size() && bestPath.cost() > NEGLIGIBLE_COST; i++) {
      considerPath(boundPaths.get(i));
    }
    selectionFinal = plan.deferredPaths.isEmpty() || bestPath.cost() <= NEGLIGIBLE_COST;
  }

  private void finalizeSelection(CostedPath costedPath) {
    bestPath = costedPath;
    selectionFinal = true;
  }

  /**
   * Whether {@code boundPath} reads only rows that every index would, and provides the required
   * order and aggregate.
   */
  private boolean isOptimal(BoundIndexPath boundPath) {
    return (boundPath.residualMask() & plan.sargableMask) == 0
        && (plan.supportsAggregatePushdown
            ? boundPath.supportsAggregatePushdown()
            : plan.sargableMask == 0
                || (boundPath.path().isSimpleSeek && boundPath.constrainsLeadingColumn()))
        && boundPath.getScanDirection() != null
        && boundPath.keys().isSeekableWithoutSkipScan(0);
  }

  /** Whether there are uncosted deferred paths that might be cheaper. */
  public boolean hasDeferredPaths() {
    return !selectionFinal;
  }

  /** Costs the deferred paths. */
  public void costDeferredPaths() {
    selectionFinal = true;
    for (int i = 0; i < plan.deferredPaths.size() && bestPath.cost() > NEGLIGIBLE_COST; i++) {
      AccessPath candidate = plan.deferredPaths.get(i);
      if (candidate instanceof UnionPath union) {
        considerPath(costPath(union, bestPath.cost()), plan.getOrderedColumnCount() > 0);
      } else {
        BoundIndexPath boundPath = bindIfSelective((IndexPath) candidate, bestPath.cost());
        if (boundPath != null) {
          considerPath(boundPath);
        }
      }
    }
  }

  /**
   * The table scan, if the best path is one seek that would fetch most of the table's rows, or else
   * null. For a smaller fraction the seek is kept, as fetching is cheap when the rows are clustered
   * in index order.
   */
  public @Nullable BoundIndexPath findTableScanAlternative() {
    IndexPath tablePath = plan.tablePath;
    BoundIndexPath seek =
        bestPath.boundPaths().size() == 1 && plan.getOrderedColumnCount() == 0
            ? bestPath.boundPaths().get(0)
            : null;
    if (seek == null
        || seek.path().descriptor.entryCost() <= tablePath.descriptor.entryCost()
        || seek.supportsAggregatePushdown()
        || seek.keys().hasAtMostOneRow(seek.path().descriptor)
        || !context.isOrderInsensitive()) {
      return null;
    }
    CostedPath costedSeek = bestPath.cost() > 0 ? bestPath : costPath(seek, true);
    if (costedSeek.cost() < MIN_COST_FOR_SKIP_SCAN) {
      return null;
    }
    BoundIndexPath tableScan = bindPath(tablePath);
    return !tableScan.keys().isEmpty()
            && 2 * costedSeek.entryCount() > costPath(tableScan, true).entryCount()
        ? tableScan
        : null;
  }

  private void considerPath(BoundIndexPath boundPath) {
    boolean isFirstStreamingPath =
        bestStreamingPath == null && boundPath.getScanDirection() != null;
    if (isFirstStreamingPath
        || (double) boundPath.keys().nodes.length * CostModel.SEEK < bestPath.cost()) {
      considerPath(costPath(boundPath, true), false);
    }
  }

  private void considerPath(@Nullable CostedPath candidate, boolean addSort) {
    if (candidate == null) {
      return;
    }
    CostedPath costedPath = addSort ? addSortCost(candidate) : candidate;
    if (costedPath.cost() < COST_MARGIN * bestPath.cost()) {
      bestPath = costedPath;
    }
    if (!costedPath.requiresSort()
        && (bestStreamingPath == null
            || costedPath.cost() < COST_MARGIN * bestStreamingPath.cost())) {
      bestStreamingPath = costedPath;
    }
  }

  private BoundIndexPath bindPath(IndexPath path) {
    return new KeyRangeBinder(context, path.index, path.descriptor).bind(path);
  }

  /** Binds {@code path}, or returns null if it is not worth costing against {@code costLimit}. */
  private @Nullable BoundIndexPath bindIfSelective(IndexPath path, double costLimit) {
    if (!context.canUseIndex(path.index)
        || (path.isSkipScan() && costLimit < MIN_COST_FOR_SKIP_SCAN)) {
      return null;
    }
    BoundIndexPath boundPath = bindPath(path);
    return boundPath.keys().isAll() ? null : boundPath;
  }

  /**
   * Costs {@code boundPath}.
   *
   * @param isTopLevel whether it is the entire access path, and not a union branch
   */
  private CostedPath costPath(BoundIndexPath boundPath, boolean isTopLevel) {
    if (boundPath.keys().isEmpty()) {
      return CostedPath.EMPTY;
    }
    IndexPath path = boundPath.path();
    CardinalityEstimator estimator =
        new CardinalityEstimator(path.descriptor, context.getReader(path.index), boundPath.keys());
    double readCost = estimator.entryCount * path.descriptor.entryCost();
    if (isTopLevel
        && boundPath.supportsAggregatePushdown()
        && boundPath.getScanDirection() != null) {
      // Without GROUP BY there are few groups; with it, at worst one for each entry.
      boolean hasGroupBy = !requireNonNull(plan.spec.aggregate()).groupColumns().isEmpty();
      double filterCost = estimator.filteredEntryCount * path.descriptor.entryCost();
      double remainingCost = readCost - filterCost;
      readCost =
          filterCost
              + Math.min(
                  remainingCost,
                  hasGroupBy ? remainingCost / 2 : 2 * estimator.seekCount * CostModel.SEEK);
    }
    CostedPath costedPath =
        new CostedPath(
            List.of(boundPath),
            estimator.entryCount,
            estimator.seekCount * CostModel.SEEK + readCost,
            false);
    return isTopLevel && boundPath.getScanDirection() == null
        ? addSortCost(costedPath)
        : costedPath;
  }

  /**
   * Adds the cost of sorting the rows of {@code costedPath}, and of refetching {@code
   * expectedRowCount} of them.
   */
  private CostedPath addSortCost(CostedPath costedPath) {
    double fetchCost =
        Math.min((double) expectedRowCount, costedPath.entryCount()) * plan.maxEntryCost;
    double cost = costedPath.cost() + CostModel.SORT * costedPath.entryCount() + fetchCost;
    return costedPath.boundPaths().isEmpty()
        ? costedPath
        : new CostedPath(costedPath.boundPaths(), costedPath.entryCount(), cost, true);
  }

  /** Selects each branch's cheapest path. Returns null if their total reaches {@code costLimit}. */
  private @Nullable CostedPath costPath(UnionPath union, double costLimit) {
    List<BoundIndexPath> boundPaths = new ArrayList<>();
    double entryCount = 0;
    double cost = 0;
    for (List<AccessPath> branch : union.branches()) {
      CostedPath cheapestPath = findCheapestPath(branch, costLimit - cost);
      if (cheapestPath == null) {
        return null;
      }
      cost += cheapestPath.cost() + CostModel.UNION * boundPaths.size() * cheapestPath.entryCount();
      entryCount += cheapestPath.entryCount();
      boundPaths.addAll(cheapestPath.boundPaths());
    }
    return new CostedPath(boundPaths, entryCount, cost, false);
  }

  private @Nullable CostedPath findCheapestPath(List<AccessPath> candidates, double costLimit) {
    CostedPath cheapestPath = null;
    for (int i = 0;
        i < candidates.size() && (cheapestPath == null || costLimit > NEGLIGIBLE_COST);
        i++) {
      CostedPath costedPath;
      if (candidates.get(i) instanceof UnionPath union) {
        costedPath = costPath(union, costLimit);
      } else {
        BoundIndexPath boundPath = bindIfSelective((IndexPath) candidates.get(i), costLimit);
        costedPath = boundPath == null ? null : costPath(boundPath, false);
      }
      if (costedPath != null && costedPath.cost() < costLimit) {
        cheapestPath = costedPath;
        costLimit = costedPath.cost();
      }
    }
    return cheapestPath;
  }
}
