package io.leafchain.core.plan.cost;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.path.AccessPath;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.path.UnionPath;
import io.leafchain.core.plan.range.KeyRangeTree;
import io.leafchain.core.plan.spec.CostModel;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Computes a {@link PlanEstimate}. Ranges of literals are counted as in an execution. For {@code =
 * ?}, it counts the entries that share a value at sampled ranks. Only a range with a {@code ?} uses
 * a default selectivity.
 */
final class PlanEstimator {
  private static final int SAMPLE_COUNT = 16;

  /** Two bounds on one column are rarely independent: they usually delimit a narrow range. */
  private static final double BETWEEN_SELECTIVITY = 0.002;

  /** The assumed selectivity of the residual filter. It is deliberately high. */
  private static final double RESIDUAL_SELECTIVITY = 0.5;

  private final TablePlan plan;
  private final PlanEstimate.EstimationContext<?> context;
  private final Map<List<Integer>, Double> distinctCountCache = new HashMap<>();
  private final double tableRowCount;

  PlanEstimator(TablePlan plan, PlanEstimate.EstimationContext<?> context) {
    this.plan = plan;
    this.context = context;
    this.tableRowCount =
        (double) context.getReader(ScanSpec.TABLE_INDEX).estimateEntryCount(KeyRange.ALL);
  }

  PlanEstimate estimateBestPath(long expectedRowCount) {
    List<PlanEstimate> estimates = estimatePaths(plan.listCandidates());
    // A parameterized seek is accepted without comparison. Otherwise a table scan may be cheaper.
    if (!(estimates.get(0).accessPath() instanceof IndexPath firstPath
        && firstPath.isSimpleSeek
        && !hasOnlyLiterals(firstPath.getPredicate()))) {
      for (IndexPath path : plan.primaryPaths) {
        if (path.index == ScanSpec.TABLE_INDEX) {
          estimates.add(estimateIndexPath(path));
        }
      }
    }
    double rowCount = Double.MAX_VALUE;
    for (PlanEstimate estimate : estimates) {
      rowCount =
          Math.min(
              rowCount,
              Math.max(
                  1,
                  estimate.entryCount()
                      * (hasResidualFilter(estimate) ? RESIDUAL_SELECTIVITY : 1)));
    }
    double limitFraction = Math.min(1, (double) expectedRowCount / rowCount);
    for (int i = 0; i < estimates.size(); i++) {
      estimates.set(i, adjustEstimate(estimates.get(i), limitFraction));
    }
    return findCheapest(estimates);
  }

  /** Whether the residual filter may reject entries that {@code estimate} reads. */
  private static boolean hasResidualFilter(PlanEstimate estimate) {
    boolean hasResidual = false;
    for (IndexPath path : estimate.paths()) {
      hasResidual |= path.residualMask != 0;
    }
    return hasResidual;
  }

  /**
   * Adjusts {@code estimate} for a sort, for aggregate pushdown, or for {@code limitFraction}, the
   * fraction of rows read under a limit.
   */
  private PlanEstimate adjustEstimate(PlanEstimate estimate, double limitFraction) {
    double entryCount = estimate.entryCount();
    double cost = estimate.cost();
    if (estimate.requiresSort(plan)) {
      cost += entryCount * CostModel.SORT / CostModel.SEEK;
    } else if (estimate.accessPath() instanceof IndexPath path
        && path.supportsAggregatePushdown()) {
      entryCount = Math.min(entryCount, estimateDistinctCount(path, path.groupColumnCount));
      cost = Math.min(cost / 2, estimate.seekCount() + 2 * entryCount);
    } else {
      cost = 1 + limitFraction * (cost - 1);
    }
    return new PlanEstimate(
        estimate.accessPath(), estimate.paths(), entryCount, estimate.seekCount(), cost);
  }

  private static PlanEstimate findCheapest(List<PlanEstimate> estimates) {
    PlanEstimate cheapest = estimates.get(0);
    for (PlanEstimate estimate : estimates) {
      cheapest = estimate.cost() < cheapest.cost() ? estimate : cheapest;
    }
    return cheapest;
  }

