package io.leafchain.calcite.model;

import org.jspecify.annotations.Nullable;

/**
 * A column of a table.
 *
 * @param defaultValue the value when an INSERT omits the column
 * @param identity the sequence of an identity column, or null
 */
public record Column(
    String name,
    ColumnType type,
    boolean nullable,
    @Nullable StoredSql defaultValue,
    @Nullable Identity identity) {
  /**
   * The sequence of an identity column.
   *
   * @param always whether the column rejects explicit values
   */
  public record Identity(long start, long increment, boolean always) {}

  /** Creates a column with no default and no identity. */
  public Column(String name, ColumnType type, boolean nullable) {
    this(name, type, nullable, null, null);
  }

  public Column withNotNull() {
    return new Column(name, type, false, defaultValue, identity);
  }

  /** Coerces {@code value} to this column's type and nullability, or throws. */
  public @Nullable Object coerceValue(@Nullable Object value) {
    if (value != null) {
      return type.coerceValue(value, name);
    }
    if (!nullable) {
      throw new UncheckedSqlException(
          UncheckedSqlException.NULL_NOT_ALLOWED, "NULL is not allowed in column " + name);
    }
    return null;
  }
}
