package io.leafchain.cli.database;

import io.leafchain.cli.csv.Column;
import io.leafchain.cli.csv.ExistingColumnTypes;
import io.leafchain.cli.csv.IdentifierNormalizer;
import io.leafchain.cli.csv.TableData;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.UserError;
import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.temporal.ChronoField;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** An existing table, to which an import appends rows. */
record ExistingTable(String name, Map<String, TargetColumn> columns) {
  record TargetColumn(int type, String typeName, int scale) {
    boolean isText() {
      return type == Types.CHAR || type == Types.VARCHAR || type == Types.CLOB;
    }

    /** Both engines silently round a value that exceeds the column's scale. */
    boolean wouldRound(@Nullable Object value) {
      if (value instanceof LocalDateTime time) {
        return type == Types.DATE
            ? !time.toLocalTime().equals(LocalTime.MIN)
            : BigDecimal.valueOf(time.get(ChronoField.NANO_OF_SECOND), 9)
                    .stripTrailingZeros()
                    .scale()
                > scale;
      }
      boolean isExactNumeric =
          switch (type) {
            case Types.TINYINT, Types.SMALLINT, Types.INTEGER, Types.BIGINT -> true;
            case Types.DECIMAL, Types.NUMERIC -> !typeName.equals("DECFLOAT");
            default -> false;
          };
      return isExactNumeric
          && value instanceof Number number
          && new BigDecimal(number.toString()).stripTrailingZeros().scale() > scale;
    }
  }

  /** The table in the connection's schema that matches {@code requestedName}, or null. */
  static @Nullable ExistingTable find(Connection connection, String requestedName)
      throws SQLException {
    List<String> tables = new ArrayList<>();
    try (ResultSet rows =
        connection.getMetaData().getTables(null, connection.getSchema(), "%", null)) {
      while (rows.next()) {
        tables.add(rows.getString("TABLE_NAME"));
      }
    }
    String name = IndexRequest.resolveName(requestedName, tables);
    if (name == null) {
      return null;
    }
    Map<String, TargetColumn> columns = new LinkedHashMap<>();
    try (Statement statement = connection.createStatement();
        ResultSet emptyResult =
            statement.executeQuery("SELECT * FROM " + Token.quote(name) + " WHERE 1 = 0")) {
      ResultSetMetaData metadata = emptyResult.getMetaData();
      for (int i = 1; i <= metadata.getColumnCount(); i++) {
        columns.put(
            metadata.getColumnLabel(i),
            new TargetColumn(
                metadata.getColumnType(i), metadata.getColumnTypeName(i), metadata.getScale(i)));
      }
    }
    return new ExistingTable(name, columns);
  }

  ExistingColumnTypes getColumnTypes() {
    return new ExistingColumnTypes(getColumnNames(true), getColumnNames(false));
  }

  private Set<String> getColumnNames(boolean isText) {
    return columns.entrySet().stream()
        .filter(column -> column.getValue().isText() == isText)
        .map(column ->
            IdentifierNormalizer.toStoredName(IdentifierNormalizer.normalize(column.getKey())))
        .collect(Collectors.toSet());
  }

  /** The target column name for each column of {@code data}. */
  List<String> getTargetColumns(TableData data) {
    List<String> targets = new ArrayList<>();
    for (Column column : data.columns()) {
      String target = IndexRequest.resolveName(column.name(), columns.keySet());
      if (target == null) {
        throw new UserError(
            "%s: table %s exists and has no column %s. It has %s. Choose another with --table."
                .formatted(
                    data.getSourceName(),
                    name,
                    column.name(),
                    String.join(", ", columns.keySet()).toLowerCase(Locale.ROOT)));
      }
      targets.add(target);
    }
    return targets;
  }

  void requireNoRounding(TableData data) throws SQLException {
    List<String> names = getTargetColumns(data);
    List<TargetColumn> targets = names.stream().map(columns::get).toList();
    data.forEachRow((line, values) -> {
      for (int i = 0; i < values.length; i++) {
        if (targets.get(i).wouldRound(values[i])) {
          throw new UserError(
              "%s, line %d: %s would be rounded in column %s, which is %s"
                  .formatted(
                      data.getSourceName(),
                      line,
                      Formatting.quote(String.valueOf(values[i])),
                      names.get(i),
                      targets.get(i).typeName));
        }
      }
    });
  }
}
