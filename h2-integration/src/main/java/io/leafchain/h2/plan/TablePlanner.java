package io.leafchain.h2.plan;

import io.leafchain.h2.compat.CompatIndex;
import io.leafchain.h2.compat.CompatTable;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.plan.translate.TableContext;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.SelectAccess;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.storage.DatabaseContext;
import io.leafchain.h2.workaround.CheckedIndexCursor;
import io.leafchain.h2.workaround.CorrelatedAggregateFix;
import io.leafchain.h2.workaround.DescendingDistinctFix;
import io.leafchain.h2.workaround.LazyViewPlanIsolation;
import io.leafchain.h2.workaround.RowIdMinMaxIndex;
import io.leafchain.h2.workaround.UnsafeIndexConditionFilter;
import io.leafchain.h2.workaround.ViewCursorInstaller;
import io.leafchain.h2.write.IndexWriter;
import java.util.List;
import java.util.Locale;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.table.IndexHints;
import org.h2.table.PlanItem;
import org.h2.value.Value;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/** Gives H2 the plan item of one table: a Leafchain plan, or H2's native one. */
public final class TablePlanner {
  /** The session variable that turns planning off, with any value that is false or 'OFF'. */
  private static final String PLANNER_VARIABLE = "LEAFCHAIN_PLANNER";

  /** The cost of a table in a join order that {@link JoinContext} rejects. */
  private static final double REJECTED_ORDER_COST = 1e20;

  /** A seek that H2 does not detect costs at least as much as reading this number of rows. */
  private static final int MIN_ROWS_PER_SEEK = 16;

  private final CompatTable table;
  private final TableContext context;
  private final UnsafeIndexConditionFilter conditionFilter;

  private final ViewCursorInstaller viewCursors = new ViewCursorInstaller();

  /** Whether any statement may have read the table through a derived table or a WITH query. */
  private volatile boolean usedInDerivedTable;

  private volatile @Nullable RowIdLookupIndex lookupIndex;
  private volatile @Nullable JoinOrderCache joinOrderCache;

  /** Creates the planner of {@code table}, whose Leafchain indexes {@code writer} maintains. */
  public TablePlanner(
      CompatTable table, RowStore rows, IndexWriter writer, DatabaseContext databaseContext) {
    this.table = table;
    this.context = new TableContext(table, rows, writer, databaseContext);
    this.conditionFilter = new UnsafeIndexConditionFilter(table.getDatabase());
  }

  /** Called each time that a statement begins to read or write the table. */
  public void beforeStatement(SessionLocal session) {
    context.getValueCheck().refreshEnvironment(session);
  }

  /** Called before the first run of a query that reads the table, directly or through views. */
  public void beforeFirstRun() {
    if (usedInDerivedTable || !table.getDependentViews().isEmpty()) {
      viewCursors.installInRunningStatement();
    }
  }

  /** The plan for one join order. H2 may yet discard it, so this only corrects the statement. */
  public PlanItem getPlanItem(PlanRequest request) {
    JoinPosition position = JoinPosition.of(request, table);
    if (!usedInDerivedTable && LazyViewPlanIsolation.mayHaveDerivedTable(request.session())) {
      usedInDerivedTable = true;
    }
    PlanItem item = choosePlan(request, position);
    if (position != null && !(item.getIndex() instanceof PlannedIndex)) {
      correctNativePlan(position);
    }
    return item;
  }

  private static void correctNativePlan(JoinPosition position) {
    Select select = position.select();
    if (select != null && position.isOnlyTable()) {
      DescendingDistinctFix.apply(select);
    }
    for (IndexCondition condition : IndexConditions.getConditions(position.filter())) {
      if (UnsafeIndexConditionFilter.isIn(condition)
          || (select != null
              && !isPlannerEnabled(select.getSession())
              && FastPathClassifier.hasUnsoundImplication(SelectAccess.getConditions(select)))) {
        CheckedIndexCursor.install(position.filter());
      }
    }
  }

