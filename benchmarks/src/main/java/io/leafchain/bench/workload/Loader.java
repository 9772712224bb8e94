package io.leafchain.bench.workload;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Loads tables in batches, and measures the time spent in the database, excluding row generation.
 */
public final class Loader {
  private static final int ROWS_PER_COMMIT = 1000;

  private final Connection connection;
  private final Map<String, List<@Nullable Object[]>> pendingRows = new LinkedHashMap<>();
  private long rowCount;
  private long elapsedNanos;

  /** Turns the connection's autocommit off. */
  public Loader(Connection connection) throws SQLException {
    this.connection = connection;
    connection.setAutoCommit(false);
  }

  /** Returns the number of inserted rows. */
  public long getRowCount() {
    return rowCount;
  }

  /** The time spent in the database so far. */
  public long getElapsedNanos() {
    return elapsedNanos;
  }

  /** Runs a statement and commits. */
  public void execute(String sql) throws SQLException {
    long startNanos = System.nanoTime();
    try (Statement statement = connection.createStatement()) {
      statement.execute(sql);
    }
    connection.commit();
    elapsedNanos += System.nanoTime() - startNanos;
  }

  void insertRow(String table, @Nullable Object... row) throws SQLException {
    pendingRows.computeIfAbsent(table, name -> new ArrayList<>()).add(row);
    if (++rowCount % ROWS_PER_COMMIT == 0) {
      flush();
    }
  }

  void flush() throws SQLException {
    long startNanos = System.nanoTime();
    for (Map.Entry<String, List<@Nullable Object[]>> table : pendingRows.entrySet()) {
      String placeholders =
          String.join(", ", Collections.nCopies(table.getValue().get(0).length, "?"));
      try (PreparedStatement insert =
          connection.prepareStatement(
              "INSERT INTO " + table.getKey() + " VALUES (" + placeholders + ")")) {
        for (@Nullable Object[] row : table.getValue()) {
          Session.bindParameters(insert, row);
          insert.addBatch();
        }
        insert.executeBatch();
      }
    }
    connection.commit();
    elapsedNanos += System.nanoTime() - startNanos;
    pendingRows.clear();
  }
}
