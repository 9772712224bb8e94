package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.MetaImpl;
import org.apache.calcite.sql.type.SqlTypeName;
import org.apache.calcite.sql.validate.SqlNameMatchers;
import org.jspecify.annotations.Nullable;

/** Collects the selected columns of the rows that a statement inserts. */
final class GeneratedKeys {
  /** Selects column indexes of a table. */
  private final Function<TableDefinition, List<Integer>> columnSelector;

  private final List<Object> rows = new ArrayList<>();
  private List<Column> columns = List.of();

  private GeneratedKeys(Function<TableDefinition, List<Integer>> columnSelector) {
    this.columnSelector = columnSelector;
  }

  /**
   * {@code flag} is RETURN_GENERATED_KEYS or NO_GENERATED_KEYS. The key is the identity column, or
   * else the primary key.
   */
  static @Nullable GeneratedKeys fromFlag(int flag) throws SQLException {
    if (flag == Statement.NO_GENERATED_KEYS) {
      return null;
    } else if (flag != Statement.RETURN_GENERATED_KEYS) {
      throw new SQLException(
          flag + " is neither RETURN_GENERATED_KEYS nor NO_GENERATED_KEYS",
          UncheckedSqlException.GENERAL);
    }
    return new GeneratedKeys(table ->
        table.findIdentityColumn() >= 0
            ? List.of(table.findIdentityColumn())
            : table.getClusteredIndex().keyParts.stream()
                .map(IndexDefinition.KeyPart::column)
                .toList());
  }

  static @Nullable GeneratedKeys fromColumnNumbers(int @Nullable [] numbers) {
    return numbers == null
        ? null
        : new GeneratedKeys(table ->
            IntStream.of(numbers)
                .mapToObj(n -> requireColumn(table, n - 1, "number " + n))
                .toList());
  }

  static @Nullable GeneratedKeys fromColumnNames(String @Nullable [] names) {
    return names == null
        ? null
        : new GeneratedKeys(table ->
            Stream.of(names)
                .map(name -> requireColumn(table, findColumn(table, name), name))
                .toList());
  }

  private static int findColumn(TableDefinition table, String name) {
    List<String> names = table.columns.stream().map(Column::name).toList();
    int exactMatchIndex = names.indexOf(name);
    return exactMatchIndex >= 0
        ? exactMatchIndex
        : SqlNameMatchers.withCaseSensitive(false).indexOf(names, name);
  }

  private static int requireColumn(TableDefinition table, int position, String requestedColumn) {
    if (position < 0 || position >= table.columns.size()) {
      throw new UncheckedSqlException(
          UncheckedSqlException.NO_SUCH_COLUMN,
          "Table " + table.name + " has no column " + requestedColumn);
    }
    return position;
  }

  /** Returns a listener that collects the rows that are inserted into {@code table}. */
  Consumer<@Nullable Object[]> createRowCollector(TableDefinition table) {
    List<Integer> positions = columnSelector.apply(table);
    columns = positions.stream().map(table.columns::get).toList();
    return row -> {
      if (!positions.isEmpty()) {
        rows.add(positions.stream().map(position -> row[position]).toList());
      }
    };
  }

  void clear() {
    rows.clear();
  }

  /** Returns {@code keys} as a result set, which is empty if none were requested. */
  static ResultSet toResultSet(AvaticaStatement statement, @Nullable GeneratedKeys keys)
      throws SQLException {
    List<ColumnMetaData> columnMetaData = new ArrayList<>();
    for (Column column : keys == null ? List.<Column>of() : keys.columns) {
      SqlTypeName type = column.type().name();
      columnMetaData.add(
          MetaImpl.columnMetaData(
              column.name(),
              columnMetaData.size(),
              ColumnMetaData.scalar(
                  type.getJdbcOrdinal(), type.getName(), ColumnMetaData.Rep.OBJECT),
              column.nullable()));
    }
    return JdbcResultSet.fromRows(
        statement, columnMetaData, keys == null ? List.of() : List.copyOf(keys.rows));
  }
}
