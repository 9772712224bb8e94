package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.SQLException;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Common query patterns of applications: their rows, their plans, and the number of entries
 * scanned.
 */
@Timeout(60)
class QueryPatternsTest {
  private static final int ROW_COUNT = 10_000;

  private static TestConnection db;

  /**
   * A connection to the same database with the planner off, so every query is a full table scan.
   */
  private static TestConnection fullScanDb;

  @BeforeAll
  static void createTable() throws SQLException {
    db = TestConnection.open("mem:shapes");
    db.executeAll(
        "CREATE TABLE purchase(id BIGINT PRIMARY KEY, status VARCHAR(8) NOT NULL, placed BIGINT,"
            + " email VARCHAR(20), phone VARCHAR(20), total INT NOT NULL, due DATE)");
    db.executeBatch(
        "INSERT INTO purchase VALUES (?, ?, ?, ?, ?, ?, ?)",
        ROW_COUNT,
        QueryPatternsTest::createPurchaseRow);
    db.executeAll(
        "CREATE INDEX by_status ON purchase(status, placed)",
        "CREATE INDEX by_placed ON purchase(placed)",
        "CREATE INDEX by_email ON purchase(email)",
        "CREATE INDEX by_phone ON purchase(phone)",
        "CREATE INDEX by_total ON purchase(total)",
        "CREATE INDEX by_due ON purchase(due)",
        "CREATE INDEX by_upper ON purchase(UPPER(email))");
    fullScanDb = TestConnection.open("mem:shapes;planner=off");
  }

  private static Object[] createPurchaseRow(int i) {
    return new Object[] {
      (long) i,
      i % 10 > 0 ? "done" : i % 30 > 0 ? "open" : "held",
      i % 500 == 7 ? null : Long.valueOf(i * 37L % ROW_COUNT / 2),
      "User" + i,
      "p" + i * 7 % ROW_COUNT,
      i * 13 % ROW_COUNT,
      LocalDate.of(2020, 1, 1).plusDays(i / 5).toString()
    };
  }

  @AfterAll
  static void closeDatabases() throws SQLException {
    db.executeAll("DROP TABLE purchase").close();
    fullScanDb.close();
  }

  /**
   * Asserts that {@code sql} returns the same rows as with full table scans, and scans at most
   * {@code maxEntryCount} entries. Returns its EXPLAIN ANALYZE output.
   */
  private static String verifyQuery(int maxEntryCount, String sql, Object... parameters)
      throws SQLException {
    long entriesBefore = db.unwrapLeafchain().entriesScanned();
    List<String> rows = db.readRows(sql, parameters);
    long entryCount = db.unwrapLeafchain().entriesScanned() - entriesBefore;
    String scanStatistics = db.explainAnalyze(sql, parameters);
    List<String> expectedRows = fullScanDb.readRows(sql, parameters);
    assertThat(expectedRows).as("the full table scan must return rows").isNotEmpty();
    if (sql.contains("ORDER BY")) {
      assertThat(rows).as(scanStatistics).isEqualTo(expectedRows);
    } else {
      assertThat(rows.stream().sorted())
          .as(scanStatistics)
          .isEqualTo(expectedRows.stream().sorted().toList());
    }
    assertThat(entryCount).as(scanStatistics).isLessThanOrEqualTo(maxEntryCount);
    return scanStatistics;
  }

  @Test
  void disjunctionAcrossIndexesUsesIndexUnion() throws SQLException {
    String sql = "SELECT total FROM purchase WHERE email = ? OR phone = ?";
    assertThat(db.explainPlan(sql))
        .contains("index=[BY_EMAIL, BY_PHONE], union=[EMAIL = ?0; PHONE = ?1]");
    assertThat(verifyQuery(2, sql, "User5", "p7"))
        .contains("index=[BY_EMAIL, BY_PHONE]", "rows=[2]");
    assertThat(verifyQuery(2, sql, "User1", "p7")).contains("rows=[1]");
  }

  @Test
  void predicateCommonToAllDisjunctsUsesSeek() throws SQLException {
    assertThat(
            verifyQuery(
                1,
                "SELECT id FROM purchase WHERE email = 'User5' AND MOD(total, 2) = 0"
                    + " OR email = 'User5' AND MOD(total, 5) = 0"))
        .contains("index=[BY_EMAIL]");
  }

  @Test
  void disjunctiveJoinUsesIndexUnionPerOuterRow() throws SQLException {
    assertThat(
            verifyQuery(
                15,
                "SELECT a.id, b.id FROM purchase a LEFT JOIN purchase b"
                    + " ON b.total = a.total + 1 OR b.phone = a.phone WHERE a.id < 5"))
        .contains("index=[BY_TOTAL, BY_PHONE], executions=[5]");
  }

