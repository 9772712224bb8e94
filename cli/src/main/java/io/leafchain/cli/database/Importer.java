package io.leafchain.cli.database;

import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.csv.TableData;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.terminal.Progress;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Adds rows and indexes to a database atomically. */
final class Importer {
  private static final String STAGING_PREFIX = "leafchain import of ";

  private final Connection connection;
  private final boolean isH2;
  private final Progress progress;
  private final TableWriter writer;

  Importer(Connection connection, DatabaseUrl url, Progress progress) throws SQLException {
    this.connection = connection;
    this.progress = progress;
    isH2 = url.isH2();
    writer = new TableWriter(connection, progress);
  }

  void createTable(String name, TableData data, List<String> indexFlags) throws SQLException {
    String table = writer.toStoredName(name);
    List<IndexRequest> indexes =
        IndexRequest.parse(indexFlags, Map.of(table, writer.getStoredColumnNames(data)));
    if (!isH2) {
      runInTransaction(() -> loadAndIndex(table, data, indexes));
      return;
    }
    // H2 commits on CREATE TABLE and CREATE INDEX, so a transaction cannot cover them. The table is
    // built under a staging name, and renamed when it is complete.
    String stagingTable = STAGING_PREFIX + table;
    SqlAction dropStaging =
        () -> writer.execute("DROP TABLE IF EXISTS " + Token.quote(stagingTable));
    dropStaging.run();
    runWithUndo(
        () -> {
          loadAndIndex(stagingTable, data, indexes);
          writer.execute(
              "ALTER TABLE " + Token.quote(stagingTable) + " RENAME TO " + Token.quote(table));
        },
        dropStaging);
  }

  void appendRows(ExistingTable table, TableData data, List<String> indexFlags)
      throws SQLException {
    List<IndexRequest> indexes =
        IndexRequest.parse(indexFlags, Map.of(table.name(), List.copyOf(table.columns().keySet())));
    progress.startTask("Checking " + data.getSourceName());
    table.requireNoRounding(data);
    Set<String> existingIndexNames = getIndexNames(table.name());
    // The indexes come first, as creating one in H2 would commit the rows.
    runWithUndo(
        () ->
            runInTransaction(() -> {
              createIndexes(table.name(), indexes);
              writer.insertRows(table.name(), table.getTargetColumns(data), data);
            }),
        () -> {
          for (String index : getIndexNames(table.name())) {
            if (!existingIndexNames.contains(index)) {
              writer.execute("DROP INDEX " + Token.quote(index));
            }
          }
        });
  }

  private void loadAndIndex(String table, TableData data, List<IndexRequest> indexes)
      throws SQLException {
    writer.loadTable(table, data);
    createIndexes(table, indexes);
  }

  private void createIndexes(String table, List<IndexRequest> indexes) throws SQLException {
    for (IndexRequest index : indexes) {
      if (!getIndexNames(table).contains(index.generateName(Set.of()))) {
        progress.startTask("Indexing " + index.formatColumnList(name -> name));
        writer.execute(index.getCreateSql(index.generateName(getIndexNames()), Token.quote(table)));
      }
    }
  }

  private Set<String> getIndexNames(String table) throws SQLException {
    Set<String> names = new HashSet<>();
    try (ResultSet rows =
        connection.getMetaData().getIndexInfo(null, connection.getSchema(), table, false, true)) {
      while (rows.next()) {
        names.add(rows.getString("INDEX_NAME"));
      }
    }
    return names;
  }

  /** An index's name must be unique in its schema. */
  private Set<String> getIndexNames() throws SQLException {
    Set<String> names = new HashSet<>();
    try (ResultSet tables =
        connection.getMetaData().getTables(null, connection.getSchema(), "%", null)) {
      while (tables.next()) {
        names.addAll(getIndexNames(tables.getString("TABLE_NAME")));
      }
    }
    return names;
  }

  private interface SqlAction {
    void run() throws SQLException;
  }

  private void runInTransaction(SqlAction action) throws SQLException {
    connection.setAutoCommit(false);
    runWithUndo(action, connection::rollback);
    connection.commit();
    connection.setAutoCommit(true);
  }

  private static void runWithUndo(SqlAction action, SqlAction undo) throws SQLException {
    try {
      action.run();
    } catch (SQLException | RuntimeException | Error failure) {
      try {
        undo.run();
      } catch (SQLException e) {
        failure.addSuppressed(e);
      }
      throw failure;
    }
  }
}
