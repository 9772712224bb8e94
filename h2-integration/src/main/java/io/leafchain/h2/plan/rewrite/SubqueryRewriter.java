package io.leafchain.h2.plan.rewrite;

import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.PredicateNode;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.Subquery;
import org.h2.expression.condition.Comparison;
import org.h2.expression.condition.ConditionInQuery;
import org.jspecify.annotations.Nullable;

/** Chooses a faster evaluation for a conjunct with a subquery. It does not change the statement. */
final class SubqueryRewriter {
  private SubqueryRewriter() {}

  /**
   * An expression equivalent to {@code conjunct}, or null if there is no faster one.
   *
   * @param readOnlySelect the SELECT that has the conjunct, or null if it locks rows
   */
  static @Nullable Expression rewriteConjunct(
      Expression conjunct, @Nullable Select readOnlySelect) {
    if (!ExpressionAnalyzer.mayHaveSubquery(conjunct)) {
      return null;
    }
    PredicateNode decomposed = PredicateDecomposer.decompose(conjunct);
    if (decomposed instanceof PredicateNode.Exists exists) {
      return ExistsSemiJoin.of(conjunct, exists);
    } else if (readOnlySelect == null || !containsSubquery(conjunct)) {
      return null;
    } else if (decomposed instanceof PredicateNode.Compare compare) {
      // The inputs of one operand repeat more often than those of both.
      return new Comparison(
          compare.operator(),
          memoize(compare.left(), readOnlySelect),
          memoize(compare.right(), readOnlySelect),
          false);
    }
    return new MemoizedSubquery(conjunct, readOnlySelect);
  }

  private static Expression memoize(Expression operand, Select readOnlySelect) {
    return containsSubquery(operand) ? new MemoizedSubquery(operand, readOnlySelect) : operand;
  }

  private static boolean containsSubquery(Expression node) {
    for (int i = 0; i < node.getSubexpressionCount(); i++) {
      if (containsSubquery(node.getSubexpression(i))) {
        return true;
      }
    }
    return node instanceof Subquery || node instanceof ConditionInQuery;
  }
}
