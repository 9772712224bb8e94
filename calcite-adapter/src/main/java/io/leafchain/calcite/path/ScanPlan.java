package io.leafchain.calcite.path;

import io.leafchain.calcite.dialect.StrictRexBuilder;
import io.leafchain.calcite.model.Field;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/** The prepared form of a {@link ScanRequest}. It is immutable, so threads may share it. */
public final class ScanPlan {
  /** The estimate for a limit that is a parameter. */
  private static final int DEFAULT_LIMIT_ESTIMATE = 20;

  final TableFields fields;
  final ScanRequest request;
  final ScanFilter filter;
  final ResidualFilter residualFilter;
  final TablePlan tablePlan;
  final @Nullable Operand offset;
  final @Nullable Operand fetch;

  /** The requested order, without the fields that the filter makes constant. */
  final Field[] order;

  /** For each field number, the columns that the field is computed from. */
  final int[][] inputColumns;

  private final Operands operands;
  private final ImmutableBitSet requiredFields;

  public ScanPlan(TableFields fields, ScanRequest request, RexBuilder builder) {
    this.fields = fields;
    this.request = request;
    this.operands = new Operands(builder instanceof StrictRexBuilder);
    this.filter = new ScanFilter(request.filter(), builder, fields, operands);
    this.residualFilter = new ResidualFilter(filter, builder);
    this.offset = request.offset() == null ? null : operands.getOperand(request.offset());
    this.fetch = request.fetch() == null ? null : operands.getOperand(request.fetch());
    this.order =
        request.order().stream()
            .filter(key -> !filter.isFieldConstant(key.getFieldIndex()))
            .map(this::toSortField)
            .toArray(Field[]::new);
    this.inputColumns = new int[fields.getFieldCount()][];
    Arrays.setAll(inputColumns, field -> fields.getField(field).getInputColumns().toArray());
    this.requiredFields =
        filter
            .getReferencedFields()
            .union(ImmutableBitSet.of(request.columns()))
            .union(ImmutableBitSet.of(Stream.of(order).map(Field::position).toList()))
            .clear(fields.rowKeyField);
    this.tablePlan =
        new TablePlan(
            new ScanSpec(
                fields.layouts.stream()
                    .map(layout -> layout.toDescriptor(isCoveredBy(layout)))
                    .toList(),
                filter.conditions,
                Stream.of(order).map(IndexLayout::toKeyField).toList(),
                false,
                fetch != null,
                request.aggregatePushdown(),
                ScanSpec.TABLE_INDEX));
  }

  private Field toSortField(RelFieldCollation key) {
    return TableFields.copyField(
        fields.getField(key.getFieldIndex()),
        key.getFieldIndex(),
        key.getDirection().isDescending(),
        key.nullDirection == RelFieldCollation.NullDirection.FIRST);
  }

  /** Whether the keys of {@code layout} contain all fields that the scan needs. */
  boolean isCoveredBy(IndexLayout layout) {
    return requiredFields.asList().stream().allMatch(layout::keyContainsField);
  }

  /** Whether every execution returns the requested order. */
  public boolean guaranteesOrder() {
    return tablePlan.getOrderedColumnCount() == order.length;
  }

  /** Whether some index can compute the pushed-down aggregate without reading every entry. */
  public boolean canPushDownAggregate() {
    return tablePlan.listCandidates().stream()
        .anyMatch(
            candidate -> candidate instanceof IndexPath path && path.supportsAggregatePushdown());
  }

  /** The operands that generated code evaluates, by slot. */
  public List<RexNode> getOperandExpressions() {
    return operands.slots;
  }

  /** The conditions on a row of the table that generated code evaluates. */
  public List<RexNode> getGeneratedPredicates() {
    return residualFilter.predicates;
  }

  /** Whether a row is compared with a long list of literals by linear search. */
  public boolean hasLinearLiteralSearch() {
    return residualFilter.hasLinearLiteralSearch;
  }

  /** Whether a predicate within {@code condition} has an operand that matches {@code predicate}. */
  boolean hasOperand(IndexPredicate condition, Predicate<RexNode> predicate) {
    return condition.getLeaves().stream()
        .anyMatch(leaf ->
            leaf instanceof IndexPredicate.Sargable sargable
                && filter
                    .columnPredicates
                    .get(sargable.id())
                    .streamOperands()
                    .map(Operand::expression)
                    .anyMatch(predicate));
  }

  /**
   * Returns the value of {@code limit} if it is a literal, {@code defaultValue} if it is null, and
   * otherwise an estimate.
   */
  static long estimateLimit(@Nullable Operand limit, long defaultValue) {
    if (limit == null) {
      return defaultValue;
    }
    return limit.literal() instanceof Number number
        ? (long) number.doubleValue()
        : DEFAULT_LIMIT_ESTIMATE;
  }

  /** Returns {@code offset + fetch}, saturated at Long.MAX_VALUE. */
  static long computeRowLimit(long offset, long fetch) {
    return offset + fetch < 0 ? Long.MAX_VALUE : offset + fetch;
  }
}
