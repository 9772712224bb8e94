package io.leafchain.h2.workaround;

import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.PredicateNode;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.engine.Database;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.condition.Comparison;
import org.h2.index.IndexCondition;
import org.h2.message.DbException;
import org.h2.table.Column;
import org.h2.table.TableFilter;
import org.h2.value.DataType;
import org.h2.value.TypeInfo;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * Removes or replaces the index conditions that H2 would turn into wrong bounds. A removed
 * condition is still checked on every row.
 */
public final class UnsafeIndexConditionFilter {
  private final LikePrefixRangeFix likeRangeFix;

  public UnsafeIndexConditionFilter(Database database) {
    this.likeRangeFix = new LikePrefixRangeFix(database);
  }

  /**
   * Corrects the conditions of {@code filter}, and the {@code masks} that describe them.
   *
   * @param tables the tables to which a condition may have a reference that H2 does not detect
   */
  public void correctConditions(
      TableFilter filter, @Nullable Select select, List<TableFilter> tables, int[] masks) {
    List<IndexCondition> conditions = IndexConditions.getConditions(filter);
    if (correctConditions(conditions, select, tables)) {
      fillMasks(conditions, masks, true);
    }
  }

  /** The conditions of a planned filter, corrected without changing H2's list. */
  List<IndexCondition> createCorrectedCopy(TableFilter filter) {
    List<IndexCondition> conditions = new ArrayList<>(IndexConditions.getConditions(filter));
    Select select = filter.getSelect();
    if (select == null || !SelectAccess.getFilters(select).contains(filter)) {
      correctConditions(conditions, null, List.of());
      return conditions;
    }
    correctConditions(conditions, select, SelectAccess.getFilters(select));
    List<Expression> conjuncts = new ArrayList<>();
    List<Expression> impliedConjuncts = new ArrayList<>(0);
    for (Expression clause : SelectAccess.getConditions(select)) {
      Conjuncts.split(clause, conjuncts, impliedConjuncts);
    }
    List<Expression> validConjuncts = new ArrayList<>(impliedConjuncts);
    if (Conjuncts.removeUnsoundImplications(validConjuncts, conjuncts)) {
      validConjuncts.addAll(conjuncts);
      conditions.removeIf(condition ->
          isDerivedFrom(condition, impliedConjuncts) && !isDerivedFrom(condition, validConjuncts));
    }
    return conditions;
  }

  /** Whether one of {@code comparisons} has the column and the value of {@code condition}. */
  private static boolean isDerivedFrom(IndexCondition condition, List<Expression> comparisons) {
    for (Expression comparison : comparisons) {
      List<Expression> operands = PredicateDecomposer.getOperands(comparison, 0);
      if (condition.getCompareType() == Comparison.EQUAL
          && operands.contains(condition.getExpression())
          && operands.stream()
              .anyMatch(operand ->
                  operand instanceof ExpressionColumn reference
                      && condition.getColumn().equals(reference.getColumn()))) {
        return true;
      }
    }
    return false;
  }

  /**
   * Returns whether it changed {@code conditions}, which may refer to {@code tables} undetected.
   */
  private boolean correctConditions(
      List<IndexCondition> conditions, @Nullable Select select, List<TableFilter> tables) {
    boolean changed = likeRangeFix.correctConditions(conditions);
    for (int i = conditions.size() - 1; i >= 0; i--) {
      IndexCondition condition = conditions.get(i);
      if (isLossyIn(condition)
          || (select != null && isFromEqualsAll(condition, select))
          || (!tables.isEmpty()
              && UndetectedCorrelationFix.hasUndetectedReference(condition, tables))) {
        conditions.remove(i);
        changed = true;
      }
    }
    return changed;
  }

  /**
   * Sets {@code masks} to the kinds of condition on each column.
   *
   * @param isOrderingJoins whether H2 is still trying join orders, and so marks what can be
   *     evaluated
   */
  static void fillMasks(List<IndexCondition> conditions, int[] masks, boolean isOrderingJoins) {
    ArrayList<IndexCondition> conditionList = new ArrayList<>(conditions);
    Arrays.fill(masks, 0);
    for (IndexCondition condition : conditions) {
      if (!condition.isAlwaysFalse() && (!isOrderingJoins || condition.isEvaluatable())) {
        for (Column column : IndexConditions.getColumns(condition)) {
          if (column.getColumnId() >= 0) {
            masks[column.getColumnId()] |= condition.getMask(conditionList);
          }
        }
      }
    }
  }

