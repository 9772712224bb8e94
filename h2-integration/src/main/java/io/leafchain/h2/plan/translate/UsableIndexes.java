package io.leafchain.h2.plan.translate;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.KeyPart;
import io.leafchain.core.plan.spec.ScanSpec;
import io.leafchain.h2.key.EntryFormat;
import io.leafchain.h2.key.KeyColumn;
import io.leafchain.h2.key.RowIdRange;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.write.IndexTree;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.index.Index;
import org.h2.table.Column;
import org.h2.table.IndexHints;
import org.h2.table.Table;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * The indexes through which one statement may read a table. Ordinal 0 is the table itself. A key
 * column has H2's column id, and the row id has that of the integer primary key, if there is one.
 */
public final class UsableIndexes {
  static final int NO_COLUMN = -1;

  /** Costs in units of one leaf entry: a row of a table scan, and fetching a row by its id. */
  private static final double TABLE_SCAN_ROW_COST = 1.5;

  private static final double HEAP_FETCH_COST = 4;
  private static final double FILE_FETCH_COST = 15;

  final TableFilter filter;
  public final int rowIdColumnId;
  public final List<IndexDescriptor> descriptors = new ArrayList<>();

  /** By ordinal; null for the table. */
  private final List<@Nullable IndexTree> trees = new ArrayList<>();

  private final KeyColumn rowIdEncoding;
  private final GeneratedValueCheck valueCheck;

  /** Null unless a generated column replaces an expression of the statement. */
  private @Nullable String checkedEnvironment;

  private final BitSet indexedColumns = new BitSet();
  private final List<GeneratedColumn> generatedColumns = new ArrayList<>(0);

  /** The key of the table itself, which is a row id alone. */
  private static final class RowIdLayout implements IndexDescriptor.KeyLayout {
    @Override
    public int findColumnEnd(byte[] key, int start, int position) {
      return start + RowIdRange.getEncodedLength(key, start);
    }
  }

  /**
   * Lists the indexes that a table's hints allow.
   *
   * @param requiredColumns the columns that the statement reads, or null for all
   */
  UsableIndexes(
      TableFilter filter,
      RowStore rows,
      List<IndexTree> tableIndexes,
      @Nullable List<Column> requiredColumns,
      GeneratedValueCheck valueCheck) {
    this.valueCheck = valueCheck;
    Table table = filter.getTable();
    int primaryKeyColumnId = table.getMainIndexColumn();
    this.filter = filter;
    this.rowIdEncoding = KeyColumn.ofRowId(table);
    this.rowIdColumnId = primaryKeyColumnId >= 0 ? primaryKeyColumnId : table.getColumns().length;
    IndexHints hints = filter.getIndexHints();
    boolean isPrimaryKeyExcluded =
        hints != null && primaryKeyColumnId >= 0 && !hints.allowIndex(table.findPrimaryKey());
    KeyPart key =
        new KeyPart(
            isPrimaryKeyExcluded ? table.getColumns().length + 1 : rowIdColumnId,
            false,
            false,
            false);
    indexedColumns.set(rowIdColumnId);
    trees.add(null);
    descriptors.add(new IndexDescriptor(List.of(key), 1, TABLE_SCAN_ROW_COST, new RowIdLayout()));
    for (IndexTree tree : tableIndexes) {
      if (hints == null || hints.allowIndex(tree.getDefinition())) {
        double fetchCost =
            covers(tree.getFormat(), requiredColumns)
                ? 0
                : rows.isOnHeap() ? HEAP_FETCH_COST : FILE_FETCH_COST;
        addIndex(tree, 1 + fetchCost);
      }
    }
  }

  private boolean covers(EntryFormat format, @Nullable List<Column> requiredColumns) {
    for (int i = 0; requiredColumns != null && i < requiredColumns.size(); i++) {
      int id = requiredColumns.get(i).getColumnId();
      if (id >= 0 && id != rowIdColumnId && format.getFieldIndex(id) < 0) {
        return false;
      }
    }
    return requiredColumns != null;
  }

  private void addIndex(IndexTree tree, double entryCost) {
    EntryFormat format = tree.getFormat();
    List<KeyPart> keyColumns = new ArrayList<>(format.getColumnCount() + 1);
    for (int position = 0; position < format.getColumnCount(); position++) {
      KeyColumn column = format.getColumn(position);
      keyColumns.add(
          new KeyPart(column.id, column.descending, column.nullsFirst, column.column.isNullable()));
      if (!indexedColumns.get(column.id)
          && column.column.isGenerated()
          && GeneratedColumn.equalsDefinition(column.column)) {
        generatedColumns.add(new GeneratedColumn(column.column, tree));
      }
      indexedColumns.set(column.id);
    }
    keyColumns.add(new KeyPart(rowIdColumnId, false, false, false));
    int uniqueColumnCount = tree.getDefinition().getUniqueColumnCount();
    trees.add(tree);
    descriptors.add(
        new IndexDescriptor(
            keyColumns,
            uniqueColumnCount > 0 ? uniqueColumnCount : keyColumns.size(),
            entryCost,
            format));
  }

  /** The tree with ordinal {@code index}, or null for the table. */
  public @Nullable IndexTree getTree(int index) {
    return trees.get(index);
  }

  /** The ordinal of {@code index}, or the table's if it is not usable. */
  int findOrdinal(Index index) {
    for (int ordinal = 1; ordinal < trees.size(); ordinal++) {
      if (requireNonNull(trees.get(ordinal)).getDefinition().equals(index)) {
        return ordinal;
      }
    }
    return ScanSpec.TABLE_INDEX;
  }

  /** The encoding of the key column at {@code position} of the index with ordinal {@code index}. */
  public KeyColumn getEncoding(int index, int position) {
    IndexTree tree = trees.get(index);
    return tree == null || position == tree.getFormat().getColumnCount()
        ? rowIdEncoding
        : tree.getFormat().getColumn(position);
  }

  /** The id of the column that {@code expression} equals, indexed or not, or {@link #NO_COLUMN}. */
  int findColumnId(Expression expression) {
    if (expression instanceof ExpressionColumn reference) {
      int id = reference.getColumn().getColumnId();
      return !filter.equals(reference.getTableFilter()) ? NO_COLUMN : id < 0 ? rowIdColumnId : id;
    }
    for (int i = 0; i < generatedColumns.size(); i++) {
      GeneratedColumn candidate = generatedColumns.get(i);
      if (candidate.isDefinedAs(expression, filter)
          && valueCheck.holdsValuesOf(candidate.index(), candidate.column(), expression, filter)) {
        checkedEnvironment = valueCheck.getEnvironment();
        return candidate.column().getColumnId();
      }
    }
    return NO_COLUMN;
  }

  /** Restarts the running statement if its expressions no longer equal their generated columns. */
  public void requireCheckedEnvironment(SessionLocal session) {
    if (checkedEnvironment != null) {
      valueCheck.requireEnvironment(checkedEnvironment, session);
    }
  }

  /** The id of the indexed column that {@code expression} equals, or {@link #NO_COLUMN}. */
  int findIndexedColumnId(Expression expression) {
    int columnId = findColumnId(expression);
    return columnId != NO_COLUMN && indexedColumns.get(columnId) ? columnId : NO_COLUMN;
  }

  /** The column with {@code columnId}. */
  Column getColumn(int columnId) {
    Table table = filter.getTable();
    return columnId < table.getColumns().length
        ? table.getColumn(columnId)
        : table.getRowIdColumn();
  }
}
