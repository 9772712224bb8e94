package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import org.apache.calcite.jdbc.CalciteConnection;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Leafchain tables under {@code jdbc:calcite:}, where Calcite compiles the statements. */
class CalciteDriverTest {
  private LeafchainDatabase database;
  private TestConnection db;

  @BeforeEach
  void openDatabase() throws SQLException {
    database = LeafchainDatabase.open("mem:");
    database.define(
        "CREATE TABLE t(id INT PRIMARY KEY, code VARCHAR(3), qty INT, price DECIMAL(6,2), ts TIMESTAMP, c INT)",
        "CREATE INDEX ON t(code)",
        "CREATE INDEX t_ts ON t(ts)",
        "CREATE TABLE number(tiny TINYINT, small SMALLINT NOT NULL, big BIGINT, x DOUBLE)");
    database.insert(
        "T",
        List.of(
            new Object[] {1, "xab", 2, 2.5, "2024-01-01 10:00:00.250", null},
            new Object[] {2, "abc", Integer.MAX_VALUE, 1, null, 5}));
    database.insert(
        "NUMBER",
        List.of(
            new Object[] {100, 30_000, Long.MAX_VALUE, 1},
            new Object[] {100, 30_000, 1, Double.NaN},
            new Object[] {null, 1, null, 2}));
    db = new TestConnection(DriverManager.getConnection("jdbc:calcite:"));
    db.connection.setSchema("L");
    db.connection.unwrap(CalciteConnection.class).getRootSchema().add("L", database.schema());
  }

  @AfterEach
  void closeDatabase() throws SQLException {
    db.close();
    database.close();
  }

  @Test
  void rejectsWritesWithMessageNamingAlternatives() throws SQLException {
    for (String sql :
        List.of(
            "INSERT INTO t(id, code) VALUES (3, 'too long')",
            "INSERT INTO t(id) SELECT id + 2 FROM t",
            "UPDATE t SET code = 'a'",
            "DELETE FROM t WHERE id = 1")) {
      assertThat(db.expectFailure(sql).getMessage())
          .as(sql)
          .contains("read-only", "jdbc:leafchain:", "LeafchainDatabase");
    }
    assertThat(db.queryText("SELECT id, code FROM t ORDER BY id")).isEqualTo("1,xab;2,abc");
  }

  @Test
  void comparisonOperandsAreNotTruncatedToColumnType() throws SQLException {
    assertThat(db.readRows("SELECT id FROM t WHERE code = ?", "xab-other")).isEmpty();
    assertThat(db.readRows("SELECT id FROM t WHERE qty IN (?, ?)", 2.6, 4_294_967_298L)).isEmpty();
    assertThat(db.readRows("SELECT id FROM t WHERE price = ?", 2.504)).isEmpty();
    assertThat(db.readRows("SELECT id FROM t WHERE (id, c) > (1, 9) AND id = 1")).isEmpty();
    assertThat(db.readRows("SELECT id FROM t WHERE ts > '2024-01-01 10:00:00.500'")).isEmpty();
    assertThat(
            db.readRows("SELECT id FROM t WHERE id IN (SELECT id FROM t WHERE code = ?)", "xab-"))
        .isEmpty();
    assertThat(db.queryText("SELECT id FROM t WHERE qty < ?", 2.1)).isEqualTo("1");
  }

  @Test
  void longInListItemsAreNotTruncatedToColumnType() throws SQLException {
    String inList = " IN (" + "?, ".repeat(20) + "?)";
    Object[] values = new Object[21];
    Arrays.fill(values, "xab-other");
    assertThat(db.readRows("SELECT id FROM t WHERE code" + inList, values)).isEmpty();
    Arrays.fill(values, 4_294_967_298L);
    assertThat(db.expectFailure("SELECT id FROM t WHERE qty" + inList, values).getMessage())
        .contains("out of range");
    Arrays.fill(values, 2);
    assertThat(db.queryText("SELECT id FROM t WHERE qty" + inList, values)).isEqualTo("1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "qty + 1 FROM t",
        "SUM(qty) FROM t",
        "AVG(qty) FROM t",
        "SUM(DISTINCT qty) FROM t",
        "SUM(qty) OVER () FROM t",
        "AVG(qty) OVER (ORDER BY id) FROM t",
        "SUM(tiny) FROM number",
        "SUM(small) FROM number GROUP BY tiny",
        "COALESCE(SUM(big), 0) FROM number",
        "VAR_POP(small) FROM number"
      })
  void integerOverflowFails(String query) {
    assertThatThrownBy(() -> db.readRows("SELECT " + query)).hasStackTraceContaining("overflow");
  }

  @Test
  void aggregatesWithinTheirTypeAreExact() throws SQLException {
    assertThat(
            db.queryText(
                "SELECT SUM(CAST(qty AS BIGINT)), SUM(c), SUM(id) FILTER (WHERE id > 9) FROM t"))
        .isEqualTo("2147483649,5,null");
    assertThat(db.queryText("SELECT MIN(x), MAX(x) FROM number")).isEqualTo("1.0,NaN");
  }

  @Test
  void dateRangeRewritePreservesOtherDatePartPredicates() throws SQLException {
    String query = "SELECT id FROM t WHERE YEAR(ts) = 2024 AND QUARTER(ts) = 1";
    assertThat(db.queryText(query)).isEqualTo("1");
    assertThat(db.explainPlan(query)).contains("index=[T_TS]");
  }

  @Test
  void appliesCalciteWorkaroundsToQueries() throws SQLException {
    assertThat(db.queryText("SELECT id FROM t WHERE qty < ? ORDER BY id", 5_000_000_000L))
        .isEqualTo("1;2");
    assertThat(db.queryText("SELECT ts FROM t WHERE ts = '2024-01-01 10:00:00.250'"))
        .isEqualTo("2024-01-01 10:00:00.250");
    assertThat(db.queryText("SELECT 1 FROM t UNION SELECT id + 1 FROM t ORDER BY 1 LIMIT 2"))
        .isEqualTo("1;2");
    assertThat(db.queryText("SELECT id * 2, SUM(id + 1) OVER (ORDER BY id) FROM t"))
        .isEqualTo("2,2;4,5");
  }
}
