package io.leafchain.core.plan.cost;

import io.leafchain.core.plan.path.AccessPath;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.spec.EntryReader;
import java.util.List;
import java.util.function.DoubleSupplier;

/**
 * The estimate for a plan before its parameters are bound. A host's optimizer orders joins by it,
 * and EXPLAIN shows it. An execution may select another path.
 *
 * @param accessPath the most likely access path
 * @param paths its index path, or that of each branch of a union
 * @param entryCount the estimated number of entries in their ranges
 * @param seekCount the estimated number of descents
 * @param cost the total cost, in descents
 */
public record PlanEstimate(
    AccessPath accessPath,
    List<IndexPath> paths,
    double entryCount,
    double seekCount,
    double cost) {
  /**
   * The minimum row count assumed for a full scan, as a small table may grow after the plan is
   * prepared.
   */
  public static final int MIN_TABLE_ROW_COUNT = 1000;

  /**
   * A scan context that has only literals. Other sargable predicates return {@link Ranges#UNKNOWN},
   * and other pseudo-constants {@code ERROR}.
   *
   * @param <R> the host's reader type, which is used only for counting
   */
  public interface EstimationContext<R extends EntryReader> extends ScanContext<R> {
    /** Whether all operands of the predicate {@code sargableId} are literals. */
    boolean hasOnlyLiterals(int sargableId);

    /**
     * The number of values of a point or list predicate, or the default selectivity of any other.
     */
    double getValueCountOrSelectivity(int sargableId);

    /**
     * Estimates the distinct values of the first {@code columnCount} columns of {@code index}. A
     * host may cache the result.
     */
    default double estimateDistinctCount(int index, int columnCount, DoubleSupplier sampler) {
      return sampler.getAsDouble();
    }
  }

  /**
   * Counts the ranges of literals, and estimates the selectivity of the other predicates.
   *
   * @param expectedRowCount the number of rows that the host expects to read, or {@link
   *     Long#MAX_VALUE} for all
   */
  public static PlanEstimate of(
      TablePlan plan, EstimationContext<?> context, long expectedRowCount) {
    return new PlanEstimator(plan, context).estimateBestPath(expectedRowCount);
  }

  /**
   * Whether the rows must be sorted, because the path is not an index in the order of {@code plan}.
   */
  public boolean requiresSort(TablePlan plan) {
    return plan.getOrderedColumnCount() > 0
        && !(accessPath instanceof IndexPath path && path.getScanDirection() != null);
  }
}
