package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;
import java.util.function.IntFunction;

/**
 * Wraps a JDBC connection with helper methods that execute statements and return rows and plans.
 */
final class TestConnection implements AutoCloseable {
  final Connection connection;

  TestConnection(Connection connection) {
    this.connection = connection;
  }

  static TestConnection open(String location) throws SQLException {
    return new TestConnection(DriverManager.getConnection("jdbc:leafchain:" + location));
  }

  static TestConnection openInMemory() throws SQLException {
    return open("mem:");
  }

  TestConnection executeAll(String... statements) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
    return this;
  }

  int executeUpdate(String sql, Object... parameters) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      return bindParameters(statement, parameters).executeUpdate();
    }
  }

  /**
   * Executes {@code sql} as a batch, with the parameters from {@code rowGenerator} for 0 to {@code
   * rowCount - 1}.
   */
  void executeBatch(String sql, int rowCount, IntFunction<Object[]> rowGenerator)
      throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (int i = 0; i < rowCount; i++) {
        bindParameters(statement, rowGenerator.apply(i)).addBatch();
      }
      statement.executeBatch();
    }
  }

  static PreparedStatement bindParameters(PreparedStatement statement, Object... parameters)
      throws SQLException {
    for (int i = 0; i < parameters.length; i++) {
      statement.setObject(i + 1, parameters[i]);
    }
    return statement;
  }

  /** Returns the rows of {@code sql}, each as comma-separated values. */
  List<String> readRows(String sql, Object... parameters) throws SQLException {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      return readRows(bindParameters(statement, parameters).executeQuery());
    }
  }

  static List<String> readRows(ResultSet result) throws SQLException {
    try (result) {
      List<String> rows = new ArrayList<>();
      while (result.next()) {
        StringJoiner row = new StringJoiner(",");
        for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
          // Calcite's driver prints a zero fraction of a second, and the Leafchain driver omits it.
          row.add(String.valueOf(result.getString(i)).replaceFirst("(:\\d\\d)\\.000$", "$1"));
        }
        rows.add(row.toString());
      }
      return rows;
    }
  }

  /** Returns the rows of {@code sql}, separated by semicolons. */
  String queryText(String sql, Object... parameters) throws SQLException {
    return String.join(";", readRows(sql, parameters));
  }

  String explainPlan(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return readRows(statement.executeQuery("EXPLAIN PLAN FOR " + sql)).get(0);
    }
  }

  /** Returns the EXPLAIN ANALYZE output of {@code sql}. */
  String explainAnalyze(String sql, Object... parameters) throws SQLException {
    return String.join("\n", readRows("EXPLAIN ANALYZE " + sql, parameters));
  }

  /** Asserts that {@code sql} fails, and returns its exception. */
  SQLException expectFailure(String sql, Object... parameters) {
    SQLException failure =
        catchThrowableOfType(
            SQLException.class,
            () -> {
              try (PreparedStatement statement = connection.prepareStatement(sql)) {
                if (bindParameters(statement, parameters).execute()) {
                  readRows(statement.getResultSet());
                }
              }
            });
    assertThat((Throwable) failure).as(sql).isNotNull();
    return failure;
  }

  String expectSqlState(String sql, Object... parameters) {
    return expectFailure(sql, parameters).getSQLState();
  }

  LeafchainConnection unwrapLeafchain() throws SQLException {
    return connection.unwrap(LeafchainConnection.class);
  }

  void checkIndexes() throws SQLException {
    for (IndexSummary index : unwrapLeafchain().indexes()) {
      assertThat(unwrapLeafchain().checkIndex(index.name())).as(index.name()).isEmpty();
    }
  }

  @Override
  public void close() throws SQLException {
    connection.close();
  }
}
