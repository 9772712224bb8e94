package io.leafchain.h2.plan.exec;

import io.leafchain.core.plan.exec.AdaptiveScan;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/** The paths and read counts of a table's scans under EXPLAIN ANALYZE. */
public final class ScanStatistics {
  /** The paths that one scan read, and the path that it abandoned, if any. */
  public record ExecutedPath(
      List<IndexPath> paths, @Nullable IndexPath abandonedPath, boolean sorted) {}

  private final TableFilter filter;
  private final Set<ExecutedPath> executedPaths = new LinkedHashSet<>();
  private @Nullable AdaptiveScan<?> lastScan;
  private long lastScanNumber;
  private long lastReadCount;

  public ScanStatistics(TableFilter filter) {
    this.filter = filter;
  }

  /**
   * Records one call to {@code next}. H2 adds 1 to {@code scanCount} for each call, and this adds
   * the other entries that the call read.
   */
  void recordStep(AdaptiveScan<?> scan, long scanNumber, long readCount, boolean foundRow) {
    if (scanNumber != lastScanNumber) {
      recordLastScan();
      lastScanNumber = scanNumber;
      lastReadCount = 0;
    }
    lastScan = scan;
    SelectAccess.addScanCount(filter, readCount - lastReadCount - (foundRow ? 1 : 0));
    lastReadCount = readCount;
  }

  private void recordLastScan() {
    if (lastScan != null) {
      executedPaths.add(
          new ExecutedPath(
              lastScan.getPaths(), lastScan.getAbandonedPath(), lastScan.requiresSort()));
    }
  }

  public Set<ExecutedPath> getExecutedPaths() {
    recordLastScan();
    return executedPaths;
  }
}
