package io.leafchain.calcite.subquery;

import io.leafchain.calcite.rel.Plans;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.tools.RelBuilder;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites an IN or EXISTS conjunct of a filter as a join with the subquery's distinct keys, so
 * that the planner may start at either table. That is equivalent only where UNKNOWN acts as FALSE,
 * and only if the subquery is correlated by nothing but equalities in its outermost WHERE.
 */
public final class SubqueryToJoin {
  private final SubqueryRegistry registry;

  public SubqueryToJoin(SubqueryRegistry registry) {
    this.registry = registry;
  }

  /** Rewrites all filters of a logical plan that is executed once. */
  public RelNode rewritePlan(RelNode plan) {
    return Plans.rewriteBottomUp(
        plan, node -> node instanceof LogicalFilter filter ? rewriteFilter(filter) : node);
  }

  private RelNode rewriteFilter(Filter filter) {
    RelNode result = filter.getInput();
    List<RexNode> remaining = new ArrayList<>();
    for (RexNode conjunct : RelOptUtil.conjunctions(filter.getCondition())) {
      RelNode joined =
          SubqueryOperator.getNumber(conjunct) >= 0 && RexUtil.isDeterministic(conjunct)
              ? tryJoin(result, (RexCall) conjunct)
              : null;
      if (joined == null) {
        remaining.add(conjunct);
      } else {
        result = joined;
      }
    }
    if (result.equals(filter.getInput())) {
      return filter;
    }
    return remaining.isEmpty()
        ? result
        : filter.copy(
            filter.getTraitSet(),
            result,
            RexUtil.composeConjunction(filter.getCluster().getRexBuilder(), remaining));
  }

  private @Nullable RelNode tryJoin(RelNode left, RexCall call) {
    int number = SubqueryOperator.getNumber(call);
    Subquery subquery = registry.getSubquery(number);
    if (subquery.kind() == Subquery.Kind.SCALAR || subquery.comparison() != SqlKind.EQUALS) {
      return null;
    }
    RexBuilder builder = left.getCluster().getRexBuilder();
    RelNode right = registry.getPlan(number);
    List<RexNode> fields =
        List.<RexNode>copyOf(builder.identityProjects(right.getRowType()))
            .subList(0, subquery.keyCount());
    KeyPairs pairs = new KeyPairs(builder);
    if (call.operandCount() > subquery.keyCount()) {
      for (;
          right instanceof Project project && !project.containsOver();
          right = right.getInput(0)) {
        fields = RelOptUtil.pushPastProject(fields, project);
      }
      // A join would evaluate a nested subquery, which may fail, for rows that no outer row
      // selects.
      if (!(right instanceof Filter filter) || SubqueryOperator.isUsedBy(filter.getCondition())) {
        return null;
      }
      List<RexNode> conjuncts = RelOptUtil.conjunctions(filter.getCondition());
      conjuncts.removeIf(pairs::addIfCorrelatedEquality);
      right =
          LogicalFilter.create(filter.getInput(), RexUtil.composeConjunction(builder, conjuncts));
      pairs.outerKeys.replaceAll(key ->
          substituteOuterValues(
              key, call.getOperands().subList(subquery.keyCount(), call.operandCount())));
    }
    for (int i = 0; i < fields.size(); i++) {
      pairs.add(fields.get(i), call.getOperands().get(i));
    }
    right = SubqueryRegistry.createProject(right, pairs.innerKeys);
    // Calcite's hash join distinguishes equal decimals of different scales.
    boolean hashable =
        IntStream.range(0, pairs.innerKeys.size())
            .allMatch(i ->
                isHashable(pairs.innerKeys.get(i).getType(), pairs.outerKeys.get(i).getType()));
    return pairs.innerKeys.isEmpty()
            || !hashable
            || OuterValueOperator.isCorrelated(right)
            || !Plans.isDeterministic(right)
            || pairs.outerKeys.stream()
                .anyMatch(
                    key -> !RexUtil.containsInputRef(key) || OuterValueOperator.isCorrelated(key))
        ? null
        : joinDistinct(left, pairs.outerKeys, rewritePlan(right));
  }

  private static boolean isHashable(RelDataType left, RelDataType right) {
    return !SqlTypeUtil.isDecimal(left) || left.getScale() == right.getScale();
  }

  private static RelNode joinDistinct(RelNode left, List<RexNode> leftKeys, RelNode right) {
    RelBuilder builder =
        RelFactories.LOGICAL_BUILDER
            .create(left.getCluster(), null)
            .push(left)
            .push(right)
            .distinct();
    List<RexNode> equalities =
        IntStream.range(0, leftKeys.size())
            .mapToObj(i -> builder.equals(leftKeys.get(i), builder.field(2, 1, i)))
            .toList();
    builder.join(JoinRelType.INNER, equalities);
    return builder
        .project(
            builder.fields().subList(0, left.getRowType().getFieldCount()),
            left.getRowType().getFieldNames())
        .build();
  }

  private static RexNode substituteOuterValues(RexNode expression, List<RexNode> outerValues) {
    return expression.accept(
        new RexShuttle() {
          @Override
          public RexNode visitCall(RexCall call) {
            int index = OuterValueOperator.getIndex(call);
            return index >= 0 ? outerValues.get(index) : super.visitCall(call);
          }
        });
  }
}
