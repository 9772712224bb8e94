package io.leafchain.calcite.dialect;

import static java.util.Objects.requireNonNull;

import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.util.SqlShuttle;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites {@code x IN (a, b)} as {@code x = a OR x = b} in an aggregate that a window function
 * reads, as in {@code SUM(COUNT(CASE WHEN x IN (a, b) THEN 1 END)) OVER ()}. Calcite fails to
 * convert that list.
 */
final class WindowedAggregateLists extends SqlShuttle {
  private final SqlCall windowFunction;
  private boolean insideAggregate;

  private WindowedAggregateLists(SqlCall windowFunction) {
    this.windowFunction = windowFunction;
  }

  static SqlNode expandLists(SqlCall over) {
    return requireNonNull(over.accept(new WindowedAggregateLists(over.operand(0))));
  }

  @Override
  public @Nullable SqlNode visit(SqlCall call) {
    if (call.isA(SqlKind.QUERY)) {
      return call;
    }
    boolean wasInsideAggregate = insideAggregate;
    insideAggregate |=
        (call.getOperator().isAggregator() || call.getKind() == SqlKind.FILTER)
            && !call.equals(windowFunction);
    SqlCall visited = (SqlCall) requireNonNull(super.visit(call));
    insideAggregate = wasInsideAggregate;
    if (!insideAggregate
        || (call.getKind() != SqlKind.IN && call.getKind() != SqlKind.NOT_IN)
        || !(visited.operand(1) instanceof SqlNodeList items)) {
      return visited;
    }
    SqlParserPos position = call.getParserPosition();
    SqlNode equalities =
        LongConditions.flattenChains(
            items.stream()
                .<SqlNode>map(item ->
                    SqlStdOperatorTable.EQUALS.createCall(
                        position, SqlNode.clone(visited.operand(0)), item))
                .reduce((left, right) -> SqlStdOperatorTable.OR.createCall(position, left, right))
                .orElseThrow());
    return call.getKind() == SqlKind.IN
        ? equalities
        : SqlStdOperatorTable.NOT.createCall(position, equalities);
  }
}
