package io.leafchain.h2.plan;

import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.expression.ForwardingExpression;
import io.leafchain.h2.reflect.ExpressionWalker;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.PredicateNode;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.List;
import java.util.Set;
import org.h2.command.query.Query;
import org.h2.command.query.Select;
import org.h2.expression.BinaryOperation;
import org.h2.expression.ConcatenationOperation;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.ExpressionList;
import org.h2.expression.Subquery;
import org.h2.expression.aggregate.Aggregate;
import org.h2.expression.condition.ConditionNot;
import org.h2.expression.function.CastSpecification;
import org.h2.expression.function.NamedExpression;
import org.h2.mvstore.db.MVTable;
import org.h2.table.QueryExpressionTable;
import org.h2.table.RangeTable;
import org.h2.table.TableFilter;
import org.h2.value.DataType;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * Finds the joins whose conditions may raise an error on some rows, as a cast or a division does.
 * The join order decides which rows such a condition sees, so those joins keep H2's order. Every
 * expression that is not on an allow-list counts as one that may fail.
 */
final class RowDependentErrors {
  /** Functions that accept any text. */
  private static final Set<String> TEXT_FUNCTIONS =
      Set.of("UPPER", "LOWER", "TRIM", "CHAR_LENGTH", "CONCAT", "SUBSTRING", "LEFT", "RIGHT");

  private RowDependentErrors() {}

  /** Whether a condition of {@code select}, or a view that it reads, may fail on some rows. */
  static boolean arePossibleIn(Select select) {
    for (TableFilter filter : SelectAccess.getFilters(select)) {
      boolean isSafe =
          switch (filter.getTable()) {
            case MVTable _, RangeTable _ -> true;
            case QueryExpressionTable view -> isSafe(view.getQuery());
            default -> false;
          };
      if (!isSafe) {
        return true;
      }
    }
    return !SelectAccess.getConditions(select).stream()
        .allMatch(condition -> condition == null || isSafe(condition));
  }

  /** An ON condition has no types yet if its query was only parsed, as a derived table's is. */
  private static boolean isSafe(@Nullable Query query) {
    return query instanceof Select select
        && SelectAccess.getFilters(select).stream()
            .allMatch(filter -> filter.getJoinCondition() == null)
        && !arePossibleIn(select)
        && areSafe(select.getExpressions());
  }

  private static boolean areSafe(List<Expression> expressions) {
    return expressions.stream().allMatch(RowDependentErrors::isSafe);
  }

  private static boolean isSafe(Expression aliased) {
    Expression expression = aliased.getNonAliasExpression();
    if (expression instanceof ForwardingExpression wrapper) {
      return isSafe(wrapper.getOriginal());
    } else if (ExpressionAnalyzer.isSimple(expression)) {
      return true;
    }
    return switch (PredicateDecomposer.decompose(expression)) {
      case PredicateNode.Junction junction -> areSafe(junction.operands());
      case PredicateNode.Compare(var left, _, var right) -> isSafeComparison(left, List.of(right));
      case PredicateNode.Between(var left, _, var low, var high) ->
          isSafeComparison(left, List.of(low, high));
      case PredicateNode.InList(var left, _, var values) -> isSafeComparison(left, values);
      case PredicateNode.InArray(var left, var array) ->
          isSafe(left) && ExpressionAnalyzer.isLiteralOrParameter(array);
      case PredicateNode.InQuery(var left, var query) ->
          isSafe(query) && isSafeComparison(left, query.getExpressions().subList(0, 1));
      case PredicateNode.Exists(var query, _) -> isSafe(query);
      case PredicateNode.IsNull(var left, _) -> isSafe(left);
      case PredicateNode.IsTruth(var left, _, _) -> isSafe(left) && getType(left) == Value.BOOLEAN;
      case PredicateNode.Like like -> areSafe(PredicateDecomposer.getOperands(like.node(), 0));
      case PredicateNode.Other _ ->
          expression instanceof Subquery subquery
              ? isSafe(subquery.getQuery()) && hasOneRow(subquery.getQuery())
              : !readsRow(expression)
                  || (isSafeOperation(expression)
                      && areSafe(PredicateDecomposer.getOperands(expression, 0)));
    };
  }

  private static boolean hasOneRow(Query query) {
    return query instanceof Select select
        && select.isGroupQuery()
        && SelectAccess.getGroupKeys(select).isEmpty();
  }

  private static boolean isSafeOperation(Expression operation) {
    List<Expression> operands = PredicateDecomposer.getOperands(operation, 0);
    return switch (operation) {
      case ConditionNot _, ExpressionList _ -> true;
      case ConcatenationOperation _ -> getType(operation) != Value.ARRAY;
      case BinaryOperation arithmetic ->
          // Integer arithmetic can overflow.
          arithmetic.getOperationType() != BinaryOperation.OpType.DIVIDE
              && getType(operation) >= Value.NUMERIC
              && operands.stream().allMatch(operand -> DataType.isNumericType(getType(operand)));
      case Aggregate aggregate ->
          aggregate.getFilterCondition() == null
              && aggregate.getOverCondition() == null
              && switch (aggregate.getAggregateType()) {
                case COUNT_ALL, COUNT, MIN, MAX, SUM, AVG -> true;
                default -> false;
              };
      case CastSpecification _ -> hasDate(operation) && hasDate(operands.getFirst());
      case NamedExpression function when function.getName().equals("EXTRACT") ->
          hasDate(operands.getFirst());
      case NamedExpression function when function.getName().equals("COALESCE") ->
          operands.stream().allMatch(operand -> !isParsedAs(operand, getType(operation)));
      case NamedExpression function ->
          TEXT_FUNCTIONS.contains(function.getName())
              && operands.stream()
                  .skip(1)
                  .allMatch(operand -> !readsRow(operand) || function.getName().equals("CONCAT"));
      default -> false;
    };
  }

  private static boolean isSafeComparison(Expression left, List<Expression> others) {
    return isSafe(left)
        && areSafe(others)
        && others.stream().allMatch(other -> convertsSafely(left, other));
  }

  /** H2 converts text or binary data to the other operand's type, which fails for some values. */
  private static boolean convertsSafely(Expression left, Expression right) {
    List<Expression> leftRow = Conjuncts.getRowElements(left);
    List<Expression> rightRow = Conjuncts.getRowElements(right);
    if (leftRow != null && rightRow != null && leftRow.size() == rightRow.size()) {
      for (int i = 0; i < leftRow.size(); i++) {
        if (!convertsSafely(leftRow.get(i), rightRow.get(i))) {
          return false;
        }
      }
      return true;
    }
    return !isParsedAs(left, getType(right)) && !isParsedAs(right, getType(left));
  }

  private static boolean isParsedAs(Expression operand, int targetType) {
    int type = getType(operand);
    boolean isConverted =
        DataType.isCharacterStringType(type)
            ? !DataType.isCharacterStringType(targetType)
            : (DataType.isBinaryStringType(type) || type == Value.ROW || type == Value.ARRAY)
                && !DataType.isBinaryStringType(targetType);
    return isConverted && targetType > Value.NULL && readsRow(operand);
  }

  private static boolean readsRow(Expression expression) {
    return ExpressionWalker.listNodes(expression).stream()
        .anyMatch(node -> node instanceof ExpressionColumn);
  }

  private static boolean hasDate(Expression expression) {
    int type = getType(expression);
    return type == Value.DATE || type == Value.TIMESTAMP || type == Value.TIMESTAMP_TZ;
  }

  private static int getType(Expression expression) {
    return expression.getType().getValueType();
  }
}
