package io.leafchain.h2.workaround;

import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.ArrayList;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionVisitor;
import org.h2.expression.Subquery;
import org.h2.expression.condition.Comparison;
import org.h2.index.IndexCondition;
import org.h2.table.TableFilter;

/**
 * Finds the conditions with a column reference that H2's visitor does not detect, as in the window
 * function of a subquery. H2 would evaluate them before that table has a current row.
 */
public final class UndetectedCorrelationFix {
  private UndetectedCorrelationFix() {}

  /** Makes H2 evaluate such conjuncts last. Returns whether any conjunct or bound has one. */
  public static boolean deferConjuncts(Select select) {
    List<TableFilter> tables = SelectAccess.getFilters(select);
    List<Expression> conjuncts = new ArrayList<>();
    for (Expression clause : SelectAccess.getConditions(select)) {
      Conjuncts.split(clause, conjuncts, conjuncts);
    }
    boolean foundAny = false;
    for (Expression conjunct : conjuncts) {
      if (hasUndetectedReference(conjunct, tables)) {
        SelectAccess.preventPushdown(conjunct);
        foundAny = true;
      }
    }
    // One operand of a conjunct can refer to a table detectably, and the other undetectably.
    for (TableFilter table : tables) {
      for (IndexCondition condition : IndexConditions.getConditions(table)) {
        foundAny |= hasUndetectedReference(condition, tables);
      }
    }
    return foundAny;
  }

  /**
   * Whether {@code order} has an ON before a table that it reads. An outer join cannot defer it.
   */
  public static boolean hasForwardReference(List<TableFilter> order, List<TableFilter> tables) {
    List<TableFilter> laterTables = new ArrayList<>(tables);
    for (TableFilter table : order) {
      laterTables.remove(table);
      Expression joinCondition = table.getJoinCondition();
      if (joinCondition != null) {
        List<TableFilter> unavailableTables = new ArrayList<>(laterTables);
        if (table.getNestedJoin() != null) {
          table.getNestedJoin().visit(unavailableTables::remove);
        }
        if (unavailableTables.stream()
            .anyMatch(other -> ExpressionAnalyzer.readsTable(joinCondition, other))) {
          return true;
        }
      }
    }
    return false;
  }

  /** Whether {@code condition} has an undetected reference to one of {@code tables}. */
  static boolean hasUndetectedReference(IndexCondition condition, List<TableFilter> tables) {
    if (condition.getCompareType() == Comparison.IN_QUERY) {
      return hasUndetectedReference(new Subquery(condition.getExpressionQuery()), tables);
    } else if (condition.getCompareType() == Comparison.IN_LIST) {
      for (Expression item : condition.getExpressionList()) {
        if (hasUndetectedReference(item, tables)) {
          return true;
        }
      }
    }
    return condition.getExpression() != null
        && hasUndetectedReference(condition.getExpression(), tables);
  }

  private static boolean hasUndetectedReference(Expression expression, List<TableFilter> tables) {
    if (ExpressionAnalyzer.isSimple(expression)) {
      return false;
    } else if (expression instanceof Comparison
        && ExpressionAnalyzer.isSimple(expression.getSubexpression(0))
        && ExpressionAnalyzer.isSimple(expression.getSubexpression(1))) {
      return false;
    }
    for (TableFilter table : tables) {
      if (expression.isEverything(ExpressionVisitor.getNotFromResolverVisitor(table))
          && ExpressionAnalyzer.readsTable(expression, table)) {
        return true;
      }
    }
    return false;
  }
}