  private List<PlanEstimate> estimatePaths(List<AccessPath> candidates) {
    List<PlanEstimate> estimates = new ArrayList<>();
    for (AccessPath candidate : candidates) {
      estimates.add(estimatePath(candidate));
    }
    return estimates;
  }

  private PlanEstimate estimatePath(AccessPath candidate) {
    if (candidate instanceof IndexPath path) {
      return estimateIndexPath(path);
    }
    List<IndexPath> paths = new ArrayList<>();
    double entryCount = 0;
    double seekCount = 0;
    double cost = 0;
    for (List<AccessPath> branch : ((UnionPath) candidate).branches()) {
      if (!hasOnlyPseudoConstants(branch)) {
        PlanEstimate best = findCheapest(estimatePaths(branch));
        paths.addAll(best.paths());
        entryCount += best.entryCount();
        seekCount += best.seekCount();
        cost += best.cost();
      }
    }
    return new PlanEstimate(candidate, paths, Math.min(tableRowCount, entryCount), seekCount, cost);
  }

  /**
   * Such a branch disables an optional filter, and the estimate assumes that filters are enabled.
   */
  private static boolean hasOnlyPseudoConstants(List<AccessPath> branch) {
    IndexPath tablePath = (IndexPath) branch.get(branch.size() - 1);
    return branch.size() == 1 && tablePath.residualMask == 0 && tablePath.sargableMask == 0;
  }

  private PlanEstimate estimateIndexPath(IndexPath path) {
    KeyRangeTree keys = new KeyRangeBinder(context, path.index, path.descriptor).bind(path).keys();
    if (keys.isEmpty()) {
      return new PlanEstimate(path, List.of(path), 0, 1, 1);
    }
    CardinalityEstimator estimator =
        new CardinalityEstimator(path.descriptor, context.getReader(path.index), keys);
    double entryCount = estimator.entryCount;
    double seekCount = estimator.seekCount;
    List<IndexPredicate> parameterizedConjuncts = new ArrayList<>();
    for (IndexPredicate conjunct : path.getPredicate().getConjuncts()) {
      if (!hasOnlyLiterals(conjunct)) {
        parameterizedConjuncts.add(conjunct);
      }
    }
    for (int position = 0; position < path.descriptor.columns().size(); position++) {
      int columnId = path.descriptor.columns().get(position).columnId();
      List<IndexPredicate> columnPredicates =
          findConstrainingPredicates(columnId, parameterizedConjuncts);
      if (!columnPredicates.isEmpty()) {
        parameterizedConjuncts.removeAll(columnPredicates);
        double selectivity = estimateSelectivity(path, IndexPredicate.allOf(columnPredicates));
        if (position >= path.seekColumnCount && position > 0) {
          double distinctCount =
              estimateDistinctCount(path, position) * entryCount / Math.max(1, tableRowCount);
          seekCount += Math.min(2 * distinctCount, entryCount / CostModel.SEEK);
        } else {
          seekCount = Math.max(1, seekCount * selectivity) * getMinRangeCount(columnPredicates);
        }
        entryCount *= selectivity;
      }
    }
    boolean isFullScan = path.seekColumnCount == 0 && !path.isSkipScan();
    double entriesRead = Math.max(isFullScan ? PlanEstimate.MIN_TABLE_ROW_COUNT : 0.5, entryCount);
    double cost = seekCount + entriesRead * path.descriptor.entryCost() / CostModel.SEEK;
    return new PlanEstimate(path, List.of(path), entryCount, seekCount, cost);
  }

  private static List<IndexPredicate> findConstrainingPredicates(
      int columnId, List<IndexPredicate> predicates) {
    List<IndexPredicate> constrainingPredicates = new ArrayList<>();
    for (IndexPredicate predicate : predicates) {
      if (predicate.mayConstrain(columnId)) {
        constrainingPredicates.add(predicate);
      }
    }
    return constrainingPredicates;
  }

  private boolean hasOnlyLiterals(IndexPredicate predicate) {
    for (IndexPredicate leaf : predicate.getLeaves()) {
      if (leaf instanceof IndexPredicate.PseudoConstant
          || (leaf instanceof IndexPredicate.Sargable sargable
              && !context.hasOnlyLiterals(sargable.id()))) {
        return false;
      }
    }
    return true;
  }

