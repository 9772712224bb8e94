package io.leafchain.calcite.rel;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.path.ScanRequest;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptCost;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.jspecify.annotations.Nullable;

/**
 * An aggregate with no GROUP BY whose every value is one small scan: a count for COUNT, and the
 * first entry in some order for MIN and MAX.
 */
final class LeafchainAggregate extends AbstractRelNode implements EnumerableRel {
  private final List<RelNode> inputs;
  private final RelDataType type;

  private LeafchainAggregate(
      RelOptCluster cluster, RelTraitSet traits, List<RelNode> inputs, RelDataType type) {
    super(cluster, traits);
    this.inputs = new ArrayList<>(inputs);
    this.type = type;
  }

  /** Rewrites {@code aggregate}, or returns null unless indexes can compute all its values. */
  static @Nullable RelNode of(Aggregate aggregate, LeafchainScan scan) {
    if (aggregate.getGroupCount() > 0
        || aggregate.getGroupSets().size() > 1
        || aggregate.getAggCallList().isEmpty()) {
      return null;
    }
    List<RelNode> inputs = new ArrayList<>();
    for (AggregateCall call : aggregate.getAggCallList()) {
      LeafchainScan input =
          call.hasFilter() || call.distinctKeys != null ? null : createAggregateScan(call, scan);
      if (input == null) {
        return null;
      }
      inputs.add(input.toPhysical());
    }
    if (inputs.size() == 1 && ((LeafchainScan) inputs.get(0)).request.countOnly()) {
      return inputs.get(0);
    }
    RelOptCluster cluster = aggregate.getCluster();
    return new LeafchainAggregate(
        cluster, cluster.traitSetOf(EnumerableConvention.INSTANCE), inputs, aggregate.getRowType());
  }

  private static @Nullable LeafchainScan createAggregateScan(
      AggregateCall call, LeafchainScan scan) {
    RexBuilder builder = scan.getCluster().getRexBuilder();
    List<RexNode> notNull = new ArrayList<>();
    for (int argument : call.getArgList()) {
      RexNode column = scan.toTableExpression(RexInputRef.of(argument, scan.getRowType()));
      if (column.getType().isNullable()) {
        notNull.add(builder.makeCall(SqlStdOperatorTable.IS_NOT_NULL, column));
      }
    }
    ScanRequest request = scan.request.withConjuncts(notNull);
    SqlKind kind = call.getAggregation().getKind();
    if (kind == SqlKind.COUNT && !call.isDistinct()) {
      return scan.withRequest(request.withCountOnly());
    } else if (kind != SqlKind.MIN && kind != SqlKind.MAX) {
      return null;
    }
    int column = scan.request.columns().get(call.getArgList().get(0));
    RelFieldCollation order =
        new RelFieldCollation(
            column,
            kind == SqlKind.MIN
                ? RelFieldCollation.Direction.ASCENDING
                : RelFieldCollation.Direction.DESCENDING);
    return scan.withOrderedRequest(
        request
            .withColumns(List.of(column))
            .withOrder(List.of(order), null, builder.makeExactLiteral(BigDecimal.ONE)),
        RelCollations.EMPTY);
  }

  @Override
  protected RelDataType deriveRowType() {
    return type;
  }

  @Override
  public List<RelNode> getInputs() {
    return List.copyOf(inputs);
  }

  @Override
  public void replaceInput(int ordinal, RelNode input) {
    inputs.set(ordinal, input);
    recomputeDigest();
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> newInputs) {
    return new LeafchainAggregate(getCluster(), traits, newInputs, type);
  }

  @Override
  public double estimateRowCount(RelMetadataQuery mq) {
    return 1;
  }

  @Override
  public RelOptCost computeSelfCost(RelOptPlanner planner, RelMetadataQuery mq) {
    return planner.getCostFactory().makeCost(0.1, 0, 0);
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    for (int i = 0; i < inputs.size(); i++) {
      writer.input("input#" + i, inputs.get(i));
    }
    return writer;
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
    BlockBuilder block = new BlockBuilder();
    List<Expression> scans = new ArrayList<>();
    for (int i = 0; i < inputs.size(); i++) {
      Result input = implementor.visitChild(this, i, (EnumerableRel) inputs.get(i), Prefer.ANY);
      scans.add(block.append("scan" + i, input.block));
    }
    block.add(
        Expressions.return_(
            null,
            ScanCodeGenerator.generateCall(
                implementor, LeafchainAggregate::readFirstValues, scans)));
    return implementor.result(
        PhysTypeImpl.of(implementor.getTypeFactory(), type, JavaRowFormat.ARRAY), block.toBlock());
  }

  private static Enumerable<@Nullable Object> readFirstValues(
      DataContext unused, @Nullable Object[] scans) {
    @Nullable Object[] values = new Object[scans.length];
    for (int i = 0; i < scans.length; i++) {
      try (Enumerator<?> rows = ((Enumerable<?>) requireNonNull(scans[i])).enumerator()) {
        values[i] = rows.moveNext() ? rows.current() : null;
      }
    }
    return Linq4j.singletonEnumerable(values.length == 1 ? values[0] : values);
  }
}
