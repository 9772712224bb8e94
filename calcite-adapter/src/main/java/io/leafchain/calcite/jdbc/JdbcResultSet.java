package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.prepare.Execution;
import io.leafchain.calcite.store.Cancellation;
import java.sql.SQLException;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.apache.calcite.avatica.AvaticaResultSet;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.jdbc.CalcitePrepare;
import org.apache.calcite.linq4j.Enumerator;
import org.jspecify.annotations.Nullable;

/** A query's rows, read lazily. */
final class JdbcResultSet extends AvaticaResultSet {
  private final Cancellation cancellation;
  private final Iterator<Object> rows;
  private boolean returnedRow;

  private JdbcResultSet(
      AvaticaStatement statement,
      Meta.Signature signature,
      Iterator<Object> rows,
      Cancellation cancellation)
      throws SQLException {
    super(
        statement,
        null,
        signature,
        new JdbcResultSetMetaData(statement, signature),
        statement.connection.getTimeZone(),
        null);
    this.cancellation = cancellation;
    this.rows = rows;
    execute2(new RowCursor(signature.cursorFactory, rows), signature.columns);
  }

  static JdbcResultSet open(
      AvaticaStatement statement,
      CalcitePrepare.CalciteSignature<Object> signature,
      Execution execution)
      throws SQLException {
    long maxRows = statement.getLargeMaxRows();
    RowIterator rows =
        new RowIterator(
            signature.enumerable(execution).enumerator(),
            execution,
            maxRows > 0 ? maxRows : Long.MAX_VALUE);
    return new JdbcResultSet(statement, signature, rows, execution.cancellation);
  }

  /** Creates a result set of the materialized {@code rows}, each a list of values. */
  static JdbcResultSet fromRows(
      AvaticaStatement statement, List<ColumnMetaData> columns, List<Object> rows)
      throws SQLException {
    Meta.Signature signature =
        Meta.Signature.create(
            columns, "", List.of(), Meta.CursorFactory.LIST, Meta.StatementType.SELECT);
    return new JdbcResultSet(statement, signature, rows.iterator(), Cancellation.createDisabled());
  }

  /** JDBC maps TINYINT and SMALLINT to Integer, where Avatica returns Byte and Short. */
  @Override
  public @Nullable Object getObject(int column) throws SQLException {
    Object value = super.getObject(column);
    return value instanceof Byte || value instanceof Short
        ? (Object) ((Number) value).intValue()
        : value;
  }

  @Override
  public @Nullable Object getObject(String label) throws SQLException {
    return getObject(findColumn(label));
  }

  /** Avatica has no such getter for the types that its accessors read, such as arrays. */
  @Override
  public <T> @Nullable T getObject(int column, Class<T> type) throws SQLException {
    checkOpen();
    if (column >= 1
        && column <= accessorList.size()
        && accessorList.get(column - 1) instanceof ColumnAccessor accessor) {
      return accessor.getObject(type);
    }
    Object value = type == String.class ? getString(column) : getObject(column);
    if (value != null && !type.isInstance(value)) {
      throw JdbcValues.createUnsupportedException(
          "Reading column " + column + " as " + type.getName());
    }
    return type.cast(value);
  }

  @Override
  public <T> @Nullable T getObject(String label, Class<T> type) throws SQLException {
    return getObject(findColumn(label), type);
  }

  @Override
  public boolean next() throws SQLException {
    try {
      cancellation.restartTimeout();
      if (cancellation.cancelFlag.get()) {
        cancellation.throwIfCanceled();
      }
      boolean hasRow = super.next();
      returnedRow |= hasRow;
      return hasRow;
    } catch (RuntimeException | ExceptionInInitializerError e) {
      throw UncheckedSqlException.toSqlException(e);
    }
  }

  @Override
  public boolean isBeforeFirst() throws SQLException {
    cancellation.restartTimeout();
    return super.isBeforeFirst() && UncheckedSqlException.callChecked(rows::hasNext);
  }

  @Override
  public boolean isAfterLast() throws SQLException {
    return super.isAfterLast() && returnedRow;
  }

  /** Releases the execution after the last row, even if the result set is never closed. */
  private static final class RowIterator implements Iterator<Object>, AutoCloseable {
    private final Enumerator<Object> source;
    private final Execution execution;
    private long remainingRows;
    private boolean hasPendingRow;
    private boolean closed;

    RowIterator(Enumerator<Object> source, Execution execution, long limit) {
      this.source = source;
      this.execution = execution;
      this.remainingRows = limit;
    }

    @Override
    public boolean hasNext() {
      if (!hasPendingRow && !closed) {
        hasPendingRow = remainingRows > 0 && source.moveNext();
        if (!hasPendingRow) {
          close();
        }
      }
      return hasPendingRow;
    }

    @Override
    public Object next() {
      if (!hasNext()) {
        throw new NoSuchElementException();
      }
      hasPendingRow = false;
      remainingRows--;
      return source.current();
    }

    @Override
    public void close() {
      if (!closed) {
        closed = true;
        try {
          source.close();
        } finally {
          execution.releaseResources();
        }
      }
    }
  }
}
