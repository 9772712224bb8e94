package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.rel.DatabaseSchema;
import java.math.BigDecimal;
import java.sql.Date;
import java.sql.SQLException;
import java.sql.Time;
import java.sql.Timestamp;
import java.util.List;
import java.util.Objects;
import org.apache.calcite.avatica.AvaticaResultSetMetaData;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.sql.type.SqlTypeName;

/** Describes the columns of a result. Avatica's class does not check the column number. */
final class JdbcResultSetMetaData extends AvaticaResultSetMetaData {
  private final JdbcConnection connection;
  private final List<ColumnMetaData> columns;

  JdbcResultSetMetaData(AvaticaStatement statement, Meta.Signature signature) {
    super(statement, null, signature);
    this.connection = (JdbcConnection) statement.connection;
    this.columns = signature.columns;
  }

  private int checkColumn(int column) throws SQLException {
    if (column < 1 || column > columns.size()) {
      throw new SQLException(
          "There is no column " + column + "; the result has " + columns.size(),
          UncheckedSqlException.NO_SUCH_PARAMETER);
    }
    return column;
  }

  @Override
  public boolean isAutoIncrement(int column) throws SQLException {
    ColumnMetaData origin = columns.get(checkColumn(column) - 1);
    if (!DatabaseSchema.NAME.equals(origin.schemaName) || origin.tableName == null) {
      return false;
    }
    return connection.readSnapshot(snapshot -> {
      TableDefinition table = snapshot.catalog.getTables().get(origin.tableName);
      return table != null
          && table.findIdentityColumn() >= 0
          && table.columns.get(table.findIdentityColumn()).name().equals(origin.columnName);
    });
  }

  @Override
  public String getColumnClassName(int column) throws SQLException {
    Class<?> type =
        switch (Objects.requireNonNullElse(
            SqlTypeName.get(getColumnTypeName(column)), SqlTypeName.ANY)) {
          case BOOLEAN -> Boolean.class;
          case TINYINT, SMALLINT, INTEGER -> Integer.class;
          case BIGINT -> Long.class;
          case DECIMAL -> BigDecimal.class;
          case REAL -> Float.class;
          case FLOAT, DOUBLE -> Double.class;
          case CHAR, VARCHAR -> String.class;
          case BINARY, VARBINARY -> byte[].class;
          case DATE -> Date.class;
          case TIME -> Time.class;
          case TIMESTAMP -> Timestamp.class;
          default -> Object.class;
        };
    return type.getName();
  }

  @Override
  public boolean isCaseSensitive(int column) throws SQLException {
    return super.isCaseSensitive(checkColumn(column));
  }

  @Override
  public boolean isSearchable(int column) throws SQLException {
    return super.isSearchable(checkColumn(column));
  }

  @Override
  public boolean isCurrency(int column) throws SQLException {
    return super.isCurrency(checkColumn(column));
  }

  @Override
  public int isNullable(int column) throws SQLException {
    return super.isNullable(checkColumn(column));
  }

  @Override
  public boolean isSigned(int column) throws SQLException {
    return super.isSigned(checkColumn(column));
  }

  @Override
  public int getColumnDisplaySize(int column) throws SQLException {
    return super.getColumnDisplaySize(checkColumn(column));
  }

  @Override
  public String getColumnLabel(int column) throws SQLException {
    return super.getColumnLabel(checkColumn(column));
  }

  @Override
  public String getColumnName(int column) throws SQLException {
    return super.getColumnName(checkColumn(column));
  }

  @Override
  public String getSchemaName(int column) throws SQLException {
    return super.getSchemaName(checkColumn(column));
  }

  @Override
  public int getPrecision(int column) throws SQLException {
    return super.getPrecision(checkColumn(column));
  }

  @Override
  public int getScale(int column) throws SQLException {
    return super.getScale(checkColumn(column));
  }

  @Override
  public String getTableName(int column) throws SQLException {
    return super.getTableName(checkColumn(column));
  }

  @Override
  public String getCatalogName(int column) throws SQLException {
    return super.getCatalogName(checkColumn(column));
  }

  @Override
  public int getColumnType(int column) throws SQLException {
    return super.getColumnType(checkColumn(column));
  }

  @Override
  public String getColumnTypeName(int column) throws SQLException {
    return super.getColumnTypeName(checkColumn(column));
  }

  @Override
  public boolean isReadOnly(int column) throws SQLException {
    return super.isReadOnly(checkColumn(column));
  }

  @Override
  public boolean isWritable(int column) throws SQLException {
    return super.isWritable(checkColumn(column));
  }

  @Override
  public boolean isDefinitelyWritable(int column) throws SQLException {
    return super.isDefinitelyWritable(checkColumn(column));
  }
}
