package io.leafchain.calcite.dialect;

import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * Gives floating-point values one equality everywhere: the two zeros are equal, and so are two
 * NaNs. Calcite's hash tables distinguish the zeros, and its = depends on whether the operands are
 * nullable. As a shuttle, this class corrects = and {@code <>} just before their code is generated.
 */
public final class FloatingEquality extends RexShuttle {
  private final RexBuilder builder;

  public FloatingEquality(RexBuilder builder) {
    this.builder = builder;
  }

  /** Returns {@code key}, with negative zero replaced if it is a floating-point number. */
  public static RexNode normalizeKey(RexBuilder builder, RexNode key) {
    RelDataType type = key.getType();
    return SqlTypeUtil.isApproximateNumeric(type)
        ? builder.makeCall(
            type,
            RuntimeFunctions.createOperator("NORMALIZE_ZERO", type, "normalizeZero"),
            List.of(key))
        : key;
  }

  /** Whether {@code node} is = or {@code <>} of two floating-point numbers. */
  public static boolean isFloatingEquality(RexNode node) {
    return (node.isA(SqlKind.EQUALS) || node.isA(SqlKind.NOT_EQUALS))
        && ((RexCall) node)
            .getOperands().stream()
                .allMatch(operand -> SqlTypeUtil.isApproximateNumeric(operand.getType()));
  }

  @Override
  public RexNode visitCall(RexCall call) {
    RexNode visited = super.visitCall(call);
    return isFloatingEquality(call)
        ? builder.makeCall(
            call.getType(),
            RuntimeFunctions.createOperator(
                "FLOATING_" + call.getKind(),
                call.getType(),
                "compareFloating",
                call.isA(SqlKind.EQUALS)),
            ((RexCall) visited).getOperands())
        : visited;
  }
}
