package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.reflect.StatementAccess;
import java.math.BigDecimal;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import org.h2.command.CommandContainer;
import org.h2.command.Prepared;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A seek that finds few entries runs without a plan, and is planned once it finds many. */
class DeferredPlanLookupTest {
  /** For each n from 1 to 60, n rows have {@code a} = n. */
  private static final String INSERT_SQL =
      "INSERT INTO t SELECT a.x * 100 + b.x, a.x, NULLIF(MOD(b.x, 7), 0), b.x"
          + " FROM SYSTEM_RANGE(1, 60) a, SYSTEM_RANGE(1, 60) b WHERE b.x <= a.x";

  private static final String CREATE_TABLE_SQL =
      "CREATE TABLE t(id INT PRIMARY KEY, a INT, b INT, c INT)";

  private final Db leafchainDb =
      Db.openLeafchain().runSql(CREATE_TABLE_SQL, "CREATE INDEX ix ON t(a, b DESC)", INSERT_SQL);
  private final Db unindexedDb = Db.openInMemory("").runSql(CREATE_TABLE_SQL, INSERT_SQL);

  @AfterEach
  void checkAndCloseDatabases() {
    leafchainDb.runSql("COMMIT").assertIndexesConsistent();
    leafchainDb.close();
    unindexedDb.close();
  }

  @Test
  @OnEveryH2
  void countUsesPushdownOnlyAboveSixteenEntries() {
    for (int entryCount = 0; entryCount <= 60; entryCount++) {
      String sql = "SELECT COUNT(*) FROM t WHERE a = " + entryCount;
      String plan = leafchainDb.explainQuery("ANALYZE " + sql);
      assertThat(leafchainDb.queryText(sql)).isEqualTo("" + entryCount);
      assertThat(plan).contains("IX (Leafchain): A = " + entryCount);
      assertThat(plan.contains("[summary]")).as(plan).isEqualTo(entryCount > 16);
      assertThat(Db.sumScanCounts(plan)).as(plan).isEqualTo(entryCount > 16 ? 2 : entryCount + 1);
    }
  }

  @Test
  @OnEveryH2
  void smallRangeAcrossTwoLeavesSkipsPlanning() {
    leafchainDb.runSql(
        "INSERT INTO t SELECT 10000 + x, 100 + x / 16, 1, 1 FROM SYSTEM_RANGE(0, 1599)");
    for (int keyValue = 100; keyValue < 200; keyValue++) {
      assertThat(
              Db.sumScanCounts(
                  leafchainDb.explainQuery("ANALYZE SELECT COUNT(*) FROM t WHERE a = " + keyValue)))
          .isEqualTo(17);
    }
  }

