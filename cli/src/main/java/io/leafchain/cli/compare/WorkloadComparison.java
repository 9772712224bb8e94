package io.leafchain.cli.compare;

import io.leafchain.cli.compare.advise.CandidateIndex;
import io.leafchain.cli.compare.advise.TableAccessAnalysis;
import io.leafchain.cli.compare.advise.WorkloadAdvisor;
import io.leafchain.cli.compare.engine.EngineKind;
import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.measure.Speedup;
import io.leafchain.cli.compare.replay.Replay;
import io.leafchain.cli.compare.replay.ReplayIteration;
import io.leafchain.cli.compare.replay.StatementStatistics;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.compare.trace.Trace;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** Replays a trace, or a statement list that contains writes, and builds the report. */
final class WorkloadComparison {
  private static final List<EngineKind> ENGINE_KINDS =
      List.of(EngineKind.H2_DEFAULT, EngineKind.H2_LEAFCHAIN);
  private static final int MIN_ITERATIONS = 3;

  /** The timed iterations' budget as a multiple of --time. A candidate index gets a fifth of it. */
  private static final int TIME_BUDGET_MULTIPLIER = 10;

  private WorkloadComparison() {}

  static Report run(
      Replay replay, List<String> indexFlags, boolean includeAdvice, long nanosPerTiming)
      throws SQLException, IOException {
    List<CandidateIndex> requestedIndexes = parseRequestedIndexes(replay, indexFlags);
    List<Replay.EngineConfiguration> configurations =
        ENGINE_KINDS.stream()
            .map(kind -> new Replay.EngineConfiguration(kind, requestedIndexes))
            .toList();
    ReplayIteration verification = replay.runVerification("Replaying", configurations);
    requireExecutedStatement(verification, replay.workload() instanceof Trace);
    Replay.Result result =
        replay.runTimedIterations(
            "Replaying",
            configurations,
            verification,
            MIN_ITERATIONS,
            TIME_BUDGET_MULTIPLIER * nanosPerTiming);
    List<Report.QueryResult> statements =
        result.getStatistics().stream()
            .map(statistics -> createQueryResult(statistics, result))
            .sorted(Comparator.comparingLong(statement -> -statement.getMaxTotalNanos()))
            .toList();
    Speedup speedup = result.getSpeedup(result.getStatistics());
    long failureCount =
        result.getStatistics().stream().mapToLong(StatementStatistics::getFailureCount).sum();
    Report.Workload workload =
        new Report.Workload(
            result.getStatistics().stream().mapToLong(StatementStatistics::getExecutionCount).sum(),
            result.timedIterations().size(),
            result.getMeanNanos(result.getStatistics(), 0),
            result.getMeanNanos(result.getStatistics(), 1),
            speedup.value(),
            speedup.marginOfError(),
            failureCount,
            verification.getRowCountMismatches(),
            verification.getDifferingTables(),
            Stream.of(replay.workload().skippedCounts(), verification.getSkippedCounts())
                .flatMap(reasons -> reasons.entrySet().stream())
                .map(reason -> new Report.Skipped(reason.getKey(), reason.getValue()))
                .toList(),
            createNotes(replay, verification, failureCount),
            includeAdvice
                ? WorkloadAdvisor.evaluateCandidates(
                    replay, requestedIndexes, result, TIME_BUDGET_MULTIPLIER * nanosPerTiming / 5)
                : List.of(),
            WorkloadAdvisor.findUnusedIndexes(verification));
    String conclusion = speedup.formatSentence("this workload is");
    return new Report(
        Report.VERSION, conclusion, workload, verification.getFinalTables(), List.of(), statements);
  }

  private static List<CandidateIndex> parseRequestedIndexes(Replay replay, List<String> indexFlags)
      throws SQLException, IOException {
    if (indexFlags.isEmpty()) {
      return List.of();
    }
    H2Engine engine =
        replay
            .workspace()
            .loadForReplay(replay.database(), replay.sources(), ENGINE_KINDS.subList(0, 1))
            .get(0);
    return H2Catalog.read(engine.getConnection()).defineIndex(indexFlags).stream()
        .map(CandidateIndex::of)
        .toList();
  }

