package io.leafchain.core.plan.cost;

import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.range.KeyRangeTree;
import io.leafchain.core.plan.spec.ScanDirection;
import org.jspecify.annotations.Nullable;

/**
 * An index path with the key ranges of one execution.
 *
 * @param residualMask the bits of the conjuncts that a row in those ranges may still fail
 */
public record BoundIndexPath(IndexPath path, KeyRangeTree keys, long residualMask) {
  /** The direction that yields the plan's order, or null. */
  public @Nullable ScanDirection getScanDirection() {
    return path.getScanDirection(keys.countFixedColumns());
  }

  /** Whether the leading column is constrained. */
  boolean constrainsLeadingColumn() {
    return keys.position == 0;
  }

  public boolean supportsAggregatePushdown() {
    return residualMask == 0 && path.groupColumnCount >= 0;
  }
}
