package io.leafchain.cli.compare.replay;

import io.leafchain.cli.compare.engine.ExplainAnalyze;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.load.Workspace;
import io.leafchain.cli.compare.measure.ResultDigest;
import io.leafchain.cli.compare.trace.ParsedStatement;
import io.leafchain.cli.syntax.Token;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.h2.command.Parser;
import org.h2.engine.SessionLocal;
import org.h2.engine.User;
import org.h2.message.DbException;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/**
 * A private database restricted by a {@link ReplaySandbox}, with a connection per application
 * session.
 */
final class ReplayDatabase {
  /**
   * The outcome of one statement execution.
   *
   * @param rowCount the number of rows returned or modified
   * @param digest the digest of the returned rows, if requested
   */
  record Outcome(
      long nanos, long rowCount, @Nullable ResultDigest digest, @Nullable SQLException failure) {
    int getErrorCode() {
      return failure == null ? 0 : failure.getErrorCode();
    }
  }

  /** The connection for statements that are not part of the workload. */
  final H2Engine controlEngine;

  final ReplaySandbox sandbox;

  private final Workspace workspace;
  private final User user;
  private final Map<Integer, H2Engine> sessions = new HashMap<>();

  ReplayDatabase(Workspace workspace, H2Engine controlEngine) throws SQLException {
    this.workspace = workspace;
    this.controlEngine = controlEngine;
    this.user = controlEngine.getSession().getUser();
    this.sandbox = new ReplaySandbox(controlEngine);
    controlEngine.execute("SET LOCK_TIMEOUT 1");
    revokeAdmin();
  }

  /** One thread replays every session, so none may wait for another's lock. */
  H2Engine getSession(int sessionId) throws SQLException {
    H2Engine session = sessions.get(sessionId);
    if (session == null) {
      user.setAdmin(true); // for the settings in the URL
      try {
        session = workspace.openAdditionalConnection(controlEngine);
      } finally {
        user.setAdmin(false);
      }
      sessions.put(sessionId, session);
      session.execute("SET LOCK_TIMEOUT 1");
    }
    return session;
  }

  void applySchemaChange(Replay.SchemaChange schemaChange) throws SQLException {
    user.setAdmin(sandbox.allowsAdminSchemaChanges());
    try {
      schemaChange.applyTo(controlEngine);
    } finally {
      user.setAdmin(false);
    }
  }

  void disconnect(int sessionId) throws SQLException {
    H2Engine session = sessions.remove(sessionId);
    if (session != null) {
      session.getConnection().close();
    }
  }

  void disconnectAll() throws SQLException {
    for (int sessionId : List.copyOf(sessions.keySet())) {
      disconnect(sessionId);
    }
  }

  void commitOtherSessions(int sessionId) throws SQLException {
    for (Map.Entry<Integer, H2Engine> entry : sessions.entrySet()) {
      if (entry.getKey() != sessionId) {
        entry.getValue().execute("COMMIT");
      }
    }
  }

  /** Evaluates {@code literals} to H2 values, which keep their types and are never deserialized. */
  List<Value> evaluateLiterals(List<String> literals) throws SQLException {
    SessionLocal session = controlEngine.getSession();
    List<Value> values = new ArrayList<>();
    try {
      for (String literal : literals) {
        values.add(
            new Parser(session).parseExpression(literal).optimize(session).getValue(session));
      }
    } catch (DbException e) {
      throw e.getSQLException();
    }
    return values;
  }

  /** Times preparation and execution, during which H2 materializes the whole result. */
  Outcome executeStatement(
      int sessionId, ParsedStatement sql, List<Value> values, boolean computeDigest)
      throws SQLException {
    H2Engine session = getSession(sessionId);
    boolean asAdmin = sandbox.runsAsAdmin(sql);
    user.setAdmin(asAdmin);
    long startNanos = System.nanoTime();
    try (PreparedStatement statement = prepare(session, sql.text(), values)) {
      boolean isQuery = statement.execute();
      long nanos = System.nanoTime() - startNanos;
      if (!isQuery || !computeDigest) {
        return new Outcome(nanos, statement.getLargeUpdateCount(), null, null);
      }
      ResultDigest digest = ResultDigest.of(statement.getResultSet());
      return new Outcome(nanos, digest.getRowCount(), digest, null);
    } catch (SQLException e) {
      return new Outcome(0, 0, null, e);
    } finally {
      if (asAdmin) {
        revokeAdmin();
      }
    }
  }

  /** The current plan of {@code sql}. A query is executed, so that the plan has scan counts. */
  ExplainAnalyze explain(int sessionId, ParsedStatement sql, List<Value> values)
      throws SQLException {
    String explainPrefix =
        sql.kind() == ParsedStatement.Kind.QUERY ? "EXPLAIN ANALYZE " : "EXPLAIN ";
    H2Engine session = getSession(sessionId);
    // A cached statement would return its last result, and scan nothing.
    try (PreparedStatement statement =
            prepare(session, explainPrefix + "/*" + System.nanoTime() + "*/" + sql.text(), values);
        ResultSet plan = statement.executeQuery()) {
      plan.next();
      return new ExplainAnalyze(plan.getString(1));
    }
  }

  private static PreparedStatement prepare(H2Engine session, String text, List<Value> values)
      throws SQLException {
    PreparedStatement statement = session.getConnection().prepareStatement(text);
    for (int i = 0; i < values.size(); i++) {
      statement.setObject(i + 1, values.get(i));
    }
    return statement;
  }

  /** Revokes admin rights but keeps all table privileges, which DROP ALL OBJECTS removes. */
  private void revokeAdmin() throws SQLException {
    try {
      controlEngine.execute("GRANT ALTER ANY SCHEMA TO " + Token.quote(user.getName()));
    } finally {
      user.setAdmin(false);
    }
  }
}