  @Test
  @OnEveryH2
  void subquerySwitchesToPlanBetweenOuterRows() {
    String sql =
        "SELECT x, (SELECT COUNT(b) || ' ' || MAX(b) FROM t WHERE a = x)"
            + " FROM (VALUES 3, 16, 60, 4, 0, 59) v(x)";
    assertThat(leafchainDb.queryRows(sql)).isEqualTo(unindexedDb.queryRows(sql));
    String plan = leafchainDb.explainQuery("ANALYZE " + sql);
    assertThat(plan).contains("IX (Leafchain)", "[summary]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"READ COMMITTED", "REPEATABLE READ", "SNAPSHOT"})
  void queriesAndDmlMatchUnindexedTable(String isolationLevel) {
    List<String> statements =
        List.of(
            "SELECT COUNT(*), COUNT(b), MIN(b), MAX(b) FROM t WHERE a = ?1 AND c <> ?2",
            "SELECT COUNT(*), COUNT(b), MIN(b), MAX(b), ?2 IS NULL FROM t WHERE a = ?1",
            "SELECT COUNT(DISTINCT c), SUM(c) FROM t WHERE a = ?1 AND b = ?2 HAVING COUNT(*) > 1",
            "SELECT COUNT(*) FROM t WHERE a = ?1 AND a = ?2",
            "UPDATE t SET b = MOD(b + 1, 7) WHERE a = ?1 AND c > ?2",
            "UPDATE t SET a = a + 1 WHERE a = ?1 AND b = ?2",
            "DELETE FROM t WHERE a = ?1 AND (b = ?2 OR c = 9)");
    List<Object> edgeCaseValues =
        Arrays.asList(null, 5L, (short) 30, "7", 6.5, new BigDecimal("12.0"));
    Random random = new Random(1);
    leafchainDb.beginTransaction(isolationLevel);
    unindexedDb.beginTransaction(isolationLevel);
    for (int step = 0; step < 1500; step++) {
      // The SQL comment creates a new, unplanned statement every 40 steps.
      String sql = statements.get(random.nextInt(statements.size())) + " -- " + step / 40;
      Object keyValue =
          random.nextInt(8) == 0
              ? edgeCaseValues.get(random.nextInt(edgeCaseValues.size()))
              : random.nextInt(random.nextInt(6) == 0 ? 62 : 18);
      int secondParameter = random.nextInt(8);
      assertThat(leafchainDb.getPreparedOutcome(sql, keyValue, secondParameter))
          .as("%s with %s and %s", sql, keyValue, secondParameter)
          .isEqualTo(unindexedDb.getPreparedOutcome(sql, keyValue, secondParameter))
          .doesNotStartWith("error");
      if (step % 25 == 0) {
        String endStatement = random.nextInt(4) == 0 ? "COMMIT" : "ROLLBACK";
        leafchainDb.runSql(endStatement);
        unindexedDb.runSql(endStatement);
      }
    }
    String allRowsQuery = "SELECT * FROM t ORDER BY id";
    assertThat(leafchainDb.queryRows(allRowsQuery)).isEqualTo(unindexedDb.queryRows(allRowsQuery));
  }

  /** H2's seek treats both bounds as inclusive, whereas a plan excludes an exclusive bound. */
  @ParameterizedTest
  @OnEveryH2
  @ValueSource(ints = {2, 255, 256, 257, 900})
  void firstExecutionSkipsPlanningForRangeOfUpTo256Entries(int upperBound) {
    leafchainDb.runSql("INSERT INTO t SELECT 10000 + x, 100, x, 1 FROM SYSTEM_RANGE(1, 1000)");
    String sql = "SELECT c FROM t WHERE a = 100 AND b < " + upperBound;
    String plan = leafchainDb.explainQuery("ANALYZE " + sql);
    assertThat(leafchainDb.queryRows(sql)).hasSize(upperBound - 1);
    assertThat(plan).contains("IX (Leafchain): A = 100");
    assertThat(Db.sumScanCounts(plan))
        .as(plan)
        .isEqualTo(upperBound > 256 ? upperBound : upperBound + 1);
  }

  @Test
  @OnEveryH2
  void rangeIsPlannedFromSecondExecution() throws SQLException {
    String sql = "EXPLAIN ANALYZE SELECT c FROM t WHERE a = 60 AND b > 5";
    try (PreparedStatement statement = leafchainDb.connection.prepareStatement(sql)) {
      List<Long> scanCounts = new ArrayList<>();
      for (int execution = 0; execution < 3; execution++) {
        try (ResultSet plan = statement.executeQuery()) {
          assertThat(plan.next()).isTrue();
          scanCounts.add(Db.sumScanCounts(plan.getString(1)));
        }
      }
      // Eight rows have b = 6, and eight b = 5. The count includes one step for the end of the
      // scan.
      assertThat(scanCounts).containsExactly(17L, 9L, 9L);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"a, b DESC", "a DESC, b", "a, b NULLS LAST, c"})
  void rangeResultsMatchUnindexedTable(String columns) {
    leafchainDb.runSql("DROP INDEX ix", "CREATE INDEX ix ON t(" + columns + ")");
    List<String> statements =
        List.of(
            "SELECT * FROM t WHERE a = ?1 AND b > ?2 AND b <= ?3",
            "SELECT id FROM t WHERE b < ?2 AND a = ?1 AND c <> ?3",
            "SELECT b FROM t WHERE a = ?1 AND b >= ?2 - 2 AND ?3 > b",
            "SELECT id FROM t WHERE a = ?1 AND b > ?2 AND b > ?3",
            "SELECT id FROM t WHERE a = ?1 AND b BETWEEN ?2 AND ?3 FOR UPDATE",
            "SELECT COUNT(*), MIN(b), MAX(b) FROM t WHERE a = ?1 AND b BETWEEN ?2 AND ?3",
            "SELECT COUNT(DISTINCT u.c) FROM t, t u WHERE t.a = ?1 AND t.b < ?2 AND u.id = t.id + 0"
                + " AND u.c > ?3",
            "SELECT t.id, u.id FROM t, t u WHERE t.a = ?1 AND t.b < ?2 AND u.id = t.id AND u.c > ?3",
            "SELECT t.id, u.id FROM t LEFT JOIN t u ON u.a = t.b AND u.b > ?3"
                + " WHERE t.a = ?1 AND t.b >= ?2",
            "SELECT ARRAY_AGG(b) FROM (SELECT b FROM t WHERE a = ?1 AND b > ?2 AND c = ?3"
                + " ORDER BY c, b)");
    List<Object> edgeCaseValues = Arrays.asList(null, 5L, "3", 2.5, new BigDecimal("4.0"));
    Random random = new Random(2);
    for (int step = 0; step < 900; step++) {
      String sql = statements.get(random.nextInt(statements.size())) + " -- " + step / 25;
      Object[] values = {random.nextInt(62), random.nextInt(8), random.nextInt(8)};
      if (random.nextInt(3) == 0) {
        values[random.nextInt(values.length)] =
            edgeCaseValues.get(random.nextInt(edgeCaseValues.size()));
      }
      String expected = unindexedDb.getPreparedOutcome(sql, values);
      assertThat(expected).as(sql).doesNotStartWith("error");
      assertThat(leafchainDb.getPreparedOutcome(sql, values).split(";"))
          .as("%s with %s", sql, Arrays.toString(values))
          .containsExactlyInAnyOrder(expected.split(";"));
    }
  }

  @ParameterizedTest
  @OnEveryH2
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      value = {
        "BIGINT; #",
        "NUMERIC(9, 2); #",
        "DECFLOAT; #",
        "DOUBLE; #",
        "VARCHAR; 'v#'",
        "CHAR(4); 'v#'",
        "VARCHAR_IGNORECASE; 'v#'",
        "VARBINARY; X'0#'",
        "ENUM('1', '2', '3', '4'); '#'",
        "UUID; '00000000-0000-0000-0000-00000000000#'",
        "INTERVAL DAY; INTERVAL '#' DAY",
        "DATE; DATE '2020-01-0#'",
        "TIME; TIME '0#:00:00'",
        "TIMESTAMP; TIMESTAMP '2020-01-0# 00:00:00'",
        "TIME WITH TIME ZONE; TIME WITH TIME ZONE '0#:00:00+01'",
        "TIMESTAMP WITH TIME ZONE; TIMESTAMP WITH TIME ZONE '2020-01-0# 00:00:00+01'"
      })
  void rangeOfEachTypeIsCorrectBeforeAndAfterPlanning(String type, String literal) {
    IntFunction<String> literalFormatter = number -> literal.replace("#", "" + number);
    for (String columns : List.of("a, b", "a DESC, b DESC")) {
      leafchainDb.runSql("CREATE TABLE u(id INT, a %s, b %<s)".formatted(type));
      leafchainDb.runSql("CREATE INDEX ON u(" + columns + ")");
      for (int i = 0; i < 16; i++) {
        leafchainDb.runSql(
            "INSERT INTO u VALUES (%d, %s, %s)"
                .formatted(
                    i, literalFormatter.apply(1 + i / 4), literalFormatter.apply(1 + i % 4)));
      }
      String sql =
          "SELECT id FROM u WHERE a = %s AND b > %s AND b <= %s"
              .formatted(
                  literalFormatter.apply(2), literalFormatter.apply(1), literalFormatter.apply(3));
      for (int execution = 0; execution < 2; execution++) {
        assertThat(leafchainDb.getPreparedOutcome(sql).split(";"))
            .containsExactlyInAnyOrder("5", "6");
      }
      leafchainDb.runSql("DROP TABLE u");
    }
  }

  @Test
  @OnEveryH2
  void failingBoundThrowsOnlyIfEvaluatedForRow() {
    String sql = "SELECT id FROM t WHERE a = ? AND b > ? - 20";
    assertThat(leafchainDb.getPreparedOutcome(sql, 99, Integer.MIN_VALUE))
        .isEqualTo(unindexedDb.getPreparedOutcome(sql, 99, Integer.MIN_VALUE))
        .doesNotStartWith("error");
    assertThat(leafchainDb.getPreparedOutcome(sql + " ", 9, Integer.MIN_VALUE))
        .isEqualTo(unindexedDb.getPreparedOutcome(sql, 9, Integer.MIN_VALUE));
  }

  /** H2 then reads the ORDER BY column from the exhausted scan. */
  @ParameterizedTest
  @OnEveryH2
  @ValueSource(strings = {"a = 5 AND b > c", "a = 50 AND b + 0 > 9", "a > 5 AND b + 0 > 9"})
  void emptyCountAllowsOrderByAnyColumn(String condition) {
    for (String column : List.of("id", "a", "b", "c")) {
      String sql = "SELECT COUNT(*) FROM t WHERE " + condition + " ORDER BY " + column;
      assertThat(leafchainDb.queryText(sql)).isEqualTo(unindexedDb.queryText(sql)).isEqualTo("0");
    }
  }

  /** Plain H2 returns the values of the last row that the filter rejected. */
  @ParameterizedTest
  @OnEveryH2
  @ValueSource(strings = {"a = 5 AND b + 0 > 9", "a > 59 AND b + 0 > 9"})
  void ungroupedColumnIsNullForEmptyInput(String condition) {
    String sql = "SELECT COUNT(*), id IS NULL, a IS NULL, 10 / id IS NULL FROM t WHERE ";
    assertThat(leafchainDb.queryText(sql + condition))
        .isEqualTo(leafchainDb.queryText("VALUES (0, TRUE, TRUE, TRUE)"));
  }

  @Test
  @OnEveryH2
  void countReadsOlderSnapshot() {
    try (Db reader = leafchainDb.openConnection().beginTransaction("SNAPSHOT")) {
      assertThat(reader.queryText("SELECT SUM(c) FROM t WHERE a = 4")).isEqualTo("10");
      leafchainDb.runSql("UPDATE t SET a = 4 WHERE a = 5", "DELETE FROM t WHERE a = 3");
      assertThat(reader.queryText("SELECT COUNT(*) FROM t WHERE a = 4")).isEqualTo("4");
      assertThat(reader.queryText("SELECT COUNT(*) FROM t WHERE a = 3")).isEqualTo("3");
      assertThat(leafchainDb.queryText("SELECT COUNT(*) FROM t WHERE a = 4")).isEqualTo("9");
    }
  }

  @Test
  @OnEveryH2
  void updateWithParameterizedLikeIsParsedOnce() throws ReflectiveOperationException {
    leafchainDb.runSql("ALTER TABLE t ADD note VARCHAR DEFAULT 'new'");
    String sql = "UPDATE t SET c = 0 WHERE a = ? AND note LIKE ?";
    assertThat(leafchainDb.queryRows(sql, 3, "n%")).containsExactly("3");
    var preparedField = CommandContainer.class.getDeclaredField("prepared");
    preparedField.setAccessible(true);
    assertThat(
            StatementAccess.isAlwaysParsed(
                (Prepared) preparedField.get(leafchainDb.getSession().prepareLocal(sql))))
        .isFalse();
  }
}
