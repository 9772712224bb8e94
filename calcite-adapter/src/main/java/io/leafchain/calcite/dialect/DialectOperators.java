package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.ColumnType;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlFunctionCategory;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlInternalOperator;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlOperatorTable;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.SqlWriter;
import org.apache.calcite.sql.fun.SqlLibraryOperators;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlReturnTypeInference;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.util.SqlOperatorTables;
import org.apache.calcite.sql.validate.SqlNameMatcher;
import org.apache.calcite.sql.validate.SqlNameMatchers;
import org.apache.calcite.sql2rel.SqlRexContext;
import org.apache.calcite.sql2rel.SqlRexConvertlet;
import org.apache.calcite.sql2rel.SqlRexConvertletTable;
import org.apache.calcite.sql2rel.StandardConvertletTable;
import org.jspecify.annotations.Nullable;

/**
 * The functions that the dialect adds to Calcite's, and the internal operators that its validator
 * inserts.
 */
public final class DialectOperators {
  /** The digits that AVG adds to the scale of its argument. */
  private static final int AVG_EXTRA_SCALE = 10;

  /** Widens the argument of SUM, whose result Calcite gives the same type. */
  static final SqlOperator SUM_ARGUMENT =
      createWideningOperator("SUMMAND", DialectOperators::deriveSumArgumentType);

  /** Widens the argument of AVG likewise, and adds fractional digits. */
  static final SqlOperator AVG_ARGUMENT =
      createWideningOperator("AVERAGED", DialectOperators::deriveAvgArgumentType);

  /** Widens the argument of a statistical aggregate. */
  static final SqlOperator STATISTICS_ARGUMENT =
      createWideningOperator("SAMPLE", (types, type) -> types.createSqlType(SqlTypeName.DOUBLE));

  /** Makes the argument of a window function nullable, and so its result. */
  static final SqlOperator NULLABLE =
      new WideningOperator("NULLABLE", ReturnTypes.ARG0_FORCE_NULLABLE);

  /** Pads a string for comparison with a CHAR column, where trailing spaces are insignificant. */
  static final SqlOperator PAD =
      new SqlInternalOperator(
          "PAD",
          SqlKind.OTHER_FUNCTION,
          SqlOperator.MDX_PRECEDENCE,
          true,
          ReturnTypes.VARCHAR_NULLABLE,
          null,
          OperandTypes.ANY_ANY) {
        @Override
        public SqlSyntax getSyntax() {
          return SqlSyntax.FUNCTION;
        }
      };

  /** Turns validated calls into expressions. The cluster must have a {@link StrictRexBuilder}. */
  public static final SqlRexConvertletTable CONVERTLETS = DialectOperators::findConvertlet;

  /**
   * Common non-standard functions. A library or schema function of the same name takes precedence.
   */
  private static final SqlOperatorTable COMMON_FUNCTIONS =
      SqlOperatorTables.of(
          SqlLibraryOperators.LENGTH,
          SqlLibraryOperators.CONCAT_FUNCTION_WITH_NULL,
          SqlLibraryOperators.SUBSTR_POSTGRESQL,
          SqlLibraryOperators.NVL,
          SqlLibraryOperators.GREATEST,
          SqlLibraryOperators.LEAST,
          SqlLibraryOperators.LEFT,
          SqlLibraryOperators.RIGHT,
          SqlLibraryOperators.LTRIM,
          SqlLibraryOperators.RTRIM);

  private DialectOperators() {}

  static SqlOperatorTable withCommonFunctions(SqlOperatorTable baseTable) {
    return new SqlOperatorTable() {
      @Override
      public void lookupOperatorOverloads(
          SqlIdentifier name,
          @Nullable SqlFunctionCategory category,
          SqlSyntax syntax,
          List<SqlOperator> overloads,
          SqlNameMatcher matcher) {
        int initialSize = overloads.size();
        baseTable.lookupOperatorOverloads(name, category, syntax, overloads, matcher);
        if (overloads.size() == initialSize) {
          COMMON_FUNCTIONS.lookupOperatorOverloads(
              name, category, syntax, overloads, SqlNameMatchers.withCaseSensitive(false));
        }
      }

      @Override
      public List<SqlOperator> getOperatorList() {
        return baseTable.getOperatorList();
      }
    };
  }

