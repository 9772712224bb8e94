package io.leafchain.h2.plan;

import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.StatementAccess;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.scan.IndexScan;
import io.leafchain.h2.write.IndexTree;
import java.util.ArrayList;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.index.Cursor;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.message.DbException;
import org.h2.result.SearchRow;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * Runs H2's native seek for as long as it finds few entries. Reading those takes less time than
 * planning. A seek with a range is used for the first execution only.
 */
final class DeferredPlanLookup {
  /** The entry limit where a plan might count the entries without reading them. */
  private static final int MAX_ENTRIES_TO_COUNT = 16;

  /** The entry limit where a plan would also read the entries. */
  private static final int MAX_ENTRIES_TO_READ = 256;

  private final JoinPosition position;
  private final IndexTree tree;
  private final IndexCondition[] conditions;
  private final boolean hasRange;

  /** Without a range, this is the end too. Null until the first execution. */
  private @Nullable SearchRow start;

  private DeferredPlanLookup(
      JoinPosition position, IndexTree tree, IndexCondition[] conditions, boolean hasRange) {
    this.position = position;
    this.tree = tree;
    this.conditions = conditions;
    this.hasRange = hasRange;
  }

  /**
   * Null unless {@code nativeIndex} is one of {@code trees}, with at most one lower and one upper
   * bound for each column.
   *
   * @param hasRange whether any bound is not an equality
   */
  static @Nullable DeferredPlanLookup of(
      JoinPosition position, Index nativeIndex, List<IndexTree> trees, boolean hasRange) {
    List<IndexCondition> conditions = new ArrayList<>();
    for (IndexCondition condition : IndexConditions.getConditions(position.filter())) {
      if (nativeIndex.getColumnIndex(condition.getColumn()) >= 0 && condition.isEvaluatable()) {
        for (int i = 0; i < conditions.size(); i++) {
          if (boundSameSide(conditions.get(i), condition)) {
            return null;
          }
        }
        conditions.add(condition);
      }
    }
    for (int i = 0; i < trees.size(); i++) {
      if (trees.get(i).getDefinition().equals(nativeIndex)) {
        return new DeferredPlanLookup(
            position, trees.get(i), conditions.toArray(new IndexCondition[0]), hasRange);
      }
    }
    return null;
  }

  private static boolean boundSameSide(IndexCondition left, IndexCondition right) {
    return left.getColumn().equals(right.getColumn())
        && ((left.isStart() && right.isStart()) || (left.isEnd() && right.isEnd()));
  }

  /** The rows for the current values, or null if the statement should be planned. */
  @Nullable Cursor find(SessionLocal session, ReadView view) {
    if (start == null ? isReparsed(session) : hasRange) {
      return null;
    } else if (start == null) {
      start = position.filter().getTable().getTemplateRow();
    }
    SearchRow end = hasRange ? position.filter().getTable().getTemplateRow() : start;
    if (!bindBounds(session, start, end)
        || (hasRange && !tree.getFormat().isRangeTight(session, start, end))) {
      return null;
    }
    IndexScan scan = IndexScan.fromBounds(session, tree, view, start, end, false);
    Select select = position.select();
    boolean planCouldCount = select == null || (select.isGroupQuery() && position.isOnlyTable());
    if (scan.hasAtMost(planCouldCount ? MAX_ENTRIES_TO_COUNT : MAX_ENTRIES_TO_READ)) {
      return scan;
    }
    scan.abandonRange();
    return null;
  }

  /** False if evaluating a value fails. A plan then leaves that error to the residual predicate. */
  private boolean bindBounds(SessionLocal session, SearchRow start, SearchRow end) {
    try {
      for (IndexCondition condition : conditions) {
        int columnId = condition.getColumn().getColumnId();
        Value value = condition.getCurrentValue(session);
        boolean swapped = hasRange && isDescending(condition);
        if (condition.isStart()) {
          (swapped ? end : start).setValue(columnId, value);
        }
        if (condition.isEnd() && hasRange) {
          (swapped ? start : end).setValue(columnId, value);
        }
      }
      return true;
    } catch (DbException e) {
      ExpressionAnalyzer.rethrowIfFatal(e);
      return false;
    }
  }

  private boolean isDescending(IndexCondition condition) {
    return tree.getFormat()
        .getColumn(tree.getDefinition().getColumnIndex(condition.getColumn()))
        .descending;
  }

  /** A plan can avoid parsing an UPDATE or a DELETE again, if a LIKE is the cause. */
  private boolean isReparsed(SessionLocal session) {
    StatementAccess.DmlStatement change =
        position.select() == null
            ? StatementAccess.findDmlStatement(session, position.filter())
            : null;
    return change != null && StatementAccess.isAlwaysParsed(change.statement());
  }

  boolean hasRun() {
    return start != null;
  }
}
