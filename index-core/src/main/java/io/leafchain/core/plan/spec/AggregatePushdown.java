package io.leafchain.core.plan.spec;

import java.util.Set;

/**
 * Specifies that a query needs only COUNT, MIN, MAX or DISTINCT of each group. A scan may then
 * return one row for many, with its multiplicity.
 *
 * @param groupColumns the columns of which every distinct combination is needed
 * @param aggregatedColumns the argument columns of MIN, MAX and COUNT
 * @param needsCount whether the number of rows is needed
 * @param needsMin whether an aggregated column's minimum is needed
 * @param needsMax whether its maximum is needed
 */
public record AggregatePushdown(
    Set<Integer> groupColumns,
    Set<Integer> aggregatedColumns,
    boolean needsCount,
    boolean needsMin,
    boolean needsMax) {}
