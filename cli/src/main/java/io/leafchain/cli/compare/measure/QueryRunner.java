package io.leafchain.cli.compare.measure;

import io.leafchain.cli.compare.engine.Engine;
import io.leafchain.cli.compare.engine.EngineKind;
import io.leafchain.cli.compare.measure.ResultComparison.EngineResult;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.UserError;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Executes one query on every engine, and collects its results, plans and timings. */
public final class QueryRunner {
  private final List<Engine> engines;
  private final long nanosPerTiming;

  /**
   * The outcome of one query on all engines.
   *
   * @param resultsMatch whether each Leafchain engine's result matches its baseline's
   * @param timings the timings of the engines that could execute it
   */
  public record Outcome(
      boolean resultsMatch,
      List<Report.Run> runs,
      List<String> notes,
      Map<EngineKind, Timing> timings) {}

  public QueryRunner(List<Engine> engines, long nanosPerTiming) {
    this.engines = engines;
    this.nanosPerTiming = nanosPerTiming;
  }

  public Outcome run(String sql) throws SQLException {
    Map<EngineKind, EngineResult> engineResults = new EnumMap<>(EngineKind.class);
    List<String> notes = new ArrayList<>();
    boolean resultsMatch = true;
    for (Engine engine : engines) {
      EngineResult baseline = engineResults.get(engine.getKind().getBaseline());
      if (engine.getKind().isLeafchain() && baseline == null) {
        continue;
      }
      EngineResult engineResult;
      try {
        engineResult = new EngineResult(engine, ResultDigest.of(engine, sql));
      } catch (SQLException
          | RuntimeException
          | AssertionError
          | ExceptionInInitializerError
          | StackOverflowError e) {
        // Calcite's planner and generated code also throw exceptions other than SQLException.
        resultsMatch &= !engine.getKind().isLeafchain();
        notes.add(explainFailure(sql, engine.getKind(), e));
        continue;
      }
      engineResults.put(engine.getKind(), engineResult);
      if (baseline != null) {
        resultsMatch &= compareWithBaseline(sql, baseline, engineResult, notes);
      }
    }
    compareHosts(sql, engineResults, notes);
    Map<EngineKind, Timing> timings = new EnumMap<>(EngineKind.class);
    for (boolean isH2 : List.of(true, false)) {
      timings.putAll(
          measureTimings(
              sql,
              engineResults.values().stream()
                  .filter(engineResult -> engineResult.engine().getKind().isH2() == isH2)
                  .toList()));
    }
    List<Report.Run> runs = new ArrayList<>();
    for (EngineResult engineResult : engineResults.values()) {
      runs.add(createRunReport(sql, engineResult, timings));
    }
    return new Outcome(resultsMatch, runs, notes, timings);
  }

  private static String explainFailure(String sql, EngineKind kind, Throwable failure) {
    String message = SqlErrors.getMessage(failure);
    return switch (kind) {
      case H2_DEFAULT ->
          throw new UserError(
              "%s%n  in: %s".formatted(message, Formatting.truncate(sql, 200)), failure);
      case CALCITE_SCAN -> "Calcite cannot run this query, with or without an index: " + message;
      case H2_LEAFCHAIN, CALCITE_LEAFCHAIN ->
          "MISMATCH: " + kind + " failed where " + kind.getBaseline() + " did not: " + message;
    };
  }

  private static boolean compareWithBaseline(
      String sql, EngineResult baseline, EngineResult engineResult, List<String> notes) {
    ResultComparison comparison = ResultComparison.of(sql, baseline, engineResult);
    if (comparison.difference() != null) {
      notes.add(
          "%s%s and %s: %s"
              .formatted(
                  comparison.matches() ? "" : "MISMATCH between ",
                  baseline.engine().getKind(),
                  engineResult.engine().getKind(),
                  comparison.difference()));
    }
    return comparison.matches();
  }

  /**
   * Neither baseline uses Leafchain's indexes, so a mismatch between them is a dialect difference.
   */
  private static void compareHosts(
      String sql, Map<EngineKind, EngineResult> engineResults, List<String> notes) {
    EngineResult h2Result = engineResults.get(EngineKind.H2_DEFAULT);
    EngineResult calciteResult = engineResults.get(EngineKind.CALCITE_SCAN);
    if (h2Result != null && calciteResult != null) {
      ResultComparison comparison = ResultComparison.of(sql, h2Result, calciteResult);
      if (!comparison.matches()) {
        notes.add(
            ("H2 and Calcite answer differently even without Leafchain's indexes: %s. Their SQL"
                    + " differs in such things as where NULL sorts and the digits of a quotient.")
                .formatted(comparison.difference()));
      }
    }
  }

  private Map<EngineKind, Timing> measureTimings(String sql, List<EngineResult> engineResults)
      throws SQLException {
    List<Engine.QueryTimer> timers = new ArrayList<>();
    try {
      for (EngineResult engineResult : engineResults) {
        timers.add(engineResult.engine().createTimer(sql));
      }
      List<Timing> measuredTimings = Timing.measure(timers, nanosPerTiming);
      Map<EngineKind, Timing> timings = new EnumMap<>(EngineKind.class);
      for (int i = 0; i < engineResults.size(); i++) {
        timings.put(engineResults.get(i).engine().getKind(), measuredTimings.get(i));
      }
      return timings;
    } finally {
      for (Engine.QueryTimer timer : timers) {
        timer.close();
      }
    }
  }

  private static Report.Run createRunReport(
      String sql, EngineResult engineResult, Map<EngineKind, Timing> timings) throws SQLException {
    EngineKind kind = engineResult.engine().getKind();
    Engine.Plan plan = engineResult.engine().getPlan(sql);
    Timing timing = Objects.requireNonNull(timings.get(kind));
    Timing baseline = kind.isLeafchain() ? timings.get(kind.getBaseline()) : null;
    return new Report.Run(
        kind.toString(),
        plan.text(),
        engineResult.digest().getRowCount(),
        timing.getMedianNanos(),
        plan.rowsScanned(),
        plan.indexes(),
        baseline == null ? null : timing.getSpeedupOver(baseline),
        baseline == null ? null : timing.formatConclusion(baseline),
        baseline == null ? null : kind.getBaseline().toString(),
        timing.getMedianNanos());
  }
}
