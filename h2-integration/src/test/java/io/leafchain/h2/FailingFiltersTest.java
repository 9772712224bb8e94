package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A filter does not fail on a row that H2's native index would have excluded. */
@OnEveryH2
class FailingFiltersTest {
  private static final List<String> STATEMENTS =
      List.of(
          "SELECT id FROM t WHERE %s",
          "SELECT MAX(id), COUNT(*) FROM t WHERE %s",
          "SELECT id FROM t WHERE %s FOR UPDATE",
          "SELECT COUNT(*) FROM (VALUES 1, 2) v LEFT JOIN t ON %s",
          "SELECT COUNT(*) FROM t LEFT JOIN (VALUES 1, 2) v ON TRUE WHERE %s",
          "UPDATE t SET text = text WHERE %s",
          "DELETE FROM t WHERE %s");

  private final Db leafchainDb = Db.openLeafchain();
  private final Db plainDb = Db.openInMemory("");

  @AfterEach
  void closeDatabases() {
    leafchainDb.close();
    plainDb.close();
  }

  /** Only the first row has a non-numeric text. */
  private void createTables(
      String type, String firstKey, String otherKeys, String order, int rowCount) {
    for (Db db : List.of(leafchainDb, plainDb)) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k " + type + ", text VARCHAR)",
          "CREATE INDEX ix ON t(k " + order + ")",
          "INSERT INTO t VALUES (1, " + firstKey + ", 'n/a')",
          "INSERT INTO t SELECT x, " + otherKeys + ", '5' FROM SYSTEM_RANGE(2, " + rowCount + ")",
          "COMMIT",
          "SET AUTOCOMMIT FALSE");
    }
  }

  private void assertSameRows(String condition, Object... parameters) {
    for (String statement : STATEMENTS) {
      assertSameResult(statement.formatted(condition), parameters);
    }
  }

  private void assertSameResult(String sql, Object... parameters) {
    assertThat(leafchainDb.queryRows(sql, parameters))
        .as(sql)
        .containsExactlyInAnyOrderElementsOf(plainDb.queryRows(sql, parameters));
    leafchainDb.runSql("ROLLBACK");
    plainDb.runSql("ROLLBACK");
  }

  /**
   * H2 2.6 does not seek a text column by a numeric bound, so plain H2 2.6 fails on some of the
   * statements.
   */
  private void assertSameRowsForTextByNumber(String condition, int value) {
    for (String statement : STATEMENTS) {
      String sql = statement.formatted(condition);
      boolean failsOnPlainH2 = plainDb.getOutcome(sql, value).equals("error 22018");
      plainDb.runSql("ROLLBACK");
      if (failsOnPlainH2) {
        assertThat(Db.isH2Since("2.6")).as(sql).isTrue();
      } else {
        assertSameResult(sql, value);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "text = 5 AND k >= 0 AND id <> 55",
        "k >= 0 AND id <> 55 AND CAST(text AS INT) = 5",
        "text = 5 AND id NOT IN (7, 8) AND k BETWEEN 0 AND 900"
      })
  void filterDoesNotFailOnDifferentAccessPath(String condition) {
    createTables("INT", "-1", "x", "", 300);
    assertThat(leafchainDb.explainQuery("ANALYZE SELECT id FROM t WHERE " + condition))
        .contains("chosen: PUBLIC.PRIMARY_KEY");
    assertSameRows(condition);
  }

  @Test
  void filterDoesNotFailWithContradictoryEqualities() {
    createTables("INT", "2", "1", "", 5);
    assertSameRows("text = 5 AND k = ? AND k = ?", 1, 2);
    assertSameRows("text = 5 AND k = ? AND k = ?", 1, 1);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      value = {
        "ENUM('a', 'b', 'c'); 'c'; 'a'; k = ?; 1",
        "ENUM('a', 'b', 'c'); 'c'; 'a'; k <= ?; 1",
        "ENUM('a', 'b', 'c'); 'a'; 'c'; k >= ?; 2",
        "ENUM('a', 'b', 'c'); NULL; 'c'; k = ?; 3",
        "VARCHAR; '2'; '1'; k = ?; 1",
        "VARCHAR; '12'; '1'; k = CAST(? AS CHAR); 1"
      })
  void filterDoesNotFailWithNonSargableBound(
      String type, String firstKey, String otherKeys, String bound, int value) {

    for (String order : List.of("ASC", "DESC")) {
      for (int rowCount : new int[] {5, 40}) {
        createTables(type, firstKey, otherKeys, order, rowCount);
        if (type.equals("VARCHAR") && bound.equals("k = ?")) {
          assertSameRowsForTextByNumber("text = 5 AND " + bound, value);
        } else {
          assertSameRows("text = 5 AND " + bound, value);
        }
        leafchainDb.runSql("DROP TABLE t");
        plainDb.runSql("DROP TABLE t");
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"b = 9", "b >= 5", "b = 9 AND n BETWEEN 0 AND 10"})
  void filterDoesNotFailWithBoundAfterNonSargableBound(String trailingBounds) {

    for (Db db : List.of(leafchainDb, plainDb)) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k VARCHAR, b INT, text VARCHAR, n INT)",
          "CREATE INDEX ix ON t(k, b)",
          "INSERT INTO t VALUES (1, '1', 1, 'n/a', 2), (2, '1', 9, '5', 2)",
          "SET AUTOCOMMIT FALSE");
    }
    assertSameRowsForTextByNumber("text = 5 AND k = ? AND " + trailingBounds, 1);
  }

  @Test
  void filterDoesNotFailWhenCollationWidensRange() {
    for (Db db : List.of(leafchainDb, plainDb)) {
      db.runSql(
          "SET COLLATION ENGLISH",
          "CREATE TABLE t(id INT PRIMARY KEY, k INT, b VARCHAR, text VARCHAR)",
          "CREATE INDEX ix ON t(k, b)",
          "INSERT INTO t VALUES (1, 1, 'b', 'n/a'), (2, 1, 'c', '5')",
          "SET AUTOCOMMIT FALSE");
    }
    assertSameRows("text = 5 AND k = 1 AND b >= 'B'");
  }

  @ParameterizedTest
  @ValueSource(strings = {"ON", "OFF"})
  void boundOfDifferentEnumTypeExcludesNoRow(String plannerSetting) {
    leafchainDb.runSql(
        "SET @LEAFCHAIN_PLANNER = '" + plannerSetting + "'",
        "CREATE TABLE t(id INT PRIMARY KEY, a INT, b ENUM('z', 'b', 'm'))",
        "CREATE INDEX ix ON t(a, b)",
        "INSERT INTO t VALUES (1, 1, 'z'), (2, 1, 'b'), (3, 1, 'm')");
    String betweenCondition = "b BETWEEN CAST('b' AS ENUM('b', 'm', 'z')) AND 'm'";
    assertThat(leafchainDb.queryRows("SELECT id FROM t WHERE a = 1 AND " + betweenCondition))
        .containsExactlyInAnyOrder("1", "2", "3");
  }

  @Test
  void failingBoundIsShortCircuitedByEarlierConjunct() {
    createTables("INT", "1", "x", "", 300);
    plainDb.runSql("DROP INDEX ix");
    assertSameRows("text = 'none' AND k > 10 / ?", 0);
  }

  @Test
  void filterStillFailsOnRowWithinBounds() {
    createTables("INT", "1", "x", "", 300);
    for (String statement : STATEMENTS) {
      String sql = statement.formatted("text = 5 AND k >= 0 AND id <> 55");
      assertThat(leafchainDb.getOutcome(sql))
          .as(sql)
          .isEqualTo(plainDb.getOutcome(sql))
          .contains("22018");
    }
  }
}
