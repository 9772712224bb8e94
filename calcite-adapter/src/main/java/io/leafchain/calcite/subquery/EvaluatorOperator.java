package io.leafchain.calcite.subquery;

import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.CallImplementor;
import org.apache.calcite.adapter.enumerable.NullPolicy;
import org.apache.calcite.adapter.enumerable.RexImpTable;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.jdbc.JavaTypeFactoryImpl;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.Primitive;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.schema.FunctionParameter;
import org.apache.calcite.schema.ImplementableFunction;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;

/** An operator whose generated code calls a static method of {@link SubqueryEvaluator}. */
abstract sealed class EvaluatorOperator extends SqlUserDefinedFunction
    permits SubqueryOperator, OuterValueOperator {
  private static final JavaTypeFactory JAVA_TYPES = new JavaTypeFactoryImpl();

  /** The number of the subquery, or the index of the outer value. */
  final int ordinal;

  EvaluatorOperator(String namePrefix, int ordinal, RelDataType type, String method) {
    super(
        new SqlIdentifier(namePrefix + ordinal, SqlParserPos.ZERO),
        SqlKind.OTHER_FUNCTION,
        ReturnTypes.explicit(type),
        null,
        null,
        new Invocation(method, ordinal));
    this.ordinal = ordinal;
  }

  /** Prevents Calcite from evaluating a call at compile time. */
  @Override
  public boolean isDynamicFunction() {
    return true;
  }

  private record Invocation(String method, int ordinal) implements ImplementableFunction {
    @Override
    public CallImplementor getImplementor() {
      return RexImpTable.createImplementor(this::generateCall, NullPolicy.NONE, false);
    }

    @Override
    public List<FunctionParameter> getParameters() {
      return List.of();
    }

    private Expression generateCall(
        RexToLixTranslator translator, RexCall call, List<Expression> operands) {
      List<Expression> arguments =
          new ArrayList<>(List.of(translator.getRoot(), Expressions.constant(ordinal)));
      if (call.getOperator() instanceof SubqueryOperator) {
        arguments.add(
            Expressions.newArrayInit(
                Object.class, operands.stream().map(Expressions::box).toList()));
      }
      Expression result = Expressions.call(SubqueryEvaluator.class, method, arguments);
      // Calcite's conversion from Object would repeat the call.
      return !call.getType().isStruct()
              && JAVA_TYPES.getJavaClass(call.getType()) instanceof Class<?> type
              && type != Void.class
          ? Expressions.convert_(result, Primitive.box(type))
          : result;
    }
  }
}
