package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.calcite.runtime.Hook;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/**
 * Checks each planner feature: its plan, its rows against the oracle, and the number of entries
 * scanned.
 */
class PlannerTest {
  private static final int ROW_COUNT = 5000;
  private static TestConnection db;
  private static TestConnection oracle;

  @BeforeAll
  static void createTables() throws SQLException {
    db = TestConnection.openInMemory();
    db.executeAll(
        "CREATE TABLE item(id BIGINT PRIMARY KEY, code BIGINT, name VARCHAR(20), region INT,"
            + " stamp INT, qty INT)",
        "CREATE INDEX ix_code ON item(code)",
        "CREATE INDEX ix_name ON item(name)");
    db.executeBatch(
        "INSERT INTO item VALUES (?, ?, ?, ?, ?, ?)", ROW_COUNT, PlannerTest::createItemRow);
    db.executeAll("CREATE INDEX ix_region ON item(region, stamp DESC)");
    oracle = Oracle.openConnection();
    Oracle.addTable(
        oracle,
        db,
        "ITEM",
        IntStream.range(0, ROW_COUNT).mapToObj(PlannerTest::createItemRow).toList());
  }

  private static Object[] createItemRow(int i) {
    Long code = i % 1000 == 999 ? null : Long.valueOf(i * 37L % ROW_COUNT);
    return new Object[] {
      (long) i, code, (i % 50 == 0 ? "5%" : "n") + i, i % 4, i * 7 % ROW_COUNT, i % 10
    };
  }

  @AfterAll
  static void closeDatabases() throws SQLException {
    db.close();
    oracle.close();
  }

  /**
   * Asserts that {@code sql} returns the oracle's rows and scans at most {@code maxEntryCount}
   * entries. Returns its plan.
   */
  private static String verifyQuery(int maxEntryCount, String sql, Object... parameters)
      throws SQLException {
    long entriesBefore = db.unwrapLeafchain().entriesScanned();
    List<String> rows = db.readRows(sql, parameters);
    List<String> expectedRows = oracle.readRows(sql, parameters);
    String plan = db.explainPlan(sql);
    assertThat(expectedRows).as("the oracle must return rows").isNotEmpty();
    if (sql.contains("ORDER BY")) {
      assertThat(rows).as(plan).isEqualTo(expectedRows);
    } else {
      assertThat(rows.stream().sorted().toList())
          .as(plan)
          .isEqualTo(expectedRows.stream().sorted().toList());
    }
    assertThat(db.unwrapLeafchain().entriesScanned() - entriesBefore)
        .as(plan)
        .isLessThanOrEqualTo(maxEntryCount);
    return plan;
  }

  @Test
  void equalityUsesIndexSeek() throws SQLException {
    assertThat(verifyQuery(1, "SELECT qty FROM item WHERE code = ?", 74L))
        .isEqualToIgnoringNewLines(
            "LeafchainScan(table=[[PUBLIC, ITEM]], index=[IX_CODE], ranges=[CODE = ?0],"
                + " direction=[forward], columns=[QTY])");
    assertThat(verifyQuery(1, "SELECT * FROM item WHERE id = 7"))
        .contains("index=[ITEM_PK], ranges=[ID = 7]");
    assertThat(verifyQuery(1, "SELECT id FROM item WHERE 'n7' = name"))
        .contains("ranges=[NAME = 'n7']");
  }

  @Test
  void rangePredicatesUseIndexRangeScan() throws SQLException {
    assertThat(verifyQuery(11, "SELECT SUM(qty) FROM item WHERE code BETWEEN ? AND ?", 10L, 20L))
        .contains("index=[IX_CODE], ranges=[CODE >= ?0 AND CODE <= ?1]", "columns=[QTY]");
    assertThat(verifyQuery(3, "SELECT id FROM item WHERE code < 2.5")).contains("IX_CODE");
    assertThat(verifyQuery(3, "SELECT id FROM item WHERE code < 2.5E0")).contains("IX_CODE");
    assertThat(
            verifyQuery(
                9, "SELECT id FROM item WHERE code < 3 OR code BETWEEN 10 AND 12 OR code > 4996"))
        .contains("IX_CODE")
        .doesNotContain("filter");
  }

  @Test
  void overlappingRangesReturnEachRowOnce() throws SQLException {
    assertThat(verifyQuery(2, "SELECT id FROM item WHERE code IN (?, ?, ?, ?)", 5L, 5L, null, 4L))
        .contains("IX_CODE");
    assertThat(
            verifyQuery(
                8, "SELECT id FROM item WHERE code < ? OR code BETWEEN ? AND ?", 5L, 3L, 7L))
        .contains("IX_CODE");
  }

