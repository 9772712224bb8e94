package io.leafchain.calcite.path;

import io.leafchain.calcite.model.Conversions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.type.SqlTypeName;

/** Collects the operands of one scan. */
final class Operands {
  /**
   * The Leafchain driver binds a parameter in its type's class. Under Calcite's driver, generated
   * code converts it.
   */
  private final boolean typedParameters;

  private final Map<RexNode, Operand> cachedOperands = new HashMap<>();

  /** The expression of each slot. */
  final List<RexNode> slots = new ArrayList<>();

  Operands(boolean typedParameters) {
    this.typedParameters = typedParameters;
  }

  /** Whether {@code node} is constant during a scan, and so can be an operand. */
  static boolean isScanConstant(RexNode node) {
    return node instanceof RexLiteral
        || node instanceof RexDynamicParam
        || (!RexUtil.containsInputRef(node) && RexUtil.isDeterministic(node));
  }

  Operand getOperand(RexNode expression) {
    return cachedOperands.computeIfAbsent(expression, this::createOperand);
  }

  private Operand createOperand(RexNode expression) {
    SqlTypeName type = expression.getType().getSqlTypeName();
    boolean padded = type == SqlTypeName.CHAR || type == SqlTypeName.BINARY;
    if (expression instanceof RexLiteral literal) {
      return new Operand(expression, Conversions.getLiteralValue(literal), null, -1);
    } else if (expression instanceof RexDynamicParam parameter && typedParameters && !padded) {
      return new Operand(expression, null, parameter.getName(), -1);
    }
    slots.add(expression);
    return new Operand(expression, null, null, slots.size() - 1);
  }
}
