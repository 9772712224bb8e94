package io.leafchain.calcite.dialect;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/**
 * Builds expressions that return the result that SQL defines or throw, where Calcite's would
 * overflow or truncate silently. Calls that planner rules create, such as the division in AVG, are
 * built here too.
 */
public class StrictRexBuilder extends RexBuilder {
  private static final Map<SqlOperator, SqlOperator> CHECKED_OPERATORS =
      Map.of(
          SqlStdOperatorTable.PLUS, SqlStdOperatorTable.CHECKED_PLUS,
          SqlStdOperatorTable.MINUS, SqlStdOperatorTable.CHECKED_MINUS,
          SqlStdOperatorTable.MULTIPLY, SqlStdOperatorTable.CHECKED_MULTIPLY,
          SqlStdOperatorTable.DIVIDE, SqlStdOperatorTable.CHECKED_DIVIDE,
          SqlStdOperatorTable.UNARY_MINUS, SqlStdOperatorTable.CHECKED_UNARY_MINUS);

  /** Functions whose result can overflow the integer type of their argument. */
  private static final Set<SqlOperator> OVERFLOWING_FUNCTIONS =
      Set.of(SqlStdOperatorTable.ABS, SqlStdOperatorTable.ROUND);

  private final Runnable cancellationCheck;

  public StrictRexBuilder(RelDataTypeFactory types) {
    this(types, () -> {});
  }

  /**
   * Creates a builder that runs {@code cancellationCheck} for each call that it builds. That
   * reaches the phases of compilation that have no check of their own, such as simplification.
   */
  public StrictRexBuilder(RelDataTypeFactory types, Runnable cancellationCheck) {
    super(types);
    this.cancellationCheck = cancellationCheck;
  }

  @Override
  public RexNode makeCall(SqlParserPos pos, SqlOperator op, List<? extends RexNode> operands) {
    return makeCall(pos, deriveReturnType(op, operands), op, List.copyOf(operands));
  }

  @Override
  public RexNode makeCall(
      SqlParserPos pos, RelDataType type, SqlOperator op, List<RexNode> operands) {
    cancellationCheck.run();
    RexNode nullTest = NullTests.distribute(this, op, operands);
    if (nullTest != null) {
      return ensureType(type, nullTest, false);
    }
    RexNode rowComparison = RowComparison.expandComparison(this, op, operands);
    if (rowComparison != null) {
      return rowComparison.getType().equals(type)
          ? rowComparison
          : super.makeAbstractCast(pos, type, rowComparison, false);
    }
    boolean subtractsDatetimes =
        op.equals(SqlStdOperatorTable.MINUS_DATE) && SqlTypeUtil.isInterval(type);
    if ((op.getKind().belongsTo(SqlKind.BINARY_COMPARISON) || subtractsDatetimes)
        && operands.size() == 2) {
      RexNode left = operands.get(0);
      RexNode right = operands.get(1);
      return super.makeCall(
          pos,
          type,
          op,
          List.of(coerceForComparison(left, right), coerceForComparison(right, left)));
    }
    RexNode arithmetic =
        isNumber(type)
                && !operands.isEmpty()
                && operands.stream().allMatch(operand -> isNumber(operand.getType()))
            ? makeCheckedArithmetic(pos, type, op, operands)
            : null;
    return arithmetic != null ? arithmetic : super.makeCall(pos, type, op, operands);
  }

  /**
   * Calcite omits some conversions, as of a parameter in a list, and compares days with
   * milliseconds.
   */
  private RexNode coerceForComparison(RexNode value, RexNode other) {
    RelDataType valueType = value.getType();
    RelDataType otherType = other.getType();
    boolean needsCast =
        SqlTypeUtil.isCharacter(valueType)
            ? !SqlTypeUtil.isCharacter(otherType)
            : SqlTypeUtil.isDate(valueType) && SqlTypeUtil.isTimestamp(otherType);
    ColumnType widenedType = needsCast ? ColumnType.fromRelType(otherType) : null;
    return widenedType == null
        ? value
        : makeCast(copyNullability(value, widenedType.toRelType(typeFactory)), value);
  }

  private @Nullable RexNode makeCheckedArithmetic(
      SqlParserPos pos, RelDataType type, SqlOperator op, List<RexNode> operands) {
    if (SqlTypeUtil.isIntType(type)) {
      if (OVERFLOWING_FUNCTIONS.contains(op)) {
        List<RexNode> widenedOperands = new ArrayList<>(operands);
        widenedOperands.set(0, castToDecimal(operands.get(0)));
        return makeCast(type, makeCall(pos, op, widenedOperands));
      }
      SqlOperator checked = CHECKED_OPERATORS.get(op);
      return checked == null ? null : super.makeCall(pos, type, checked, operands);
    } else if (op.equals(SqlStdOperatorTable.DIVIDE)) {
      return SqlTypeUtil.isDecimal(type)
          ? makeRuntimeCall("DIVIDE", type, operands, "divide", type.getScale())
          : makeRuntimeCall("DIVIDE", type, operands, "divideDoubles");
    } else if (op.getKind() == SqlKind.MOD && SqlTypeUtil.isApproximateNumeric(type)) {
      return makeRuntimeCall("REMAINDER", type, operands, "computeRemainder");
    }
    return null;
  }

