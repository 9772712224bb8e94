package io.leafchain.bench;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/** Runs the {@link QueryPattern}s on one engine, in a database that is loaded once. */
final class QueryPatternBenchmark {
  private static final int ROWS_PER_COMMIT = 10_000;
  private static final long SHARED_WARM_UP_NANOS = TimeUnit.SECONDS.toNanos(4);

  private QueryPatternBenchmark() {}

  static void runSuite(Suite suite, Engine engine, JmhRunner runner, Path directory, int rowCount)
      throws Exception {
    List<QueryPattern> patterns =
        Stream.of(QueryPattern.values())
            .filter(pattern -> runner.isSelected(pattern.getTitle()))
            .toList();
    // Loading is not timed, so all targets load concurrently, before the first barrier.
    Connection connection = loadTables(engine, directory, suite.cacheMegabytes, patterns, rowCount);
    List<PreparedQueryPattern> queries = prepareQueries(connection, patterns, rowCount);
    IterationBarrier.awaitIteration("start");
    warmUpQueries(queries);
    for (PreparedQueryPattern query : queries) {
      runner.measureShortRun(
          query.pattern.getTitle(),
          query.computeResultDigest(),
          (random, previousResult) -> query.executeOnce(random));
    }
  }

  /**
   * Creates and loads the tables that {@code patterns} read, and returns a connection for queries.
   */
  static Connection loadTables(
      Engine engine,
      Path directory,
      int cacheMegabytes,
      List<QueryPattern> patterns,
      int purchaseCount)
      throws SQLException {
    Connection connection = engine.connect(directory, cacheMegabytes);
    for (QueryPatternTable table :
        patterns.stream().map(pattern -> pattern.table).distinct().toList()) {
      try (Statement statement = connection.createStatement()) {
        statement.execute("CREATE TABLE " + table + "(" + table.getColumnDefinitions(engine) + ")");
        insertRows(connection, table, table.getRowCount(purchaseCount));
        for (String keyColumns : table.getIndexKeys(engine)) {
          String indexName = table + "_" + keyColumns.replaceAll("\\W+", "_");
          statement.execute("CREATE INDEX " + indexName + " ON " + table + "(" + keyColumns + ")");
        }
      }
    }
    return engine.prepareForReading(connection, directory, cacheMegabytes);
  }

  static List<PreparedQueryPattern> prepareQueries(
      Connection connection, List<QueryPattern> patterns, int purchaseCount) throws SQLException {
    List<PreparedQueryPattern> queries = new ArrayList<>();
    for (QueryPattern pattern : patterns) {
      queries.add(new PreparedQueryPattern(pattern, connection, purchaseCount));
    }
    return queries;
  }

  private static void insertRows(Connection connection, QueryPatternTable table, int rowCount)
      throws SQLException {
    String placeholders = String.join(", ", Collections.nCopies(table.generateRow(1).size(), "?"));
    connection.setAutoCommit(false);
    try (PreparedStatement insert =
        connection.prepareStatement("INSERT INTO " + table + " VALUES (" + placeholders + ")")) {
      for (int id = 1; id <= rowCount; id++) {
        int column = 0;
        for (Object value : table.generateRow(id)) {
          insert.setObject(++column, value);
        }
        insert.addBatch();
        if (id % ROWS_PER_COMMIT == 0 || id == rowCount) {
          insert.executeBatch();
          connection.commit();
        }
      }
    }
    connection.setAutoCommit(true);
  }

  /**
   * Runs all queries, so that their shared code is compiled with a mixed profile, as in an
   * application.
   */
  private static void warmUpQueries(List<PreparedQueryPattern> queries) throws SQLException {
    SplittableRandom random = new SplittableRandom();
    for (PreparedQueryPattern query : queries) {
      long startNanos = System.nanoTime();
      while (System.nanoTime() - startNanos < SHARED_WARM_UP_NANOS / queries.size()) {
        query.executeOnce(random);
      }
    }
  }
}
