package io.leafchain.calcite.rel;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.RelRule;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.tools.RelBuilderFactory;
import org.jspecify.annotations.Nullable;

/** Creates a planner rule from a pattern and a function. */
public final class RuleFactory {
  private RuleFactory() {}

  /** Returns the rule that Calcite shows as "Leafchain" + {@code name} + "Rule". */
  public static RelOptRule createRule(
      String name, RelRule.OperandTransform operands, Rewrite rewrite) {
    return new RuleConfig(
            "Leafchain" + name + "Rule", operands, RelFactories.LOGICAL_BUILDER, rewrite)
        .toRule();
  }

  /** Returns an equivalent of the nodes that a rule matched, or null. */
  public interface Rewrite {
    @Nullable RelNode apply(RelOptRuleCall call);
  }

  private record RuleConfig(
      @Nullable String description,
      RelRule.OperandTransform operandSupplier,
      RelBuilderFactory relBuilderFactory,
      Rewrite rewrite)
      implements RelRule.Config {
    @Override
    public RelOptRule toRule() {
      return new RelRule<RuleConfig>(this) {
        @Override
        public void onMatch(RelOptRuleCall call) {
          RelNode equivalent = rewrite.apply(call);
          if (equivalent != null) {
            call.transformTo(equivalent);
          }
        }
      };
    }

    @Override
    public RelRule.Config withRelBuilderFactory(RelBuilderFactory factory) {
      return new RuleConfig(description, operandSupplier, factory, rewrite);
    }

    @Override
    public RelRule.Config withDescription(@Nullable String other) {
      return new RuleConfig(other, operandSupplier, relBuilderFactory, rewrite);
    }

    @Override
    public RelRule.Config withOperandSupplier(RelRule.OperandTransform other) {
      return new RuleConfig(description, other, relBuilderFactory, rewrite);
    }
  }
}
