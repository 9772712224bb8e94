package io.leafchain.bench.workload;

import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.SplittableRandom;

/** A program that opens an {@link OrderEntry} file, runs 100 statements and closes it. */
public final class StartupWorkload {
  private StartupWorkload() {}

  /** Takes the database URL, and prints a digest of the results. */
  public static void main(String[] arguments) throws SQLException {
    System.out.println(runStatements(arguments[0], OrderEntry.of(1)));
  }

  /** Runs 80 queries and 20 updates in autocommit, and returns a digest of their results. */
  public static long runStatements(String url, OrderEntry database) throws SQLException {
    SplittableRandom random = new SplittableRandom(1);
    try (Connection connection = DriverManager.getConnection(url)) {
      Session session = new Session(connection);
      for (int i = 0; i < 20; i++) {
        int districtId = 1 + random.nextInt(OrderEntry.DISTRICTS_PER_WAREHOUSE);
        int itemId = database.chooseItemId(random);
        session.executeQuery(
            "SELECT c_id, c_balance FROM customer WHERE c_w_id = 1 AND c_d_id = ? AND c_last = ? ORDER BY c_first",
            districtId,
            database.chooseLastName(random));
        Number orderId =
            session.queryNumber(
                "SELECT MAX(o_id) FROM orders WHERE o_w_id = 1 AND o_d_id = ? AND o_c_id = ?",
                districtId,
                database.chooseCustomerId(random));
        session.executeQuery(
            "SELECT ol_i_id, ol_amount FROM order_line WHERE ol_w_id = 1 AND ol_d_id = ? AND ol_o_id = ? ORDER BY ol_number",
            districtId,
            orderId);
        session.executeQuery("SELECT i_name, i_price FROM item WHERE i_id = ?", itemId);
        session.executeUpdate(
            "UPDATE stock SET s_ytd = s_ytd + 1 WHERE s_w_id = 1 AND s_i_id = ?", itemId);
      }
      return session.getResultDigest();
    }
  }
}
