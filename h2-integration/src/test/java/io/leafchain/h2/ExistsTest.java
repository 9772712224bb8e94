package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.h2.api.ErrorCode;
import org.h2.api.Trigger;
import org.h2.command.query.Query;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A correlated EXISTS is evaluated without materializing a result, and has the same value as in H2.
 */
@OnEveryH2
public class ExistsTest {
  private static final Set<Boolean> MATERIALIZED_FLAGS = ConcurrentHashMap.newKeySet();
  private static final AtomicInteger TRIGGER_CALL_COUNT = new AtomicInteger();

  private static final List<String> SUBQUERIES =
      List.of(
          "SELECT * FROM line WHERE sale = s.id",
          "SELECT 1 FROM line WHERE sale = s.id AND amount > s.k",
          "SELECT amount AS x, s.k FROM line WHERE sale = s.k OR amount = s.id LIMIT 1",
          "SELECT 1 FROM line WHERE id = s.k",
          "SELECT 1 FROM line WHERE sale > s.id + 20 AND ROWNUM() = 1",
          "SELECT 1 FROM line WHERE sale = s.id AND ROWNUM() > 1",
          "SELECT s.k FROM line",
          "SELECT 1 FROM sale o WHERE o.k = s.k AND o.id > s.id",
          "SELECT 1 FROM line l JOIN sale o ON o.id = l.amount WHERE l.sale = s.id AND o.k > 2",
          "SELECT 1 FROM line l LEFT JOIN sale o ON o.id = l.amount WHERE l.sale = s.id AND o.id IS NULL",
          "SELECT 1 FROM line l WHERE sale = s.id AND NOT EXISTS (SELECT 1 FROM line WHERE id = l.amount + s.k)",
          "SELECT 1 FROM line WHERE sale = s.id AND amount IN (SELECT k FROM sale WHERE id > s.id)",
          "SELECT 1 FROM line WHERE sale = s.id LIMIT 0",
          "SELECT 1 FROM line WHERE sale = s.id LIMIT -2",
          "SELECT 1 FROM line WHERE sale = s.id FETCH FIRST 200 PERCENT ROWS ONLY",
          "SELECT 1 FROM line WHERE sale = s.id OFFSET 3 ROWS",
          "SELECT DISTINCT sale FROM line WHERE sale = s.id",
          "SELECT amount FROM line WHERE sale = s.id ORDER BY amount",
          "SELECT COUNT(*) FROM line WHERE sale = s.id",
          "SELECT 1 FROM line WHERE sale = s.id HAVING COUNT(*) > 3",
          "SELECT 1 FROM line WHERE sale = s.id GROUP BY amount HAVING amount > 9",
          "SELECT 1 FROM line WHERE sale = s.id QUALIFY ROW_NUMBER() OVER () > 3",
          "SELECT 1 FROM line WHERE sale = s.id QUALIFY amount > 9",
          "SELECT 1 / (amount - amount) FROM line WHERE sale = s.id",
          "SELECT 1 FROM (SELECT DISTINCT sale FROM line) WHERE sale = s.id",
          "SELECT sale FROM line WHERE sale = s.id EXCEPT SELECT amount FROM line",
          "SELECT 1 FROM line WHERE sale = 3");

  private static final List<String> STATEMENTS =
      List.of(
          "SELECT id FROM sale s WHERE # ORDER BY id",
          "SELECT id FROM sale s WHERE k > 1 AND NOT # ORDER BY id DESC LIMIT 5 OFFSET 2",
          "SELECT k, COUNT(*) FROM sale s WHERE id > 3 AND # GROUP BY k ORDER BY k",
          "SELECT id FROM sale s WHERE k = 1 OR # ORDER BY id",
          "SELECT COUNT(*) FROM sale s JOIN line e ON e.sale = s.id WHERE s.k < 5 AND #",
          "SELECT COUNT(s.id) FROM line e LEFT JOIN sale s ON s.k < e.amount AND # WHERE e.id < 4",
          "SELECT id FROM (SELECT * FROM sale s WHERE NOT #) WHERE k > 2 ORDER BY id",
          "SELECT id FROM sale s WHERE # ORDER BY id FOR UPDATE",
          "UPDATE sale s SET note = 1 WHERE #",
          "DELETE FROM sale s WHERE note = 1 AND id < 9 AND NOT #");

