package io.leafchain.bench;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/** A query pattern, prepared on one engine. */
final class PreparedQueryPattern implements AutoCloseable {
  private static final int CHECKED_CALLS = 4;

  final QueryPattern pattern;
  private final Connection connection;
  private PreparedStatement statement;
  private final int rowCount;
  private final boolean ordered;
  private boolean oddCall;

  PreparedQueryPattern(QueryPattern pattern, Connection connection, int purchaseCount)
      throws SQLException {
    this.pattern = pattern;
    this.connection = connection;
    this.statement = connection.prepareStatement(pattern.sql);
    this.rowCount = pattern.table.getRowCount(purchaseCount);
    this.ordered = pattern.sql.contains("ORDER BY");
  }

  /**
   * Executes the query once, and returns a digest of every value, which is order-sensitive if the
   * query has ORDER BY.
   */
  long executeOnce(SplittableRandom random) throws SQLException {
    if (pattern == QueryPattern.PREPARE_AGAIN) {
      statement.close();
      statement = connection.prepareStatement(pattern.sql);
    }
    oddCall = !oddCall;
    @Nullable Object[] parameters = pattern.generateParameters(random, rowCount, oddCall);
    for (int i = 0; i < parameters.length; i++) {
      bindParameter(i + 1, parameters[i]);
    }
    int numericColumnCount = pattern.getNumericColumnCount();
    long digest = 0;
    try (ResultSet resultSet = statement.executeQuery()) {
      while (resultSet.next()) {
        long rowHash = 1;
        for (int column = 1; column <= numericColumnCount; column++) {
          rowHash = 31 * rowHash + resultSet.getLong(column);
        }
        if (pattern.hasTextColumn()) {
          rowHash = 31 * rowHash + resultSet.getString(numericColumnCount + 1).hashCode();
        }
        digest = (ordered ? 31 * digest : digest) + Items.mixBits(rowHash);
      }
    }
    return digest;
  }

  /**
   * Returns a digest of the results of {@link #CHECKED_CALLS} executions with the same parameters
   * on every engine.
   */
  long computeResultDigest() throws SQLException {
    SplittableRandom random = new SplittableRandom(pattern.getTitle().hashCode());
    oddCall = false;
    long digest = 0;
    for (int callIndex = 0; callIndex < CHECKED_CALLS; callIndex++) {
      digest = 31 * digest + executeOnce(random);
    }
    return digest;
  }

  private void bindParameter(int parameterIndex, @Nullable Object value) throws SQLException {
    switch (value) {
      case Long number -> statement.setLong(parameterIndex, number);
      case Integer number -> statement.setInt(parameterIndex, number);
      case String text -> statement.setString(parameterIndex, text);
      case null, default -> statement.setNull(parameterIndex, Types.VARCHAR);
    }
  }

  @Override
  public void close() throws SQLException {
    statement.close();
  }
}
