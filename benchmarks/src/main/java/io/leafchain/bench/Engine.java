package io.leafchain.bench;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.apache.calcite.adapter.jdbc.JdbcSchema;
import org.apache.calcite.jdbc.CalciteConnection;
import org.apache.calcite.schema.SchemaPlus;
import org.h2.jdbcx.JdbcConnectionPool;

/** A database that is measured through JDBC. */
enum Engine {
  H2("H2"),
  LEAFCHAIN_H2("Leafchain"),
  /** Leafchain adds a cache as large as H2's, so this variant caches no more than plain H2. */
  LEAFCHAIN_HALF_CACHE("Leafchain, half the cache"),
  HSQLDB("HSQLDB"),
  SQLITE("SQLite"),
  /** Calcite's JDBC adapter over an indexed H2. */
  CALCITE_JDBC("Calcite over H2"),
  LEAFCHAIN_CALCITE("Leafchain");

  private static final String TABLE_ENGINE_SETTING =
      ";DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine";

  final String title;

  Engine(String title) {
    this.title = title;
  }

  boolean isH2() {
    return this == H2 || this == LEAFCHAIN_H2 || this == LEAFCHAIN_HALF_CACHE;
  }

  /** Returns the SQL type that makes a 64-bit primary key the row id. */
  String getRowIdType() {
    return this == SQLITE ? "INTEGER" : "BIGINT";
  }

  /**
   * Connects to the database that holds the data.
   *
   * @param cacheMegabytes the cache size of a persistent database, or 0 for an in-memory database
   */
  Connection connect(Path directory, int cacheMegabytes) throws SQLException {
    boolean persistent = cacheMegabytes > 0;
    String databaseName = directory.resolve("db").toString();
    String h2UrlPrefix =
        (persistent ? "jdbc:h2:" : "jdbc:h2:mem:")
            + databaseName
            + ";OPTIMIZE_REUSE_RESULTS=FALSE;DB_CLOSE_ON_EXIT=FALSE;CACHE_SIZE=";
    return switch (this) {
      case H2, CALCITE_JDBC ->
          DriverManager.getConnection(h2UrlPrefix + 1024 * cacheMegabytes, "sa", "");
      case LEAFCHAIN_H2 ->
          DriverManager.getConnection(
              h2UrlPrefix + 1024 * cacheMegabytes + TABLE_ENGINE_SETTING, "sa", "");
      case LEAFCHAIN_HALF_CACHE ->
          DriverManager.getConnection(
              h2UrlPrefix + 512 * cacheMegabytes + TABLE_ENGINE_SETTING, "sa", "");
      case HSQLDB -> DriverManager.getConnection(getHsqldbUrl(databaseName, cacheMegabytes));
      case SQLITE -> connectToSqlite(persistent ? databaseName : ":memory:", cacheMegabytes);
      case LEAFCHAIN_CALCITE ->
          DriverManager.getConnection(
              persistent
                  ? "jdbc:leafchain:file:" + databaseName + ";cacheSize=" + cacheMegabytes
                  : "jdbc:leafchain:mem:");
    };
  }

  /**
   * Returns the URL for an end-to-end workload, with an application's typical settings. H2 reuses
   * results, as its subqueries depend on that. No engine syncs at commit, and writers do not block
   * readers.
   */
  String getApplicationUrl(Path directory, int cacheMegabytes) {
    boolean persistent = cacheMegabytes > 0;
    String databaseName = directory.resolve("db").toString();
    String h2UrlPrefix =
        (persistent ? "jdbc:h2:" : "jdbc:h2:mem:")
            + databaseName
            + ";DB_CLOSE_ON_EXIT=FALSE;CACHE_SIZE=";
    return switch (this) {
      case H2 -> h2UrlPrefix + 1024 * cacheMegabytes;
      case LEAFCHAIN_H2 -> h2UrlPrefix + 1024 * cacheMegabytes + TABLE_ENGINE_SETTING;
      case LEAFCHAIN_HALF_CACHE -> h2UrlPrefix + 512 * cacheMegabytes + TABLE_ENGINE_SETTING;
      case HSQLDB ->
          getHsqldbUrl(databaseName, cacheMegabytes) + ";hsqldb.tx=mvcc;sql.avg_scale=10";
      case SQLITE ->
          "jdbc:sqlite:"
              + (persistent ? databaseName : ":memory:")
              + "?journal_mode=WAL&synchronous=OFF&case_sensitive_like=true&cache_size=-"
              + 1024 * Math.max(2, cacheMegabytes);
      case CALCITE_JDBC, LEAFCHAIN_CALCITE ->
          throw new IllegalArgumentException(this + " does not support end-to-end workloads");
    };
  }

  private static String getHsqldbUrl(String databaseName, int cacheMegabytes) {
    return cacheMegabytes > 0
        ? "jdbc:hsqldb:file:"
            + databaseName
            + ";shutdown=true;hsqldb.default_table_type=cached"
            + ";hsqldb.cache_rows=4000000;hsqldb.cache_size="
            + 1024 * cacheMegabytes
        : "jdbc:hsqldb:mem:" + databaseName + ";shutdown=true";
  }

  /**
   * Collects planner statistics, and reopens a persistent database. Returns the connection to use.
   */
  Connection prepareForReading(Connection loadConnection, Path directory, int cacheMegabytes)
      throws SQLException {
    if (this != HSQLDB && this != LEAFCHAIN_CALCITE) {
      try (Statement statement = loadConnection.createStatement()) {
        statement.execute("ANALYZE");
      }
    }
    if (cacheMegabytes == 0) {
      return loadConnection;
    }
    loadConnection.close();
    return connect(directory, cacheMegabytes);
  }

  /** Like the other engines, SQLite does not sync at commit. */
  private static Connection connectToSqlite(String databaseName, int cacheMegabytes)
      throws SQLException {
    Connection connection = DriverManager.getConnection("jdbc:sqlite:" + databaseName);
    try (Statement statement = connection.createStatement()) {
      statement.execute("PRAGMA case_sensitive_like = TRUE");
      statement.execute("PRAGMA synchronous = OFF");
      statement.execute("PRAGMA cache_size = -" + 1024 * Math.max(2, cacheMegabytes));
    }
    return connection;
  }

  /**
   * Returns the connection for queries: {@code dataConnection}, or a Calcite connection over it.
   */
  Connection openQueryConnection(Connection dataConnection) throws SQLException {
    if (this != CALCITE_JDBC) {
      return dataConnection;
    }
    CalciteConnection calcite =
        DriverManager.getConnection("jdbc:calcite:").unwrap(CalciteConnection.class);
    SchemaPlus rootSchema = calcite.getRootSchema();
    JdbcConnectionPool pool =
        JdbcConnectionPool.create(dataConnection.getMetaData().getURL(), "sa", "");
    rootSchema.add("ITEMS", JdbcSchema.create(rootSchema, "ITEMS", pool, null, "PUBLIC"));
    calcite.setSchema("ITEMS");
    return calcite;
  }
}
