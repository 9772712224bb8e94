package io.leafchain.core.plan.spec;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A query's requirements for the scan of one table.
 *
 * @param indexes the usable indexes. The first is the table itself: its keys identify rows, and it
 *     is the fallback.
 * @param conjuncts the entire filter, with {@link IndexPredicate#createOpaque} for untranslatable
 *     predicates
 * @param order the order that lets the host omit a sort. See {@code TablePlan.orderedColumnCount}.
 * @param acceptsPartialOrder whether the host can use a prefix of {@code order}
 * @param hasLimit whether the query may stop before the last row
 * @param aggregate null unless the query needs only aggregates of the rows
 * @param preferredIndex the ordinal in {@code indexes} of the index that is selected on a tie
 */
public record ScanSpec(
    List<IndexDescriptor> indexes,
    List<IndexPredicate> conjuncts,
    List<KeyPart> order,
    boolean acceptsPartialOrder,
    boolean hasLimit,
    @Nullable AggregatePushdown aggregate,
    int preferredIndex) {

  /** The ordinal of the table itself among the indexes. */
  public static final int TABLE_INDEX = 0;
}
