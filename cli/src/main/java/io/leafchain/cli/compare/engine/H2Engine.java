package io.leafchain.cli.compare.engine;

import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.database.IndexStatistics;
import io.leafchain.cli.syntax.Token;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.h2.jdbc.JdbcConnection;
import org.h2.jdbc.JdbcResultSet;
import org.h2.mvstore.db.MVSecondaryIndex;

/** H2, with native indexes or with Leafchain's. */
public final class H2Engine extends Engine {
  /**
   * H2 reuses a statement's last result while its tables are unmodified. With the statement cache
   * disabled, a newly prepared statement has no last result. Disabling OPTIMIZE_REUSE_RESULTS
   * instead would also execute an uncorrelated subquery once for every row.
   */
  public static final String STATEMENT_CACHE_SETTING = "QUERY_CACHE_SIZE";

  private static final String TEMPORARY_INDEX_NAME = "leafchain twin index";

  public H2Engine(EngineKind kind, Connection connection) {
    super(kind, connection);
  }

  @Override
  public Plan getPlan(String sql) throws SQLException {
    ExplainAnalyze plan = explainAnalyze(sql);
    return new Plan(plan.getText(), plan.getRowsScanned(), plan.getUsedIndexes());
  }

  public ExplainAnalyze explainAnalyze(String sql) throws SQLException {
    return new ExplainAnalyze(queryFirstValue("EXPLAIN ANALYZE " + sql));
  }

  @Override
  public QueryTimer createTimer(String sql) {
    return () -> {
      try (PreparedStatement statement = prepare(sql)) {
        return measureQueryNanos(statement);
      }
    };
  }

  @Override
  public PreparedStatement prepare(String sql) throws SQLException {
    // The session caches a view's query, including its last result.
    getSession().clearViewIndexCache();
    return super.prepare(sql);
  }

  public Report.Table describeTable(H2Catalog.Table table) throws SQLException {
    List<String> columns = new ArrayList<>();
    try (Statement statement = getConnection().createStatement();
        ResultSet emptyResult =
            statement.executeQuery("SELECT * FROM " + table.getQualifiedName() + " WHERE FALSE")) {
      ResultSetMetaData metadata = emptyResult.getMetaData();
      for (int i = 1; i <= metadata.getColumnCount(); i++) {
        String type = metadata.getColumnTypeName(i).replace("CHARACTER VARYING", "VARCHAR");
        columns.add(H2Catalog.formatIdentifier(metadata.getColumnName(i)) + " " + type);
      }
    }
    long rowCount =
        Long.parseLong(queryFirstValue("SELECT COUNT(*) FROM " + table.getQualifiedName()));
    return new Report.Table(table.getDisplayName(), rowCount, columns);
  }

  /** The SQL type of {@code expression} over {@code table}. VARCHAR gets no length limit. */
  public String getExpressionType(String expression, H2Catalog.Table table) throws SQLException {
    try (Statement statement = getConnection().createStatement();
        ResultSet emptyResult =
            statement.executeQuery(
                "SELECT " + expression + " FROM " + table.getQualifiedName() + " WHERE FALSE")) {
      String type =
          emptyResult.unwrap(JdbcResultSet.class).getResult().getColumnType(0).getTraceSQL();
      return type.replaceFirst("^CHARACTER VARYING.*", "VARCHAR");
    }
  }

  /** Creates an index and measures it. */
  public Report.IndexBuild buildIndex(H2Catalog.Index index) throws SQLException {
    return buildIndex(index, index.name());
  }

  /**
   * Measures an existing index by building a duplicate, as a constraint's index cannot be dropped.
   */
  public Report.IndexBuild measureExistingIndex(H2Catalog.Index index) throws SQLException {
    Report.IndexBuild build = buildIndex(index, TEMPORARY_INDEX_NAME);
    dropIndex(index.table(), TEMPORARY_INDEX_NAME);
    return build;
  }

  private void dropIndex(H2Catalog.Table table, String index) throws SQLException {
    execute("DROP INDEX " + Token.quote(table.schema()) + "." + Token.quote(index));
  }

  private Report.IndexBuild buildIndex(H2Catalog.Index index, String name) throws SQLException {
    boolean isOnHeap = !getKind().isLeafchain() && !getSession().getDatabase().isPersistent();
    long nanos = execute(index.getCreateSql(name, true));
    IndexStatistics statistics =
        getKind().isLeafchain() ? findIndexStatistics(index.table().name(), index.name()) : null;
    Long bytes = null;
    if (statistics != null) {
      bytes = statistics.bytes();
    } else if (getSession().getDatabase().isPersistent()) {
      execute("CHECKPOINT");
      bytes = getIndex(index.table(), name).getDiskSpaceUsed(false);
    } else if (getIndex(index.table(), name) instanceof MVSecondaryIndex nativeIndex) {
      bytes = HeapFootprint.estimateBytes(nativeIndex);
    }
    return new Report.IndexBuild(
        getKind().toString(),
        index.name(),
        index.getDescription(),
        nanos,
        bytes,
        isOnHeap,
        statistics);
  }

  private Index getIndex(H2Catalog.Table table, String index) throws SQLException {
    return getSession().getDatabase().getSchema(table.schema()).getIndex(index);
  }

  public SessionLocal getSession() throws SQLException {
    return (SessionLocal) getConnection().unwrap(JdbcConnection.class).getSession();
  }
}
