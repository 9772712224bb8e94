package io.leafchain.calcite.rel;

import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableProject;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptCost;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.TableModify;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** INSERT, UPDATE or DELETE of its input rows. */
final class LeafchainModify extends SingleRel implements EnumerableRel {
  private final List<String> tableName;
  final ModifyRunner runner;

  private LeafchainModify(
      RelTraitSet traits, RelNode input, List<String> tableName, ModifyRunner runner) {
    super(input.getCluster(), traits, input);
    this.tableName = tableName;
    this.runner = runner;
  }

  /** Consumes rows in Calcite's format: all the table's columns, and then any new values. */
  static RelNode createByValue(TableModify modify) {
    if (modify.isMerge()) {
      throw new UncheckedSqlException(UncheckedSqlException.UNSUPPORTED, "MERGE is not supported");
    }
    RelOptCluster cluster = modify.getCluster();
    RelTraitSet traits = cluster.traitSetOf(EnumerableConvention.INSTANCE);
    return create(
        modify, RelOptRule.convert(cluster.getPlanner(), modify.getInput(), traits), false);
  }

  /**
   * If {@code scan} reads the target table, makes it return each row's key instead of its columns.
   *
   * @param project the projection between {@code modify} and {@code scan}, or null
   */
  static @Nullable RelNode createByKey(
      TableModify modify, @Nullable Project project, LeafchainScan scan) {
    if (!(modify.isUpdate() || modify.isDelete())
        || !scan.relTable.getQualifiedName().equals(modify.getTable().getQualifiedName())
        || (project != null && project.containsOver())) {
      return null;
    }
    int columnCount = scan.table.definition.columns.size();
    List<RexNode> inputExpressions =
        project != null
            ? project.getProjects()
            : List.copyOf(modify.getCluster().getRexBuilder().identityProjects(scan.getRowType()));
    List<RexNode> newValues = inputExpressions.subList(columnCount, inputExpressions.size());
    List<Integer> referencedColumns = RelOptUtil.InputFinder.bits(newValues, null).asList();
    List<Integer> columns = new ArrayList<>(List.of(columnCount));
    referencedColumns.forEach(column -> columns.add(scan.request.columns().get(column)));
    LeafchainScan keyScan = scan.withRequest(scan.request.withColumns(columns)).toPhysical();
    if (newValues.isEmpty()) {
      return create(modify, keyScan, true);
    }
    List<RexNode> projects = new ArrayList<>(List.of(RexInputRef.of(0, keyScan.getRowType())));
    newValues.forEach(
        value -> projects.add(Plans.renumberFields(value, c -> 1 + referencedColumns.indexOf(c))));
    RelDataType type = RexUtil.createStructType(modify.getCluster().getTypeFactory(), projects);
    return create(modify, EnumerableProject.create(keyScan, projects, type), true);
  }

  private static RelNode create(TableModify modify, RelNode input, boolean byKey) {
    RelOptTable target = modify.getTable();
    List<String> names = target.getRowType().getFieldNames();
    List<String> updatedColumns =
        Objects.requireNonNullElse(modify.getUpdateColumnList(), List.of());
    return new LeafchainModify(
        modify.getCluster().traitSetOf(EnumerableConvention.INSTANCE),
        input,
        target.getQualifiedName(),
        new ModifyRunner(
            target.unwrapOrThrow(IndexedTable.class),
            modify.getOperation(),
            updatedColumns.stream().map(names::indexOf).toList(),
            byKey));
  }

  @Override
  protected RelDataType deriveRowType() {
    return RelOptUtil.createDmlRowType(SqlKind.INSERT, getCluster().getTypeFactory());
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new LeafchainModify(traits, sole(inputs), tableName, runner);
  }

  @Override
  public double estimateRowCount(RelMetadataQuery mq) {
    return 1;
  }

  /**
   * Both forms must be cheaper than Calcite's node, which costs 1 and cannot modify these tables.
   */
  @Override
  public RelOptCost computeSelfCost(RelOptPlanner planner, RelMetadataQuery mq) {
    return planner.getCostFactory().makeCost(runner.byKey() ? 0.1 : 0.5, 0, 0);
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    List<Column> columns = runner.table().definition.columns;
    List<String> updatedColumns =
        runner.updatedColumns().stream().map(c -> columns.get(c).name()).toList();
    return super.explainTerms(writer)
        .item("table", tableName)
        .item("operation", runner.operation())
        .itemIf("columns", String.join(", ", updatedColumns), !updatedColumns.isEmpty());
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
    Result rows = implementor.visitChild(this, 0, (EnumerableRel) getInput(), Prefer.ARRAY);
    // The input runs inside a function, so that its snapshot is taken after the write lock is
    // acquired.
    BlockBuilder source = new BlockBuilder();
    Expression enumerable = source.append("rows", rows.block);
    if (getInput().getRowType().getFieldCount() > 1) {
      enumerable = rows.physType.convertTo(enumerable, JavaRowFormat.ARRAY);
    }
    source.add(Expressions.return_(null, enumerable));
    List<Expression> inputs = List.of(ScanCodeGenerator.generateSupplier(source));
    BlockBuilder block = new BlockBuilder();
    block.add(
        Expressions.return_(null, ScanCodeGenerator.generateCall(implementor, runner, inputs)));
    return implementor.result(
        PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.SCALAR),
        block.toBlock());
  }
}
