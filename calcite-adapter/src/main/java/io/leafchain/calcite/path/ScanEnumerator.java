package io.leafchain.calcite.path;

import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.cost.PlanEstimate;
import io.leafchain.core.plan.exec.AdaptiveScan;
import io.leafchain.core.plan.spec.ScanSpec;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.runtime.FlatLists;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one execution. It reads a snapshot, so it holds no lock and is isolated from writers.
 */
final class ScanEnumerator implements Enumerator<@Nullable Object> {
  private final ScanRunner runner;
  private final ScanExecution execution;
  private AdaptiveScan<IndexReader> scan;
  private boolean mayChangePath;
  private long remainingOffset;
  private long remainingLimit;
  private long returnedRowCount;
  private boolean statisticsReported;
  private @Nullable Object current;

  ScanEnumerator(ScanRunner runner, ScanExecution execution) {
    this.runner = runner;
    this.execution = execution;
    this.scan = startScan();
  }

  private AdaptiveScan<IndexReader> startScan() {
    remainingOffset = evaluateLimit(execution.plan.offset, 0);
    remainingLimit = evaluateLimit(execution.plan.fetch, Long.MAX_VALUE);
    mayChangePath = runner.readsAllRows;
    AdaptiveScan<IndexReader> newScan =
        execution.startScan(ScanPlan.computeRowLimit(remainingOffset, remainingLimit));
    if (remainingOffset > 0 && remainingLimit > 0) {
      remainingOffset = newScan.skipRows(remainingOffset);
    }
    return newScan;
  }

  private long evaluateLimit(@Nullable Operand operand, long defaultValue) {
    if (operand == null) {
      return defaultValue;
    }
    Object value = execution.arguments.evaluateOperand(operand);
    if (!(value instanceof Number number) || number.doubleValue() < 0) {
      throw new UncheckedSqlException(
          UncheckedSqlException.OUT_OF_RANGE,
          "LIMIT and OFFSET cannot be " + Conversions.formatValue(value));
    }
    return (long) number.doubleValue();
  }

  /**
   * Returns the row count. With no residual filter, it comes from the subtree counts in inner
   * pages.
   */
  long countRows() {
    long rowCount = Long.MAX_VALUE - scan.skipRows(Long.MAX_VALUE);
    mayChangePath &= !scan.satisfiesAllConjuncts();
    while (advanceToMatch()) {
      rowCount++;
    }
    returnedRowCount = 1;
    close();
    return rowCount;
  }

  @Override
  public boolean moveNext() {
    while (remainingLimit > 0 && advanceToMatch()) {
      if (remainingOffset == 0) {
        remainingLimit--;
        returnedRowCount++;
        current = buildOutputRow(scan.getReader());
        return true;
      }
      remainingOffset--;
    }
    close();
    return false;
  }

  /** Moves to the next row that passes the filter. */
  private boolean advanceToMatch() {
    while (scan.next()) {
      IndexReader reader = scan.getReader();
      if (mayChangePath && isSlowerThanTableScan(reader)) {
        execution.excludeIndex(reader.layout);
        scan = startScan();
      } else {
        mayChangePath = false;
        if (execution.matchesResidual(reader)) {
          return true;
        }
      }
    }
    return false;
  }

  /**
   * The planner chooses a simple seek without counting its entries. If each entry needs a row
   * fetch, and the range covers much of the table, then a full table scan is faster.
   */
  private boolean isSlowerThanTableScan(IndexReader reader) {
    if (reader.isLastBatch() || !runner.nonCoveringIndexes.contains(reader.layout)) {
      return false;
    }
    long tableRowCount = execution.getReader(ScanSpec.TABLE_INDEX).countEntries(KeyRange.ALL);
    return IndexLayout.FETCH_COST * (double) reader.countRange()
        > IndexLayout.TABLE_COST
            * (double) Math.max(PlanEstimate.MIN_TABLE_ROW_COUNT, tableRowCount);
  }

  /** Calcite represents a row of one column as that value, and a row of none as an empty list. */
  private @Nullable Object buildOutputRow(IndexReader reader) {
    int[] columns = runner.columns;
    if (columns.length == 1) {
      return readColumn(reader, columns[0]);
    } else if (columns.length == 0) {
      return FlatLists.of();
    }
    @Nullable Object[] values = new Object[columns.length];
    for (int i = 0; i < values.length; i++) {
      values[i] = readColumn(reader, columns[i]);
    }
    return values;
  }

  private @Nullable Object readColumn(IndexReader reader, int field) {
    if (field == ScanRunner.GROUP_COUNT_COLUMN) {
      return scan.getMultiplicity();
    }
    return field == runner.rowKeyField ? reader.getRowKey() : reader.getFieldValue(field);
  }

  @Override
  @SuppressWarnings("NullAway") // It ignores that the type argument is nullable.
  public @Nullable Object current() {
    return current;
  }

  @Override
  public void reset() {
    scan = startScan();
  }

  /** Does not release the snapshot, which the statement owns. */
  @Override
  public void close() {
    ScanStatistics statistics = execution.readContext.statistics;
    if (statistics != null && !statisticsReported) {
      statisticsReported = true;
      statistics.recordScan(execution, scan, returnedRowCount);
    }
  }
}
