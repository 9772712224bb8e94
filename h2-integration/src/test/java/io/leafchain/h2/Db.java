package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.module.ModuleDescriptor.Version;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.Set;
import java.util.StringJoiner;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.h2.engine.Constants;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;

/** A JDBC connection with convenience methods for tests. Rows are returned as text. */
final class Db implements AutoCloseable {
  static final String ENGINE = ";DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine";

  /**
   * Prevents garbage collection of unclosed connections, which H2 would report in the trace file of
   * the next database to open.
   */
  private static final Set<Connection> OPEN_CONNECTIONS = ConcurrentHashMap.newKeySet();

  private static final Pattern SCAN_COUNT_PATTERN = Pattern.compile("scanCount: (\\d+)");

  private final Driver driver;
  final String url;
  final Connection connection;
  private final Map<String, PreparedStatement> statementCache = new HashMap<>();

  /** An SQL error, with H2's error code. */
  static final class UncheckedSqlException extends RuntimeException {
    final int errorCode;

    UncheckedSqlException(SQLException cause) {
      super(cause.getMessage(), cause);
      errorCode = cause.getErrorCode();
    }
  }

  Db(String url) {
    this(org.h2.Driver.load(), url);
  }

  Db(Driver driver, String url) {
    this.driver = driver;
    this.url = url;
    try {
      connection = driver.connect(url, createCredentials(url));
      OPEN_CONNECTIONS.add(connection);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  static Properties createCredentials(String url) {
    Properties credentials = new Properties();
    credentials.setProperty("user", "sa");
    credentials.setProperty("password", "key password".substring(url.contains("CIPHER") ? 0 : 4));
    return credentials;
  }

  /** Opens {@code url} with plain H2, or returns null if the unsafe-open check rejects the file. */
  static Db tryOpenWithPlainH2(String url) {
    try {
      return new Db(url);
    } catch (UncheckedSqlException e) {
      if (e.getMessage().contains("leafchain leave JDBC-URL")) {
        return null;
      }
      throw e;
    }
  }

  static Db openInMemory(String settings) {
    String reuseSetting = settings.contains("REUSE_RESULTS") ? "" : ";OPTIMIZE_REUSE_RESULTS=FALSE";
    return new Db("jdbc:h2:mem:" + UUID.randomUUID() + reuseSetting + settings);
  }

  static Db openLeafchain() {
    return openInMemory(ENGINE);
  }

  /** Whether the H2 under test is at least {@code minVersion}, such as "2.3". */
  static boolean isH2Since(String minVersion) {
    return Version.parse(Constants.VERSION).compareTo(Version.parse(minVersion)) >= 0;
  }

  SessionLocal getSession() {
    return (SessionLocal) ((JdbcConnection) connection).getSession();
  }

  Db openConnection() {
    return new Db(driver, url);
  }

  Db runSql(String... statements) {
    try (Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
      return this;
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  /** Sets {@code isolationLevel} and disables autocommit. */
  Db beginTransaction(String isolationLevel) {
    return runSql(
        "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL " + isolationLevel,
        "SET AUTOCOMMIT FALSE");
  }

  /** Returns the rows of a query, or the update count of another statement. */
  List<String> queryRows(String sql, Object... parameters) {
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      return executeStatement(statement, parameters);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  /** Like {@link #getOutcome}, but reuses the cached prepared statement for {@code sql}. */
  String getPreparedOutcome(String sql, Object... parameters) {
    try {
      if (!statementCache.containsKey(sql)) {
        statementCache.put(sql, connection.prepareStatement(sql));
      }
      return String.join(";", executeStatement(statementCache.get(sql), parameters));
    } catch (SQLException e) {
      return "error " + e.getErrorCode();
    }
  }

  static List<String> executeStatement(PreparedStatement statement, Object... parameters)
      throws SQLException {
    for (int i = 0; i < parameters.length; i++) {
      statement.setObject(i + 1, parameters[i]);
    }
    return statement.execute()
        ? readRows(statement.getResultSet())
        : List.of("" + statement.getUpdateCount());
  }

  /**
   * Sums the scan counts in {@code plan}, the output of EXPLAIN ANALYZE. H2 adds one for the end of
   * each scan.
   */
  static long sumScanCounts(String plan) {
    return SCAN_COUNT_PATTERN
        .matcher(plan)
        .results()
        .mapToLong(match -> Long.parseLong(match.group(1)))
        .sum();
  }

  static List<String> readRows(ResultSet result) throws SQLException {
    List<String> rows = new ArrayList<>();
    while (result.next()) {
      StringJoiner row = new StringJoiner(",");
      for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
        row.add(result.getString(i));
      }
      rows.add(row.toString());
    }
    return rows;
  }

  String queryText(String sql, Object... parameters) {
    return String.join(";", queryRows(sql, parameters));
  }

  /** Returns the rows, or "error" and the error code. */
  String getOutcome(String sql, Object... parameters) {
    try {
      return queryText(sql, parameters);
    } catch (UncheckedSqlException e) {
      return "error " + e.errorCode;
    }
  }

  String explainQuery(String sql, Object... parameters) {
    return queryText("EXPLAIN " + sql, parameters);
  }

  /** Asserts that {@code sql} uses the Leafchain index {@code indexName}, and returns its rows. */
  String queryUsingIndex(String indexName, String sql, Object... parameters) {
    assertThat(explainQuery(sql, parameters)).contains(indexName + " (Leafchain)");
    return queryText(sql, parameters);
  }

  /** Returns the value of {@code column} in each index's statistics. */
  List<String> getIndexStatistic(String column) {
    List<String> values = new ArrayList<>();
    try (ResultSet indexes = LeafchainFunctions.indexes(connection)) {
      while (indexes.next()) {
        values.add(indexes.getString(column));
      }
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
    return values;
  }

  /** Asserts that Leafchain indexes exist, and that each is consistent with its table. */
  void assertIndexesConsistent() {
    try (ResultSet checkResult = LeafchainFunctions.check(connection)) {
      assertThat(readRows(checkResult)).isNotEmpty().allMatch(row -> row.endsWith(",true,null"));
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }

  @Override
  public void close() {
    try {
      connection.close();
      OPEN_CONNECTIONS.remove(connection);
    } catch (SQLException e) {
      throw new UncheckedSqlException(e);
    }
  }
}
