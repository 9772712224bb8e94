package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.sql.SQLException;
import java.sql.Statement;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.runtime.Hook;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** Statements with many tables or terms are planned, and their planning can be stopped. */
class LargeStatementTest {
  private TestConnection db;

  @BeforeEach
  void openDatabase() throws SQLException {
    db =
        TestConnection.openInMemory()
            .executeAll(
                "CREATE TABLE t(id INT PRIMARY KEY, a INT, b INT)", "CREATE INDEX ON t(a, b)");
    db.executeBatch(
        "INSERT INTO t VALUES (?, ?, ?)",
        2000,
        i -> new Object[] {i, i, i % 2 == 0 ? (Object) i : null});
  }

  @AfterEach
  void closeDatabase() throws SQLException {
    db.close();
  }

  private static String joinTerms(int termCount, String separator, String term) {
    return IntStream.range(0, termCount)
        .mapToObj(i -> term.replace("#", String.valueOf(i)).replace("@", String.valueOf(i + 1)))
        .collect(Collectors.joining(separator));
  }

  @Test
  void joinOfTwelveTablesStartsAtMostSelectiveTable() throws SQLException {
    String query =
        "SELECT t0.id FROM t t0 "
            + joinTerms(11, " ", "JOIN t t@ ON t@.id = t#.a AND t@.b <> 22")
            + " WHERE t7.id = 4";
    assertThat(db.queryText(query)).isEqualTo("4");
    assertThat(db.unwrapLeafchain().entriesScanned()).isLessThan(50);
  }

  @Test
  void longDisjunctionUsesIndexAndSupportsFiveThousandTerms() throws SQLException {
    String query = "SELECT COUNT(*) FROM t WHERE ";
    assertThat(db.queryText(query + joinTerms(150, " OR ", "(a = #0 AND b = #0)")))
        .isEqualTo("150");
    assertThat(db.unwrapLeafchain().entriesScanned()).isLessThanOrEqualTo(300);
    assertThat(db.queryText(query + joinTerms(5000, " OR ", "(a = #0 AND b = #0)")))
        .isEqualTo("200");
  }

  @Test
  void longConditionOutsideScanKeepsThreeValuedLogic() throws SQLException {
    String disjunction = joinTerms(200, " OR ", "b + 1 = #");
    assertThat(
            db.queryText("SELECT " + disjunction + " FROM t WHERE id IN (2, 3, 400) ORDER BY id"))
        .isEqualTo("true;null;false");
    assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE NOT (" + disjunction + ")"))
        .isEqualTo("900");
    assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE " + joinTerms(1000, " AND ", "a <> #")))
        .isEqualTo("1000");
  }

  /** Returns a statement whose compilation takes far longer than a second. */
  private static String createSlowStatement() {
    return joinTerms(
        400,
        " UNION ALL ",
        "SELECT (SELECT # FROM t t0 "
            + joinTerms(6, " ", "JOIN t t@ ON t@.id = t#.a")
            + " WHERE t0.id = #)");
  }

  @Test
  @Timeout(20)
  void queryTimeoutStopsPlanning() throws SQLException {
    try (Statement statement = db.connection.createStatement()) {
      statement.setQueryTimeout(1);
      assertThat(
              catchThrowableOfType(
                      SQLException.class,
                      () -> statement.execute("EXPLAIN PLAN FOR " + createSlowStatement()))
                  .getSQLState())
          .isEqualTo("HYT00");
    }
  }

  @Test
  void cancelStopsPlanning() throws SQLException {
    try (Statement statement = db.connection.createStatement()) {
      // This hook runs after the conversion to a logical plan and before optimization.
      Consumer<RelNode> cancelHook =
          _ -> assertThatCode(statement::cancel).doesNotThrowAnyException();
      try (Hook.Closeable _ = Hook.CONVERTED.addThread(cancelHook)) {
        assertThat(
                catchThrowableOfType(
                        SQLException.class,
                        () -> statement.execute("EXPLAIN PLAN FOR SELECT a FROM t"))
                    .getSQLState())
            .isEqualTo("57014");
      }
      assertThat(TestConnection.readRows(statement.executeQuery("SELECT a FROM t WHERE id = 1")))
          .containsExactly("1");
    }
  }

  @Test
  void longFlatOrTakesParameters() throws SQLException {
    Object[] values = IntStream.range(0, 600).mapToObj(i -> i / 2).toArray();
    assertThat(
            db.executeUpdate(
                "DELETE FROM t WHERE " + joinTerms(300, " OR ", "(a = ? AND b = ?)"), values))
        .isEqualTo(150);
  }
}
