package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.store.Cancellation;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.avatica.AvaticaResultSet;
import org.jspecify.annotations.Nullable;

/** A statement that is compiled once. */
final class JdbcPreparedStatement extends ParameterSetters {
  private final JdbcConnection jdbcConnection;
  private final Command command;
  private final @Nullable GeneratedKeys generatedKeys;
  private final List<@Nullable Object[]> batch = new ArrayList<>();

  JdbcPreparedStatement(
      JdbcConnection jdbcConnection, Command command, int holdability, @Nullable GeneratedKeys keys)
      throws SQLException {
    super(jdbcConnection, command.getSignature(), holdability);
    this.jdbcConnection = jdbcConnection;
    this.command = command;
    this.generatedKeys = keys;
  }

  @Override
  public ResultSet executeQuery() throws SQLException {
    Cancellation cancellation = resetForExecution();
    try {
      openResultSet =
          command.requireStatementKind(true).executeQuery(this, boundValues, cancellation);
      return openResultSet;
    } catch (RuntimeException | ExceptionInInitializerError e) {
      throw UncheckedSqlException.toSqlException(e);
    }
  }

  @Override
  public long executeLargeUpdate() throws SQLException {
    Cancellation cancellation = resetForExecution();
    try {
      updateCount =
          command
              .requireStatementKind(false)
              .executeUpdate(boundValues, cancellation, generatedKeys);
      return updateCount;
    } catch (RuntimeException | ExceptionInInitializerError e) {
      clearKeys();
      throw UncheckedSqlException.toSqlException(e);
    }
  }

  @Override
  public boolean execute() throws SQLException {
    if (command.isQuery()) {
      executeQuery();
    } else {
      executeLargeUpdate();
    }
    return command.isQuery();
  }

  @Override
  public void addBatch() throws SQLException {
    checkOpen();
    batch.add(boundValues.clone());
  }

  @Override
  public void clearBatch() throws SQLException {
    checkOpen();
    batch.clear();
  }

  @Override
  public long[] executeLargeBatch() throws SQLException {
    Cancellation cancellation = resetForExecution();
    try {
      return Command.executeBatch(
          jdbcConnection.session,
          cancellation,
          batch.size(),
          i ->
              command
                  .requireStatementKind(false)
                  .executeUpdate(batch.get(i), cancellation, generatedKeys));
    } catch (SQLException e) {
      clearKeys();
      throw e;
    } finally {
      batch.clear();
    }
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
  public @Nullable ResultSetMetaData getMetaData() throws SQLException {
    checkOpen();
    return command.isQuery() ? super.getMetaData() : null;
  }

  @Override
  public ResultSet getGeneratedKeys() throws SQLException {
    checkOpen();
    return GeneratedKeys.toResultSet(this, generatedKeys);
  }

  private void clearKeys() {
    if (generatedKeys != null) {
      generatedKeys.clear();
    }
  }

  private Cancellation resetForExecution() throws SQLException {
    checkOpen();
    AvaticaResultSet previous = openResultSet;
    openResultSet = null;
    updateCount = -1;
    if (previous != null && !previous.isClosed()) {
      previous.close();
    }
    clearKeys();
    cancelFlag.set(false);
    return new Cancellation(cancelFlag, getQueryTimeout());
  }
}