  private double getMinRangeCount(List<IndexPredicate> predicates) {
    double minRangeCount = Double.MAX_VALUE;
    for (IndexPredicate predicate : predicates) {
      minRangeCount = Math.min(minRangeCount, estimateRangeCount(predicate));
    }
    return minRangeCount;
  }

  /** The estimated number of ranges of {@code predicate}. */
  private double estimateRangeCount(IndexPredicate predicate) {
    if (predicate instanceof IndexPredicate.Or disjunction) {
      return Math.max(
          1, disjunction.operands().stream().filter(IndexPredicate::mayConstrain).count());
    }
    return predicate instanceof IndexPredicate.Sargable sargable
            && sargable.rangeKind() == IndexPredicate.RangeKind.POINT_LIST
        ? context.getValueCountOrSelectivity(sargable.id())
        : 1;
  }

  private double estimateSelectivity(IndexPath path, IndexPredicate predicate) {
    return switch (predicate) {
      case IndexPredicate.Sargable sargable -> {
        double countOrSelectivity = context.getValueCountOrSelectivity(sargable.id());
        if (sargable.rangeKind().compareTo(IndexPredicate.RangeKind.POINT_LIST) > 0) {
          yield countOrSelectivity;
        }
        int position = path.descriptor.findColumnPosition(sargable.columnId());
        double valueSelectivity =
            estimateDistinctCount(path, position) / estimateDistinctCount(path, position + 1);
        // After a nearly unique prefix, the index has no statistics for a later column.
        yield Math.min(
            1,
            countOrSelectivity
                * (position < path.seekColumnCount
                    ? valueSelectivity
                    : Math.min(valueSelectivity, BETWEEN_SELECTIVITY)));
      }
      case IndexPredicate.Or disjunction ->
          Math.min(
              1,
              disjunction.operands().stream()
                  .mapToDouble(operand ->
                      operand instanceof IndexPredicate.PseudoConstant
                          ? 0
                          : estimateSelectivity(path, operand))
                  .sum());
      case IndexPredicate.And conjunction -> {
        double product = 1;
        int boundCount = 0;
        for (IndexPredicate operand : conjunction.operands()) {
          product *= estimateSelectivity(path, operand);
          boundCount +=
              operand instanceof IndexPredicate.Sargable sargable
                      && sargable.rangeKind() == IndexPredicate.RangeKind.RANGE
                  ? 1
                  : 0;
        }
        yield boundCount > 1 ? Math.min(product, BETWEEN_SELECTIVITY) : product;
      }
      default -> 1;
    };
  }

  /** Estimates the distinct values of the first {@code columnCount} columns of the index. */
  private double estimateDistinctCount(IndexPath path, int columnCount) {
    int uniqueColumnCount = path.descriptor.uniqueColumnCount();
    if (columnCount == 0 || tableRowCount == 0) {
      return 1;
    } else if (uniqueColumnCount > 0 && columnCount >= uniqueColumnCount) {
      return tableRowCount;
    }
    List<Integer> key = List.of(path.index, columnCount);
    Double distinctCount = distinctCountCache.get(key);
    if (distinctCount == null) {
      distinctCount =
          context.estimateDistinctCount(
              path.index, columnCount, () -> sampleDistinctCount(path, columnCount));
      distinctCountCache.put(key, distinctCount);
    }
    return distinctCount;
  }

  /** An entry in a group of n contributes 1/n to the distinct count. */
  private double sampleDistinctCount(IndexPath path, int columnCount) {
    EntryReader reader = context.getReader(path.index);
    double sum = 0;
    for (int i = 0; i < SAMPLE_COUNT; i++) {
      long rank = (long) (tableRowCount * (i + 0.5) / SAMPLE_COUNT);
      byte[] key =
          reader.getKeyAtOffset(KeyRange.ALL, rank, false); // null if the index has just shrunk
      long groupSize =
          key == null
              ? 1
              : reader.estimateEntryCount(
                  KeyRange.prefix(path.descriptor.copyKeyPrefix(key, 0, columnCount)));
      sum += 1.0 / (double) Math.max(1, groupSize);
    }
    return Math.max(1, tableRowCount * sum / SAMPLE_COUNT);
  }
}
