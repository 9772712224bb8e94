package io.leafchain.h2.plan.translate;

import io.leafchain.h2.reflect.PredicateDecomposer;
import java.util.List;
import java.util.regex.Pattern;
import org.h2.expression.BinaryOperation;
import org.h2.expression.ConcatenationOperation;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.FieldReference;
import org.h2.expression.IntervalOperation;
import org.h2.expression.SearchedCase;
import org.h2.expression.UnaryOperation;
import org.h2.expression.ValueExpression;
import org.h2.expression.condition.BetweenPredicate;
import org.h2.expression.condition.BooleanTest;
import org.h2.expression.condition.Comparison;
import org.h2.expression.condition.ConditionAndOr;
import org.h2.expression.condition.ConditionAndOrN;
import org.h2.expression.condition.ConditionNot;
import org.h2.expression.condition.NullPredicate;
import org.h2.expression.function.BitFunction;
import org.h2.expression.function.CastSpecification;
import org.h2.expression.function.CoalesceFunction;
import org.h2.expression.function.ConcatFunction;
import org.h2.expression.function.DateTimeFunction;
import org.h2.expression.function.HashFunction;
import org.h2.expression.function.LengthFunction;
import org.h2.expression.function.MathFunction;
import org.h2.expression.function.MathFunction1;
import org.h2.expression.function.MathFunction2;
import org.h2.expression.function.NullIfFunction;
import org.h2.expression.function.RegexpFunction;
import org.h2.expression.function.SoundexFunction;
import org.h2.expression.function.StringFunction;
import org.h2.expression.function.StringFunction1;
import org.h2.expression.function.StringFunction2;
import org.h2.expression.function.SubstringFunction;
import org.h2.expression.function.TrimFunction;
import org.h2.util.HasSQL;
import org.h2.value.DataType;
import org.h2.value.Value;

/**
 * An allow-list of the expressions that give one result for a row in every session and at every
 * time. Those may still depend on the JVM or the database's mode, which {@link GeneratedValueCheck}
 * covers.
 */
final class PortableExpressions {
  private static final List<Class<?>> OPERATIONS =
      List.of(
          BetweenPredicate.class,
          BinaryOperation.class,
          BitFunction.class,
          BooleanTest.class,
          CastSpecification.class,
          CoalesceFunction.class,
          Comparison.class,
          ConcatFunction.class,
          ConcatenationOperation.class,
          ConditionAndOr.class,
          ConditionAndOrN.class,
          ConditionNot.class,
          FieldReference.class,
          HashFunction.class,
          IntervalOperation.class,
          LengthFunction.class,
          MathFunction.class,
          MathFunction1.class,
          MathFunction2.class,
          NullIfFunction.class,
          NullPredicate.class,
          RegexpFunction.class,
          SearchedCase.class,
          SoundexFunction.class,
          StringFunction.class,
          StringFunction1.class,
          StringFunction2.class,
          SubstringFunction.class,
          TrimFunction.class,
          UnaryOperation.class);

  /** The start of a call on a field that no time zone and no locale's week affects. */
  private static final Pattern DATE_TIME_CALL =
      Pattern.compile(
          "(EXTRACT|DATE_TRUNC|DATEADD|DATEDIFF)\\((MILLENNIUM|CENTURY|DECADE|YEAR|QUARTER|MONTH|DAY"
              + "|DAY_OF_YEAR|HOUR|MINUTE|(MILLI|MICRO|NANO)?SECOND|ISO_\\w+)\\b");

  private PortableExpressions() {}

  static boolean isPortable(Expression expression) {
    if (!isPortableType(getValueType(expression))) {
      return false;
    } else if (expression instanceof ValueExpression) {
      return true;
    } else if (expression instanceof ExpressionColumn reference) {
      // The row id is assigned after the generated columns are computed.
      return reference.getColumn() != null && reference.getColumn().getColumnId() >= 0;
    }
    List<Expression> operands = PredicateDecomposer.getOperands(expression, 0);
    return isPortableOperation(expression)
        && !convertsThroughSession(expression, operands)
        && operands.stream().allMatch(PortableExpressions::isPortable);
  }

  private static boolean isPortableOperation(Expression expression) {
    return expression instanceof DateTimeFunction
        ? DATE_TIME_CALL.matcher(expression.getSQL(HasSQL.DEFAULT_SQL_FLAGS)).lookingAt()
        : OPERATIONS.contains(expression.getClass());
  }

  /** A collection could have elements with a time zone. */
  private static boolean isPortableType(int type) {
    return type != Value.TIME_TZ
        && type != Value.TIMESTAMP_TZ
        && type != Value.ARRAY
        && type != Value.ROW
        && type != Value.JAVA_OBJECT;
  }

  /**
   * Text with an offset becomes a date or a time in the session's zone, and a TIME becomes a
   * TIMESTAMP on the current date.
   */
  private static boolean convertsThroughSession(Expression operation, List<Expression> operands) {
    boolean hasText = false;
    boolean hasTime = false;
    boolean hasDate = hasDate(getValueType(operation));
    for (Expression operand : operands) {
      int type = getValueType(operand);
      hasText |= DataType.isCharacterStringType(type);
      hasTime |= type == Value.TIME;
      hasDate |= hasDate(type);
    }
    boolean isTemporal =
        hasDate
            || hasTime
            || getValueType(operation) == Value.TIME
            || operation instanceof DateTimeFunction;
    return (hasText && isTemporal) || (hasTime && hasDate);
  }

  private static boolean hasDate(int type) {
    return type == Value.DATE || type == Value.TIMESTAMP;
  }

  private static int getValueType(Expression expression) {
    return expression.getType().getValueType();
  }
}
