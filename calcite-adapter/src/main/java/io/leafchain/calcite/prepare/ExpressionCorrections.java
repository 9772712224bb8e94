package io.leafchain.calcite.prepare;

import io.leafchain.calcite.dialect.FloatingEquality;
import io.leafchain.calcite.dialect.LiteralSafeImplementors;
import io.leafchain.calcite.dialect.NumericParameters;
import io.leafchain.calcite.rel.Plans;
import org.apache.calcite.adapter.enumerable.EnumerableHashJoin;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.rel.core.Calc;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rex.RexBuilder;

/**
 * The root of a finished plan, to which {@link NumericParameters}, {@link FloatingEquality} and
 * {@link LiteralSafeImplementors} apply. A Leafchain scan applies them itself, and another adapter
 * needs the original expressions.
 */
final class ExpressionCorrections extends SingleRel implements EnumerableRel {
  ExpressionCorrections(RelNode plan) {
    super(plan.getCluster(), plan.getTraitSet(), applyToPlan(plan));
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
    LiteralSafeImplementors.install(implementor);
    return implementor.visitChild(this, 0, (EnumerableRel) getInput(), preference);
  }

  private static RelNode applyToPlan(RelNode node) {
    if (!(node instanceof EnumerableRel)) {
      return node;
    }
    RexBuilder builder = node.getCluster().getRexBuilder();
    RelNode corrected = Plans.rewriteInputs(node, ExpressionCorrections::applyToPlan);
    return switch (corrected) {
      // A hash join needs its equalities, whose keys the optimizer has normalized.
      case EnumerableHashJoin _ -> corrected.accept(new NumericParameters(builder));
      case Calc _, Join _ ->
          corrected.accept(new NumericParameters(builder)).accept(new FloatingEquality(builder));
      default -> corrected;
    };
  }
}
