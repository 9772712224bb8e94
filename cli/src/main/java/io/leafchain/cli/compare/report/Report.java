package io.leafchain.cli.compare.report;

import io.leafchain.cli.database.IndexStatistics;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The results of a comparison. The record components are the keys of the JSON output.
 *
 * @param verdict the overall speedup, as a sentence
 * @param workload null unless statements were replayed
 */
public record Report(
    int version,
    String verdict,
    @Nullable Workload workload,
    List<Table> tables,
    List<IndexBuild> indexes,
    List<QueryResult> queries) {
  public static final int VERSION = 1;

  /**
   * The totals of a replay. Times are geometric means over the iterations.
   *
   * @param noise the half-width of the ratio's 95% confidence interval, as a fraction of the ratio
   * @param failed the number of statements that failed with the same error on both copies
   * @param drifted the number of statements whose row count differs from the one in the trace
   */
  public record Workload(
      long statements,
      int rounds,
      long baselineNanos,
      long leafchainNanos,
      double ratio,
      double noise,
      long failed,
      long drifted,
      List<String> differingTables,
      List<Skipped> skipped,
      List<String> notes,
      List<Trial> trials,
      List<String> unusedIndexes) {}

  public record Skipped(String reason, long lines) {}

  /**
   * A candidate index, evaluated against h2-leafchain with the earlier suggestions.
   *
   * @param ratio the workload's speedup, from {@code savedNanos} and {@code writeCostNanos}; null
   *     if the candidate was rejected before timing
   */
  public record Trial(
      String on,
      String sql,
      boolean suggested,
      String verdict,
      List<String> serves,
      long savedNanos,
      long writeCostNanos,
      @Nullable Double ratio) {}

  public record Table(String name, long rows, List<String> columns) {}

  /**
   * One index on one engine.
   *
   * @param bytes null if the engine does not report the size and it cannot be estimated
   * @param estimated whether {@code bytes} is estimated from heap objects, not reported by the
   *     engine
   */
  public record IndexBuild(
      String engine,
      String name,
      String on,
      long buildNanos,
      @Nullable Long bytes,
      boolean estimated,
      @Nullable IndexStatistics tree) {}

  /**
   * One query on every engine that could execute it.
   *
   * @param agree whether each Leafchain engine's result matches its baseline's
   * @param reasons the reasons for full table scans
   * @param count the number of executions in one replay iteration
   * @param failed the number of executions that failed with the same error on both copies
   * @param byChance whether it is nondeterministic, so that results were not compared
   */
  public record QueryResult(
      String sql,
      boolean agree,
      List<Run> runs,
      List<String> reasons,
      List<Suggestion> suggestions,
      List<String> notes,
      long count,
      long failed,
      boolean byChance) {
    public long getMaxTotalNanos() {
      return runs.stream().mapToLong(Run::totalNanos).max().orElse(0);
    }
  }

  /**
   * One query on one engine.
   *
   * @param indexes the indexes that it used
   * @param ratio the baseline's median divided by {@code medianNanos}; null for a baseline
   * @param baseline the engine that {@code ratio} refers to
   * @param totalNanos the time of all its executions in one replay iteration
   */
  public record Run(
      String engine,
      String plan,
      long rows,
      long medianNanos,
      @Nullable Long rowsScanned,
      List<String> indexes,
      @Nullable Double ratio,
      @Nullable String verdict,
      @Nullable String baseline,
      long totalNanos) {}

  /** An index that was built, and the query's measurements with it on h2-leafchain. */
  public record Suggestion(String sql, long rowsScanned, long medianNanos, String verdict) {}

  public boolean allResultsMatch() {
    return queries.stream().allMatch(QueryResult::agree)
        && (workload == null || workload.differingTables.isEmpty());
  }
}
