package io.leafchain.bench.workload;

import io.trino.tpch.TpchColumn;
import io.trino.tpch.TpchColumnType;
import io.trino.tpch.TpchEntity;
import io.trino.tpch.TpchTable;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.Writer;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;

/**
 * TPC-H's tables, from Trino's generator. The generator takes seconds to start and holds 300 MB of
 * text, so it writes files once, which every measured JVM loads.
 */
public final class TpchData {
  private static final Map<String, String> COMPOSITE_KEYS =
      Map.of("lineitem", "l_orderkey, l_linenumber", "partsupp", "ps_partkey, ps_suppkey");

  /** The foreign keys that are not a prefix of a primary key, and the date columns. */
  private static final List<String> INDEXES =
      List.of(
          "nation(n_regionkey)",
          "supplier(s_nationkey)",
          "customer(c_nationkey)",
          "partsupp(ps_suppkey)",
          "orders(o_custkey)",
          "orders(o_orderdate)",
          "lineitem(l_partkey, l_suppkey)",
          "lineitem(l_suppkey)",
          "lineitem(l_shipdate)",
          "lineitem(l_commitdate)",
          "lineitem(l_receiptdate)");

  private TpchData() {}

  /** Writes a file for each table. Scale 1 has six million line items. */
  public static void generateFiles(double scaleFactor, Path directory) throws IOException {
    for (TpchTable<?> table : TpchTable.getTables()) {
      try (Writer writer = Files.newBufferedWriter(directory.resolve(table.getTableName()))) {
        for (TpchEntity row : table.createGenerator(scaleFactor, 1, 1)) {
          writer.write(row.toLine() + "\n");
        }
      }
    }
  }

  /**
   * Creates the tables with their primary keys, and loads them from the files in {@code directory}.
   */
  public static void loadTables(Path directory, Loader loader) throws IOException, SQLException {
    for (TpchTable<?> table : TpchTable.getTables()) {
      String tableName = table.getTableName();
      List<? extends TpchColumn<?>> columns = table.getColumns();
      String keyColumns = COMPOSITE_KEYS.getOrDefault(tableName, columns.get(0).getColumnName());
      StringJoiner createSql =
          new StringJoiner(
              ", ", "CREATE TABLE " + tableName + "(", ", PRIMARY KEY(" + keyColumns + "))");
      columns.forEach(column ->
          createSql.add(column.getColumnName() + " " + toSqlType(column.getType()) + " NOT NULL"));
      loader.execute(createSql.toString());
      try (BufferedReader reader = Files.newBufferedReader(directory.resolve(tableName))) {
        for (String line = reader.readLine(); line != null; line = reader.readLine()) {
          String[] cells = line.split("\\|", -1);
          Object[] row = new Object[columns.size()];
          for (int i = 0; i < row.length; i++) {
            row[i] = parseValue(columns.get(i).getType(), cells[i]);
          }
          loader.insertRow(tableName, row);
        }
      }
    }
    loader.flush();
  }

  /** Creates the indexes on foreign keys and dates. */
  public static void createIndexes(Loader loader) throws SQLException {
    for (String indexDefinition : INDEXES) {
      loader.execute(
          "CREATE INDEX " + indexDefinition.replaceAll("\\W+", "_") + "ix ON " + indexDefinition);
    }
  }

  private static String toSqlType(TpchColumnType type) {
    return switch (type.getBase()) {
      case IDENTIFIER, INTEGER -> "INTEGER";
      case DOUBLE -> "DECIMAL(15, 2)";
      case DATE -> "DATE";
      case VARCHAR -> "VARCHAR(" + type.getPrecision().orElseThrow() + ")";
    };
  }

  /** SQLite's driver stores a {@code LocalDate} as its ISO text, which sorts as the dates do. */
  private static Object parseValue(TpchColumnType type, String cell) {
    return switch (type.getBase()) {
      case IDENTIFIER, INTEGER -> Integer.valueOf(cell);
      case DOUBLE -> new BigDecimal(cell);
      case DATE -> LocalDate.parse(cell);
      case VARCHAR -> cell;
    };
  }
}
