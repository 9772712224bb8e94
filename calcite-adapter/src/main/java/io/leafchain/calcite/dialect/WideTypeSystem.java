package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.ColumnType;
import java.math.RoundingMode;
import org.apache.calcite.rel.type.DelegatingTypeSystem;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * Types wide enough that an intermediate result keeps its digits, its milliseconds and its length.
 */
public final class WideTypeSystem extends DelegatingTypeSystem {
  /** The maximum number of digits on each side of the decimal point of a number in a statement. */
  public static final int MAX_DIGITS = 100;

  static final WideTypeSystem INSTANCE = new WideTypeSystem();

  private WideTypeSystem() {
    super(DEFAULT);
  }

  /* Calcite still calls these two, and DelegatingTypeSystem would return the default limits. */

  @Override
  @SuppressWarnings("deprecation")
  public int getMaxNumericPrecision() {
    return getMaxPrecision(SqlTypeName.DECIMAL);
  }

  @Override
  @SuppressWarnings("deprecation")
  public int getMaxNumericScale() {
    return getMaxScale(SqlTypeName.DECIMAL);
  }

  @Override
  public int getMaxPrecision(SqlTypeName name) {
    return name == SqlTypeName.DECIMAL ? 2 * MAX_DIGITS : super.getMaxPrecision(name);
  }

  @Override
  public int getMaxScale(SqlTypeName name) {
    return name == SqlTypeName.DECIMAL ? MAX_DIGITS : super.getMaxScale(name);
  }

  @Override
  public int getDefaultPrecision(SqlTypeName name) {
    return switch (name) {
      case DECIMAL -> MAX_DIGITS;
      case TIME, TIMESTAMP -> ColumnType.MAX_FRACTION_DIGITS;
      default -> super.getDefaultPrecision(name);
    };
  }

  @Override
  public RoundingMode roundingMode() {
    return RoundingMode.HALF_UP;
  }

  /** Otherwise the shorter branch of a CASE or UNION is padded with spaces. */
  @Override
  public boolean shouldConvertRaggedUnionTypesToVarying() {
    return true;
  }
}
