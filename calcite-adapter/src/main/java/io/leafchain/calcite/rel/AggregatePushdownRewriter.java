package io.leafchain.calcite.rel;

import io.leafchain.core.plan.spec.AggregatePushdown;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.RelCollations;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites a GROUP BY or DISTINCT over a loose index scan, which returns one or two rows of each
 * group. Each row has the number of rows that it represents, so a COUNT becomes a sum of those
 * numbers.
 */
final class AggregatePushdownRewriter {
  private AggregatePushdownRewriter() {}

  /** Rewrites {@code aggregate}, or returns null unless an index is ordered by its group keys. */
  static @Nullable RelNode rewriteAggregate(Aggregate aggregate, LeafchainScan scan) {
    AggregatePushdown pushdown =
        aggregate.getGroupCount() == 0 ? null : derivePushdown(aggregate, scan);
    LeafchainScan pushdownScan =
        pushdown == null ? null : scan.withRequest(scan.request.withAggregatePushdown(pushdown));
    if (pushdownScan == null || !pushdownScan.plan.canPushDownAggregate()) {
      return null;
    }
    RexBuilder builder = scan.getCluster().getRexBuilder();
    List<RexNode> inputs = new ArrayList<>(builder.identityProjects(pushdownScan.getRowType()));
    int countField = inputs.size() - 1;
    List<AggregateCall> calls = new ArrayList<>();
    for (AggregateCall call : aggregate.getAggCallList()) {
      if (call.getAggregation().getKind() != SqlKind.COUNT) {
        calls.add(call);
        continue;
      }
      List<RexNode> notNull =
          call.getArgList().stream()
              .map(inputs::get)
              .filter(argument -> argument.getType().isNullable())
              .map(argument -> builder.makeCall(SqlStdOperatorTable.IS_NOT_NULL, argument))
              .toList();
      if (!notNull.isEmpty()) {
        inputs.add(RexUtil.composeConjunction(builder, notNull));
      }
      calls.add(createSumCall(call, countField, notNull.isEmpty() ? -1 : inputs.size() - 1));
    }
    RelNode input =
        inputs.size() == countField + 1
            ? pushdownScan
            : LogicalProject.create(pushdownScan, List.of(), inputs, (List<String>) null, Set.of());
    return LogicalAggregate.create(
        input, List.of(), aggregate.getGroupSet(), aggregate.getGroupSets(), calls);
  }

  private static AggregateCall createSumCall(
      AggregateCall countCall, int countField, int filterField) {
    return AggregateCall.create(
        SqlStdOperatorTable.SUM0,
        false,
        false,
        false,
        List.of(),
        List.of(countField),
        filterField,
        null,
        RelCollations.EMPTY,
        countCall.getType(),
        countCall.getName());
  }

  /** Returns the pushdown for {@code aggregate}, or null if it needs every row of each group. */
  private static @Nullable AggregatePushdown derivePushdown(
      Aggregate aggregate, LeafchainScan scan) {
    List<Integer> fields = scan.request.columns();
    Set<Integer> groupFields = new HashSet<>();
    aggregate.getGroupSet().asList().forEach(column -> groupFields.add(fields.get(column)));
    Set<Integer> aggregatedFields = new HashSet<>();
    Set<SqlKind> kinds = EnumSet.noneOf(SqlKind.class);
    for (AggregateCall call : aggregate.getAggCallList()) {
      SqlKind kind = call.getAggregation().getKind();
      boolean isMinOrMax = kind == SqlKind.MIN || kind == SqlKind.MAX;
      // Calcite's rules convert COUNT(DISTINCT) to a GROUP BY, which then matches this rule.
      if (call.hasFilter()
          || call.isDistinct()
          || call.distinctKeys != null
          || !(isMinOrMax || kind == SqlKind.COUNT || kind == SqlKind.GROUPING)) {
        return null;
      }
      kinds.add(kind);
      for (int argument : call.getArgList()) {
        RelDataType type = scan.getRowType().getFieldList().get(argument).getType();
        if (isMinOrMax || type.isNullable()) {
          aggregatedFields.add(fields.get(argument));
        }
      }
    }
    aggregatedFields.removeAll(groupFields);
    return new AggregatePushdown(
        groupFields,
        aggregatedFields,
        kinds.contains(SqlKind.COUNT),
        kinds.contains(SqlKind.MIN),
        kinds.contains(SqlKind.MAX));
  }
}