  private static RelDataType deriveSumArgumentType(RelDataTypeFactory types, RelDataType type) {
    return switch (type.getSqlTypeName()) {
      case TINYINT, SMALLINT, INTEGER -> types.createSqlType(SqlTypeName.BIGINT);
      case BIGINT -> types.createSqlType(SqlTypeName.DECIMAL, ColumnType.MAX_DECIMAL_DIGITS + 1, 0);
      case REAL -> types.createSqlType(SqlTypeName.DOUBLE);
      default -> type;
    };
  }

  private static RelDataType deriveAvgArgumentType(RelDataTypeFactory types, RelDataType type) {
    return switch (type.getSqlTypeName()) {
      case BIGINT, DECIMAL -> {
        // Calcite casts the sum to this type, before it divides.
        int scale =
            Math.min(
                Math.max(0, type.getScale()) + AVG_EXTRA_SCALE,
                types.getTypeSystem().getMaxScale(SqlTypeName.DECIMAL));
        yield types.createSqlType(
            SqlTypeName.DECIMAL, WideTypeSystem.MAX_DIGITS / 2 + scale, scale);
      }
      default -> types.createSqlType(SqlTypeName.DOUBLE);
    };
  }

  private static SqlOperator createWideningOperator(
      String name, BiFunction<RelDataTypeFactory, RelDataType, RelDataType> typeWidener) {
    SqlReturnTypeInference inference =
        call -> {
          RelDataTypeFactory types = call.getTypeFactory();
          RelDataType type = call.getOperandType(0);
          return SqlTypeUtil.isNumeric(type)
              ? types.createTypeWithNullability(typeWidener.apply(types, type), type.isNullable())
              : type;
        };
    return new WideningOperator(name, inference);
  }

  /** A cast whose type follows from its operand's. Messages show only the operand. */
  private static final class WideningOperator extends SqlInternalOperator {
    WideningOperator(String name, SqlReturnTypeInference inference) {
      super(
          name,
          SqlKind.OTHER_FUNCTION,
          SqlOperator.MDX_PRECEDENCE,
          true,
          inference,
          null,
          OperandTypes.ANY);
    }

    @Override
    public void unparse(SqlWriter writer, SqlCall call, int left, int right) {
      call.operand(0).unparse(writer, left, right);
    }
  }

  private static @Nullable SqlRexConvertlet findConvertlet(SqlCall call) {
    if (call.getOperator() instanceof WideningOperator) {
      return DialectOperators::convertWideningCall;
    } else if (call.getOperator().equals(PAD)) {
      return DialectOperators::convertPadCall;
    }
    SqlRexConvertlet standard = StandardConvertletTable.INSTANCE.get(call);
    if (standard == null || call.getKind() != SqlKind.CAST) {
      return standard;
    }
    return (context, cast) -> removeRedundantCast(standard.convertCall(context, cast));
  }

  /** Removes the cast that declared a parameter's type, which is redundant after validation. */
  private static RexNode removeRedundantCast(RexNode cast) {
    return cast instanceof RexCall call
            && call.isA(SqlKind.CAST)
            && call.getOperands().get(0) instanceof RexDynamicParam parameter
            && parameter.getType().equals(call.getType())
        ? parameter
        : cast;
  }

  private static RexNode convertWideningCall(SqlRexContext context, SqlCall call) {
    StrictRexBuilder builder = (StrictRexBuilder) context.getRexBuilder();
    RexNode value = context.convertExpression(call.operand(0));
    if (call.getOperator().equals(SUM_ARGUMENT)
        && value.getType().getSqlTypeName() == SqlTypeName.BIGINT) {
      return builder.castToDecimal(value);
    }
    return builder.ensureType(
        builder.deriveReturnType(call.getOperator(), List.of(value)), value, false);
  }

  private static RexNode convertPadCall(SqlRexContext context, SqlCall call) {
    StrictRexBuilder builder = (StrictRexBuilder) context.getRexBuilder();
    List<RexNode> operands =
        call.getOperandList().stream().map(context::convertExpression).toList();
    return builder.makeRuntimeCall("PAD", builder.deriveReturnType(PAD, operands), operands, "pad");
  }
}
