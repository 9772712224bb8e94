package io.leafchain.h2.workaround;

import io.leafchain.h2.expression.ForwardingExpression;
import io.leafchain.h2.reflect.SelectAccess;
import org.h2.command.query.Select;
import org.h2.command.query.SelectGroups;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.Subquery;
import org.h2.expression.analysis.DataAnalysisOperation;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * An expression of a subquery that reads a column of an enclosing query with groups. A subquery
 * that runs for each row must read the row, and one that runs for each group must read a value that
 * was stored with the group. H2 stores values in {@link #updateAggregate}, which goes wrong in
 * three ways that this corrects.
 *
 * <ul>
 *   <li>A subquery that aggregates, as {@code (SELECT MAX(v) + t.g FROM u)} does, calls it for its
 *       own rows too. That stores a value which later rows find, or compares the group's value with
 *       the last row's and fails.
 *   <li>That call also adds the last row once more to an aggregate that is named by its alias.
 *   <li>It does not reach the operand of an aggregate, as in {@code MAX(v + t.g)}, or an ON, so
 *       they find the last row's value.
 * </ul>
 */
final class CorrelatedReferenceExpression extends ForwardingExpression {
  private final Select select;
  private final Select enclosing;

  /** Of the whole subquery. Null until the first run, by when H2 has resolved every alias. */
  private @Nullable OuterReferences outerReferences;

  CorrelatedReferenceExpression(Expression original, Select select, Select enclosing) {
    super(original);
    this.select = select;
    this.enclosing = enclosing;
  }

  @Override
  public void updateAggregate(SessionLocal session, int stage) {
    SelectGroups groups = enclosing.getGroupDataIfCurrent(false);
    if (groups == null) {
      super.updateAggregate(session, stage);
    } else if (!isCalledBySubquery()) {
      super.updateAggregate(session, stage);
      storeGroupValues(groups, session, stage);
    } else if (!getOuterReferences().aggregates().isEmpty() || isAnyStored(groups)) {
      for (DataAnalysisOperation aggregate : getOuterReferences().aggregates()) {
        SelectAccess.markCurrentRowProcessed(aggregate, groups);
      }
      boolean wasWindowStage2 = SelectAccess.getAndSetWindowStage2(enclosing, true);
      try {
        super.updateAggregate(session, stage);
      } finally {
        SelectAccess.getAndSetWindowStage2(enclosing, wasWindowStage2);
      }
    } else {
      SelectAccess.setGroups(enclosing, null);
      try {
        super.updateAggregate(session, stage);
      } finally {
        SelectAccess.setGroups(enclosing, groups);
      }
    }
  }

  /** Whether the call is for a row of the subquery, or of one between it and the enclosing one. */
  private boolean isCalledBySubquery() {
    for (Select inner = select;
        inner != null && !inner.equals(enclosing);
        inner = inner.getParentSelect()) {
      // A subquery with sorted groups retains the last one after it has run.
      if (inner.getGroupDataIfCurrent(false) != null && !SelectAccess.isGroupSorted(inner)) {
        return true;
      }
    }
    return false;
  }

  /** H2 refuses a column that has two values in one group. */
  private void storeGroupValues(SelectGroups groups, SessionLocal session, int stage) {
    boolean mayHaveEnded =
        enclosing.getParentSelect() != null && SelectAccess.isGroupSorted(enclosing);
    for (ExpressionColumn column : getOuterReferences().columns()) {
      if (!mayHaveEnded || groups.getCurrentGroupExprData(column) == null) {
        column.updateAggregate(session, stage);
      }
    }
  }

  private boolean isAnyStored(SelectGroups groups) {
    for (ExpressionColumn column : getOuterReferences().columns()) {
      if (groups.getCurrentGroupExprData(column) != null) {
        return true;
      }
    }
    return false;
  }

  private OuterReferences getOuterReferences() {
    if (outerReferences == null) {
      outerReferences = OuterReferences.of(new Subquery(select), enclosing);
    }
    return outerReferences;
  }

  /** H2 writes a GROUP BY's text from this. */
  @Override
  public Expression getNonAliasExpression() {
    return new CorrelatedReferenceExpression(
        getOriginal().getNonAliasExpression(), select, enclosing);
  }

  /** H2 writes {@code GROUP BY ()} into the text unless it finds an aggregate among these. */
  @Override
  public int getSubexpressionCount() {
    return 1;
  }

  @Override
  public Expression getSubexpression(int index) {
    return getOriginal();
  }

  @Override
  public Value getValue(SessionLocal session) {
    return getOriginal().getValue(session);
  }
}