  @Test
  void isNullAndNotInUseIndex() throws SQLException {
    assertThat(verifyQuery(5, "SELECT id FROM item WHERE code IS NULL"))
        .contains("ranges=[CODE IS NULL]");
    assertThat(verifyQuery(6, "SELECT id FROM item WHERE code IS NULL OR code = 5"))
        .contains("IX_CODE");
    assertThat(verifyQuery(0, "SELECT COUNT(*) FROM item WHERE code NOT IN (5, 7)"))
        .contains("IX_CODE");
  }

  private static String formatInList(int length, IntFunction<String> itemGenerator) {
    return IntStream.range(0, length)
        .mapToObj(itemGenerator)
        .collect(Collectors.joining(", ", "(", ")"));
  }

  @Test
  void longInListsUseIndexWithoutJoin() throws SQLException {
    String literals = formatInList(60, i -> "" + i * 3);
    assertThat(
            verifyQuery(
                60, "SELECT code, qty FROM item WHERE code IN " + literals + " ORDER BY code DESC"))
        .contains("IX_CODE", "52 more", "backward")
        .doesNotContain("Join", "Sort");
    Object[] values = LongStream.range(0, 30).boxed().toArray();
    assertThat(
            verifyQuery(
                30, "SELECT qty FROM item WHERE code IN " + formatInList(30, i -> "?"), values))
        .contains("IX_CODE")
        .doesNotContain("Join");
  }

  @Test
  void evaluatesInListsThatExceedGeneratedCodeLimit() throws SQLException {
    String evenNumbers = formatInList(2500, i -> "" + i * 2);
    assertThat(db.queryText("SELECT COUNT(*) FROM item WHERE id IN " + evenNumbers))
        .isEqualTo("2500");
    assertThat(db.queryText("SELECT COUNT(*) FROM item WHERE id NOT IN " + evenNumbers))
        .isEqualTo("2500");
    assertThat(db.queryText("SELECT COUNT(*) FROM item WHERE qty IN " + evenNumbers))
        .isEqualTo("2500");
    assertThat(db.queryText("SELECT COUNT(*) FROM item WHERE id + 1 IN " + evenNumbers))
        .isEqualTo("2499");
    Object[] values = LongStream.range(0, 1100).boxed().toArray();
    assertThat(
            db.queryText(
                "SELECT MAX(id), SUM(qty) FROM item WHERE id IN " + formatInList(1100, i -> "?"),
                values))
        .isEqualTo("1099,4950");
  }

  @Test
  void likePrefixUsesIndexRange() throws SQLException {
    assertThat(verifyQuery(11, "SELECT qty FROM item WHERE name LIKE 'n123%'"))
        .contains("ranges=[NAME LIKE 'n123%']")
        .doesNotContain("filter");
    assertThat(verifyQuery(11, "SELECT qty FROM item WHERE name LIKE 'n123%4'"))
        .contains("IX_NAME", "filter=[LIKE(NAME");
    assertThat(verifyQuery(11, "SELECT qty FROM item WHERE name LIKE ?", "n123%"))
        .contains("IX_NAME");
    assertThat(verifyQuery(11, "SELECT COUNT(*) FROM item WHERE name LIKE ?", "n123_"))
        .contains("IX_NAME");
    assertThat(verifyQuery(100, "SELECT id FROM item WHERE name LIKE ? ESCAPE '!'", "5!%%"))
        .contains("IX_NAME");
  }

  @Test
  void residualLikePatternIsNotCompiledPerRow() throws SQLException {
    List<String> generatedCode = new ArrayList<>();
    Consumer<String> listener = generatedCode::add;
    try (Hook.Closeable _ = Hook.JAVA_PLAN.addThread(listener)) {
      assertThat(db.readRows("SELECT id FROM item WHERE name LIKE '%999'")).hasSize(5);
    }
    assertThat(generatedCode.get(0))
        .containsPattern("static final \\S*LikeFunction")
        .containsOnlyOnce("LikeFunction()");
  }

