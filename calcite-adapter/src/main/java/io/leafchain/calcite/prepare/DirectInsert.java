package io.leafchain.calcite.prepare;

import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.prepare.ValuesRows.Cell;
import io.leafchain.calcite.rel.IndexedTable;
import io.leafchain.calcite.store.TableWriter;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.rel.core.TableModify;
import org.apache.calcite.runtime.Bindable;
import org.jspecify.annotations.Nullable;

/**
 * An INSERT of only literals and parameters. It needs no plan and no generated code, which would
 * take far longer than the insert, and could not hold a long VALUES list.
 */
final class DirectInsert implements Bindable<Long> {
  private final TableDefinition table;
  private final List<List<Cell>> rows;

  private DirectInsert(TableDefinition table, ValuesRows valuesRows) {
    this.table = table;
    this.rows = valuesRows.rows();
  }

  /** Returns null for any other statement. */
  static @Nullable DirectInsert of(IndexedTable table, TableModify modify) {
    ValuesRows valuesRows = modify.isInsert() ? ValuesRows.of(modify.getInput()) : null;
    return valuesRows == null ? null : new DirectInsert(table.definition, valuesRows);
  }

  @Override
  public Enumerable<Long> bind(DataContext context) {
    Execution execution = (Execution) context;
    return Linq4j.singletonEnumerable(
        execution
            .getSession()
            .executeWrite(transaction -> insertRows(transaction.getTableWriter(table), execution)));
  }

  private long insertRows(TableWriter writer, Execution execution) {
    @Nullable Object[] values = new Object[table.columns.size()];
    for (List<Cell> row : rows) {
      for (int i = 0; i < values.length; i++) {
        values[i] = row.get(i).getValue(execution);
      }
      writer.insertRow(values);
    }
    return rows.size();
  }
}
