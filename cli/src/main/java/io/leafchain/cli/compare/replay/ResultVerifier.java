package io.leafchain.cli.compare.replay;

import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.measure.ResultComparison;
import io.leafchain.cli.compare.measure.ResultDigest;
import io.leafchain.cli.compare.trace.ParsedStatement;
import io.leafchain.cli.compare.trace.StatementExecution;
import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.terminal.Formatting;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/** Verifies that two databases produce the same outcomes, and samples their plans. */
final class ResultVerifier {
  private final List<ReplayDatabase> databases;
  private final NondeterminismTracker nondeterminism = new NondeterminismTracker();
  private long rowCountMismatches;

  ResultVerifier(List<ReplayDatabase> databases) {
    this.databases = databases;
  }

  /** The number of executions whose row count differs from the one in the trace. */
  long getRowCountMismatches() {
    return rowCountMismatches;
  }

  void reloadSchema() throws SQLException {
    nondeterminism.readDefaults(databases.get(0).controlEngine);
  }

  void verifyExecution(
      StatementStatistics statistics,
      StatementExecution execution,
      List<Value> values,
      ReplayDatabase.Outcome baseline,
      ReplayDatabase.Outcome candidate)
      throws SQLException {
    ParsedStatement sql = execution.sql();
    boolean succeeded = baseline.failure() == null && candidate.failure() == null;
    if (succeeded && statistics.needsSample()) {
      samplePlans(statistics, execution, values, baseline, candidate);
    }
    if (succeeded
        && Long.bitCount(statistics.getExecutionCount()) == 1
        && !statistics.isNondeterministic()) {
      markIfNondeterministic(statistics, sql);
    }
    String difference = findDifference(statistics, execution, baseline, candidate);
    if (difference != null && !statistics.isNondeterministic()) {
      markIfNondeterministic(statistics, sql);
    }
    if (statistics.isNondeterministic()) {
      if (baseline.getErrorCode() != candidate.getErrorCode()) {
        statistics.addNote("Possibly due to nondeterminism, " + difference);
      }
      return;
    }
    if (difference != null) {
      statistics.recordMismatch("at " + formatLocation(execution) + ": " + difference);
    } else if (succeeded
        && sql.hasPlan()
        && execution.rowCount().orElse(baseline.rowCount()) != baseline.rowCount()) {
      rowCountMismatches++;
    }
  }

  /** The tables whose rows differ, which reveals an incorrect write that no query has read. */
  List<String> findDifferingTables(H2Catalog catalog) throws SQLException {
    List<String> differingTables = new ArrayList<>();
    for (H2Catalog.Table table : catalog.tables()) {
      List<String> columns = nondeterminism.getDeterministicColumns(table);
      String selectSql =
          "SELECT "
              + columns.stream().map(Token::quote).collect(Collectors.joining(", "))
              + " FROM "
              + table.getQualifiedName();
      if (!columns.isEmpty() && !returnsSameRows(selectSql)) {
        differingTables.add(table.getDisplayName());
      }
    }
    return differingTables;
  }

  private boolean returnsSameRows(String query) throws SQLException {
    ResultDigest expected = ResultDigest.of(databases.get(0).controlEngine, query);
    try {
      return expected.hasSameRows(ResultDigest.of(databases.get(1).controlEngine, query));
    } catch (SQLException e) {
      return false; // The candidate database lacks the table or a column.
    }
  }

  static String formatLocation(StatementExecution execution) {
    List<String> values = execution.parameters();
    return (execution.rowCount().isPresent() ? "line " : "statement ")
        + execution.lineNumber()
        + (values.isEmpty() ? "" : ", with " + Formatting.truncate(String.join(", ", values), 100));
  }

  private void samplePlans(
      StatementStatistics statistics,
      StatementExecution execution,
      List<Value> values,
      ReplayDatabase.Outcome baseline,
      ReplayDatabase.Outcome candidate) {
    try {
      statistics.recordSamples(
          new StatementStatistics.PlanSample(
              databases.get(0).explain(execution.sessionId(), execution.sql(), values),
              baseline.rowCount()),
          new StatementStatistics.PlanSample(
              databases.get(1).explain(execution.sessionId(), execution.sql(), values),
              candidate.rowCount()));
    } catch (SQLException e) {
      statistics.addNote("EXPLAIN failed: " + SqlErrors.getMessage(e));
    }
  }

  private void markIfNondeterministic(StatementStatistics statistics, ParsedStatement sql) {
    boolean isWrite =
        sql.kind() == ParsedStatement.Kind.WRITE
            || (sql.kind() == ParsedStatement.Kind.DDL
                && sql.containsName("SELECT")
                && !sql.containsName("VIEW"));
    if (sql.kind() == ParsedStatement.Kind.DDL && !isWrite) {
      return;
    }
    // A write's plan names every column of its table, even those that take their defaults.
    boolean isPlanNondeterministic =
        !isWrite
            && !statistics.getSamples().isEmpty()
            && nondeterminism.isNondeterministic(statistics.getSamples().get(0).plan().getText());
    if (isPlanNondeterministic || nondeterminism.isNondeterministic(sql.text())) {
      statistics.markNondeterministic();
      if (isWrite) {
        nondeterminism.markTargetTainted(sql);
      }
    }
  }

  private @Nullable String findDifference(
      StatementStatistics statistics,
      StatementExecution execution,
      ReplayDatabase.Outcome baseline,
      ReplayDatabase.Outcome candidate)
      throws SQLException {
    if (baseline.getErrorCode() != candidate.getErrorCode()) {
      return "%s, but %s".formatted(describeOutcome(0, baseline), describeOutcome(1, candidate));
    }
    ResultDigest baselineDigest = baseline.digest();
    ResultDigest candidateDigest = candidate.digest();
    if (baselineDigest == null || candidateDigest == null) {
      return baseline.rowCount() == candidate.rowCount()
          ? null
          : Formatting.formatCount(baseline.rowCount(), "row")
              + " changed against "
              + candidate.rowCount();
    } else if (baselineDigest.hasSameSequence(candidateDigest) || statistics.isNondeterministic()) {
      return null;
    } else if (execution.sql().kind() != ParsedStatement.Kind.QUERY) {
      return baselineDigest.hasSameRows(candidateDigest) ? null : "the rows differ";
    }
    ResultComparison comparison =
        ResultComparison.of(
            execution.sql().inlineParameters(execution.parameters()),
            new ResultComparison.EngineResult(
                databases.get(0).getSession(execution.sessionId()), baselineDigest),
            new ResultComparison.EngineResult(
                databases.get(1).getSession(execution.sessionId()), candidateDigest));
    if (comparison.matches() && comparison.difference() != null) {
      statistics.addNote(comparison.difference());
    }
    return comparison.matches() ? null : comparison.difference();
  }

  private String describeOutcome(int engineIndex, ReplayDatabase.Outcome outcome) {
    SQLException failure = outcome.failure();
    return databases.get(engineIndex).controlEngine.getKind()
        + (failure == null ? " ran it" : " failed with " + SqlErrors.getMessage(failure));
  }
}
