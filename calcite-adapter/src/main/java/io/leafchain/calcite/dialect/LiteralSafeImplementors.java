package io.leafchain.calcite.dialect;

import java.util.List;
import java.util.stream.IntStream;
import org.apache.calcite.adapter.enumerable.AggImplementor;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.MatchImplementor;
import org.apache.calcite.adapter.enumerable.RexImpTable;
import org.apache.calcite.adapter.enumerable.RexImpTable.RexCallImplementor;
import org.apache.calcite.adapter.enumerable.RexImplementorTable;
import org.apache.calcite.adapter.enumerable.RexToLixTranslator;
import org.apache.calcite.adapter.enumerable.TableFunctionCallImplementor;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlAggFunction;
import org.apache.calcite.sql.SqlFunction;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlMatchFunction;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlWindowTableFunction;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlUserDefinedFunction;
import org.jspecify.annotations.Nullable;

/**
 * Calcite's code generators, corrected for functions that inspect a literal operand, such as the
 * unit of EXTRACT. In a branch of CASE, Calcite reuses the variable of a literal that it has
 * translated outside the branch, but no longer knows its value.
 */
public final class LiteralSafeImplementors implements RexImplementorTable {
  static final RexImplementorTable INSTANCE = new LiteralSafeImplementors();

  private LiteralSafeImplementors() {}

  /** Makes {@code implementor} use these generators, unless the application has given it others. */
  public static void install(EnumerableRelImplementor implementor) {
    implementor.map.putIfAbsent("_rexImplementorTable", INSTANCE);
  }

  @Override
  public @Nullable RexCallImplementor get(SqlOperator operator) {
    RexCallImplementor standard = RexImpTable.instance().get(operator);
    if (standard == null
        || !(operator instanceof SqlFunction)
        || operator instanceof SqlUserDefinedFunction) {
      return standard;
    }
    return (translator, call, arguments) -> {
      List<RexNode> operands = call.getOperands().stream().map(translator::deref).toList();
      if (operands.stream().noneMatch(operand -> isInspectedLiteral(call, operand))) {
        return standard.implement(translator, call, arguments);
      }
      // This returns a translator for the same block that has cached nothing.
      RexToLixTranslator fresh =
          translator.setCorrelates(name -> {
            throw new IllegalStateException(
                "The operands that read " + name + " are already translated");
          });
      return standard.implement(
          fresh,
          call,
          IntStream.range(0, operands.size())
              .mapToObj(i ->
                  isInspectedLiteral(call, operands.get(i))
                      ? operands.get(i).accept(fresh)
                      : arguments.get(i))
              .toList());
    };
  }

  @Override
  public @Nullable AggImplementor get(SqlAggFunction function, boolean forWindow) {
    return RexImpTable.instance().get(function, forWindow);
  }

  @Override
  public @Nullable MatchImplementor get(SqlMatchFunction function) {
    return RexImpTable.instance().get(function);
  }

  @Override
  public @Nullable TableFunctionCallImplementor get(SqlWindowTableFunction function) {
    return RexImpTable.instance().get(function);
  }

  private static boolean isInspectedLiteral(RexCall call, RexNode operand) {
    return operand instanceof RexLiteral literal
        && (literal.getTypeName() == SqlTypeName.SYMBOL || call.isA(SqlKind.EXTRACT));
  }
}
