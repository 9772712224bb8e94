package io.leafchain.calcite.subquery;

import io.leafchain.calcite.rel.ScanCodeGenerator;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.util.BuiltInMethod;

/** Returns the rows of a call to a {@link Subquery.Kind#LOOKUP} subquery. */
final class LeafchainLookup extends AbstractRelNode implements EnumerableRel {
  private static final double ESTIMATED_ROW_COUNT = 10;

  private final RexNode call;

  LeafchainLookup(RelOptCluster cluster, RelDataType rowType, RexNode call) {
    super(cluster, cluster.traitSetOf(EnumerableConvention.INSTANCE));
    this.rowType = rowType;
    this.call = call;
  }

  @Override
  public RelNode accept(RexShuttle shuttle) {
    RexNode rewritten = call.accept(shuttle);
    return rewritten.equals(call)
        ? this
        : new LeafchainLookup(getCluster(), getRowType(), rewritten);
  }

  @Override
  public double estimateRowCount(RelMetadataQuery metadata) {
    return ESTIMATED_ROW_COUNT;
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    return writer.item("rows", call);
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
    BlockBuilder block = new BlockBuilder();
    Expression rows = ScanCodeGenerator.translateOperand(implementor, call, block);
    block.add(
        Expressions.return_(
            null,
            Expressions.call(
                BuiltInMethod.AS_ENUMERABLE2.method, Expressions.convert_(rows, Iterable.class))));
    return implementor.result(
        PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.ARRAY),
        block.toBlock());
  }
}
