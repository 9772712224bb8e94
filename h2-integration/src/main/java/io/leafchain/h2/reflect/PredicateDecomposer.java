package io.leafchain.h2.reflect;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.h2.command.query.Query;
import org.h2.expression.Expression;
import org.h2.expression.ValueExpression;
import org.h2.expression.condition.BetweenPredicate;
import org.h2.expression.condition.BooleanTest;
import org.h2.expression.condition.CompareLike;
import org.h2.expression.condition.Comparison;
import org.h2.expression.condition.ConditionAndOr;
import org.h2.expression.condition.ConditionAndOrN;
import org.h2.expression.condition.ConditionInArray;
import org.h2.expression.condition.ConditionInConstantSet;
import org.h2.expression.condition.ConditionInQuery;
import org.h2.expression.condition.ConditionLocalAndGlobal;
import org.h2.expression.condition.ConditionNot;
import org.h2.expression.condition.ExistsPredicate;
import org.h2.expression.condition.NullPredicate;
import org.h2.expression.condition.SimplePredicate;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/** Decomposes H2's conditions into {@link PredicateNode} records. */
public final class PredicateDecomposer {
  private static final String CONDITIONS = "org.h2.expression.condition.";
  private static final Class<?> IN_LIST =
      ReflectiveField.findClass(CONDITIONS + "ConditionInList", CONDITIONS + "ConditionIn");

  private static final ReflectiveField BINARY_TYPE =
      ReflectiveField.of(ConditionAndOr.class, "andOrType");
  private static final ReflectiveField BINARY_ADDED =
      ReflectiveField.of(ConditionAndOr.class, "added");
  private static final ReflectiveField N_ARY_TYPE =
      ReflectiveField.of(ConditionAndOrN.class, "andOrType");
  private static final ReflectiveField N_ARY_ADDED =
      ReflectiveField.of(ConditionAndOrN.class, "added");
  private static final ReflectiveField OPERATOR =
      ReflectiveField.of(Comparison.class, "compareType");
  private static final ReflectiveField BETWEEN_NOT =
      ReflectiveField.of(BetweenPredicate.class, "not");
  private static final ReflectiveField SYMMETRIC =
      ReflectiveField.of(BetweenPredicate.class, "symmetric");
  private static final ReflectiveField LIST_NOT = ReflectiveField.of(IN_LIST, "not");
  private static final ReflectiveField SET_NOT =
      ReflectiveField.of(ConditionInConstantSet.class, "not");
  private static final ReflectiveField SET_VALUES =
      ReflectiveField.of(ConditionInConstantSet.class, "valueSet");
  private static final ReflectiveField SET_HAS_NULL =
      ReflectiveField.of(ConditionInConstantSet.class, "hasNull");
  private static final ReflectiveField ARRAY_LEFT =
      ReflectiveField.of(ConditionInArray.class, "left");
  private static final ReflectiveField ARRAY_RIGHT =
      ReflectiveField.of(ConditionInArray.class, "right");
  private static final ReflectiveField ARRAY_ALL =
      ReflectiveField.of(ConditionInArray.class, "all");
  private static final ReflectiveField ARRAY_OPERATOR =
      ReflectiveField.of(ConditionInArray.class, "compareType");
  private static final ReflectiveField QUERY_LEFT =
      ReflectiveField.of(ConditionInQuery.class, "left");
  private static final ReflectiveField QUERY = ReflectiveField.of(ConditionInQuery.class, "query");
  private static final ReflectiveField QUERY_NOT =
      ReflectiveField.of(ConditionInQuery.class, "not");
  private static final ReflectiveField QUERY_ALL =
      ReflectiveField.of(ConditionInQuery.class, "all");
  private static final ReflectiveField QUERY_OPERATOR =
      ReflectiveField.of(ConditionInQuery.class, "compareType");
  private static final ReflectiveField EXISTS_QUERY =
      ReflectiveField.of(ExistsPredicate.class, "query");
  private static final ReflectiveField SIMPLE_NOT =
      ReflectiveField.of(SimplePredicate.class, "not");
  private static final ReflectiveField TRUTH = ReflectiveField.of(BooleanTest.class, "right");
  private static final ReflectiveField LIKE_NOT = ReflectiveField.of(CompareLike.class, "not");
  private static final ReflectiveField LIKE_TYPE =
      ReflectiveField.of(CompareLike.class, "likeType");
  private static final ReflectiveField LIKE_INITIALIZED =
      ReflectiveField.of(CompareLike.class, "isInit");
  private static final ReflectiveField LIKE_INVALID =
      ReflectiveField.of(CompareLike.class, "invalidPattern");

  private PredicateDecomposer() {}

