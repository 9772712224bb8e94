package io.leafchain.h2.plan.translate;

import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.plan.translate.ColumnPredicate.Kind;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.PredicateNode;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.h2.command.query.Query;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.Subquery;
import org.h2.expression.ValueExpression;
import org.h2.expression.condition.Comparison;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.util.HasSQL;
import org.h2.value.DataType;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/** Translates H2's expressions into the planner's predicates, and collects their leaves by id. */
public final class PredicateTranslator {
  /** Predicates at a greater depth stay in the residual predicate. */
  private static final int MAX_DEPTH = 32;

  public final List<ColumnPredicate> columnPredicates = new ArrayList<>();
  final List<Expression> pseudoConstants = new ArrayList<>(0);

  private final UsableIndexes indexes;
  private final ScanConstants constants;
  private final @Nullable Index nativeIndex;
  private final boolean seeksByAnySubquery;

  /** The leaves inside ORs by their SQL, so that one which occurs in every branch has one id. */
  private final Map<String, IndexPredicate> leavesBySql = new HashMap<>();

  private int disjunctionDepth;

  /**
   * Creates a translator for one table.
   *
   * @param nativeIndex the index that H2 would seek in, or null if unknown
   * @param seeksByAnySubquery whether the subquery of an IN is executed in advance for any key
   *     column, and not only for the first column of that index
   */
  public PredicateTranslator(
      UsableIndexes indexes,
      ScanConstants constants,
      @Nullable Index nativeIndex,
      boolean seeksByAnySubquery) {
    this.indexes = indexes;
    this.constants = constants;
    this.nativeIndex = nativeIndex;
    this.seeksByAnySubquery = seeksByAnySubquery;
  }

  public IndexPredicate translate(Expression expression) {
    return translate(expression, 0);
  }

  private IndexPredicate translate(Expression node, int depth) {
    PredicateNode decomposed = PredicateDecomposer.decompose(node);
    if (decomposed instanceof PredicateNode.Junction junction && depth < MAX_DEPTH) {
      List<IndexPredicate> operands = new ArrayList<>(junction.operands().size());
      disjunctionDepth += junction.and() ? 0 : 1;
      for (Expression operand : junction.operands()) {
        operands.add(translate(operand, depth + 1));
      }
      disjunctionDepth -= junction.and() ? 0 : 1;
      return junction.and() ? IndexPredicate.allOf(operands) : IndexPredicate.anyOf(operands);
    }
    IndexPredicate predicate = translateSargable(node, decomposed);
    if (predicate instanceof IndexPredicate.Opaque
        && node.getCost() <= ExpressionAnalyzer.MAX_CHEAP_COST
        && constants.isScanConstant(node)
        && ExpressionAnalyzer.isDeterministic(node)) {
      IndexPredicate pseudoConstant = new IndexPredicate.PseudoConstant(pseudoConstants.size());
      pseudoConstants.add(node);
      return disjunctionDepth == 0
          ? pseudoConstant
          : leavesBySql.computeIfAbsent(
              node.getSQL(HasSQL.DEFAULT_SQL_FLAGS), text -> pseudoConstant);
    }
    return predicate;
  }

  private IndexPredicate translateSargable(Expression node, PredicateNode decomposed) {
    return switch (decomposed) {
      case PredicateNode.Compare compare ->
          translateComparison(compare.left(), compare.operator(), compare.right());
      case PredicateNode.Between between -> {
        boolean isNegated = between.negated();
        List<IndexPredicate> bounds =
            List.of(
                translateComparison(
                    between.left(),
                    isNegated ? Comparison.SMALLER : Comparison.BIGGER_EQUAL,
                    between.low()),
                translateComparison(
                    between.left(),
                    isNegated ? Comparison.BIGGER : Comparison.SMALLER_EQUAL,
                    between.high()));
        yield isNegated ? IndexPredicate.anyOf(bounds) : IndexPredicate.allOf(bounds);
      }
      case PredicateNode.InList in -> translateInList(in);
      case PredicateNode.InArray in ->
          translateSargable(Kind.IN_ARRAY, Comparison.EQUAL, in.left(), List.of(in.array()));
      case PredicateNode.InQuery in ->
          translateInQuery(indexes.findIndexedColumnId(in.left()), in.query());
      case PredicateNode.IsNull isNull -> {
        List<Expression> row = Conjuncts.getRowElements(isNull.left());
        yield IndexPredicate.allOf(
            (row == null ? List.of(isNull.left()) : row)
                .stream().map(element -> translateIsNull(element, isNull.negated())).toList());
      }
      case PredicateNode.IsTruth truth when isBoolean(truth.left()) -> {
        Boolean value = truth.value();
        yield translateComparison(
            truth.left(),
            truth.negated() ? Comparison.NOT_EQUAL_NULL_SAFE : Comparison.EQUAL_NULL_SAFE,
            value == null ? ValueExpression.NULL : ValueExpression.getBoolean(value));
      }
      case PredicateNode.Like like -> translateLike(like);
      default ->
          decomposed instanceof PredicateNode.Other && isBoolean(node)
              ? translateSargable(
                  Kind.COMPARE, Comparison.EQUAL, node, List.of(ValueExpression.TRUE))
              : IndexPredicate.createOpaque();
    };
  }

