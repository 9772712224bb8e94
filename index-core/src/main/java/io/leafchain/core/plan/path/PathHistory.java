package io.leafchain.core.plan.path;

import org.jspecify.annotations.Nullable;

/**
 * The path of a plan's last executions, for as long as their scans are short. It is only a hint, so
 * data races are benign.
 */
public final class PathHistory {
  /**
   * After this number of consecutive short scans, as in a join's inner loop, costing is skipped.
   */
  private static final int MIN_SHORT_SCANS = 4;

  private @Nullable IndexPath lastPath;
  private int shortScanCount;

  /** The path to try without costing, or null. */
  public @Nullable IndexPath findReusablePath() {
    return shortScanCount >= MIN_SHORT_SCANS ? lastPath : null;
  }

  /** Records that an execution selected {@code path} and expects a short scan. */
  public void recordShortScan(IndexPath path) {
    shortScanCount = path.equals(lastPath) ? shortScanCount + 1 : 0;
    lastPath = path;
  }

  /** Makes the next execution cost its paths. */
  public void reset() {
    if (shortScanCount > 0) { // avoids a write to a cache line that threads share
      shortScanCount = 0;
    }
  }
}
