package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.DateTimeFormats;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.time.DateTimeException;
import java.time.LocalTime;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.sql.SqlBasicCall;
import org.apache.calcite.sql.SqlCall;
import org.apache.calcite.sql.SqlIdentifier;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.SqlNodeList;
import org.apache.calcite.sql.SqlSelect;
import org.apache.calcite.sql.fun.SqlBetweenOperator;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlValidatorScope;

/** Coerces the operands of one comparison, before Calcite derives their common type. */
final class ComparisonCoercion {
  private final DialectValidator validator;
  private final SqlCall call;

  /** An operand, and the setter that replaces it in its parent node. */
  private record OperandRef(SqlNode node, SqlValidatorScope scope, Consumer<SqlNode> setter) {
    static OperandRef of(SqlCall call, int index, SqlValidatorScope scope) {
      return new OperandRef(call.operand(index), scope, other -> call.setOperand(index, other));
    }

    static OperandRef of(SqlNodeList list, int index, SqlValidatorScope scope) {
      return new OperandRef(list.get(index), scope, other -> list.set(index, other));
    }
  }

  ComparisonCoercion(DialectValidator validator, SqlCall call) {
    this.validator = validator;
    this.call = call;
  }

  void coerceOperands(SqlValidatorScope scope) {
    List<OperandRef> operandRefs = new ArrayList<>();
    for (int i = 0; i < call.operandCount(); i++) {
      if (call.operand(i) instanceof SqlNodeList list) {
        for (int item = 0; item < list.size(); item++) {
          operandRefs.add(OperandRef.of(list, item, scope));
        }
      } else if (call.operand(i) instanceof SqlSelect select && selectsOneValue(select)) {
        OperandRef item =
            OperandRef.of(select.getSelectList(), 0, validator.getSelectScope(select));
        operandRefs.add(
            item.node().getKind() == SqlKind.AS
                ? OperandRef.of((SqlCall) item.node(), 0, item.scope())
                : item);
      } else {
        operandRefs.add(OperandRef.of(call, i, scope));
      }
    }
    coerceOperands(operandRefs, false);
  }

  private static boolean selectsOneValue(SqlSelect select) {
    return select.getSelectList().size() == 1
        && !(select.getSelectList().get(0) instanceof SqlIdentifier name && name.isStar());
  }

  private void coerceOperands(List<OperandRef> operandRefs, boolean inRow) {
    if (operandRefs.get(0).node() instanceof SqlBasicCall first
        && operandRefs.stream()
            .allMatch(operandRef ->
                operandRef.node() instanceof SqlBasicCall row
                    && row.getKind() == SqlKind.ROW
                    && row.operandCount() == first.operandCount())) {
      for (int i = 0; i < first.operandCount(); i++) {
        int field = i;
        coerceOperands(
            operandRefs.stream()
                .map(row -> OperandRef.of((SqlCall) row.node(), field, row.scope()))
                .toList(),
            true);
      }
      operandRefs.forEach(row -> validator.removeValidatedNodeType(row.node()));
    } else {
      padCharOperands(operandRefs);
      for (int i = 0; i < operandRefs.size(); i++) {
        preserveTimePrecision(operandRefs, i, inRow);
      }
    }
  }

  /**
   * Trailing spaces are insignificant against a CHAR column, so the other operands are padded to
   * its length.
   */
  private void padCharOperands(List<OperandRef> operandRefs) {
    int length = 0;
    for (OperandRef operandRef : operandRefs) {
      if (operandRef.node() instanceof SqlIdentifier) {
        RelDataType type = validator.deriveType(operandRef.scope(), operandRef.node());
        length =
            Math.max(length, type.getSqlTypeName() == SqlTypeName.CHAR ? type.getPrecision() : 0);
      }
    }
    for (int i = 0; length > 0 && i < operandRefs.size(); i++) {
      OperandRef operandRef = operandRefs.get(i);
      operandRef
          .setter()
          .accept(validator.padOperand(operandRef.scope(), operandRef.node(), length));
    }
  }

  /**
   * Prevents the literal at {@code index} from being truncated to the other operand's type: to a
   * day, or to a millisecond. A sub-millisecond time is rounded in the direction that preserves the
   * comparison's result.
   */
  private void preserveTimePrecision(List<OperandRef> operandRefs, int index, boolean inRow) {
    OperandRef operandRef = operandRefs.get(index);
    String text = validator.timeLiteralRounder.getOriginalText(operandRef.node());
    if (text == null || text.indexOf(':') < 0) {
      return;
    }
    OperandRef other = operandRefs.get(index == 0 ? 1 : 0);
    SqlTypeName type = validator.deriveType(other.scope(), other.node()).getSqlTypeName();
    if (type != SqlTypeName.DATE && type != SqlTypeName.TIME && type != SqlTypeName.TIMESTAMP) {
      return;
    }
    Temporal time;
    try {
      time =
          type == SqlTypeName.TIME
              ? DateTimeFormats.parseTime(text)
              : DateTimeFormats.parseDateTime(text);
    } catch (DateTimeException e) {
      return; // The cast reports it.
    }
    Temporal roundedDown =
        time.with(ChronoField.MILLI_OF_SECOND, time.get(ChronoField.MILLI_OF_SECOND));
    if (!roundedDown.equals(time)) {
      SqlKind kind = inRow ? SqlKind.EQUALS : getComparisonKind(index);
      Temporal roundedUp = roundedDown.plus(1, ChronoUnit.MILLIS);
      if (!kind.belongsTo(SqlKind.ORDER_COMPARISON) || roundedUp.equals(LocalTime.MIDNIGHT)) {
        throw new UncheckedSqlException(
            UncheckedSqlException.UNSUPPORTED,
            "Times have millisecond precision, so write '"
                + text
                + "' with three decimals, or bind it as a parameter");
      }
      time =
          kind == SqlKind.LESS_THAN || kind == SqlKind.GREATER_THAN_OR_EQUAL
              ? roundedUp
              : roundedDown;
    } else if (type != SqlTypeName.DATE) {
      return;
    }
    operandRef
        .setter()
        .accept(TimeLiteralRounder.createLiteral(time, operandRef.node().getParserPosition()));
  }

  /**
   * Returns the comparison kind, normalized so that the operand at {@code index} is on the right.
   */
  private SqlKind getComparisonKind(int index) {
    if (call.getOperator() instanceof SqlBetweenOperator between) {
      return index == 0 || between.flag == SqlBetweenOperator.Flag.SYMMETRIC
          ? SqlKind.EQUALS
          : index == 1 ? SqlKind.GREATER_THAN_OR_EQUAL : SqlKind.LESS_THAN_OR_EQUAL;
    }
    return index == 0 ? call.getKind().reverse() : call.getKind();
  }
}
