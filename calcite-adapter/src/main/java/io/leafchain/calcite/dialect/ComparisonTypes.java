package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.ColumnType;
import java.util.Objects;
import java.util.Optional;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.sql.SqlCallBinding;
import org.apache.calcite.sql.SqlNode;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.sql.validate.SqlValidator;
import org.apache.calcite.sql.validate.SqlValidatorScope;
import org.apache.calcite.sql.validate.implicit.TypeCoercionImpl;
import org.jspecify.annotations.Nullable;

/** Chooses the type in which two values are compared, where Calcite's choice would change one. */
final class ComparisonTypes extends TypeCoercionImpl {
  ComparisonTypes(RelDataTypeFactory types, SqlValidator validator) {
    super(types, validator);
  }

  @Override
  public @Nullable RelDataType commonTypeForBinaryComparison(
      @Nullable RelDataType a, @Nullable RelDataType b) {
    if (a == null || b == null) {
      return null;
    }
    RelDataType common =
        Optional.ofNullable(findCommonType(a, b)).orElseGet(() -> findCommonType(b, a));
    return common == null
        ? super.commonTypeForBinaryComparison(a, b)
        : factory.createTypeWithNullability(common, a.isNullable() || b.isNullable());
  }

  private @Nullable RelDataType findCommonType(RelDataType a, RelDataType b) {
    SqlTypeName name = a.getSqlTypeName();
    if (name == SqlTypeName.REAL && SqlTypeUtil.isIntType(b)) {
      return factory.createSqlType(SqlTypeName.DOUBLE);
    } else if (name == SqlTypeName.CHAR
        && b.getSqlTypeName() == name
        && Objects.equals(a.getCharset(), b.getCharset())) {
      return a.getPrecision() >= b.getPrecision() ? a : b;
    } else if (!SqlTypeUtil.isCharacter(b)) {
      return null;
    } else if (name == SqlTypeName.TIME || name == SqlTypeName.TIMESTAMP) {
      return factory.createSqlType(name, ColumnType.MAX_FRACTION_DIGITS);
    }
    return SqlTypeUtil.isIntType(a) ? factory.createSqlType(SqlTypeName.BIGINT) : null;
  }

  /**
   * Calcite would cast the string to the other operand's precision. The common type loses no
   * digits.
   */
  @Override
  protected boolean dateTimeStringEquality(
      SqlCallBinding binding, RelDataType left, RelDataType right) {
    return false;
  }

  /**
   * Calcite would record a WITH column as nullable if its target is, and then derive that it is
   * not.
   */
  @Override
  protected void updateInferredColumnType(
      SqlValidatorScope scope, SqlNode query, int column, RelDataType type) {
    RelDataType currentType =
        validator.deriveType(scope, query).getFieldList().get(column).getType();
    super.updateInferredColumnType(
        scope, query, column, factory.createTypeWithNullability(type, currentType.isNullable()));
  }
}
