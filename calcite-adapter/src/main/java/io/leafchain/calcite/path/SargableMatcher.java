package io.leafchain.calcite.path;

import io.leafchain.calcite.model.ColumnType;
import java.util.List;
import java.util.Set;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactoryImpl;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Recognizes sargable predicates: single comparisons that map to key ranges. */
final class SargableMatcher {
  private static final Set<SqlKind> COMPARISONS =
      Set.of(
          SqlKind.EQUALS,
          SqlKind.NOT_EQUALS,
          SqlKind.LESS_THAN,
          SqlKind.LESS_THAN_OR_EQUAL,
          SqlKind.GREATER_THAN,
          SqlKind.GREATER_THAN_OR_EQUAL);

  private final RexBuilder builder;
  private final TableFields fields;
  private final Operands operands;

  SargableMatcher(RexBuilder builder, TableFields fields, Operands operands) {
    this.builder = builder;
    this.fields = fields;
    this.operands = operands;
  }

  /**
   * Returns the predicate that matches exactly the rows for which {@code node} is true, or null.
   */
  @Nullable ColumnPredicate matchPredicate(RexNode node) {
    if (!(node instanceof RexCall call) || fields.findFieldNumber(node) >= 0) {
      return matchBoolean(node, true);
    }
    List<RexNode> callOperands = call.getOperands();
    SqlKind kind = call.getKind();
    if (COMPARISONS.contains(kind)) {
      ColumnPredicate predicate = matchComparison(kind, callOperands.get(0), callOperands.get(1));
      return predicate != null
          ? predicate
          : matchComparison(kind.reverse(), callOperands.get(1), callOperands.get(0));
    } else if (kind == SqlKind.IS_NULL || kind == SqlKind.IS_NOT_NULL) {
      int field = findField(callOperands.get(0));
      return field < 0 ? null : new ColumnPredicate.NullCheck(field, kind == SqlKind.IS_NULL);
    } else if (kind == SqlKind.NOT || kind == SqlKind.IS_FALSE) {
      return matchBoolean(callOperands.get(0), false);
    }
    return call.getOperator().equals(SqlStdOperatorTable.LIKE) ? matchLike(callOperands) : null;
  }

  private @Nullable ColumnPredicate matchLike(List<RexNode> callOperands) {
    int field = findField(callOperands.get(0));
    if (field < 0
        || !SqlTypeUtil.inCharFamily(getFieldType(field))
        || !callOperands.stream().allMatch(operand -> SqlTypeUtil.isCharacter(operand.getType()))
        || !callOperands.stream().skip(1).allMatch(Operands::isScanConstant)) {
      return null;
    }
    return new ColumnPredicate.Like(
        field,
        operands.getOperand(callOperands.get(1)),
        callOperands.size() > 2 ? operands.getOperand(callOperands.get(2)) : null);
  }

  private @Nullable ColumnPredicate matchBoolean(RexNode node, boolean value) {
    return matchComparison(SqlKind.EQUALS, node, builder.makeLiteral(value));
  }

  private @Nullable ColumnPredicate matchComparison(SqlKind op, RexNode left, RexNode right) {
    int field = findField(left);
    ColumnPredicate.Domain domain =
        field >= 0 && Operands.isScanConstant(right)
            ? findComparisonDomain(left, right, field)
            : null;
    if (domain == null) {
      return null;
    } else if (op != SqlKind.NOT_EQUALS) {
      return new ColumnPredicate.Comparison(field, op, operands.getOperand(right), domain);
    } else if (domain.isFloating()) {
      return null; // NaN differs from a number, but is neither less nor greater.
    }
    ColumnPredicate.Comparison equality =
        new ColumnPredicate.Comparison(field, SqlKind.EQUALS, operands.getOperand(right), domain);
    return new ColumnPredicate.InList(field, List.of(equality), true);
  }

