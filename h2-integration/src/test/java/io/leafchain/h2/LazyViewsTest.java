package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Under LAZY_QUERY_EXECUTION a view can have two open cursors. The oracle is not lazy. */
@OnEveryH2
public class LazyViewsTest {
  private static final String LAZY = ";LAZY_QUERY_EXECUTION=TRUE";
  private static final AtomicInteger ROW_READ_COUNT = new AtomicInteger();
  private static final List<String> VIEWS = List.of("plain", "nested", "both_halves", "joined");

  /** # is a placeholder for the view's name. */
  private static final List<String> DOUBLE_READ_QUERIES =
      List.of(
          "SELECT id, (SELECT COUNT(*) FROM # b WHERE b.k + 0 = a.k) FROM # a",
          "SELECT id FROM # a WHERE EXISTS (SELECT 1 FROM # b WHERE b.id + 0 = a.k)",
          "SELECT id FROM # a WHERE k = 2 AND NOT EXISTS (SELECT 1 FROM # b WHERE b.k = a.id)",
          "SELECT id FROM # a WHERE k < (SELECT MAX(k) FROM #)",
          "SELECT id FROM # a WHERE k IN (SELECT id FROM #)",
          "SELECT a.id, b.id FROM # a LEFT JOIN # b ON a.k + 0 = b.id + 0",
          "SELECT a.id, t.id FROM # a LEFT JOIN t ON t.id = (SELECT MIN(id) FROM # b WHERE b.k + 0 = a.k)",
          "SELECT d.id FROM (SELECT * FROM #) d WHERE k + 0 = (SELECT MIN(k) FROM # WHERE id + 0 >= d.id)");

  /** Counts the rows that a view reads. */
  public static int countRead(int value) {
    ROW_READ_COUNT.incrementAndGet();
    return value;
  }

  private static Db populateSchema(Db db) {
    return db.runSql(
        "CREATE TABLE t(id INT PRIMARY KEY, k INT)",
        "INSERT INTO t SELECT x, MOD(x, 5) FROM SYSTEM_RANGE(1, 20)",
        "CREATE VIEW plain AS SELECT id, k FROM t",
        "CREATE VIEW nested AS SELECT id, k FROM plain WHERE id + 0 <> 7",
        "CREATE VIEW both_halves AS SELECT * FROM t WHERE id < 9 UNION ALL SELECT * FROM t WHERE id > 9",
        "CREATE VIEW joined AS SELECT a.id, b.k FROM t a JOIN t b ON b.id = a.id + 1");
  }

  private static Db openLeafchainDatabase(String settings) {
    return populateSchema(Db.openInMemory(Db.ENGINE + settings))
        .runSql("CREATE INDEX by_k ON t(k)");
  }

  private static void assertSameRows(Db db, Db oracle, String sql) {
    List<String> expected = oracle.queryRows(sql);
    assertThat(expected).as(sql).isNotEmpty();
    assertThat(db.queryRows(sql)).as(sql).containsExactlyInAnyOrderElementsOf(expected);
  }

  @ParameterizedTest
  @ValueSource(strings = {"TRUE", "FALSE"})
  void statementReadsViewTwice(String reuseResults) {
    try (Db db = openLeafchainDatabase(LAZY + ";OPTIMIZE_REUSE_RESULTS=" + reuseResults);
        Db oracle = populateSchema(Db.openInMemory(""))) {
      for (String sql : DOUBLE_READ_QUERIES) {
        for (String view : VIEWS) {
          assertSameRows(db, oracle, sql.replace("#", view));
          assertSameRows(db, oracle, sql.replace("#", view));
        }
        assertSameRows(db, oracle, "WITH w AS (SELECT id, k FROM t) " + sql.replace("#", "w"));
      }
    }
  }

  @Test
  void twoOpenResultSetsOfSameViewAreIndependent() throws SQLException {
    try (Db db = openLeafchainDatabase(LAZY);
        Db oracle = populateSchema(Db.openInMemory(""))) {
      for (String view : VIEWS) {
        List<String> ids = new ArrayList<>();
        try (PreparedStatement outer = db.connection.prepareStatement("SELECT id FROM " + view);
            PreparedStatement inner = db.connection.prepareStatement("SELECT k FROM " + view);
            ResultSet rows = outer.executeQuery()) {
          while (rows.next()) {
            ids.add(rows.getString(1));
            assertThat(Db.readRows(inner.executeQuery()))
                .containsExactlyInAnyOrderElementsOf(oracle.queryRows("SELECT k FROM " + view));
          }
        }
        assertThat(ids)
            .containsExactlyInAnyOrderElementsOf(oracle.queryRows("SELECT id FROM " + view));
      }
    }
  }

