package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

/**
 * A join that succeeds in H2's join order does not fail on rows that only another order would read.
 */
class JoinOrderErrorsTest {
  @Test
  void conditionThatMayFailKeepsH2JoinOrder() {
    String[] schema = {
      "CREATE TABLE field(id INT PRIMARY KEY, kind VARCHAR(6))",
      "CREATE TABLE cell(id INT PRIMARY KEY, field INT, content VARCHAR(12), divisor INT, tag INT)",
      "CREATE INDEX ON cell(field)",
      "CREATE INDEX ON cell(tag)",
      "INSERT INTO field SELECT x, DECODE(MOD(x, 2), 0, 'number', 'text') FROM SYSTEM_RANGE(0, 99)",
      "INSERT INTO cell SELECT x, MOD(x, 100), DECODE(MOD(x, 2), 0, '' || x, 'none'), 1 - MOD(x, 2), x"
          + " FROM SYSTEM_RANGE(1, 40000)",
      "CREATE VIEW parsed AS SELECT id, field, CAST(content AS INT) number FROM cell"
    };
    String join =
        "SELECT COUNT(*) FROM field f JOIN cell c ON c.field = f.id WHERE f.kind = 'number'";
    try (Db leafchainDb = Db.openLeafchain().runSql(schema);
        Db plainDb = Db.openInMemory("").runSql(schema)) {
      for (String filter : List.of("c.id < 300 AND c.divisor >= 0", "(c.id = 7 OR c.tag = 8)")) {
        String safeJoin = join + " AND " + filter;
        assertThat(leafchainDb.explainQuery(safeJoin)).contains("FROM \"PUBLIC\".\"CELL\"");
        for (String condition :
            List.of(
                "CAST(c.content AS INT) < 100",
                "c.content > 4",
                "c.content IN (8, 10)",
                "(c.content, c.id) > (4, 0)",
                "100 / c.divisor > 0",
                "MOD(c.id, c.divisor) = 0",
                "2147483647 + (1 - c.divisor) > 0",
                "(SELECT x FROM SYSTEM_RANGE(1, 2) WHERE x > c.divisor) = 2",
                "EXISTS(SELECT 1 FROM parsed p WHERE p.id = c.id)")) {
          String sql = safeJoin + " AND " + condition;
          assertThat(leafchainDb.getOutcome(sql))
              .as(sql)
              .isEqualTo(plainDb.queryText(sql))
              .isNotEqualTo("0");
        }
      }
    }
  }

  @Test
  void joinWithDerivedTableThatHasOuterJoinIsPlanned() {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, n INT UNIQUE) AS SELECT x, x FROM SYSTEM_RANGE(1, 300)");
      assertThat(
              db.queryText(
                  "SELECT COUNT(*) FROM (SELECT a.id, a.n FROM t a LEFT JOIN t b ON a.n + 1 = b.n) d"
                      + " JOIN t ON t.id = d.id OR t.n = d.n"))
          .isEqualTo("300");
    }
  }
}
