package io.leafchain.h2.reflect;

import java.util.List;
import org.h2.index.IndexCondition;
import org.h2.index.IndexCursor;
import org.h2.table.Column;
import org.h2.table.TableFilter;

/** Version-independent access to the conditions that H2 converts to index bounds. */
public final class IndexConditions {
  private static final ReflectiveField CURSOR = ReflectiveField.of(TableFilter.class, "cursor");

  private IndexConditions() {}

  /**
   * Returns H2's internal list of the index conditions of {@code filter}. Changes to it take
   * effect.
   */
  public static List<IndexCondition> getConditions(TableFilter filter) {
    return H2Internals.getIndexConditions(filter);
  }

  /** Returns the column of {@code condition}, or all columns if it is compound. */
  public static Column[] getColumns(IndexCondition condition) {
    return condition.isCompoundColumns()
        ? condition.getColumns()
        : new Column[] {condition.getColumn()};
  }

  /** Replaces the cursor that turns the conditions of {@code filter} into seeks. */
  public static void setCursor(TableFilter filter, IndexCursor cursor) {
    CURSOR.set(filter, cursor);
  }

  public static IndexCursor getCursor(TableFilter filter) {
    return (IndexCursor) CURSOR.get(filter);
  }
}
