package io.leafchain.bench;

import static io.leafchain.bench.Purchases.OPEN;
import static io.leafchain.bench.Purchases.RETURNED;
import static io.leafchain.bench.Purchases.SHIPPED;
import static io.leafchain.bench.Purchases.TIME_BOUND;
import static io.leafchain.bench.Purchases.TOTAL_BOUND;
import static io.leafchain.bench.QueryPatternTable.PURCHASE;
import static io.leafchain.bench.QueryPatternTable.SALE;
import static io.leafchain.bench.QueryPatternTable.STAMPED_SALE;

import java.util.Locale;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;

/**
 * A typical application query, whose time depends more on the plan than on the tree. For those on
 * the sale tables, a skip scan is possible but more expensive than the alternative.
 */
enum QueryPattern {
  POINT(PURCHASE, "total", "WHERE email = ?"),
  STARTS_WITH(PURCHASE, "total", "WHERE email LIKE ? ESCAPE '\\'"),
  LATEST(PURCHASE, "placed", "WHERE status = ? ORDER BY placed DESC LIMIT 20"),
  LATEST_OF(PURCHASE, "MAX(placed)", "WHERE status = ?"),
  PAGE_COUNT(PURCHASE, "COUNT(id)", "WHERE status = ?"),
  RANGE_COUNT(PURCHASE, "COUNT(*)", "WHERE placed BETWEEN ? AND ?"),
  GROUP_COUNT(PURCHASE, "COUNT(*), status", "GROUP BY status"),
  DISTINCT(PURCHASE, "COUNT(DISTINCT status)", ""),
  DEEP_OFFSET(PURCHASE, "total", "ORDER BY placed, id LIMIT 20 OFFSET ?"),
  KEYSET_ROW(PURCHASE, "total", "WHERE (placed, id) > (?, ?) ORDER BY placed, id LIMIT 20"),
  KEYSET_OR(
      PURCHASE, "total", "WHERE placed > ? OR placed = ? AND id > ? ORDER BY placed, id LIMIT 20"),
  OR_COLUMNS(PURCHASE, "total", "WHERE email = ? OR phone = ?"),
  OR_RANGES(PURCHASE, "total", "WHERE placed BETWEEN ? AND ? OR placed BETWEEN ? AND ?"),
  IN_THEN_RANGE(PURCHASE, "total", "WHERE status IN (?, ?) AND placed BETWEEN ? AND ?"),
  IN_LATER(PURCHASE, "total", "WHERE status = ? AND placed IN (?, ?, ?)"),
  OPTIONAL(PURCHASE, "total", "WHERE (? IS NULL OR email = ?) AND (? IS NULL OR phone = ?)"),
  SKEWED(PURCHASE, "total", "WHERE placed >= ? AND total >= ?"),
  NEWEST(PURCHASE, "total", "WHERE placed > ? ORDER BY id DESC LIMIT 20"),
  IGNORE_CASE(PURCHASE, "total", "WHERE UPPER(email) = UPPER(?)"),
  /** The point query, prepared and closed on every call, as by a client with no statement cache. */
  PREPARE_AGAIN(PURCHASE, "total", "WHERE email = ?"),
  SALE_NEWEST(SALE, "*", "WHERE stamp > ? ORDER BY id DESC LIMIT 20"),
  SALE_BY_BUYER(SALE, "*", "WHERE stamp > ? ORDER BY buyer LIMIT 20"),
  SALE_LIKE(SALE, "*", "WHERE buyer LIKE 'buyer 12345%' AND stamp BETWEEN ? AND ?"),
  SALE_MOST(SALE, "*", "WHERE stamp > ?"),
  SALE_OWN_INDEX(STAMPED_SALE, "*", "WHERE stamp = ?");

  final QueryPatternTable table;
  final String sql;

  QueryPattern(QueryPatternTable table, String columns, String clauses) {
    this.table = table;
    this.sql = "SELECT " + columns + " FROM " + table + " " + clauses;
  }

