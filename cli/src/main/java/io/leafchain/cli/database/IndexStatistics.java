package io.leafchain.cli.database;

import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * The statistics of one of Leafchain's trees.
 *
 * @param leafFill the fill factor of the leaves, from 0 to 1
 * @param pagesPerLevel the page counts, starting at the root
 * @param rebuilt whether it was built from its table at startup
 */
public record IndexStatistics(
    String schema,
    String table,
    String name,
    long entries,
    int height,
    long pages,
    long bytes,
    double leafFill,
    List<Long> pagesPerLevel,
    boolean rebuilt) {

  static List<IndexStatistics> readAll(ResultSet rows) throws SQLException {
    List<IndexStatistics> statistics = new ArrayList<>();
    while (rows.next()) {
      Object[] levels = (Object[]) rows.getArray("PAGES_PER_LEVEL").getArray();
      statistics.add(
          new IndexStatistics(
              rows.getString("TABLE_SCHEMA"),
              rows.getString("TABLE_NAME"),
              rows.getString("INDEX_NAME"),
              rows.getLong("ENTRIES"),
              rows.getInt("HEIGHT"),
              rows.getLong("PAGES"),
              rows.getLong("BYTES"),
              rows.getDouble("LEAF_FILL"),
              Arrays.stream(levels).map(level -> ((Number) level).longValue()).toList(),
              rows.getBoolean("REBUILT")));
    }
    return statistics;
  }
}
