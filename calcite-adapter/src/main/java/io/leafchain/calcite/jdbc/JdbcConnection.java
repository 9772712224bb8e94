package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.prepare.SessionCompiler;
import io.leafchain.calcite.store.Cancellation;
import io.leafchain.calcite.store.DatabaseRegistry;
import io.leafchain.calcite.store.Session;
import io.leafchain.calcite.store.Snapshot;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLWarning;
import java.sql.Savepoint;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.UnregisteredDriver;
import org.apache.calcite.jdbc.CalciteConnection;
import org.jspecify.annotations.Nullable;

/**
 * A {@code jdbc:leafchain:} connection. It delegates schemas, types and metadata calls to a Calcite
 * connection. Statements execute here, because Calcite's have no transactions and lose every
 * SQLSTATE.
 */
public abstract class JdbcConnection extends AvaticaConnection {
  private static final String OPTION_VALUE_CHANGED = "01S02";

  protected final Session session;
  public final SessionCompiler compiler;
  private final DatabaseRegistry.Handle databaseHandle;

  /** Counts down, since Calcite's statements for metadata count up in the same map. */
  private final AtomicInteger statementIds = new AtomicInteger();

  private int isolation = TRANSACTION_READ_COMMITTED;
  private int lastSavepointId;
  private boolean readOnly;
  private @Nullable SQLWarning warnings;
  private volatile boolean aborted;

  protected JdbcConnection(
      UnregisteredDriver driver,
      SessionCompiler compiler,
      String url,
      DatabaseRegistry.Handle databaseHandle) {
    super(
        driver,
        new JdbcFactory(compiler.calciteConnection),
        url,
        compiler.calciteConnection.getProperties());
    this.session = compiler.session;
    this.compiler = compiler;
    this.databaseHandle = databaseHandle;
  }

  Meta.StatementHandle createStatementHandle() {
    return new Meta.StatementHandle(id, statementIds.decrementAndGet(), null);
  }

  /** This works during the superclass's constructor too. */
  public CalciteConnection getCalciteConnection() {
    return ((JdbcFactory) factory).calcite;
  }

  @Override
  public AvaticaStatement createStatement(int type, int concurrency, int holdability)
      throws SQLException {
    checkResultSetOptions(type, concurrency);
    return super.createStatement(ResultSet.TYPE_FORWARD_ONLY, concurrency, holdability);
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int type, int concurrency, int holdability)
      throws SQLException {
    checkResultSetOptions(type, concurrency);
    return createPreparedStatement(sql, holdability, null);
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int flag) throws SQLException {
    return createPreparedStatement(sql, getHoldability(), GeneratedKeys.fromFlag(flag));
  }

  @Override
  public PreparedStatement prepareStatement(String sql, int[] columns) throws SQLException {
    return createPreparedStatement(sql, getHoldability(), GeneratedKeys.fromColumnNumbers(columns));
  }

  @Override
  public PreparedStatement prepareStatement(String sql, String[] columns) throws SQLException {
    return createPreparedStatement(sql, getHoldability(), GeneratedKeys.fromColumnNames(columns));
  }

  private PreparedStatement createPreparedStatement(
      String sql, int holdability, @Nullable GeneratedKeys keys) throws SQLException {
    checkOpen();
    return new JdbcPreparedStatement(
        this,
        UncheckedSqlException.callChecked(
            () -> new Command(compiler, sql, Cancellation.createDisabled())),
        holdability,
        keys);
  }

  /** A scrollable result set is downgraded with a warning, and an updatable one is rejected. */
  private void checkResultSetOptions(int type, int concurrency) throws SQLException {
    if (concurrency != ResultSet.CONCUR_READ_ONLY) {
      throw JdbcValues.createUnsupportedException("An updatable result set");
    } else if (type != ResultSet.TYPE_FORWARD_ONLY) {
      warnings =
          new SQLWarning(
              "Result set type " + type + " is not supported; TYPE_FORWARD_ONLY is used",
              OPTION_VALUE_CHANGED);
    }
  }

  @Override
  public @Nullable SQLWarning getWarnings() throws SQLException {
    checkOpen();
    return warnings;
  }

  @Override
  public void clearWarnings() throws SQLException {
    checkOpen();
    warnings = null;
  }

  @Override
  public String nativeSQL(String sql) throws SQLException {
    checkOpen();
    return sql;
  }

  @Override
  public Savepoint setSavepoint() throws SQLException {
    return registerSavepoint(new JdbcSavepoint(++lastSavepointId, null));
  }

