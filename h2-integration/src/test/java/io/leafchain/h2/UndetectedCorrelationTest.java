package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Correlated subqueries whose outer reference H2's expression visitor does not detect. */
@OnEveryH2
class UndetectedCorrelationTest {
  private static final String JOIN = "SELECT b.id FROM a JOIN b ON b.a = a.id WHERE ";
  private static final List<String> QUERIES =
      List.of(
          JOIN + "a.k > 0 AND (a.id = 1 OR 1 = #)",
          JOIN + "a.k = 1 AND 2 = #",
          JOIN + "a.id = 1 OR 1 = # FOR UPDATE",
          "SELECT b.id FROM (SELECT * FROM a) a LEFT JOIN b ON b.a = a.id WHERE a.id = 1 OR 1 = #",
          "SELECT b.id FROM b JOIN (a LEFT JOIN a e ON e.k = a.k) ON a.id = b.a WHERE 2 = #",
          JOIN + "a.id = 1 AND 2 = #",
          "SELECT b.id FROM a LEFT JOIN b ON b.a = a.id WHERE 2 = #",
          "SELECT b.id FROM a LEFT JOIN b ON b.a = a.id AND 1 = #",
          "SELECT b.id FROM a, b WHERE a.k = #",
          "SELECT b.id FROM a, b WHERE b.id > #",
          "SELECT b.id FROM a, b WHERE b.a IN (SELECT #)",
          "SELECT b.id, e.id FROM b JOIN a ON a.id < 2 LEFT JOIN a e ON e.id = #",
          "SELECT b.id, e.id FROM b JOIN a ON a.id < 3 LEFT JOIN a e ON e.id = CASE a.id WHEN 1 THEN 1 ELSE # END",
          "SELECT b.id, f.id FROM b JOIN a ON a.id < 2 LEFT JOIN (a e JOIN a f ON f.k = e.k) ON f.id = #",
          "SELECT id FROM b WHERE id = #",
          "SELECT id FROM b WHERE a = 3 OR 1 = #",
          "SELECT id FROM b WHERE a IN (#, 9)",
          "SELECT id FROM b WHERE a IN (SELECT #)",
          "SELECT id FROM b WHERE a >= #");

  private static Db leafchainDb;
  private static Db unindexedDb;

  @BeforeAll
  static void createDatabases() {
    leafchainDb = Db.openLeafchain();
    unindexedDb = Db.openInMemory("");
    for (Db db : List.of(leafchainDb, unindexedDb)) {
      db.runSql(
          "CREATE TABLE a(id INT PRIMARY KEY, k INT) AS VALUES (1, 1), (2, 2), (3, 3)",
          "CREATE TABLE b(id INT PRIMARY KEY, a INT, x INT)",
          "INSERT INTO b VALUES (1, 1, 1), (2, 1, 2), (3, 2, 1), (4, 2, 2), (5, 3, 1), (6, 3, 3)");
    }
    leafchainDb.runSql("CREATE INDEX by_k ON a(k)", "CREATE INDEX by_a ON b(a)");
  }

  @AfterAll
  static void closeDatabases() {
    leafchainDb.close();
    unindexedDb.close();
  }

  /**
   * Each {@code operand} equals {@code b.x}. Plain H2 evaluates some incorrectly, so the oracle
   * uses {@code b.x}.
   */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "(VALUES (b.x))",
        "ARRAY(VALUES (b.x))[1]",
        "CASE 1 WHEN 1 THEN (VALUES (b.x)) END",
        "(SELECT MAX(id) FROM a c WHERE id IN (VALUES (b.x)))",
        "(SELECT MAX(c.id) FROM a c JOIN a d ON d.id = (VALUES (b.x)) WHERE d.id = c.id)",
        "(SELECT FIRST_VALUE(b.x) OVER ())",
        "(SELECT id FROM a c ORDER BY ROW_NUMBER() OVER (ORDER BY ABS(id - b.x)) LIMIT 1)",
        "(SELECT COUNT(*) OVER (ORDER BY id ROWS b.x - 1 PRECEDING) FROM a c ORDER BY id DESC LIMIT 1)"
      })
  void correlatedOperandIsNotTreatedAsConstant(String operand) {
    for (String plannerSetting : List.of("OFF", "ON")) {
      leafchainDb.runSql("SET @LEAFCHAIN_PLANNER = '" + plannerSetting + "'");
      for (String query : QUERIES) {
        // The SQL comment forces a miss in H2's plan cache.
        assertThat(leafchainDb.queryRows(query.replace("#", operand) + " -- " + plannerSetting))
            .as("%s with the planner %s", query, plannerSetting)
            .isNotEmpty()
            .containsExactlyInAnyOrderElementsOf(unindexedDb.queryRows(query.replace("#", "b.x")));
      }
    }
  }

  @Test
  void uncorrelatedValuesSubqueryIsUsedAsIndexBound() {
    assertThat(leafchainDb.explainQuery("SELECT id FROM b WHERE a = (VALUES (2))"))
        .contains("BY_A (Leafchain)");
    assertThat(leafchainDb.queryText("SELECT id FROM b WHERE a = (VALUES (2))")).isEqualTo("3;4");
  }
}
