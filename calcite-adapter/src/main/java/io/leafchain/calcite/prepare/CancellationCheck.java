package io.leafchain.calcite.prepare;

import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.linq4j.function.Predicate1;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.rel.convert.Converter;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.RepeatUnion;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.util.BuiltInMethod;

/**
 * Forwards rows, and polls for cancellation between them. Leafchain's scans poll too, but a join
 * can produce any number of rows without advancing a scan, and another adapter's scan may never
 * poll.
 */
final class CancellationCheck extends SingleRel implements EnumerableRel {
  /**
   * The context variable with a predicate that throws if the statement is canceled, and is
   * otherwise true.
   */
  static final String VARIABLE = "leafchain.checkpoint";

  private CancellationCheck(RelNode input) {
    super(input.getCluster(), input.getTraitSet(), input);
  }

  /** Inserts cancellation checks below the physical node {@code rel}. */
  static void addChecksBelow(RelNode rel) {
    List<RelNode> inputs = List.copyOf(rel.getInputs());
    for (int i = 0; i < inputs.size(); i++) {
      RelNode input = inputs.get(i);
      // A node that is not enumerable belongs to another adapter.
      if (input instanceof EnumerableRel && !(input instanceof CancellationCheck)) {
        addChecksBelow(input);
        if (input instanceof Join
            || input instanceof RepeatUnion
            || input instanceof TableScan
            || input instanceof Converter) {
          rel.replaceInput(i, new CancellationCheck(input));
        }
      }
    }
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return new CancellationCheck(sole(inputs));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
    Result rows = implementor.visitChild(this, 0, (EnumerableRel) getInput(), preference);
    BlockBuilder code = new BlockBuilder();
    Expression check =
        Expressions.call(
            DataContext.ROOT,
            BuiltInMethod.DATA_CONTEXT_GET.method,
            Expressions.constant(VARIABLE));
    Expression checked =
        Expressions.call(
            code.append("unchecked", rows.block),
            BuiltInMethod.WHERE.method,
            Expressions.convert_(check, Predicate1.class));
    return implementor.result(rows.physType, code.append(checked).toBlock());
  }
}
