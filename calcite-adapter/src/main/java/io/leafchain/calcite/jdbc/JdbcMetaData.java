package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.model.Column;
import io.leafchain.calcite.model.ColumnType;
import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.model.Field;
import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.rel.DatabaseSchema;
import io.leafchain.calcite.store.Snapshot;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.calcite.avatica.AvaticaStatement;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.MetaImpl;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/** Adds keys, indexes and column details to Calcite's database metadata. */
final class JdbcMetaData extends MetaDataCapabilities {
  private static final List<ColumnMetaData> PRIMARY_KEY_COLUMNS =
      createColumnMetaData(
          "TABLE_CAT", "TABLE_SCHEM", "TABLE_NAME", "COLUMN_NAME", "KEY_SEQ", "PK_NAME");
  private static final List<ColumnMetaData> INDEX_COLUMNS =
      createColumnMetaData(
          "TABLE_CAT",
          "TABLE_SCHEM",
          "TABLE_NAME",
          "NON_UNIQUE",
          "INDEX_QUALIFIER",
          "INDEX_NAME",
          "TYPE",
          "ORDINAL_POSITION",
          "COLUMN_NAME",
          "ASC_OR_DESC",
          "CARDINALITY",
          "PAGES",
          "FILTER_CONDITION");

  JdbcMetaData(JdbcConnection connection) {
    super(connection);
  }

  private static List<ColumnMetaData> createColumnMetaData(String... names) {
    List<ColumnMetaData> columns = new ArrayList<>();
    for (String name : names) {
      Class<?> type =
          switch (name) {
            case "NON_UNIQUE" -> Boolean.class;
            case "KEY_SEQ", "TYPE", "ORDINAL_POSITION" -> Short.class;
            case "CARDINALITY", "PAGES" -> Long.class;
            default -> String.class;
          };
      columns.add(MetaImpl.columnMetaData(name, columns.size(), type, true));
    }
    return List.copyOf(columns);
  }

  /**
   * Calcite's rows, with the type name, size, default and identity of each Leafchain column filled
   * in.
   */
  @Override
  public ResultSet getColumns(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String table,
      @Nullable String column)
      throws SQLException {
    Map<String, TableDefinition> tables =
        connection.readSnapshot(snapshot -> snapshot.catalog.getTables());
    List<ColumnMetaData> columns = new ArrayList<>();
    List<Object> rows = new ArrayList<>();
    try (ResultSet calciteColumns = super.getColumns(catalog, schema, table, column)) {
      ResultSetMetaData metaData = calciteColumns.getMetaData();
      for (int i = 1; i <= metaData.getColumnCount(); i++) {
        Class<?> type =
            metaData.getColumnType(i) == java.sql.Types.VARCHAR ? String.class : Integer.class;
        columns.add(MetaImpl.columnMetaData(metaData.getColumnLabel(i), i - 1, type, true));
      }
      while (calciteColumns.next()) {
        Map<String, @Nullable Object> row = new LinkedHashMap<>();
        for (ColumnMetaData columnMetaData : columns) {
          row.put(columnMetaData.label, calciteColumns.getObject(columnMetaData.ordinal + 1));
        }
        TableDefinition tableDefinition =
            DatabaseSchema.NAME.equals(calciteColumns.getString("TABLE_SCHEM"))
                ? tables.get(calciteColumns.getString("TABLE_NAME"))
                : null;
        String name = calciteColumns.getString("COLUMN_NAME");
        Stream.ofNullable(tableDefinition)
            .flatMap(t -> t.columns.stream())
            .filter(c -> c.name().equals(name))
            .forEach(c -> describeColumn(c, row));
        rows.add(new ArrayList<>(row.values()));
      }
    }
    return createResultSet(columns, rows);
  }

