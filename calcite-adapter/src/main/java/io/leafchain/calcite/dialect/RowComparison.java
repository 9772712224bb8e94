package io.leafchain.calcite.dialect;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.parser.SqlParserPos;
import org.jspecify.annotations.Nullable;

/**
 * Expands a comparison of rows, column by column. Calcite compares two rows as arrays, in which
 * NULL is an ordinary value; in SQL it makes the comparison UNKNOWN.
 */
public final class RowComparison {
  private static final Set<SqlKind> NULL_PREDICATES =
      Set.of(
          SqlKind.IS_NULL,
          SqlKind.IS_NOT_NULL,
          SqlKind.IS_DISTINCT_FROM,
          SqlKind.IS_NOT_DISTINCT_FROM);

  private RowComparison() {}

  /** Returns the expansion of {@code op}, or null unless it compares two row constructors. */
  public static @Nullable RexNode expandComparison(
      RexBuilder builder, SqlOperator op, List<RexNode> operands) {
    SqlKind kind = op.getKind();
    if (operands.size() != 2
        || !operands.get(0).getType().isStruct()
        || !(kind.belongsTo(SqlKind.ORDER_COMPARISON) || kind.belongsTo(SqlKind.BINARY_EQUALITY))) {
      return null;
    }
    List<RexNode> left = getRowFields(builder, operands.get(0));
    List<RexNode> right = getRowFields(builder, operands.get(1));
    if (left.isEmpty() || left.size() != right.size()) {
      return null;
    }
    int lastIndex = left.size() - 1;
    RexNode expansion = builder.makeCall(op, left.get(lastIndex), right.get(lastIndex));
    for (int i = lastIndex - 1; i >= 0; i--) {
      List<RexNode> pair = List.of(left.get(i), right.get(i));
      if (kind == SqlKind.NOT_EQUALS) {
        expansion = builder.makeCall(SqlStdOperatorTable.OR, builder.makeCall(op, pair), expansion);
        continue;
      }
      expansion =
          RexUtil.flatten(
              builder,
              builder.makeCall(
                  SqlStdOperatorTable.AND,
                  builder.makeCall(SqlStdOperatorTable.EQUALS, pair),
                  expansion));
      if (kind != SqlKind.EQUALS) {
        SqlOperator strictOperator =
            kind == SqlKind.LESS_THAN || kind == SqlKind.LESS_THAN_OR_EQUAL
                ? SqlStdOperatorTable.LESS_THAN
                : SqlStdOperatorTable.GREATER_THAN;
        expansion =
            builder.makeCall(
                SqlStdOperatorTable.OR, builder.makeCall(strictOperator, pair), expansion);
      }
    }
    return RexUtil.flatten(builder, expansion);
  }

  /** Expands IS [NOT] NULL or IS [NOT] DISTINCT FROM on row constructors, or returns null. */
  static @Nullable SqlNode expandNullPredicate(SqlCall call) {
    if (!NULL_PREDICATES.contains(call.getKind())
        || !call.getOperandList().stream().allMatch(operand -> operand.getKind() == SqlKind.ROW)) {
      return null;
    }
    List<List<SqlNode>> rows =
        call.getOperandList().stream().map(row -> ((SqlCall) row).getOperandList()).toList();
    if (rows.stream().map(List::size).distinct().count() > 1) {
      return null;
    }
    SqlParserPos position = call.getParserPosition();
    SqlOperator connective =
        call.getKind() == SqlKind.IS_DISTINCT_FROM
            ? SqlStdOperatorTable.OR
            : SqlStdOperatorTable.AND;
    return IntStream.range(0, rows.get(0).size())
        .mapToObj(i ->
            call.getOperator().createCall(position, rows.stream().map(row -> row.get(i)).toList()))
        .reduce((left, right) -> connective.createCall(position, left, right))
        .orElse(null);
  }

  /**
   * Returns the fields of {@code row}, with any cast pushed onto them; empty unless it is a row
   * constructor.
   */
  private static List<RexNode> getRowFields(RexBuilder builder, RexNode row) {
    if (row.isA(SqlKind.ROW)) {
      return ((RexCall) row).getOperands();
    }
    List<RexNode> fields = new ArrayList<>();
    if (row.isA(SqlKind.CAST) && row.getType().isStruct()) {
      for (RexNode field : getRowFields(builder, ((RexCall) row).getOperands().get(0))) {
        RelDataType type = row.getType().getFieldList().get(fields.size()).getType();
        fields.add(builder.ensureType(type, field, true));
      }
    }
    return fields;
  }
}
