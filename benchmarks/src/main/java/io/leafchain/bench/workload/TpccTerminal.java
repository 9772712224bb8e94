package io.leafchain.bench.workload;

import static io.leafchain.bench.workload.OrderEntry.DISTRICTS_PER_WAREHOUSE;
import static io.leafchain.bench.workload.Session.fromCents;
import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.SQLTimeoutException;
import java.sql.SQLTransactionRollbackException;
import java.sql.Timestamp;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Runs the five transactions of {@link OrderEntry} in TPC-C's mix: 45% new orders, 43% payments,
 * and 4% each of order status, delivery and stock level. The seed determines every random value.
 */
public final class TpccTerminal {
  private static final int MAX_ATTEMPTS = 100;
  private static final String WHERE_CUSTOMER = " WHERE c_w_id = ? AND c_d_id = ? AND c_id = ?";
  private static final String WHERE_DISTRICT = " WHERE d_w_id = ? AND d_id = ?";
  private static final String WHERE_ORDER = " WHERE o_w_id = ? AND o_d_id = ? AND o_id = ?";
  private static final String WHERE_ORDER_LINES =
      " WHERE ol_w_id = ? AND ol_d_id = ? AND ol_o_id = ?";
  private static final List<String> STOCK_QUERIES =
      IntStream.rangeClosed(1, DISTRICTS_PER_WAREHOUSE)
          .mapToObj(
              "SELECT s_quantity, s_data, s_dist_%d FROM stock WHERE s_w_id = ? AND s_i_id = ?"
                  ::formatted)
          .toList();

  private final OrderEntry database;
  private final Connection connection;
  private final Session session;
  private final SplittableRandom seedGenerator;
  private final Timestamp transactionTime = Timestamp.valueOf("2020-01-02 08:00:00");

  /** Turns the connection's autocommit off. */
  public TpccTerminal(OrderEntry database, Connection connection, long seed) throws SQLException {
    this.database = database;
    this.connection = connection;
    this.session = new Session(connection);
    this.seedGenerator = new SplittableRandom(seed);
    connection.setAutoCommit(false);
  }

  /** A digest of every row and update count so far. */
  public long getResultDigest() {
    return session.getResultDigest();
  }

  /**
   * Runs {@code transactionCount} transactions. One that fails on a conflict is retried with the
   * same seed. Terminals that share a connection are serialized.
   */
  public void runTransactions(int transactionCount) throws SQLException {
    for (int i = 0; i < transactionCount; i++) {
      synchronized (connection) {
        runWithRetry(seedGenerator.nextLong());
      }
    }
  }

  private void runWithRetry(long seed) throws SQLException {
    for (int attempt = 1; ; attempt++) {
      try {
        runRandomTransaction(new SplittableRandom(seed));
        connection.commit();
        return;
      } catch (SQLTransactionRollbackException | SQLTimeoutException conflict) {
        connection.rollback();
        if (attempt == MAX_ATTEMPTS) {
          throw conflict;
        }
      }
    }
  }

  private void runRandomTransaction(SplittableRandom random) throws SQLException {
    int warehouseId = 1 + random.nextInt(database.warehouseCount());
    int districtId = 1 + random.nextInt(DISTRICTS_PER_WAREHOUSE);
    int mixPercentile = random.nextInt(100);
    if (mixPercentile < 45) {
      runNewOrder(random, warehouseId, districtId);
    } else if (mixPercentile < 88) {
      runPayment(random, warehouseId, districtId);
    } else if (mixPercentile < 92) {
      runOrderStatus(random, warehouseId, districtId);
    } else if (mixPercentile < 96) {
      runDelivery(random, warehouseId);
    } else {
      runStockLevel(random, warehouseId, districtId);
    }
  }

