package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A lookup may return its equality bound as the column value only if the stored value is identical.
 */
@OnEveryH2
class EqualityBoundValuesTest {
  private static final List<Object> PARAMETER_VALUES =
      Arrays.asList(null, -1, 100, 100L, (short) 99, "100", 100.0, new BigDecimal("100.0"));

  private static final List<String> CONDITIONS =
      List.of(
          "a = ?1 AND b = ?2",
          "a = ?1 AND b = ?2 AND c = 99",
          "a = ?1 AND c = ?2",
          "a = ?1 AND b >= ?2",
          "a >= ?1 AND b = ?2",
          "a BETWEEN ?1 AND 100 AND b = ?2",
          "a IS NOT DISTINCT FROM ?1 AND b = ?2",
          "a IN (?1, 99) AND b = ?2",
          "a = ?1 AND b IN (?2, 99)");

  @ParameterizedTest
  @ValueSource(strings = {"INT", "BIGINT", "NUMERIC(5, 2)"})
  void rowsMatchUnindexedTable(String type) {
    try (Db leafchainDb = Db.openLeafchain();
        Db unindexedDb = Db.openInMemory("")) {
      for (Db db : List.of(leafchainDb, unindexedDb)) {
        db.runSql(
            "CREATE TABLE n(x INT) AS VALUES (NULL), (-1), (99), (100)",
            "CREATE TABLE t(a " + type + ", b BIGINT, c INT) AS SELECT * FROM n, n m, n o");
      }
      leafchainDb.runSql("CREATE INDEX abc ON t(a, b DESC, c)", "SET @LEAFCHAIN_PLANNER = 'OFF'");
      for (String condition : CONDITIONS) {
        String query = "SELECT a, b, c, a / 8, b / 8 FROM t WHERE " + condition;
        assertThat(leafchainDb.explainQuery(query)).contains("ABC (Leafchain)");
        for (Object firstParameter : PARAMETER_VALUES) {
          for (Object secondParameter : PARAMETER_VALUES) {
            assertThat(leafchainDb.queryRows(query, firstParameter, secondParameter))
                .as("%s with %s and %s", condition, firstParameter, secondParameter)
                .containsExactlyInAnyOrderElementsOf(
                    unindexedDb.queryRows(query, firstParameter, secondParameter));
          }
        }
      }
    }
  }
}
