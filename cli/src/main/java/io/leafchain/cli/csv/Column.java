package io.leafchain.cli.csv;

/**
 * A column of a table that the command creates.
 *
 * @param name an unquoted identifier in lower case
 * @param precision the total number of digits of a decimal
 * @param scale the number of fractional digits of a decimal, or of a timestamp's seconds
 */
public record Column(String name, Type type, int precision, int scale) {
  /** The types that can be inferred for a column. Each has the same name in both engines. */
  public enum Type {
    BOOLEAN,
    BIGINT,
    DECIMAL,
    DOUBLE,
    DATE,
    TIMESTAMP,
    VARCHAR
  }

  public Column(String name, Type type) {
    this(name, type, 0, 0);
  }

  @Override
  public String toString() {
    return name + " " + getSqlType();
  }

  boolean isNumeric() {
    return type == Type.BIGINT || type == Type.DECIMAL || type == Type.DOUBLE;
  }

  public boolean fitsCalcite() {
    return switch (type) {
      case DECIMAL -> precision <= 19;
      case TIMESTAMP -> scale <= 3;
      default -> true;
    };
  }

  public String getSqlType() {
    return switch (type) {
      case DECIMAL -> "DECIMAL(" + precision + ", " + scale + ")";
      case TIMESTAMP -> "TIMESTAMP(" + Math.max(3, scale) + ")";
      default -> type.name();
    };
  }
}