  @Test
  void keysetPagingSeeksWithoutSort() throws SQLException {
    String nextPageQuery =
        "SELECT id FROM purchase WHERE (placed, id) > (?, ?) ORDER BY placed, id LIMIT 20";
    assertThat(db.explainPlan(nextPageQuery))
        .contains("ranges=[(PLACED > ?0 OR PLACED = ?0 AND ID > ?1)], direction=[forward]")
        .doesNotContain("Sort", "filter");
    assertThat(verifyQuery(20, nextPageQuery, 2000L, 5000L)).contains("index=[BY_PLACED]");
    assertThat(
            verifyQuery(
                20,
                "SELECT id FROM purchase WHERE status = ? AND (placed < ? OR placed = ? AND id < ?)"
                    + " ORDER BY placed DESC, id DESC FETCH FIRST ? ROWS ONLY",
                "done",
                2000L,
                2000L,
                5000L,
                20))
        .contains("index=[BY_STATUS]");
    assertThat(db.queryText("SELECT COUNT(*) FROM purchase WHERE (status, placed) >= ('open', 0)"))
        .isEqualTo("666");
    assertThat(
            db.queryText("SELECT COUNT(*) FROM purchase WHERE (status, placed) <= ('done', 9999)"))
        .as("a NULL in the second column compares as UNKNOWN")
        .isEqualTo("8980");
  }

  @Test
  void optionalFiltersUseIndexOfNonNullParameter() throws SQLException {
    String sql =
        "SELECT total FROM purchase WHERE (? IS NULL OR email = ?) AND (? IS NULL OR phone = ?)";
    assertThat(verifyQuery(1, sql, "User5", "User5", null, null)).contains("index=[BY_EMAIL]");
    assertThat(verifyQuery(1, sql, null, null, "p7", "p7")).contains("index=[BY_PHONE]");
    assertThat(verifyQuery(ROW_COUNT, sql, null, null, null, null)).contains("index=[PURCHASE_PK]");
  }

  @Test
  void selectsIndexPerExecution() throws SQLException {
    String sql = "SELECT email FROM purchase WHERE placed >= ? AND total >= ?";
    assertThat(db.explainPlan(sql)).contains("alternatives=[BY_TOTAL: TOTAL >= ?1]");
    assertThat(verifyQuery(20, sql, 4990L, 10)).contains("index=[BY_PLACED]");
    assertThat(verifyQuery(10, sql, 10L, 9990)).contains("index=[BY_TOTAL]");
    assertThat(verifyQuery(ROW_COUNT + 2, sql, 10L, 10)).contains("index=[PURCHASE_PK]");
  }

  @Test
  void limitQueryTriesOrderedIndexFirst() throws SQLException {
    String sql = "SELECT total FROM purchase WHERE placed > ? ORDER BY id DESC LIMIT 20";
    assertThat(verifyQuery(25, sql, 10L)).contains("index=[PURCHASE_PK]");
    assertThat(verifyQuery(30, sql, 4996L)).contains("index=[BY_PLACED]", "sorted=[true]");
    assertThat(
            verifyQuery(
                2000,
                "SELECT email FROM purchase WHERE due < ? ORDER BY id DESC LIMIT 5",
                java.sql.Date.valueOf("2020-02-01")))
        .contains("index=[BY_DUE], triedFirst=[PURCHASE_PK], sorted=[true]");
  }

  @Test
  void ordersTiesByRowKeyAndSkipsOffsetBySubtreeCounts() throws SQLException {
    assertThat(
            verifyQuery(
                20, "SELECT total FROM purchase ORDER BY placed, id LIMIT 20 OFFSET ?", 7000))
        .contains("index=[BY_PLACED]");
  }

  @Test
  void groupByUsesLooseIndexScan() throws SQLException {
    String sql = "SELECT status, COUNT(*) FROM purchase GROUP BY status";
    assertThat(db.explainPlan(sql)).contains("index=[BY_STATUS]", "summary=[groups]");
    assertThat(verifyQuery(3, sql)).contains("summary=[groups]");
    verifyQuery(3, "SELECT DISTINCT status FROM purchase");
    verifyQuery(3, "SELECT COUNT(DISTINCT status) FROM purchase");
    verifyQuery(
        7,
        "SELECT status, COUNT(*), COUNT(placed), MIN(placed), MAX(placed) FROM purchase"
            + " GROUP BY status");
    verifyQuery(6, "SELECT status, COUNT(*) FROM purchase WHERE placed > ? GROUP BY status", 100L);
    verifyQuery(0, "SELECT COUNT(id) FROM purchase WHERE status = ?", "done");
  }

  @Test
  void singleRowGroupIsReturnedOnce() throws SQLException {
    verifyQuery(20, "SELECT id, MIN(total), MAX(total) FROM purchase WHERE id < 5 GROUP BY id");
    verifyQuery(
        20,
        "SELECT total, MIN(id), MAX(id), COUNT(*) FROM purchase WHERE total < 5 GROUP BY total");
  }

