package io.leafchain.h2.workaround;

import io.leafchain.h2.compat.CompatTable;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.expression.ForwardingExpression;
import io.leafchain.h2.reflect.ExpressionWalker;
import io.leafchain.h2.reflect.SelectAccess;
import io.leafchain.h2.reflect.StatementAccess;
import java.util.HashSet;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.engine.DbObject;
import org.h2.expression.Expression;
import org.h2.expression.Subquery;
import org.h2.message.DbException;
import org.h2.table.Table;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * Finds the correlated subqueries that H2 evaluates incorrectly inside a grouped query, and
 * corrects them with {@link CorrelatedReferenceExpression} or {@link GroupStateResetExpression}.
 */
public final class CorrelatedAggregateFix {
  private CorrelatedAggregateFix() {}

  /**
   * Corrects {@code select} and its subqueries. Called when H2 plans one of its Leafchain tables.
   */
  public static void apply(Select select) {
    correctSubquery(select);
    // H2 does not call the engine for a subquery that reads no Leafchain table. The two cheap tests
    // for such a subquery do not inspect a window function.
    if (select.isWindowQuery()
        || (select.isGroupQuery() && mayHaveSubquery(select) && readsOtherTables(select))) {
      for (Object node : ExpressionWalker.listNodes(new Subquery(select))) {
        if (node instanceof Select subquery) {
          correctSubquery(subquery);
        }
      }
    }
  }

  private static boolean mayHaveSubquery(Select select) {
    List<@Nullable Expression> expressions = SelectAccess.getConditions(select);
    expressions.addAll(select.getExpressions());
    for (Expression expression : expressions) {
      if (expression != null && ExpressionAnalyzer.mayHaveSubquery(expression)) {
        return true;
      }
    }
    return false;
  }

  private static boolean readsOtherTables(Select select) {
    HashSet<DbObject> dependencies = new HashSet<>();
    select.collectDependencies(dependencies);
    for (DbObject dependency : dependencies) {
      if (dependency instanceof Table && !(dependency instanceof CompatTable)) {
        return true;
      }
    }
    return false;
  }

  private static void correctSubquery(Select subquery) {
    List<Expression> expressions = subquery.getExpressions();
    if (expressions.isEmpty() || expressions.get(0) instanceof ForwardingExpression) {
      return;
    }
    boolean isInGroupedQuery = false;
    for (Select outer = subquery.getParentSelect();
        outer != null;
        outer = outer.getParentSelect()) {
      if (hasGroups(outer)) {
        isInGroupedQuery = true;
        if (SelectAccess.exposesAliases(outer)) {
          correctAliases(subquery, outer);
        }
        if (needsCorrection(subquery, outer)) {
          wrapOuterReferences(subquery, outer);
        }
      }
    }
    if (isInGroupedQuery
        && !(expressions.get(0) instanceof ForwardingExpression)
        && !SelectAccess.getGroupKeys(subquery).isEmpty()) {
      expressions.set(0, new GroupStateResetExpression(expressions.get(0), subquery));
    }
  }

  /**
   * H2 treats an aliased outer expression as local to the subquery. It would reuse the first
   * result, and in a derived table's SQL an aggregate would aggregate the subquery's rows.
   */
  private static void correctAliases(Select subquery, Select enclosing) {
    OuterReferences references = OuterReferences.of(new Subquery(subquery), enclosing);
    if (references.isEmpty()) {
      return;
    }
    if (!references.aggregates().isEmpty() && StatementAccess.isDefiningTable()) {
      throw DbException.getUnsupportedException(
          "an aggregate's alias in a subquery of a WITH query or a derived table."
              + " Move that condition to a query around it");
    }
    for (Select inner = subquery; !inner.equals(enclosing); inner = inner.getParentSelect()) {
      inner.disableCache();
    }
  }

  private static void wrapOuterReferences(Select subquery, Select enclosing) {
    // With the group keys wrapped too, neither H2 nor the planner treats them as sorted.
    SelectAccess.setGroupSorted(subquery, false);
    List<Expression> expressions = subquery.getExpressions();
    for (int i = 0; i < expressions.size(); i++) {
      expressions.set(
          i, new CorrelatedReferenceExpression(expressions.get(i), subquery, enclosing));
    }
  }

  private static boolean needsCorrection(Select subquery, Select enclosing) {
    for (TableFilter table : SelectAccess.getFilters(subquery)) {
      if (table.getJoinCondition() != null && readsRowOf(table.getJoinCondition(), enclosing)) {
        return true;
      }
    }
    if (hasGroups(subquery)) {
      for (Expression expression : subquery.getExpressions()) {
        if (readsRowOf(expression, enclosing)) {
          return true;
        }
      }
    }
    return false;
  }

  /** To H2, each row of a query with a window function is a group. */
  private static boolean hasGroups(Select select) {
    return select.isGroupQuery() || select.isWindowQuery();
  }

  private static boolean readsRowOf(Expression expression, Select select) {
    if (SelectAccess.exposesAliases(select)) {
      return !OuterReferences.of(expression, select).isEmpty();
    }
    for (TableFilter table : SelectAccess.getFilters(select)) {
      if (ExpressionAnalyzer.readsTable(expression, table)) {
        return true;
      }
    }
    return false;
  }
}
