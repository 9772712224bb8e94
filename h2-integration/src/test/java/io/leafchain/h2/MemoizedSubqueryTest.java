package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.h2.api.Trigger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A subquery runs once per combination of correlation values, if memoization cannot change the
 * result.
 */
@OnEveryH2
public class MemoizedSubqueryTest {
  private static final AtomicInteger CALL_COUNT = new AtomicInteger();
  private static final String CLASS_NAME = MemoizedSubqueryTest.class.getName();
  private static final String BELOW_RATE_QUERY =
      "SELECT COUNT(*) FROM staff s WHERE pay < (SELECT rate + ? FROM team WHERE id = s.team)";

  private static final List<String> CONDITIONS =
      List.of(
          "s.pay > (SELECT AVG(pay) FROM staff WHERE team = s.team)",
          "(SELECT MIN(pay) FROM staff WHERE team = s.team) + 9 < 0.5 * (SELECT MAX(rate) FROM team WHERE id <> s.team)",
          "s.team IS NOT DISTINCT FROM (SELECT id FROM team WHERE id = s.team AND rate > 20)",
          "s.pay > (SELECT rate FROM team WHERE id = s.team AND rate > MOD(s.id, 3) * 15)",
          "s.pay > (SELECT AVG(rate) FROM team)",
          "s.team NOT IN (SELECT id FROM team WHERE rate > 20)",
          "s.team NOT IN (SELECT NULLIF(id, 3) FROM team WHERE rate > 20)",
          "(s.team, 20) IN (SELECT id, rate FROM team WHERE id <= s.team)",
          "s.team * 12 > ALL (SELECT rate FROM team WHERE id < s.team)",
          "s.team = 1 OR (SELECT rate FROM team WHERE id = s.team) > 30",
          "(SELECT COUNT(*) FROM team WHERE CAST(s.tag AS VARCHAR) = 'a') > 0",
          "(SELECT CAST(s.share AS VARCHAR) FROM team WHERE id = 1) = '1.00'",
          "(SELECT ARRAY_AGG(id ORDER BY id) FROM team WHERE id < s.team) = ARRAY[1, 2]",
          "s.pay > (SELECT rate FROM rich WHERE id = s.team)",
          "2 < (SELECT COUNT(*) FROM staff o WHERE id < 40 AND pay > (SELECT rate + s.pay FROM team WHERE id = o.team))",
          "s.id > 50 AND s.pay > (SELECT rate FROM team WHERE id >= s.team)");

  private static final List<String> QUERIES =
      List.of(
          "SELECT id FROM staff s WHERE # ORDER BY id",
          "SELECT team, COUNT(*) FROM staff s WHERE pay > 9 AND (#) GROUP BY team ORDER BY team",
          "SELECT SUM(s.id) FROM team t JOIN staff s ON s.team = t.id WHERE t.rate > 10 AND (#)",
          "SELECT COUNT(*), SUM(s.id) FROM team t LEFT JOIN staff s ON s.team <> t.id AND (#)",
          "SELECT SUM(t.id) FROM staff t LEFT JOIN staff s ON s.id = t.id + 30 WHERE t.id > 9 AND (#)",
          "SELECT (SELECT SUM(id) FROM staff s WHERE pay > t.rate AND (#)) FROM team t ORDER BY id");

  private static Db populateSchema(Db db) {
    return db.runSql(
        "CREATE TABLE team(id INT PRIMARY KEY, rate INT) AS SELECT x, 10 * x FROM SYSTEM_RANGE(1, 4)",
        "CREATE VIEW rich AS SELECT * FROM team WHERE rate > 10",
        "CREATE TABLE staff(id INT PRIMARY KEY, team INT, pay INT, tag VARCHAR_IGNORECASE, share NUMERIC(9, 2))",
        "INSERT INTO staff SELECT x, NULLIF(MOD(x, 5), 0), MOD(x * 7, 47), CASEWHEN(MOD(x, 3) = 0, 'a', 'A'),"
            + " MOD(x, 2) FROM SYSTEM_RANGE(1, 60)",
        "CREATE ALIAS counted DETERMINISTIC FOR '" + CLASS_NAME + ".countCall'",
        "CREATE ALIAS unsteady FOR '" + CLASS_NAME + ".countCall'",
        "CREATE ALIAS raise FOR '" + CLASS_NAME + ".raiseRates'");
  }

