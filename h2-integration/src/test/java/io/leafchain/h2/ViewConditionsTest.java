package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A condition on a view, a derived table or a CTE returns the same rows as on the base table. */
@OnEveryH2
class ViewConditionsTest {
  private static final String[] SCHEMA = {
    "CREATE TABLE t(id INT PRIMARY KEY, n INT, code VARCHAR(9), loose VARCHAR_IGNORECASE(9),"
        + " word VARCHAR(9))",
    "INSERT INTO t SELECT x, MOD(x, 7), x, x, 'w' || x FROM SYSTEM_RANGE(1, 200)",
    "INSERT INTO t VALUES (0, 1, '042', '042', 'chata'), (-1, 2, '7', 'Cena', 'cena')",
    "CREATE TABLE empty(n INT)",
    "CREATE VIEW v AS SELECT * FROM t",
    "CREATE VIEW nested AS SELECT * FROM v"
  };

  private static final List<String> SOURCES =
      List.of("t", "v", "nested", "(SELECT * FROM t) d", "w", "t USE INDEX ()");

  /**
   * Each element of {@code executions} holds one execution's parameters. A CASE is not sargable in
   * H2.
   */
  private static void assertEqualsNonSargableCondition(
      String settings, String condition, Object[]... executions) {
    String query = "WITH w AS (SELECT * FROM t) SELECT id FROM %s WHERE %s ORDER BY id";
    try (Db plainDb = Db.openInMemory(settings).runSql(SCHEMA);
        Db leafchainDb = Db.openInMemory(settings + Db.ENGINE).runSql(SCHEMA)) {
      leafchainDb.runSql(
          "CREATE INDEX ON t(n)", "CREATE INDEX ON t(code)", "CREATE INDEX ON t(word)");
      for (String plannerSetting : List.of("ON", "OFF")) {
        leafchainDb.runSql("SET @LEAFCHAIN_PLANNER = '" + plannerSetting + "'");
        for (String source : SOURCES) {
          String sql = query.formatted(source, condition);
          sql = source.equals("w") ? sql : sql.substring(sql.indexOf("SELECT id"));
          for (Object[] parameters : executions) {
            String nonSargableCondition = "CASE WHEN " + condition + " THEN 1 END = 1";
            assertThat(leafchainDb.getPreparedOutcome(sql + " -- " + plannerSetting, parameters))
                .as("%s with %s, planner %s", sql, Arrays.toString(parameters), plannerSetting)
                .isEqualTo(
                    plainDb.queryText(query.formatted("t", nonSargableCondition), parameters));
          }
        }
      }
    }
  }

  @Test
  void inListFollowsTypesOfEachExecution() {
    assertEqualsNonSargableCondition(
        "",
        "code IN (?, ?)",
        new Object[] {"42", "9"},
        new Object[] {42, 9},
        new Object[] {"7", "8"});
  }

  @Test
  void inArrayOfNumbersMatchesEveryRepresentation() {
    assertEqualsNonSargableCondition("", "code = ANY(?)", new Object[] {new Integer[] {42, 9}});
  }

  @Test
  void equalityWithNumberMatchesEveryRepresentation() {
    assertEqualsNonSargableCondition(
        "", "code = ? AND n >= ?", new Object[] {"42", 0}, new Object[] {42, 0});
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"n = ALL (SELECT n FROM empty)", "n IN (SELECT x / 2.0 FROM SYSTEM_RANGE(1, 5))"})
  void subqueryKeepsEachRowOnce(String condition) {
    assertEqualsNonSargableCondition("", condition, new Object[0]);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT COUNT(*) FROM t WHERE id IN (%s)",
        "SELECT COUNT(*) FROM (%s UNION SELECT 0)",
        "UPDATE t SET n = n WHERE id IN (%s)",
        "INSERT INTO empty %s",
        "MERGE INTO empty USING (%s) s ON empty.n = s.id WHEN NOT MATCHED THEN INSERT VALUES (s.id)"
      })
  void viewInsideOtherStatementKeepsAllRows(String statement) {
    try (Db db = Db.openLeafchain().runSql(SCHEMA)) {
      String query = "SELECT id FROM v WHERE n = ALL (SELECT n FROM t WHERE id < -5)";
      assertThat(db.queryText(statement.formatted(query))).isEqualTo("202");
    }
  }

  @Test
  void equalityImpliedAcrossTypesLosesNoRow() {
    assertEqualsNonSargableCondition("", "code = id AND id = ?", new Object[] {42});
    assertEqualsNonSargableCondition("", "word = loose AND loose = ?", new Object[] {"CENA"});
  }

  @Test
  void likePrefixFollowsCollation() {
    assertEqualsNonSargableCondition(";COLLATION=CZECH", "word LIKE 'c%'", new Object[0]);
  }

  /** Here H2 first calls the engine from inside the view, while the outer scan is in progress. */
  @Test
  void viewJoinedWithTableFunctionKeepsAllRows() {
    try (Db db = Db.openLeafchain().runSql(SCHEMA)) {
      String sql = "SELECT COUNT(*) FROM UNNEST(ARRAY[1, 2]) u(n) JOIN nested ON nested.id = u.n";
      assertThat(db.getPreparedOutcome(sql)).isEqualTo("2");
      assertThat(db.getPreparedOutcome(sql)).isEqualTo("2");
    }
  }

  @Test
  void guardedBoundDoesNotFail() {
    try (Db db = Db.openLeafchain().runSql(SCHEMA)) {
      String sql = "SELECT COUNT(*) FROM v WHERE ?1 <> 0 AND id = 10 / ?1";
      assertThat(db.getPreparedOutcome(sql, 0)).isEqualTo("0");
      assertThat(db.getPreparedOutcome(sql, 2)).isEqualTo("1");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"v", "nested", "(SELECT * FROM t)", "t"})
  void inListReturnsNoRowOfEarlierExecution(String source) {
    try (Db db = Db.openLeafchain().runSql(SCHEMA).runSql("CREATE INDEX ON t(n)")) {
      db.runSql("SET @LEAFCHAIN_PLANNER = 'OFF'");
      String sql = "SELECT n FROM " + source + " WHERE n IN (?, ?) LIMIT 1";
      assertThat(db.getPreparedOutcome(sql, 3, 5)).isEqualTo("3");
      assertThat(db.runSql("DELETE FROM t").getPreparedOutcome(sql, 3, 5)).isEmpty();
    }
  }

  @Test
  void safeConditionStillSeeksThroughView() {
    try (Db db = Db.openLeafchain().runSql(SCHEMA).runSql("CREATE INDEX ON t(code)")) {
      String plan =
          db.queryText("EXPLAIN ANALYZE SELECT id FROM nested WHERE code IN (?, ?)", "5", "6");
      assertThat(Db.sumScanCounts(plan)).as(plan).isBetween(2L, 12L);
    }
  }
}
