package io.leafchain.calcite.dialect;

import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.Strong;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.jspecify.annotations.Nullable;

/**
 * Rewrites {@code a + b IS NULL} as {@code a IS NULL OR b IS NULL}, and likewise for other strict
 * operators. Calcite's rules substitute NOT NULL columns into such a call without deriving its type
 * again, and an assertion in its simplifier then fails.
 */
final class NullTests {
  /** Calcite lists these as strict, but some of their forms are not. */
  private static final Set<SqlKind> EXCLUDED_KINDS =
      Set.of(
          SqlKind.CAST,
          SqlKind.COLON,
          SqlKind.GREATEST,
          SqlKind.ITEM,
          SqlKind.LEAST,
          SqlKind.REINTERPRET);

  private NullTests() {}

  /**
   * Returns null unless {@code operator} is IS NULL or IS NOT NULL, and tests a strict operator.
   */
  static @Nullable RexNode distribute(
      RexBuilder builder, SqlOperator operator, List<RexNode> operands) {
    boolean testsForNull = operator.getKind() == SqlKind.IS_NULL;
    if ((!testsForNull && operator.getKind() != SqlKind.IS_NOT_NULL)
        || !(operands.getFirst() instanceof RexCall call)
        || Strong.policy(call) != Strong.Policy.ANY
        || call.isA(EXCLUDED_KINDS)
        || call.getOperands().stream().anyMatch(operand -> operand.getType().isStruct())) {
      return null;
    }
    List<RexNode> tests =
        call.getOperands().stream()
            .filter(operand -> operand.getType().isNullable())
            .map(operand -> builder.makeCall(operator, operand))
            .toList();
    return testsForNull
        ? RexUtil.composeDisjunction(builder, tests)
        : RexUtil.composeConjunction(builder, tests);
  }
}
