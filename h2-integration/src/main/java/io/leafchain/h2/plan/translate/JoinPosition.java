package io.leafchain.h2.plan.translate;

import io.leafchain.h2.compat.CompatTable;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.Arrays;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.table.Table;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * The position of a table in one join order.
 *
 * @param order every table of the statement, outermost first
 * @param nestedJoin H2's filter for the parenthesized join that starts with this table, if any
 * @param select null if the table is the target of an UPDATE, a DELETE or a MERGE
 */
public record JoinPosition(
    TableFilter filter,
    List<TableFilter> order,
    int ordinal,
    @Nullable TableFilter nestedJoin,
    @Nullable Select select) {
  /** Null if the request names no filter on the table. */
  public static @Nullable JoinPosition of(PlanRequest request, Table table) {
    TableFilter[] filters = request.filters();
    if (filters == null) {
      return null;
    }
    // For the first table inside parentheses, H2 gives the position of the parentheses.
    int ordinal = request.position();
    while (filters[ordinal].getNestedJoin() != null && ordinal + 1 < filters.length) {
      ordinal++;
    }
    TableFilter filter = filters[ordinal];
    boolean nested = ordinal > 0 && filter.equals(filters[ordinal - 1].getNestedJoin());
    return table.equals(filter.getTable())
        ? new JoinPosition(
            filter,
            Arrays.asList(filters),
            ordinal,
            nested ? filters[ordinal - 1] : null,
            findSelect(filter))
        : null;
  }

  private static @Nullable Select findSelect(TableFilter filter) {
    Select select = filter.getSelect();
    // The target of a data change table in FROM refers to that SELECT, but is not part of it.
    return select != null && !SelectAccess.getFilters(select).contains(filter) ? null : select;
  }

  /** Whether no Leafchain table comes earlier in the order. */
  public boolean isFirstLeafchainTable() {
    for (int i = 0; i < ordinal; i++) {
      if (order.get(i).getTable() instanceof CompatTable) {
        return false;
      }
    }
    return true;
  }

  /** Whether the scan starts once for the statement, and not for each row of another table. */
  public boolean isScannedOnce() {
    return ordinal == 0 && (select == null || select.getParentSelect() == null);
  }

  public boolean isOnlyTable() {
    return order.size() == 1;
  }

  /** The WHERE, or null on the null-supplying side of an outer join, which only ON may restrict. */
  public @Nullable Expression getWhereCondition() {
    Select select = select();
    return select == null || filter.isJoinOuter() || filter.isJoinOuterIndirect()
        ? null
        : select.getCondition();
  }

  /** Whether {@code expression} reads no table at or after {@code endOrdinal}. */
  public boolean readsOnlyBefore(int endOrdinal, Expression expression) {
    for (int i = endOrdinal; i < order.size(); i++) {
      if (ExpressionAnalyzer.readsTable(expression, order.get(i))) {
        return false;
      }
    }
    return true;
  }
}
