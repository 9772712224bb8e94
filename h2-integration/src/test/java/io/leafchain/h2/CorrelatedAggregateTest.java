package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Subqueries that reference a column of an enclosing grouped query. */
@OnEveryH2
class CorrelatedAggregateTest {
  private static final List<String> PER_ROW_QUERIES =
      List.of(
          "SELECT COUNT(*) FROM t WHERE 1 = #",
          "SELECT COUNT(*) FROM t WHERE k = 1 AND id > 0 AND 1 IN (SELECT # FROM u WHERE id = 1)",
          "SELECT COUNT(*) FROM t WHERE id < 0 OR EXISTS (SELECT 1 FROM u WHERE id = #)",
          "SELECT k, COUNT(*) FROM t WHERE 1 = # GROUP BY k ORDER BY k",
          "SELECT SUM(#) FROM t",
          "SELECT k, COUNT(*) FILTER (WHERE 1 = #) FROM t GROUP BY k ORDER BY k",
          "SELECT # AS x, COUNT(*) FROM t GROUP BY x ORDER BY x",
          "SELECT COUNT(e.id) FROM t LEFT JOIN u e ON e.id = #",
          "SELECT id, COUNT(*) OVER () FROM t WHERE 0 = # ORDER BY id",
          "SELECT * FROM (SELECT k, SUM(#) s FROM t GROUP BY k) WHERE k = 1");

  private static final List<String> PER_GROUP_QUERIES =
      List.of(
          "SELECT g, COUNT(*), # FROM t GROUP BY g ORDER BY g",
          "SELECT k, COUNT(*) FROM t GROUP BY g, k HAVING 1 = # ORDER BY k",
          "SELECT id, SUM(k), # FROM t WHERE k = 1 GROUP BY k, id, g ORDER BY id",
          "SELECT g, SUM(#) OVER (ORDER BY g) FROM t GROUP BY g ORDER BY g",
          "SELECT g, # AS x FROM t GROUP BY g HAVING SUM(x) >= 0 ORDER BY g",
          "SELECT id, COUNT(*) OVER (PARTITION BY #) FROM t ORDER BY id",
          "SELECT id, SUM(#) OVER (ORDER BY id), # FROM t ORDER BY id");

