package io.leafchain.calcite.subquery;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.ColumnType;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;

/**
 * Pairs of expressions to compare, one over the rows of a subquery and one outside them. Each pair
 * is converted so that {@link SqlValues} can compare and hash its values.
 */
final class KeyPairs {
  final List<RexNode> innerKeys = new ArrayList<>();
  final List<RexNode> outerKeys = new ArrayList<>();
  private final RexBuilder builder;
  private final JavaTypeFactory types;

  KeyPairs(RexBuilder builder) {
    this.builder = builder;
    this.types = (JavaTypeFactory) builder.getTypeFactory();
  }

  void add(RexNode inner, RexNode outer) {
    // The builder adds the conversions that a comparison of the two would have.
    List<RexNode> operands =
        builder.makeCall(SqlStdOperatorTable.LESS_THAN, inner, outer) instanceof RexCall call
                && call.isA(SqlKind.LESS_THAN)
            ? call.getOperands()
            : List.of(inner, outer);
    innerKeys.add(convertKey(operands.get(0), operands.get(1).getType()));
    outerKeys.add(convertKey(operands.get(1), operands.get(0).getType()));
  }

  /**
   * Adds the operands of {@code conjunct} if it equates the row with outer values, and returns
   * whether it did.
   */
  boolean addIfCorrelatedEquality(RexNode conjunct) {
    if (!conjunct.isA(SqlKind.EQUALS) || !RexUtil.isDeterministic(conjunct)) {
      return false;
    }
    List<RexNode> operands = ((RexCall) conjunct).getOperands();
    for (int i = 0; i < 2; i++) {
      RexNode inner = operands.get(i);
      RexNode outer = operands.get(1 - i);
      if (!OuterValueOperator.isCorrelated(inner)
          && OuterValueOperator.isCorrelated(outer)
          && RexUtil.containsInputRef(inner)
          && !RexUtil.containsInputRef(outer)
          && ColumnType.fromRelType(inner.getType()) != null) {
        add(inner, outer);
        return true;
      }
    }
    return false;
  }

  private RexNode convertKey(RexNode key, RelDataType otherType) {
    RelDataType type = types.toSql(key.getType());
    if (SqlTypeUtil.isNumeric(type)
        && SqlTypeUtil.isNumeric(otherType)
        && type.getSqlTypeName() != otherType.getSqlTypeName()) {
      type =
          SqlTypeUtil.isApproximateNumeric(type) || SqlTypeUtil.isApproximateNumeric(otherType)
              ? types.createSqlType(SqlTypeName.DOUBLE)
              : requireNonNull(types.leastRestrictive(List.of(type, types.toSql(otherType))));
    }
    return builder.ensureType(type, key, true);
  }
}
