package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.SqlValues;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.enumerable.CallImplementor;
import org.apache.calcite.adapter.enumerable.NotNullImplementor;
import org.apache.calcite.adapter.enumerable.NullPolicy;
import org.apache.calcite.adapter.enumerable.RexImpTable;
import org.apache.calcite.avatica.util.Spaces;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.runtime.SqlFunctions;
import org.apache.calcite.schema.FunctionParameter;
import org.apache.calcite.schema.ImplementableFunction;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.InferTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeTransforms;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;

/**
 * Replacements for Calcite's functions, called by name from generated code. No argument is null.
 */
public final class RuntimeFunctions {
  private RuntimeFunctions() {}

  /** CAST, which rounds and rejects values as an assignment does. */
  public static Object cast(
      Object value, SqlTypeName from, SqlTypeName to, int precision, int scale) {
    return new ColumnType(to, precision, scale)
        .coerceValue(Conversions.toJava(value, from), "a cast to");
  }

  /** Calcite's division is limited to 16 significant digits, even in the integer part. */
  public static BigDecimal divide(Object dividend, Object divisor, int scale) {
    BigDecimal divisorValue = Conversions.toDecimal(divisor);
    if (divisorValue.signum() == 0) {
      throw createDivisionByZeroException();
    }
    return Conversions.toDecimal(dividend).divide(divisorValue, scale, RoundingMode.HALF_UP);
  }

  /** Calcite's division by zero gives infinity. */
  public static double divideDoubles(Object dividend, Object divisor) {
    double divisorValue = ((Number) divisor).doubleValue();
    if (divisorValue == 0) {
      throw createDivisionByZeroException();
    }
    return ((Number) dividend).doubleValue() / divisorValue;
  }

  /** Calcite takes the remainder of doubles as decimals, which fails on NaN. */
  public static double computeRemainder(Object dividend, Object divisor) {
    double divisorValue = ((Number) divisor).doubleValue();
    if (divisorValue == 0) {
      throw createDivisionByZeroException();
    }
    return ((Number) dividend).doubleValue() % divisorValue;
  }

  /** Returns a Double or Float, with zero in place of negative zero. */
  public static Object normalizeZero(Object value) {
    return value instanceof Float real ? (Object) (real + 0.0f) : (Object) ((Double) value + 0.0);
  }

  /** Whether two floating-point numbers are equal, or if {@code equal} is false, differ. */
  public static boolean compareFloating(Object left, Object right, boolean equal) {
    return (SqlValues.compare(left, right) == 0) == equal;
  }

  /**
   * Converts the parameter {@code number} to the integer {@code type}, or throws if that loses
   * digits.
   */
  public static Object toExactInteger(Object number, SqlTypeName type) {
    return Conversions.convert(((BigDecimal) number).toPlainString(), type, "a parameter");
  }

  /**
   * Returns {@code value}. The call declares a narrower type, to which a cast would truncate it.
   */
  public static Object returnUnchanged(Object value) {
    return value;
  }

  /** Converts {@code integer} to a decimal, much faster than Calcite's cast. */
  public static BigDecimal toDecimal(Object integer) {
    return BigDecimal.valueOf(((Number) integer).longValue());
  }

  /**
   * Trims trailing spaces from {@code text}, and pads it to {@code length} as a CHAR column would.
   */
  public static String pad(Object text, Object length) {
    return Spaces.padRight(SqlFunctions.rtrim((String) text), (Integer) length);
  }

  private static UncheckedSqlException createDivisionByZeroException() {
    return new UncheckedSqlException(UncheckedSqlException.DIVISION_BY_ZERO, "Division by zero");
  }

  /**
   * Creates an operator that calls {@code method} of this class, and is NULL if any operand is.
   *
   * @param constants further arguments, after the operands
   */
  static SqlOperator createOperator(
      String name, RelDataType type, String method, Object... constants) {
    NotNullImplementor implementor =
        (translator, call, operands) -> {
          List<Expression> arguments = new ArrayList<>();
          operands.forEach(operand ->
              arguments.add(Expressions.convert_(Expressions.box(operand), Object.class)));
          for (Object constant : constants) {
            arguments.add(Expressions.constant(constant));
          }
          return Expressions.call(RuntimeFunctions.class, method, arguments);
        };
    return new SqlUserDefinedFunction(
        new SqlIdentifier(name, SqlParserPos.ZERO),
        SqlKind.OTHER_FUNCTION,
        ReturnTypes.explicit(factory -> factory.createTypeWithNullability(type, false))
            .andThen(SqlTypeTransforms.TO_NULLABLE),
        InferTypes.RETURN_TYPE,
        null,
        new Implementation(RexImpTable.createImplementor(implementor, NullPolicy.STRICT, false)));
  }

  private record Implementation(CallImplementor callImplementor) implements ImplementableFunction {
    @Override
    public CallImplementor getImplementor() {
      return callImplementor;
    }

    @Override
    public List<FunctionParameter> getParameters() {
      return List.of();
    }
  }
}
