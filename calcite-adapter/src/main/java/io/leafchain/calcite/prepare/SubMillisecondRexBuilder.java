package io.leafchain.calcite.prepare;

import io.leafchain.calcite.dialect.StrictRexBuilder;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * Builds comparisons with sub-millisecond times, which Calcite cannot represent. Such a parameter
 * is truncated to milliseconds, and the comparison is rewritten to preserve its result.
 */
final class SubMillisecondRexBuilder extends StrictRexBuilder {
  private final List<Parameter.@Nullable BoundType> boundTypes;

  SubMillisecondRexBuilder(
      RelDataTypeFactory types,
      Runnable cancellationCheck,
      List<Parameter.@Nullable BoundType> boundTypes) {
    super(types, cancellationCheck);
    this.boundTypes = boundTypes;
  }

  @Override
  public RexNode makeCall(
      SqlParserPos pos, RelDataType type, SqlOperator op, List<RexNode> operands) {
    if (op.getKind().belongsTo(SqlKind.BINARY_COMPARISON)
        && operands.size() == 2
        && isSubMillisecond(operands.get(0)) != isSubMillisecond(operands.get(1))) {
      boolean onRight = isSubMillisecond(operands.get(1));
      List<RexNode> pair = onRight ? operands : List.of(operands.get(1), operands.get(0));
      RexNode greaterThan = super.makeCall(pos, type, SqlStdOperatorTable.GREATER_THAN, pair);
      RexNode lessThanOrEqual =
          super.makeCall(pos, type, SqlStdOperatorTable.LESS_THAN_OR_EQUAL, pair);
      return switch (onRight ? op.getKind() : op.getKind().reverse()) {
        case GREATER_THAN, GREATER_THAN_OR_EQUAL -> greaterThan;
        case LESS_THAN, LESS_THAN_OR_EQUAL -> lessThanOrEqual;
        // Never true and never false, respectively, but unknown for NULL.
        case EQUALS -> makeCall(SqlStdOperatorTable.AND, greaterThan, lessThanOrEqual);
        case NOT_EQUALS -> makeCall(SqlStdOperatorTable.OR, greaterThan, lessThanOrEqual);
        default -> makeLiteral(op.getKind() == SqlKind.IS_DISTINCT_FROM);
      };
    }
    for (int operandIndex = 0;
        op.getKind().belongsTo(SqlKind.BINARY_COMPARISON) && operandIndex < operands.size();
        operandIndex++) {
      if (!isSubMillisecond(operands.get(operandIndex))
          && containsSubMillisecond(operands.get(operandIndex))) {
        return compareCaseBranches(pos, type, op, operands, operandIndex);
      }
    }
    return super.makeCall(pos, type, op, operands);
  }

  /**
   * A CASE or a COALESCE is compared branch by branch. Any other function would truncate the time.
   */
  private RexNode compareCaseBranches(
      SqlParserPos pos,
      RelDataType type,
      SqlOperator op,
      List<RexNode> operands,
      int operandIndex) {
    RexNode caseExpression =
        RexUtil.removeNullabilityCast(getTypeFactory(), operands.get(operandIndex));
    if (!caseExpression.isA(SqlKind.CASE)) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "A time finer than a millisecond cannot be compared from inside a function. Truncate the parameter to milliseconds");
    }
    List<RexNode> caseOperands = new ArrayList<>(((RexCall) caseExpression).getOperands());
    for (int i = 0; i < caseOperands.size(); i++) {
      if (i % 2 == 1 || i == caseOperands.size() - 1) {
        List<RexNode> pair = new ArrayList<>(operands);
        pair.set(operandIndex, caseOperands.get(i));
        caseOperands.set(i, makeCall(op, pair));
      }
    }
    return ensureType(
        type,
        super.makeCall(
            pos,
            getTypeFactory().createTypeWithNullability(type, true),
            SqlStdOperatorTable.CASE,
            caseOperands),
        true);
  }

  /** Whether {@code node} is a time that is computed from a sub-millisecond parameter. */
  private boolean containsSubMillisecond(RexNode node) {
    return isSubMillisecond(node)
        || (node instanceof RexCall call
            && List.of(SqlTypeName.TIME, SqlTypeName.TIMESTAMP)
                .contains(call.getType().getSqlTypeName())
            && call.getOperands().stream().anyMatch(this::containsSubMillisecond));
  }

  private boolean isSubMillisecond(RexNode node) {
    if (node.isA(SqlKind.CAST)
        && node.getType().getSqlTypeName()
            == ((RexCall) node).getOperands().get(0).getType().getSqlTypeName()) {
      return isSubMillisecond(((RexCall) node).getOperands().get(0));
    }
    Parameter.BoundType boundType =
        node instanceof RexDynamicParam parameter ? boundTypes.get(parameter.getIndex()) : null;
    return boundType != null && boundType.subMillisecond();
  }
}
