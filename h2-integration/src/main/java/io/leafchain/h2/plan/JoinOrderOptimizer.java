package io.leafchain.h2.plan;

import static java.util.Objects.requireNonNull;

import io.leafchain.h2.compat.CompatTable;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.result.SortOrder;
import org.h2.table.PlanItem;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * Orders the tables of a large join by measured cardinalities. H2 guesses the rows for each join
 * key and ignores predicates without an index, so it can choose the wrong outer table.
 *
 * <p>Applies only to inner joins without parameters and without a limit that ends the scan early,
 * that H2 would not start with an equality, and whose conditions cannot fail. H2's order is kept
 * unless another is estimated to be {@link #MIN_COST_RATIO} times cheaper.
 */
final class JoinOrderOptimizer {
  private static final int MAX_TABLES = 10;
  private static final long MIN_ROW_COUNT = 10_000;
  private static final double MIN_COST_RATIO = 3;

  /** A cheaper join keeps H2's order. The unit of all costs here is one tree descent. */
  private static final double MIN_COST_TO_REORDER = 2000;

  private static final int[] KEEP_NATIVE_ORDER = {};

  private final List<TableFilter> filters;
  private final PlanRequest request;

  /** A prefix of a join order, with its cost and cardinality. */
  private record PartialJoin(
      @Nullable PartialJoin previous, int tableIndex, double cost, double rowCount) {
    static final PartialJoin EMPTY = new PartialJoin(null, -1, 0, 1);

    int[] toOrder(int count) {
      int[] tables = new int[count];
      for (PartialJoin partialJoin = this;
          partialJoin.previous != null;
          partialJoin = partialJoin.previous) {
        tables[--count] = partialJoin.tableIndex;
      }
      return tables;
    }
  }

  /** Computes the cost of adding one table to a partial join. */
  private interface JoinCostModel {
    /** Null if the cost is at least {@code costLimit}. */
    @Nullable PartialJoin extend(
        PartialJoin partialJoin, int joinedMask, int tableIndex, double costLimit);
  }

  /** Uses measured cardinalities. Sampling a table is expensive, so it is done last. */
  private record CardinalityCostModel(JoinCardinalityEstimator estimator) implements JoinCostModel {
    @Override
    public @Nullable PartialJoin extend(
        PartialJoin partialJoin, int joinedMask, int tableIndex, double costLimit) {
      double cost =
          partialJoin.cost
              + partialJoin.rowCount * estimator.estimateCostPerOuterRow(tableIndex, joinedMask);
      if (cost >= costLimit) {
        return null;
      }
      double rows =
          partialJoin.rowCount * estimator.estimateRowsPerOuterRow(tableIndex, joinedMask);
      return new PartialJoin(
          partialJoin,
          tableIndex,
          cost + rows * estimator.estimateSubqueryCostPerRow(tableIndex, joinedMask),
          rows);
    }

    /** The total cost of {@code order}. */
    double computeCost(int[] order) {
      PartialJoin partialJoin = PartialJoin.EMPTY;
      for (int i = 0, joinedMask = 0; i < order.length; joinedMask |= 1 << order[i++]) {
        partialJoin =
            requireNonNull(extend(partialJoin, joinedMask, order[i], Double.POSITIVE_INFINITY));
      }
      return partialJoin.cost;
    }
  }

  /** Uses H2's cost formula. */
  private record H2CostModel(List<H2TableCost> tables) implements JoinCostModel {
    @Override
    public PartialJoin extend(
        PartialJoin partialJoin, int joinedMask, int tableIndex, double costLimit) {
      return new PartialJoin(
          partialJoin,
          tableIndex,
          (1 + partialJoin.cost) * (1 + tables.get(tableIndex).getCostAfter(joinedMask)),
          0);
    }
  }

  private JoinOrderOptimizer(List<TableFilter> filters, PlanRequest request) {
    this.filters = filters;
    this.request = request;
  }

  /** The tables' ordinals in FROM in the chosen order, or an empty array to let H2 choose. */
  static int[] findOrder(Select select, PlanRequest request) {
    List<TableFilter> filters = SelectAccess.getFilters(select);
    if (!isReorderable(select, filters)) {
      return KEEP_NATIVE_ORDER;
    }
    JoinOrderCache cache = JoinOrderCache.getPlanner(filters.get(0)).getJoinOrderCache();
    int[] order = cache.find(select, filters);
    if (order == null) {
      order = new JoinOrderOptimizer(filters, request).optimize(select);
      cache.put(select, filters, order);
    }
    return order;
  }

  private static boolean isReorderable(Select select, List<TableFilter> filters) {
    if (select.getParameters() != null && !select.getParameters().isEmpty()) {
      return false;
    }
    long maxRowCount = 0;
    for (TableFilter filter : filters) {
      if (!(filter.getTable() instanceof PlannedTable plannedTable)
          || filter.isJoinOuter()
          || filter.isJoinOuterIndirect()
          || filter.getJoin() != null
          || filter.getJoinCondition() != null
          || filter.getIndexHints() != null
          || IndexConditions.getConditions(filter).isEmpty()) {
        return false;
      }
      maxRowCount =
          Math.max(maxRowCount, plannedTable.getPlanner().getContext().getRows().getRowCount());
    }
    return maxRowCount >= MIN_ROW_COUNT
        && filters.size() <= MAX_TABLES
        && select.getParentSelect() == null
        && select.getForUpdate() == null
        && !mayEndEarly(select)
        && !RowDependentErrors.arePossibleIn(select);
  }

  private static boolean mayEndEarly(Select select) {
    return select.getSortOrder() == null
        ? select.getFetch() != null && !select.isGroupQuery()
        : findEarlyTerminationTable(select) != null;
  }

  /** The table whose index may provide the ORDER BY, so that the join ends at its limit. */
  static @Nullable TableFilter findEarlyTerminationTable(Select select) {
    SortOrder sort = select.getSortOrder();
    if (select.getFetch() == null || select.isGroupQuery() || sort == null) {
      return null;
    }
    Expression key = select.getExpressions().get(sort.getQueryColumnIndexes()[0]);
    return key.getNonAliasExpression() instanceof ExpressionColumn first
            && first.getColumn().getTable().getIndexForColumn(first.getColumn(), false, false)
                != null
        ? first.getTableFilter()
        : null;
  }

  private int[] optimize(Select select) {
    List<H2TableCost> nativeCosts = new ArrayList<>();
    for (TableFilter filter : filters) {
      nativeCosts.add(new H2TableCost(filter));
    }
    int[] nativeOrder = findCheapestOrder(new H2CostModel(nativeCosts), Double.POSITIVE_INFINITY);
    if (nativeOrder.length == 0 || nativeCosts.get(nativeOrder[0]).startsWithEquality()) {
      return KEEP_NATIVE_ORDER;
    }
    try (JoinCardinalityEstimator estimator =
        new JoinCardinalityEstimator(select, filters, request)) {
      CardinalityCostModel costModel = new CardinalityCostModel(estimator);
      double cost = costModel.computeCost(nativeOrder);
      return cost < MIN_COST_TO_REORDER
          ? KEEP_NATIVE_ORDER
          : findCheapestOrder(costModel, cost / MIN_COST_RATIO);
    }
  }

  /**
   * The cheapest order, or an empty array if none costs less than {@code costLimit}. It uses
   * dynamic programming over the subsets of the tables.
   */
  private int[] findCheapestOrder(JoinCostModel model, double costLimit) {
    @Nullable PartialJoin[] best = new PartialJoin[1 << filters.size()];
    best[0] = PartialJoin.EMPTY;
    for (int joinedMask = 0; joinedMask < best.length; joinedMask++) {
      PartialJoin previous = best[joinedMask];
      for (int tableIndex = 0; previous != null && tableIndex < filters.size(); tableIndex++) {
        int extendedMask = joinedMask | (1 << tableIndex);
        PartialJoin bestSoFar = best[extendedMask];
        double costToBeat = bestSoFar == null ? costLimit : bestSoFar.cost;
        PartialJoin partialJoin =
            extendedMask == joinedMask
                ? null
                : model.extend(previous, joinedMask, tableIndex, costToBeat);
        best[extendedMask] =
            partialJoin != null && partialJoin.cost < costToBeat ? partialJoin : bestSoFar;
      }
    }
    PartialJoin completeJoin = best[best.length - 1];
    return completeJoin == null ? KEEP_NATIVE_ORDER : completeJoin.toOrder(filters.size());
  }

  /** H2's cost estimate for one table. */
  private final class H2TableCost {
    private final TableFilter filter;
    private final ArrayList<IndexCondition> conditions;

    /** For each condition, the mask of the tables that it reads. */
    private final int[] requiredTableMasks;

    private final int neighbourMask;
    private final Map<Integer, Double> costsByOuterTables = new HashMap<>();

    H2TableCost(TableFilter filter) {
      this.filter = filter;
      this.conditions = new ArrayList<>();
      for (IndexCondition condition : IndexConditions.getConditions(filter)) {
        if (!condition.isAlwaysFalse()
            && !condition.isCompoundColumns()
            && condition.getColumn().getColumnId() >= 0) {
          conditions.add(condition);
        }
      }
      this.requiredTableMasks = new int[conditions.size()];
      int referencedMask = 0;
      for (int i = 0; i < requiredTableMasks.length; i++) {
        Expression value = conditions.get(i).getExpression();
        requiredTableMasks[i] =
            value == null ? 0 : JoinCardinalityEstimator.getTableMask(value, filters);
        referencedMask |= requiredTableMasks[i];
      }
      this.neighbourMask = referencedMask;
    }

    double getCostAfter(int joinedMask) {
      double cost =
          costsByOuterTables.computeIfAbsent(
              joinedMask & neighbourMask,
              outerMask -> SelectAccess.getCost(getNativePlan(createMasks(outerMask))));
      return cost - cost * conditions.size() / 100 / (Integer.bitCount(joinedMask) + 1);
    }

    boolean startsWithEquality() {
      int[] masks = createMasks(0);
      Index index = getNativePlan(masks).getIndex();
      return !index.getIndexType().isScan()
          && (masks[index.getColumns()[0].getColumnId()] & IndexCondition.EQUALITY) != 0;
    }

    private int[] createMasks(int joinedMask) {
      int[] masks = new int[filter.getTable().getColumns().length];
      for (int i = 0; i < requiredTableMasks.length; i++) {
        masks[conditions.get(i).getColumn().getColumnId()] |=
            (requiredTableMasks[i] & ~joinedMask) == 0 ? conditions.get(i).getMask(conditions) : 0;
      }
      return masks;
    }

    private PlanItem getNativePlan(int[] masks) {
      return ((CompatTable) filter.getTable())
          .chooseNativePlan(
              new PlanRequest(
                  request.session(),
                  masks,
                  new TableFilter[] {filter},
                  0,
                  request.order(),
                  request.columns(),
                  true));
    }
  }
}