  private static boolean isBoolean(Expression expression) {
    return expression.getType().getValueType() == Value.BOOLEAN;
  }

  private IndexPredicate translateIsNull(Expression value, boolean isNegated) {
    // NOT NULL is no such guarantee: a ROW can have a NULL field, and a snapshot can predate it.
    if (isNegated
        && value instanceof ExpressionColumn
        && indexes.findColumnId(value) == indexes.rowIdColumnId) {
      return IndexPredicate.alwaysTrue();
    }
    return translateSargable(
        Kind.COMPARE,
        isNegated ? Comparison.NOT_EQUAL_NULL_SAFE : Comparison.EQUAL_NULL_SAFE,
        value,
        List.of(ValueExpression.NULL));
  }

  private IndexPredicate translateComparison(Expression left, int operator, Expression right) {
    if (operator > Comparison.NOT_EQUAL_NULL_SAFE) {
      return IndexPredicate.createOpaque(); // it is spatial
    }
    List<Expression> leftRow = Conjuncts.getRowElements(left);
    List<Expression> rightRow = Conjuncts.getRowElements(right);
    if (leftRow != null || rightRow != null) {
      return leftRow != null
              && rightRow != null
              && leftRow.size() == rightRow.size()
              && !leftRow.isEmpty()
          ? translateRowComparison(leftRow, operator, rightRow)
          : IndexPredicate.createOpaque();
    }
    IndexPredicate predicate = translateSargable(Kind.COMPARE, operator, left, List.of(right));
    return predicate instanceof IndexPredicate.Opaque
        ? translateSargable(Kind.COMPARE, mirrorOperator(operator), right, List.of(left))
        : predicate;
  }

  private static int mirrorOperator(int operator) {
    return switch (operator) {
      case Comparison.SMALLER -> Comparison.BIGGER;
      case Comparison.BIGGER -> Comparison.SMALLER;
      case Comparison.SMALLER_EQUAL -> Comparison.BIGGER_EQUAL;
      case Comparison.BIGGER_EQUAL -> Comparison.SMALLER_EQUAL;
      default -> operator;
    };
  }

  /** {@code (a, b) > (x, y)} is {@code a >= x AND (a > x OR a = x AND b > y)}. */
  private IndexPredicate translateRowComparison(
      List<Expression> left, int operator, List<Expression> right) {
    if (operator == Comparison.NOT_EQUAL || operator == Comparison.NOT_EQUAL_NULL_SAFE) {
      return IndexPredicate.createOpaque();
    }
    boolean isEquality = operator == Comparison.EQUAL || operator == Comparison.EQUAL_NULL_SAFE;
    boolean isLessThan = operator == Comparison.SMALLER || operator == Comparison.SMALLER_EQUAL;
    int lastIndex = left.size() - 1;
    IndexPredicate suffixPredicate =
        translateComparison(left.get(lastIndex), operator, right.get(lastIndex));
    for (int i = lastIndex - 1; i >= 0; i--) {
      IndexPredicate equalPrefix =
          translateComparison(left.get(i), isEquality ? operator : Comparison.EQUAL, right.get(i));
      suffixPredicate = IndexPredicate.allOf(List.of(equalPrefix, suffixPredicate));
      if (!isEquality) {
        suffixPredicate =
            IndexPredicate.anyOf(
                List.of(
                    translateComparison(
                        left.get(i),
                        isLessThan ? Comparison.SMALLER : Comparison.BIGGER,
                        right.get(i)),
                    suffixPredicate));
      }
    }
    return isEquality || lastIndex == 0
        ? suffixPredicate
        : IndexPredicate.allOf(
            List.of(
                translateComparison(
                    left.get(0),
                    isLessThan ? Comparison.SMALLER_EQUAL : Comparison.BIGGER_EQUAL,
                    right.get(0)),
                suffixPredicate));
  }

