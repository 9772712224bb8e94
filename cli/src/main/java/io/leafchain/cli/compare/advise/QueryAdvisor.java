package io.leafchain.cli.compare.advise;

import io.leafchain.cli.compare.engine.Engine;
import io.leafchain.cli.compare.engine.ExplainAnalyze;
import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.measure.Timing;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.Progress;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Explains a query's full table scans, and builds candidate indexes to find one that helps. */
public final class QueryAdvisor {
  private static final int MAX_CANDIDATES_PER_TABLE = 4;

  private final H2Engine engine;
  private final H2Catalog catalog;
  private final long nanosPerTiming;
  private final Progress progress;

  public record Advice(List<String> reasons, List<Report.Suggestion> suggestions) {
    public static final Advice NONE = new Advice(List.of(), List.of());
  }

  public QueryAdvisor(H2Engine engine, H2Catalog catalog, long nanosPerTiming, Progress progress) {
    this.engine = engine;
    this.catalog = catalog;
    this.nanosPerTiming = nanosPerTiming;
    this.progress = progress;
  }

  public Advice createAdvice(String sql, Timing baselineTiming) throws SQLException {
    ExplainAnalyze plan = engine.explainAnalyze(sql);
    List<String> reasons = new ArrayList<>(TableAccessAnalysis.getFullScanReasons(plan, catalog));
    List<Report.Suggestion> suggestions = new ArrayList<>();
    Set<H2Catalog.Table> evaluatedTables = new HashSet<>();
    for (TableAccessAnalysis scan : TableAccessAnalysis.of(plan.getFullScans(), catalog)) {
      List<CandidateIndex> candidates =
          scan.getCandidateIndexes().stream().limit(MAX_CANDIDATES_PER_TABLE).toList();
      if (!candidates.isEmpty() && evaluatedTables.add(scan.table())) {
        Report.Suggestion bestSuggestion =
            findBestSuggestion(sql, candidates, plan.getRowsScanned(), baselineTiming);
        if (bestSuggestion != null) {
          suggestions.add(bestSuggestion);
        } else {
          reasons.add(
              "an index on %s was tried, and did not halve the %s scanned"
                  .formatted(
                      candidates.get(0).getDescription(),
                      Formatting.formatCount(plan.getRowsScanned(), "row")));
        }
      }
    }
    return new Advice(reasons, suggestions);
  }

  private Report.@Nullable Suggestion findBestSuggestion(
      String sql, List<CandidateIndex> candidates, long baselineRowsScanned, Timing baselineTiming)
      throws SQLException {
    Report.Suggestion bestSuggestion = null;
    int bestColumnCount = 0;
    for (CandidateIndex candidate : candidates) {
      progress.startTask("Trying an index on " + candidate.getDescription());
      candidate.applyTo(engine);
      ExplainAnalyze plan = engine.explainAnalyze(sql);
      long rowsScanned = plan.getRowsScanned();
      boolean isBetter =
          bestSuggestion == null
              || rowsScanned < bestSuggestion.rowsScanned()
              || (rowsScanned == bestSuggestion.rowsScanned()
                  && candidate.getColumnCount() < bestColumnCount);
      if (plan.getUsedIndexes().containsAll(candidate.getIndexNames())
          && rowsScanned * 2 <= baselineRowsScanned
          && isBetter) {
        try (Engine.QueryTimer stopwatch = engine.createTimer(sql)) {
          Timing timing = Timing.measure(List.of(stopwatch), nanosPerTiming).get(0);
          bestSuggestion =
              new Report.Suggestion(
                  candidate.getCreateSql(),
                  rowsScanned,
                  timing.getMedianNanos(),
                  timing.formatConclusion(baselineTiming));
          bestColumnCount = candidate.getColumnCount();
        }
      }
      candidate.removeFrom(engine);
    }
    return bestSuggestion;
  }
}
