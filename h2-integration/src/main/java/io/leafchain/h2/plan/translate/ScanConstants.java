package io.leafchain.h2.plan.translate;

import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.ExpressionWalker;
import java.util.regex.Pattern;
import org.h2.command.Prepared;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionVisitor;
import org.h2.expression.Subquery;
import org.h2.util.HasSQL;
import org.jspecify.annotations.Nullable;

/** Finds the expressions that keep one value throughout a scan, and so can be search bounds. */
public final class ScanConstants {
  private final JoinPosition position;
  private final boolean isOrderingJoins;
  private final @Nullable Prepared statement;
  private @Nullable String statementText;

  /**
   * Creates the analyzer for the table at {@code position} of {@code statement}.
   *
   * @param isOrderingJoins whether H2 is still trying join orders, and so marks what can be
   *     evaluated
   */
  public ScanConstants(
      JoinPosition position, boolean isOrderingJoins, @Nullable Prepared statement) {
    this.position = position;
    this.isOrderingJoins = isOrderingJoins;
    this.statement = statement;
  }

  /**
   * To H2 the clock, the user and variables are not deterministic, but in a scan they are constant.
   */
  boolean isScanConstant(Expression expression) {
    if (ExpressionAnalyzer.isLiteralOrParameter(expression)) {
      return true;
    } else if (!isAvailable(expression)) {
      return false;
    } else if (ExpressionAnalyzer.isDeterministic(expression)) {
      return true;
    }
    String text = expression.getSQL(HasSQL.DEFAULT_SQL_FLAGS);
    return ExpressionWalker.allNodesMatch(expression, ExpressionVisitor.READONLY_VISITOR)
        && !VolatilityPatterns.VOLATILE.matcher(text).find()
        && !isAssignedByStatement(text);
  }

  /**
   * To H2 a Java function is not deterministic unless declared so, nor is a subquery that selects
   * random rows. H2 still seeks by them, and applications rely on that.
   */
  boolean isTreatedAsConstantByH2(Expression expression) {
    if (!isAvailable(expression)) {
      return false;
    }
    String text = expression.getSQL(HasSQL.DEFAULT_SQL_FLAGS);
    return (expression instanceof Subquery || !VolatilityPatterns.VOLATILE.matcher(text).find())
        && !VolatilityPatterns.ASSIGNING.matcher(text).find()
        && !text.contains(" TABLE (")
        && !isAssignedByStatement(text);
  }

  /**
   * Whether every table that {@code expression} reads has its current row before the scan starts.
   */
  private boolean isAvailable(Expression expression) {
    return (!isOrderingJoins || expression.isEverything(ExpressionVisitor.EVALUATABLE_VISITOR))
        && position.readsOnlyBefore(position.ordinal(), expression);
  }

  private boolean isAssignedByStatement(String text) {
    return VolatilityPatterns.ASSIGNABLE.matcher(text).find()
        && VolatilityPatterns.ASSIGNING.matcher(getStatementText()).find();
  }

  /** Whether the statement calls ROWNUM, which depends on the rows that H2 has read. */
  boolean usesRowNumber() {
    return getStatementText().contains("ROWNUM(");
  }

  private String getStatementText() {
    if (statementText == null) {
      statementText = statement == null ? "" : statement.getPlanSQL(HasSQL.DEFAULT_SQL_FLAGS);
    }
    return statementText;
  }

  /** Patterns over SQL text. Few statements need them, so they are compiled on first use. */
  private static final class VolatilityPatterns {
    /** Functions that H2 reports as read-only, but that return a new value at each call. */
    static final Pattern VOLATILE =
        Pattern.compile(
            "\\b(RAND|SECURE_RAND|RANDOM_UUID|ROWNUM|MEMORY_FREE|MEMORY_USED|NEXTVAL)\\(");

    /** A variable, or a sequence's current value. */
    static final Pattern ASSIGNABLE = Pattern.compile("@|CURRVAL\\(|CURRENT VALUE FOR");

    /** Expressions that assign those while a statement runs. */
    static final Pattern ASSIGNING = Pattern.compile("\\b(SET\\(|NEXTVAL\\(|NEXT VALUE FOR)");
  }
}
