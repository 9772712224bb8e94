package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.store.Cancellation;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.AvaticaResultSet;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.AvaticaUtils;
import org.apache.calcite.avatica.Meta;
import org.jspecify.annotations.Nullable;

/** A statement that is given its SQL at each execution. */
final class JdbcStatement extends AvaticaStatement {

  private static final Object[] NO_PARAMETERS = {};

  private final JdbcConnection jdbcConnection;
  private final List<String> batch = new ArrayList<>();
  private @Nullable GeneratedKeys generatedKeys;

  JdbcStatement(
      JdbcConnection jdbcConnection,
      Meta.@Nullable StatementHandle handle,
      int type,
      int concurrency,
      int holdability) {
    super(
        jdbcConnection,
        handle != null ? handle : jdbcConnection.createStatementHandle(),
        type,
        concurrency,
        holdability);
    this.jdbcConnection = jdbcConnection;
  }

  @Override
  protected void executeInternal(String sql) throws SQLException {
    executeSql(sql, null, null);
  }

  @Override
  public ResultSet executeQuery(String sql) throws SQLException {
    executeSql(sql, true, null);
    return openResultSet;
  }

  @Override
  public long executeLargeUpdate(String sql) throws SQLException {
    executeSql(sql, false, null);
    return updateCount;
  }

  @Override
  public boolean execute(String sql, int flag) throws SQLException {
    return executeSql(sql, null, GeneratedKeys.fromFlag(flag));
  }

  @Override
  public long executeLargeUpdate(String sql, int flag) throws SQLException {
    executeSql(sql, false, GeneratedKeys.fromFlag(flag));
    return updateCount;
  }

  @Override
  public int executeUpdate(String sql, int flag) throws SQLException {
    return AvaticaUtils.toSaturatedInt(executeLargeUpdate(sql, flag));
  }

  @Override
  public boolean execute(String sql, int[] columns) throws SQLException {
    return executeSql(sql, null, GeneratedKeys.fromColumnNumbers(columns));
  }

  @Override
  public long executeLargeUpdate(String sql, int[] columns) throws SQLException {
    executeSql(sql, false, GeneratedKeys.fromColumnNumbers(columns));
    return updateCount;
  }

  @Override
  public int executeUpdate(String sql, int[] columns) throws SQLException {
    return AvaticaUtils.toSaturatedInt(executeLargeUpdate(sql, columns));
  }

  @Override
  public boolean execute(String sql, String[] columns) throws SQLException {
    return executeSql(sql, null, GeneratedKeys.fromColumnNames(columns));
  }

  @Override
  public long executeLargeUpdate(String sql, String[] columns) throws SQLException {
    executeSql(sql, false, GeneratedKeys.fromColumnNames(columns));
    return updateCount;
  }

  @Override
  public int executeUpdate(String sql, String[] columns) throws SQLException {
    return AvaticaUtils.toSaturatedInt(executeLargeUpdate(sql, columns));
  }

  /** A statement has one result, so there is never another. */
  @Override
  public boolean getMoreResults(int current) throws SQLException {
    super.getMoreResults(current);
    openResultSet = null;
    updateCount = -1;
    return false;
  }

  @Override
  public ResultSet getGeneratedKeys() throws SQLException {
    checkOpen();
    return GeneratedKeys.toResultSet(this, generatedKeys);
  }

  /**
   * Executes {@code sql}, and returns whether it was a query.
   *
   * @param expectsQuery whether it must be a query, or null to accept both kinds
   */
  private boolean executeSql(
      String sql, @Nullable Boolean expectsQuery, @Nullable GeneratedKeys requestedKeys)
      throws SQLException {
    Cancellation cancellation = resetForExecution();
    try {
      Command command = new Command(jdbcConnection.compiler, sql, cancellation);
      setSignature(
          (expectsQuery == null ? command : command.requireStatementKind(expectsQuery))
              .getSignature());
      if (command.isQuery()) {
        openResultSet = command.executeQuery(this, NO_PARAMETERS, cancellation);
      } else {
        updateCount = command.executeUpdate(NO_PARAMETERS, cancellation, requestedKeys);
        generatedKeys = requestedKeys;
      }
      return command.isQuery();
    } catch (RuntimeException | ExceptionInInitializerError e) {
      throw UncheckedSqlException.toSqlException(e);
    }
  }

  private Cancellation resetForExecution() throws SQLException {
    checkOpen();
    generatedKeys = null;
    AvaticaResultSet previous = openResultSet;
    openResultSet = null;
    updateCount = -1;
    if (previous != null && !previous.isClosed()) {
      previous.close();
    }
    cancelFlag.set(false);
    return new Cancellation(cancelFlag, getQueryTimeout());
  }

  @Override
  public void addBatch(String sql) throws SQLException {
    checkOpen();
    batch.add(sql);
  }

  @Override
  public void clearBatch() throws SQLException {
    checkOpen();
    batch.clear();
  }

  @Override
  protected long[] executeBatchInternal() throws SQLException {
    Cancellation cancellation = resetForExecution();
    return Command.executeBatch(
        jdbcConnection.session,
        cancellation,
        batch.size(),
        i ->
            new Command(jdbcConnection.compiler, batch.get(i), cancellation)
                .requireStatementKind(false)
                .executeUpdate(NO_PARAMETERS, cancellation, null));
  }

  @Override
  protected void close_() {
    super.close_();
    // The statements of Calcite's metadata result sets are also registered in its connection.
    ((AvaticaConnection) jdbcConnection.getCalciteConnection()).statementMap.remove(handle.id);
  }
}