  public static PredicateNode decompose(Expression node) {
    return switch (node) {
      case Comparison _ ->
          new PredicateNode.Compare(
              node.getSubexpression(0), (Integer) OPERATOR.get(node), node.getSubexpression(1));
      case ConditionAndOr _ -> {
        Object added = BINARY_ADDED.getOrNull(node);
        yield new PredicateNode.Junction(
            BINARY_TYPE.get(node).equals(ConditionAndOr.AND),
            getOperands(node, 0),
            added == null ? List.of() : List.of((Expression) added));
      }
      case ConditionAndOrN _ ->
          new PredicateNode.Junction(
              N_ARY_TYPE.get(node).equals(ConditionAndOr.AND),
              getOperands(node, 0),
              N_ARY_ADDED.getList(node));
      case ConditionLocalAndGlobal _ ->
          new PredicateNode.Junction(true, getOperands(node, 0), List.of());
      case BetweenPredicate _ when !SYMMETRIC.getBoolean(node) ->
          new PredicateNode.Between(
              node.getSubexpression(0),
              BETWEEN_NOT.getBoolean(node),
              node.getSubexpression(1),
              node.getSubexpression(2));
      case NullPredicate _ ->
          new PredicateNode.IsNull(node.getSubexpression(0), SIMPLE_NOT.getBoolean(node));
      case BooleanTest _ ->
          new PredicateNode.IsTruth(
              node.getSubexpression(0),
              SIMPLE_NOT.getBoolean(node),
              (Boolean) TRUTH.getOrNull(node));
      case CompareLike like when LIKE_TYPE.get(like) != CompareLike.LikeType.REGEXP ->
          new PredicateNode.Like(
              like,
              like.getSubexpression(0),
              LIKE_NOT.getBoolean(like),
              LIKE_TYPE.get(like) == CompareLike.LikeType.ILIKE,
              like.getSubexpression(1),
              like.getSubexpressionCount() > 2 ? like.getSubexpression(2) : null);
      default -> decomposeMembershipTest(node);
    };
  }

  private static PredicateNode decomposeMembershipTest(Expression node) {
    if (node instanceof ConditionInConstantSet) {
      // H2 compares in the one type that it has converted the whole list to.
      List<Expression> values = new ArrayList<>();
      for (Object value : (Set<?>) SET_VALUES.get(node)) {
        values.add(ValueExpression.get((Value) value));
      }
      if (SET_HAS_NULL.getBoolean(node)) {
        values.add(ValueExpression.NULL);
      }
      return new PredicateNode.InList(node.getSubexpression(0), SET_NOT.getBoolean(node), values);
    } else if (IN_LIST.isInstance(node)) {
      return new PredicateNode.InList(
          node.getSubexpression(0), LIST_NOT.getBoolean(node), getOperands(node, 1));
    } else if (node instanceof ConditionInArray
        && !ARRAY_ALL.getBoolean(node)
        && ARRAY_OPERATOR.get(node).equals(Comparison.EQUAL)) {
      return new PredicateNode.InArray(
          (Expression) ARRAY_LEFT.get(node), (Expression) ARRAY_RIGHT.get(node));
    } else if (node instanceof ConditionInQuery
        && !QUERY_NOT.getBoolean(node)
        && !QUERY_ALL.getBoolean(node)
        && QUERY_OPERATOR.get(node).equals(Comparison.EQUAL)
        && QUERY.get(node) instanceof Query query
        && query.getColumnCount() == 1) {
      return new PredicateNode.InQuery((Expression) QUERY_LEFT.get(node), query);
    }
    boolean negated = node instanceof ConditionNot;
    return (negated ? node.getSubexpression(0) : node) instanceof ExistsPredicate exists
        ? new PredicateNode.Exists((Query) EXISTS_QUERY.get(exists), negated)
        : new PredicateNode.Other();
  }

  /** Whether a node is an IN with a list of expressions. Versions name its class differently. */
  static boolean isInList(Expression node) {
    return IN_LIST.isInstance(node) || node instanceof ConditionInConstantSet;
  }

  /** Returns the operands that {@code node} exposes, starting at {@code firstIndex}. */
  public static List<Expression> getOperands(Expression node, int firstIndex) {
    List<Expression> operands = new ArrayList<>(node.getSubexpressionCount());
    for (int i = firstIndex; i < node.getSubexpressionCount(); i++) {
      operands.add(node.getSubexpression(i));
    }
    return operands;
  }

  /**
   * Makes {@code like} use the compiled {@code pattern}, which H2 would otherwise parse again for
   * each row. A null {@code pattern} restores H2's behaviour.
   */
  public static void setCompiledPattern(
      CompareLike like, @Nullable String pattern, @Nullable Character escape) {
    LIKE_INVALID.set(like, false);
    LIKE_INITIALIZED.set(like, pattern != null);
    if (pattern != null) {
      like.initPattern(pattern, escape);
    }
  }
}