  private IndexPredicate translateInList(PredicateNode.InList in) {
    IndexPredicate predicate =
        translateSargable(
            in.negated() ? Kind.NOT_IN : Kind.IN, Comparison.EQUAL, in.left(), in.values());
    if (!(predicate instanceof IndexPredicate.Opaque) || in.negated()) {
      return predicate;
    }
    // A list of rows or of columns: H2 rewrites "a = ? OR b = ?" with one value to "? IN (a, b)".
    List<IndexPredicate> branches = new ArrayList<>();
    for (Expression value : in.values()) {
      branches.add(
          value.isNullConstant()
              ? IndexPredicate.alwaysFalse()
              : translateComparison(in.left(), Comparison.EQUAL, value));
    }
    List<IndexPredicate> conjuncts = new ArrayList<>(List.of(IndexPredicate.anyOf(branches)));
    List<Expression> row = Conjuncts.getRowElements(in.left());
    if (row != null && !row.isEmpty()) {
      // An IN on the first column alone gives a simple seek, as in H2.
      List<Expression> firstElements = new ArrayList<>();
      for (Expression value : in.values()) {
        List<Expression> elements = Conjuncts.getRowElements(value);
        firstElements.add(elements == null || elements.isEmpty() ? value : elements.get(0));
      }
      IndexPredicate firstColumnPredicate =
          translateSargable(Kind.IN, Comparison.EQUAL, row.get(0), firstElements);
      conjuncts.add(
          firstColumnPredicate instanceof IndexPredicate.Opaque
              ? IndexPredicate.alwaysTrue()
              : firstColumnPredicate);
    }
    return IndexPredicate.allOf(conjuncts);
  }

  private IndexPredicate translateInQuery(int columnId, Query query) {
    return columnId != UsableIndexes.NO_COLUMN
            && (seeksByAnySubquery
                || (nativeIndex != null && nativeIndex.isFirstColumn(indexes.getColumn(columnId))))
            && isUsableAsBound(columnId, new Subquery(query))
        ? addColumnPredicate(
            columnId,
            new ColumnPredicate(
                Kind.IN_QUERY, Comparison.EQUAL, indexes.getColumn(columnId), List.of(), query))
        : IndexPredicate.createOpaque();
  }

  private IndexPredicate translateLike(PredicateNode.Like like) {
    int type = like.left().getType().getValueType();
    if (like.negated()
        || like.startsWithWildcard()
        || !DataType.isStringType(type)
        || (like.ignoresCase() && type != Value.VARCHAR_IGNORECASE)) {
      return IndexPredicate.createOpaque();
    }
    Expression escape = like.escape();
    return translateSargable(
        Kind.LIKE,
        Comparison.EQUAL,
        like.left(),
        escape == null ? List.of(like.pattern()) : List.of(like.pattern(), escape));
  }

  /** Translates one of H2's index conditions, for a statement whose WHERE is inaccessible. */
  IndexPredicate translate(IndexCondition condition) {
    if (condition.isAlwaysFalse() || condition.isCompoundColumns()) {
      return IndexPredicate.createOpaque();
    }
    int id = condition.getColumn().getColumnId();
    int columnId = id < 0 ? indexes.rowIdColumnId : id;
    int operator = condition.getCompareType();
    if (operator == Comparison.IN_QUERY) {
      return translateInQuery(columnId, condition.getExpressionQuery());
    } else if (operator == Comparison.IN_LIST) {
      return translateSargable(
          Kind.IN, Comparison.EQUAL, columnId, List.copyOf(condition.getExpressionList()));
    } else if (operator > Comparison.NOT_EQUAL_NULL_SAFE) {
      return operator == Comparison.IN_ARRAY
          ? translateSargable(
              Kind.IN_ARRAY, Comparison.EQUAL, columnId, List.of(condition.getExpression()))
          : IndexPredicate.createOpaque();
    }
    return translateSargable(Kind.DERIVED, operator, columnId, List.of(condition.getExpression()));
  }

  private IndexPredicate translateSargable(
      Kind kind, int operator, Expression left, List<Expression> values) {
    return translateSargable(kind, operator, indexes.findIndexedColumnId(left), values);
  }

  private IndexPredicate translateSargable(
      Kind kind, int operator, int columnId, List<Expression> values) {
    boolean isSargable = columnId != UsableIndexes.NO_COLUMN;
    for (int i = 0; isSargable && i < values.size(); i++) {
      isSargable = isUsableAsBound(columnId, values.get(i));
    }
    return isSargable
        ? addColumnPredicate(
            columnId,
            new ColumnPredicate(kind, operator, indexes.getColumn(columnId), values, null))
        : IndexPredicate.createOpaque();
  }

  private boolean isUsableAsBound(int columnId, Expression value) {
    return constants.isScanConstant(value)
        || (disjunctionDepth == 0
            && nativeIndex != null
            && nativeIndex.getColumnIndex(indexes.getColumn(columnId)) >= 0
            && constants.isTreatedAsConstantByH2(value));
  }

  private IndexPredicate addColumnPredicate(int columnId, ColumnPredicate columnPredicate) {
    IndexPredicate leaf =
        new IndexPredicate.Sargable(
            columnPredicates.size(),
            columnId,
            columnPredicate.getRangeKind(),
            columnPredicate.acceptsNull());
    columnPredicates.add(columnPredicate);
    return disjunctionDepth == 0
        ? leaf
        : leavesBySql.computeIfAbsent(
            columnPredicate.formatSql(HasSQL.DEFAULT_SQL_FLAGS, Integer.MAX_VALUE), text -> leaf);
  }
}
