package io.leafchain.h2.plan.translate;

import java.util.ArrayList;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.h2.expression.condition.Comparison;
import org.h2.index.Cursor;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.index.IndexCursor;
import org.h2.mvstore.db.MVTable;
import org.jspecify.annotations.Nullable;

/**
 * H2's own plan for {@code IN (subquery)}: one seek for each row of the subquery's result, which
 * may be on disk. It is used when that result has too many values to hold as key ranges.
 */
public record StreamingInSeek(Index index, IndexCondition condition) {
  /** Null unless H2 would seek in {@code index} by a subquery. It prefers an equality. */
  public static @Nullable StreamingInSeek find(Index index, List<IndexCondition> conditions) {
    StreamingInSeek seek = null;
    for (IndexCondition condition : conditions) {
      if (condition.isAlwaysFalse()
          || condition.isCompoundColumns()
          || index.getIndexType().isScan()
          || !index.isFirstColumn(condition.getColumn())) {
        continue;
      }
      if (condition.isStart() && condition.isEnd()) {
        return null;
      }
      if (seek == null && condition.getCompareType() == Comparison.IN_QUERY) {
        seek = new StreamingInSeek(index, condition);
      }
    }
    return seek;
  }

  /** Whether the subquery's tables are large enough for this seek to be needed. */
  boolean mayBeNeeded(SessionLocal session) {
    return condition.getExpressionQuery().getTables().stream()
        .anyMatch(table ->
            !(table instanceof MVTable)
                || table.getRowCountApproximation(session) > ColumnPredicate.MAX_SUBQUERY_VALUES);
  }

  /** The rows in no guaranteed order, or null if the planner can seek by the subquery itself. */
  public @Nullable Cursor openIfNeeded(
      SessionLocal session, List<ColumnPredicate> predicates, long scanNumber) {
    for (ColumnPredicate predicate : predicates) {
      if (predicate.hasTooManyValues(condition.getExpressionQuery(), session, scanNumber)) {
        IndexCursor cursor = new IndexCursor();
        cursor.setIndex(index, false);
        cursor.find(session, new ArrayList<>(List.of(condition)));
        return cursor;
      }
    }
    return null;
  }
}
