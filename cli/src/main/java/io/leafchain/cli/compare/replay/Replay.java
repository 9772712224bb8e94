package io.leafchain.cli.compare.replay;

import io.leafchain.cli.compare.engine.EngineKind;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.load.Source;
import io.leafchain.cli.compare.load.Workspace;
import io.leafchain.cli.compare.measure.Speedup;
import io.leafchain.cli.compare.trace.Workload;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.terminal.Progress;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Replays a workload in iterations, each on two new copies of the data. */
public record Replay(
    Workload workload,
    Workspace workspace,
    @Nullable DatabaseUrl database,
    List<Source> sources,
    Progress progress) {
  private static final int MAX_ITERATIONS = 60;
  private static final double MAX_MARGIN_OF_ERROR = 0.1;
  private static final int BUDGET_EXTENSION_FACTOR = 4;

  /** An idempotent schema change. It has no effect if its table does not exist. */
  public interface SchemaChange {
    void applyTo(H2Engine engine) throws SQLException;
  }

  /** An engine, and the indexes to add to its database. */
  public record EngineConfiguration(EngineKind kind, List<? extends SchemaChange> schemaChanges) {}

  /**
   * The iterations on two engine configurations.
   *
   * @param verification the first iteration, which compares the results and samples the plans
   */
  public record Result(ReplayIteration verification, List<ReplayIteration> timedIterations) {
    public Collection<StatementStatistics> getStatistics() {
      return verification.getStatisticsByKey().values();
    }

    /**
     * The time of {@code statements} on one engine. The mean is geometric, to match the speedup.
     */
    public long getMeanNanos(Collection<StatementStatistics> statements, int engineIndex) {
      return Math.round(
          Math.expm1(
              getNanosPerIteration(statements, engineIndex).stream()
                  .mapToDouble(Math::log1p)
                  .average()
                  .orElse(0)));
    }

    public Speedup getSpeedup(Collection<StatementStatistics> statements) {
      return Speedup.of(getNanosPerIteration(statements, 0), getNanosPerIteration(statements, 1));
    }

    private List<Long> getNanosPerIteration(
        Collection<StatementStatistics> statements, int engineIndex) {
      return timedIterations.stream()
          .map(iteration ->
              statements.stream()
                  .map(statistics -> iteration.getStatisticsByKey().get(statistics.getKey()))
                  .filter(Objects::nonNull)
                  .mapToLong(statistics -> statistics.getNanos(engineIndex))
                  .sum())
          .toList();
    }
  }

  /** Runs one iteration that compares the results and samples the plans. */
  public ReplayIteration runVerification(String task, List<EngineConfiguration> configurations)
      throws SQLException, IOException {
    return runIteration(task + ", checking", configurations, true);
  }

  /**
   * Runs at least {@code minIterations} timed iterations, and more until {@code budgetNanos} has
   * elapsed. The budget is extended while the margin of error is high, as during JIT compilation.
   */
  public Result runTimedIterations(
      String task,
      List<EngineConfiguration> configurations,
      ReplayIteration verification,
      int minIterations,
      long budgetNanos)
      throws SQLException, IOException {
    List<ReplayIteration> iterations = new ArrayList<>();
    long startNanos = System.nanoTime();
    while (true) {
      iterations.add(
          runIteration(task + ", round " + (iterations.size() + 1), configurations, false));
      if (iterations.size() >= minIterations) {
        int warmUpCount = Math.min(iterations.size() / 2, iterations.size() - minIterations);
        Result result =
            new Result(verification, iterations.subList(warmUpCount, iterations.size()));
        long allowedNanos =
            result.getSpeedup(result.getStatistics()).marginOfError() > MAX_MARGIN_OF_ERROR
                ? BUDGET_EXTENSION_FACTOR * budgetNanos
                : budgetNanos;
        if (System.nanoTime() - startNanos >= allowedNanos || iterations.size() == MAX_ITERATIONS) {
          return result;
        }
      }
    }
  }

  private ReplayIteration runIteration(
      String task, List<EngineConfiguration> configurations, boolean verifyResults)
      throws SQLException, IOException {
    List<ReplayDatabase> databases = new ArrayList<>();
    for (H2Engine engine :
        workspace.loadForReplay(
            database, sources, configurations.stream().map(EngineConfiguration::kind).toList())) {
      databases.add(new ReplayDatabase(workspace, engine));
    }
    progress.startTask(task);
    return ReplayIteration.run(workload, configurations, databases, verifyResults, progress);
  }
}
