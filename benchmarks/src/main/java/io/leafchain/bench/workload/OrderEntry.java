package io.leafchain.bench.workload;

import static io.leafchain.bench.workload.Session.fromCents;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * A wholesaler's database, based on TPC-C's schema. It is not a compliant TPC-C: it has no think
 * times and no foreign keys.
 *
 * @param itemCount the number of items in every warehouse
 * @param customersPerDistrict the number of customers in a district, each with one initial order
 */
public record OrderEntry(int warehouseCount, int itemCount, int customersPerDistrict) {
  static final int DISTRICTS_PER_WAREHOUSE = 10;
  static final Timestamp LOAD_TIME = Timestamp.valueOf("2020-01-01 08:00:00");

  private static final List<String> SYLLABLES =
      List.of("BAR", "OUGHT", "ABLE", "PRI", "PRES", "ESE", "ANTI", "CALLY", "ATION", "EING");

  private static final String SCHEMA =
      """
      CREATE TABLE warehouse(w_id INT PRIMARY KEY, w_name VARCHAR(10), w_street VARCHAR(40),
        w_city VARCHAR(20), w_zip VARCHAR(9), w_tax DECIMAL(4, 4), w_ytd DECIMAL(12, 2));
      CREATE TABLE district(d_w_id INT, d_id INT, d_name VARCHAR(10), d_street VARCHAR(40),
        d_city VARCHAR(20), d_zip VARCHAR(9), d_tax DECIMAL(4, 4), d_ytd DECIMAL(12, 2),
        d_next_o_id INT, PRIMARY KEY(d_w_id, d_id));
      CREATE TABLE customer(c_w_id INT, c_d_id INT, c_id INT, c_first VARCHAR(16),
        c_last VARCHAR(16), c_street VARCHAR(40), c_city VARCHAR(20), c_zip VARCHAR(9),
        c_phone VARCHAR(16), c_since TIMESTAMP, c_credit VARCHAR(2), c_credit_lim DECIMAL(12, 2),
        c_discount DECIMAL(4, 4), c_balance DECIMAL(12, 2), c_ytd_payment DECIMAL(12, 2),
        c_payment_cnt INT, c_delivery_cnt INT, c_data VARCHAR(500),
        PRIMARY KEY(c_w_id, c_d_id, c_id));
      CREATE INDEX customer_name ON customer(c_w_id, c_d_id, c_last, c_first);
      CREATE TABLE history(h_c_w_id INT, h_c_d_id INT, h_c_id INT, h_w_id INT, h_d_id INT,
        h_date TIMESTAMP, h_amount DECIMAL(6, 2), h_data VARCHAR(24));
      CREATE TABLE orders(o_w_id INT, o_d_id INT, o_id INT, o_c_id INT, o_entry_d TIMESTAMP,
        o_carrier_id INT, o_ol_cnt INT, o_all_local INT, PRIMARY KEY(o_w_id, o_d_id, o_id));
      CREATE INDEX orders_customer ON orders(o_w_id, o_d_id, o_c_id, o_id);
      CREATE TABLE new_order(no_w_id INT, no_d_id INT, no_o_id INT,
        PRIMARY KEY(no_w_id, no_d_id, no_o_id));
      CREATE TABLE order_line(ol_w_id INT, ol_d_id INT, ol_o_id INT, ol_number INT, ol_i_id INT,
        ol_supply_w_id INT, ol_delivery_d TIMESTAMP, ol_quantity INT, ol_amount DECIMAL(6, 2),
        ol_dist_info VARCHAR(24), PRIMARY KEY(ol_w_id, ol_d_id, ol_o_id, ol_number));
      CREATE TABLE item(i_id INT PRIMARY KEY, i_im_id INT, i_name VARCHAR(24),
        i_price DECIMAL(5, 2), i_data VARCHAR(50));
      CREATE TABLE stock(s_w_id INT, s_i_id INT, s_quantity INT, s_ytd INT, s_order_cnt INT,
        s_remote_cnt INT, s_data VARCHAR(50), s_dist_1 VARCHAR(24), s_dist_2 VARCHAR(24),
        s_dist_3 VARCHAR(24), s_dist_4 VARCHAR(24), s_dist_5 VARCHAR(24), s_dist_6 VARCHAR(24),
        s_dist_7 VARCHAR(24), s_dist_8 VARCHAR(24), s_dist_9 VARCHAR(24), s_dist_10 VARCHAR(24),
        PRIMARY KEY(s_w_id, s_i_id))\
      """;

