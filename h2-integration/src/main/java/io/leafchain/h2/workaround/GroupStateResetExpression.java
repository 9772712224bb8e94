package io.leafchain.h2.workaround;

import io.leafchain.h2.expression.ForwardingExpression;
import io.leafchain.h2.reflect.SelectAccess;
import org.h2.command.query.Select;
import org.h2.command.query.SelectGroups;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.expression.analysis.DataAnalysisOperation;
import org.h2.value.Value;

/**
 * Wraps the first expression of a subquery with a GROUP BY, inside a grouped query. If the groups
 * are sorted, H2 retains the last one after the subquery has ended or failed. The enclosing query
 * calls {@link #updateAggregate} for its own rows, which would compare that group with a row that
 * no longer exists. This resets the group first.
 */
final class GroupStateResetExpression extends ForwardingExpression {
  private final Select select;

  /** The subquery does not update a group's keys, so then every call is from outside. */
  private final boolean isKey;

  /** The subquery numbers its rows from 1, and makes one call for each. */
  private int lastRowId;

  GroupStateResetExpression(Expression first, Select select) {
    super(first);
    this.select = select;
    this.isKey = SelectAccess.isGroupKey(select, 0);
  }

  @Override
  public void updateAggregate(SessionLocal session, int stage) {
    SelectGroups groups = select.getGroupDataIfCurrent(false);
    if (groups == null) {
      lastRowId = 0;
    } else if (SelectAccess.isGroupSorted(select)) {
      if (isKey
          || stage == DataAnalysisOperation.STAGE_RESET
          || groups.getCurrentGroupRowId() == lastRowId) {
        groups.resetLazy();
      }
      lastRowId = groups.getCurrentGroupRowId();
    }
    super.updateAggregate(session, stage);
  }

  /** Unwraps, so that H2 and the planner choose the same plan as without this wrapper. */
  @Override
  public Expression getNonAliasExpression() {
    return getOriginal().getNonAliasExpression();
  }

  @Override
  public Value getValue(SessionLocal session) {
    return getOriginal().getValue(session);
  }
}
