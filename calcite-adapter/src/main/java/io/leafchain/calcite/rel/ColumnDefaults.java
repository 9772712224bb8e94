package io.leafchain.calcite.rel;

import io.leafchain.calcite.dialect.ExpressionCompiler;
import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.TableDefinition;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.schema.ColumnStrategy;
import org.apache.calcite.sql2rel.InitializerContext;
import org.apache.calcite.sql2rel.NullInitializerExpressionFactory;

/** Supplies Calcite with the values of the columns that an INSERT omits. */
final class ColumnDefaults extends NullInitializerExpressionFactory {
  private final TableDefinition definition;

  ColumnDefaults(TableDefinition definition) {
    this.definition = definition;
  }

  @Override
  public ColumnStrategy generationStrategy(RelOptTable table, int position) {
    Column column = definition.columns.get(position);
    return column.defaultValue() != null || column.identity() != null
        ? ColumnStrategy.DEFAULT
        : super.generationStrategy(table, position);
  }

  /** An identity column gets NULL here, and its number when the row is written. */
  @Override
  public RexNode newColumnDefaultValue(
      RelOptTable table, int position, InitializerContext context) {
    Column column = definition.columns.get(position);
    return column.defaultValue() == null
        ? super.newColumnDefaultValue(table, position, context)
        : ExpressionCompiler.compileDefault(column, column.defaultValue());
  }
}
