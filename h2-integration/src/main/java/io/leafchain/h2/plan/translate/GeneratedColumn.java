package io.leafchain.h2.plan.translate;

import io.leafchain.h2.write.IndexTree;
import java.util.regex.Pattern;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.table.Column;
import org.h2.table.TableFilter;
import org.h2.util.HasSQL;
import org.h2.value.TypeInfo;
import org.h2.value.Value;

/** A generated column with an index, which also serves the expression that defines it. */
record GeneratedColumn(Column column, IndexTree index) {

  /** A string literal, which is kept, or a quoted qualifier, which is removed. */
  private static final Pattern QUALIFIER =
      Pattern.compile("('[^']*+')|\"(?:[^\"]|\"\")*+\"\\.|(\"(?:[^\"]|\"\")*+\")");

  /** Whether the stored value of {@code column} equals its definition's result in every session. */
  static boolean equalsDefinition(Column column) {
    Expression definition = column.getDefaultExpression();
    return isStoredLosslessly(definition.getType(), column.getType())
        && PortableExpressions.isPortable(definition);
  }

  /** Storing a value that is too long fails, but one with too many decimals is rounded. */
  private static boolean isStoredLosslessly(TypeInfo computedType, TypeInfo storedType) {
    int type = storedType.getValueType();
    return switch (type) {
      case Value.TINYINT, Value.SMALLINT, Value.INTEGER, Value.BIGINT ->
          computedType.getValueType() >= Value.TINYINT
              && computedType.getValueType() <= Value.BIGINT;
      case Value.VARCHAR,
          Value.VARCHAR_IGNORECASE,
          Value.VARBINARY,
          Value.BOOLEAN,
          Value.DATE,
          Value.UUID,
          Value.REAL,
          Value.DOUBLE ->
          computedType.getValueType() == type;
      case Value.NUMERIC, Value.TIME, Value.TIMESTAMP ->
          computedType.getValueType() == type && computedType.getScale() <= storedType.getScale();
      default -> false;
    };
  }

  /** Whether an expression is this column's definition, over the rows of one table filter. */
  boolean isDefinedAs(Expression expression, TableFilter filter) {
    Expression definition = column.getDefaultExpression();
    // Most operators are private in H2, so columns are compared as trees and the rest as SQL.
    return hasSameColumns(definition, expression, filter)
        && !filter.hasDerivedColumnList()
        && formatUnqualifiedSql(definition).equals(formatUnqualifiedSql(expression));
  }

  private static boolean hasSameColumns(
      Expression definition, Expression other, TableFilter filter) {
    int operandCount = definition.getSubexpressionCount();
    if (definition.isConstant()
        || definition.getClass() != other.getClass()
        || operandCount != other.getSubexpressionCount()) {
      return definition.isConstant() && other.isConstant();
    } else if (definition instanceof ExpressionColumn definitionColumn
        && other instanceof ExpressionColumn reference) {
      return definitionColumn.getColumn().equals(reference.getColumn())
          && filter.equals(reference.getTableFilter());
    }
    for (int i = 0; i < operandCount; i++) {
      if (!hasSameColumns(definition.getSubexpression(i), other.getSubexpression(i), filter)) {
        return false;
      }
    }
    return operandCount > 0; // an expression that hides its operands could read any table
  }

  private static String formatUnqualifiedSql(Expression expression) {
    return QUALIFIER.matcher(expression.getSQL(HasSQL.DEFAULT_SQL_FLAGS)).replaceAll("$1$2");
  }
}
