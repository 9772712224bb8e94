package io.leafchain.h2.plan.rewrite;

import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.expression.ForwardingExpression;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.IntPredicate;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.message.DbException;
import org.h2.table.TableFilter;
import org.h2.value.Value;
import org.h2.value.ValueBoolean;
import org.jspecify.annotations.Nullable;

/**
 * Evaluates only the conjuncts that the current scans do not satisfy, and that no table of the join
 * has already checked.
 *
 * <p>The conjuncts that H2 would seek by are evaluated first. In H2's native plan, rows that fail
 * them never reach the other conjuncts, which may raise an error on such rows, as a cast does.
 */
final class ResidualPredicate extends ForwardingExpression {
  /** A conjunct, and its ordinal in the spec of the scan that may satisfy it. */
  private static final class Term {
    final Expression conjunct;

    /** The conjunct, or its replacement from {@link SubqueryRewriter}. */
    Expression evaluatedExpression;

    /** Whether the current scan satisfies the conjunct with an ordinal. Null if none may. */
    @Nullable IntPredicate isSatisfied;

    int ordinal;

    /** Whether H2 would seek by it. */
    boolean isNativeBound;

    /** The predicate of a table that also has this conjunct. */
    @Nullable ResidualPredicate tablePredicate;

    Term(Expression conjunct) {
      this.conjunct = conjunct;
      this.evaluatedExpression = conjunct;
    }
  }

  private Term[] terms = {};

  /** The table whose rows this condition checks before the later tables are joined, if any. */
  private @Nullable TableFilter checkedTable;

  private ResidualPredicate(Expression original) {
    super(original);
    splitConjuncts();
  }

  /** Creates the residual predicates of one table. */
  static final class Factory {
    private final Pushdown pushdown;
    private final @Nullable Select readOnlySelect;
    private final IntPredicate isSatisfied;
    private final IdentityHashMap<Expression, Integer> sargableOrdinals;

    /** Satisfied conjuncts are skipped only in {@code readOnlySelect}, which locks no rows. */
    Factory(Pushdown pushdown, @Nullable Select readOnlySelect, IntPredicate isSatisfied) {
      this.pushdown = pushdown;
      this.readOnlySelect = readOnlySelect;
      this.isSatisfied = isSatisfied;
      this.sargableOrdinals = new IdentityHashMap<>(pushdown.conjuncts().size());
      for (int i = 0; i < pushdown.conjuncts().size(); i++) {
        if (pushdown.conjuncts().get(i).isSargable()) {
          sargableOrdinals.put(pushdown.conjuncts().get(i).expression(), i);
        }
      }
    }

    /** Wraps {@code condition}, or adds this table's conjuncts if another table has wrapped it. */
    ResidualPredicate create(Expression condition) {
      ResidualPredicate residual =
          condition instanceof ResidualPredicate shared ? shared : new ResidualPredicate(condition);
      for (Term term : residual.terms) {
        Expression rewritten = SubqueryRewriter.rewriteConjunct(term.conjunct, readOnlySelect);
        term.evaluatedExpression = rewritten != null ? rewritten : term.conjunct;
        Integer ordinal = sargableOrdinals.get(term.conjunct);
        if (ordinal != null) {
          term.isSatisfied = readOnlySelect != null ? isSatisfied : null;
          term.ordinal = ordinal;
          term.isNativeBound |= pushdown.conjuncts().get(ordinal).isNativeBound();
        }
      }
      residual.moveBoundsFirst();
      return residual;
    }
  }

  @Override
  public boolean forwardsConjuncts() {
    return true;
  }

  private void moveBoundsFirst() {
    int boundCount = 0;
    for (int i = 0; i < terms.length; i++) {
      Term term = terms[i];
      if (term.isNativeBound) {
        System.arraycopy(terms, boundCount, terms, boundCount + 1, i - boundCount);
        terms[boundCount++] = term;
      }
    }
  }

  /**
   * Removes from this WHERE the conjuncts that H2 has copied to {@code tablePredicate}. H2 would
   * evaluate them for each row of {@code table}, and again for each row of the join.
   */
  void delegateTo(ResidualPredicate tablePredicate, TableFilter table) {
    tablePredicate.checkedTable = table;
    IdentityHashMap<Expression, Term> copies = tablePredicate.mapTermsByConjunct();
    for (Term term : terms) {
      if (copies.containsKey(term.conjunct) && ExpressionAnalyzer.isDeterministic(term.conjunct)) {
        term.tablePredicate = tablePredicate;
      }
    }
  }

  /** H2 may remove a table's condition again, late in its planning. */
  @SuppressWarnings("ReferenceEquality") // expressions have no other identity
  private boolean isInstalled() {
    return checkedTable != null && checkedTable.getFilterCondition() == this;
  }

  private IdentityHashMap<Expression, Term> mapTermsByConjunct() {
    IdentityHashMap<Expression, Term> termsByConjunct = new IdentityHashMap<>(terms.length);
    for (Term term : terms) {
      termsByConjunct.put(term.conjunct, term);
    }
    return termsByConjunct;
  }

  private void splitConjuncts() {
    IdentityHashMap<Expression, Term> previousTerms = mapTermsByConjunct();
    List<Expression> conjuncts = new ArrayList<>();
    Conjuncts.split(getOriginal(), conjuncts, new ArrayList<>(0));
    terms = new Term[conjuncts.size()];
    for (int i = 0; i < terms.length; i++) {
      Term existing = previousTerms.get(conjuncts.get(i));
      terms[i] = existing != null ? existing : new Term(conjuncts.get(i));
    }
    moveBoundsFirst();
  }

  @Override
  public Expression optimize(SessionLocal session) {
    Expression optimized = super.optimize(session);
    splitConjuncts();
    return optimized;
  }

  @Override
  public boolean getBooleanValue(SessionLocal session) {
    for (Term term : terms) {
      try {
        if ((term.isSatisfied == null || !term.isSatisfied.test(term.ordinal))
            && (term.tablePredicate == null || !term.tablePredicate.isInstalled())
            && !term.evaluatedExpression.getBooleanValue(session)) {
          return false;
        }
      } catch (DbException e) {
        if (!term.isNativeBound) {
          throw e;
        }
        ExpressionAnalyzer.rethrowIfFatal(
            e); // in the original order, another conjunct may guard it
        return getOriginal().getBooleanValue(session);
      }
    }
    return true;
  }

  @Override
  public Value getValue(SessionLocal session) {
    return ValueBoolean.get(getBooleanValue(session));
  }
}
