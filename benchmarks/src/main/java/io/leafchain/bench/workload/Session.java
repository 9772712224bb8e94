package io.leafchain.bench.workload;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A connection that prepares each SQL string once, and keeps a digest of all results. */
final class Session {
  private final Connection connection;
  private final Map<String, PreparedStatement> statementCache = new HashMap<>();
  private long resultDigest;

  Session(Connection connection) {
    this.connection = connection;
  }

  long getResultDigest() {
    return resultDigest;
  }

  List<@Nullable Object[]> executeQuery(String sql, @Nullable Object... parameters)
      throws SQLException {
    List<@Nullable Object[]> rows = new ArrayList<>();
    try (ResultSet resultSet = prepareStatement(sql, parameters).executeQuery()) {
      int columnCount = resultSet.getMetaData().getColumnCount();
      while (resultSet.next()) {
        @Nullable Object[] row = new Object[columnCount];
        for (int column = 0; column < columnCount; column++) {
          row[column] = resultSet.getObject(column + 1);
          resultDigest = 31 * resultDigest + hashValue(row[column]);
        }
        rows.add(row);
      }
    }
    return rows;
  }

  /** The first column of a query's first row, which must be a number. */
  Number queryNumber(String sql, @Nullable Object... parameters) throws SQLException {
    if (executeQuery(sql, parameters).get(0)[0] instanceof Number number) {
      return number;
    }
    throw new SQLException("The first column is not numeric in the result of: " + sql);
  }

  int executeUpdate(String sql, @Nullable Object... parameters) throws SQLException {
    int updateCount = prepareStatement(sql, parameters).executeUpdate();
    resultDigest = 31 * resultDigest + updateCount;
    return updateCount;
  }

  private PreparedStatement prepareStatement(String sql, @Nullable Object[] parameters)
      throws SQLException {
    PreparedStatement statement = statementCache.get(sql);
    if (statement == null) {
      statement = connection.prepareStatement(sql);
      statementCache.put(sql, statement);
    }
    bindParameters(statement, parameters);
    return statement;
  }

  static void bindParameters(PreparedStatement statement, @Nullable Object[] values)
      throws SQLException {
    for (int i = 0; i < values.length; i++) {
      statement.setObject(i + 1, values[i]);
    }
  }

  /** SQLite stores decimals as doubles, so a number is rounded to four decimal places. */
  private static long hashValue(@Nullable Object value) {
    if (value instanceof Number number) {
      return Math.round(number.doubleValue() * 10_000);
    }
    return value == null ? -1 : value.hashCode();
  }

  static BigDecimal fromCents(long cents) {
    return BigDecimal.valueOf(cents, 2);
  }
}