  /**
   * Each {@code operand} equals {@code t.g}. Plain H2 evaluates most incorrectly, so the oracle
   * uses {@code t.g}.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "(SELECT COALESCE(MAX(v), 0) + t.g FROM u WHERE u.id = t.id)",
        "(SELECT MAX(v) + t.g AS total FROM u)",
        "(SELECT MAX(v + t.g) FROM u)",
        "(SELECT COUNT(*) * 0 + (SELECT t.g FROM u WHERE id = 1) FROM u WHERE u.id = t.id)",
        "(SELECT COUNT(*) * 0 + t.g FROM (SELECT * FROM u) d WHERE d.id = t.id)",
        "(SELECT MAX(0) + t.g)",
        "(SELECT MAX(v) OVER () + t.g FROM u LIMIT 1)",
        "COALESCE((SELECT 1 FROM u WHERE u.id = t.id HAVING COUNT(*) * 0 + 1 = t.g), 0)"
      })
  void perRowSubqueryReadsCurrentRow(String operand) {
    assertEqualsColumn(operand, PER_ROW_QUERIES);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "(SELECT MAX(v + t.g) FROM u)",
        "(SELECT MAX(v) + t.g FROM u)",
        "(SELECT MAX((SELECT MAX(w.v) + t.g FROM u w)) FROM u)",
        "COALESCE((SELECT id FROM u GROUP BY id HAVING id = t.g), 0)",
        "(SELECT v + t.g FROM u WHERE v = (SELECT MAX(v * t.g) FROM u) AND id = 1 GROUP BY id, v)",
        "(SELECT MAX(t.g + x) FROM SYSTEM_RANGE(0, 0))",
        "(SELECT COUNT(*) FILTER (WHERE id = t.g) FROM u)",
        "(SELECT COUNT(*) FROM u WHERE id = t.g)",
        "(SELECT MAX(v + t.g) OVER () FROM u LIMIT 1)",
        "(SELECT v + (SELECT MIN(v + t.g) FROM u) FROM u WHERE id = 1)"
      })
  void perGroupSubqueryReadsCurrentGroup(String operand) {
    assertEqualsColumn(operand, PER_GROUP_QUERIES);
  }

  @Test
  void outerReferenceInJoinConditionReadsCurrentGroup() {

    assertEqualsColumn(
        "(SELECT COALESCE(w.id, 0) FROM u LEFT JOIN u w ON w.id = t.g WHERE u.id = 4)",
        PER_GROUP_QUERIES);
    assertEqualsColumn(
        "COALESCE((SELECT w.id FROM u LEFT JOIN u w ON w.id = t.g GROUP BY w.id), 0)",
        PER_GROUP_QUERIES);
  }

  @Test
  void subqueryWithOuterJoinedEngineTableReadsCurrentGroup() {
    try (Db leafchainDb = populateTables(Db.openLeafchain())) {
      assertThat(
              leafchainDb.queryRows(
                  """
                  SELECT r.x, (SELECT MAX(w.x + r.x) FROM SYSTEM_RANGE(0, 0) w LEFT JOIN u ON id = w.x)
                  FROM SYSTEM_RANGE(1, 3) r LEFT JOIN u ON id = r.x GROUP BY r.x\
                  """))
          .isEqualTo(leafchainDb.queryRows("VALUES (1, 1), (2, 2), (3, 3)"));
    }
  }

  /** Each {@code operand} equals the alias {@code s}. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "(SELECT MAX(v + s) FROM u)",
        "(SELECT MAX(v) + s FROM u)",
        "(SELECT v + s FROM u WHERE id = 1)",
        "(SELECT MAX(v + s + 0 * t.k) FROM u)",
        "(SELECT COUNT(*) FROM n WHERE id <= s)",
        "(SELECT id FROM n GROUP BY id HAVING id = s)",
        "(SELECT MAX(v + s) OVER () FROM u LIMIT 1)",
        "(SELECT MAX(v + (SELECT id FROM n WHERE id = s)) FROM u)",
        "(SELECT v + (SELECT x FROM SYSTEM_RANGE(1, 500) WHERE x + 0 = s) FROM u WHERE id = 1)",
        "(SELECT v + s FROM u WHERE id = 1 UNION SELECT v + s FROM u WHERE id = 4)"
      })
  void outerAliasHasValueOfCurrentGroup(String operand) {
    List<String> queries = new ArrayList<>();
    for (String aliasedExpression : List.of("SUM(id)", "COUNT(*)", "g + 1", "MIN(id) + k")) {
      queries.add(
          "SELECT g, k, "
              + aliasedExpression
              + " s FROM t GROUP BY g, k HAVING # = s ORDER BY 1, 2");
    }
    queries.add("SELECT k, SUM(id) s FROM t GROUP BY k HAVING # = s ORDER BY k");
    queries.add("SELECT id, RANK() OVER (ORDER BY g) s FROM t QUALIFY # = s ORDER BY id");
    queries.add("SELECT k, SUM(SUM(g)) OVER (ORDER BY k) s FROM t GROUP BY k QUALIFY # = s");
    assertEqualsExpression("s", operand, queries);
  }

  /** H2 would inline {@code COUNT(*)} into the subquery's SQL text, and so count the rows of u. */
  @ParameterizedTest
  @ValueSource(strings = {"SELECT * FROM (#)", "WITH q AS (#) SELECT * FROM q"})
  void rejectsOuterAggregateAliasInDerivedTableOrCte(String statement) {
    String query = "SELECT k, COUNT(*) s FROM t GROUP BY k HAVING (SELECT MAX(v) + # FROM u) > 9";
    try (Db leafchainDb = populateTables(Db.openLeafchain())) {
      assertThatThrownBy(() -> leafchainDb.runSql(statement.replace("#", query.replace("#", "s"))))
          .hasStackTraceContaining("an aggregate's alias");
      assertThat(leafchainDb.getOutcome(statement.replace("#", query.replace("#", "10 * t.k"))))
          .asString()
          .doesNotContain("error");
    }
  }

