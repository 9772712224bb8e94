package io.leafchain.h2.expression;

import io.leafchain.h2.reflect.ExpressionWalker;
import org.h2.api.ErrorCode;
import org.h2.expression.BinaryOperation;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.ExpressionVisitor;
import org.h2.expression.Parameter;
import org.h2.message.DbException;
import org.h2.table.TableFilter;

/** Properties of H2's expressions that do not depend on a plan. */
public final class ExpressionAnalyzer {
  /** The highest cost worth evaluating twice. H2 gives a comparison 3 and a subquery over 100. */
  public static final int MAX_CHEAP_COST = 100;

  private ExpressionAnalyzer() {}

  public static boolean isDeterministic(Expression expression) {
    return ExpressionWalker.allNodesMatch(expression, ExpressionVisitor.DETERMINISTIC_VISITOR);
  }

  /** Whether an expression reads a table's current row. */
  public static boolean readsTable(Expression expression, TableFilter filter) {
    return !ExpressionWalker.allNodesMatch(
        expression, ExpressionVisitor.getNotFromResolverVisitor(filter));
  }

  /** A cheap test that excludes most expressions: H2's cost of a subquery is at least 10. */
  public static boolean mayHaveSubquery(Expression expression) {
    return expression.getCost() >= 10;
  }

  /** Whether an expression is a literal or a parameter. */
  public static boolean isLiteralOrParameter(Expression expression) {
    return expression instanceof Parameter || expression.isConstant();
  }

  /** As in {@code ? - 20}. */
  public static boolean isConstantArithmetic(Expression operand) {
    return operand instanceof BinaryOperation
        && isLiteralOrParameter(operand.getSubexpression(0))
        && isLiteralOrParameter(operand.getSubexpression(1));
  }

  /** Whether an expression is a literal, a parameter or a column. */
  public static boolean isSimple(Expression expression) {
    return isLiteralOrParameter(expression) || expression instanceof ExpressionColumn;
  }

  /**
   * Throws {@code exception} if it must end the statement. Any other only means that no bound is
   * available: the residual predicate raises it again if a row reaches that expression.
   */
  public static void rethrowIfFatal(DbException exception) {
    switch (exception.getErrorCode()) {
      case ErrorCode.STATEMENT_WAS_CANCELED,
          ErrorCode.LOCK_TIMEOUT_1,
          ErrorCode.DEADLOCK_1,
          ErrorCode.CONCURRENT_UPDATE_1,
          ErrorCode.OUT_OF_MEMORY,
          ErrorCode.GENERAL_ERROR_1,
          ErrorCode.IO_EXCEPTION_1,
          ErrorCode.IO_EXCEPTION_2,
          ErrorCode.FILE_CORRUPTED_1,
          ErrorCode.DATABASE_IS_CLOSED ->
          throw exception;
      default -> {}
    }
  }
}