  /** TPC-C's sizes: about 100,000 rows, and 500,000 more for each warehouse. */
  public static OrderEntry of(int warehouseCount) {
    return new OrderEntry(warehouseCount, 100_000, 3000);
  }

  /** Creates the tables with their indexes, and loads them. */
  public void loadTables(Loader loader) throws SQLException {
    for (String statement : SCHEMA.split(";", -1)) {
      loader.execute(statement);
    }
    SplittableRandom random = new SplittableRandom(1);
    for (int itemId = 1; itemId <= itemCount; itemId++) {
      BigDecimal price = fromCents(random.nextInt(100, 10_001));
      loader.insertRow(
          "item",
          itemId,
          random.nextInt(10_000),
          generateText(random, 14, 24),
          price,
          generateText(random, 26, 50));
    }
    for (int warehouseId = 1; warehouseId <= warehouseCount; warehouseId++) {
      loader.insertRow(
          "warehouse",
          generateAddressRow(random, List.of(warehouseId), List.of(fromCents(30_000_000))));
      loadStock(loader, random, warehouseId);
      for (int districtId = 1; districtId <= DISTRICTS_PER_WAREHOUSE; districtId++) {
        loader.insertRow(
            "district",
            generateAddressRow(
                random,
                List.of(warehouseId, districtId),
                List.of(fromCents(3_000_000), customersPerDistrict + 1)));
        loadCustomers(loader, random, warehouseId, districtId);
        loadOrders(loader, random, warehouseId, districtId);
      }
    }
    loader.flush();
  }

  /** A digest of totals that do not depend on the order in which transactions ran. */
  public static long computeTotalsDigest(Connection connection) throws SQLException {
    Session session = new Session(connection);
    for (String aggregateSql :
        List.of(
            "SUM(w_ytd) FROM warehouse",
            "SUM(d_ytd), SUM(d_next_o_id) FROM district",
            "SUM(c_payment_cnt), SUM(c_delivery_cnt) FROM customer",
            "COUNT(*), SUM(h_c_id) FROM history",
            "COUNT(*), COUNT(o_carrier_id), SUM(o_c_id) FROM orders",
            "COUNT(*), SUM(no_o_id) FROM new_order",
            "COUNT(*), SUM(ol_quantity) FROM order_line",
            "SUM(s_ytd), SUM(s_order_cnt) FROM stock")) {
      session.executeQuery("SELECT " + aggregateSql);
    }
    connection.commit();
    return session.getResultDigest();
  }

  private static Object[] generateAddressRow(
      SplittableRandom random, List<?> keyValues, List<?> trailingValues) {
    List<Object> row = new ArrayList<>(keyValues);
    row.addAll(
        List.of(
            generateText(random, 6, 10),
            generateText(random, 20, 40),
            generateText(random, 10, 20),
            generateText(random, 9, 9)));
    row.add(BigDecimal.valueOf(random.nextInt(2001), 4));
    row.addAll(trailingValues);
    return row.toArray();
  }

  private void loadStock(Loader loader, SplittableRandom random, int warehouseId)
      throws SQLException {
    for (int itemId = 1; itemId <= itemCount; itemId++) {
      List<Object> row =
          new ArrayList<>(
              List.of(
                  warehouseId,
                  itemId,
                  random.nextInt(10, 101),
                  0,
                  0,
                  0,
                  generateText(random, 26, 50)));
      for (int districtId = 1; districtId <= DISTRICTS_PER_WAREHOUSE; districtId++) {
        row.add(generateText(random, 24, 24));
      }
      loader.insertRow("stock", row.toArray());
    }
  }

