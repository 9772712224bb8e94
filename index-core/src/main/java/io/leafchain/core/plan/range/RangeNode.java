package io.leafchain.core.plan.range;

import io.leafchain.core.key.KeyRange;

/**
 * A node of a {@link KeyRangeTree}: a range of one column, and the constraint on the later columns
 * in that range.
 *
 * @param isPoint whether the range is a single value, which is then its lower bound
 */
public record RangeNode(KeyRange range, boolean isPoint, KeyRangeTree child) {}