  private void runNewOrder(SplittableRandom random, int warehouseId, int districtId)
      throws SQLException {
    int customerId = database.chooseCustomerId(random);
    // Stock rows are locked in item id order, so that two orders cannot deadlock.
    int[] itemIds =
        IntStream.range(0, random.nextInt(5, 16))
            .map(i -> database.chooseItemId(random))
            .sorted()
            .toArray();
    if (random.nextInt(100) == 0) {
      itemIds[itemIds.length - 1] =
          database.itemCount() + 1; // an invalid id, which causes a rollback
    }
    int[] supplyWarehouseIds =
        IntStream.of(itemIds).map(itemId -> chooseWarehouse(random, 1, warehouseId)).toArray();
    session.executeQuery("SELECT w_tax FROM warehouse WHERE w_id = ?", warehouseId);
    session.executeQuery(
        "SELECT c_discount, c_last, c_credit FROM customer" + WHERE_CUSTOMER,
        warehouseId,
        districtId,
        customerId);
    session.executeUpdate(
        "UPDATE district SET d_next_o_id = d_next_o_id + 1" + WHERE_DISTRICT,
        warehouseId,
        districtId);
    int orderId =
        session
                .queryNumber(
                    "SELECT d_next_o_id, d_tax FROM district" + WHERE_DISTRICT,
                    warehouseId,
                    districtId)
                .intValue()
            - 1;
    int allLocal =
        IntStream.of(supplyWarehouseIds)
                .allMatch(supplyWarehouseId -> supplyWarehouseId == warehouseId)
            ? 1
            : 0;
    session.executeUpdate(
        "INSERT INTO orders VALUES (?, ?, ?, ?, ?, NULL, ?, ?)",
        warehouseId,
        districtId,
        orderId,
        customerId,
        transactionTime,
        itemIds.length,
        allLocal);
    session.executeUpdate(
        "INSERT INTO new_order VALUES (?, ?, ?)", warehouseId, districtId, orderId);
    for (int lineIndex = 0; lineIndex < itemIds.length; lineIndex++) {
      int itemId = itemIds[lineIndex];
      List<@Nullable Object[]> itemRows =
          session.executeQuery("SELECT i_price, i_name, i_data FROM item WHERE i_id = ?", itemId);
      if (itemRows.isEmpty()) {
        connection.rollback();
        return;
      }
      int supplyWarehouseId = supplyWarehouseIds[lineIndex];
      int quantity = random.nextInt(1, 11);
      @Nullable Object[] stockRow =
          session.executeQuery(STOCK_QUERIES.get(districtId - 1), supplyWarehouseId, itemId).get(0);
      int remainingQuantity = asNumber(stockRow[0]).intValue() - quantity;
      session.executeUpdate(
          "UPDATE stock SET s_quantity = ?, s_ytd = s_ytd + ?, s_order_cnt = s_order_cnt + 1,"
              + " s_remote_cnt = s_remote_cnt + ? WHERE s_w_id = ? AND s_i_id = ?",
          remainingQuantity < 10 ? remainingQuantity + 91 : remainingQuantity,
          quantity,
          supplyWarehouseId == warehouseId ? 0 : 1,
          supplyWarehouseId,
          itemId);
      BigDecimal amount = fromCents(quantity * toCents(asNumber(itemRows.get(0)[0])));
      session.executeUpdate(
          "INSERT INTO order_line VALUES (?, ?, ?, ?, ?, ?, NULL, ?, ?, ?)",
          warehouseId,
          districtId,
          orderId,
          lineIndex + 1,
          itemId,
          supplyWarehouseId,
          quantity,
          amount,
          stockRow[2]);
    }
  }

  private void runPayment(SplittableRandom random, int warehouseId, int districtId)
      throws SQLException {
    BigDecimal amount = fromCents(random.nextInt(100, 500_001));
    session.executeUpdate(
        "UPDATE warehouse SET w_ytd = w_ytd + ? WHERE w_id = ?", amount, warehouseId);
    session.executeQuery(
        "SELECT w_name, w_street, w_city, w_zip FROM warehouse WHERE w_id = ?", warehouseId);
    session.executeUpdate(
        "UPDATE district SET d_ytd = d_ytd + ?" + WHERE_DISTRICT, amount, warehouseId, districtId);
    session.executeQuery(
        "SELECT d_name, d_street, d_city, d_zip FROM district" + WHERE_DISTRICT,
        warehouseId,
        districtId);
    int customerWarehouseId = chooseWarehouse(random, 15, warehouseId);
    int customerId = findCustomer(random, customerWarehouseId, districtId);
    session.executeUpdate(
        "UPDATE customer SET c_balance = c_balance - ?, c_ytd_payment = c_ytd_payment + ?,"
            + " c_payment_cnt = c_payment_cnt + 1"
            + WHERE_CUSTOMER,
        amount,
        amount,
        customerWarehouseId,
        districtId,
        customerId);
    Object credit =
        session.executeQuery(
                "SELECT c_credit, c_first, c_last, c_street, c_city, c_zip, c_phone, c_credit_lim,"
                    + " c_discount, c_balance FROM customer"
                    + WHERE_CUSTOMER,
                customerWarehouseId,
                districtId,
                customerId)
            .get(0)[0];
    if ("BC".equals(credit)) {
      Object previousData =
          session.executeQuery(
                  "SELECT c_data FROM customer" + WHERE_CUSTOMER,
                  customerWarehouseId,
                  districtId,
                  customerId)
              .get(0)[0];
      String customerData = warehouseId + " " + districtId + " " + amount + " " + previousData;
      session.executeUpdate(
          "UPDATE customer SET c_data = ?" + WHERE_CUSTOMER,
          customerData.substring(0, Math.min(500, customerData.length())),
          customerWarehouseId,
          districtId,
          customerId);
    }
    session.executeUpdate(
        "INSERT INTO history VALUES (?, ?, ?, ?, ?, ?, ?, 'paid at the counter')",
        customerWarehouseId,
        districtId,
        customerId,
        warehouseId,
        districtId,
        transactionTime,
        amount);
  }

