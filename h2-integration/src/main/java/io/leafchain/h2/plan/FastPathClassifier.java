package io.leafchain.h2.plan;

import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.PredicateNode;
import io.leafchain.h2.reflect.SelectAccess;
import io.leafchain.h2.reflect.StatementAccess;
import io.leafchain.h2.write.IndexTree;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.condition.Comparison;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.result.SortOrder;
import org.h2.table.Column;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * Detects where H2's native plan is already optimal: a seek by equality, with an optional range on
 * the next column. Planning those would only cost time, which matters where an application prepares
 * each statement again.
 */
final class FastPathClassifier {
  private FastPathClassifier() {}

  /** When the planner replaces H2's native plan. */
  enum PlanningMode {
    NEVER,

    /** An aggregate pushdown or another index could help only if the lookup finds many entries. */
    ON_LARGE_RESULT,

    /**
     * A plan reads a range slightly faster, which is worth its cost only for repeated executions.
     */
    ON_SECOND_EXECUTION,
    IMMEDIATE
  }

  static PlanningMode classify(
      JoinPosition position, @Nullable JoinContext join, Index nativeIndex, List<IndexTree> trees) {
    BitSet rangeColumns = new BitSet();
    int equalityColumnCount = countEqualityColumns(position, nativeIndex, rangeColumns);
    if (equalityColumnCount == 0 || isReparsed(position)) {
      return PlanningMode.IMMEDIATE;
    } else if (!rangeColumns.isEmpty()) {
      return rangeColumns.nextSetBit(0) == equalityColumnCount
              && startsOnceAndReadsAll(position)
              && !hasAlternativeIndex(position, nativeIndex, equalityColumnCount + 1, trees)
              && !mayHaveUnsoundBound(position, join)
          ? PlanningMode.ON_SECOND_EXECUTION
          : PlanningMode.IMMEDIATE;
    }
    boolean unique =
        nativeIndex.getUniqueColumnCount() > 0
            && equalityColumnCount >= nativeIndex.getUniqueColumnCount();
    Select select = position.select();
    if ((!unique && hasAlternativeIndex(position, nativeIndex, equalityColumnCount, trees))
        || mayHaveUnsoundBound(position, join)) {
      return PlanningMode.IMMEDIATE;
    } else if (unique || (select != null && !select.isGroupQuery())) {
      return PlanningMode.NEVER;
    }
    return position.isOnlyTable() ? PlanningMode.ON_LARGE_RESULT : PlanningMode.IMMEDIATE;
  }

  /** With an ORDER BY, a plan could guarantee an order that H2's native seek does not provide. */
  private static boolean startsOnceAndReadsAll(JoinPosition position) {
    Select select = position.select();
    return select != null
        && position.ordinal() == 0
        && select.getParentSelect() == null
        && select.getSortOrder() == null
        && select.getFetch() == null;
  }

  private static boolean mayHaveUnsoundBound(JoinPosition position, @Nullable JoinContext join) {
    if (position.select() == null) {
      return hasSharedValueAcrossTypes(IndexConditions.getConditions(position.filter()));
    }
    return join != null
        ? join.hasUnsoundImplication
        : hasUnsoundImplication(Collections.singletonList(position.getWhereCondition()));
  }

  /** Whether another index is usable, or the planner could use {@code nativeIndex} better. */
  private static boolean hasAlternativeIndex(
      JoinPosition position, Index nativeIndex, int equalityColumnCount, List<IndexTree> trees) {
    Select select = position.select();
    if (select != null && !isSimple(select, position, trees)) {
      return true;
    }
    for (IndexCondition condition : IndexConditions.getConditions(position.filter())) {
      int columnPosition = nativeIndex.getColumnIndex(condition.getColumn());
      if ((columnPosition < 0 || columnPosition >= equalityColumnCount)
          && condition.isEvaluatable()
          && isIndexed(condition.getColumn(), trees)) {
        return true;
      }
    }
    return false;
  }

