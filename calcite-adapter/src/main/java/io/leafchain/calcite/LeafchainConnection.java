package io.leafchain.calcite;

import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * The extensions to JDBC of a {@code jdbc:leafchain:} connection. Get them with {@code
 * connection.unwrap(LeafchainConnection.class)}.
 */
public interface LeafchainConnection {
  /** Returns the statistics of every tree of every table. Reads all their pages. */
  List<IndexSummary> indexes() throws SQLException;

  /**
   * Checks an index's tree, and that it has exactly one entry for each row of its table.
   *
   * @param name the {@linkplain IndexSummary#name() index's name}
   * @return the first violation, or empty if the index is consistent
   */
  Optional<String> checkIndex(String name) throws SQLException;

  /**
   * Returns the number of index entries and rows that this connection's statements have scanned. A
   * query is counted once its result set is exhausted or closed. Fetching the row that an index
   * entry points to adds nothing, and neither does a count computed from the tree's inner pages.
   */
  long entriesScanned();

  /**
   * Returns when the query of a materialized view last started: at its creation, or its last
   * refresh.
   *
   * @param view the view's name as stored: in upper case, unless it was quoted
   */
  Instant refreshedAt(String view) throws SQLException;
}
