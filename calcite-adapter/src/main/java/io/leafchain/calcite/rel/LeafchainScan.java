package io.leafchain.calcite.rel;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.RowExpression;
import io.leafchain.calcite.path.ScanEstimate;
import io.leafchain.calcite.path.ScanPlan;
import io.leafchain.calcite.path.ScanRequest;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysType;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptCost;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptTable;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelCollation;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeField;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Reads a table, by the access path that each execution selects. It is not a {@code TableScan},
 * because Calcite assumes that those return all of a table's rows and columns.
 */
public class LeafchainScan extends AbstractRelNode {
  final RelOptTable relTable;
  public final IndexedTable table;
  public final ScanRequest request;
  public final ScanPlan plan;
  final ScanEstimate estimate;

  private LeafchainScan(
      RelOptCluster cluster,
      RelTraitSet traits,
      RelOptTable relTable,
      ScanRequest request,
      ScanPlan plan,
      ScanEstimate estimate) {
    super(cluster, traits);
    this.relTable = relTable;
    this.table = relTable.unwrapOrThrow(IndexedTable.class);
    this.request = request;
    this.plan = plan;
    this.estimate = estimate;
  }

  static LeafchainScan of(TableScan scan) {
    ScanRequest request = ScanRequest.createFullScan(scan.getRowType().getFieldCount());
    return requireNonNull(create(scan.getCluster(), scan.getTable(), request, RelCollations.EMPTY));
  }

  /** Returns a scan of the same table for {@code newRequest}, which must have no order. */
  public LeafchainScan withRequest(ScanRequest newRequest) {
    return requireNonNull(withOrderedRequest(newRequest, RelCollations.EMPTY));
  }

  /**
   * Returns a scan of the same table for {@code newRequest}, or null if no index has its order.
   *
   * @param collation the request's order, in terms of its output columns
   */
  @Nullable LeafchainScan withOrderedRequest(ScanRequest newRequest, RelCollation collation) {
    return create(getCluster(), relTable, newRequest, collation);
  }

  private static @Nullable LeafchainScan create(
      RelOptCluster cluster, RelOptTable relTable, ScanRequest request, RelCollation collation) {
    IndexedTable table = relTable.unwrapOrThrow(IndexedTable.class);
    ScanPlan plan = new ScanPlan(table.getFields(), request, cluster.getRexBuilder());
    if (!plan.guaranteesOrder()) {
      return null;
    }
    RelTraitSet traits = cluster.traitSetOf(Convention.NONE).replace(collation);
    ScanEstimate estimate = table.schema.readSnapshot(snapshot -> new ScanEstimate(plan, snapshot));
    return new LeafchainScan(cluster, traits, relTable, request, plan, estimate);
  }

  /** A scan starts out logical, since only then do rules find it below other logical operators. */
  LeafchainScan toPhysical() {
    return copy(traitSet.replace(EnumerableConvention.INSTANCE), List.of());
  }

  /** A plan may come from another planner, with no FullTableScan left to register the rules. */
  @Override
  public RelNode onRegister(RelOptPlanner planner) {
    IndexedTable.addRules(planner);
    return super.onRegister(planner);
  }

  /**
   * Whether the ranges of the expected path depend on an operand that matches {@code predicate}.
   */
  public boolean hasSeekOperand(Predicate<RexNode> predicate) {
    return estimate.hasSeekOperand(predicate);
  }

  boolean isLogical() {
    return traitSet.contains(Convention.NONE);
  }

  /** Rewrites an expression over this scan's output as one over the table. */
  RexNode toTableExpression(RexNode expression) {
    return expression.accept(
        new RexShuttle() {
          @Override
          public RexNode visitInputRef(RexInputRef ref) {
            return getFieldExpression(request.columns().get(ref.getIndex()));
          }
        });
  }

  /** A column of the table, or an indexed expression over its columns. */
  private RexNode getFieldExpression(int fieldNumber) {
    RowExpression expression = table.getFields().getField(fieldNumber).expression();
    return expression == null
        ? RexInputRef.of(fieldNumber, relTable.getRowType())
        : expression.getRexNode();
  }

  @Override
  protected RelDataType deriveRowType() {
    RelDataTypeFactory.Builder type = getCluster().getTypeFactory().builder();
    List<RelDataTypeField> fields = relTable.getRowType().getFieldList();
    for (int column : request.columns()) {
      if (column < fields.size()) {
        type.add(fields.get(column).getName(), fields.get(column).getType());
      } else if (column == fields.size()) {
        type.add("$KEY", SqlTypeName.ANY);
      } else {
        type.add(
            table.getFields().getField(column).column().name(),
            getFieldExpression(column).getType());
      }
    }
    if (request.countOnly() || request.aggregatePushdown() != null) {
      type.add("$COUNT", SqlTypeName.BIGINT);
    }
    // Names are made unique last, since a column may be projected twice.
    return type.uniquify().build();
  }

  @Override
  public double estimateRowCount(RelMetadataQuery mq) {
    return estimate.rowCount;
  }

  @Override
  public RelOptCost computeSelfCost(RelOptPlanner planner, RelMetadataQuery mq) {
    return planner.getCostFactory().makeCost(estimate.cost, estimate.cost, 0);
  }

  @Override
  public LeafchainScan copy(RelTraitSet traits, List<RelNode> inputs) {
    return traits.contains(Convention.NONE)
        ? new LeafchainScan(getCluster(), traits, relTable, request, plan, estimate)
        : new Physical(this, traits);
  }

  @Override
  public String getRelTypeName() {
    return "LeafchainScan";
  }

  /** Lets Calcite find and rename the correlation variables in the filter. */
  @Override
  public RelNode accept(RexShuttle shuttle) {
    List<RexNode> filter = shuttle.apply(request.filter());
    if (filter.equals(request.filter())) {
      return this;
    }

    return requireNonNull(withOrderedRequest(request.withFilter(filter), RelCollations.EMPTY))
        .copy(traitSet, List.of());
  }

  /** The EXPLAIN text truncates long lists, so it cannot distinguish scans. */
  @Override
  public boolean deepEquals(@Nullable Object other) {
    return other instanceof LeafchainScan scan
        && relTable.getQualifiedName().equals(scan.relTable.getQualifiedName())
        && traitSet.equals(scan.traitSet)
        && request.equals(scan.request);
  }

  @Override
  public int deepHashCode() {
    return Objects.hash(relTable.getQualifiedName(), traitSet, request);
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    return estimate
        .explain(writer.item("table", relTable.getQualifiedName()))
        .itemIf("columns", String.join(", ", getRowType().getFieldNames()), !request.countOnly());
  }

  /** A separate class, since Calcite rejects a logical rule whose result could generate code. */
  private static final class Physical extends LeafchainScan implements EnumerableRel {
    Physical(LeafchainScan scan, RelTraitSet traits) {
      super(scan.getCluster(), traits, scan.relTable, scan.request, scan.plan, scan.estimate);
    }

    @Override
    public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
      // This selects SCALAR for one column and LIST for none, as ScanEnumerator does.
      PhysType rowFormat =
          PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.ARRAY);
      return implementor.result(
          rowFormat, new ScanCodeGenerator(this, implementor).generateBlock());
    }
  }
}
