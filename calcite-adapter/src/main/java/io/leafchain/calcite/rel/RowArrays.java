package io.leafchain.calcite.rel;

import static java.util.Objects.requireNonNull;

import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.linq4j.tree.ParameterExpression;
import org.apache.calcite.util.BuiltInMethod;
import org.jspecify.annotations.Nullable;

/**
 * Converts between arrays and the rows of generated code, where a row of one field is its value.
 */
public final class RowArrays {
  private RowArrays() {}

  /** Appends {@code input} to {@code block}, and returns rows that {@link #toArray} accepts. */
  public static Expression appendRows(BlockBuilder block, EnumerableRel.Result input) {
    Expression rows = block.append("rows", input.block);
    int fieldCount = input.physType.getRowType().getFieldCount();
    if (fieldCount == 1 && input.format != JavaRowFormat.SCALAR) {
      ParameterExpression row = Expressions.parameter(input.physType.getJavaRowType(), "row");
      return Expressions.call(
          rows,
          BuiltInMethod.SELECT.method,
          Expressions.lambda(Expressions.box(input.physType.fieldReference(row, 0)), row));
    }
    return fieldCount > 1 ? input.physType.convertTo(rows, JavaRowFormat.ARRAY) : rows;
  }

  /** Returns the fields of a row. */
  public static @Nullable Object[] toArray(@Nullable Object row, int fieldCount) {
    return switch (fieldCount) {
      case 0 -> new Object[0];
      case 1 -> new @Nullable Object[] {row};
      default -> (@Nullable Object[]) requireNonNull(row);
    };
  }

  /** Returns {@code fields} as a row of a physical type that was created with the ARRAY format. */
  public static @Nullable Object toRow(@Nullable Object[] fields) {
    return switch (fields.length) {
      case 0 -> List.of();
      case 1 -> fields[0];
      default -> fields;
    };
  }
}
