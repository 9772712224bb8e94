package io.leafchain.calcite.subquery;

import io.leafchain.calcite.rel.Plans;
import java.util.List;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexNode;

/** Reads, in the plan of a subquery, a value that its call passed from the enclosing row. */
public final class OuterValueOperator extends EvaluatorOperator {
  private OuterValueOperator(int index, RelDataType type) {
    super("$outer", index, type, "getOuterValue");
  }

  /**
   * Adds {@code value} to {@code outerValues} if it is absent, and returns the call that reads it.
   */
  static RexNode bindValue(RexBuilder builder, List<RexNode> outerValues, RexNode value) {
    if (!outerValues.contains(value)) {
      outerValues.add(value);
    }
    // Generated code passes a java.sql.Date and the like in the representation of its SQL type.
    RelDataType type = ((JavaTypeFactory) builder.getTypeFactory()).toSql(value.getType());
    return builder.makeCall(
        type, new OuterValueOperator(outerValues.indexOf(value), type), List.of());
  }

  /**
   * Returns the index of the outer value that {@code node} reads, or -1 if it is another
   * expression.
   */
  static int getIndex(RexNode node) {
    return node instanceof RexCall call && call.getOperator() instanceof OuterValueOperator operator
        ? operator.ordinal
        : -1;
  }

  /** Whether {@code expression} reads an outer value, or the left row of a lateral join. */
  public static boolean isCorrelated(RexNode expression) {
    return Plans.streamExpressions(expression).anyMatch(OuterValueOperator::isOuterReference);
  }

  /** Whether any expression of {@code plan} is correlated. */
  public static boolean isCorrelated(RelNode plan) {
    return Plans.streamExpressions(plan).anyMatch(OuterValueOperator::isOuterReference);
  }

  private static boolean isOuterReference(RexNode node) {
    return node instanceof RexCorrelVariable || getIndex(node) >= 0;
  }
}
