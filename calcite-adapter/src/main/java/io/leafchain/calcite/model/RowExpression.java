package io.leafchain.calcite.model;

import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/** An expression over one row of a table, which an index stores in place of a column. */
public interface RowExpression {
  /** Returns the SQL text of the expression. */
  public StoredSql getSource();

  /** The type in which an index stores its values. */
  public ColumnType getType();

  /** Returns the converted expression. Its input references are positions in the table. */
  public RexNode getRexNode();

  /**
   * Returns the value, of {@link #getType}, for {@code row}, which has each column at its position
   * in the table.
   */
  @Nullable Object evaluate(@Nullable Object[] row);

  /** Returns the versions of the software that computed the index's stored values. */
  String getEvaluatorVersion();

  /** Whether {@link #evaluate} may now return values that differ from the stored ones. */
  boolean isStale();
}
