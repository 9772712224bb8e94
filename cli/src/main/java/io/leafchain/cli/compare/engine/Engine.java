package io.leafchain.cli.compare.engine;

import io.leafchain.cli.database.IndexInspector;
import io.leafchain.cli.database.IndexStatistics;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One engine, with a private copy of the data. */
public abstract sealed class Engine permits H2Engine, CalciteEngine {
  private final EngineKind kind;
  private final Connection connection;

  /** Written by each timed run, so that the JIT cannot eliminate the row reads as dead code. */
  private int consumedValueCount;

  /** A query's execution plan, and the indexes that restrict or order its scans. */
  public record Plan(String text, @Nullable Long rowsScanned, List<String> indexes) {}

  /** A prepared query that can be executed and timed repeatedly. */
  public interface QueryTimer extends AutoCloseable {
    /** Executes the query, reads every value, and returns the elapsed nanoseconds. */
    long run() throws SQLException;

    @Override
    default void close() throws SQLException {}
  }

  Engine(EngineKind kind, Connection connection) {
    this.kind = kind;
    this.connection = connection;
  }

  public final EngineKind getKind() {
    return kind;
  }

  public final Connection getConnection() {
    return connection;
  }

  public abstract Plan getPlan(String sql) throws SQLException;

  public abstract QueryTimer createTimer(String sql) throws SQLException;

  public PreparedStatement prepare(String sql) throws SQLException {
    return connection.prepareStatement(sql);
  }

  final long measureQueryNanos(PreparedStatement statement) throws SQLException {
    long startNanos = System.nanoTime();
    try (ResultSet rows = statement.executeQuery()) {
      int columnCount = rows.getMetaData().getColumnCount();
      int valueCount = consumedValueCount;
      while (rows.next()) {
        for (int column = 1; column <= columnCount; column++) {
          valueCount += rows.getObject(column) == null ? 0 : 1;
        }
      }
      consumedValueCount = valueCount;
    }
    return System.nanoTime() - startNanos;
  }

  /** Executes {@code sql}, and returns the elapsed nanoseconds. */
  public final long execute(String sql) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      long startNanos = System.nanoTime();
      statement.execute(sql);
      return System.nanoTime() - startNanos;
    }
  }

  public final String queryFirstValue(String sql) throws SQLException {
    try (PreparedStatement statement = prepare(sql);
        ResultSet rows = statement.executeQuery()) {
      rows.next();
      return rows.getString(1);
    }
  }

  final @Nullable IndexStatistics findIndexStatistics(String table, String index)
      throws SQLException {
    return IndexInspector.getIndexStatistics(connection).stream()
        .filter(statistics -> statistics.table().equals(table) && statistics.name().equals(index))
        .findFirst()
        .orElse(null);
  }
}