  @Test
  void readsViewTwiceWhenLazyModeIsEnabledAfterExecution() {
    try (Db db = openLeafchainDatabase("");
        Db oracle = populateSchema(Db.openInMemory(""))) {
      for (String queryTemplate : DOUBLE_READ_QUERIES) {
        for (String view : VIEWS) {
          String sql = queryTemplate.replace("#", view);
          assertSameRows(db.runSql("SET LAZY_QUERY_EXECUTION FALSE"), oracle, sql);
          assertSameRows(db.runSql("SET LAZY_QUERY_EXECUTION TRUE"), oracle, sql);
        }
      }
    }
  }

  @Test
  void readsViewTwiceWhenLazyModeIsEnabledAfterPrepare() throws SQLException {

    try (Db db = openLeafchainDatabase("");
        Db oracle = populateSchema(Db.openInMemory(""))) {
      for (String queryTemplate : DOUBLE_READ_QUERIES) {
        for (String view : VIEWS) {
          String sql = queryTemplate.replace("#", view);
          db.runSql("SET LAZY_QUERY_EXECUTION FALSE");
          try (PreparedStatement statement = db.connection.prepareStatement(sql)) {
            db.runSql("SET LAZY_QUERY_EXECUTION TRUE");
            assertThat(Db.readRows(statement.executeQuery()))
                .as(sql)
                .containsExactlyInAnyOrderElementsOf(oracle.queryRows(sql));
          }
        }
      }
    }
  }

  @Test
  void readsNestedViewTwiceBeyondPlanLimit() {
    try (Db db = openLeafchainDatabase(LAZY);
        Db oracle = populateSchema(Db.openInMemory(""))) {
      String unionBranches = " UNION ALL SELECT id, k FROM joined WHERE id = 1".repeat(70);
      for (String view : VIEWS) {
        String sql = DOUBLE_READ_QUERIES.get(0).replace("#", view);
        assertSameRows(db, oracle, sql + unionBranches);
        assertSameRows(db, oracle, "SELECT 0, 0" + unionBranches + " UNION ALL " + sql);
        assertSameRows(db, oracle, sql + " WHERE EXISTS (SELECT 0, 0" + unionBranches + ")");
      }
    }
  }

  @Test
  void viewJoinBeyondPlanLimitReturnsCorrectRows() {
    try (Db db = openLeafchainDatabase(LAZY);
        Db oracle = populateSchema(Db.openInMemory(""))) {
      for (String view : VIEWS) {
        String joins =
            IntStream.range(1, 5)
                .mapToObj(i -> " JOIN # v%d ON v%<d.id = v%d.id".formatted(i, i - 1))
                .collect(Collectors.joining());
        String join = "FROM # v0" + joins;
        String sql =
            "SELECT v0.id, (SELECT COUNT(*) %s WHERE v0.k + 0 = a.k) %s JOIN t a ON a.id = v0.id"
                .formatted(join, join);
        assertSameRows(db, oracle, sql.replace("#", view));
      }
    }
  }

  @Test
  void recursiveQueryReadsView() {
    try (Db db = openLeafchainDatabase(LAZY);
        Db oracle = populateSchema(Db.openInMemory(""))) {
      assertSameRows(
          db,
          oracle,
          "WITH RECURSIVE r(n) AS (SELECT MIN(id) FROM plain UNION ALL"
              + " SELECT id FROM r JOIN plain ON id = n + 3) SELECT n, k FROM r JOIN plain ON id = n");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT COUNTED(k) FROM t",
        "SELECT c FROM counting",
        "SELECT c FROM counting LEFT JOIN plain ON plain.id = c",
        "SELECT c FROM (SELECT COUNTED(k) c FROM t)"
      })
  void fetchesRowsOnDemand(String sql) throws SQLException {
    try (Db db = openLeafchainDatabase("")) {
      db.runSql(
          "CREATE ALIAS COUNTED DETERMINISTIC FOR '" + getClass().getName() + ".countRead'",
          "CREATE VIEW counting AS SELECT COUNTED(k) c FROM t");
      assertThat(db.queryRows(sql)).hasSize(20);
      db.runSql("SET LAZY_QUERY_EXECUTION TRUE").queryRows("SELECT k FROM t");
      ROW_READ_COUNT.set(0);
      try (PreparedStatement statement = db.connection.prepareStatement(sql);
          ResultSet rows = statement.executeQuery()) {
        assertThat(rows.next()).isTrue();
        assertThat(ROW_READ_COUNT.get()).isBetween(1, 2);
      }
    }
  }
}
