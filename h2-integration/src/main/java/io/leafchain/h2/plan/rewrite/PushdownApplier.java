package io.leafchain.h2.plan.rewrite;

import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.reflect.SelectAccess;
import io.leafchain.h2.reflect.StatementAccess;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.function.IntPredicate;
import org.h2.command.Prepared;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/** Applies a {@link Pushdown} to H2's statement, so that H2 skips the work that the scan does. */
public final class PushdownApplier {
  private final JoinPosition position;
  private final StatementAccess.@Nullable DmlStatement change;
  private final Pushdown pushdown;

  /** Creates the applier for the table at {@code position} of a SELECT, or of {@code change}. */
  public PushdownApplier(
      JoinPosition position, StatementAccess.@Nullable DmlStatement change, Pushdown pushdown) {
    this.position = position;
    this.change = change;
    this.pushdown = pushdown;
  }

  /**
   * Changes the statement. Returns the LIKE predicates that each execution must now bind, if any.
   *
   * @param isSatisfied whether the current scan satisfies the conjunct with an ordinal
   */
  public @Nullable LikeParameterRebinder apply(IntPredicate isSatisfied) {
    LikeParameterRebinder likes = keepPreparedDespiteLike();
    Select select = position.select();
    if (select != null && pushdown.sortedColumnCount() > 0) {
      if (select.isGroupQuery()) {
        SelectAccess.setGroupSorted(select, true);
      } else {
        SelectAccess.setSorted(select, pushdown.sortedColumnCount(), pushdown.isFullySorted());
      }
    }
    if (select != null && pushdown.offset() != null) {
      select.setOffset(new PushedDownOffset(pushdown.offset()));
    }
    installResiduals(isSatisfied);
    return likes;
  }

  private @Nullable LikeParameterRebinder keepPreparedDespiteLike() {
    Select select = position.select();
    Prepared statement = select != null ? select : change == null ? null : change.statement();
    if (statement == null
        || position.ordinal() > 0
        || !LikeParameterRebinder.isApplicable(statement, position)) {
      return null;
    }
    List<Expression> conditions = new ArrayList<>();
    pushdown.conjuncts().forEach(conjunct -> conditions.add(conjunct.expression()));
    for (TableFilter later : position.order().subList(1, position.order().size())) {
      Conjuncts.split(later.getJoinCondition(), conditions, new ArrayList<>());
    }
    List<@Nullable Expression> limits =
        select != null
            ? Arrays.asList(select.getOffset(), select.getFetch())
            : Collections.singletonList(change == null ? null : change.fetch());
    return LikeParameterRebinder.install(
        statement, position, new LinkedHashSet<>(conditions), limits);
  }

  /** Replaces the statement's conditions on the table with {@link ResidualPredicate}s. */
  private void installResiduals(IntPredicate isSatisfied) {
    Select select = position.select();
    // FOR UPDATE, UPDATE and DELETE check a row again if it changed while they waited for it.
    Select readOnlySelect = select != null && select.getForUpdate() == null ? select : null;
    boolean hasSubquery = false;
    boolean hasSargable = false;
    for (Pushdown.Conjunct conjunct : pushdown.conjuncts()) {
      hasSubquery =
          hasSubquery
              || SubqueryRewriter.rewriteConjunct(conjunct.expression(), readOnlySelect) != null;
      hasSargable |= conjunct.isSargable();
    }
    if (readOnlySelect == null && !hasSubquery && !hasBoundAfterOtherConjunct()) {
      return;
    }
    boolean savesWork = hasSubquery || hasSargable;
    TableFilter filter = position.filter();
    Expression where = position.getWhereCondition();
    Expression tableCondition = filter.getFilterCondition();
    ResidualPredicate.Factory residuals =
        new ResidualPredicate.Factory(pushdown, readOnlySelect, isSatisfied);
    if (change != null && change.condition() != null) {
      StatementAccess.setCondition(change, residuals.create(change.condition()));
    } else if (select != null && where != null && (tableCondition != null || savesWork)) {
      ResidualPredicate whereResidual = residuals.create(where);
      SelectAccess.setCondition(select, whereResidual);
      if (tableCondition != null) {
        ResidualPredicate tableResidual = residuals.create(tableCondition);
        SelectAccess.setFilterCondition(filter, tableResidual);
        if (readOnlySelect != null) {
          whereResidual.delegateTo(tableResidual, filter);
        }
      }
    }
    if (filter.getJoinCondition() != null && savesWork) {
      SelectAccess.setJoinCondition(filter, residuals.create(filter.getJoinCondition()));
    }
  }

  private boolean hasBoundAfterOtherConjunct() {
    List<Pushdown.Conjunct> conjuncts = pushdown.conjuncts();
    for (int i = 1; i < conjuncts.size(); i++) {
      if (conjuncts.get(i).isNativeBound() && !conjuncts.get(i - 1).isNativeBound()) {
        return true;
      }
    }
    return false;
  }
}
