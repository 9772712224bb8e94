package io.leafchain.calcite.rel;

import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.path.TableFields;
import java.lang.reflect.Type;
import java.util.Collection;
import java.util.List;
import org.apache.calcite.linq4j.QueryProvider;
import org.apache.calcite.linq4j.Queryable;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.prepare.Prepare;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.TableModify;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.logical.LogicalTableModify;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.schema.ModifiableTable;
import org.apache.calcite.schema.Schema;
import org.apache.calcite.schema.SchemaPlus;
import org.apache.calcite.schema.Schemas;
import org.apache.calcite.schema.Statistic;
import org.apache.calcite.schema.Statistics;
import org.apache.calcite.schema.TranslatableTable;
import org.apache.calcite.schema.impl.AbstractTable;
import org.apache.calcite.sql2rel.InitializerExpressionFactory;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * A table as exposed to Calcite. It is a {@link ModifiableTable} because that is the only hook by
 * which an INSERT, which scans nothing, can register Leafchain's rules with the planner.
 */
public final class IndexedTable extends AbstractTable
    implements TranslatableTable, ModifiableTable {
  public final DatabaseSchema schema;
  public final TableDefinition definition;

  private @Nullable TableFields fields;

  IndexedTable(DatabaseSchema schema, TableDefinition definition) {
    this.schema = schema;
    this.definition = definition;
  }

  /** The initial logical scan of all rows and columns of a table. */
  static final class FullTableScan extends TableScan {
    FullTableScan(RelOptCluster cluster, RelOptTable table) {
      super(cluster, cluster.traitSetOf(Convention.NONE), List.of(), table);
    }

    @Override
    public RelNode onRegister(RelOptPlanner planner) {
      // Not in register(), which a planner calls once for a class, even if it is cleared since.
      addRules(planner);
      return super.onRegister(planner);
    }
  }

  /** Created lazily at the table's first query, since that compiles its indexed expressions. */
  synchronized TableFields getFields() {
    if (fields == null) {
      fields = new TableFields(definition);
    }
    return fields;
  }

  long getRowCount() {
    return schema.readSnapshot(snapshot -> snapshot.getTree(definition.getClusteredIndex()).size());
  }

  @Override
  public RelDataType getRowType(RelDataTypeFactory typeFactory) {
    return definition.toRowType(typeFactory);
  }

  @Override
  public Statistic getStatistic() {
    return Statistics.of((double) Math.max(1, getRowCount()), getUniqueKeys());
  }

  /** Returns the primary key. A unique index is not reported, since a plan may outlive it. */
  public List<ImmutableBitSet> getUniqueKeys() {
    List<Integer> key =
        definition.getClusteredIndex().keyParts.stream()
            .map(IndexDefinition.KeyPart::column)
            .toList();
    return key.isEmpty() ? List.of() : List.of(ImmutableBitSet.of(key));
  }

  @Override
  public Schema.TableType getJdbcTableType() {
    return definition.view == null ? Schema.TableType.TABLE : Schema.TableType.MATERIALIZED_VIEW;
  }

  @Override
  public <C> @Nullable C unwrap(Class<C> type) {
    return type == InitializerExpressionFactory.class
        ? type.cast(new ColumnDefaults(definition))
        : super.unwrap(type);
  }

  /** Adds to {@code planner} all rules that these tables need. This method is idempotent. */
  public static void addRules(RelOptPlanner planner) {
    LeafchainRules.addRules(planner);
  }

  @Override
  public RelNode toRel(RelOptTable.ToRelContext context, RelOptTable table) {
    CalciteWorkarounds.replaceFaultyRules(context.getCluster());
    ScanMetadata.installMetadataQuery(context.getCluster());
    return new FullTableScan(context.getCluster(), table);
  }

  @Override
  public TableModify toModificationRel(
      RelOptCluster cluster,
      RelOptTable table,
      Prepare.CatalogReader catalogReader,
      RelNode input,
      TableModify.Operation operation,
      @Nullable List<String> updateColumns,
      @Nullable List<RexNode> sourceExpressions,
      boolean flattened) {

    definition.requireWritable();
    addRules(cluster.getPlanner());
    return LogicalTableModify.create(
        table, catalogReader, input, operation, updateColumns, sourceExpressions, flattened);
  }

  @Override
  public Collection<?> getModifiableCollection() {
    throw createSqlOnlyException();
  }

  @Override
  public <T> Queryable<T> asQueryable(QueryProvider provider, SchemaPlus parent, String name) {
    throw createSqlOnlyException();
  }

  private static UnsupportedOperationException createSqlOnlyException() {
    return new UnsupportedOperationException("A Leafchain table is read and changed by SQL only");
  }

  @Override
  public Type getElementType() {
    return Object[].class;
  }

  @Override
  public Expression getExpression(
      SchemaPlus parent,
      String name,
      @SuppressWarnings("rawtypes") /* as Calcite declares it */ Class type) {
    return Schemas.tableExpression(parent, getElementType(), name, type);
  }
}
