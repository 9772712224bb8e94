package io.leafchain.calcite.path;

import io.leafchain.calcite.store.Snapshot;
import io.leafchain.core.plan.cost.PlanEstimate;
import io.leafchain.core.plan.path.IndexPath;
import java.util.List;
import java.util.function.Predicate;
import org.apache.calcite.DataContexts;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rex.RexNode;

/**
 * The estimated row count and cost of a scan. Calcite compares plans by a scalar cost, in which its
 * operators cost 1 per row. A descent of a tree takes about as long.
 */
public final class ScanEstimate {
  /** Makes a scan of fewer columns the cheaper. */
  private static final double COLUMN_COST = 0.01;

  /** The assumed fraction of the entries in the ranges that match a residual filter. */
  private static final double RESIDUAL_SELECTIVITY = 0.5;

  public final double rowCount;
  public final double cost;
  final ScanPlan plan;
  final PlanEstimate planEstimate;

  /** The conjuncts that the expected path does not satisfy. */
  final List<PredicateNode> residualConjuncts;

  public ScanEstimate(ScanPlan plan, Snapshot snapshot) {
    this.plan = plan;
    long fetch = ScanPlan.estimateLimit(plan.fetch, Long.MAX_VALUE);
    long rowLimit = ScanPlan.computeRowLimit(ScanPlan.estimateLimit(plan.offset, 0), fetch);
    ScanExecution estimationContext =
        new ScanExecution(plan, new ExecutionReadContext(snapshot, DataContexts.EMPTY), null);
    this.planEstimate = PlanEstimate.of(plan.tablePlan, estimationContext, rowLimit);
    this.residualConjuncts =
        plan.filter.conjuncts.stream().filter(conjunct -> !isSatisfiedByRanges(conjunct)).toList();
    boolean countOnly = plan.request.countOnly();
    double matchingRowCount =
        planEstimate.entryCount() * (residualConjuncts.isEmpty() ? 1 : RESIDUAL_SELECTIVITY);
    this.rowCount = countOnly ? 1 : Math.max(1, Math.min(matchingRowCount, (double) fetch));
    this.cost =
        countOnly && residualConjuncts.isEmpty() && planEstimate.paths().size() == 1
            ? Math.min(planEstimate.seekCount(), planEstimate.cost())
            : planEstimate.cost() * (1 + COLUMN_COST * plan.request.columns().size());
  }

  private boolean isSatisfiedByRanges(PredicateNode conjunct) {
    List<IndexPath> paths = planEstimate.paths();
    // Each branch of a union satisfies only some terms of an OR.
    boolean isDisjunction =
        conjunct instanceof PredicateNode.Junction junction && !junction.conjunction();
    for (PredicateNode leaf : conjunct.streamLeaves().toList()) {
      if (leaf instanceof PredicateNode.Sargable sargable) {
        int field = sargable.predicate().field();
        long matchingPathCount =
            paths.stream()
                .filter(p -> plan.fields.layouts.get(p.getIndexOrdinal()).keyContainsField(field))
                .count();
        if (matchingPathCount < (isDisjunction ? 1 : paths.size())
            || !plan.filter.isLikelyExact(sargable.predicate())) {
          return false;
        }
      } else if (leaf instanceof PredicateNode.Opaque) {
        return false;
      }
    }
    return true;
  }

  /**
   * Whether the ranges of the expected path depend on an operand that matches {@code predicate}.
   */
  public boolean hasSeekOperand(Predicate<RexNode> predicate) {
    return planEstimate.paths().stream()
        .anyMatch(path -> plan.hasOperand(path.getPredicate(), predicate));
  }

  /** Adds the scan's EXPLAIN attributes to {@code writer}. */
  public RelWriter explain(RelWriter writer) {
    return new ExplainFormatter(this).explain(writer);
  }
}
