package io.leafchain.calcite.subquery;

import io.leafchain.calcite.rel.Plans;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;

/** Calls a subquery. To Calcite's rules this is an ordinary function of its operands. */
public final class SubqueryOperator extends EvaluatorOperator {
  private final boolean deterministic;

  SubqueryOperator(int number, RelDataType type, boolean deterministic) {
    super("$subquery", number, type, "evaluate");
    this.deterministic = deterministic;
  }

  /**
   * Returns the number of the subquery that {@code node} calls, or -1 if it is another expression.
   */
  public static int getNumber(RexNode node) {
    return node instanceof RexCall call && call.getOperator() instanceof SubqueryOperator operator
        ? operator.ordinal
        : -1;
  }

  /** Whether {@code expression} calls a subquery at any depth. */
  public static boolean isUsedBy(RexNode expression) {
    return Plans.streamExpressions(expression).anyMatch(node -> getNumber(node) >= 0);
  }

  @Override
  public boolean isDeterministic() {
    return deterministic;
  }
}
