package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.Set;
import org.apache.calcite.sql.SqlBasicCall;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlUtil;

/** Widens the arguments of aggregates, from which Calcite derives the types of their results. */
final class AggregateArguments {
  private static final Set<SqlKind> STATISTICS =
      Set.of(
          SqlKind.STDDEV_POP,
          SqlKind.STDDEV_SAMP,
          SqlKind.VAR_POP,
          SqlKind.VAR_SAMP,
          SqlKind.COVAR_POP,
          SqlKind.COVAR_SAMP,
          SqlKind.REGR_SXX,
          SqlKind.REGR_SYY);

  private AggregateArguments() {}

  /** PERCENTILE_CONT interpolates between two values, but has the type of its sort key. */
  private static SqlNode widenPercentileKey(SqlNode key) {
    if (key.isA(Set.of(SqlKind.DESCENDING, SqlKind.NULLS_FIRST, SqlKind.NULLS_LAST))) {
      ((SqlCall) key).setOperand(0, widenPercentileKey(((SqlCall) key).operand(0)));
      return key;
    }
    return DialectOperators.AVG_ARGUMENT.createCall(key.getParserPosition(), key);
  }

  static void widenArguments(SqlBasicCall call) {
    if (call.getKind() == SqlKind.WITHIN_GROUP
        && call.operand(0).getKind() == SqlKind.PERCENTILE_CONT) {
      call.<SqlNodeList>operand(1).replaceAll(AggregateArguments::widenPercentileKey);
    }
    SqlOperator widening =
        switch (call.getKind()) {
          case SUM, SUM0 -> DialectOperators.SUM_ARGUMENT;
          case AVG -> DialectOperators.AVG_ARGUMENT;
          case NTH_VALUE -> DialectOperators.NULLABLE;
          default ->
              STATISTICS.contains(call.getKind()) ? DialectOperators.STATISTICS_ARGUMENT : null;
        };
    int widenedCount =
        call.getKind() == SqlKind.NTH_VALUE
            ? Math.min(1, call.operandCount())
            : call.operandCount();
    for (int i = 0; widening != null && i < widenedCount; i++) {
      SqlNode argument = call.operand(i);
      boolean star = argument instanceof SqlIdentifier name && name.isStar();
      if (!star
          && !SqlUtil.isNullLiteral(argument, false)
          && !SqlUtil.isCallTo(argument, widening)) {
        call.setOperand(i, widening.createCall(argument.getParserPosition(), argument));
      }
    }
  }

  /** A FILTER may leave no row in a frame, but Calcite's type for the function ignores that. */
  static void adjustFilteredWindowFunction(SqlNode windowFunction) {
    if (!(windowFunction instanceof SqlCall filter
        && filter.getKind() == SqlKind.FILTER
        && filter.operand(0) instanceof SqlBasicCall aggregate)) {
      return;
    } else if (aggregate.getKind() != SqlKind.COUNT && aggregate.operandCount() > 0) {
      SqlNode argument = aggregate.operand(0);
      aggregate.setOperand(
          0, DialectOperators.NULLABLE.createCall(argument.getParserPosition(), argument));
    } else if (aggregate.getFunctionQuantifier() != null) {
      // Calcite refuses this too, but reports that COUNT is no aggregate.
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          "FILTER is not supported in the window function COUNT(DISTINCT)");
    }
  }
}
