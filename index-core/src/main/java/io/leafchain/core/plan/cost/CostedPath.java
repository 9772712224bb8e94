package io.leafchain.core.plan.cost;

import io.leafchain.core.plan.path.IndexPath;
import java.util.List;

/**
 * A bound access path with its cost.
 *
 * @param boundPaths one path, the branches of a union, or none if no row can match
 * @param entryCount the estimated number of entries returned
 * @param requiresSort whether the rows must be sorted into the plan's guaranteed order
 */
public record CostedPath(
    List<BoundIndexPath> boundPaths, double entryCount, double cost, boolean requiresSort) {
  public static final CostedPath EMPTY = new CostedPath(List.of(), 0, 0, false);

  /** A path that was selected without costing. */
  public static CostedPath createUncosted(BoundIndexPath boundPath, boolean requiresSort) {
    return new CostedPath(List.of(boundPath), 0, 0, requiresSort);
  }

  /** Whether it reads only {@code path}, without a sort. */
  public boolean streamsOnly(IndexPath path) {
    return !requiresSort && boundPaths.size() == 1 && boundPaths.get(0).path().equals(path);
  }

  public long getResidualMask() {
    long mask = 0;
    for (int i = 0; i < boundPaths.size(); i++) {
      mask |= boundPaths.get(i).residualMask();
    }
    return mask;
  }
}
