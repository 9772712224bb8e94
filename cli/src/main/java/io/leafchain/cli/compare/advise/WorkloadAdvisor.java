package io.leafchain.cli.compare.advise;

import io.leafchain.cli.compare.engine.EngineKind;
import io.leafchain.cli.compare.engine.ExplainAnalyze;
import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.replay.Replay;
import io.leafchain.cli.compare.replay.ReplayIteration;
import io.leafchain.cli.compare.replay.StatementStatistics;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.compare.trace.ParsedStatement;
import java.io.IOException;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Selects the indexes that benefit a workload most. Each candidate is evaluated in a separate
 * replay against a baseline with the previously accepted ones, so its write cost is measured too.
 */
public final class WorkloadAdvisor {
  private static final int MAX_TRIALS = 8;
  private static final int MAX_SUGGESTIONS = 4;

  /** The fraction of the workload's time that an index must save. */
  private static final double MIN_SAVED_FRACTION = 0.03;

  /** A workload longer than this has a small margin of error, so a trial times it once. */
  private static final long LONG_WORKLOAD_NANOS = 2_000_000_000;

  private final Replay replay;
  private final long nanosPerTrial;
  private final List<CandidateIndex> acceptedIndexes;
  private final List<Report.Trial> trials = new ArrayList<>();

  private WorkloadAdvisor(
      Replay replay, List<CandidateIndex> requestedIndexes, long nanosPerTrial) {
    this.replay = replay;
    this.acceptedIndexes = new ArrayList<>(requestedIndexes);
    this.nanosPerTrial = nanosPerTrial;
  }

  /** In {@code result}, engine 1 must be Leafchain with {@code requestedIndexes}. */
  public static List<Report.Trial> evaluateCandidates(
      Replay replay,
      List<CandidateIndex> requestedIndexes,
      Replay.Result result,
      long nanosPerTrial)
      throws SQLException, IOException {
    WorkloadAdvisor advisor = new WorkloadAdvisor(replay, requestedIndexes, nanosPerTrial);
    Replay.Result bestResult = result;
    while (advisor.trials.size() < MAX_TRIALS
        && advisor.acceptedIndexes.size() < requestedIndexes.size() + MAX_SUGGESTIONS) {
      Optional<CandidateIndex> nextCandidate = advisor.selectNextCandidate(bestResult);
      if (nextCandidate.isEmpty()) {
        break;
      }
      bestResult = advisor.evaluateCandidate(nextCandidate.get(), bestResult);
    }
    return advisor.trials;
  }

  /** The indexes that no plan referenced, except those that back a constraint. */
  public static List<String> findUnusedIndexes(ReplayIteration iteration) {
    if (iteration.getStatisticsByKey().containsKey(ReplayIteration.OVERFLOW_KEY)) {
      return List.of(); // Their plans were not sampled.
    }
    return iteration.getCatalog().indexes().stream()
        .filter(index -> !index.isUnique() && !index.backsConstraint())
        .filter(index ->
            iteration.getStatisticsByKey().values().stream()
                .noneMatch(statistics -> mayUseIndex(statistics, index)))
        .map(index -> H2Catalog.formatIdentifier(index.name()) + " ON " + index.getDescription())
        .toList();
  }

  /** A plan names no index for MIN and MAX, and some statements have no plan. */
  private static boolean mayUseIndex(StatementStatistics statistics, H2Catalog.Index index) {
    boolean planOmitsIndex =
        statistics.getSamples().isEmpty()
            ? statistics.getFirstStatement().kind() != ParsedStatement.Kind.DDL
            : statistics.getSamples().get(1).plan().getText().contains("/* direct lookup */");
    return statistics.getReferencedIndexes().contains(index.name())
        || (planOmitsIndex
            && statistics.getFirstStatement().containsName(index.table().name())
            && statistics.getFirstStatement().containsName(index.getColumns().get(0)));
  }

  /** The unevaluated candidate whose statements take the most time; the first one on a tie. */
  private Optional<CandidateIndex> selectNextCandidate(Replay.Result currentResult) {
    Map<StatementStatistics, List<CandidateIndex>> candidatesByStatement = new LinkedHashMap<>();
    long totalNanos = currentResult.getMeanNanos(currentResult.getStatistics(), 1);
    for (StatementStatistics statistics : currentResult.getStatistics()) {
      if (!statistics.getSamples().isEmpty()
          && currentResult.getMeanNanos(List.of(statistics), 1)
              > totalNanos * MIN_SAVED_FRACTION / 10) {
        candidatesByStatement.put(
            statistics, getCandidateIndexes(statistics, currentResult.verification().getCatalog()));
      }
    }
    Map<CandidateIndex, Long> nanosByCandidate = new LinkedHashMap<>();
    candidatesByStatement.values().stream()
        .flatMap(List::stream)
        .filter(candidate ->
            trials.stream().noneMatch(trial -> trial.on().equals(candidate.getDescription())))
        .forEach(candidate -> {
          List<StatementStatistics> benefitingStatements =
              candidatesByStatement.keySet().stream()
                  .filter(statistics ->
                      candidatesByStatement.getOrDefault(statistics, List.of()).stream()
                          .anyMatch(candidate::covers))
                  .toList();
          nanosByCandidate.put(candidate, currentResult.getMeanNanos(benefitingStatements, 1));
        });
    return nanosByCandidate.entrySet().stream()
        .filter(entry -> entry.getValue() > totalNanos * MIN_SAVED_FRACTION)
        .max(Comparator.comparingLong(Map.Entry::getValue))
        .map(Map.Entry::getKey);
  }

