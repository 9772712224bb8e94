package io.leafchain.h2.plan.translate;

import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.KeyPart;
import io.leafchain.h2.key.KeyColumn;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.result.Row;
import org.h2.result.SortOrder;
import org.h2.value.ValueBigint;
import org.jspecify.annotations.Nullable;

/** The row order that a SELECT needs from its first table, for ORDER BY or for GROUP BY. */
public final class SortPushdown {
  static final SortPushdown NONE = new SortPushdown(null, List.of(), List.of(), false);

  private final @Nullable Select select;
  final List<KeyPart> keyColumns;
  private final List<KeyColumn> encodings;

  /** Whether {@code keyColumns} are all that the statement sorts or groups by. */
  private final boolean complete;

  private SortPushdown(
      @Nullable Select select,
      List<KeyPart> keyColumns,
      List<KeyColumn> encodings,
      boolean complete) {
    this.select = select;
    this.keyColumns = keyColumns;
    this.encodings = encodings;
    this.complete = complete;
  }

  /** Translates the longest prefix of the order of {@code select} that consists of key columns. */
  static SortPushdown of(Select select, UsableIndexes indexes, TableContext context) {
    List<Integer> columnIds = new ArrayList<>();
    int[] sortTypes;
    SortOrder sort = select.getSortOrder();
    if (select.isGroupQuery()) {
      for (Expression key : SelectAccess.getGroupKeys(select)) {
        columnIds.add(
            key instanceof ExpressionColumn ? indexes.findColumnId(key) : UsableIndexes.NO_COLUMN);
      }
      sortTypes = orderGroupColumns(columnIds, indexes);
    } else if (sort != null) {
      for (int columnIndex : sort.getQueryColumnIndexes()) {
        columnIds.add(
            indexes.findColumnId(select.getExpressions().get(columnIndex).getNonAliasExpression()));
      }
      sortTypes = sort.getSortTypesWithNullOrdering();
    } else {
      return NONE;
    }
    List<KeyPart> keyColumns = new ArrayList<>();
    List<KeyColumn> encodings = new ArrayList<>();
    for (int columnId : columnIds) {
      KeyColumn ascending =
          columnId == UsableIndexes.NO_COLUMN
              ? null
              : context.getEncoding(indexes.getColumn(columnId));
      // A row that changes while FOR UPDATE waits for it keeps only its id.
      if (ascending == null
          || (select.getForUpdate() != null && columnId != indexes.rowIdColumnId)) {
        break;
      }
      KeyColumn column = ascending.withSortType(sortTypes[keyColumns.size()]);
      boolean nullable = columnId != indexes.rowIdColumnId && column.column.isNullable();
      keyColumns.add(new KeyPart(columnId, column.descending, column.nullsFirst, nullable));
      encodings.add(column);
    }
    SortPushdown ordering =
        new SortPushdown(select, keyColumns, encodings, keyColumns.size() == columnIds.size());
    return ordering.complete || ordering.acceptsPartialOrder() ? ordering : NONE;
  }

  /**
   * Groups may come in any order, so this uses that of an index which starts with their columns.
   */
  private static int[] orderGroupColumns(List<Integer> groupColumnIds, UsableIndexes indexes) {
    int[] sortTypes = new int[groupColumnIds.size()];
    Arrays.fill(
        sortTypes,
        indexes
            .filter
            .getSession()
            .getDatabase()
            .getDefaultNullOrdering()
            .addExplicitNullOrdering(SortOrder.ASCENDING));
    for (IndexDescriptor index : indexes.descriptors) {
      List<KeyPart> leadingColumns =
          index.columns().subList(0, Math.min(groupColumnIds.size(), index.columns().size()));
      List<Integer> unmatchedColumnIds = new ArrayList<>(groupColumnIds);
      for (KeyPart keyColumn : leadingColumns) {
        unmatchedColumnIds.remove(Integer.valueOf(keyColumn.columnId()));
      }
      if (unmatchedColumnIds.isEmpty()) {
        for (int i = 0; i < sortTypes.length; i++) {
          KeyPart keyColumn = leadingColumns.get(i);
          groupColumnIds.set(i, keyColumn.columnId());
          sortTypes[i] =
              (keyColumn.descending() ? SortOrder.DESCENDING : 0)
                  | (keyColumn.nullsFirst() ? SortOrder.NULLS_FIRST : SortOrder.NULLS_LAST);
        }
        break;
      }
    }
    return sortTypes;
  }

  /** Whether H2 can use an order on only the leading columns. */
  boolean acceptsPartialOrder() {
    return select != null && !select.isGroupQuery();
  }

  /** Whether the first {@code keyColumnCount} key columns are all that the statement sorts by. */
  public boolean isSatisfiedBy(int keyColumnCount) {
    return select != null && keyColumnCount > 0 && complete && keyColumnCount == keyColumns.size();
  }

  /** Writes the first {@code columnCount} sort columns of {@code row} to {@code key}. */
  public void writeSortKey(KeyWriter key, Row row, int columnCount) {
    for (int i = 0; i < columnCount; i++) {
      KeyColumn column = encodings.get(i);
      column.writeValue(
          key, column.id < 0 ? ValueBigint.get(row.getKey()) : row.getValue(column.id));
    }
  }
}
