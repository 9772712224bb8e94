package io.leafchain.h2.compat;

import org.h2.command.query.AllColumnsForPlan;
import org.h2.engine.SessionLocal;
import org.h2.result.SortOrder;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * The arguments that H2 passes to a table or an index to plan the access to one table.
 *
 * @param masks for each column, the kinds of condition on it; null if there is no condition
 * @param filters the statement's tables, in the join order that H2 is evaluating
 * @param position the index of this table in {@code filters}
 * @param order the requested sort order, if any
 * @param isSelect false if the statement changes the rows that it finds
 */
@SuppressWarnings("ArrayRecordComponent") // H2's own arrays, and requests are never compared
public record PlanRequest(
    SessionLocal session,
    int @Nullable [] masks,
    TableFilter @Nullable [] filters,
    int position,
    @Nullable SortOrder order,
    AllColumnsForPlan columns,
    boolean isSelect) {

  /** H2 2.3 does not pass {@code isSelect}, so it is derived from {@code filters[position]}. */
  static boolean isInSelect(TableFilter @Nullable [] filters, int position) {
    return filters != null && filters[position].getSelect() != null;
  }

  /** Returns a copy of this request with {@code newMasks}. */
  public PlanRequest withMasks(int[] newMasks) {
    return new PlanRequest(session, newMasks, filters, position, order, columns, isSelect);
  }
}
