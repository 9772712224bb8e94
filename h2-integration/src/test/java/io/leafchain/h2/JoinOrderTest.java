package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Large joins are ordered by cardinality estimates, and other joins keep H2's order. */
class JoinOrderTest {
  private static final String FROM =
      " FROM maker m, line l, part p WHERE l.maker = m.id AND l.part = p.id";
  private static Db leafchainDb;
  private static Db plainDb;

  @BeforeAll
  static void populateTables() {
    leafchainDb = Db.openLeafchain();
    plainDb = Db.openInMemory("");
    populateTables(leafchainDb);
    populateTables(plainDb);
  }

  private static Db populateTables(Db db) {
    return db.runSql(
        "CREATE TABLE maker(id INT PRIMARY KEY, name VARCHAR) AS SELECT x, 'm' || x FROM SYSTEM_RANGE(0, 9)",
        "CREATE TABLE part(id INT PRIMARY KEY, kind INT) AS SELECT x, MOD(x, 50) FROM SYSTEM_RANGE(0, 1999)",
        "CREATE TABLE line(id INT PRIMARY KEY, maker INT, part INT) AS SELECT x, MOD(x, 10), MOD(x * 7, 2000) FROM SYSTEM_RANGE(1, 12000)",
        "CREATE INDEX ON line(maker)",
        "CREATE INDEX ON line(part)",
        "ANALYZE");
  }

  @AfterAll
  static void closeDatabases() {
    leafchainDb.close();
    plainDb.close();
  }

  @Test
  @OnEveryH2
  void tableWithSelectiveUnindexedFilterDrivesJoin() {
    String sql =
        "SELECT m.name, COUNT(*), SUM(l.id)"
            + FROM
            + " AND p.kind = 7 GROUP BY m.name ORDER BY m.name";
    assertThat(leafchainDb.queryText(sql)).isNotEmpty().isEqualTo(plainDb.queryText(sql));
    assertThat(Db.sumScanCounts(leafchainDb.explainQuery("ANALYZE " + sql))).isLessThan(3000);
    assertThat(Db.sumScanCounts(plainDb.explainQuery("ANALYZE " + sql))).isGreaterThan(20_000);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        " AND p.kind = 7 AND l.id = 1",
        " AND p.kind = 7 AND l.id < 9",
        " AND p.kind < 49",
        " AND p.kind = 7 LIMIT 1",
        " AND m.name = 'm3'",
        " AND p.kind = 7 AND 1 / (p.id - 1) > 5"
      })
  void joinScansNoMoreRowsThanPlainH2(String sqlSuffix) {
    String sql = "SELECT l.id" + FROM + sqlSuffix;
    assertThat(leafchainDb.queryRows(sql).stream().sorted().toList())
        .isEqualTo(plainDb.queryRows(sql).stream().sorted().toList());
    assertThat(Db.sumScanCounts(leafchainDb.explainQuery("ANALYZE " + sql)))
        .isLessThan(Db.sumScanCounts(plainDb.explainQuery("ANALYZE " + sql)) + 10);
  }

  @Test
  void seekIntoSmallTableDoesNotIncreaseScanCount() {
    String sql =
        "SELECT COUNT(*) FROM maker m JOIN line l ON l.id IN (m.id, m.id + 1) AND (m.id = l.maker OR m.id = l.part AND l.id > 3) WHERE l.part IN (SELECT id FROM part WHERE id < 200)";
    assertThat(leafchainDb.queryText(sql)).isEqualTo(plainDb.queryText(sql));
    assertThat(Db.sumScanCounts(leafchainDb.explainQuery("ANALYZE " + sql)))
        .isLessThan(Db.sumScanCounts(plainDb.explainQuery("ANALYZE " + sql)) + 10);
  }

  @Test
  void keepsH2JoinOrderForUnionOfRanges() {
    String sql =
        "SELECT COUNT(*) FROM line l JOIN maker m ON l.maker = m.id + 0 OR l.part > m.id + 0 WHERE MOD(l.id, 100) = 0";
    assertThat(leafchainDb.queryText(sql)).isEqualTo(plainDb.queryText(sql));
    assertThat(Db.sumScanCounts(leafchainDb.explainQuery("ANALYZE " + sql)))
        .isLessThan(Db.sumScanCounts(plainDb.explainQuery("ANALYZE " + sql)) + 10);
  }

  @Test
  void recomputesJoinOrderAfterLargeTableChange() {
    String sql =
        "SELECT m.name, COUNT(*)" + FROM + " AND p.kind = 7 GROUP BY m.name ORDER BY m.name";
    String partFirst = "FROM \"PUBLIC\".\"PART\"";
    try (Db db = populateTables(Db.openInMemory(Db.ENGINE + ";QUERY_CACHE_SIZE=0"))) {
      assertThat(db.explainQuery(sql)).contains(partFirst);
      db.runSql("UPDATE part SET kind = 7");
      assertThat(db.explainQuery(sql)).doesNotContain(partFirst);
      assertThat(db.queryRows(sql)).hasSize(10).allMatch(row -> row.endsWith(",1200"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"(a.k IS NULL OR a.k = 0)", "(a.k = 0 OR a.k = -1 AND a.v > 0)"})
  void sortedTableWithSargableFilterStaysFirstInJoin(String filter) {
    String sql =
        "SELECT a.id, b.id FROM b, a WHERE %s AND a.v <= b.v AND b.id + 0 < 6 ORDER BY a.id DESC, b.id LIMIT 7"
            .formatted(filter);
    String[] schema = {
      "CREATE TABLE a(id INT PRIMARY KEY, k INT, v INT)",
      "INSERT INTO a SELECT x, MOD(x, 2), MOD(x, 3) FROM SYSTEM_RANGE(1, 1000)",
      "CREATE TABLE b(id INT PRIMARY KEY, v INT) AS SELECT x, 5 FROM SYSTEM_RANGE(1, 30)"
    };
    try (Db db = Db.openLeafchain().runSql(schema).runSql("CREATE INDEX ON a(k, v)");
        Db unindexedDb = Db.openInMemory("").runSql(schema)) {
      assertThat(db.queryRows(sql)).isEqualTo(unindexedDb.queryRows(sql));
      assertThat(db.explainQuery(sql)).contains("FROM \"PUBLIC\".\"A\"");
      assertThat(Db.sumScanCounts(db.getOutcome("EXPLAIN ANALYZE " + sql))).isLessThan(200);
    }
  }

  @Test
  void prepareDoesNotCreateSnapshot() throws SQLException {
    try (Db reader = leafchainDb.openConnection().beginTransaction("REPEATABLE READ");
        PreparedStatement statement =
            reader.connection.prepareStatement("SELECT COUNT(*)" + FROM + " AND p.kind = 8")) {
      leafchainDb.runSql("INSERT INTO line VALUES (0, 1, 8)");
      assertThat(Db.executeStatement(statement)).containsExactly("241");
    } finally {
      leafchainDb.runSql("DELETE FROM line WHERE id = 0");
    }
  }
}
