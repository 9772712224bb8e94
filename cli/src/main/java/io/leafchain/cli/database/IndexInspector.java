package io.leafchain.cli.database;

import io.leafchain.calcite.IndexSummary;
import io.leafchain.calcite.LeafchainConnection;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.terminal.UserError;
import io.leafchain.core.tree.TreeStatistics;
import io.leafchain.h2.LeafchainFunctions;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.h2.api.ErrorCode;

/** Queries the statistics and consistency of Leafchain's indexes on either engine. */
public final class IndexInspector {
  private IndexInspector() {}

  private interface ResultSetReader<T> {
    T read(ResultSet rows) throws SQLException;
  }

  private interface H2Function {
    ResultSet call(Connection connection) throws SQLException;
  }

  public static List<IndexStatistics> getIndexStatistics(Connection connection)
      throws SQLException {
    if (!connection.isWrapperFor(LeafchainConnection.class)) {
      return callH2Function(
          connection, "LEAFCHAIN_INDEXES", LeafchainFunctions::indexes, IndexStatistics::readAll);
    }
    List<IndexStatistics> statistics = new ArrayList<>();
    for (IndexSummary index : connection.unwrap(LeafchainConnection.class).indexes()) {
      TreeStatistics tree = index.statistics();
      statistics.add(
          new IndexStatistics(
              connection.getSchema(),
              index.table(),
              index.name(),
              tree.entries(),
              tree.height(),
              tree.pages(),
              tree.bytes(),
              tree.leafFill(),
              tree.pagesPerLevel(),
              false));
    }
    return statistics;
  }

  /** Checks each of {@code indexes} against its table, and returns the violations by index. */
  static Map<IndexStatistics, String> findViolations(
      Connection connection, List<IndexStatistics> indexes) throws SQLException {
    Map<IndexStatistics, String> violations = new HashMap<>();
    if (connection.isWrapperFor(LeafchainConnection.class)) {
      LeafchainConnection calcite = connection.unwrap(LeafchainConnection.class);
      for (IndexStatistics index : indexes) {
        calcite.checkIndex(index.name()).ifPresent(violation -> violations.put(index, violation));
      }
      return violations;
    }
    return callH2Function(
        connection,
        "LEAFCHAIN_CHECK",
        LeafchainFunctions::check,
        rows -> {
          while (rows.next()) {
            for (IndexStatistics index : indexes) {
              if (!rows.getBoolean("OK")
                  && index.schema().equals(rows.getString("TABLE_SCHEMA"))
                  && index.name().equals(rows.getString("INDEX_NAME"))) {
                violations.put(index, rows.getString("PROBLEM"));
              }
            }
          }
          return violations;
        });
  }

  private static <T> T callH2Function(
      Connection connection, String alias, H2Function embeddedFunction, ResultSetReader<T> reader)
      throws SQLException {
    if (!new DatabaseUrl(connection.getMetaData().getURL()).isServer()) {
      try (ResultSet rows = embeddedFunction.call(connection)) {
        return reader.read(rows);
      }
    }
    try (Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery("SELECT * FROM " + alias + "()")) {
      return reader.read(rows);
    } catch (SQLException e) {
      if (e.getErrorCode() != ErrorCode.FUNCTION_NOT_FOUND_1) {
        throw e;
      }
      throw new UserError(
          "on a server, check needs Leafchain's SQL functions. Add them to the database with:"
              + " RUNSCRIPT FROM 'classpath:/io/leafchain/h2/functions.sql'",
          e);
    }
  }
}