  /** Statements of a trace may fail on a copy. Failure of a user-supplied statement is an error. */
  private static void requireExecutedStatement(ReplayIteration iteration, boolean isTrace) {
    Collection<StatementStatistics> allStatistics = iteration.getStatisticsByKey().values();
    boolean hasExecutions =
        allStatistics.stream()
            .anyMatch(statistics ->
                statistics.getExecutionCount() > 0
                    && (!isTrace || statistics.getFirstStatement().hasPlan()));
    for (StatementStatistics statistics : allStatistics) {
      if (statistics.getFailureCount() > 0 && !(isTrace && hasExecutions)) {
        throw new UserError(
            statistics.getNotes().get(0)
                + "\n  in: "
                + Formatting.truncate(statistics.getFirstStatement().text(), 200));
      }
    }
    if (!hasExecutions && iteration.hasMatchingResults()) {
      throw new UserError(
          "there is no query or write to replay"
              + (iteration.getSkippedCounts().isEmpty()
                  ? ""
                  : ", apart from "
                      + String.join(", and ", iteration.getSkippedCounts().keySet())));
    }
  }

  private static List<String> createNotes(
      Replay replay, ReplayIteration iteration, long failureCount) {
    List<String> notes = new ArrayList<>(replay.workload().getNotes());
    if (failureCount > 0) {
      notes.add(
          Formatting.formatCount(failureCount, "statement")
              + " failed with the same error on both copies, and are not in the times.");
    }
    if (iteration.getRowCountMismatches() > 0) {
      notes.add(
          Formatting.formatCount(iteration.getRowCountMismatches(), "statement")
              + " returned or modified another number of rows than in the application.");
    }
    if ((failureCount > 0 || iteration.getRowCountMismatches() > 0)
        && replay.workload() instanceof Trace) {
      notes.add(
          "A replay is closest to the application on a copy of the database from before the trace.");
    }
    if (iteration.getStatisticsByKey().containsKey(ReplayIteration.OVERFLOW_KEY)) {
      notes.add(
          "There are too many distinct statements to sample every plan, so no index is listed as unused.");
    }
    return notes;
  }

  private static Report.QueryResult createQueryResult(
      StatementStatistics statistics, Replay.Result result) {
    List<Report.Run> runs = new ArrayList<>();
    Speedup speedup = result.getSpeedup(List.of(statistics));
    for (int engineIndex = 0; engineIndex < ENGINE_KINDS.size(); engineIndex++) {
      StatementStatistics.PlanSample sample =
          statistics.getSamples().isEmpty() ? null : statistics.getSamples().get(engineIndex);
      long nanos = result.getMeanNanos(List.of(statistics), engineIndex);
      runs.add(
          new Report.Run(
              ENGINE_KINDS.get(engineIndex).toString(),
              sample == null ? "" : sample.plan().getText(),
              sample == null ? 0 : sample.rowCount(),
              nanos / Math.max(1, statistics.getExecutionCount()),
              sample == null || !sample.plan().getText().contains("scanCount")
                  ? null
                  : sample.plan().getRowsScanned(),
              sample == null ? List.of() : sample.plan().getUsedIndexes(),
              engineIndex == 0 ? null : speedup.value(),
              engineIndex == 0 ? null : speedup.formatConclusion(),
              engineIndex == 0 ? null : ENGINE_KINDS.get(0).toString(),
              nanos));
    }
    List<String> reasons =
        statistics.getSamples().isEmpty()
            ? List.of()
            : TableAccessAnalysis.getFullScanReasons(
                statistics.getSamples().get(1).plan(), result.verification().getCatalog());
    return new Report.QueryResult(
        statistics.getText(),
        statistics.hasMatchingResults(),
        runs,
        reasons,
        List.of(),
        statistics.getNotes(),
        statistics.getExecutionCount(),
        statistics.getFailureCount(),
        statistics.isNondeterministic());
  }
}
