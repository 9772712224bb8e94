package io.leafchain.h2.workaround;

import io.leafchain.h2.reflect.ExpressionWalker;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.ArrayList;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.analysis.DataAnalysisOperation;

/**
 * The references of an expression to an enclosing query, at every depth.
 *
 * @param columns without those that only the aggregates read
 * @param aggregates and window functions. H2 replaces an alias, which a subquery may name in HAVING
 *     or QUALIFY, with the enclosing query's own expression object
 */
record OuterReferences(List<ExpressionColumn> columns, List<DataAnalysisOperation> aggregates) {
  static OuterReferences of(Expression expression, Select enclosing) {
    OuterReferences references = new OuterReferences(new ArrayList<>(), new ArrayList<>());
    for (Object node : ExpressionWalker.listNodes(expression)) {
      if (node instanceof DataAnalysisOperation aggregate
          && SelectAccess.isOwnerOf(enclosing, aggregate)) {
        references.aggregates.add(aggregate);
      }
    }
    for (Object node : ExpressionWalker.listNodesExcept(references.aggregates, expression)) {
      if (node instanceof ExpressionColumn column && SelectAccess.isOwnerOf(enclosing, column)) {
        references.columns.add(column);
      }
    }
    return references;
  }

  boolean isEmpty() {
    return columns.isEmpty() && aggregates.isEmpty();
  }
}
