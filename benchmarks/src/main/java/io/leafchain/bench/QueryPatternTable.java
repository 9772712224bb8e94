package io.leafchain.bench;

import java.util.List;

/** A table that {@link QueryPattern}s read. */
enum QueryPatternTable {
  PURCHASE,
  SALE,
  /** The sale table with an additional single-column index on {@code stamp}. */
  STAMPED_SALE;

  /** Returns the {@code stamp} column of the sale with this {@code id}. */
  static long getStamp(long id) {
    return 7 * id;
  }

  /** Returns this table's row count when the purchase table has {@code purchaseCount} rows. */
  int getRowCount(int purchaseCount) {
    return this == PURCHASE ? purchaseCount : purchaseCount / 5 * 2;
  }

  String getColumnDefinitions(Engine engine) {
    if (this != PURCHASE) {
      return "id INTEGER PRIMARY KEY, region INT, stamp BIGINT, buyer VARCHAR(40)";
    }
    return "id "
        + engine.getRowIdType()
        + " PRIMARY KEY, customer INT NOT NULL, status VARCHAR(12) NOT NULL,"
        + " placed BIGINT NOT NULL, email VARCHAR(60), phone VARCHAR(20), total INT NOT NULL"
        + (engine.isH2()
            ? ", email_upper VARCHAR(60) INVISIBLE GENERATED ALWAYS AS (UPPER(email))"
            : "");
  }

  /** Returns the key columns of each index. H2 indexes an expression through a generated column. */
  List<String> getIndexKeys(Engine engine) {
    return switch (this) {
      case PURCHASE ->
          List.of(
              "status, placed",
              "placed",
              "customer",
              "email",
              "phone",
              "total",
              engine.isH2() ? "email_upper" : "UPPER(email)");
      case SALE -> List.of("region, stamp", "buyer");
      case STAMPED_SALE -> List.of("region, stamp", "buyer", "stamp");
    };
  }

  List<Object> generateRow(int id) {
    return this == PURCHASE
        ? List.of(
            (long) id,
            Purchases.getCustomerId(id),
            Purchases.getStatus(id),
            Purchases.getOrderTime(id),
            Purchases.getEmail(id),
            Purchases.getPhone(id),
            Purchases.getTotal(id))
        : List.of(id, id % 8, getStamp(id), "buyer " + id);
  }
}
