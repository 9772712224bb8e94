package io.leafchain.cli.compare.replay;

import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.compare.trace.ParsedStatement;
import io.leafchain.cli.compare.trace.StatementExecution;
import io.leafchain.cli.compare.trace.Workload;
import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.terminal.Progress;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import org.h2.api.ErrorCode;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * One pass of a workload over two databases. Each statement is executed on both in random order, so
 * that drift in machine speed and CPU caches affect them equally.
 */
public final class ReplayIteration {
  /**
   * The statistics key for every distinct statement after the first {@link #MAX_STATEMENT_KEYS}.
   */
  public static final String OVERFLOW_KEY = "(all other statements)";

  private static final int MAX_STATEMENT_KEYS = 2000;
  private static final String UNREADABLE_PARAMETER_REASON =
      "have a parameter that H2 cannot read back";
  private static final Set<Integer> CONFLICT_ERROR_CODES =
      Set.of(ErrorCode.LOCK_TIMEOUT_1, ErrorCode.CONCURRENT_UPDATE_1);

  private final Workload workload;
  private final List<Replay.EngineConfiguration> configurations;
  private final Map<String, StatementStatistics> statisticsByKey = new LinkedHashMap<>();
  private final Map<String, Long> skippedCounts = new LinkedHashMap<>();
  private final Map<String, H2Catalog.Table> tables = new LinkedHashMap<>();
  private final Map<String, H2Catalog.Index> indexes = new LinkedHashMap<>();
  private final List<Report.Table> finalTables = new ArrayList<>();
  private List<String> differingTables = List.of();
  private long rowCountMismatches;

  private ReplayIteration(Workload workload, List<Replay.EngineConfiguration> configurations) {
    this.workload = workload;
    this.configurations = configurations;
  }

  /** If {@code verifyResults} is true, also compares the results and samples the plans. */
  static ReplayIteration run(
      Workload workload,
      List<Replay.EngineConfiguration> configurations,
      List<ReplayDatabase> databases,
      boolean verifyResults,
      Progress progress)
      throws SQLException {
    ReplayIteration iteration = new ReplayIteration(workload, configurations);
    StatementExecutor executor =
        iteration
        .new StatementExecutor(
            databases, verifyResults ? new ResultVerifier(databases) : null, progress);
    try {
      workload.replay(executor);
    } finally {
      for (ReplayDatabase database : databases) {
        database.disconnectAll();
      }
    }
    executor.finish();
    return iteration;
  }

  public Map<String, StatementStatistics> getStatisticsByKey() {
    return statisticsByKey;
  }

  /** The number of skipped statements, by reason. */
  public Map<String, Long> getSkippedCounts() {
    return skippedCounts;
  }

  /**
   * Every table and index that existed on engine 1 during the iteration, including dropped ones.
   */
  public H2Catalog getCatalog() {
    return new H2Catalog(List.copyOf(tables.values()), List.copyOf(indexes.values()));
  }

  public List<Report.Table> getFinalTables() {
    return finalTables;
  }

  /** The tables whose rows differed between the copies at the end. */
  public List<String> getDifferingTables() {
    return differingTables;
  }

  /** The number of executions whose row count differs from the one in the trace. */
  public long getRowCountMismatches() {
    return rowCountMismatches;
  }

  public boolean hasMatchingResults() {
    return differingTables.isEmpty()
        && statisticsByKey.values().stream().allMatch(StatementStatistics::hasMatchingResults);
  }

  private final class StatementExecutor implements Workload.WorkloadListener {
    private final List<ReplayDatabase> databases;
    private final @Nullable ResultVerifier verifier;
    private final Progress progress;
    private final SplittableRandom random = new SplittableRandom();
    private boolean schemaChanged = true;
    private long executedCount;

    StatementExecutor(
        List<ReplayDatabase> databases, @Nullable ResultVerifier verifier, Progress progress) {
      this.databases = databases;
      this.verifier = verifier;
      this.progress = progress;
    }

    @Override
    public void onBegin(int sessionId) throws SQLException {
      for (ReplayDatabase database : databases) {
        database.getSession(sessionId).getSession().begin();
      }
    }

    @Override
    public void onDisconnect(int sessionId) throws SQLException {
      for (ReplayDatabase database : databases) {
        database.disconnect(sessionId);
      }
    }

    @Override
    public void onStatement(StatementExecution execution) throws SQLException {
      progress.updateProgress(++executedCount, workload.getStatementCount());
      ParsedStatement sql = execution.sql();
      String rejectionReason = databases.get(0).sandbox.getRejectionReason(sql);
      if (rejectionReason != null) {
        recordSkipped(rejectionReason);
        return;
      }
      List<Value> values;
      try {
        values = databases.get(0).evaluateLiterals(execution.parameters());
      } catch (SQLException e) {
        recordSkipped(UNREADABLE_PARAMETER_REASON);
        return;
      }
      if (sql.hasPlan()) {
        refreshSchema();
      }
      schemaChanged |= sql.kind() == ParsedStatement.Kind.DDL;
      StatementStatistics statistics = getStatistics(sql);
      int firstEngineIndex = random.nextInt(2);
      ReplayDatabase.Outcome[] outcomes = new ReplayDatabase.Outcome[2];
      outcomes[firstEngineIndex] = executeOn(firstEngineIndex, execution, values);
      outcomes[1 - firstEngineIndex] = executeOn(1 - firstEngineIndex, execution, values);
      recordOutcomes(statistics, execution, values, outcomes[0], outcomes[1]);
    }