  /** Skips a query that scans few more rows than it returns. A write's plan has no scan count. */
  private static List<CandidateIndex> getCandidateIndexes(
      StatementStatistics statistics, H2Catalog catalog) {
    StatementStatistics.PlanSample sample = statistics.getSamples().get(1);
    ExplainAnalyze plan = sample.plan();
    boolean scansExcessRows =
        statistics.getFirstStatement().kind() == ParsedStatement.Kind.WRITE
            || plan.getRowsScanned() > 2 * sample.rowCount() + 20;
    List<ExplainAnalyze.TableAccess> accesses = scansExcessRows ? plan.getAccesses() : List.of();
    return TableAccessAnalysis.of(accesses, catalog).stream()
        .flatMap(analysis -> analysis.getCandidateIndexes().stream().limit(3))
        .toList();
  }

  /** Returns the new result if {@code candidate} is accepted, or else {@code previousResult}. */
  private Replay.Result evaluateCandidate(CandidateIndex candidate, Replay.Result previousResult)
      throws SQLException, IOException {
    String task = "Trying an index on " + candidate.getDescription();
    List<Replay.EngineConfiguration> configurations =
        List.of(
            new Replay.EngineConfiguration(EngineKind.H2_LEAFCHAIN, acceptedIndexes),
            new Replay.EngineConfiguration(
                EngineKind.H2_LEAFCHAIN,
                Stream.concat(acceptedIndexes.stream(), Stream.of(candidate)).toList()));
    ReplayIteration verification = replay.runVerification(task, configurations);
    List<StatementStatistics> benefitingStatements =
        verification.getStatisticsByKey().values().stream()
            .filter(statistics -> usesCandidate(statistics, candidate))
            .toList();
    if (benefitingStatements.isEmpty() || !verification.hasMatchingResults()) {
      String rejectionReason =
          benefitingStatements.isEmpty() ? "no plan used it" : "it changed a result";
      trials.add(
          new Report.Trial(
              candidate.getDescription(),
              candidate.getCreateSql(),
              false,
              rejectionReason,
              List.of(),
              0,
              0,
              null));
      return previousResult;
    }
    Replay.Result result =
        previousResult.getMeanNanos(previousResult.getStatistics(), 1) > LONG_WORKLOAD_NANOS
            ? new Replay.Result(verification, List.of(verification))
            : replay.runTimedIterations(task, configurations, verification, 3, nanosPerTrial);
    // Leafchain defers part of a write's work to the commit.
    List<StatementStatistics> writeStatements =
        result.getStatistics().stream()
            .filter(statistics -> !benefitingStatements.contains(statistics))
            .filter(statistics ->
                statistics.getFirstStatement().kind() == ParsedStatement.Kind.TRANSACTION_END
                    || (statistics.getFirstStatement().kind() == ParsedStatement.Kind.WRITE
                        && statistics
                            .getFirstStatement()
                            .containsName(candidate.getTable().name())))
            .toList();
    boolean hasWrites =
        writeStatements.stream()
            .anyMatch(
                statistics -> statistics.getFirstStatement().kind() == ParsedStatement.Kind.WRITE);
    long savedNanos =
        result.getMeanNanos(benefitingStatements, 0) - result.getMeanNanos(benefitingStatements, 1);
    long writeCostNanos =
        hasWrites
            ? Math.max(
                0,
                result.getMeanNanos(writeStatements, 1) - result.getMeanNanos(writeStatements, 0))
            : 0;
    long totalNanos = result.getMeanNanos(result.getStatistics(), 0);
    boolean isBeneficial =
        savedNanos - writeCostNanos > MIN_SAVED_FRACTION * totalNanos
            && savedNanos > result.getMeanNanos(benefitingStatements, 0) / 5;
    String conclusion =
        isBeneficial
            ? "it helps"
            : savedNanos > 0 && writeCostNanos >= savedNanos
                ? "it cost the writes more than it saved"
                : "it saved too little";
    trials.add(
        new Report.Trial(
            candidate.getDescription(),
            candidate.getCreateSql(),
            isBeneficial,
            conclusion,
            benefitingStatements.stream().map(StatementStatistics::getText).toList(),
            savedNanos,
            writeCostNanos,
            (double) totalNanos / Math.max(1, totalNanos - savedNanos + writeCostNanos)));
    if (isBeneficial) {
      acceptedIndexes.add(candidate);
    }
    return isBeneficial ? result : previousResult;
  }

  private static boolean usesCandidate(StatementStatistics statistics, CandidateIndex candidate) {
    if (statistics.getSamples().isEmpty()) {
      return false;
    }
    return candidate.getIndexNames().stream().anyMatch(statistics.getReferencedIndexes()::contains)
        || statistics.getSamples().get(1).plan().getRowsScanned() * 2
            < statistics.getSamples().get(0).plan().getRowsScanned();
  }
}
