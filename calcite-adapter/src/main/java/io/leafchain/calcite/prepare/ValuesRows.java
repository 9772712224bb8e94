package io.leafchain.calcite.prepare;

import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.Conversions;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.DataContext;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.logical.LogicalValues;
import org.apache.calcite.rex.RexDynamicParam;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Rows of only literals and parameters, which need no generated code. */
record ValuesRows(List<List<Cell>> rows) {
  /** A literal's value, or the number of a parameter. */
  record Cell(@Nullable Object literal, int parameterIndex, SqlTypeName type) {
    @Nullable Object getValue(DataContext context) {
      return parameterIndex < 0 ? literal : ((Execution) context).getParameter(parameterIndex);
    }

    /** Returns the value as {@code targetType}, which is at least as wide as {@code type}. */
    @Nullable Object getValueAs(DataContext context, ColumnType targetType) {
      Object value = getValue(context);
      return value == null
          ? null
          : targetType.coerceValue(Conversions.toJava(value, type), "a list");
    }
  }

  /**
   * Returns the rows of {@code node}, or null if it is more than a list of literals and parameters.
   */
  static @Nullable ValuesRows of(RelNode node) {
    List<List<Cell>> rows = new ArrayList<>();
    if (node instanceof LogicalValues values) {
      values.tuples.forEach(
          tuple -> rows.add(tuple.stream().map(ValuesRows::createLiteralCell).toList()));
      return new ValuesRows(rows);
    } else if (!(node instanceof Project || (node instanceof Union union && union.all))) {
      return null;
    }
    for (RelNode input : node.getInputs()) {
      ValuesRows inputRows = of(input);
      if (inputRows == null) {
        return null;
      }
      for (List<Cell> inputRow : inputRows.rows) {
        List<Cell> row = node instanceof Project project ? projectRow(project, inputRow) : inputRow;
        if (row == null) {
          return null;
        }
        rows.add(row);
      }
    }
    return new ValuesRows(rows);
  }

  private static @Nullable List<Cell> projectRow(Project project, List<Cell> input) {
    List<Cell> row = new ArrayList<>();
    for (RexNode expression : project.getProjects()) {
      switch (expression) {
        case RexInputRef ref -> row.add(input.get(ref.getIndex()));
        case RexLiteral literal -> row.add(createLiteralCell(literal));
        case RexDynamicParam parameter ->
            row.add(new Cell(null, parameter.getIndex(), parameter.getType().getSqlTypeName()));
        default -> {
          return null;
        }
      }
    }
    return row;
  }

  private static Cell createLiteralCell(RexLiteral literal) {
    return new Cell(Conversions.getLiteralValue(literal), -1, literal.getType().getSqlTypeName());
  }
}