    /**
     * The trace lists statements in completion order, so this one did not wait for a lock in the
     * application. A session that holds the lock in the replay had committed in the application.
     */
    private ReplayDatabase.Outcome executeOn(
        int engineIndex, StatementExecution execution, List<Value> values) throws SQLException {
      ReplayDatabase.Outcome outcome =
          databases
              .get(engineIndex)
              .executeStatement(execution.sessionId(), execution.sql(), values, verifier != null);
      if (!CONFLICT_ERROR_CODES.contains(outcome.getErrorCode())) {
        return outcome;
      }
      for (ReplayDatabase database : databases) {
        database.commitOtherSessions(execution.sessionId());
      }
      return databases
          .get(engineIndex)
          .executeStatement(execution.sessionId(), execution.sql(), values, verifier != null);
    }

    private void recordOutcomes(
        StatementStatistics statistics,
        StatementExecution execution,
        List<Value> values,
        ReplayDatabase.Outcome baseline,
        ReplayDatabase.Outcome candidate)
        throws SQLException {
      SQLException failure = baseline.failure();
      if (baseline.getErrorCode() == ErrorCode.ADMIN_RIGHTS_REQUIRED) {
        recordSkipped(ReplaySandbox.EXTERNAL_ACCESS_REASON);
        return;
      } else if (failure == null && candidate.failure() == null) {
        statistics.recordExecution(execution.sql(), baseline.nanos(), candidate.nanos());
      } else if (failure != null && baseline.getErrorCode() == candidate.getErrorCode()) {
        statistics.recordFailure(
            "Failed on both copies, first at "
                + ResultVerifier.formatLocation(execution)
                + ": "
                + SqlErrors.getMessage(failure));
      }
      statisticsByKey.putIfAbsent(statistics.getKey(), statistics);
      if (verifier != null) {
        // One nondeterministic statement must not disable verification of the others under
        // OVERFLOW_KEY.
        StatementStatistics verifiedStatistics =
            statistics.getKey().equals(OVERFLOW_KEY)
                ? new StatementStatistics(OVERFLOW_KEY, ParsedStatement.of(""))
                : statistics;
        verifier.verifyExecution(verifiedStatistics, execution, values, baseline, candidate);
        if (!verifiedStatistics.hasMatchingResults() && !statistics.equals(verifiedStatistics)) {
          statistics.recordMismatch(
              "in " + execution.sql().text() + ", " + verifiedStatistics.getNotes());
        }
      }
    }

    private StatementStatistics getStatistics(ParsedStatement sql) {
      String key = workload.getStatementKey(sql);
      if (statisticsByKey.size() >= MAX_STATEMENT_KEYS && !statisticsByKey.containsKey(key)) {
        key = OVERFLOW_KEY;
      }
      StatementStatistics existing = statisticsByKey.get(key);
      return existing != null
          ? existing
          : new StatementStatistics(
              key, key.equals(OVERFLOW_KEY) ? ParsedStatement.of(OVERFLOW_KEY) : sql);
    }

    /**
     * Applies each configuration's indexes once their tables exist. The workload may create them.
     */
    private void refreshSchema() throws SQLException {
      if (!schemaChanged) {
        return;
      }
      schemaChanged = false;
      for (int engineIndex = 0; engineIndex < 2; engineIndex++) {
        for (Replay.SchemaChange schemaChange : configurations.get(engineIndex).schemaChanges()) {
          databases.get(engineIndex).applySchemaChange(schemaChange);
        }
      }
      if (verifier != null) {
        verifier.reloadSchema();
        H2Catalog catalog = H2Catalog.read(databases.get(1).controlEngine.getConnection());
        catalog.tables().forEach(table -> tables.put(table.getQualifiedName(), table));
        catalog
            .indexes()
            .forEach(index -> indexes.put(index.table().getQualifiedName() + index.name(), index));
      }
    }

    private void recordSkipped(String reason) {
      skippedCounts.merge("statements that " + reason, 1L, Long::sum);
    }

    void finish() throws SQLException {
      if (verifier != null) {
        verifier.reloadSchema();
        H2Catalog catalog = H2Catalog.read(databases.get(0).controlEngine.getConnection());
        differingTables = verifier.findDifferingTables(catalog);
        rowCountMismatches = verifier.getRowCountMismatches();
        for (H2Catalog.Table table : catalog.tables()) {
          finalTables.add(databases.get(0).controlEngine.describeTable(table));
        }
      }
    }
  }
}