  private void loadCustomers(
      Loader loader, SplittableRandom random, int warehouseId, int districtId) throws SQLException {
    for (int id = 1; id <= customersPerDistrict; id++) {
      loader.insertRow(
          "customer",
          warehouseId,
          districtId,
          id,
          generateText(random, 8, 16),
          id <= customersPerDistrict / 3 ? generateLastName(id - 1) : chooseLastName(random),
          generateText(random, 20, 40),
          generateText(random, 10, 20),
          generateText(random, 9, 9),
          generateText(random, 16, 16),
          LOAD_TIME,
          random.nextInt(10) == 0 ? "BC" : "GC",
          fromCents(5_000_000),
          BigDecimal.valueOf(random.nextInt(5001), 4),
          fromCents(-1000),
          fromCents(1000),
          1,
          0,
          generateText(random, 300, 500));
      String historyData = generateText(random, 12, 24);
      loader.insertRow(
          "history",
          warehouseId,
          districtId,
          id,
          warehouseId,
          districtId,
          LOAD_TIME,
          fromCents(1000),
          historyData);
    }
  }

  private void loadOrders(Loader loader, SplittableRandom random, int warehouseId, int districtId)
      throws SQLException {
    List<Integer> customerIds =
        new ArrayList<>(IntStream.rangeClosed(1, customersPerDistrict).boxed().toList());
    Collections.shuffle(customerIds, new Random(random.nextLong()));
    for (int id = 1; id <= customersPerDistrict; id++) {
      boolean delivered = id <= customersPerDistrict * 7 / 10;
      int lineCount = random.nextInt(5, 16);
      Integer carrierId = delivered ? random.nextInt(1, 11) : null;
      loader.insertRow(
          "orders",
          warehouseId,
          districtId,
          id,
          customerIds.get(id - 1),
          LOAD_TIME,
          carrierId,
          lineCount,
          1);
      for (int lineNumber = 1; lineNumber <= lineCount; lineNumber++) {
        loader.insertRow(
            "order_line",
            warehouseId,
            districtId,
            id,
            lineNumber,
            1 + random.nextInt(itemCount),
            warehouseId,
            delivered ? LOAD_TIME : null,
            5,
            fromCents(delivered ? 0 : random.nextInt(1, 1_000_000)),
            generateText(random, 24, 24));
      }
      if (!delivered) {
        loader.insertRow("new_order", warehouseId, districtId, id);
      }
    }
  }

  int chooseItemId(SplittableRandom random) {
    return 1 + nextNonUniform(random, 8191, itemCount);
  }

  int chooseCustomerId(SplittableRandom random) {
    return 1 + nextNonUniform(random, 1023, customersPerDistrict);
  }

  String chooseLastName(SplittableRandom random) {
    return generateLastName(nextNonUniform(random, 255, customersPerDistrict / 3));
  }

  /**
   * TPC-C's non-uniform random number below {@code bound}: the OR of two uniform values favours
   * numbers with many set bits.
   */
  private static int nextNonUniform(SplittableRandom random, int mask, int bound) {
    return (random.nextInt(mask + 1) | random.nextInt(bound)) % bound;
  }

  private static String generateLastName(int number) {
    return SYLLABLES.get(number / 100)
        + SYLLABLES.get(number / 10 % 10)
        + SYLLABLES.get(number % 10);
  }

  private static String generateText(SplittableRandom random, int minLength, int maxLength) {
    char[] letters = new char[random.nextInt(minLength, maxLength + 1)];
    for (int i = 0; i < letters.length; i++) {
      letters[i] = (char) ('a' + random.nextInt(26));
    }
    return new String(letters);
  }
}