  /** Whether {@code select} only compares columns and values, and needs no index order. */
  private static boolean isSimple(Select select, JoinPosition position, List<IndexTree> trees) {
    if (position.nestedJoin() != null
        || (select.isGroupQuery() && !SelectAccess.getGroupKeys(select).isEmpty())
        || select.isAnyDistinct()
        || select.getOffset() != null
        || mayProvideOrder(select, position, trees)) {
      return false;
    }
    List<Expression> conjuncts = new ArrayList<>();
    Conjuncts.split(position.filter().getJoinCondition(), conjuncts, conjuncts);
    Conjuncts.split(position.getWhereCondition(), conjuncts, conjuncts);
    for (Expression conjunct : conjuncts) {
      if (!(conjunct instanceof Comparison
          || (PredicateDecomposer.decompose(conjunct) instanceof PredicateNode.Between between
              && !between.negated()))) {
        return false;
      }
      for (int i = 0; i < conjunct.getSubexpressionCount(); i++) {
        if (!isSimple(conjunct.getSubexpression(i))) {
          return false;
        }
      }
    }
    return true;
  }

  private static boolean isSimple(Expression operand) {
    return ExpressionAnalyzer.isSimple(operand) || ExpressionAnalyzer.isConstantArithmetic(operand);
  }

  private static boolean mayProvideOrder(
      Select select, JoinPosition position, List<IndexTree> trees) {
    SortOrder sort = select.getSortOrder();
    if (sort == null || position.ordinal() > 0) {
      return false;
    }
    Expression first =
        select.getExpressions().get(sort.getQueryColumnIndexes()[0]).getNonAliasExpression();
    return !(first instanceof ExpressionColumn column)
        || (position.filter().equals(column.getTableFilter())
            && isIndexed(column.getColumn(), trees));
  }

  private static boolean isIndexed(Column column, List<IndexTree> trees) {
    boolean indexed =
        column.getColumnId() < 0 || column.getColumnId() == column.getTable().getMainIndexColumn();
    for (int i = 0; i < trees.size() && !indexed; i++) {
      indexed = trees.get(i).getDefinition().getColumnIndex(column) >= 0;
    }
    return indexed;
  }

  /** A decimal gives such a column a narrow range, and only the planner seeks on after a range. */
  private static boolean isFloatingPoint(Column column) {
    int type = column.getType().getValueType();
    return type == Value.REAL || type == Value.DOUBLE;
  }

  /**
   * The number of leading columns of {@code nativeIndex} that have an equality. 0 if any condition
   * is neither an equality that cannot fail nor a range bound.
   *
   * @param rangeColumns receives the positions of the columns that have a range
   */
  private static int countEqualityColumns(
      JoinPosition position, Index nativeIndex, BitSet rangeColumns) {
    BitSet equalityColumns = new BitSet();
    for (IndexCondition condition : IndexConditions.getConditions(position.filter())) {
      if (condition.isCompoundColumns()
          || condition.isAlwaysFalse()
          || condition.getColumn().getColumnId() < 0) {
        return 0;
      }
      int columnPosition = nativeIndex.getColumnIndex(condition.getColumn());
      if (columnPosition >= 0 && condition.isEvaluatable()) {
        Expression value = condition.getExpression();
        if (isFloatingPoint(condition.getColumn())) {
          return 0;
        } else if (condition.getCompareType() == Comparison.EQUAL
            && ExpressionAnalyzer.isSimple(value)) {
          equalityColumns.set(columnPosition);
        } else if (condition.isStart() != condition.isEnd() && isSimple(value)) {
          rangeColumns.set(columnPosition);
        } else {
          return 0;
        }
      }
    }
    return equalityColumns.nextClearBit(0);
  }

  /** Whether H2 may derive from {@code conditions} a bound that does not hold. */
  static boolean hasUnsoundImplication(List<@Nullable Expression> conditions) {
    List<Expression> conjuncts = new ArrayList<>();
    List<Expression> implied = new ArrayList<>(0);
    for (Expression condition : conditions) {
      Conjuncts.split(condition, conjuncts, implied);
    }
    return Conjuncts.removeUnsoundImplications(implied, conjuncts);
  }

  /** Detects such a bound by its form, for a statement whose WHERE is inaccessible. */
  private static boolean hasSharedValueAcrossTypes(List<IndexCondition> conditions) {
    for (IndexCondition condition : conditions) {
      for (IndexCondition other : conditions) {
        if (Conjuncts.haveDifferentTypeFamilies(
                condition.getColumn().getType(), other.getColumn().getType())
            && condition.getExpression() != null
            && other.getExpression() != null
            && (condition.getExpression().equals(other.getExpression())
                || (condition.getExpression().isConstant()
                    && other.getExpression().isConstant()))) {
          return true;
        }
      }
    }
    return false;
  }

  /** A plan can avoid the parsing, if a LIKE is the cause. */
  private static boolean isReparsed(JoinPosition position) {
    Select select = position.select();
    return select != null && StatementAccess.isAlwaysParsed(select);
  }
}
