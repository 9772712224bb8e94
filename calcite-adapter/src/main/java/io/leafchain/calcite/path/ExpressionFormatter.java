package io.leafchain.calcite.path;

import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.Conversions;
import java.math.BigDecimal;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

/** Formats expressions for EXPLAIN, with column names instead of indexes. */
final class ExpressionFormatter {
  private static final int MAX_LIST_ITEMS = 8;

  private ExpressionFormatter() {}

  static String formatExpression(Operand operand) {
    return formatExpression(operand.expression(), List.of());
  }

  /** Formats {@code expression} over {@code columns}, in Calcite's prefix notation. */
  static String formatExpression(RexNode expression, List<Column> columns) {
    return switch (expression) {
      case RexInputRef ref -> columns.get(ref.getIndex()).name();
      case RexLiteral literal when literal.getTypeName() != SqlTypeName.SARG ->
          Conversions.getLiteralValue(literal) instanceof String text
              ? quoteString(text)
              : formatLiteral(literal);
      case RexCall call -> {
        String operands =
            joinTruncated(call.getOperands(), ", ", operand -> formatExpression(operand, columns));
        String type = call.isA(SqlKind.CAST) ? " AS " + call.getType() : "";
        yield call.getOperator().getName() + "(" + operands + type + ")";
      }
      default -> expression.toString();
    };
  }

  /** Calcite appends the type to a number that does not have the default one. */
  private static String formatLiteral(RexLiteral literal) {
    return literal.getValue() instanceof BigDecimal number
            && SqlTypeUtil.isNumeric(literal.getType())
        ? number.toString()
        : literal.toString();
  }

  private static String quoteString(String text) {
    return "'" + text.replace("'", "''") + "'";
  }

  /**
   * Joins the first {@code MAX_LIST_ITEMS} of {@code items}, and appends the number of omitted
   * ones.
   */
  static <T> String joinTruncated(List<T> items, String separator, Function<T, String> formatter) {
    String joinedItems =
        items.stream().limit(MAX_LIST_ITEMS).map(formatter).collect(Collectors.joining(separator));
    int omittedCount = items.size() - MAX_LIST_ITEMS;
    return omittedCount > 0 ? joinedItems + separator + omittedCount + " more" : joinedItems;
  }
}
