package io.leafchain.h2.plan.translate;

import io.leafchain.core.plan.spec.ScanSpec;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.StatementAccess;
import java.util.BitSet;
import java.util.List;
import org.h2.expression.Expression;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.table.Column;
import org.jspecify.annotations.Nullable;

/**
 * What one statement requires of one table, in the terms of both H2 and the core's planner.
 *
 * @param change the UPDATE or DELETE that reads the table, if any
 * @param nativeIndex the index that H2 would use
 * @param nativeConditions the conditions that H2 would turn into bounds
 * @param spec the input of the core's planner
 * @param conjuncts H2's expressions for the first predicates of {@code spec}. Later ones are
 *     implied.
 * @param predicates the sargable predicates that {@code spec} refers to by number
 * @param pseudoConstants the row-independent predicates that {@code spec} refers to by number
 * @param offset the OFFSET, if it is a literal or a parameter and counts this table's rows
 * @param fetch the FETCH, under the same conditions
 * @param isOffsetPushable whether a scan that needs no sort could skip the {@code offset} itself
 */
public record ScanTranslation(
    JoinPosition position,
    StatementAccess.@Nullable DmlStatement change,
    Index nativeIndex,
    List<IndexCondition> nativeConditions,
    UsableIndexes indexes,
    ScanSpec spec,
    List<Expression> conjuncts,
    List<ColumnPredicate> predicates,
    List<Expression> pseudoConstants,
    SortPushdown ordering,
    @Nullable AggregatePushdownAnalyzer aggregates,
    @Nullable Expression offset,
    @Nullable Expression fetch,
    boolean isOffsetPushable) {
  /** The key columns that H2 would seek by. */
  public BitSet findNativeKeyColumns() {
    BitSet keyColumns = new BitSet();
    for (IndexCondition condition : nativeConditions) {
      if (!condition.isAlwaysFalse()) {
        for (Column column : IndexConditions.getColumns(condition)) {
          if (column.isRowId()
              ? nativeIndex.isRowIdIndex()
              : nativeIndex.getColumnIndex(column) >= 0) {
            keyColumns.set(column.isRowId() ? indexes.rowIdColumnId : column.getColumnId());
          }
        }
      }
    }
    return keyColumns;
  }

  /** Whether H2 would scan the table, or a range of its row ids. */
  public boolean replacesTableScan() {
    if (!nativeIndex.isRowIdIndex()) {
      return false;
    }
    for (IndexCondition condition : nativeConditions) {
      Column column = condition.isAlwaysFalse() ? null : IndexConditions.getColumns(condition)[0];
      if (column != null
          && condition.isStart() == condition.isEnd()
          && (column.isRowId() || nativeIndex.getColumnIndex(column) == 0)) {
        return false;
      }
    }
    return true;
  }

  /** Whether the key ranges can be computed for EXPLAIN, which must run nothing. */
  public boolean hasOnlyConstantOperands() {
    return pseudoConstants.isEmpty()
        && predicates.stream().allMatch(ColumnPredicate::hasOnlyConstantOperands);
  }
}
