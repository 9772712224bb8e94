package io.leafchain.h2.compat;

import io.leafchain.h2.reflect.MethodHandleLookup;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import org.h2.command.query.AllColumnsForPlan;
import org.h2.engine.SessionLocal;
import org.h2.index.Cursor;
import org.h2.index.Index;
import org.h2.index.IndexType;
import org.h2.message.DbException;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.result.SortOrder;
import org.h2.table.Column;
import org.h2.table.IndexColumn;
import org.h2.table.Table;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * Version-independent base class for indexes. It declares each H2 version's signature of a method,
 * and delegates all to one. A signature without {@code @Override} overrides in the version that its
 * comment names.
 */
public abstract class CompatIndex extends Index {
  private static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();

  protected CompatIndex(
      Table table,
      int id,
      String name,
      IndexColumn[] columns,
      int uniqueColumnCount,
      IndexType type) {
    super(table, id, name, columns, uniqueColumnCount, type);
  }

  /** Returns the rows from {@code first} to {@code last}, which are inclusive and in scan order. */
  @Override
  public abstract Cursor find(
      SessionLocal session, @Nullable SearchRow first, @Nullable SearchRow last, boolean reverse);

  /** H2 2.3 to 2.5, which read distinct values only in ascending order. */
  public final Cursor findNext(
      SessionLocal session, @Nullable SearchRow previous, @Nullable SearchRow last) {
    return findNext(session, previous, last, false);
  }

  /** The rows after {@code previous} and up to {@code last}, both in the order of reading. */
  @Override
  public Cursor findNext(
      SessionLocal session,
      @Nullable SearchRow previous,
      @Nullable SearchRow last,
      boolean reverse) {
    throw DbException.getUnsupportedException("findNext on the index " + getName());
  }

  /** Whether the value of {@code column} is read without fetching the row. Called since H2 2.6. */
  @Override
  public boolean canGetColumnValue(Column column) {
    return true;
  }

  /** Estimates the cost of reading the table through this index. H2 chooses the cheapest index. */
  protected abstract double estimateCost(PlanRequest request);

  @Override
  public final double getCost(
      SessionLocal session,
      int @Nullable [] masks,
      TableFilter @Nullable [] filters,
      int filter,
      @Nullable SortOrder order,
      AllColumnsForPlan columns,
      boolean isSelect) {
    return estimateCost(new PlanRequest(session, masks, filters, filter, order, columns, isSelect));
  }

  /** H2 2.3. */
  public final double getCost(
      SessionLocal session,
      int @Nullable [] masks,
      TableFilter @Nullable [] filters,
      int filter,
      @Nullable SortOrder order,
      AllColumnsForPlan columns) {
    boolean isSelect = PlanRequest.isInSelect(filters, filter);
    return getCost(session, masks, filters, filter, order, columns, isSelect);
  }

  /**
   * Returns H2's range cost for this index with {@code rowCount} rows. Native indexes report ten
   * times this.
   */
  public final long estimateNativeCost(PlanRequest request, long rowCount) {
    int[] masks = request.masks();
    TableFilter[] filters = request.filters();
    int filter = request.position();
    SortOrder order = request.order();
    if (H2Version.SINCE_2_4) {
      return getCostRangeIndex(
          masks, rowCount, filters, filter, order, false, request.columns(), request.isSelect());
    }
    try {
      return (long)
          Before24.RANGE_COST.invokeExact(
              this, masks, rowCount, filters, filter, order, false, request.columns());
    } catch (Throwable e) {
      throw MethodHandleLookup.toUnchecked(e);
    }
  }

  /** Whether an update leaves the index unchanged. Called since H2 2.5. */
  @Override
  public abstract boolean areRowsEquivalent(Row firstRow, Row secondRow);

  /** Creates H2's duplicate key exception for the unique key of {@code existing}. */
  public final DbException createDuplicateKeyException(SearchRow existing) {
    SearchRow key = getRowFactory().createRow();
    key.copyFrom(existing);
    return getDuplicateKeyException(key.toString());
  }

  private static final class Before24 {
    static final MethodHandle RANGE_COST =
        MethodHandleLookup.findSuperMethod(
            LOOKUP,
            "getCostRangeIndex",
            long.class,
            int[].class,
            long.class,
            TableFilter[].class,
            int.class,
            SortOrder.class,
            boolean.class,
            AllColumnsForPlan.class);
  }
}
