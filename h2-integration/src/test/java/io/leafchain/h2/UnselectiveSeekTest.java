package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A seek that would fetch most rows becomes a table scan, unless the result depends on row order.
 */
@OnEveryH2
class UnselectiveSeekTest {
  private static final String[] SCHEMA = {
    "CREATE TABLE t(id INT PRIMARY KEY, k INT, g VARCHAR, n NUMERIC(9, 2), f DOUBLE,"
        + " word VARCHAR_IGNORECASE)",
    "INSERT INTO t SELECT x, MOD(x * 7919, 2000), MOD(x, 3), x / 4.0, 1e0 / x,"
        + " CASE MOD(x, 2) WHEN 0 THEN 'a' ELSE 'A' END FROM SYSTEM_RANGE(1, 2000)",
    "CREATE INDEX ix ON t(k)"
  };

  private final Db leafchainDb = Db.openLeafchain().runSql(SCHEMA);
  private final Db plainDb = Db.openInMemory("").runSql(SCHEMA);

  @AfterEach
  void closeDatabases() {
    leafchainDb.close();
    plainDb.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT SUM(n), AVG(n), COUNT(f), MAX(g) FROM t WHERE k >= ?",
        "SELECT g, SUM(n) / COUNT(*) FROM t WHERE k >= ? GROUP BY g HAVING MIN(id) > 0",
        "SELECT COUNT(DISTINCT g) FROM t WHERE k >= ? AND n > 5"
      })
  void eachExecutionChoosesAccessPathBySelectivity(String sql) {
    for (int lowerBound : new int[] {1900, 10, 1000, 999}) {
      assertThat(leafchainDb.getPreparedOutcome(sql, lowerBound))
          .isEqualTo(plainDb.queryText(sql, lowerBound));
      String plan = leafchainDb.explainQuery("ANALYZE " + sql, lowerBound);
      assertThat(plan.contains("chosen: PUBLIC.T.tableScan")).as(plan).isEqualTo(lowerBound < 1000);
      assertThat(Db.sumScanCounts(plan))
          .as(plan)
          .isEqualTo(lowerBound < 1000 ? 2001 : 2001 - lowerBound);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT n FROM t WHERE k >= 10",
        "SELECT LISTAGG(g) FROM t WHERE k >= 10",
        "SELECT CARDINALITY(ARRAY_AGG(n)), ARRAY_AGG(n)[1] FROM t WHERE k >= 10",
        "SELECT AVG(f) FROM t WHERE k >= 11",
        "SELECT AVG(CAST(n AS INT)) FROM t WHERE k >= 10",
        "SELECT MIN(CASE WHEN id < 1000 THEN 1.0 ELSE 1.00 END), MAX(g) FROM t WHERE k >= 10",
        "SELECT SUM(DISTINCT COALESCE(NULLIF(n * 0, id / 1000), 0)) FROM t WHERE k >= 10",
        "SELECT CASE WHEN id < 1000 THEN 1.0 ELSE 1.00 END v, MAX(g) FROM t WHERE k >= 10 GROUP BY v",
        "SELECT MIN(word) FROM t WHERE k >= 10",
        "SELECT word, COUNT(*) FROM t WHERE k >= 10 GROUP BY word",
        "SELECT SUM(n) FROM t WHERE k >= 10 AND ROWNUM() < 5",
        "SELECT SUM(n * ROWNUM()) FROM t WHERE k >= 10",
        "SELECT SUM(n) FROM t USE INDEX (ix) WHERE k >= 10"
      })
  void orderSensitiveQueryKeepsIndexScan(String sql) {
    assertThat(leafchainDb.explainQuery("ANALYZE " + sql))
        .contains("IX (Leafchain)")
        .doesNotContain("tableScan");
    assertThat(leafchainDb.queryRows(sql)).isEqualTo(plainDb.queryRows(sql));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "kind LIKE 'nu%' AND CAST(text AS INT) = 1",
        "text = 1 AND kind = 'number'",
        "kind IN (SELECT kind FROM mixed WHERE id = 200) AND CAST(text AS INT) > 0",
        "kind <= (SELECT MIN(kind) FROM mixed) AND 100 / (LENGTH(text) - 3) < 0"
      })
  void filterIsNotEvaluatedOutsideSeekRange(String condition) {
    for (Db db : List.of(leafchainDb, plainDb)) {
      db.runSql(
          "CREATE TABLE mixed(id INT PRIMARY KEY, kind VARCHAR, text VARCHAR)",
          "INSERT INTO mixed SELECT x, CASE WHEN x > 100 THEN 'number' ELSE 'word' END,"
              + " CASE WHEN x > 100 THEN '1' ELSE 'n/a' END FROM SYSTEM_RANGE(1, 2000)",
          "CREATE INDEX by_kind ON mixed(kind)");
    }
    String sql = "SELECT COUNT(*) FROM mixed WHERE " + condition;
    assertThat(leafchainDb.queryText(sql)).isEqualTo(plainDb.queryText(sql)).isEqualTo("1900");
    assertThat(leafchainDb.explainQuery("ANALYZE " + sql))
        .contains("chosen: PUBLIC.MIXED.tableScan");
  }

  @Test
  void keepsCoveringIndex() {
    assertThat(leafchainDb.explainQuery("ANALYZE SELECT SUM(k) FROM t WHERE k >= 10"))
        .doesNotContain("tableScan");
  }

  @Test
  void joinUsesTableScanForDrivingTable() {
    String sql = "SELECT SUM(a.n + b.n) FROM t a LEFT JOIN t b ON b.id = a.k WHERE a.k >= 10";
    assertThat(leafchainDb.explainQuery("ANALYZE " + sql)).contains("chosen: PUBLIC.T.tableScan");
    assertThat(leafchainDb.queryText(sql)).isEqualTo(plainDb.queryText(sql));
  }
}
