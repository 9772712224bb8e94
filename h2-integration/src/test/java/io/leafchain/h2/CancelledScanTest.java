package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.SQLException;
import java.sql.Statement;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A scan that reads many rows in one call from H2 detects cancellation as early as H2 would. */
public class CancelledScanTest {
  private static final AtomicInteger CALL_COUNT = new AtomicInteger();
  private static volatile Statement runningStatement;

  /** Cancels the statement at its first call. */
  public static boolean countCall(int id) throws SQLException {
    if (CALL_COUNT.incrementAndGet() == 1) {
      runningStatement.cancel();
    }
    return id > 0;
  }

  @ParameterizedTest
  @ValueSource(strings = {"id", "k"})
  void skippingOffsetStopsWithin128Rows(String orderColumn) throws SQLException {
    try (Db db = Db.openLeafchain();
        Statement statement = db.connection.createStatement()) {
      db.runSql(
          "CREATE ALIAS count_call FOR '" + getClass().getName() + ".countCall'",
          "CREATE TABLE t(id INT PRIMARY KEY, k INT UNIQUE) AS SELECT x, -x FROM SYSTEM_RANGE(1, 3000)");
      runningStatement = statement;
      CALL_COUNT.set(0);
      String sql =
          "SELECT id FROM t WHERE count_call(id) ORDER BY %s LIMIT 1 OFFSET 2500"
              .formatted(orderColumn);
      assertThatThrownBy(() -> statement.executeQuery(sql)).hasMessageContaining("canceled");
      assertThat(CALL_COUNT.get()).isBetween(1, 128);
    }
  }
}