  @Override
  public Savepoint setSavepoint(String name) throws SQLException {
    return registerSavepoint(new JdbcSavepoint(++lastSavepointId, name));
  }

  private Savepoint registerSavepoint(Savepoint savepoint) throws SQLException {
    checkOpen();
    UncheckedSqlException.runChecked(() -> session.setSavepoint(savepoint));
    return savepoint;
  }

  @Override
  public void rollback(Savepoint savepoint) throws SQLException {
    checkOpen();
    UncheckedSqlException.runChecked(() -> session.rollbackToSavepoint(savepoint));
  }

  @Override
  public void releaseSavepoint(Savepoint savepoint) throws SQLException {
    checkOpen();
    UncheckedSqlException.runChecked(() -> session.releaseSavepoint(savepoint));
  }

  @Override
  public boolean getAutoCommit() throws SQLException {
    checkOpen();
    return session.isAutoCommit();
  }

  @Override
  public void setAutoCommit(boolean autoCommit) throws SQLException {
    checkOpen();
    UncheckedSqlException.runChecked(() -> session.setAutoCommit(autoCommit));
  }

  @Override
  public void commit() throws SQLException {
    requireTransaction("commit");
    UncheckedSqlException.runChecked(session::commit);
  }

  @Override
  public void rollback() throws SQLException {
    requireTransaction("roll back");
    UncheckedSqlException.runChecked(session::rollback);
  }

  private void requireTransaction(String action) throws SQLException {
    if (getAutoCommit()) {
      throw new SQLException(
          "Cannot " + action + " in auto-commit mode: each statement has already committed",
          UncheckedSqlException.NO_TRANSACTION);
    }
  }

  @Override
  public int getTransactionIsolation() throws SQLException {
    checkOpen();
    return isolation;
  }

  @Override
  public void setTransactionIsolation(int level) throws SQLException {
    if (!getMetaData().supportsTransactionIsolationLevel(level)) {
      throw new SQLFeatureNotSupportedException(
          "There is no isolation level " + level, UncheckedSqlException.UNSUPPORTED);
    }
    session.setRepeatableRead(level >= TRANSACTION_REPEATABLE_READ);
    isolation = level;
  }

  @Override
  public void setReadOnly(boolean readOnly) throws SQLException {
    checkOpen();
    this.readOnly = readOnly;
    session.setReadOnly(readOnly);
  }

  @Override
  public boolean isReadOnly() throws SQLException {
    checkOpen();
    return readOnly;
  }

  @Override
  public @Nullable String getSchema() throws SQLException {
    return getCalciteConnection().getSchema();
  }

  @Override
  public void setSchema(String schema) throws SQLException {
    compiler.setSchema(schema);
  }

  /** Applies {@code action} to the snapshot that a new statement would read. */
  protected <T> T readSnapshot(Function<Snapshot, T> action) throws SQLException {
    checkOpen();
    return UncheckedSqlException.callChecked(() -> session.executeRead(action));
  }

  @Override
  public boolean isWrapperFor(Class<?> type) throws SQLException {
    return type.isInstance(this) || getCalciteConnection().isWrapperFor(type);
  }

  @Override
  public <T> T unwrap(Class<T> type) throws SQLException {
    if (type.isInstance(this)) {
      return type.cast(this);
    }
    T unwrapped = getCalciteConnection().unwrap(type);
    compiler.disableSharedCache();
    return unwrapped;
  }

  @Override
  public boolean isClosed() throws SQLException {
    return aborted || super.isClosed();
  }

  /** Cancels the running statements, and has {@code executor} roll back and close. */
  @Override
  public void abort(@Nullable Executor executor) throws SQLException {
    if (executor == null) {
      throw new SQLException(
          "abort needs an executor, but it is null", UncheckedSqlException.GENERAL);
    } else if (isClosed()) {
      return;
    }
    for (AvaticaStatement statement : statementMap.values()) {
      statement.cancel();
    }
    aborted = true;
    executor.execute(() -> {
      try {
        close();
      } catch (SQLException e) {
        throw new UncheckedSqlException(
            UncheckedSqlException.GENERAL, "Cannot close the aborted connection", e);
      }
    });
  }

  /** Rolls back an open transaction. */
  @Override
  public void close() throws SQLException {
    if (super.isClosed()) {
      return;
    }
    try {
      for (AvaticaStatement statement : List.copyOf(statementMap.values())) {
        statement.close();
      }
    } finally {
      try {
        UncheckedSqlException.runChecked(session::rollback);
      } finally {
        UncheckedSqlException.runChecked(databaseHandle::close);
        super.close();
        getCalciteConnection().close();
      }
    }
  }
}