  private PlanItem choosePlan(PlanRequest request, @Nullable JoinPosition position) {
    int[] masks = request.masks();
    Select select =
        position == null || !position.isFirstLeafchainTable() ? null : position.select();
    if (position != null
        && select != null
        && (position.isOnlyTable() || !JoinContext.isCached(select))) {
      applyWorkarounds(request.session(), select);
    }
    if (masks == null || position == null) {
      return table.chooseNativePlan(request);
    }
    boolean isEnabled = isPlannerEnabled(request.session());
    JoinContext join = JoinContext.of(position, request, isEnabled);
    if (join != null && !join.allowsOrder(position)) {
      PlanItem rejectedItem = new PlanItem();
      SelectAccess.setIndexAndCost(
          rejectedItem, table.getScanIndex(request.session()), REJECTED_ORDER_COST);
      return rejectedItem;
    }
    conditionFilter.correctConditions(
        position.filter(),
        position.select(),
        join == null || join.hasUndetectedCorrelation ? position.order() : List.of(),
        masks);
    PlanItem item = table.chooseNativePlan(request);
    Index nativeIndex = item.getIndex();
    if (!isEnabled) {
      return item;
    }
    FastPathClassifier.PlanningMode mode =
        FastPathClassifier.classify(position, join, nativeIndex, context.getIndexes());
    if (mode == FastPathClassifier.PlanningMode.NEVER) {
      if (nativeIndex.isRowIdIndex()) {
        SelectAccess.setIndexAndCost(item, getLookupIndex(nativeIndex), SelectAccess.getCost(item));
      }
    } else if (mayBenefitFromPlan(position, nativeIndex)) {
      double cost = SelectAccess.getCost(item);
      if (join != null) {
        double seekCost = join.getSeekCost(position, request, masks, context);
        // H2's cost assumes 1,000 more rows than a table has. A seek saves only the real ones.
        double minCost =
            cost * MIN_ROWS_PER_SEEK / (double) Math.max(1, context.getRows().getRowCount());
        cost = Math.min(cost, Math.max(seekCost, minCost));
      }
      DeferredPlanLookup deferredLookup =
          mode == FastPathClassifier.PlanningMode.IMMEDIATE
              ? null
              : DeferredPlanLookup.of(
                  position,
                  nativeIndex,
                  context.getIndexes(),
                  mode == FastPathClassifier.PlanningMode.ON_SECOND_EXECUTION);
      SelectAccess.setIndexAndCost(
          item, new PlannedIndex(context, position, request, nativeIndex, deferredLookup), cost);
    }
    return item;
  }

  /** Corrects the H2 bugs that affect {@code select} in any plan. */
  private static void applyWorkarounds(SessionLocal session, Select select) {
    if (select.getParentSelect() != null || select.isGroupQuery() || select.isWindowQuery()) {
      CorrelatedAggregateFix.apply(select);
    }
    LazyViewPlanIsolation.onPlan(session, select);
  }

  /** The index for a MIN or a MAX, where H2 chose {@code nativeIndex}. */
  public Index getMinMaxIndex(Index nativeIndex) {
    return nativeIndex.isRowIdIndex()
        ? new RowIdMinMaxIndex(context::getScanReadView, nativeIndex)
        : nativeIndex;
  }

  private static boolean isPlannerEnabled(SessionLocal session) {
    Value setting = session.getVariable(PLANNER_VARIABLE);
    return setting instanceof ValueNull
        || !List.of("OFF", "FALSE", "0").contains(setting.getString().toUpperCase(Locale.ROOT));
  }

  private RowIdLookupIndex getLookupIndex(Index primaryKey) {
    RowIdLookupIndex cached = lookupIndex;
    if (cached == null || !cached.wraps(primaryKey)) {
      cached = new RowIdLookupIndex(context, primaryKey);
      lookupIndex = cached;
    }
    return cached;
  }

  private boolean mayBenefitFromPlan(JoinPosition position, Index nativeIndex) {
    Select select = position.select();
    IndexHints hints = position.filter().getIndexHints();
    boolean sortsOrGroups =
        select != null
            && (select.getSortOrder() != null || select.isGroupQuery() || select.isAnyDistinct());
    if (table.getColumns().length == 0
        || isNativeSecondaryIndex(nativeIndex)
        || (hints != null && hints.getAllowedIndexes().isEmpty())
        || (sortsOrGroups && nativeIndex.getIndexType().isScan() && hasNativeSecondaryIndex())) {
      return false;
    } else if (select == null) {
      return true;
    }
    boolean isFiltered =
        position.getWhereCondition() != null
            || position.filter().getJoinCondition() != null
            || position.nestedJoin() != null;
    return !select.isQuickAggregateQuery()
        && (isFiltered || sortsOrGroups || select.getOffset() != null);
  }

  /** Whether {@code index} is native to H2, as for a type that has no order-preserving encoding. */
  private boolean isNativeSecondaryIndex(Index index) {
    return !index.isRowIdIndex() && !(index instanceof CompatIndex);
  }

  private boolean hasNativeSecondaryIndex() {
    for (Index index : CompatTable.getIndexList(table)) {
      if (isNativeSecondaryIndex(index)) {
        return true;
      }
    }
    return false;
  }

  /** The cached orders of the joins that name this table first. */
  JoinOrderCache getJoinOrderCache() {
    if (joinOrderCache == null) {
      joinOrderCache = new JoinOrderCache(); // a race loses only a hint
    }
    return joinOrderCache;
  }

  TableContext getContext() {
    return context;
  }
}
