package io.leafchain.calcite.path;

import io.leafchain.core.plan.spec.AggregatePushdown;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.jspecify.annotations.Nullable;

/**
 * The operations that are pushed into a scan of one table, in the order of evaluation. Columns are
 * identified by their numbers in {@link TableFields}.
 *
 * @param filter conjuncts that every row must satisfy
 * @param columns the fields to return
 * @param countOnly whether to return the row count instead of the rows
 * @param aggregatePushdown if not null, a row may represent many or be returned twice, and an extra
 *     column has the number of rows that it represents
 */
public record ScanRequest(
    List<RexNode> filter,
    List<RelFieldCollation> order,
    @Nullable RexNode offset,
    @Nullable RexNode fetch,
    List<Integer> columns,
    boolean countOnly,
    @Nullable AggregatePushdown aggregatePushdown) {

  public static ScanRequest createFullScan(int columnCount) {
    List<Integer> columns = IntStream.range(0, columnCount).boxed().toList();
    return new ScanRequest(List.of(), List.of(), null, null, columns, false, null);
  }

  /** Whether this only filters and projects, so that more operators can be pushed into it. */
  public boolean isFilterProjectOnly() {
    return order.isEmpty()
        && offset == null
        && fetch == null
        && !countOnly
        && aggregatePushdown == null;
  }

  public ScanRequest withFilter(List<RexNode> conjuncts) {
    return new ScanRequest(
        List.copyOf(conjuncts), order, offset, fetch, columns, countOnly, aggregatePushdown);
  }

  public ScanRequest withConjuncts(List<RexNode> conjuncts) {
    // A subquery is expensive and may fail, so it is evaluated after the other conjuncts.
    return withFilter(
        Stream.concat(filter.stream(), conjuncts.stream())
            .distinct()
            .sorted(Comparator.comparing(ScanRequest::callsDynamicFunction))
            .toList());
  }

  private static boolean callsDynamicFunction(RexNode node) {
    return node instanceof RexCall call
        && ((call.getOperator().isDynamicFunction() && call.operandCount() > 0)
            || call.getOperands().stream().anyMatch(ScanRequest::callsDynamicFunction));
  }

  public ScanRequest withColumns(List<Integer> outputColumns) {
    return new ScanRequest(
        filter, order, offset, fetch, List.copyOf(outputColumns), countOnly, aggregatePushdown);
  }

  public ScanRequest withOrder(
      List<RelFieldCollation> sortKeys, @Nullable RexNode newOffset, @Nullable RexNode newFetch) {
    return new ScanRequest(
        filter, List.copyOf(sortKeys), newOffset, newFetch, columns, countOnly, aggregatePushdown);
  }

  public ScanRequest withCountOnly() {
    return new ScanRequest(filter, order, offset, fetch, List.of(), true, null);
  }

  public ScanRequest withAggregatePushdown(AggregatePushdown pushdown) {
    return new ScanRequest(filter, order, offset, fetch, columns, false, pushdown);
  }
}
