package io.leafchain.calcite.dialect;

import java.lang.reflect.Type;
import java.util.List;
import org.apache.calcite.adapter.enumerable.CallImplementor;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.schema.FunctionParameter;
import org.apache.calcite.schema.ImplementableFunction;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.apache.calcite.util.BuiltInMethod;

/**
 * Makes generated code read integer and floating-point parameters as they are. Calcite's code
 * converts each to a BigDecimal first, which fails on NaN and infinity, and loses the sign of zero.
 * This needs a context that holds each value in the class of its type, as our driver's does.
 */
public final class NumericParameters extends RexShuttle {
  private final JavaTypeFactory types;
  private final RexBuilder builder;

  public NumericParameters(RexBuilder builder) {
    this.builder = builder;
    this.types = (JavaTypeFactory) builder.getTypeFactory();
  }

  @Override
  public RexNode visitDynamicParam(RexDynamicParam parameter) {
    RelDataType type = parameter.getType();
    if (!SqlTypeName.INT_TYPES.contains(type.getSqlTypeName())
        && !SqlTypeUtil.isApproximateNumeric(type)) {
      return parameter;
    }
    SqlOperator operator =
        new SqlUserDefinedFunction(
            new SqlIdentifier(parameter.getName(), SqlParserPos.ZERO),
            SqlKind.OTHER_FUNCTION,
            ReturnTypes.explicit(type),
            null,
            null,
            new ParameterReadFunction(
                parameter.getName(), Primitive.box(types.getJavaClass(type))));
    return builder.makeCall(type, operator, List.of());
  }

  private record ParameterReadFunction(String name, Type valueClass)
      implements ImplementableFunction {
    @Override
    public CallImplementor getImplementor() {
      return (translator, _, _) ->
          Expressions.convert_(
              Expressions.call(
                  translator.getRoot(),
                  BuiltInMethod.DATA_CONTEXT_GET.method,
                  Expressions.constant(name)),
              valueClass);
    }

    @Override
    public List<FunctionParameter> getParameters() {
      return List.of();
    }
  }
}
