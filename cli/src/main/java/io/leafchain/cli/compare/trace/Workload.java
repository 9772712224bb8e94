package io.leafchain.cli.compare.trace;

import java.sql.SQLException;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/** A sequence of statements that can be replayed repeatedly, and need not fit in memory. */
public interface Workload {
  /** Receives the events of a workload's sessions, in order. */
  interface WorkloadListener {
    /** The session's next statements are one transaction. */
    void onBegin(int sessionId) throws SQLException;

    void onStatement(StatementExecution execution) throws SQLException;

    void onDisconnect(int sessionId) throws SQLException;
  }

  void replay(WorkloadListener listener) throws SQLException;

  /** The number of statements. */
  long getStatementCount();

  /** The key under which {@code sql} is aggregated in the report. */
  String getStatementKey(ParsedStatement sql);

  /** The number of skipped input lines, by reason. */
  default Map<String, Long> skippedCounts() {
    return Map.of();
  }

  /** Notes about the input, for the report. */
  default List<String> getNotes() {
    return List.of();
  }

  /** Runs {@code statements} in order on one connection, in autocommit mode except after BEGIN. */
  static Workload of(List<String> statements) {
    List<ParsedStatement> parsedStatements = statements.stream().map(ParsedStatement::of).toList();
    return new Workload() {
      @Override
      public void replay(WorkloadListener listener) throws SQLException {
        for (int i = 0; i < parsedStatements.size(); i++) {
          listener.onStatement(
              new StatementExecution(
                  0, parsedStatements.get(i), List.of(), OptionalLong.empty(), i + 1L));
        }
      }

      @Override
      public long getStatementCount() {
        return parsedStatements.size();
      }

      @Override
      public String getStatementKey(ParsedStatement sql) {
        return sql.text();
      }
    };
  }
}
