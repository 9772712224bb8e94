package io.leafchain.h2.plan.rewrite;

import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.expression.ForwardingExpression;
import io.leafchain.h2.reflect.PredicateNode;
import io.leafchain.h2.reflect.SelectAccess;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionVisitor;
import org.h2.expression.ValueExpression;
import org.h2.mvstore.db.MVTable;
import org.h2.table.TableFilter;
import org.h2.value.Value;
import org.h2.value.ValueBoolean;
import org.h2.value.ValueInteger;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates a correlated EXISTS by searching for the first row that satisfies the subquery's WHERE.
 * H2 would create a result for each outer row, and read the selected columns into it.
 */
final class ExistsSemiJoin extends ForwardingExpression {
  private final Select select;
  private final boolean isNegated;

  private ExistsSemiJoin(Expression original, Select select, boolean isNegated) {
    super(original);
    this.select = select;
    this.isNegated = isNegated;
  }

  /** Null if the subquery is uncorrelated, or if it does more than filter rows. */
  static @Nullable ExistsSemiJoin of(Expression original, PredicateNode.Exists exists) {
    return exists.query() instanceof Select select
            && returnsFirstMatch(select)
            && readsOnlyStoredValues(select)
            && !select.isEverything(ExpressionVisitor.INDEPENDENT_VISITOR)
        ? new ExistsSemiJoin(original, select, exists.negated())
        : null;
  }

  private static boolean returnsFirstMatch(Select select) {
    Expression fetch = select.getFetch();
    return !select.isGroupQuery()
        && !select.isWindowQuery()
        && select.getQualify() == null
        && !select.isAnyDistinct()
        && select.getSortOrder() == null
        && select.getForUpdate() == null
        && select.getOffset() == null
        && !select.isFetchPercent()
        && (fetch == null
            || (fetch instanceof ValueExpression literal
                && literal.getValue(select.getSession()) instanceof ValueInteger count
                && count.getInt() > 0));
  }

  /** Any other expression may fail or have a side effect, and a view needs more initialization. */
  private static boolean readsOnlyStoredValues(Select select) {
    for (Expression selected : select.getExpressions()) {
      if (!ExpressionAnalyzer.isSimple(selected.getNonAliasExpression())) {
        return false;
      }
    }
    for (TableFilter filter : SelectAccess.getFilters(select)) {
      if (!(filter.getTable() instanceof MVTable)) {
        return false;
      }
    }
    return true;
  }

  @Override
  public Value getValue(SessionLocal session) {
    return ValueBoolean.get(getBooleanValue(session));
  }

  @Override
  public boolean getBooleanValue(SessionLocal session) {
    select.setSession(session);
    select.fireBeforeSelectTriggers();
    TableFilter topFilter = select.getTopTableFilter();
    topFilter.startQuery(session);
    topFilter.reset();
    topFilter.lock(session);
    select.setCurrentRowNumber(0);
    while (topFilter.next()) {
      select.setCurrentRowNumber(1); // for ROWNUM; it also checks for cancellation
      Expression where = select.getCondition(); // deferred planning replaces it
      if (where == null || where.getBooleanValue(session)) {
        return !isNegated;
      }
    }
    return isNegated;
  }
}