  /** Converts {@code integer} to a DECIMAL that holds any BIGINT. */
  RexNode castToDecimal(RexNode integer) {
    RelDataType type =
        typeFactory.createSqlType(SqlTypeName.DECIMAL, ColumnType.MAX_DECIMAL_DIGITS + 1, 0);
    return makeRuntimeCall(
        "TO_DECIMAL", copyNullability(integer, type), List.of(integer), "toDecimal");
  }

  public RexNode makeRuntimeCall(
      String name, RelDataType type, List<RexNode> operands, String method, Object... constants) {
    return super.makeCall(
        SqlParserPos.ZERO,
        type,
        RuntimeFunctions.createOperator(name, type, method, constants),
        operands);
  }

  @Override
  public RexNode makeCast(
      SqlParserPos pos,
      RelDataType type,
      RexNode value,
      boolean matchNullability,
      boolean safe,
      RexLiteral format) {
    RexNode converted = safe || !format.isNull() ? value : makeStrictConversion(type, value);
    return converted instanceof RexCall
            && !converted.equals(value)
            && converted.getType().equals(type)
        ? converted
        : super.makeCast(pos, type, converted, matchNullability, safe, format);
  }

  /** Performs the part of the cast of {@code value} that Calcite evaluates incorrectly, if any. */
  private RexNode makeStrictConversion(RelDataType to, RexNode value) {
    RelDataType from = value.getType();
    boolean literal = value instanceof RexLiteral;
    if (RexLiteral.isNullLiteral(value) || !needsStrictConversion(from, to, literal)) {
      return value;
    }
    SqlTypeName name = SqlTypeUtil.isCharacter(to) ? SqlTypeName.VARCHAR : to.getSqlTypeName();
    boolean hasPrecision = name != SqlTypeName.VARCHAR && name.allowsPrec();
    ColumnType target =
        new ColumnType(
            name,
            hasPrecision ? to.getPrecision() : ColumnType.UNSPECIFIED,
            Math.max(0, to.getScale()));
    RelDataType type = target.toRelType(typeFactory);
    if (value instanceof RexLiteral constant) {
      try {
        Object literalValue =
            Conversions.toJava(
                requireNonNull(Conversions.getLiteralValue(constant)), from.getSqlTypeName());
        return makeTypedLiteral(target.coerceValue(literalValue, "a cast to"), type);
      } catch (UncheckedSqlException | IllegalArgumentException e) {
        // Defer the error to execution, since possibly no row evaluates this cast.
      }
    }
    return makeRuntimeCall(
        "TO_" + target,
        copyNullability(value, type),
        List.of(value),
        "cast",
        from.getSqlTypeName(),
        name,
        target.precision(),
        target.scale());
  }

  private static boolean needsStrictConversion(RelDataType from, RelDataType to, boolean literal) {
    if (ColumnType.fromRelType(from) == null || ColumnType.fromRelType(to) == null) {
      return false;
    }
    SqlTypeName source = from.getSqlTypeName();
    boolean fromCharacter = SqlTypeUtil.isCharacter(from);
    boolean fromFractional = SqlTypeUtil.isDecimal(from) || SqlTypeUtil.isApproximateNumeric(from);
    return switch (to.getSqlTypeName()) {
      case TINYINT, SMALLINT, INTEGER, BIGINT -> fromCharacter || fromFractional;
      case DECIMAL ->
          to.getPrecision() > 0
              && !RelDataTypeFactoryImpl.isJavaType(to)
              && (fromCharacter || (literal && fromFractional));
      case REAL -> fromCharacter || source == SqlTypeName.DOUBLE || source == SqlTypeName.FLOAT;
      case DATE, BOOLEAN -> fromCharacter;
      case TIME, TIMESTAMP ->
          fromCharacter
              || (source == to.getSqlTypeName() && from.getPrecision() > to.getPrecision());
      case CHAR, VARCHAR ->
          fromFractional || source == SqlTypeName.TIME || source == SqlTypeName.TIMESTAMP;
      default -> false;
    };
  }

  private RexNode makeTypedLiteral(Object value, RelDataType type) {
    if (value instanceof Float real) {
      if (!Float.isFinite(real)) {
        throw new IllegalArgumentException("No REAL literal has the value " + real);
      }
      return makeApproxLiteral(real.doubleValue(), type);
    }
    return value instanceof String text ? makeLiteral(text) : makeLiteral(value, type, false);
  }

  /** Returns {@code type} with the nullability of {@code expression}. */
  public RelDataType copyNullability(RexNode expression, RelDataType type) {
    return typeFactory.createTypeWithNullability(type, expression.getType().isNullable());
  }

  private static boolean isNumber(RelDataType type) {
    return SqlTypeUtil.isNumeric(type)
        && !SqlTypeName.UNSIGNED_TYPES.contains(type.getSqlTypeName());
  }
}