  private static Db openLeafchainDatabase(String settings) {
    return populateSchema(Db.openInMemory(Db.ENGINE + settings))
        .runSql("CREATE INDEX by_team ON staff(team)");
  }

  /** Counts the call and returns {@code value}. */
  public static Integer countCall(Integer value) {
    CALL_COUNT.incrementAndGet();
    return value;
  }

  /** Increases every team's rate if {@code id} is 30. */
  public static int raiseRates(Connection connection, int id) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      return id == 30 ? statement.executeUpdate("UPDATE team SET rate = rate + 50") : 0;
    }
  }

  /** Counts its calls. */
  public static final class CountingTrigger implements Trigger {
    @Override
    public void fire(Connection connection, Object[] oldRow, Object[] newRow) {
      CALL_COUNT.incrementAndGet();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {";OPTIMIZE_REUSE_RESULTS=TRUE", ";LAZY_QUERY_EXECUTION=TRUE"})
  void resultsMatchUnindexedTables(String settings) {
    try (Db leafchainDb = openLeafchainDatabase(settings);
        Db unindexedDb = populateSchema(Db.openInMemory(settings))) {
      for (String condition : CONDITIONS) {
        for (String query : QUERIES) {
          String sql = query.replace("#", condition);
          assertThat(leafchainDb.getOutcome(sql))
              .as(sql)
              .isEqualTo(unindexedDb.getOutcome(sql))
              .matches("[\\d,;nul]*|error 90053"); // a scalar subquery with several rows
        }
      }
    }
  }

  /** There are 60 rows in five teams, one of them NULL. The first four calls are not cached. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "pay > (SELECT counted(s.team) FROM team WHERE id = 1) | 9",
        "team NOT IN (SELECT counted(rate) FROM team WHERE id = 1) | 9",
        "pay > (SELECT counted(rate) FROM team WHERE id = 1) | 5",
        "pay > (SELECT counted(s.id) FROM team WHERE id = 1) | 60",
        "pay > (SELECT unsteady(s.team) FROM team WHERE id = 1) | 60",
        "pay > (SELECT counted(s.team) FROM team WHERE id = 1) FOR UPDATE | 60"
      })
  void subqueryRunsOncePerCorrelationValue(String condition, int expectedCallCount) {
    try (Db db = openLeafchainDatabase("")) {
      CALL_COUNT.set(0);
      assertThat(db.queryRows("SELECT id FROM staff s WHERE " + condition)).isNotEmpty();
      assertThat(CALL_COUNT).hasValue(expectedCallCount);
    }
  }

  /** A union's columns belong to no table, like an alias of the enclosing query. */
  @Test
  void h2StillCachesUncorrelatedSubqueryInQueryWithHaving() {
    try (Db db = openLeafchainDatabase(";OPTIMIZE_REUSE_RESULTS=TRUE")) {
      CALL_COUNT.set(0);
      assertThat(
              db.queryText(
                  """
                  SELECT COUNT(*) FROM staff WHERE id + 0 IN
                    (SELECT counted(id) FROM team WHERE id IN (SELECT 1 UNION SELECT 2))
                  HAVING COUNT(*) > 0\
                  """))
          .isEqualTo("2");
      assertThat(CALL_COUNT).hasValue(2);
    }
  }

  /** The cache is cleared at 4,096 results, and disabled if it had few hits. */
  @ParameterizedTest
  @CsvSource({"x / 2, 5000, 5010", "'CASEWHEN(x < 5000, x, 0)', 10000, 10000"})
  void disablesFullCacheIfHitRateIsLow(String teamExpression, int minCallCount, int maxCallCount) {
    try (Db db = openLeafchainDatabase("")) {
      db.runSql(
          "CREATE TABLE many(id INT PRIMARY KEY, team INT) AS SELECT x, "
              + teamExpression
              + " FROM SYSTEM_RANGE(1, 10000)");
      CALL_COUNT.set(0);
      assertThat(
              db.queryText(
                  "SELECT COUNT(*) FROM many m WHERE team = (SELECT counted(m.team) FROM team WHERE id = 1)"))
          .isEqualTo("10000");
      assertThat(CALL_COUNT.get()).isBetween(minCallCount, maxCallCount);
    }
  }

  @Test
  void cacheKeyIncludesOuterReferenceUndetectedByH2() {
    try (Db db = openLeafchainDatabase("")) {
      assertThat(db.queryText("SELECT SUM(id) FROM staff s WHERE pay > 9 * (VALUES (s.team))"))
          .isEqualTo(db.queryText("SELECT SUM(id) FROM staff s WHERE pay > 9 * team"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"READ UNCOMMITTED", "READ COMMITTED", "REPEATABLE READ"})
  void eachExecutionStartsWithEmptyCache(String isolationLevel) {
    assertThat(collectExecutionResults(openLeafchainDatabase(""), isolationLevel))
        .isEqualTo(collectExecutionResults(populateSchema(Db.openInMemory("")), isolationLevel))
        .doesNotContain("0");
  }

  private static List<String> collectExecutionResults(Db database, String isolationLevel) {
    try (Db writer = database;
        Db reader = writer.openConnection().beginTransaction(isolationLevel)) {
      String firstResult = reader.getPreparedOutcome(BELOW_RATE_QUERY, 0);
      String secondResult = reader.getPreparedOutcome(BELOW_RATE_QUERY, 5);
      writer.runSql("UPDATE team SET rate = rate + 5");
      return List.of(firstResult, secondResult, reader.getPreparedOutcome(BELOW_RATE_QUERY, 5));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"TRUE", "FALSE"})
  void subquerySeesUpdateBySameStatement(String autocommit) {
    String sql =
        "SELECT id, raise(id) FROM staff s WHERE pay < (SELECT rate FROM team WHERE id = s.team)";
    try (Db leafchainDb = openLeafchainDatabase("");
        Db unindexedDb = populateSchema(Db.openInMemory(""))) {
      for (Db db : List.of(leafchainDb, unindexedDb)) {
        db.runSql(
            "UPDATE staff SET team = 4, pay = 0 WHERE id = 30", "SET AUTOCOMMIT " + autocommit);
      }
      assertThat(leafchainDb.queryText(sql)).contains("30,4").isEqualTo(unindexedDb.queryText(sql));
    }
  }

  @Test
  void subquerySeesRowsInsertedBySameStatement() {
    String sql =
        "INSERT INTO team SELECT 9 + id, pay FROM staff WHERE pay > (SELECT MAX(rate) - 30 FROM team)";
    try (Db leafchainDb = openLeafchainDatabase("");
        Db unindexedDb = populateSchema(Db.openInMemory(""))) {
      assertThat(leafchainDb.queryText(sql)).isEqualTo(unindexedDb.queryText(sql));
    }
  }

  @Test
  void subquerySeesChangeThatReplacesRolledBackChange() {
    try (Db db = openLeafchainDatabase("")) {
      db.runSql("CREATE ALIAS redo FOR '" + CLASS_NAME + ".replaceChange'", "SET AUTOCOMMIT FALSE");
      db.runSql("SAVEPOINT s", "INSERT INTO team VALUES (9, 101)");
      assertThat(
              db.queryText(
                  "SELECT COUNT(redo(id)) FROM staff WHERE id + 100 + 0 * pay = (SELECT MAX(rate) FROM team)"))
          .isEqualTo("60");
    }
  }

  /** Rolls back the single change since the savepoint, and makes another. */
  public static int replaceChange(Connection connection, int id) throws SQLException {
    try (Statement statement = connection.createStatement()) {
      statement.execute("ROLLBACK TO SAVEPOINT s");
      return statement.executeUpdate("INSERT INTO team VALUES (9, " + (101 + id) + ")");
    }
  }

  @Test
  void lazyResultSeesCommitBetweenRows() throws SQLException {
    try (Db db = openLeafchainDatabase(";LAZY_QUERY_EXECUTION=TRUE");
        Db writer = db.openConnection();
        Statement statement = db.connection.createStatement();
        ResultSet rows =
            statement.executeQuery(
                "SELECT id FROM staff WHERE id + 0 * pay < (SELECT MAX(rate) FROM team)")) {
      for (int i = 0; i < 10; i++) {
        assertThat(rows.next()).isTrue();
      }
      writer.runSql("UPDATE team SET rate = 13");
      assertThat(Db.readRows(rows)).containsExactly("11", "12");
    }
  }

  @Test
  void selectTriggerFiresForEachRow() {
    try (Db db = openLeafchainDatabase("")) {
      db.runSql(
          "CREATE TRIGGER reads BEFORE SELECT ON team CALL '"
              + CountingTrigger.class.getName()
              + "'");
      CALL_COUNT.set(0);
      db.queryRows(BELOW_RATE_QUERY, 0);
      assertThat(CALL_COUNT).hasValue(60);
    }
  }
}
