package io.leafchain.calcite.subquery;

import com.google.common.collect.Lists;
import io.leafchain.calcite.dialect.LongConditions;
import io.leafchain.calcite.rel.LeafchainScan;
import io.leafchain.calcite.rel.Plans;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexFieldAccess;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;

/**
 * Moves the terms of a long AND or OR into scalar subqueries, a few terms to each, since the code
 * of one expression must fit in a JVM method.
 */
public final class LongConditionSplitter extends RexShuttle {
  private static final int TERMS_PER_SUBQUERY = 64;

  private final SubqueryRegistry registry;
  private final RelOptCluster cluster;
  private final RexBuilder builder;

  public LongConditionSplitter(SubqueryRegistry registry, RelOptCluster cluster) {
    this.registry = registry;
    this.cluster = cluster;
    this.builder = cluster.getRexBuilder();
  }

  /**
   * Splits the long conditions of a physical plan. A scan evaluates the terms of its filter singly.
   */
  public RelNode rewritePlan(RelNode plan) {
    RexShuttle belowJunctions =
        new RexShuttle() {
          @Override
          public RexNode visitCall(RexCall call) {
            return isJunction(call)
                ? super.visitCall(call)
                : LongConditionSplitter.this.visitCall(call);
          }
        };
    return Plans.rewriteBottomUp(
        plan, node -> node.accept(node instanceof LeafchainScan ? belowJunctions : this));
  }

  private static boolean isJunction(RexCall call) {
    return call.isA(SqlKind.AND)
        || call.isA(SqlKind.OR)
        || call.getOperator().equals(LongConditions.LONG_OR);
  }

  @Override
  public RexNode visitCall(RexCall original) {
    RexCall call = (RexCall) super.visitCall(original);
    boolean longOr = call.getOperator().equals(LongConditions.LONG_OR);
    if (!longOr && !(isJunction(call) && call.operandCount() > LongConditions.MAX_PLAIN_TERMS)) {
      return call;
    }
    SqlOperator operator = longOr ? SqlStdOperatorTable.OR : call.getOperator();
    List<RexNode> terms = call.getOperands();
    while (terms.size() > LongConditions.MAX_PLAIN_TERMS) {
      terms =
          Lists.partition(terms, TERMS_PER_SUBQUERY).stream()
              .map(group ->
                  group.size() == 1
                      ? group.getFirst()
                      : moveToSubquery(builder.makeCall(operator, group)))
              .toList();
    }
    return builder.makeCall(call.getType(), operator, terms);
  }

  private RexNode moveToSubquery(RexNode condition) {
    List<RexNode> outerValues = new ArrayList<>();
    RexNode body =
        condition.accept(
            new RexShuttle() {
              @Override
              public RexNode visitInputRef(RexInputRef field) {
                return OuterValueOperator.bindValue(builder, outerValues, field);
              }

              @Override
              public RexNode visitFieldAccess(RexFieldAccess field) {
                return OuterValueOperator.bindValue(builder, outerValues, field);
              }

              @Override
              public RexNode visitCall(RexCall call) {
                return OuterValueOperator.getIndex(call) >= 0
                    ? OuterValueOperator.bindValue(builder, outerValues, call)
                    : super.visitCall(call);
              }
            });
    return registry.createScalarCall(
        SubqueryRegistry.createProject(LogicalValues.createOneRow(cluster), List.of(body)),
        condition.getType(),
        outerValues);
  }
}
