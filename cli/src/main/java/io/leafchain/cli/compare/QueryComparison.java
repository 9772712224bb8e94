package io.leafchain.cli.compare;

import io.leafchain.cli.compare.advise.QueryAdvisor;
import io.leafchain.cli.compare.engine.CalciteEngine;
import io.leafchain.cli.compare.engine.Engine;
import io.leafchain.cli.compare.engine.EngineKind;
import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.load.H2TableData;
import io.leafchain.cli.compare.load.Workspace;
import io.leafchain.cli.compare.measure.QueryRunner;
import io.leafchain.cli.compare.measure.Speedup;
import io.leafchain.cli.compare.measure.Timing;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.database.IndexInspector;
import io.leafchain.cli.syntax.Query;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.UserError;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/** Runs the phases of a query comparison on two loaded H2 databases. */
final class QueryComparison {
  private final H2Engine nativeEngine;
  private final H2Engine leafchainEngine;
  private final Progress progress;
  private final List<Engine> engines = new ArrayList<>();
  private final List<Report.IndexBuild> builds = new ArrayList<>();
  private final List<String> queries;
  private H2Catalog catalog;

  /** Throws {@link UserError} if H2 cannot prepare one of {@code queries}. */
  QueryComparison(
      H2Engine nativeEngine, H2Engine leafchainEngine, List<String> queries, Progress progress)
      throws SQLException {
    this.nativeEngine = nativeEngine;
    this.leafchainEngine = leafchainEngine;
    this.queries = queries;
    this.progress = progress;
    engines.addAll(List.of(nativeEngine, leafchainEngine));
    catalog = H2Catalog.read(nativeEngine.getConnection());
    for (String sql : queries) {
      try {
        nativeEngine.prepare(sql).close();
      } catch (SQLException e) {
        List<String> tableDescriptions = new ArrayList<>();
        for (H2Catalog.Table table : getQueriedTables()) {
          List<String> columns = table.columns().stream().map(H2Catalog::formatIdentifier).toList();
          tableDescriptions.add(table.getDisplayName() + " (" + String.join(", ", columns) + ")");
        }
        throw new UserError(
            "%s%n  in: %s%n  tables: %s"
                .formatted(
                    SqlErrors.getMessage(e),
                    Formatting.truncate(sql, 200),
                    Formatting.truncate(String.join(", ", tableDescriptions), 1000)),
            e);
      }
    }
  }

  /**
   * Measures the existing indexes of the queried tables, and creates those in {@code indexFlags}.
   */
  void buildIndexes(List<String> indexFlags) throws SQLException {
    List<H2Catalog.Index> requestedIndexes = catalog.defineIndex(indexFlags);
    for (H2Catalog.Index index : getQueriedIndexes()) {
      if (!index.isRowId()) {
        progress.startTask("Measuring the index on " + index.getDescription());
        builds.addAll(
            List.of(
                nativeEngine.measureExistingIndex(index),
                leafchainEngine.measureExistingIndex(index)));
      }
    }
    for (H2Catalog.Index index : requestedIndexes) {
      progress.startTask("Indexing " + index.getDescription());
      builds.addAll(List.of(nativeEngine.buildIndex(index), leafchainEngine.buildIndex(index)));
      catalog = H2Catalog.read(nativeEngine.getConnection());
    }
  }

  /** Loads the queried tables into both Calcite engines, and creates the indexes in one of them. */
  void addCalcite(Workspace workspace) throws SQLException {
    CalciteEngine scanEngine = workspace.createCalciteEngine(EngineKind.CALCITE_SCAN);
    CalciteEngine indexedEngine = workspace.createCalciteEngine(EngineKind.CALCITE_LEAFCHAIN);
    List<Report.IndexBuild> calciteBuilds = new ArrayList<>();
    for (H2Catalog.Table table : getQueriedTables()) {
      try {
        H2TableData data = H2TableData.of(nativeEngine, table);
        scanEngine.loadTable(table, data, progress);
        indexedEngine.loadTable(table, data, progress);
        for (H2Catalog.Index index : catalog.getIndexes(table)) {
          progress.startTask("Indexing " + index.getDescription() + " in Calcite");
          calciteBuilds.add(indexedEngine.buildIndex(index));
        }
      } catch (SQLException | UserError e) {
        progress.printNote(
            "Calcite is left out. It cannot hold %s: %s"
                .formatted(table.getDisplayName(), SqlErrors.getMessage(e)));
        return;
      }
    }
    builds.addAll(calciteBuilds);
    engines.addAll(List.of(scanEngine, indexedEngine));
  }