  private static Db populateTables(Db db, boolean indexed) {
    db.runSql(
        "CREATE TABLE sale(id INT PRIMARY KEY, k INT, note INT DEFAULT 1)",
        "INSERT INTO sale(id, k) SELECT x, NULLIF(MOD(x, 7), 0) FROM SYSTEM_RANGE(1, 30)",
        "CREATE TABLE line(id INT PRIMARY KEY, sale INT, amount INT)",
        "INSERT INTO line SELECT x, NULLIF(MOD(x * x, 29), 0), MOD(x * 5, 37) FROM SYSTEM_RANGE(1, 50)");
    return indexed
        ? db.runSql("CREATE INDEX by_k ON sale(k)", "CREATE INDEX by_sale ON line(sale)")
        : db;
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ";LAZY_QUERY_EXECUTION=TRUE"})
  void resultsMatchUnindexedTables(String settings) {
    try (Db leafchainDb =
            populateTables(Db.openInMemory(Db.ENGINE + settings), true)
                .beginTransaction("READ COMMITTED");
        Db unindexedDb =
            populateTables(Db.openInMemory(settings), false).beginTransaction("READ COMMITTED")) {
      for (String subquery : SUBQUERIES) {
        for (String statement : STATEMENTS) {
          String sql = statement.replace("#", "EXISTS (" + subquery + ")");
          assertThat(leafchainDb.getOutcome(sql))
              .as(sql)
              .isEqualTo(unindexedDb.getOutcome(sql))
              .matches("[\\d,;nul]*|error (22012|90008)"); // division by zero, or an invalid LIMIT
        }
        leafchainDb.runSql("ROLLBACK");
        unindexedDb.runSql("ROLLBACK");
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "SELECT id FROM sale s WHERE EXISTS (SELECT * FROM line WHERE sale = s.id AND #) | false",
        "SELECT id FROM sale s WHERE k > 2 AND NOT EXISTS (SELECT 1 FROM line WHERE id = s.k AND # LIMIT 1) | false",
        "DELETE FROM sale s WHERE NOT EXISTS (SELECT 1 FROM line WHERE sale = s.id AND #) | false",
        "SELECT id FROM sale s WHERE EXISTS (SELECT id + 1 FROM line WHERE sale = s.id AND #) | true",
        "SELECT id FROM sale s WHERE EXISTS (SELECT * FROM line WHERE sale = 1 AND #) | true"
      })
  void skipsMaterializationOnlyForSimpleCorrelatedSubquery(
      String sql, boolean expectedMaterialized) {
    try (Db db = populateTables(Db.openLeafchain(), true)) {
      db.runSql("CREATE ALIAS noted FOR '" + ExistsTest.class.getName() + ".recordCaller'");
      MATERIALIZED_FLAGS.clear();
      db.runSql(sql.replace("#", "noted()"));
      assertThat(MATERIALIZED_FLAGS).containsExactly(expectedMaterialized);
    }
  }

  /** Records whether the caller is H2's {@code Query.exists}, which materializes a result. */
  public static boolean recordCaller() {
    MATERIALIZED_FLAGS.add(
        Arrays.stream(new Throwable().getStackTrace())
            .anyMatch(frame ->
                frame.getClassName().equals(Query.class.getName())
                    && frame.getMethodName().equals("exists")));
    return true;
  }

  @Test
  void subqueryStopsAtFirstMatch() {
    try (Db db = populateTables(Db.openLeafchain(), true)) {
      String sql =
          "SELECT id FROM sale s WHERE id BETWEEN 1 AND 1 + 0 * k"
              + " AND EXISTS (SELECT 1 FROM line WHERE sale = s.id)";
      assertThat(db.queryText("SELECT COUNT(*) FROM line WHERE sale = 1")).isEqualTo("3");
      assertThat(db.queryUsingIndex("BY_SALE", sql)).isEqualTo("1");
      assertThat(db.queryText("EXPLAIN ANALYZE " + sql))
          .containsPattern("BY_SALE \\(Leafchain\\)[^/]*/\\s*/\\* scanCount: 1 ");
    }
  }

  @ParameterizedTest
  @CsvSource({"READ COMMITTED, 1", "REPEATABLE READ, 0", "SNAPSHOT, 0", "SERIALIZABLE, 0"})
  void subqueryReadsTransactionSnapshot(String isolationLevel, int expectedCount) {
    try (Db writer = populateTables(Db.openLeafchain(), true);
        Db reader = writer.openConnection().beginTransaction(isolationLevel)) {
      String sql =
          "SELECT COUNT(*) FROM sale s WHERE id > 29 AND EXISTS (SELECT 1 FROM line WHERE sale = s.id)";
      writer.runSql("SET AUTOCOMMIT FALSE", "INSERT INTO line VALUES (99, 30, 0)");
      assertThat(writer.getPreparedOutcome(sql)).isEqualTo("1");
      assertThat(reader.getPreparedOutcome(sql)).isEqualTo("0");
      writer.runSql("COMMIT");
      assertThat(reader.getPreparedOutcome(sql)).isEqualTo("" + expectedCount);
    }
  }

  @Test
  void selectTriggerFiresForEachOuterRow() {
    for (Db emptyDb : List.of(Db.openLeafchain(), Db.openInMemory(""))) {
      try (Db db = populateTables(emptyDb, true)) {
        db.runSql(
            "CREATE TRIGGER reads BEFORE SELECT ON line CALL '"
                + CountingTrigger.class.getName()
                + "'");
        TRIGGER_CALL_COUNT.set(0);
        db.runSql("SELECT id FROM sale s WHERE EXISTS (SELECT 1 FROM line WHERE sale = s.id)");
        assertThat(TRIGGER_CALL_COUNT).hasValue(30);
      }
    }
  }

  /** Counts its calls. */
  public static final class CountingTrigger implements Trigger {
    @Override
    public void fire(Connection connection, Object[] oldRow, Object[] newRow) {
      TRIGGER_CALL_COUNT.incrementAndGet();
    }
  }

  @Test
  void queryTimeoutCancelsSubquery() {
    try (Db db = populateTables(Db.openLeafchain(), true).runSql("SET QUERY_TIMEOUT 50")) {
      assertThat(
              db.getOutcome(
                  "SELECT id FROM sale s WHERE EXISTS (SELECT 1 FROM line a, line b, line c, line d,"
                      + " line e, line f WHERE a.id + b.id + c.id + d.id + e.id + f.id = -s.id)"))
          .isEqualTo("error " + ErrorCode.STATEMENT_WAS_CANCELED);
    }
  }
}
