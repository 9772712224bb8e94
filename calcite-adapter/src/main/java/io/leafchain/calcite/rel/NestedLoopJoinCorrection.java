package io.leafchain.calcite.rel;

import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableNestedLoopJoin;
import org.apache.calcite.adapter.enumerable.EnumerableProject;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.convert.ConverterRule;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * Calcite's nested-loop RIGHT and FULL joins keep the unmatched right rows in an identity set.
 * Equal rows of one field are often one object, so all but one are lost. This gives each its own
 * array.
 */
public final class NestedLoopJoinCorrection {
  /** Replaces {@link EnumerableRules#ENUMERABLE_JOIN_RULE}. */
  public static final RelOptRule JOIN_RULE =
      ConverterRule.Config.INSTANCE
          .withConversion(
              LogicalJoin.class,
              Convention.NONE,
              EnumerableConvention.INSTANCE,
              "LeafchainEnumerableJoinRule")
          .withRuleFactory(config ->
              new ConverterRule(config) {
                @Override
                public @Nullable RelNode convert(RelNode node) {
                  RelNode converted =
                      ((ConverterRule) EnumerableRules.ENUMERABLE_JOIN_RULE).convert(node);
                  return converted instanceof EnumerableNestedLoopJoin join
                          && join.getJoinType().generatesNullsOnLeft()
                      ? widenRightRows(join)
                      : converted;
                }
              })
          .toRule();

  private NestedLoopJoinCorrection() {}

  private static RelNode widenRightRows(Join join) {
    RexBuilder builder = join.getCluster().getRexBuilder();
    List<RexNode> fields = new ArrayList<>(builder.identityProjects(join.getRight().getRowType()));
    do {
      fields.add(builder.makeLiteral(true));
    } while (fields.size() < 2);
    RelNode right =
        EnumerableProject.create(
            join.getRight(), fields, RexUtil.createStructType(builder.getTypeFactory(), fields));
    RelNode widened =
        EnumerableNestedLoopJoin.create(
            join.getLeft(), right, join.getCondition(), join.getVariablesSet(), join.getJoinType());
    return EnumerableProject.create(
        widened, builder.identityProjects(join.getRowType()), join.getRowType());
  }
}