  private void describeColumn(Column column, Map<String, @Nullable Object> row) {
    ColumnType type = column.type();
    int precision =
        type.precision() != ColumnType.UNSPECIFIED
            ? type.precision()
            : type.toRelType(connection.getCalciteConnection().getTypeFactory()).getPrecision();
    int fractionLength = precision > 0 ? precision + 1 : 0;
    boolean isTimeType = type.name() == SqlTypeName.TIME || type.name() == SqlTypeName.TIMESTAMP;
    int size =
        switch (type.name()) {
          case DATE -> "2000-01-01".length();
          case TIME -> "00:00:00".length() + fractionLength;
          case TIMESTAMP -> "2000-01-01 00:00:00".length() + fractionLength;
          default -> precision < 0 ? Integer.MAX_VALUE : precision;
        };
    row.put("TYPE_NAME", type.name().getName());
    row.put("COLUMN_SIZE", size);
    row.put(
        "DECIMAL_DIGITS",
        isTimeType || SqlTypeName.EXACT_TYPES.contains(type.name())
            ? (Object) (isTimeType ? precision : type.scale())
            : null);
    row.put(
        "CHAR_OCTET_LENGTH", SqlTypeName.STRING_TYPES.contains(type.name()) ? (Object) size : null);
    row.put("COLUMN_DEF", column.defaultValue() == null ? null : column.defaultValue().text());
    row.put("IS_AUTOINCREMENT", column.identity() == null ? "NO" : "YES");
    row.put("IS_GENERATEDCOLUMN", "NO");
  }

  @Override
  public ResultSet getTableTypes() throws SQLException {
    Stream<String> types = Stream.of("MATERIALIZED VIEW", "SYSTEM TABLE", "TABLE", "VIEW");
    return createResultSet(
        createColumnMetaData("TABLE_TYPE"), types.<Object>map(List::of).toList());
  }

  @Override
  public ResultSet getPrimaryKeys(
      @Nullable String catalog, @Nullable String schema, @Nullable String table)
      throws SQLException {
    List<Object> rows = new ArrayList<>();
    for (TableDefinition tableDefinition :
        connection.readSnapshot(snapshot -> findTables(snapshot, schema, table))) {
      List<Field> key = tableDefinition.getEntryFormats().get(0).getDeclaredFields();
      for (Field field :
          key.stream().sorted(Comparator.comparing(f -> f.column().name())).toList()) {
        short position = (short) (key.indexOf(field) + 1);
        rows.add(
            Arrays.<@Nullable Object>asList(
                null,
                DatabaseSchema.NAME,
                tableDefinition.name,
                field.column().name(),
                position,
                tableDefinition.getClusteredIndex().name));
      }
    }
    return createResultSet(PRIMARY_KEY_COLUMNS, rows);
  }

  @Override
  public ResultSet getIndexInfo(
      @Nullable String catalog,
      @Nullable String schema,
      @Nullable String table,
      boolean uniqueOnly,
      boolean approximate)
      throws SQLException {
    return createResultSet(
        INDEX_COLUMNS,
        connection.readSnapshot(snapshot -> buildIndexRows(snapshot, schema, table, uniqueOnly)));
  }

  private static List<Object> buildIndexRows(
      Snapshot snapshot, @Nullable String schema, @Nullable String table, boolean uniqueOnly) {
    Comparator<EntryFormat> jdbcOrder =
        Comparator.comparing((EntryFormat format) -> !format.index.isUnique())
            .thenComparing(format -> !format.index.isClustered())
            .thenComparing(format -> format.index.name);
    List<Object> rows = new ArrayList<>();
    for (TableDefinition tableDefinition : findTables(snapshot, schema, table)) {
      for (EntryFormat format :
          tableDefinition.getEntryFormats().stream().sorted(jdbcOrder).toList()) {
        IndexDefinition index = format.index;
        if (uniqueOnly && !index.isUnique()) {
          continue;
        }
        short position = 0;
        for (Field field : format.getDeclaredFields()) {
          rows.add(
              Arrays.<@Nullable Object>asList(
                  null,
                  DatabaseSchema.NAME,
                  tableDefinition.name,
                  !index.isUnique(),
                  null,
                  index.name,
                  index.isClustered() ? tableIndexClustered : tableIndexOther,
                  ++position,
                  field.column().name(),
                  field.descending() ? "D" : "A",
                  snapshot.getTree(index).size(),
                  null,
                  null));
        }
      }
    }
    return rows;
  }

  private static List<TableDefinition> findTables(
      Snapshot snapshot, @Nullable String schema, @Nullable String name) {
    return snapshot.catalog.getTables().values().stream()
        .filter(table -> schema == null || schema.equals(DatabaseSchema.NAME))
        .filter(table -> name == null || name.equals(table.name))
        .toList();
  }

  private ResultSet createResultSet(List<ColumnMetaData> columns, List<Object> rows)
      throws SQLException {
    AvaticaStatement statement = connection.createStatement();
    statement.closeOnCompletion();
    return JdbcResultSet.fromRows(statement, columns, rows);
  }
}
