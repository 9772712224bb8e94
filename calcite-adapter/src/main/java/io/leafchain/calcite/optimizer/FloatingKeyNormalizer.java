package io.leafchain.calcite.optimizer;

import io.leafchain.calcite.dialect.FloatingEquality;
import io.leafchain.calcite.rel.Plans;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.core.SetOp;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * Normalizes the floating-point keys that joins and set operations hash. See {@link
 * FloatingEquality}.
 */
final class FloatingKeyNormalizer {
  private FloatingKeyNormalizer() {}

  /** Rewrites a logical plan whose join conditions are in their joins. */
  static RelNode rewritePlan(RelNode plan) {
    return Plans.rewriteBottomUp(
        plan,
        node ->
            switch (node) {
              case LogicalJoin join -> rewriteJoin(join);
              case SetOp operation when !(operation instanceof Union && operation.all) ->
                  Plans.rewriteInputs(operation, FloatingKeyNormalizer::normalizeFields);
              default -> node;
            });
  }

  private static RelNode rewriteJoin(Join join) {
    RexBuilder builder = join.getCluster().getRexBuilder();
    List<RexNode> conjuncts = RelOptUtil.conjunctions(join.getCondition());
    if (conjuncts.stream().noneMatch(FloatingKeyNormalizer::isFloatingKey)) {
      return join;
    }
    conjuncts.replaceAll(conjunct ->
        isFloatingKey(conjunct)
            ? builder.makeCall(
                ((RexCall) conjunct).getOperator(),
                ((RexCall) conjunct)
                    .getOperands().stream()
                        .map(key -> FloatingEquality.normalizeKey(builder, key))
                        .toList())
            : conjunct);
    Join normalized =
        join.copy(
            join.getTraitSet(),
            RexUtil.composeConjunction(builder, conjuncts),
            join.getLeft(),
            join.getRight(),
            join.getJoinType(),
            join.isSemiJoinDone());
    return RelOptUtil.pushDownJoinConditions(
        normalized, RelFactories.LOGICAL_BUILDER.create(join.getCluster(), null));
  }

  private static boolean isFloatingKey(RexNode conjunct) {
    return (conjunct.isA(SqlKind.EQUALS) || conjunct.isA(SqlKind.IS_NOT_DISTINCT_FROM))
        && ((RexCall) conjunct)
            .getOperands().stream()
                .allMatch(key ->
                    SqlTypeUtil.isApproximateNumeric(key.getType())
                        && RexUtil.containsInputRef(key));
  }

  private static RelNode normalizeFields(RelNode input) {
    RexBuilder builder = input.getCluster().getRexBuilder();
    List<RexNode> fields =
        builder.identityProjects(input.getRowType()).stream()
            .map(field -> FloatingEquality.normalizeKey(builder, field))
            .toList();
    return RexUtil.isIdentity(fields, input.getRowType())
        ? input
        : LogicalProject.create(input, List.of(), fields, input.getRowType(), Set.of());
  }
}
