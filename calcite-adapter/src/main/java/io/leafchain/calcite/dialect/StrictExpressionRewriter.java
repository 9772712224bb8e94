package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.ColumnType;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;

/**
 * Rebuilds, with checked operators, expressions that Calcite's driver has built. There a parameter
 * takes the type of the adjacent operand, and is truncated to it; here it gets a type that holds
 * any value of that family. No expression changes its type, and the rewrite is idempotent.
 */
public final class StrictExpressionRewriter extends RexShuttle {

  private final RelDataTypeFactory types;
  private final StrictRexBuilder builder;

  public StrictExpressionRewriter(RelDataTypeFactory types) {
    this.types = types;
    this.builder = new StrictRexBuilder(types);
  }

  /** Rewrites every expression of {@code rel}. */
  private RelNode rewritePlan(RelNode rel) {
    return rel.accept(
        new RelHomogeneousShuttle() {
          @Override
          public RelNode visit(RelNode node) {
            // A limit must remain a parameter with no cast.
            RelNode visited = super.visit(node);
            return visited instanceof Sort
                ? visited
                : visited.accept(StrictExpressionRewriter.this);
          }
        });
  }

  /**
   * Rewrites the projected expression {@code value}, which may be an item of a long IN list. It
   * keeps its declared type, but a string is not truncated and a number is neither rounded nor
   * wrapped.
   */
  public RexNode rewriteProjection(RexNode value) {
    if (!(value instanceof RexDynamicParam parameter)
        || SqlTypeUtil.isApproximateNumeric(parameter.getType())) {
      return value.accept(this);
    }
    RelDataType type = value.getType();
    RexNode widenedParameter = widenParameter(parameter);
    if (widenedParameter.getType().equals(type)) {
      return widenedParameter;
    } else if (SqlTypeUtil.isIntType(type)) {
      return createExactIntegerCall(type, widenedParameter);
    } else if (type.getSqlTypeName() == SqlTypeName.CHAR) {
      return createPadCall(type, widenedParameter, type.getPrecision());
    }
    return builder.makeRuntimeCall("UNCUT", type, List.of(widenedParameter), "returnUnchanged");
  }

  @Override
  public RexNode visitSubQuery(RexSubQuery query) {
    RexSubQuery visited = (RexSubQuery) super.visitSubQuery(query);
    RelNode rel = rewritePlan(visited.rel);
    return rel.equals(visited.rel) ? visited : visited.clone(rel);
  }

  @Override
  public RexNode visitCall(RexCall call) {
    if (call.getOperator() instanceof SqlUserDefinedFunction) {
      return super.visitCall(call);
    }
    List<RexNode> operands = new ArrayList<>();
    for (RexNode operand : call.getOperands()) {
      operands.add(
          operand instanceof RexDynamicParam parameter
              ? rewriteParameterOperand(call, parameter)
              : operand.accept(this));
    }
    RexNode rebuiltCall =
        call.isA(SqlKind.CAST)
                && operands.size() == 1
                && ColumnType.fromRelType(call.getType()) != null
                && !(operands.get(0) instanceof RexLiteral)
            ? builder.makeCast(call.getParserPosition(), call.getType(), operands.get(0))
            : builder.makeCall(
                call.getParserPosition(), call.getType(), call.getOperator(), operands);
    return rebuiltCall.equals(call) ? call : rebuiltCall;
  }

  private RexNode rewriteParameterOperand(RexCall call, RexDynamicParam parameter) {
    RelDataType type = parameter.getType();
    boolean isComparison = call.isA(SqlKind.BINARY_COMPARISON) || call.isA(SqlKind.ROW);
    if (isComparison && type.getSqlTypeName() == SqlTypeName.CHAR) {
      RexNode widenedParameter = widenParameter(parameter);
      return createPadCall(widenedParameter.getType(), widenedParameter, type.getPrecision());
    } else if (isComparison || SqlTypeUtil.isString(type)) {
      return widenParameter(parameter);
    } else if (SqlTypeUtil.isIntType(type)
        && !call.isA(SqlKind.IS_NULL)
        && !call.isA(SqlKind.IS_NOT_NULL)) {
      // The enclosing expression requires an integer. Any other number is rejected.
      return createExactIntegerCall(type, widenParameter(parameter));
    }
    return parameter;
  }

  private RexNode createPadCall(RelDataType type, RexNode text, int length) {
    return builder.makeRuntimeCall(
        "PAD", type, List.of(text, builder.makeExactLiteral(BigDecimal.valueOf(length))), "pad");
  }

  private RexNode createExactIntegerCall(RelDataType type, RexNode number) {
    return builder.makeRuntimeCall(
        "WHOLE_NUMBER", type, List.of(number), "toExactInteger", type.getSqlTypeName());
  }

  /**
   * Generated code does not enforce the scale of a DECIMAL parameter, so any DECIMAL type keeps all
   * digits.
   */
  private RexNode widenParameter(RexDynamicParam parameter) {
    SqlTypeName widenedTypeName =
        switch (parameter.getType().getSqlTypeName()) {
          case TINYINT, SMALLINT, INTEGER, BIGINT -> SqlTypeName.DECIMAL;
          case REAL -> SqlTypeName.DOUBLE;
          case CHAR, VARCHAR -> SqlTypeName.VARCHAR;
          case BINARY, VARBINARY -> SqlTypeName.VARBINARY;
          default -> null;
        };
    return widenedTypeName == null
        ? parameter
        : builder.makeDynamicParam(
            builder.copyNullability(parameter, types.createSqlType(widenedTypeName)),
            parameter.getIndex());
  }
}
