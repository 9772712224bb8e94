package io.leafchain.calcite.path;

import io.leafchain.core.plan.exec.AdaptiveScan;
import io.leafchain.core.plan.path.IndexPath;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

/**
 * The access paths and counters of the scans in one execution of a statement, for EXPLAIN ANALYZE.
 */
public final class ScanStatistics {
  /** A scan of the plan, and one access path that it used. */
  private record PathKey(ScanPlan plan, String pathDescription) {}

  private record Totals(long executionCount, long entryCount, long rowCount) {
    Totals plus(Totals other) {
      return new Totals(
          executionCount + other.executionCount,
          entryCount + other.entryCount,
          rowCount + other.rowCount);
    }
  }

  private final Map<PathKey, Totals> totals = new LinkedHashMap<>();

  ScanStatistics() {}

  void recordScan(ScanExecution execution, AdaptiveScan<IndexReader> scan, long rowCount) {
    ScanPlan plan = execution.plan;
    Function<IndexPath, String> indexName =
        path -> plan.fields.layouts.get(path.getIndexOrdinal()).index.name;
    List<IndexPath> paths = scan.getPaths();
    IndexPath abandonedPath = scan.getAbandonedPath();
    boolean aggregatePushedDown =
        paths.size() == 1
            && paths.get(0).supportsAggregatePushdown()
            && scan.satisfiesAllConjuncts();
    String pathDescription =
        "index=["
            + (paths.isEmpty() ? "none" : ExpressionFormatter.joinTruncated(paths, ", ", indexName))
            + "]"
            + (paths.stream().anyMatch(IndexPath::isSkipScan) ? ", skipScan=[true]" : "")
            + (abandonedPath == null ? "" : ", triedFirst=[" + indexName.apply(abandonedPath) + "]")
            + (aggregatePushedDown ? ", summary=[groups]" : "")
            + (scan.requiresSort() ? ", sorted=[true]" : "");
    totals.merge(
        new PathKey(plan, pathDescription),
        new Totals(1, execution.scannedEntryCount, rowCount),
        Totals::plus);
  }

  /** Returns a line for each scan and each of its access paths. */
  public List<String> formatLines() {
    List<String> lines = new ArrayList<>();
    totals.forEach((pathKey, sum) ->
        lines.add(
            "Read(table=[%s], %s, executions=[%s], entries=[%s], rows=[%s])"
                .formatted(
                    pathKey.plan().fields.table.name,
                    pathKey.pathDescription(),
                    sum.executionCount(),
                    sum.entryCount(),
                    sum.rowCount())));
    return lines;
  }
}
