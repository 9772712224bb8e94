package io.leafchain.h2.plan.translate;

import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.aggregate.Aggregate;
import org.h2.expression.aggregate.AggregateType;
import org.h2.value.CompareMode;
import org.h2.value.Value;

/**
 * Detects the SELECTs whose result does not depend on the scan order. H2 sorts groups by their
 * keys, so only an aggregate can depend on it, as LISTAGG or a floating-point sum does.
 */
public final class OrderSensitivityAnalyzer {
  private final Select select;

  /** Under a collation, different strings can be equal. */
  private final boolean hasNoCollation;

  private OrderSensitivityAnalyzer(Select select) {
    this.select = select;
    this.hasNoCollation =
        CompareMode.OFF.equals(select.getSession().getDatabase().getCompareMode().getName());
  }

  public static boolean isOrderInsensitive(Select select) {
    if (!select.isGroupQuery() || select.isWindowQuery()) {
      return false;
    }
    for (Expression condition : SelectAccess.getConditions(select)) {
      if (condition != null && !ExpressionAnalyzer.isDeterministic(condition)) { // such as ROWNUM()
        return false;
      }
    }
    OrderSensitivityAnalyzer analyzer = new OrderSensitivityAnalyzer(select);
    for (Expression key : SelectAccess.getGroupKeys(select)) {
      if (!analyzer.hasUniqueRepresentation(key)) {
        return false;
      }
    }
    return analyzer.areInsensitive(select.getExpressions());
  }

  private boolean areInsensitive(List<Expression> expressions) {
    for (Expression expression : expressions) {
      if (!isInsensitive(expression.getNonAliasExpression())) {
        return false;
      }
    }
    return true;
  }

  private boolean isInsensitive(Expression expression) {
    if (expression instanceof Aggregate aggregate) {
      return SelectAccess.isPlainAggregateOf(select, aggregate)
          && ignoresOrder(aggregate)
          && hasDeterministicOperands(aggregate);
    } else if (expression instanceof ExpressionColumn) {
      return hasUniqueRepresentation(expression);
    }
    return ExpressionAnalyzer.isLiteralOrParameter(expression)
        || (AggregatePushdownAnalyzer.dependsOnlyOnOperands(expression)
            && areInsensitive(PredicateDecomposer.getOperands(expression, 0)));
  }

  private static boolean hasDeterministicOperands(Aggregate aggregate) {
    for (Expression operand : PredicateDecomposer.getOperands(aggregate, 0)) {
      if (!ExpressionAnalyzer.isDeterministic(operand)) {
        return false;
      }
    }
    return true;
  }

  private boolean ignoresOrder(Aggregate aggregate) {
    AggregateType type = aggregate.getAggregateType();
    if (type == AggregateType.SUM || type == AggregateType.AVG) {
      int resultType = aggregate.getType().getValueType();
      return (resultType == Value.BIGINT
              || resultType == Value.NUMERIC) // the others round as they add
          && (!SelectAccess.isDistinct(aggregate)
              || hasUniqueRepresentation(aggregate.getSubexpression(0)));
    } else if (type == AggregateType.MIN || type == AggregateType.MAX) {
      return hasUniqueRepresentation(aggregate.getSubexpression(0));
    }
    return type == AggregateType.COUNT_ALL || type == AggregateType.COUNT;
  }

  /** Whether equal values are identical, unlike 1.5 and 1.50. H2 keeps the first that it reads. */
  private boolean hasUniqueRepresentation(Expression expression) {
    return switch (expression.getType().getValueType()) {
      case Value.BOOLEAN,
          Value.TINYINT,
          Value.SMALLINT,
          Value.INTEGER,
          Value.BIGINT,
          Value.DATE,
          Value.TIME,
          Value.TIMESTAMP,
          Value.ENUM,
          Value.UUID ->
          true;
      case Value.VARCHAR -> hasNoCollation;
      case Value.CHAR ->
          hasNoCollation && expression instanceof ExpressionColumn; // of fixed length
      default -> false;
    };
  }
}
