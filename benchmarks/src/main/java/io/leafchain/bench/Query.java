package io.leafchain.bench;

import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Locale;
import java.util.SplittableRandom;

/** A prepared statement that is measured one call at a time, with new parameters for each. */
public enum Query {
  POINT_LONG("SELECT qty FROM item WHERE code = ?"),
  POINT_TEXT("SELECT qty FROM item WHERE name = ?"),
  LIKE_PREFIX("SELECT qty FROM item WHERE name LIKE ?"),
  RANGE_ROWS("SELECT SUM(qty) FROM item WHERE code BETWEEN ? AND ?"),
  RANGE_COUNT("SELECT COUNT(*) FROM item WHERE code BETWEEN ? AND ?"),
  TOP_20("SELECT qty FROM item WHERE code <= ? ORDER BY code DESC LIMIT 20"),
  JOIN("SELECT SUM(b.qty) FROM item a JOIN item b ON b.code = a.code WHERE a.id BETWEEN ? AND ?"),
  SKIP_SCAN("SELECT qty FROM item WHERE stamp = ?"),
  FEW_VALUES("SELECT SUM(qty) FROM item WHERE region = ?"),
  POINT_UUID("SELECT qty FROM token WHERE uid = ?"),
  UPDATE("UPDATE item SET code = ? WHERE id = ?");

  final String sql;

  Query(String sql) {
    this.sql = sql;
  }

  String getTitle() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /**
   * Executes {@code statement} once on a table of {@code rowCount} rows, and returns a checksum of
   * the result.
   */
  long executeOnce(PreparedStatement statement, SplittableRandom random, int rowCount)
      throws SQLException {
    long id = 1 + random.nextLong(rowCount);
    switch (this) {
      case POINT_LONG, TOP_20 -> statement.setLong(1, Items.getCode(id));
      case POINT_TEXT -> statement.setString(1, Items.getName(id));
      case LIKE_PREFIX -> statement.setString(1, Items.getName(id).substring(0, 4) + "%");
      case RANGE_ROWS ->
          bindRange(
              statement,
              random,
              Items.CODE_BOUND,
              Items.CODE_BOUND / rowCount * Math.min(1000, rowCount / 10));
      case RANGE_COUNT ->
          bindRange(
              statement,
              random,
              Items.CODE_BOUND,
              Items.CODE_BOUND / rowCount * Math.min(10_000, rowCount / 2));
      case JOIN -> bindRange(statement, random, rowCount, Math.min(500, rowCount / 10));
      case SKIP_SCAN -> statement.setLong(1, Items.getStamp(id));
      case FEW_VALUES -> statement.setInt(1, Items.getRegion(id));
      case POINT_UUID -> statement.setObject(1, Items.getUuid(id));
      case UPDATE -> {
        statement.setLong(1, random.nextLong(Items.CODE_BOUND));
        statement.setLong(2, id);
        return statement.executeUpdate();
      }
    }
    long sum = 0;
    try (ResultSet resultSet = statement.executeQuery()) {
      while (resultSet.next()) {
        sum += 1 + resultSet.getLong(1);
      }
    }
    return sum;
  }

  private static void bindRange(
      PreparedStatement statement, SplittableRandom random, long upperBound, long width)
      throws SQLException {
    long lowerBound = 1 + random.nextLong(upperBound - width);
    statement.setLong(1, lowerBound);
    statement.setLong(2, lowerBound + width - 1);
  }
}