  /** H2 retains the last group of a subquery that reads its groups in index order. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "(SELECT w.k + t.g FROM t w GROUP BY w.k ORDER BY 1 LIMIT 1)",
        "(SELECT w.k + 0 FROM t w WHERE w.k >= t.g GROUP BY w.k ORDER BY w.k LIMIT 1)",
        "(SELECT w.k FROM t w WHERE w.k >= t.g GROUP BY w.k HAVING w.k + 0 < 9 ORDER BY 1 LIMIT 1)",
        "(SELECT COUNT(*) / 20 * w.k FROM t w WHERE w.k = t.g GROUP BY w.k)",
        "CASEWHEN(t.g + 1 IN (SELECT w.k + 1 FROM t w GROUP BY w.k), t.g, -1)"
      })
  void sortedGroupSubqueryResetsGroupState(String operand) {
    assertEqualsColumn(operand, PER_GROUP_QUERIES);
    assertEqualsColumn(operand, PER_ROW_QUERIES);
  }

  @Test
  void failedSubqueryResetsGroupState() throws SQLException {
    String sql =
        """
        SELECT (SELECT w.id FROM u w GROUP BY w.id HAVING w.id / CAST(? AS INT) = 1) FROM u GROUP BY id\
        """;
    try (Db leafchainDb = populateTables(Db.openLeafchain()).runSql("CREATE INDEX ON u(v, id)");
        PreparedStatement statement = leafchainDb.connection.prepareStatement(sql)) {
      statement.setInt(1, 0);
      assertThatThrownBy(statement::executeQuery).hasMessageContaining("Division by zero");
      statement.setInt(1, 22);
      try (ResultSet rows = statement.executeQuery()) {
        assertThat(rows.next()).isTrue();
        assertThat(rows.getInt(1)).isEqualTo(22);
      }
    }
  }

  /**
   * H2 also rejects these for a plain column. With the subquery it would return an arbitrary row's
   * value.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT k, # FROM t GROUP BY k",
        "SELECT # AS x, COUNT(*) FROM t GROUP BY x HAVING x < 1"
      })
  void rejectsUngroupedOuterColumn(String query) {
    try (Db leafchainDb = populateTables(Db.openLeafchain())) {
      assertThat(leafchainDb.getOutcome(query.replace("#", "(SELECT MAX(v + t.g) FROM u)")))
          .isEqualTo(leafchainDb.getOutcome(query.replace("#", "t.g")))
          .asString()
          .contains("90016");
    }
  }

  /** A view derives a column's name from the expression's SQL text before planning. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "(SELECT MAX(v + t.g) FROM u)",
        "(SELECT MAX(v + t.g) AS total FROM u)",
        "(SELECT v AS w FROM u GROUP BY w HAVING MIN(v + t.g) = 1 ORDER BY w)"
      })
  void rewritePreservesDerivedColumnNames(String operand) {
    String createViewSql = "CREATE VIEW v AS SELECT * FROM (SELECT SUM(" + operand + ") FROM t)";
    String createTableSql = "CREATE TABLE copied AS SELECT SUM(" + operand + ") FROM t";
    String columnNamesQuery =
        "SELECT column_name FROM information_schema.columns WHERE table_name IN ('V', 'COPIED')";
    try (Db leafchainDb = populateTables(Db.openLeafchain()).runSql(createViewSql, createTableSql);
        Db plainDb = populateTables(Db.openInMemory("")).runSql(createViewSql, createTableSql)) {
      assertThat(leafchainDb.getOutcome(columnNamesQuery))
          .isEqualTo(plainDb.getOutcome(columnNamesQuery));
      assertThat(leafchainDb.getOutcome("SELECT * FROM v"))
          .isEqualTo(plainDb.queryText("SELECT * FROM v"));
    }
  }

  /** H2 names a CTE's columns after planning it. A lost name would resolve to the outer column. */
  @ParameterizedTest
  @ValueSource(strings = {"", ";MODE=PostgreSQL"})
  void rewritePreservesCteColumnNames(String mode) {
    try (Db leafchainDb = populateTables(Db.openInMemory(mode + Db.ENGINE));
        Db plainDb = populateTables(Db.openInMemory(mode))) {
      for (String query :
          List.of(
              "SELECT g + 4 AS id FROM t GROUP BY g",
              "SELECT t.id FROM t WHERE k = 1 GROUP BY id",
              "SELECT MAX(k) id FROM t GROUP BY g UNION SELECT 22",
              "SELECT k, MAX(g) id FROM t GROUP BY k HAVING k IN (SELECT 0 UNION SELECT id FROM u)")) {
        for (String outerQuery :
            List.of(
                "SELECT COUNT(*) FROM u WHERE id IN (#)",
                "SELECT SUM(id) FROM (#) d HAVING COUNT(*) > 0")) {
          String sql = outerQuery.replace("#", "WITH q AS (" + query + ") SELECT id FROM q");
          assertThat(leafchainDb.getOutcome(sql)).as(sql).isEqualTo(plainDb.queryText(sql));
        }
      }
    }
  }

  private static void assertEqualsColumn(String operand, List<String> queries) {
    assertEqualsExpression("t.g", operand, queries);
  }

  private static void assertEqualsExpression(
      String referenceExpression, String operand, List<String> queries) {
    try (Db leafchainDb = populateTables(Db.openLeafchain()).runSql("CREATE INDEX ON t(k, id)");
        Db unindexedDb = populateTables(Db.openInMemory(""))) {
      for (String plannerSetting : List.of("OFF", "ON")) {
        leafchainDb.runSql("SET @LEAFCHAIN_PLANNER = '" + plannerSetting + "'");
        for (String query : queries) {
          // The SQL comment forces a miss in H2's plan cache.
          assertThat(leafchainDb.getOutcome(query.replace("#", operand) + " -- " + plannerSetting))
              .as("%s with the planner %s", query, plannerSetting)
              .isEqualTo(unindexedDb.queryText(query.replace("#", referenceExpression)));
        }
      }
    }
  }

  private static Db populateTables(Db db) {
    return db.runSql(
        "CREATE TABLE t(id INT PRIMARY KEY, g INT, k INT)",
        "INSERT INTO t SELECT x, SIGN(MOD(x * x, 7) / 2), MOD(x, 2) FROM SYSTEM_RANGE(1, 40)",
        "CREATE TABLE n(id INT PRIMARY KEY) AS SELECT x FROM SYSTEM_RANGE(1, 500)",
        "CREATE TABLE u(id INT PRIMARY KEY, v INT) AS VALUES (1, 0), (4, 0), (5, 0), (22, 0)");
  }
}
