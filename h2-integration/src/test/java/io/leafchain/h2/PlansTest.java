package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Checks which index a query uses, its scan count, and that its rows match a table scan. */
@OnEveryH2
class PlansTest {
  @Test
  void countPrefersSeekToFilteringCoveringIndex() {
    try (Db countDb = Db.openLeafchain()) {
      countDb.runSql(
          "CREATE TABLE t AS SELECT x a, MOD(x, 50) b, x c FROM SYSTEM_RANGE(1, 5000)",
          "CREATE INDEX late ON t(a, b, c)",
          "CREATE INDEX own ON t(b)");
      String sql = "SELECT COUNT(*) FROM t WHERE b = 7 AND c > 0";
      assertThat(countDb.queryText(sql)).isEqualTo("100");
      assertThat(Db.sumScanCounts(countDb.explainQuery("ANALYZE " + sql))).isEqualTo(101);
    }
  }

  private static Db db;

  @BeforeAll
  static void createDatabase() {
    db =
        Db.openLeafchain()
            .runSql(
                "CREATE TABLE plain AS SELECT x id, MOD(x * 7919, 10007) code, 'n' || x name, NULLIF(MOD(x, 9), 8) region,"
                    + " MOD(x, 2) half, MOD(x * 31, 10007) stamp, x / 5000 rare, -x tail FROM SYSTEM_RANGE(1, 5000)",
                "CREATE TABLE t(id BIGINT PRIMARY KEY, code BIGINT, name VARCHAR, region INT, half INT, stamp BIGINT, rare INT, tail INT)",
                "CREATE INDEX ix_code ON t(code, tail)",
                "CREATE INDEX ix_name ON t(name)",
                "CREATE INDEX ix_region ON t(region, half DESC, stamp)",
                "CREATE INDEX ix_rare ON t(rare)",
                "INSERT INTO t SELECT * FROM plain",
                "ANALYZE");
  }

  @AfterAll
  static void closeDatabase() {
    db.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          IX_CODE   |    2 | SELECT * FROM ~ WHERE code = 7919
          IX_CODE   |    3 | SELECT * FROM ~ WHERE code IN (7919, 5831, -1) ORDER BY code
          IX_CODE   |   60 | SELECT * FROM ~ WHERE code BETWEEN 100 AND 200 ORDER BY code DESC
          IX_NAME   |  113 | SELECT name FROM ~ WHERE name LIKE 'n12%' ORDER BY name
          IX_REGION |  560 | SELECT COUNT(*) FROM ~ WHERE region IS NULL
          IX_REGION |  560 | SELECT COUNT(*) FROM ~ WHERE region <= 0
          IX_REGION |    0 | SELECT DISTINCT region FROM ~ ORDER BY region
          IX_REGION | 5001 | SELECT region, COUNT(*) FROM ~ GROUP BY region ORDER BY region
          IX_REGION |   20 | SELECT * FROM ~ WHERE stamp = 62
          IX_REGION |   40 | SELECT * FROM ~ WHERE stamp BETWEEN 50 AND 90 ORDER BY region DESC, half, stamp DESC
          IX_REGION |    2 | SELECT * FROM ~ WHERE region = 2 AND stamp = 62
          IX_REGION |    2 | SELECT * FROM ~ WHERE region > 1 AND half = 0 AND stamp = 62
          IX_RARE   |    2 | SELECT * FROM ~ WHERE rare = 1 AND code > 5
          IX_CODE   |   20 | SELECT * FROM ~ WHERE rare = 0 AND code > 9990 ORDER BY id + 0
          IX_NAME   |   13 | SELECT * FROM ~ WHERE code BETWEEN 1 AND 9000 AND name > 'n99' ORDER BY id + 0
          IX_CODE   |   45 | SELECT a.id, b.id FROM ~ a JOIN ~ b ON b.code = a.stamp WHERE a.id < 20 ORDER BY a.id
          """)
  void queryUsesExpectedIndexWithinScanLimit(String indexName, int maxScanCount, String sql) {
    assertThat(db.queryUsingIndex(indexName, sql.replace("~", "t")))
        .isNotEmpty()
        .isEqualTo(db.queryText(sql.replace("~", "plain")));
    assertThat(Db.sumScanCounts(db.explainQuery("ANALYZE " + sql.replace("~", "t"))))
        .isLessThanOrEqualTo(maxScanCount + 10);
  }

  @Test
  void backwardScanStopsAtLimit() {
    queryUsesExpectedIndexWithinScanLimit(
        "IX_CODE", 6, "SELECT * FROM ~ WHERE code < 9000 ORDER BY code DESC LIMIT 5");
  }

  @Test
  void avoidsSkipScanOnHighCardinalityPrefix() {
    assertThat(db.explainQuery("ANALYZE SELECT * FROM t WHERE tail = -5"))
        .contains("chosen: PUBLIC.T.tableScan");
  }

  @Test
  void minAndMaxUseDirectLookup() {
    assertThat(db.explainQuery("SELECT MIN(region), MAX(name) FROM t")).contains("direct lookup");
    assertThat(db.queryText("SELECT MIN(region), MAX(name) FROM t")).isEqualTo("0,n999");
  }
}
