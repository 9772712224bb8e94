package io.leafchain.calcite.dialect;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlInternalOperator;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.SqlSyntax;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.InferTypes;
import org.apache.calcite.sql.type.OperandTypes;
import org.apache.calcite.sql.type.ReturnTypes;
import org.apache.calcite.sql.type.SqlOperandCountRanges;

/**
 * Flattens long chains of AND and OR in a syntax tree. The parser nests them as deeply as they are
 * long, which overflows the stack of every later traversal.
 */
public final class LongConditions {
  /** The maximum number of terms in a chain that is not rewritten. */
  public static final int MAX_PLAIN_TERMS = 128;

  /** An OR of many terms. Calcite's simplification of a plain OR takes quadratic time. */
  public static final SqlOperator LONG_OR =
      new SqlInternalOperator(
          "LONG_OR",
          SqlKind.OTHER_FUNCTION,
          SqlOperator.MDX_PRECEDENCE,
          true,
          ReturnTypes.BOOLEAN_NULLABLE,
          InferTypes.BOOLEAN,
          OperandTypes.repeat(SqlOperandCountRanges.from(2), OperandTypes.BOOLEAN)) {
        @Override
        public SqlSyntax getSyntax() {
          return SqlSyntax.FUNCTION;
        }
      };

  private LongConditions() {}

  /** Returns the replacement of {@code node}, and replaces the chains below it in place. */
  public static SqlNode flattenChains(SqlNode node) {
    if (node instanceof SqlNodeList list) {
      for (int i = 0; i < list.size(); i++) {
        SqlNode item = list.get(i);
        SqlNode replacement = item == null ? null : flattenChains(item);
        if (replacement != null && !replacement.equals(item)) {
          list.set(i, replacement);
        }
      }
    } else if (node instanceof SqlCall call) {
      List<SqlNode> terms = collectTerms(call);
      if (terms.size() > MAX_PLAIN_TERMS) {
        terms.replaceAll(LongConditions::flattenChains);
        return call.getKind() == SqlKind.OR
            ? LONG_OR.createCall(call.getParserPosition(), terms)
            : balanceConjunction(terms);
      }
      List<SqlNode> operands = call.getOperandList();
      for (int i = 0; i < operands.size(); i++) {
        SqlNode operand = operands.get(i);
        SqlNode replacement = operand == null ? null : flattenChains(operand);
        if (replacement != null && !replacement.equals(operand)) {
          call.setOperand(i, replacement);
        }
      }
    }
    return node;
  }

  /** Returns the terms of an AND or OR in their order, or none for another call. */
  private static List<SqlNode> collectTerms(SqlCall call) {
    List<SqlNode> terms = new ArrayList<>();
    Deque<SqlNode> pending = new ArrayDeque<>();
    if (call.getKind() == SqlKind.AND || call.getKind() == SqlKind.OR) {
      pending.push(call);
    }
    while (!pending.isEmpty()) {
      SqlNode next = pending.pop();
      if (next.getKind() == call.getKind()) {
        ((SqlCall) next).getOperandList().reversed().forEach(pending::push);
      } else {
        terms.add(next);
      }
    }
    return terms;
  }

  /**
   * Builds a balanced tree of plain ANDs, so that rules still find the join conditions in {@code
   * terms}.
   */
  private static SqlNode balanceConjunction(List<SqlNode> terms) {
    int middle = terms.size() / 2;
    return middle == 0
        ? terms.getFirst()
        : SqlStdOperatorTable.AND.createCall(
            terms.getFirst().getParserPosition(),
            balanceConjunction(terms.subList(0, middle)),
            balanceConjunction(terms.subList(middle, terms.size())));
  }
}