  Report run(long nanosPerTiming) throws SQLException {
    QueryRunner runner = new QueryRunner(engines, nanosPerTiming);
    QueryAdvisor advisor = new QueryAdvisor(leafchainEngine, catalog, nanosPerTiming, progress);
    if (!IndexInspector.getIndexStatistics(nativeEngine.getConnection()).isEmpty()) {
      progress.printNote(
          "tables that name Leafchain as their ENGINE have its indexes on h2-default too");
    }
    List<Map<EngineKind, Timing>> timings = new ArrayList<>();
    List<Report.QueryResult> results = new ArrayList<>();
    for (String sql : queries) {
      progress.startTask("Query " + (results.size() + 1) + " of " + queries.size());
      QueryRunner.Outcome outcome = runner.run(sql);
      Timing timing = outcome.timings().get(EngineKind.H2_LEAFCHAIN);
      QueryAdvisor.Advice advice =
          timing == null ? QueryAdvisor.Advice.NONE : advisor.createAdvice(sql, timing);
      results.add(
          new Report.QueryResult(
              sql,
              outcome.resultsMatch(),
              outcome.runs(),
              advice.reasons(),
              advice.suggestions(),
              outcome.notes(),
              1,
              0,
              false));
      timings.add(outcome.timings());
    }
    List<Report.Table> tables = new ArrayList<>();
    for (H2Catalog.Table table : getQueriedTables()) {
      tables.add(nativeEngine.describeTable(table));
    }
    List<String> indexOrder = builds.stream().map(Report.IndexBuild::name).distinct().toList();
    builds.sort(Comparator.comparingInt(build -> indexOrder.indexOf(build.name())));
    return new Report(Report.VERSION, formatConclusion(timings), null, tables, builds, results);
  }

  /** Formats the speedup for one execution of each query. */
  private static String formatConclusion(List<Map<EngineKind, Timing>> queryTimings) {
    if (!queryTimings.stream().allMatch(timings -> timings.containsKey(EngineKind.H2_LEAFCHAIN))) {
      return "With Leafchain, H2 could not run every query.";
    }
    return Speedup.of(
            sumRoundNanos(queryTimings, EngineKind.H2_DEFAULT),
            sumRoundNanos(queryTimings, EngineKind.H2_LEAFCHAIN))
        .formatSentence(queryTimings.size() == 1 ? "this query is" : "these queries together are");
  }

  private static List<Long> sumRoundNanos(
      List<Map<EngineKind, Timing>> queryTimings, EngineKind kind) {
    return Timing.sum(
            queryTimings.stream()
                .map(timings -> Objects.requireNonNull(timings.get(kind)))
                .toList())
        .roundMedians();
  }

  /** The tables that the queries reference, or all tables if they reference only views. */
  private List<H2Catalog.Table> getQueriedTables() {
    List<Query> parsedQueries = queries.stream().map(Query::new).toList();
    List<H2Catalog.Table> referencedTables =
        catalog.tables().stream()
            .filter(
                table -> parsedQueries.stream().anyMatch(query -> query.containsName(table.name())))
            .toList();
    return referencedTables.isEmpty() ? catalog.tables() : referencedTables;
  }

  private List<H2Catalog.Index> getQueriedIndexes() {
    return getQueriedTables().stream()
        .flatMap(table -> catalog.getIndexes(table).stream())
        .toList();
  }
}
