package io.leafchain.h2.reflect;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.command.query.SelectGroups;
import org.h2.command.query.SelectListColumnResolver;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.aggregate.Aggregate;
import org.h2.expression.analysis.DataAnalysisOperation;
import org.h2.index.Index;
import org.h2.table.ColumnResolver;
import org.h2.table.PlanItem;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/** Reflective access to the planning state of a SELECT and its table filters. */
public final class SelectAccess {
  private static final ReflectiveField CONDITION = ReflectiveField.of(Select.class, "condition");
  private static final ReflectiveField FILTERS = ReflectiveField.of(Select.class, "filters");
  private static final ReflectiveField GROUP_INDEX = ReflectiveField.of(Select.class, "groupIndex");
  private static final ReflectiveField IS_KEY =
      ReflectiveField.of(Select.class, "groupByExpression");
  private static final ReflectiveField KEY_COPIES =
      ReflectiveField.of(Select.class, "groupByCopies");
  private static final ReflectiveField HAVING = ReflectiveField.of(Select.class, "havingIndex");
  private static final ReflectiveField QUALIFY = ReflectiveField.of(Select.class, "qualifyIndex");
  private static final ReflectiveField GROUPS = ReflectiveField.of(Select.class, "groupData");
  private static final ReflectiveField WINDOW_STAGE_2 =
      ReflectiveField.of(Select.class, "isGroupWindowStage2");
  private static final ReflectiveField GROUP_SORTED =
      ReflectiveField.of(Select.class, "isGroupSortedQuery");
  private static final ReflectiveField SORTED_COLUMNS =
      ReflectiveField.of(Select.class, "indexSortedColumns");

  private static final ReflectiveField RESOLVER =
      ReflectiveField.of(ExpressionColumn.class, "columnResolver");
  private static final ReflectiveField ADDED_TO_FILTER =
      ReflectiveField.of(Expression.class, "addedToFilter");
  private static final ReflectiveField FILTER_CONDITION =
      ReflectiveField.of(TableFilter.class, "filterCondition");
  private static final ReflectiveField JOIN_CONDITION =
      ReflectiveField.of(TableFilter.class, "joinCondition");
  private static final ReflectiveField SCAN_COUNT =
      ReflectiveField.of(TableFilter.class, "scanCount");
  private static final ReflectiveField ITEM_COST = ReflectiveField.of(PlanItem.class, "cost");
  private static final ReflectiveField ITEM_INDEX = ReflectiveField.of(PlanItem.class, "index");
  private static final ReflectiveField AGGREGATE_SELECT =
      ReflectiveField.of(Aggregate.class, "select");
  private static final ReflectiveField LAST_ROW =
      ReflectiveField.of(Aggregate.class, "lastGroupRowId");
  private static final ReflectiveField DISTINCT = ReflectiveField.of(Aggregate.class, "distinct");
  private static final ReflectiveField COUNT =
      ReflectiveField.of(
          ReflectiveField.findClass("org.h2.expression.aggregate.AggregateDataCount"), "count");

  private SelectAccess() {}

  /**
   * Declares the rows sorted by the first {@code sortedColumnCount} ORDER BY columns, or by all if
   * {@code fullySorted}.
   */
  public static void setSorted(Select select, int sortedColumnCount, boolean fullySorted) {
    SORTED_COLUMNS.set(select, fullySorted ? Integer.MAX_VALUE : sortedColumnCount);
  }

  /** Declares whether the rows of each group are adjacent. */
  public static void setGroupSorted(Select select, boolean sorted) {
    GROUP_SORTED.set(select, sorted);
  }

  public static boolean isGroupSorted(Select select) {
    return GROUP_SORTED.getBoolean(select);
  }

  /** The tables of the FROM clause. */
  public static List<TableFilter> getFilters(Select select) {
    return FILTERS.getList(select);
  }

  /** The WHERE and then each table's ON, with a null for each that is absent. */
  public static List<@Nullable Expression> getConditions(Select select) {
    List<@Nullable Expression> conditions = new ArrayList<>();
    conditions.add(select.getCondition());
    for (TableFilter table : getFilters(select)) {
      conditions.add(table.getJoinCondition());
    }
    return conditions;
  }

  /** The expressions of the GROUP BY. */
  public static List<Expression> getGroupKeys(Select select) {
    List<Expression> keys = new ArrayList<>();
    if (GROUP_INDEX.getOrNull(select) instanceof int[] indexes) {
      for (int index : indexes) {
        keys.add(select.getExpressions().get(index).getNonAliasExpression());
      }
    }
    return keys;
  }

