package io.leafchain.cli.compare.engine;

import io.leafchain.cli.csv.IdentifierNormalizer;
import io.leafchain.cli.database.IndexRequest;
import io.leafchain.cli.syntax.Token;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** The tables and indexes of the H2 database under comparison. */
public record H2Catalog(List<Table> tables, List<Index> indexes) {
  private static final String DEFAULT_SCHEMA = "PUBLIC";

  public record Table(String schema, String name, List<String> columns) {
    public String getQualifiedName() {
      return Token.quote(schema) + "." + Token.quote(name);
    }

    /** The name without the default schema and unnecessary quotes. */
    public String getDisplayName() {
      return (schema.equalsIgnoreCase(DEFAULT_SCHEMA) ? "" : formatIdentifier(schema) + ".")
          + formatIdentifier(name);
    }
  }

  /**
   * An index. {@code isRowId} marks a primary key that is H2's row id, which has no separate tree.
   */
  public record Index(
      String name,
      Table table,
      IndexRequest request,
      boolean isRowId,
      boolean isUnique,
      boolean backsConstraint) {
    public String getCreateSql(String indexName, boolean withSchema) {
      return request.getCreateSql(
          indexName, withSchema ? table.getQualifiedName() : Token.quote(table.name));
    }

    public String getDescription() {
      return table.getDisplayName() + " " + request.formatColumnList(H2Catalog::formatIdentifier);
    }

    public List<String> getColumns() {
      return request.parts().stream().map(IndexRequest.KeyPart::column).toList();
    }
  }

  public static H2Catalog read(Connection connection) throws SQLException {
    List<Table> tables = new ArrayList<>();
    List<Index> indexes = new ArrayList<>();
    for (List<String> row :
        queryRows(
            connection,
            """
            SELECT TABLE_SCHEMA, TABLE_NAME FROM INFORMATION_SCHEMA.TABLES
            WHERE TABLE_TYPE = 'BASE TABLE' AND UPPER(TABLE_SCHEMA) NOT IN ('INFORMATION_SCHEMA', 'PG_CATALOG')
            AND STORAGE_TYPE IN ('CACHED', 'MEMORY') ORDER BY 1, 2\
            """)) {
      List<List<String>> columns =
          queryRows(
              connection,
              """
              SELECT COLUMN_NAME FROM INFORMATION_SCHEMA.COLUMNS
              WHERE TABLE_SCHEMA = ? AND TABLE_NAME = ? ORDER BY ORDINAL_POSITION\
              """,
              row.get(0),
              row.get(1));
      Table table =
          new Table(row.get(0), row.get(1), columns.stream().map(name -> name.get(0)).toList());
      tables.add(table);
      indexes.addAll(readIndexes(connection, table));
    }
    return new H2Catalog(tables, indexes);
  }

  /** Formats the stored {@code name} as an SQL identifier, quoted only if necessary. */
  public static String formatIdentifier(String name) {
    String normalized = IdentifierNormalizer.normalize(name);
    return IdentifierNormalizer.toStoredName(normalized).equals(name)
        ? normalized
        : Token.quote(name);
  }

  public Optional<Table> findTable(String schema, String name) {
    return tables.stream()
        .filter(table -> table.schema.equals(schema) && table.name.equals(name))
        .findFirst();
  }

  public List<Index> getIndexes(Table table) {
    return indexes.stream().filter(index -> index.table.equals(table)).toList();
  }

  /** Defines an index for {@code request} with an unused name, without creating it. */
  public Index defineIndex(Table table, IndexRequest request) {
    Set<String> existingNames = indexes.stream().map(Index::name).collect(Collectors.toSet());
    return new Index(request.generateName(existingNames), table, request, false, false, false);
  }

  /** Defines the indexes that the --index flags request. */
  public List<Index> defineIndex(List<String> indexFlags) {
    Map<String, List<String>> columns = new LinkedHashMap<>();
    tables.forEach(table -> columns.putIfAbsent(table.name, table.columns));
    List<Index> allIndexes = new ArrayList<>(indexes);
    for (IndexRequest request : IndexRequest.parse(indexFlags, columns)) {
      Table table =
          tables.stream()
              .filter(candidate -> candidate.name.equals(request.table()))
              .findFirst()
              .orElseThrow();
      allIndexes.add(new H2Catalog(tables, allIndexes).defineIndex(table, request));
    }
    return allIndexes.subList(indexes.size(), allIndexes.size());
  }

  private static List<Index> readIndexes(Connection connection, Table table) throws SQLException {
    Map<String, Index> indexes = new LinkedHashMap<>();
    for (List<String> row :
        queryRows(
            connection,
            """
            SELECT I.INDEX_NAME, I.INDEX_CLASS, C.COLUMN_NAME, C.ORDERING_SPECIFICATION, I.INDEX_TYPE_NAME,
              (SELECT COUNT(*) FROM INFORMATION_SCHEMA.TABLE_CONSTRAINTS K WHERE K.TABLE_NAME = ?2
                AND K.INDEX_SCHEMA = I.INDEX_SCHEMA AND K.INDEX_NAME = I.INDEX_NAME)
            FROM INFORMATION_SCHEMA.INDEXES I JOIN INFORMATION_SCHEMA.INDEX_COLUMNS C
            ON C.INDEX_SCHEMA = I.INDEX_SCHEMA AND C.INDEX_NAME = I.INDEX_NAME
            WHERE I.TABLE_SCHEMA = ?1 AND I.TABLE_NAME = ?2 AND C.TABLE_NAME = ?2
            AND I.INDEX_TYPE_NAME <> 'SPATIAL INDEX' ORDER BY 1, C.ORDINAL_POSITION\
            """,
            table.schema,
            table.name)) {
      IndexRequest emptyRequest = new IndexRequest(table.name, new ArrayList<>());
      indexes
          .computeIfAbsent(
              row.get(0),
              name ->
                  new Index(
                      name,
                      table,
                      emptyRequest,
                      row.get(1).endsWith("DelegateIndex"),
                      row.get(4).matches("PRIMARY.*|UNIQUE.*"),
                      !row.get(5).equals("0")))
          .request
          .parts()
          .add(new IndexRequest.KeyPart(row.get(2), "DESC".equals(row.get(3))));
    }
    return List.copyOf(indexes.values());
  }

  /** Executes {@code sql} with {@code parameters}, and returns its rows as strings. */
  public static List<List<String>> queryRows(
      Connection connection, String sql, String... parameters) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < parameters.length; i++) {
        statement.setString(i + 1, parameters[i]);
      }
      List<List<String>> result = new ArrayList<>();
      try (ResultSet rows = statement.executeQuery()) {
        while (rows.next()) {
          List<String> row = new ArrayList<>();
          for (int i = 1; i <= rows.getMetaData().getColumnCount(); i++) {
            row.add(rows.getString(i));
          }
          result.add(row);
        }
      }
      return result;
    }
  }
}