  String getTitle() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** Returns the number of numeric result columns, which come first. */
  int getNumericColumnCount() {
    return table == PURCHASE ? 1 : 3;
  }

  /** Returns whether a text column follows the numeric columns. */
  boolean hasTextColumn() {
    return table != PURCHASE || this == GROUP_COUNT;
  }

  /**
   * Generates the parameters for one call on a table of {@code rowCount} rows.
   *
   * @param oddCall alternates between calls, for the patterns that have two kinds of call
   */
  @Nullable Object[] generateParameters(SplittableRandom random, int rowCount, boolean oddCall) {
    long id = 1 + random.nextLong(rowCount);
    long timePerRow = TIME_BOUND / rowCount;
    return switch (this) {
      case POINT, PREPARE_AGAIN, IGNORE_CASE -> toArray(Purchases.getEmail(id));
      case STARTS_WITH -> toArray(Purchases.getEmail(id).substring(0, 5) + "%");
      case LATEST, LATEST_OF, PAGE_COUNT -> toArray(oddCall ? OPEN : RETURNED);
      case RANGE_COUNT -> {
        long rangeStart = random.nextLong(TIME_BOUND - TIME_BOUND / 50);
        yield toArray(rangeStart, rangeStart + TIME_BOUND / 50);
      }
      case GROUP_COUNT, DISTINCT -> toArray();
      case DEEP_OFFSET -> toArray((int) sampleNear20thPercentile(rowCount, random));
      case KEYSET_ROW -> toArray(sampleNear20thPercentile(TIME_BOUND, random), id);
      case KEYSET_OR -> {
        long orderTime = sampleNear20thPercentile(TIME_BOUND, random);
        yield toArray(orderTime, orderTime, id);
      }
      case OR_COLUMNS ->
          toArray(Purchases.getEmail(id), Purchases.getPhone(1 + random.nextLong(rowCount)));
      case OR_RANGES -> {
        long firstRangeStart = random.nextLong(TIME_BOUND);
        long secondRangeStart = random.nextLong(TIME_BOUND);
        yield toArray(
            firstRangeStart,
            firstRangeStart + 40 * timePerRow,
            secondRangeStart,
            secondRangeStart + 40 * timePerRow);
      }
      case IN_THEN_RANGE -> {
        long rangeStart = random.nextLong(TIME_BOUND);
        yield toArray(OPEN, RETURNED, rangeStart, rangeStart + 1000 * timePerRow);
      }
      case IN_LATER ->
          toArray(
              SHIPPED,
              Purchases.getOrderTime(id),
              Purchases.getOrderTime(1 + random.nextLong(rowCount)),
              Purchases.getOrderTime(1 + random.nextLong(rowCount)));
      case OPTIONAL -> {
        String email = oddCall ? Purchases.getEmail(id) : null;
        String phone = oddCall ? null : Purchases.getPhone(id);
        yield toArray(email, email, phone, phone);
      }
      case SKEWED -> {
        int matchingRowCount = 10 + random.nextInt(20);
        yield oddCall
            ? toArray(TIME_BOUND - matchingRowCount * timePerRow, random.nextInt(TOTAL_BOUND / 100))
            : toArray(
                random.nextLong(TIME_BOUND / 100),
                TOTAL_BOUND - matchingRowCount * (TOTAL_BOUND / rowCount));
      }
      case NEWEST -> toArray(random.nextLong(TIME_BOUND / 100));
      case SALE_NEWEST, SALE_BY_BUYER, SALE_MOST -> toArray(random.nextLong(140));
      case SALE_LIKE ->
          toArray(
              random.nextLong(140), QueryPatternTable.getStamp(rowCount) - random.nextLong(140));
      case SALE_OWN_INDEX -> toArray(QueryPatternTable.getStamp(id));
    };
  }

  private static long sampleNear20thPercentile(long upperBound, SplittableRandom random) {
    return upperBound * 19 / 100 + random.nextLong(upperBound / 50);
  }

  private static @Nullable Object[] toArray(@Nullable Object... values) {
    return values;
  }
}
