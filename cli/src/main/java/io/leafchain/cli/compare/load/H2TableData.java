package io.leafchain.cli.compare.load;

import io.leafchain.cli.compare.engine.H2Catalog;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.csv.Column;
import io.leafchain.cli.csv.TableData;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.Statement;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The rows of an H2 table, converted to types that Calcite also supports. */
public record H2TableData(
    Connection connection, H2Catalog.Table table, List<Column> columns, long rowCount)
    implements TableData {

  public static H2TableData of(H2Engine engine, H2Catalog.Table table) throws SQLException {
    List<Column> columns = new ArrayList<>();
    try (Statement statement = engine.getConnection().createStatement();
        ResultSet emptyResult =
            statement.executeQuery("SELECT * FROM " + table.getQualifiedName() + " WHERE FALSE")) {
      ResultSetMetaData metadata = emptyResult.getMetaData();
      for (int i = 1; i <= metadata.getColumnCount(); i++) {
        columns.add(
            new Column(
                metadata.getColumnName(i),
                getColumnType(metadata, i),
                metadata.getPrecision(i),
                metadata.getScale(i)));
      }
    }
    long rowCount =
        Long.parseLong(engine.queryFirstValue("SELECT COUNT(*) FROM " + table.getQualifiedName()));
    return new H2TableData(engine.getConnection(), table, columns, rowCount);
  }

  @Override
  public String getSourceName() {
    return table.getDisplayName();
  }

  @Override
  public void forEachRow(Sink sink) throws SQLException {
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery("SELECT * FROM " + table.getQualifiedName())) {
      while (rows.next()) {
        @Nullable Object[] values = new Object[columns.size()];
        for (int i = 0; i < values.length; i++) {
          values[i] = rows.getObject(i + 1, getJavaType(columns.get(i).type()));
        }
        sink.accept(rows.getRow(), values);
      }
    }
  }

  private static Column.Type getColumnType(ResultSetMetaData metadata, int column)
      throws SQLException {
    return switch (metadata.getColumnTypeName(column)) {
      case "BOOLEAN" -> Column.Type.BOOLEAN;
      case "TINYINT", "SMALLINT", "INTEGER", "BIGINT" -> Column.Type.BIGINT;
      case "NUMERIC", "DECIMAL" -> Column.Type.DECIMAL;
      case "REAL", "DOUBLE PRECISION" -> Column.Type.DOUBLE;
      case "DATE" -> Column.Type.DATE;
      case "TIMESTAMP" -> Column.Type.TIMESTAMP;
      case "CHARACTER", "CHARACTER VARYING" -> Column.Type.VARCHAR;
      default ->
          throw new SQLFeatureNotSupportedException(
              "column %s has the type %s"
                  .formatted(metadata.getColumnName(column), metadata.getColumnTypeName(column)));
    };
  }

  private static Class<?> getJavaType(Column.Type type) {
    return switch (type) {
      case BOOLEAN -> Boolean.class;
      case BIGINT -> Long.class;
      case DECIMAL -> BigDecimal.class;
      case DOUBLE -> Double.class;
      case DATE -> LocalDate.class;
      case TIMESTAMP -> LocalDateTime.class;
      case VARCHAR -> String.class;
    };
  }
}