  public static boolean isIn(IndexCondition condition) {
    int comparison = condition.getCompareType();
    return comparison == Comparison.IN_LIST
        || comparison == Comparison.IN_ARRAY
        || comparison == Comparison.IN_QUERY;
  }

  /** H2 seeks by {@code = ALL (query)} as by IN, but every row passes if the query is empty. */
  private static boolean isFromEqualsAll(IndexCondition condition, Select select) {
    if (condition.getCompareType() != Comparison.IN_QUERY) {
      return false;
    }
    List<Expression> conjuncts = new ArrayList<>();
    for (Expression clause : SelectAccess.getConditions(select)) {
      Conjuncts.split(clause, conjuncts, new ArrayList<>(0));
    }
    return conjuncts.stream()
        .noneMatch(conjunct ->
            PredicateDecomposer.decompose(conjunct) instanceof PredicateNode.InQuery in
                && in.query().equals(condition.getExpressionQuery()));
  }

  /** Whether a seek by {@code condition} finds every row, given the types of its parameters. */
  static boolean isSafeForCurrentValues(IndexCondition condition) {
    if (condition.isAlwaysFalse() || condition.getCompareType() == Comparison.IN_QUERY) {
      return true;
    } else if (condition.isCompoundColumns()) {
      return !isLossyIn(condition);
    }
    Column column = condition.getColumn();
    return switch (condition.getCompareType()) {
      case Comparison.IN_LIST ->
          condition.getExpressionList().stream().allMatch(item -> isSafeIn(column, item.getType()));
      case Comparison.IN_ARRAY ->
          !(condition.getExpression().getType().getExtTypeInfo() instanceof TypeInfo elementType)
              || isSafeIn(column, elementType);
      case Comparison.SPATIAL_INTERSECTS -> true;
      default -> hasSameOrdering(column, condition.getExpression().getType());
    };
  }

  private static boolean isSafeIn(Column column, TypeInfo valueType) {
    return !isLossy(column, valueType.getValueType()) && hasSameOrdering(column, valueType);
  }

  private static boolean hasSameOrdering(Column column, TypeInfo valueType) {
    TypeInfo columnType = column.getType();
    try {
      return columnType.getValueType() == valueType.getValueType()
          || TypeInfo.haveSameOrdering(columnType, TypeInfo.getHigherType(columnType, valueType));
    } catch (DbException e) {
      return false; // the types are not comparable, which the filter reports
    }
  }

  /**
   * H2 converts the values of an IN to the column's type, and seeks each. If two values of a
   * subquery convert to one, its rows are returned twice. An instant can equal two local times but
   * converts to only one. Compared with a decimal, a REAL equals the DOUBLE with the same decimal
   * digits, which is not the one that it converts to. A number, or a case-insensitive string, can
   * equal several strings.
   */
  private static boolean isLossyIn(IndexCondition condition) {
    int comparison = condition.getCompareType();
    if (comparison == Comparison.IN_LIST) {
      Column[] columns = IndexConditions.getColumns(condition);
      for (Expression item : condition.getExpressionList()) {
        List<Expression> row = Conjuncts.getRowElements(item);
        for (int i = 0; i < columns.length; i++) {
          if (isLossy(
              columns[i], getValueType(row == null || i >= row.size() ? item : row.get(i)))) {
            return true;
          }
        }
      }
    }
    if (comparison != Comparison.IN_QUERY || condition.isCompoundColumns()) {
      return false;
    }
    int columnType = condition.getColumn().getType().getValueType();
    int valueType = getValueType(condition.getExpressionQuery().getExpressions().get(0));
    boolean areNumeric =
        DataType.isNumericType(columnType)
            && DataType.isNumericType(valueType)
            && valueType > Value.BIGINT;
    boolean areTemporal = DataType.isDateTimeType(columnType) && DataType.isDateTimeType(valueType);
    boolean requiresParsing =
        DataType.isStringType(valueType) && !DataType.isStringType(columnType);
    return requiresParsing || ((areNumeric || areTemporal) && valueType > columnType);
  }

  private static boolean isLossy(Column column, int type) {
    return switch (column.getType().getValueType()) {
      case Value.TIMESTAMP, Value.DATE -> type == Value.TIMESTAMP_TZ;
      case Value.DOUBLE -> type == Value.REAL;
      case Value.CHAR, Value.VARCHAR -> type >= Value.VARCHAR_IGNORECASE;
      case Value.VARCHAR_IGNORECASE -> type > Value.VARCHAR_IGNORECASE;
      default -> false;
    };
  }

  private static int getValueType(Expression expression) {
    return expression.getType().getValueType();
  }
}
