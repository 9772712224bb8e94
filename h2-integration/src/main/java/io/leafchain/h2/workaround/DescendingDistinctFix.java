package io.leafchain.h2.workaround;

import io.leafchain.h2.compat.H2Version;
import io.leafchain.h2.reflect.SelectAccess;
import org.h2.command.query.Select;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.ValueExpression;
import org.h2.index.Index;
import org.h2.result.SortOrder;

/**
 * Disables H2's loose index scan for a DISTINCT whose ORDER BY is the reverse of the index's order.
 * H2 2.3.232 to 2.5.252 step forward through the index and still treat the values as sorted, so a
 * LIMIT returns the wrong end (H2 issue 4455).
 */
public final class DescendingDistinctFix {
  private DescendingDistinctFix() {}

  /** Called for a single-table SELECT that keeps H2's own plan. */
  public static void apply(Select select) {
    SortOrder sort = select.getSortOrder();
    if (H2Version.SINCE_2_6
        || sort == null
        || !select.isStandardDistinct()
        || select.getCondition() != null
        || !(select.getExpressions().getFirst().getNonAliasExpression()
            instanceof ExpressionColumn reference)) {
      return;
    }
    Index index =
        reference.getColumn().getTable().getIndexForColumn(reference.getColumn(), false, true);
    if (index != null
        && ((index.getIndexColumns()[0].sortType ^ sort.getSortTypes()[0]) & SortOrder.DESCENDING)
            != 0) {
      SelectAccess.setCondition(select, ValueExpression.TRUE); // H2 requires that there is no WHERE
    }
  }
}
