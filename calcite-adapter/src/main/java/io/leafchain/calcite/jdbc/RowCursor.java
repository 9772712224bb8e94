package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.prepare.CompiledStatement;
import java.sql.SQLException;
import java.util.Calendar;
import java.util.Iterator;
import java.util.Set;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.util.ArrayImpl;
import org.apache.calcite.avatica.util.IteratorCursor;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Iterates over a result set's rows, and creates the accessor for each column's type. */
final class RowCursor extends IteratorCursor<Object> {
  /**
   * Other adapters may represent a date or time as a JDBC object. Avatica's accessors read those.
   */
  private static final Set<ColumnMetaData.Rep> JDBC_REPRESENTATIONS =
      Set.of(
          ColumnMetaData.Rep.JAVA_SQL_DATE,
          ColumnMetaData.Rep.JAVA_SQL_TIME,
          ColumnMetaData.Rep.JAVA_SQL_TIMESTAMP,
          ColumnMetaData.Rep.JAVA_UTIL_DATE);

  private final Meta.CursorFactory cursorFactory;
  private boolean onRow;

  RowCursor(Meta.CursorFactory cursorFactory, Iterator<Object> rows) {
    super(rows);
    this.cursorFactory = cursorFactory;
  }

  @Override
  public boolean next() {
    onRow = false;
    onRow = super.next();
    return onRow;
  }

  private @Nullable Object readColumn(int column) throws SQLException {
    if (!onRow) {
      throw new SQLException(
          "The result set is not on a row", UncheckedSqlException.INVALID_CURSOR_STATE);
    }
    Object value = CompiledStatement.extractColumn(cursorFactory, current(), column);
    wasNull[0] = value == null;
    return value;
  }

  @Override
  protected Getter createGetter(int column) {
    return new Getter() {
      @Override
      public @Nullable Object getObject() throws SQLException {
        return readColumn(column);
      }

      @Override
      public boolean wasNull() throws SQLException {
        return readColumn(column) == null;
      }
    };
  }

  @Override
  protected Accessor createAccessor(
      ColumnMetaData column, int ordinal, Calendar calendar, ArrayImpl.Factory arrays) {
    SqlTypeName type = SqlTypeName.get(column.type.name);
    return type != null
            && ColumnType.isStorable(type)
            && !JDBC_REPRESENTATIONS.contains(column.type.rep)
        ? new ColumnAccessor(() -> readColumn(ordinal), column, type, calendar)
        : super.createAccessor(column, ordinal, calendar, arrays);
  }
}
