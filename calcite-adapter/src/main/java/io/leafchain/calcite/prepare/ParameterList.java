package io.leafchain.calcite.prepare;

import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.prepare.ValuesRows.Cell;
import io.leafchain.calcite.rel.ScanCodeGenerator;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.tree.Blocks;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelHomogeneousShuttle;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.metadata.RelMetadataQuery;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.jspecify.annotations.Nullable;

/**
 * The rows of a long IN or VALUES list that has parameters. Calcite would generate a class for each
 * row, and overflow the stack at about a thousand.
 */
final class ParameterList extends AbstractRelNode implements EnumerableRel {
  private final ValuesRows valuesRows;
  private final List<ColumnType> types;

  private ParameterList(Union union, ValuesRows valuesRows, List<ColumnType> types) {
    super(union.getCluster(), union.getCluster().traitSetOf(EnumerableConvention.INSTANCE));
    this.valuesRows = valuesRows;
    this.types = types;
    this.rowType = union.getRowType();
  }

  /** Replaces the lists of at least {@code minLength} rows throughout the logical {@code plan}. */
  static RelNode replaceLongLists(RelNode plan, int minLength) {
    RexShuttle subqueries =
        new RexShuttle() {
          @Override
          public RexNode visitSubQuery(RexSubQuery query) {
            RexSubQuery visited = (RexSubQuery) super.visitSubQuery(query);
            RelNode rel = replaceLongLists(visited.rel, minLength);
            return rel.equals(visited.rel) ? visited : visited.clone(rel);
          }
        };
    return plan.accept(
        new RelHomogeneousShuttle() {
          @Override
          public RelNode visit(RelNode node) {
            RelNode list =
                node instanceof Union union && union.getInputs().size() >= minLength
                    ? of(union)
                    : null;
            return list != null ? list : super.visit(node).accept(subqueries);
          }
        });
  }

  private static @Nullable RelNode of(Union union) {
    List<ColumnType> types =
        union.getRowType().getFieldList().stream()
            .map(field -> ColumnType.fromRelType(field.getType()))
            .filter(Objects::nonNull)
            .toList();
    ValuesRows valuesRows = ValuesRows.of(union);
    return valuesRows == null || types.size() < union.getRowType().getFieldCount()
        ? null
        : new ParameterList(union, valuesRows, types);
  }

  @Override
  public double estimateRowCount(RelMetadataQuery mq) {
    return valuesRows.rows().size();
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    return writer.item("rows", valuesRows.rows().size());
  }

  @Override
  public boolean deepEquals(@Nullable Object other) {
    return other instanceof ParameterList list
        && valuesRows.equals(list.valuesRows)
        && getRowType().equals(list.getRowType());
  }

  @Override
  public int deepHashCode() {
    return valuesRows.hashCode();
  }

  @Override
  public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
    // The function outlives the plan, and must not retain the planner.
    ValuesRows rows = valuesRows;
    List<ColumnType> columns = types;
    return implementor.result(
        PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.ARRAY),
        Blocks.toFunctionBlock(
            ScanCodeGenerator.generateCall(
                implementor, (context, _) -> readRows(rows, columns, context), List.of())));
  }

  private static Enumerable<@Nullable Object> readRows(
      ValuesRows valuesRows, List<ColumnType> types, DataContext context) {
    return Linq4j.asEnumerable(valuesRows.rows())
        .select((List<Cell> row) -> {
          @Nullable Object[] values = new Object[row.size()];
          Arrays.setAll(values, i -> row.get(i).getValueAs(context, types.get(i)));
          return values.length == 1 ? values[0] : values;
        });
  }
}
