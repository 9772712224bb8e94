package io.leafchain.calcite.path;

import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.store.Database;
import io.leafchain.calcite.store.Snapshot;
import io.leafchain.core.plan.spec.IndexPredicate;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.AbstractEnumerable;
import org.apache.calcite.linq4j.Enumerable;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.linq4j.Linq4j;
import org.apache.calcite.linq4j.function.Function2;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/** The execution-independent state of a scan. Generated code calls it to start an execution. */
public final class ScanRunner
    implements Function2<DataContext, @Nullable Object[], Enumerable<@Nullable Object>> {
  /**
   * The maximum number of slots that one generated function evaluates, since a JVM method is
   * limited in size.
   */
  public static final int SLOTS_PER_FUNCTION = 32;

  /** In {@link #columns}, the number of rows that a row of an aggregate pushdown represents. */
  static final int GROUP_COUNT_COLUMN = -1;

  public final TableDefinition table;

  /** The table's row count when the statement was planned. */
  public final long plannedRowCount;

  final int[] columns;
  final int rowKeyField;

  /** Whether all rows are likely to be consumed, in any order. A join may stop at the first. */
  final boolean readsAllRows;

  /** The indexes whose entries lack a field that the scan needs. */
  final List<IndexLayout> nonCoveringIndexes;

  private final Database database;
  private final Supplier<Snapshot> snapshotSupplier;
  private final ScanPlan plan;
  private final SnapshotLeases leases;

  public ScanRunner(
      Database database,
      Supplier<Snapshot> snapshotSupplier,
      long plannedRowCount,
      ScanPlan plan,
      SnapshotLeases leases) {
    this.database = database;
    this.snapshotSupplier = snapshotSupplier;
    this.table = plan.fields.table;
    this.plannedRowCount = plannedRowCount;
    this.plan = plan;
    this.leases = leases;
    this.columns =
        IntStream.concat(
                plan.request.columns().stream().mapToInt(Integer::intValue),
                plan.request.aggregatePushdown() == null
                    ? IntStream.empty()
                    : IntStream.of(GROUP_COUNT_COLUMN))
            .toArray();
    this.rowKeyField = plan.fields.rowKeyField;
    this.readsAllRows =
        plan.order.length == 0
            && plan.offset == null
            && plan.fetch == null
            && !plan.hasOperand(
                IndexPredicate.allOf(plan.filter.conditions), RexUtil::containsCorrelation);
    this.nonCoveringIndexes =
        plan.fields.layouts.stream().skip(1).filter(index -> !plan.isCoveredBy(index)).toList();
  }

  /**
   * Starts a scan.
   *
   * @param generatedFunctions the functions that evaluate {@link ScanPlan#getOperandExpressions},
   *     and then the {@link ScanPlan#getGeneratedPredicates} in reverse order
   */
  @Override
  public Enumerable<@Nullable Object> apply(
      DataContext context, @Nullable Object[] generatedFunctions) {
    ExecutionReadContext readContext = leases.getReadContext(context, database, snapshotSupplier);
    Arguments arguments = new Arguments(context, generatedFunctions);
    return new AbstractEnumerable<>() {
      @Override
      public Enumerator<@Nullable Object> enumerator() {
        ScanEnumerator rows =
            new ScanEnumerator(ScanRunner.this, new ScanExecution(plan, readContext, arguments));
        return plan.request.countOnly() ? Linq4j.singletonEnumerator(rows.countRows()) : rows;
      }
    };
  }
}