  @Test
  void seeksOnMultipleColumnsOfCompositeIndex() throws SQLException {
    assertThat(verifyQuery(25, "SELECT qty FROM item WHERE region = ? AND stamp < ?", 1, 100))
        .contains("ranges=[REGION = ?0 AND STAMP < ?1]");
    assertThat(
            verifyQuery(4, "SELECT qty FROM item WHERE region IN (0, 3) AND stamp IN (0, 21, 5)"))
        .contains("IX_REGION");
    assertThat(
            verifyQuery(
                4,
                "SELECT id FROM item WHERE (region = 0 AND stamp = 0) OR (region = 3 AND stamp = 21)"))
        .contains("IX_REGION")
        .doesNotContain("filter");
  }

  @Test
  void predicateOnSecondColumnUsesSkipScan() throws SQLException {
    assertThat(verifyQuery(5, "SELECT qty FROM item WHERE stamp = ?", 21))
        .contains("skipScan=[REGION], ranges=[STAMP = ?0]");
    assertThat(
            verifyQuery(
                14, "SELECT region, stamp FROM item WHERE stamp < 10 ORDER BY region DESC, stamp"))
        .contains("skipScan", "backward")
        .doesNotContain("Sort");
  }

  @Test
  void nonSargableConjunctDoesNotPreventSeek() throws SQLException {
    assertThat(verifyQuery(50, "SELECT name FROM item WHERE MOD(qty, 2) = 0 AND code < 50"))
        .contains("ranges=[CODE < 50]", "filter=[=(MOD(QTY, 2), 0)]");
  }

  @Test
  void pushesFilterThroughProjection() throws SQLException {
    assertThat(
            verifyQuery(
                1,
                "SELECT n FROM (SELECT name AS n, qty + 1 AS q, code AS c FROM item) WHERE c = 37 AND q > 0"))
        .contains("ranges=[CODE = 37]");
  }

  @Test
  void coveringIndexUsesIndexOnlyScan() throws SQLException {
    assertThat(verifyQuery(9, "SELECT id, code FROM item WHERE code < 9"))
        .contains("indexOnly=[true]");
    assertThat(verifyQuery(9, "SELECT id, qty FROM item WHERE code < 9"))
        .doesNotContain("indexOnly");
  }

  @Test
  void indexOrderEliminatesSort() throws SQLException {
    assertThat(
            verifyQuery(
                20, "SELECT qty FROM item WHERE code <= ? ORDER BY code DESC LIMIT 20", 900L))
        .contains("IX_CODE", "backward", "fetch=[20]")
        .doesNotContain("Sort");
    assertThat(verifyQuery(5, "SELECT qty FROM item WHERE region = ? ORDER BY stamp LIMIT ?", 2, 5))
        .contains("IX_REGION", "backward")
        .doesNotContain("Sort");
    assertThat(verifyQuery(ROW_COUNT, "SELECT id, qty * 2 FROM item ORDER BY id DESC"))
        .contains("backward")
        .doesNotContain("Sort");
  }

  @Test
  void keepsSortIfIndexNullOrderOrDirectionDiffers() throws SQLException {
    assertThat(verifyQuery(7, "SELECT code FROM item ORDER BY code DESC LIMIT 7"))
        .doesNotContain("Sort");
    assertThat(verifyQuery(ROW_COUNT, "SELECT code FROM item ORDER BY code NULLS FIRST LIMIT 7"))
        .contains("Sort");
    assertThat(
            verifyQuery(
                7, "SELECT code FROM item WHERE code > 5 ORDER BY code NULLS FIRST LIMIT 7"))
        .doesNotContain("Sort");
    assertThat(verifyQuery(ROW_COUNT, "SELECT id FROM item ORDER BY region, stamp LIMIT 7"))
        .contains("Sort");
  }

  @Test
  void pushesLimitAndOffsetIntoScan() throws SQLException {
    assertThat(verifyQuery(3, "SELECT id FROM item ORDER BY code LIMIT 3 OFFSET 4000"))
        .contains("offset=[4000]");
    assertThat(
            verifyQuery(
                3,
                "SELECT id FROM item WHERE code < 900 OR code > 4900 ORDER BY code DESC LIMIT ? OFFSET ?",
                3,
                500))
        .contains("offset=");
    assertThat(verifyQuery(60, "SELECT id FROM item WHERE qty = 3 ORDER BY id LIMIT 2 OFFSET 3"))
        .contains("filter=[=(QTY, 3)], offset=[3], fetch=[2]");
    verifyQuery(10, "SELECT id FROM (SELECT id, qty FROM item ORDER BY id LIMIT 10) WHERE qty > 6");
  }

