package io.leafchain.calcite.prepare;

import io.leafchain.calcite.dialect.DialectValidator;
import io.leafchain.calcite.prepare.Parameter.Role;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlDynamicParam;
import org.apache.calcite.sql.SqlFunction;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlOrderBy;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.fun.SqlInOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.jspecify.annotations.Nullable;

/** The syntactic context of each parameter of a statement. */
final class ParameterContexts {
  private final List<Role> roles = new ArrayList<>();

  /** The parameters that Calcite requires without a cast: limits, and the items of a list. */
  private final BitSet uncastParameters = new BitSet();

  private final BitSet visitedParameters = new BitSet();

  ParameterContexts(SqlNode statement) {
    visitNode(statement, Role.COMPUTED, false);
  }

  int getParameterCount() {
    return roles.size();
  }

  Role getRole(int index) {
    return roles.get(index);
  }

  boolean mustRemainUncast(int index) {
    return uncastParameters.get(index);
  }

  /** Records that Calcite inferred no type for the parameter at {@code index}. */
  void markUntyped(int index) {
    roles.set(index, Role.UNTYPED);
  }

  private void visitNode(@Nullable SqlNode node, Role role, boolean uncast) {
    if (node instanceof SqlDynamicParam parameter) {
      int index = parameter.getIndex();
      roles.addAll(Collections.nCopies(Math.max(0, index + 1 - roles.size()), Role.COMPUTED));
      // CASE ? WHEN ... repeats its parameter, beside values that may differ in type.
      roles.set(index, visitedParameters.get(index) ? Role.UNTYPED : role);
      uncastParameters.set(index, uncast);
      visitedParameters.set(index);
    } else if (node instanceof SqlNodeList list) {
      list.forEach(item -> visitNode(item, role, uncast));
    } else if (node instanceof SqlCall call) {
      for (SqlNode operand : call.getOperandList()) {
        if (isLimit(call, operand)) {
          visitNode(operand, Role.LIMIT, true);
        } else if (call instanceof SqlOrderBy && operand instanceof SqlNodeList) {
          // Calcite infers no type in a sort key.
          int firstIndex = getParameterCount();
          visitNode(operand, Role.UNTYPED, false);
          roles
              .subList(firstIndex, getParameterCount())
              .replaceAll(currentRole ->
                  currentRole == Role.COMPARED || currentRole == Role.COMPUTED
                      ? Role.UNTYPED
                      : currentRole);
        } else {
          boolean inComparisonList =
              operand instanceof SqlNodeList && DialectValidator.isComparison(call);
          visitNode(operand, deriveRole(call, operand, role), inComparisonList);
        }
      }
    }
  }

  private static boolean isLimit(SqlCall call, @Nullable SqlNode operand) {
    return operand instanceof SqlDynamicParam
        && (call instanceof SqlOrderBy order
            ? operand.equals(order.offset) || operand.equals(order.fetch)
            : call instanceof SqlSelect select
                && (operand.equals(select.getOffset()) || operand.equals(select.getFetch())));
  }

  private static Role deriveRole(SqlCall call, @Nullable SqlNode operand, Role outerRole) {
    return switch (call.getKind()) {
      case ROW, VALUES, AS -> outerRole;
      case SELECT ->
          operand instanceof SqlNodeList && outerRole != Role.ASSIGNED
              ? Role.UNTYPED
              : Role.COMPUTED;
      case INSERT -> Role.ASSIGNED;
      case UPDATE -> operand instanceof SqlNodeList ? Role.ASSIGNED : Role.COMPUTED;
      case IS_NULL, IS_NOT_NULL -> Role.NULL_TESTED;
      case CASE -> Role.UNTYPED;
      case CAST -> Role.COMPUTED;
      default -> {
        if (DialectValidator.isComparison(call)) {
          // Calcite infers no type from a list or a query.
          boolean isInLeftOperand =
              call.getOperator() instanceof SqlInOperator && call.operand(0).equals(operand);
          yield isInLeftOperand ? Role.UNTYPED : Role.COMPARED;
        }
        boolean isFunction =
            call.getOperator() instanceof SqlFunction
                || call.getOperator().equals(SqlStdOperatorTable.CONCAT);
        yield isFunction ? Role.UNTYPED : Role.COMPUTED;
      }
    };
  }
}
