package io.leafchain.h2.plan;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.compat.VirtualIndex;
import io.leafchain.h2.plan.exec.ExplainFormatter;
import io.leafchain.h2.plan.exec.ScanExecutor;
import io.leafchain.h2.plan.exec.ScanStatistics;
import io.leafchain.h2.plan.rewrite.ExecutionCounter;
import io.leafchain.h2.plan.rewrite.LikeParameterRebinder;
import io.leafchain.h2.plan.rewrite.Pushdown;
import io.leafchain.h2.plan.rewrite.PushdownApplier;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.plan.translate.ScanTranslation;
import io.leafchain.h2.plan.translate.ScanTranslator;
import io.leafchain.h2.plan.translate.TableContext;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.StatementAccess;
import java.util.List;
import org.h2.command.CommandInterface;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.index.Cursor;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.result.SearchRow;
import org.h2.table.Column;
import org.h2.table.IndexColumn;
import org.jspecify.annotations.Nullable;

/**
 * The virtual index through which H2 reads one table in one statement. It is in no table's index
 * list and has no columns, so H2 creates no bounds for it and never replaces it.
 */
final class PlannedIndex extends VirtualIndex implements ExecutionCounter {
  private static final IndexColumn[] NO_COLUMNS = {};

  private final TableContext context;
  private final JoinPosition position;
  private final PlanRequest request;
  private final Index nativeIndex;

  /** H2's index conditions. Null until H2 has chosen this index. */
  private @Nullable List<IndexCondition> nativeConditions;

  /** Reads the table until it finds many entries. Null if a plan is needed. */
  private @Nullable DeferredPlanLookup lookup;

  private @Nullable ScanExecutor executor;
  private @Nullable LikeParameterRebinder likeRebinder;
  private @Nullable ScanStatistics statistics;

  /** Whether EXPLAIN has reported {@code statistics}, so that the next scan resets them. */
  private boolean statisticsReported;

  private long executionCount;

  PlannedIndex(
      TableContext context,
      JoinPosition position,
      PlanRequest request,
      Index nativeIndex,
      @Nullable DeferredPlanLookup lookup) {
    super(nativeIndex, NO_COLUMNS);
    this.context = context;
    this.position = position;
    this.request = request;
    this.nativeIndex = nativeIndex;
    this.lookup = lookup;
  }

  /** H2 first calls this when it has chosen a join order that includes this index. */
  @Override
  public int getColumnIndex(Column column) {
    if (nativeConditions == null) {
      takeOverConditions();
    }
    return -1;
  }

  /** Removes H2's bounds, and plans a SELECT unless that is deferred or would be discarded. */
  private void takeOverConditions() {
    List<IndexCondition> conditions = IndexConditions.getConditions(position.filter());
    nativeConditions = List.copyOf(conditions);
    conditions.clear();
    Select select = position.select();
    if (select != null
        && lookup == null
        && !LikeParameterRebinder.willBeDiscarded(select, position)) {
      ensurePlanned(request.session());
    }
  }

  /**
   * Translates, plans and changes the statement, once. An UPDATE or a DELETE can be found only
   * while it runs, so it is planned at its first execution.
   */
  private ScanExecutor ensurePlanned(SessionLocal session) {
    if (executor == null) {
      StatementAccess.DmlStatement change =
          position.select() == null
              ? StatementAccess.findDmlStatement(session, position.filter())
              : null;
      ScanTranslation translation =
          ScanTranslator.translate(
              context, position, request, nativeIndex, requireNonNull(nativeConditions), change);
      TablePlan plan = new TablePlan(translation.spec());
      Pushdown pushdown = Pushdown.of(translation, plan);
      ScanExecutor planned =
          new ScanExecutor(context, translation, plan, pushdown.offset() != null);
      likeRebinder = new PushdownApplier(position, change, pushdown).apply(planned::isSatisfied);
      executor = planned;
    }
    return executor;
  }

  /** H2 keeps an index's order under FOR UPDATE only for a row id index. No other is guaranteed. */
  @Override
  public boolean isRowIdIndex() {
    return true;
  }

  @Override
  public Cursor find(
      SessionLocal session, @Nullable SearchRow first, @Nullable SearchRow last, boolean reverse) {
    executionCount++;
    if (lookup != null) {
      Cursor cursor = lookup.find(session, context.getReadView(session));
      if (cursor != null) {
        return cursor;
      }
      lookup = null;
    }
    ScanExecutor planned = ensurePlanned(session);
    if (likeRebinder != null) {
      likeRebinder.bindPatterns(session);
    }
    if (StatementAccess.getCommandType(session) != CommandInterface.EXPLAIN_ANALYZE) {
      return planned.startScan(session, null);
    } else if (statistics == null || statisticsReported) {
      statistics = new ScanStatistics(position.filter());
      statisticsReported = false;
    }
    return planned.startScan(session, statistics);
  }

  @Override
  public long getExecutionCount() {
    return executionCount;
  }

  @Override
  public String getPlanSQL() {
    if (nativeConditions == null) {
      return nativeIndex.getPlanSQL(); // H2 is tracing the join orders that it tries
    }
    SessionLocal session = position.filter().getSession();
    int command = StatementAccess.getCommandType(session);
    if (command == CommandInterface.EXPLAIN_ANALYZE && lookup != null && lookup.hasRun()) {
      return ExplainFormatter.formatLookup(nativeIndex, nativeConditions);
    }
    ScanExecutor planned = ensurePlanned(session);
    ScanStatistics scanStatistics = command == CommandInterface.EXPLAIN_ANALYZE ? statistics : null;
    statisticsReported = true;
    List<IndexPath> likelyPaths = List.of();
    if (scanStatistics != null && !scanStatistics.getExecutedPaths().isEmpty()) {
      likelyPaths = scanStatistics.getExecutedPaths().iterator().next().paths();
    } else if (command == CommandInterface.EXPLAIN
        && planned.translation.hasOnlyConstantOperands()) {
      likelyPaths = planned.selectPathsForExplain(session);
    }
    return new ExplainFormatter(planned).format(likelyPaths, scanStatistics);
  }
}