  @Test
  void queriesOnIndexedExpressionUseExpressionIndex() throws SQLException {
    String sql = "SELECT total FROM purchase WHERE UPPER(email) = UPPER(?)";
    assertThat(db.explainPlan(sql)).contains("index=[BY_UPPER], ranges=[UPPER(email) = UPPER(?0)]");
    assertThat(verifyQuery(1, sql, "uSER77")).contains("index=[BY_UPPER]");
    verifyQuery(
        11, "SELECT id FROM purchase WHERE UPPER(email) LIKE UPPER(?) ESCAPE '\\'", "user123%");
    verifyQuery(11, "SELECT id FROM purchase WHERE UPPER(email) LIKE ?", "USER123_");
    verifyQuery(5, "SELECT id FROM purchase ORDER BY UPPER(email) DESC LIMIT 5");
    verifyQuery(1, "SELECT MAX(UPPER(email)) FROM purchase");
    verifyQuery(1, "SELECT id FROM purchase WHERE id = 3 AND UPPER(email) > 'A'");
    verifyQuery(
        6,
        "SELECT b.id FROM purchase a JOIN purchase b ON UPPER(b.email) = UPPER(a.email)"
            + " WHERE a.id < 3");
  }

  @Test
  void searchBoundIsNotTruncatedToColumnType() throws SQLException {
    verifyQuery(3, "SELECT id FROM purchase WHERE total < ?", 2.6);
    verifyQuery(0, "SELECT COUNT(*) FROM purchase WHERE total < ?", 5_000_000_000L);
    verifyQuery(0, "SELECT COUNT(*) FROM purchase WHERE status <> ?", "done-and-more");
    verifyQuery(
        10, "SELECT id FROM purchase WHERE due < ?", Timestamp.valueOf("2020-01-02 00:00:01"));
    verifyQuery(5, "SELECT id FROM purchase WHERE due = TIMESTAMP '2020-01-02 00:00:00'");
    assertThat(db.readRows("SELECT id FROM purchase WHERE total = ?", 2.6)).isEmpty();
  }

  @Test
  void searchBoundThatThrowsIsEvaluatedAsResidual() throws SQLException {
    String join = "SELECT b.id FROM purchase a JOIN purchase b ON b.total = a.id - 1 AND ";
    assertThat(db.queryText(join + "b.total < 10 / a.id WHERE a.id IN (0, 1)")).isEqualTo("0");
    String sql = "SELECT id FROM purchase WHERE status = ? AND placed < 10 / CAST(? AS INT)";
    assertThat(db.readRows(sql, "lost", 0)).isEmpty();
    assertThat(db.expectFailure(sql, "open", 0).getMessage()).contains("by zero");
  }

  @Test
  void supportsInListOf1500Parameters() throws SQLException {
    String inList = "(" + "?,".repeat(1499) + "?)";
    Object[] values = IntStream.range(0, 1500).boxed().toArray();
    try (TestConnection smallDb = TestConnection.openInMemory()) {
      smallDb.executeAll(
          "CREATE TABLE t(id INT PRIMARY KEY, n INT)", "INSERT INTO t VALUES (1, 1500), (-2, 2)");
      assertThat(smallDb.queryText("SELECT COUNT(*) FROM t WHERE id IN " + inList, values))
          .isEqualTo("1");
      assertThat(smallDb.queryText("SELECT id FROM t WHERE n NOT IN " + inList, values))
          .isEqualTo("1");
      values[0] = 1.5;
      String joinQuery = "SELECT a.id, b.id FROM t a, t b WHERE a.id * b.id IN " + inList;
      assertThat(smallDb.readRows(joinQuery, values)).containsExactlyInAnyOrder("1,1", "-2,-2");
    }
  }

  @Test
  void updateAndDeleteUseIndexUnion() throws SQLException {
    db.connection.setAutoCommit(false);
    try {
      long entriesBefore = db.unwrapLeafchain().entriesScanned();
      assertThat(
              db.executeUpdate(
                  "UPDATE purchase SET phone = 'p7' WHERE email = ? OR phone = ?", "User5", "p7"))
          .isEqualTo(2);
      assertThat(
              db.executeUpdate(
                  "DELETE FROM purchase WHERE UPPER(email) = ? OR id = ?", "USER9", 10L))
          .isEqualTo(2);
      assertThat(db.unwrapLeafchain().entriesScanned() - entriesBefore).isEqualTo(4);
      assertThat(db.queryText("SELECT COUNT(*) FROM purchase WHERE id < 11")).isEqualTo("9");
    } finally {
      db.connection.rollback();
      db.connection.setAutoCommit(true);
    }
  }

  @Test
  void explainAnalyzeRunsOnlyQueries() throws SQLException {
    assertThat(db.explainAnalyze("SELECT total FROM purchase WHERE id < 3"))
        .isEqualTo(
            "Read(table=[PURCHASE], index=[PURCHASE_PK], executions=[1], entries=[3], rows=[3])");
    assertThat(db.expectSqlState("EXPLAIN ANALYZE DELETE FROM purchase")).isEqualTo("0A000");
    assertThat(db.expectSqlState("EXPLAIN ANALYZE DROP TABLE purchase")).isEqualTo("0A000");
  }

  @Test
  void plannerOffForcesFullTableScan() throws SQLException {
    String sql = "SELECT total FROM purchase WHERE id = 7";
    assertThat(db.explainAnalyze(sql)).contains("entries=[1]");
    assertThat(fullScanDb.explainAnalyze(sql)).contains("entries=[10000]");
    assertThatThrownBy(() -> TestConnection.open("mem:;planner=maybe"))
        .hasMessageContaining("planner must be on or off");
  }
}
