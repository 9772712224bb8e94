package io.leafchain.h2.expression;

import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.PredicateNode;
import java.util.Arrays;
import java.util.List;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.ExpressionList;
import org.h2.expression.ValueExpression;
import org.h2.expression.condition.Comparison;
import org.h2.value.TypeInfo;
import org.h2.value.Value;
import org.h2.value.ValueRow;
import org.jspecify.annotations.Nullable;

/** Splits H2's conditions into conjuncts, and row values into their elements. */
public final class Conjuncts {
  private Conjuncts() {}

  /**
   * Adds the operands of AND to {@code conjuncts}, and those that H2 derived to {@code implied}.
   */
  public static void split(
      @Nullable Expression expression, List<Expression> conjuncts, List<Expression> implied) {
    if (expression instanceof ForwardingExpression wrapper && wrapper.forwardsConjuncts()) {
      split(wrapper.getOriginal(), conjuncts, implied);
    } else if (expression != null
        && !(expression instanceof Comparison) // the common case; decomposing it takes reflection
        && PredicateDecomposer.decompose(expression) instanceof PredicateNode.Junction junction
        && junction.and()) {
      for (Expression operand : junction.operands()) {
        split(operand, conjuncts, implied);
      }
      implied.addAll(junction.implied());
    } else if (expression != null) {
      conjuncts.add(expression);
    }
  }

  /**
   * Removes from {@code implied} the predicates that need not hold, and returns whether there were
   * any. From {@code a = b AND b = ?} H2 derives {@code a = ?}, but two different strings can both
   * equal one case-insensitive string, or one number.
   */
  public static boolean removeUnsoundImplications(
      List<Expression> implied, List<Expression> conjuncts) {
    boolean hasMixedTypes = false;
    for (int i = 0; i < conjuncts.size() && !implied.isEmpty(); i++) {
      hasMixedTypes |=
          conjuncts.get(i) instanceof Comparison comparison
              && comparison.getSubexpression(0) instanceof ExpressionColumn left
              && comparison.getSubexpression(1) instanceof ExpressionColumn right
              && haveDifferentTypeFamilies(left.getType(), right.getType());
    }
    return hasMixedTypes
        && implied.removeIf(implication ->
            PredicateDecomposer.getOperands(implication, 0).stream()
                .anyMatch(operand ->
                    operand instanceof ExpressionColumn
                        && getTypeFamily(operand.getType().getValueType()) != Value.NUMERIC));
  }

  public static boolean haveDifferentTypeFamilies(TypeInfo leftType, TypeInfo rightType) {
    return getTypeFamily(leftType.getValueType()) != getTypeFamily(rightType.getValueType());
  }

  private static int getTypeFamily(int type) {
    return type >= Value.TINYINT && type <= Value.NUMERIC ? Value.NUMERIC : type;
  }

  /** The elements of a row value, or null for anything else. */
  public static @Nullable List<Expression> getRowElements(Expression expression) {
    if (expression instanceof ExpressionList list && !list.isArray()) {
      return PredicateDecomposer.getOperands(list, 0);
    } else if (expression instanceof ValueExpression literal
        && literal.getValue(null) instanceof ValueRow row) {
      return Arrays.stream(row.getList()).<Expression>map(ValueExpression::get).toList();
    }
    return null;
  }
}