  private void runOrderStatus(SplittableRandom random, int warehouseId, int districtId)
      throws SQLException {
    int customerId = findCustomer(random, warehouseId, districtId);
    session.executeQuery(
        "SELECT c_balance, c_first, c_last FROM customer" + WHERE_CUSTOMER,
        warehouseId,
        districtId,
        customerId);
    Number orderId =
        session.queryNumber(
            "SELECT o_id, o_carrier_id FROM orders WHERE o_w_id = ? AND o_d_id = ? AND o_c_id = ?"
                + " ORDER BY o_id DESC LIMIT 1",
            warehouseId,
            districtId,
            customerId);
    session.executeQuery(
        "SELECT ol_i_id, ol_supply_w_id, ol_quantity, ol_amount FROM order_line"
            + WHERE_ORDER_LINES
            + " ORDER BY ol_number",
        warehouseId,
        districtId,
        orderId);
  }

  private void runDelivery(SplittableRandom random, int warehouseId) throws SQLException {
    int carrierId = random.nextInt(1, 11);
    for (int districtId = 1; districtId <= DISTRICTS_PER_WAREHOUSE; districtId++) {
      Object orderId = dequeueOldestOrder(warehouseId, districtId);
      if (orderId != null) {
        Number customerId =
            session.queryNumber(
                "SELECT o_c_id FROM orders" + WHERE_ORDER, warehouseId, districtId, orderId);
        session.executeUpdate(
            "UPDATE orders SET o_carrier_id = ?" + WHERE_ORDER,
            carrierId,
            warehouseId,
            districtId,
            orderId);
        session.executeUpdate(
            "UPDATE order_line SET ol_delivery_d = ?" + WHERE_ORDER_LINES,
            transactionTime,
            warehouseId,
            districtId,
            orderId);
        Number totalAmount =
            session.queryNumber(
                "SELECT SUM(ol_amount) FROM order_line" + WHERE_ORDER_LINES,
                warehouseId,
                districtId,
                orderId);
        session.executeUpdate(
            "UPDATE customer SET c_balance = c_balance + ?, c_delivery_cnt = c_delivery_cnt + 1"
                + WHERE_CUSTOMER,
            fromCents(toCents(totalAmount)),
            warehouseId,
            districtId,
            customerId);
      }
    }
  }

  /** Retries if another terminal deleted the order first. */
  private @Nullable Object dequeueOldestOrder(int warehouseId, int districtId) throws SQLException {
    while (true) {
      List<@Nullable Object[]> oldestOrderRows =
          session.executeQuery(
              "SELECT no_o_id FROM new_order WHERE no_w_id = ? AND no_d_id = ? ORDER BY no_o_id LIMIT 1",
              warehouseId,
              districtId);
      if (oldestOrderRows.isEmpty()) {
        return null;
      }
      Object orderId = oldestOrderRows.get(0)[0];
      String deleteSql = "DELETE FROM new_order WHERE no_w_id = ? AND no_d_id = ? AND no_o_id = ?";
      if (session.executeUpdate(deleteSql, warehouseId, districtId, orderId) == 1) {
        return orderId;
      }
    }
  }

  private void runStockLevel(SplittableRandom random, int warehouseId, int districtId)
      throws SQLException {
    int nextOrderId =
        session
            .queryNumber(
                "SELECT d_next_o_id FROM district" + WHERE_DISTRICT, warehouseId, districtId)
            .intValue();
    session.executeQuery(
        "SELECT COUNT(DISTINCT s_i_id) FROM order_line, stock WHERE ol_w_id = ? AND ol_d_id = ?"
            + " AND ol_o_id >= ? AND ol_o_id < ? AND s_w_id = ? AND s_i_id = ol_i_id AND s_quantity < ?",
        warehouseId,
        districtId,
        nextOrderId - 20,
        nextOrderId,
        warehouseId,
        random.nextInt(10, 21));
  }

  /** Selects 60% of customers by last name, taking the median match, and the others by id. */
  private int findCustomer(SplittableRandom random, int warehouseId, int districtId)
      throws SQLException {
    if (random.nextInt(100) >= 60) {
      return database.chooseCustomerId(random);
    }
    List<@Nullable Object[]> matchingCustomers =
        session.executeQuery(
            "SELECT c_id FROM customer WHERE c_w_id = ? AND c_d_id = ? AND c_last = ? ORDER BY c_first",
            warehouseId,
            districtId,
            database.chooseLastName(random));
    return asNumber(matchingCustomers.get((matchingCustomers.size() - 1) / 2)[0]).intValue();
  }

  private int chooseWarehouse(SplittableRandom random, int remotePercent, int warehouseId) {
    return random.nextInt(100) < remotePercent
        ? 1 + random.nextInt(database.warehouseCount())
        : warehouseId;
  }

  private static Number asNumber(@Nullable Object value) {
    return (Number) requireNonNull(value);
  }

  private static long toCents(Number amount) {
    return Math.round(amount.doubleValue() * 100);
  }
}
