package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** How often a join evaluates a condition on its first table. */
@OnEveryH2
public class JoinConditionsTest {
  private static final AtomicInteger CALL_COUNT = new AtomicInteger();
  private static final int MAKER_COUNT = 10;
  private static Db leafchainDb;
  private static Db plainDb;

  /** Called from SQL. */
  public static boolean isEven(int number) {
    CALL_COUNT.incrementAndGet();
    return number % 2 == 0;
  }

  @BeforeAll
  static void createDatabases() {
    leafchainDb = Db.openLeafchain();
    plainDb = Db.openInMemory("");
    String method = " FOR 'io.leafchain.h2.JoinConditionsTest.isEven'";
    for (Db db : List.of(leafchainDb, plainDb)) {
      db.runSql(
          "CREATE ALIAS pure DETERMINISTIC" + method,
          "CREATE ALIAS impure" + method,
          "CREATE TABLE maker(id INT, size INT) AS SELECT x, x FROM SYSTEM_RANGE(1, 10)",
          "CREATE TABLE part(maker INT, price INT) AS SELECT MOD(x, 10) + 1, x FROM SYSTEM_RANGE(1, 2000)",
          "CREATE INDEX ON part(maker)",
          "ANALYZE");
    }
  }

  @AfterAll
  static void closeDatabases() {
    leafchainDb.close();
    plainDb.close();
  }

  private static int countCalls(Db db, String function) {
    CALL_COUNT.set(0);
    assertThat(
            db.queryText(
                "SELECT COUNT(*), SUM(p.price) FROM maker m, part p WHERE p.maker = m.id AND "
                    + function
                    + "(m.size)"))
        .isEqualTo("1000,1000000");
    return CALL_COUNT.get();
  }

  @Test
  void evaluatesDeterministicConditionOncePerOuterRow() {
    assertThat(countCalls(leafchainDb, "pure")).isEqualTo(MAKER_COUNT);
    assertThat(countCalls(plainDb, "pure")).isGreaterThanOrEqualTo(1000);
  }

  @Test
  void evaluatesNondeterministicConditionAsOftenAsPlainH2() {
    assertThat(countCalls(leafchainDb, "impure")).isEqualTo(countCalls(plainDb, "impure"));
  }
}