  /** Whether the expression at {@code index} is a GROUP BY key, or a copy of one. */
  public static boolean isGroupKey(Select select, int index) {
    return (IS_KEY.getOrNull(select) instanceof boolean[] keys && keys[index])
        || (KEY_COPIES.getOrNull(select) instanceof int[] copies && copies[index] >= 0);
  }

  /**
   * Whether there is a HAVING or a QUALIFY, where a subquery can reference the SELECT's aliases.
   * Their indexes are 0 during parsing, and then follow the select list.
   */
  public static boolean exposesAliases(Select select) {
    return (Integer) HAVING.get(select) > 0 || (Integer) QUALIFY.get(select) > 0;
  }

  public static void setCondition(Select select, Expression condition) {
    CONDITION.set(select, condition);
  }

  public static void setFilterCondition(TableFilter filter, Expression condition) {
    FILTER_CONDITION.set(filter, condition);
  }

  public static void setJoinCondition(TableFilter filter, Expression condition) {
    JOIN_CONDITION.set(filter, condition);
  }

  /**
   * Prevents H2 from pushing {@code conjunct} down to the first table where it appears evaluable.
   */
  public static void preventPushdown(Expression conjunct) {
    ADDED_TO_FILTER.set(conjunct, true);
  }

  /** Adds to the {@code scanCount} that EXPLAIN ANALYZE shows. */
  public static void addScanCount(TableFilter filter, long entryCount) {
    SCAN_COUNT.set(
        filter, (int) Math.min(Integer.MAX_VALUE, (Integer) SCAN_COUNT.get(filter) + entryCount));
  }

  public static double getCost(PlanItem item) {
    return (Double) ITEM_COST.get(item);
  }

  /** Sets the {@code index} and {@code cost} of {@code item}. */
  public static void setIndexAndCost(PlanItem item, Index index, double cost) {
    ITEM_INDEX.set(item, index);
    ITEM_COST.set(item, cost);
  }

  /** Whether {@code aggregate} belongs to {@code select}, and has no FILTER and no window. */
  public static boolean isPlainAggregateOf(Select select, Aggregate aggregate) {
    return isOwnerOf(select, aggregate)
        && aggregate.getFilterCondition() == null
        && aggregate.getOverCondition() == null;
  }

  /** Whether an aggregate or a window function is over a SELECT's rows. */
  public static boolean isOwnerOf(Select select, DataAnalysisOperation aggregate) {
    return select.equals(AGGREGATE_SELECT.get(aggregate));
  }

  /**
   * Whether {@code column} references a table of {@code select}, or one of its unresolved aliases.
   */
  public static boolean isOwnerOf(Select select, ExpressionColumn column) {
    return RESOLVER.getOrNull(column) instanceof ColumnResolver resolver
        && (resolver instanceof SelectListColumnResolver
            ? select.equals(resolver.getSelect())
            : getFilters(select).contains(column.getTableFilter()));
  }

  /**
   * Makes {@code aggregate} treat the current row or group of {@code groups} as already processed.
   */
  public static void markCurrentRowProcessed(DataAnalysisOperation aggregate, SelectGroups groups) {
    LAST_ROW.set(aggregate, groups.getCurrentGroupRowId());
  }

  /** Replaces the group data of {@code select} with {@code groups}, which may be null. */
  public static void setGroups(Select select, @Nullable SelectGroups groups) {
    GROUPS.set(select, groups);
  }

  /**
   * Sets whether the columns of {@code select} read their values from the current group instead of
   * the tables' rows, and returns the previous setting.
   */
  public static boolean getAndSetWindowStage2(Select select, boolean enabled) {
    boolean previous = select.isGroupWindowStage2();
    WINDOW_STAGE_2.set(select, enabled);
    return previous;
  }

  public static boolean isDistinct(Aggregate aggregate) {
    return DISTINCT.getBoolean(aggregate);
  }

  /** Adds {@code rowCount} to the aggregate {@code count} in the group of the last row. */
  public static void addToCount(Select select, Aggregate count, long rowCount) {
    SelectGroups groups = requireNonNull(select.getGroupDataIfCurrent(false));
    Object data = groups.getCurrentGroupExprData(count);
    if (data != null) { // H2 keeps none for an expression that it copies from another
      COUNT.set(data, (Long) COUNT.get(data) + rowCount);
    }
  }
}
