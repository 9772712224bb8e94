package io.leafchain.h2.reflect;

import java.util.List;
import org.h2.command.query.Query;
import org.h2.expression.Expression;
import org.h2.expression.ValueExpression;
import org.h2.expression.condition.CompareLike;
import org.h2.expression.condition.Comparison;
import org.jspecify.annotations.Nullable;

/** A decomposed H2 condition. H2 keeps operators and flags in private fields. */
public sealed interface PredicateNode {
  /**
   * AND or OR.
   *
   * @param implied the predicates that H2 derived from the operands of an AND, such as a = c from a
   *     = b and b = c
   */
  record Junction(boolean and, List<Expression> operands, List<Expression> implied)
      implements PredicateNode {}

  /** A comparison, with one of the operators of {@link Comparison}. */
  record Compare(Expression left, int operator, Expression right) implements PredicateNode {}

  /** BETWEEN, unless it is SYMMETRIC. */
  record Between(Expression left, boolean negated, Expression low, Expression high)
      implements PredicateNode {}

  /** IN with a list. */
  record InList(Expression left, boolean negated, List<Expression> values)
      implements PredicateNode {}

  /** {@code = ANY(array)}. */
  record InArray(Expression left, Expression array) implements PredicateNode {}

  /** IN with a subquery of one column. */
  record InQuery(Expression left, Query query) implements PredicateNode {}

  /** EXISTS or NOT EXISTS. */
  record Exists(Query query, boolean negated) implements PredicateNode {}

  /** IS NULL or IS NOT NULL. */
  record IsNull(Expression left, boolean negated) implements PredicateNode {}

  /** IS TRUE, IS FALSE, or with no value IS UNKNOWN. */
  record IsTruth(Expression left, boolean negated, @Nullable Boolean value)
      implements PredicateNode {}

  /** LIKE or ILIKE. */
  record Like(
      CompareLike node,
      Expression left,
      boolean negated,
      boolean ignoresCase,
      Expression pattern,
      @Nullable Expression escape)
      implements PredicateNode {
    /** Whether the pattern is a literal with no constant prefix. */
    public boolean startsWithWildcard() {
      return pattern instanceof ValueExpression literal
          && literal.getTraceSQL().matches("(?s)'[%_].*");
    }
  }

  /** Any other expression. */
  record Other() implements PredicateNode {}
}
