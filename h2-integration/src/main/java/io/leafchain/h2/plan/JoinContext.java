package io.leafchain.h2.plan;

import static java.util.Objects.requireNonNull;

import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.plan.translate.TableContext;
import io.leafchain.h2.reflect.SelectAccess;
import io.leafchain.h2.workaround.UndetectedCorrelationFix;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.h2.command.query.Select;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * The properties of a multi-table SELECT that do not depend on the join order. H2 requests a plan
 * for each table in each of up to thousands of orders, so they are computed once.
 */
final class JoinContext {
  /** A value must not refer to its statement, or neither would ever be collected. */
  private static final Map<Select, JoinContext> CONTEXTS =
      Collections.synchronizedMap(new WeakHashMap<>());

  /** Whether H2's native plan may return wrong rows, even for a simple lookup. */
  final boolean hasUnsoundImplication;

  /** Whether {@link UndetectedCorrelationFix} applies. */
  final boolean hasUndetectedCorrelation;

  private final int[] order;

  /** By the table's ordinal in FROM. */
  private final JoinCostAdjuster[] costAdjusters;

  /** Whether there are {@link RowDependentErrors}. Null until a seek could change the order. */
  private @Nullable Boolean mayFail;

  private JoinContext(Select select, PlanRequest request, boolean mayReorder) {
    this.costAdjusters = new JoinCostAdjuster[SelectAccess.getFilters(select).size()];
    for (int i = 0; i < costAdjusters.length; i++) {
      costAdjusters[i] = new JoinCostAdjuster();
    }
    this.hasUndetectedCorrelation = UndetectedCorrelationFix.deferConjuncts(select);
    this.hasUnsoundImplication =
        FastPathClassifier.hasUnsoundImplication(SelectAccess.getConditions(select));
    this.order = mayReorder ? JoinOrderOptimizer.findOrder(select, request) : new int[0];
  }

  /**
   * Null unless the table at {@code position} is one of several in a SELECT.
   *
   * @param mayReorder whether {@link JoinOrderOptimizer} may choose an order
   */
  static @Nullable JoinContext of(JoinPosition position, PlanRequest request, boolean mayReorder) {
    Select select = position.select();
    if (select == null || position.isOnlyTable()) {
      return null;
    }
    JoinContext join = CONTEXTS.get(select);
    if (join == null) {
      join = new JoinContext(select, request, mayReorder);
      CONTEXTS.put(select, join);
    }
    return join;
  }

  /** Whether H2 has already requested a plan for a join order of {@code select}. */
  static boolean isCached(Select select) {
    return CONTEXTS.containsKey(select);
  }

  /**
   * False if an order would give wrong rows, or if {@link JoinOrderOptimizer} has chosen another.
   */
  boolean allowsOrder(JoinPosition position) {
    List<TableFilter> filters = SelectAccess.getFilters(requireNonNull(position.select()));
    for (int i = 0; i < order.length && i <= position.ordinal(); i++) {
      if (!filters.get(order[i]).equals(position.order().get(i))) {
        return false;
      }
    }
    return !(hasUndetectedCorrelation
        && UndetectedCorrelationFix.hasForwardReference(position.order(), filters));
  }

  /** The cost of the best seek that H2 does not detect, or infinity to keep H2's order. */
  double getSeekCost(
      JoinPosition position, PlanRequest request, int[] masks, TableContext context) {
    Select select = requireNonNull(position.select());
    double cost =
        costAdjusters[SelectAccess.getFilters(select).indexOf(position.filter())].getSeekCost(
            position, request, masks, context);
    if (Double.isFinite(cost) && mayFail == null) {
      mayFail = RowDependentErrors.arePossibleIn(select);
    }
    return Boolean.TRUE.equals(mayFail) ? Double.POSITIVE_INFINITY : cost;
  }
}