  @Test
  void computesMinAndMaxFromIndex() throws SQLException {
    assertThat(verifyQuery(2, "SELECT MIN(code), MAX(code), COUNT(code) FROM item"))
        .contains("LeafchainAggregate");
    assertThat(verifyQuery(1, "SELECT MAX(stamp) FROM item WHERE region = ?", 2))
        .contains("IX_REGION", "fetch=[1]");
    assertThat(verifyQuery(0, "SELECT MIN(code) FROM item WHERE code > ?", 99_999L))
        .contains("LeafchainAggregate");
  }

  @Test
  void computesCountFromSubtreeCounts() throws SQLException {
    assertThat(verifyQuery(0, "SELECT COUNT(*) FROM item WHERE code BETWEEN ? AND ?", 10L, 4000L))
        .contains("count=[subtrees]");
    assertThat(verifyQuery(0, "SELECT COUNT(*) FROM item")).contains("count=[subtrees]");
    assertThat(verifyQuery(0, "SELECT COUNT(*) FROM item WHERE name LIKE ?", "n1%"))
        .contains("count=[subtrees]");
    assertThat(verifyQuery(100, "SELECT COUNT(*) FROM item WHERE code < 100 AND qty = 1"))
        .contains("count=[rows]");
  }

  @Test
  void equiJoinsUseIndexJoin() throws SQLException {
    assertThat(
            verifyQuery(
                100,
                "SELECT SUM(b.qty) FROM item a JOIN item b ON b.code = a.code WHERE a.id BETWEEN ? AND ?",
                1L,
                50L))
        .contains("LeafchainIndexJoin", "index=[IX_CODE], ranges=[CODE = $cor");
    assertThat(
            verifyQuery(
                20,
                "SELECT a.id, b.name FROM item b JOIN item a ON b.stamp = a.qty AND b.region = a.region WHERE a.id < 10"))
        .contains("LeafchainIndexJoin", "IX_REGION");
    assertThat(
            verifyQuery(
                20,
                "SELECT a.id, b.id FROM item a LEFT JOIN item b ON b.id = a.code AND b.qty > 4 WHERE a.id BETWEEN 995 AND 1004"))
        .contains("LeafchainIndexJoin", "joinType=[left]");
    assertThat(
            verifyQuery(
                20, "SELECT name FROM item WHERE code IN (SELECT stamp FROM item WHERE id < 10)"))
        .contains("LeafchainIndexJoin");
    assertThat(
            verifyQuery(
                20,
                "SELECT a.id FROM item a JOIN item b ON b.region = a.id AND b.stamp = a.code WHERE a.id < 10"))
        .contains("LeafchainIndexJoin");
  }

  @Test
  void correlatedExistsUsesIndexJoin() throws SQLException {
    assertThat(
            verifyQuery(
                20,
                "SELECT id FROM item a WHERE id < 10 AND EXISTS (SELECT 1 FROM item b WHERE b.code = a.stamp AND b.qty > 2)"))
        .contains("LeafchainIndexJoin");
  }

  /** Calcite's own driver returns no row here, so it cannot be the oracle. */
  @Test
  void emptySubqueryInDisjunctionLosesNoRow() throws SQLException {
    assertThat(
            db.queryText(
                "SELECT id FROM item WHERE code = 37 OR qty IN (SELECT qty FROM item WHERE qty > 5 AND qty < 3)"))
        .isEqualTo("1");
  }

  @Test
  void selectsIndexByRangeCardinality() throws SQLException {
    assertThat(verifyQuery(10, "SELECT qty FROM item WHERE code < 10 AND name > 'n'"))
        .contains("index=[IX_CODE]");
    assertThat(verifyQuery(10, "SELECT qty FROM item WHERE code > 10 AND name > 'n99'"))
        .contains("index=[IX_NAME]");
    assertThat(verifyQuery(ROW_COUNT + 1, "SELECT qty FROM item WHERE code > 10"))
        .contains("index=[ITEM_PK], ranges=[all]");
    assertThat(verifyQuery(1, "SELECT qty FROM item WHERE region = ? AND code = ?", 1, 37L))
        .contains("index=[IX_CODE]");
  }

  @Test
  void updateAndDeleteUseIndex() throws SQLException {
    assertThat(db.explainPlan("UPDATE item SET qty = qty + 1 WHERE code = ?"))
        .contains("LeafchainModify", "ranges=[CODE = ?0]");
    assertThat(db.explainPlan("DELETE FROM item WHERE name LIKE 'n1%'"))
        .contains("LeafchainModify", "IX_NAME");
  }
}
