package io.leafchain.h2.plan.rewrite;

import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.h2.plan.translate.ScanTranslation;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.jspecify.annotations.Nullable;

/**
 * The work that a planned scan takes over from H2's statement.
 *
 * @param sortedColumnCount how many leading ORDER BY or GROUP BY columns the scan's order provides
 * @param isFullySorted whether those are all of them
 * @param offset the OFFSET, if the scan skips those rows itself
 * @param conjuncts the conjuncts of the table's conditions, at their ordinals in the scan's spec
 */
public record Pushdown(
    int sortedColumnCount,
    boolean isFullySorted,
    @Nullable Expression offset,
    List<Conjunct> conjuncts) {
  /**
   * One conjunct. Whether a scan satisfies it is known only for each execution's values.
   *
   * @param isSargable whether a scan may satisfy it, so that it leaves the residual predicate
   * @param isNativeBound whether H2 would seek by it
   */
  record Conjunct(Expression expression, boolean isSargable, boolean isNativeBound) {}

  /** What {@code plan} takes over for {@code translation}. */
  public static Pushdown of(ScanTranslation translation, TablePlan plan) {
    BitSet nativeKeyColumns = translation.findNativeKeyColumns();
    List<Conjunct> conjuncts = new ArrayList<>(translation.conjuncts().size());
    for (Expression expression : translation.conjuncts()) {
      IndexPredicate predicate = translation.spec().conjuncts().get(conjuncts.size());
      conjuncts.add(
          new Conjunct(
              expression,
              !(predicate instanceof IndexPredicate.Opaque),
              predicate.mayConstrain(nativeKeyColumns)));
    }
    boolean isFullySorted = translation.ordering().isSatisfiedBy(plan.getOrderedColumnCount());
    Select select = translation.position().select();
    boolean pushesOffset =
        translation.isOffsetPushable()
            && select != null
            && (isFullySorted || select.getSortOrder() == null);
    return new Pushdown(
        plan.getOrderedColumnCount(),
        isFullySorted,
        pushesOffset ? translation.offset() : null,
        conjuncts);
  }
}
