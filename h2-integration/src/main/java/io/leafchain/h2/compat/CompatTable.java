package io.leafchain.h2.compat;

import io.leafchain.h2.reflect.MethodHandleLookup;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.ArrayList;
import java.util.List;
import org.h2.command.ddl.CreateTableData;
import org.h2.command.query.AllColumnsForPlan;
import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.h2.mvstore.db.MVTable;
import org.h2.result.LocalResult;
import org.h2.result.SortOrder;
import org.h2.table.PlanItem;
import org.h2.table.Table;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * Version-independent base class for tables. It declares each H2 version's signature of a method,
 * and delegates all to one. A signature without {@code @Override} overrides in the version that its
 * comment names.
 */
public abstract class CompatTable extends MVTable {
  private static final MethodHandles.Lookup LOOKUP = MethodHandles.lookup();

  protected CompatTable(CreateTableData data) {
    super(data, data.session.getDatabase().getStore());
  }

  /**
   * Returns H2's internal list of the indexes of {@code table}, the scan index first. Use it
   * instead of {@code getIndexes()}, which does not link before H2 2.4.
   */
  @SuppressWarnings("unchecked") // a handle erases the type that H2 declares
  public static List<Index> getIndexList(Table table) {
    if (H2Version.SINCE_2_4) {
      return table.getIndexes();
    }
    try {
      return (ArrayList<Index>) IndexesBefore24.GET.invokeExact(table);
    } catch (Throwable e) {
      throw MethodHandleLookup.toUnchecked(e);
    }
  }

  /** Chooses the index that a statement reads this table through. */
  protected abstract PlanItem choosePlan(PlanRequest request);

  @Override
  public final PlanItem getBestPlanItem(
      SessionLocal session,
      int @Nullable [] masks,
      TableFilter @Nullable [] filters,
      int filter,
      @Nullable SortOrder order,
      AllColumnsForPlan columns,
      boolean isSelect) {
    return choosePlan(new PlanRequest(session, masks, filters, filter, order, columns, isSelect));
  }

  /** H2 2.3. */
  public final PlanItem getBestPlanItem(
      SessionLocal session,
      int @Nullable [] masks,
      TableFilter @Nullable [] filters,
      int filter,
      @Nullable SortOrder order,
      AllColumnsForPlan columns) {
    boolean isSelect = PlanRequest.isInSelect(filters, filter);
    return getBestPlanItem(session, masks, filters, filter, order, columns, isSelect);
  }

  /** Returns H2's native choice, the index with the lowest cost. */
  public final PlanItem chooseNativePlan(PlanRequest request) {
    SessionLocal session = request.session();
    int[] masks = request.masks();
    TableFilter[] filters = request.filters();
    int filter = request.position();
    if (H2Version.SINCE_2_4) {
      return super.getBestPlanItem(
          session, masks, filters, filter, request.order(), request.columns(), request.isSelect());
    }
    try {
      return (PlanItem)
          PlanBefore24.GET.invokeExact(
              this, session, masks, filters, filter, request.order(), request.columns());
    } catch (Throwable e) {
      throw MethodHandleLookup.toUnchecked(e);
    }
  }

  /**
   * Called before a batch update, which bypasses {@code removeRow} and {@code addRow} since H2 2.5.
   * Older versions call those two for each row instead.
   *
   * @param rowPairs each old row, followed by its new one
   */
  protected abstract void beforeUpdates(
      SessionLocal session, LocalResult rowPairs, Runnable checkCancelled);

  @Override
  public final void updateRows(
      SessionLocal session, LocalResult rowPairs, Runnable checkCancelled) {
    beforeUpdates(session, rowPairs, checkCancelled);
    super.updateRows(session, rowPairs, checkCancelled);
  }

  /**
   * Called before and after a transaction that used the table ends, and at other times. Since H2
   * 2.5 it is called even without table locks. It must not throw.
   */
  protected abstract void onPossibleTransactionEnd();

  @Override
  public final void setModificationDataId(long id) {
    super.setModificationDataId(id);
    onPossibleTransactionEnd();
  }

  private static final class IndexesBefore24 {
    static final MethodHandle GET =
        MethodHandleLookup.findPublicMethod(Table.class, "getIndexes", ArrayList.class);
  }

  private static final class PlanBefore24 {
    static final MethodHandle GET =
        MethodHandleLookup.findSuperMethod(
            LOOKUP,
            "getBestPlanItem",
            PlanItem.class,
            SessionLocal.class,
            int[].class,
            TableFilter[].class,
            int.class,
            SortOrder.class,
            AllColumnsForPlan.class);
  }
}
