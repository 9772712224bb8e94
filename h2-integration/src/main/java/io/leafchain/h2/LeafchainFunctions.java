package io.leafchain.h2;

import io.leafchain.core.tree.TreeStatistics;
import io.leafchain.h2.compat.H2Version;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.h2.message.DbException;
import org.h2.table.Table;
import org.h2.tools.SimpleResultSet;

/**
 * Lists and checks a database's Leafchain indexes. Both methods need an embedded connection with
 * admin rights. To call them from SQL, over any connection, as {@code LEAFCHAIN_INDEXES()} and
 * {@code LEAFCHAIN_CHECK()}, run {@code RUNSCRIPT FROM 'classpath:/io/leafchain/h2/functions.sql'}
 * once. Both throw on an H2 version that the engine does not support.
 */
public final class LeafchainFunctions {
  private LeafchainFunctions() {}

  /**
   * Returns one row for each index: TABLE_SCHEMA, TABLE_NAME, INDEX_NAME, ENTRIES (including
   * unpurged entries of old row versions), HEIGHT, PAGES, BYTES, LEAF_FILL (0 to 1),
   * PAGES_PER_LEVEL (root first) and REBUILT (false if its pages were loaded from the file).
   */
  public static ResultSet indexes(Connection connection) throws SQLException {
    SimpleResultSet result = createResultSet();
    result.addColumn("ENTRIES", Types.BIGINT, 64, 0);
    result.addColumn("HEIGHT", Types.INTEGER, 32, 0);
    result.addColumn("PAGES", Types.BIGINT, 64, 0);
    result.addColumn("BYTES", Types.BIGINT, 64, 0);
    result.addColumn("LEAF_FILL", Types.DOUBLE, 53, 0);
    result.addColumn("PAGES_PER_LEVEL", Types.ARRAY, "INTEGER ARRAY", 32, 0);
    result.addColumn("REBUILT", Types.BOOLEAN, 1, 0);
    for (LeafchainIndex index : listIndexes(connection)) {
      TreeStatistics statistics = index.getStatistics();
      result.addRow(
          index.getSchema().getName(),
          index.getTable().getName(),
          index.getName(),
          statistics.entries(),
          statistics.height(),
          statistics.pages(),
          statistics.bytes(),
          statistics.leafFill(),
          statistics.pagesPerLevel().stream().map(Math::toIntExact).toArray(Integer[]::new),
          index.getIndexTree().getPages().isNew());
    }
    return result;
  }

  /**
   * Checks each index's pages, and its entries against its table. One row for each: TABLE_SCHEMA,
   * TABLE_NAME, INDEX_NAME, OK and PROBLEM (null if there is none).
   */
  public static ResultSet check(Connection connection) throws SQLException {
    SimpleResultSet result = createResultSet();
    result.addColumn("OK", Types.BOOLEAN, 1, 0);
    result.addColumn("PROBLEM", Types.VARCHAR, 1000, 0);
    for (LeafchainIndex index : listIndexes(connection)) {
      String problem = index.findInconsistency();
      result.addRow(
          index.getSchema().getName(),
          index.getTable().getName(),
          index.getName(),
          problem == null,
          problem);
    }
    return result;
  }

  private static SimpleResultSet createResultSet() {
    SimpleResultSet result = new SimpleResultSet();
    for (String name : List.of("TABLE_SCHEMA", "TABLE_NAME", "INDEX_NAME")) {
      result.addColumn(name, Types.VARCHAR, 256, 0);
    }
    return result;
  }

  private static List<LeafchainIndex> listIndexes(Connection connection) throws SQLException {
    List<LeafchainIndex> indexes = new ArrayList<>();
    if ("jdbc:columnlist:connection".equals(connection.getMetaData().getURL())) {
      return indexes; // H2 requests only the column metadata, to prepare a query
    }
    if (!(connection.unwrap(JdbcConnection.class).getSession() instanceof SessionLocal session)) {
      throw new SQLException(
          "Over a remote connection, call LEAFCHAIN_INDEXES() or LEAFCHAIN_CHECK() in SQL");
    }
    try {
      session.getUser().checkAdmin();
      H2Version.requireSupported(); // an empty result would look like a successful check
    } catch (DbException e) {
      throw e.getSQLException();
    }
    List<Table> tables = new ArrayList<>(session.getDatabase().getAllTablesAndViews());
    tables.addAll(session.getLocalTempTables());
    for (Table table : tables) {
      if (table instanceof LeafchainTable leafchainTable) {
        indexes.addAll(leafchainTable.getLeafchainIndexes());
      }
    }
    indexes.sort(
        Comparator.comparing((LeafchainIndex index) -> index.getSchema().getName())
            .thenComparing(index -> index.getTable().getName())
            .thenComparing(LeafchainIndex::getName));
    return indexes;
  }
}