  /**
   * Returns the domain in which {@code left} and {@code right} are compared, or null if the index
   * order does not apply.
   */
  private ColumnPredicate.@Nullable Domain findComparisonDomain(
      RexNode left, RexNode right, int field) {
    RelDataType leftType = left.getType();
    RelDataType rightType = right.getType();
    if (rightType instanceof RelDataTypeFactoryImpl.JavaType && SqlTypeUtil.isDatetime(rightType)) {
      return null; // Such a value is a java.sql.Date or the like, not a number.
    } else if (!isSignedNumeric(leftType) || !isSignedNumeric(rightType)) {
      boolean sameFamily =
          (SqlTypeUtil.isCharacter(leftType) && SqlTypeUtil.isCharacter(rightType))
              || (SqlTypeUtil.isBinary(leftType) && SqlTypeUtil.isBinary(rightType))
              || leftType.getSqlTypeName() == rightType.getSqlTypeName();
      if (getFieldType(field) == SqlTypeName.DATE
          && leftType.getSqlTypeName() == SqlTypeName.TIMESTAMP) {
        return sameFamily ? ColumnPredicate.Domain.DATE_AS_TIMESTAMP : null;
      }
      return sameFamily ? ColumnPredicate.Domain.EXACT : null;
    }
    RelDataType commonType =
        builder.getTypeFactory().leastRestrictive(List.of(leftType, rightType));
    if (commonType == null) {
      return null;
    }
    SqlTypeName storedType = getFieldType(field);
    boolean real = commonType.getSqlTypeName() == SqlTypeName.REAL;
    if (SqlTypeName.APPROX_TYPES.contains(storedType)) {
      if (!SqlTypeUtil.isApproximateNumeric(commonType)) {
        return null;
      }
      return real ? ColumnPredicate.Domain.REAL : ColumnPredicate.Domain.DOUBLE;
    } else if (!SqlTypeUtil.isApproximateNumeric(commonType)) {
      return SqlTypeUtil.isApproximateNumeric(leftType)
              || SqlTypeUtil.isApproximateNumeric(rightType)
          ? null
          : ColumnPredicate.Domain.EXACT;
    }
    return real || storedType == SqlTypeName.DECIMAL
        ? null
        : ColumnPredicate.Domain.INTEGER_AS_DOUBLE;
  }

  private static boolean isSignedNumeric(RelDataType type) {
    return SqlTypeUtil.isNumeric(type)
        && !SqlTypeName.UNSIGNED_TYPES.contains(type.getSqlTypeName());
  }

  /**
   * Returns the field that {@code node} reads, possibly under casts that preserve values and order;
   * or -1.
   */
  private int findField(RexNode node) {
    int field = fields.findFieldNumber(node);
    if (field < 0 && node.isA(SqlKind.CAST) && ((RexCall) node).getOperands().size() == 1) {
      RexNode inner = ((RexCall) node).getOperands().get(0);
      return isWideningCast(inner.getType(), node.getType()) ? findField(inner) : -1;
    }
    return field;
  }

  private static boolean isWideningCast(RelDataType from, RelDataType to) {
    SqlTypeName target = to.getSqlTypeName();
    boolean toDouble = target == SqlTypeName.DOUBLE || target == SqlTypeName.FLOAT;
    boolean sameType = from.getSqlTypeName() == target;
    int precisionOrder = SqlTypeUtil.comparePrecision(to.getPrecision(), from.getPrecision());
    return switch (from.getSqlTypeName()) {
      case TINYINT, SMALLINT, INTEGER, BIGINT ->
          toDouble
              || (target == SqlTypeName.DECIMAL && preservesIntegerDigits(from, to))
              || (SqlTypeUtil.isIntType(to) && isSignedNumeric(to) && precisionOrder >= 0);
      case DECIMAL ->
          sameType && to.getScale() >= from.getScale() && preservesIntegerDigits(from, to);
      case REAL, FLOAT, DOUBLE -> toDouble || sameType;
      case VARCHAR, VARBINARY, TIME, TIMESTAMP -> sameType && precisionOrder >= 0;
      case CHAR ->
          sameType ? precisionOrder == 0 : target == SqlTypeName.VARCHAR && precisionOrder >= 0;
      case BINARY ->
          sameType ? precisionOrder == 0 : target == SqlTypeName.VARBINARY && precisionOrder >= 0;
      case DATE -> sameType || target == SqlTypeName.TIMESTAMP;
      default -> sameType;
    };
  }

  /** At the maximum precision a cast may overflow, which throws and so changes no value. */
  private static boolean preservesIntegerDigits(RelDataType from, RelDataType to) {
    return to.getScale() >= 0
        && (to.getPrecision() >= ColumnType.MAX_DECIMAL_DIGITS
            || to.getPrecision() - to.getScale() >= from.getPrecision() - from.getScale());
  }

  private SqlTypeName getFieldType(int field) {
    return fields.getField(field).column().type().name();
  }
}
