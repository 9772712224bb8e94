package io.leafchain.h2.plan.translate;

import io.leafchain.core.plan.spec.AggregatePushdown;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.Operation1;
import org.h2.expression.Operation1_2;
import org.h2.expression.Operation2;
import org.h2.expression.OperationN;
import org.h2.expression.aggregate.Aggregate;
import org.h2.expression.aggregate.AggregateType;
import org.h2.expression.condition.BetweenPredicate;
import org.h2.expression.condition.Comparison;
import org.h2.expression.condition.ConditionAndOr;
import org.h2.expression.condition.ConditionAndOrN;
import org.h2.expression.condition.NullPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Detects a SELECT that needs only the {@link AggregatePushdown} of its table.
 *
 * <p>H2 still groups, aggregates and filters, but over the few rows that the scan returns. Those
 * give the same MIN, MAX and DISTINCT. The scan adds each row's multiplicity to the COUNT
 * aggregates.
 */
public final class AggregatePushdownAnalyzer {
  private final Select select;
  private final UsableIndexes indexes;
  private final Set<Integer> groupKeyColumns = new HashSet<>();
  private final Set<Integer> groupColumns = new HashSet<>();
  private final Set<Integer> aggregatedColumns = new HashSet<>();
  private final List<Aggregate> countAggregates = new ArrayList<>();
  private boolean needsMin;
  private boolean needsMax;

  private AggregatePushdownAnalyzer(Select select, UsableIndexes indexes) {
    this.select = select;
    this.indexes = indexes;
  }

  /** Null if the SELECT needs every row. */
  static @Nullable AggregatePushdownAnalyzer of(Select select, UsableIndexes indexes) {
    if (select.isWindowQuery() || !(select.isGroupQuery() || select.isStandardDistinct())) {
      return null;
    }
    AggregatePushdownAnalyzer analyzer = new AggregatePushdownAnalyzer(select, indexes);
    for (Expression key :
        select.isGroupQuery() ? SelectAccess.getGroupKeys(select) : select.getExpressions()) {
      analyzer.groupKeyColumns.add(indexes.findIndexedColumnId(key.getNonAliasExpression()));
    }
    analyzer.groupColumns.addAll(analyzer.groupKeyColumns);
    return !analyzer.groupKeyColumns.contains(UsableIndexes.NO_COLUMN)
            && analyzer.analyzeAll(select.getExpressions())
        ? analyzer
        : null;
  }

  AggregatePushdown createPushdown() {
    return new AggregatePushdown(
        groupColumns, aggregatedColumns, !countAggregates.isEmpty(), needsMin, needsMax);
  }

  /** Records the columns that {@code aliased} needs. False if it may need every row. */
  private boolean analyze(Expression aliased) {
    Expression expression = aliased.getNonAliasExpression();
    if (expression instanceof Aggregate aggregate) {
      return SelectAccess.isPlainAggregateOf(select, aggregate) && analyze(aggregate);
    } else if (ExpressionAnalyzer.isLiteralOrParameter(expression)
        || groupKeyColumns.contains(indexes.findColumnId(expression))) {
      return true;
    }
    return dependsOnlyOnOperands(expression)
        && analyzeAll(PredicateDecomposer.getOperands(expression, 0));
  }

  /** Whether an expression depends on its visible operands alone. Another may hide an aggregate. */
  static boolean dependsOnlyOnOperands(Expression expression) {
    boolean exposesOperands =
        expression instanceof Operation1
            || expression instanceof Operation2
            || expression instanceof Operation1_2
            || expression instanceof OperationN
            || expression instanceof Comparison
            || expression instanceof BetweenPredicate
            || expression instanceof ConditionAndOr
            || expression instanceof ConditionAndOrN
            || expression instanceof NullPredicate;
    return exposesOperands && ExpressionAnalyzer.isDeterministic(expression);
  }

  private boolean analyzeAll(List<Expression> expressions) {
    for (Expression expression : expressions) {
      if (!analyze(expression)) {
        return false;
      }
    }
    return true;
  }

  private boolean analyze(Aggregate aggregate) {
    AggregateType type = aggregate.getAggregateType();
    if (type == AggregateType.COUNT_ALL) {
      return addCountAggregate(aggregate);
    } else if (type != AggregateType.COUNT
        && type != AggregateType.MIN
        && type != AggregateType.MAX) {
      return false;
    }
    int columnId = indexes.findColumnId(aggregate.getSubexpression(0));
    if (columnId == UsableIndexes.NO_COLUMN) {
      return false;
    } else if (type != AggregateType.COUNT) {
      needsMin |= type == AggregateType.MIN;
      needsMax |= type == AggregateType.MAX;
      aggregatedColumns.add(columnId);
    } else if (SelectAccess.isDistinct(aggregate)) {
      groupColumns.add(columnId);
    } else {
      if (columnId != indexes.rowIdColumnId && indexes.getColumn(columnId).isNullable()) {
        aggregatedColumns.add(columnId);
      }
      return addCountAggregate(aggregate);
    }
    return true;
  }

  private boolean addCountAggregate(Aggregate aggregate) {
    if (!countAggregates.contains(aggregate)) { // HAVING shares the expressions of the select list
      countAggregates.add(aggregate);
    }
    return true;
  }

  /** The COUNT aggregates, to which a scan adds the rows that it does not return. */
  public List<Aggregate> getCountAggregates() {
    return countAggregates;
  }
}
