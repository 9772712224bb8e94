package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * Reproduces on plain H2 the bug that each query workaround corrects. When a new H2 returns the
 * expected rows, record that version here, and restrict the workaround to the older ones.
 */
@OnEveryH2
class PlainH2BugsTest {
  private static final String UNFIXED = "";
  private static final String SCHEMA =
      """
      CREATE TABLE t(id INT PRIMARY KEY, g INT, code VARCHAR(8))
      CREATE INDEX by_g ON t(g)
      CREATE INDEX by_code ON t(code)
      INSERT INTO t SELECT x, MOD(x, 4), x FROM SYSTEM_RANGE(1, 100)
      CREATE TABLE u(v INT)
      """;

  /** The last line of {@code script} is the query. */
  record Bug(String workaround, String fixedVersion, String script, String expectedRows) {
    @Override
    public String toString() {
      return workaround;
    }
  }

  static final List<Bug> BUGS =
      List.of(
          new Bug(
              "LikePrefixRangeFix",
              UNFIXED,
              """
              SET COLLATION CZECH
              CREATE TABLE word(text VARCHAR(8) UNIQUE)
              INSERT INTO word VALUES 'cena', 'chata', 'hora'
              SELECT text FROM word WHERE text LIKE 'c%' ORDER BY text
              """,
              "cena;chata"),
          new Bug(
              "UnsafeIndexConditionFilter",
              UNFIXED,
              SCHEMA
                  + "SELECT COUNT(*) FROM t WHERE g = 10 / (SELECT COUNT(*) FROM u) AND EXISTS(SELECT * FROM u)",
              "0"),
          new Bug(
              "UnsafeIndexConditionFilter, for = ALL",
              UNFIXED,
              SCHEMA + "SELECT COUNT(*) FROM t WHERE g = ALL (SELECT v FROM u)",
              "100"),
          new Bug(
              "CheckedIndexCursor",
              "2.6.260",
              SCHEMA
                  + """
                  SELECT g FROM t WHERE g IN (1, 2) LIMIT 1
                  DELETE FROM t
                  SELECT g FROM t WHERE g IN (1, 2) LIMIT 1
                  """,
              ""),
          new Bug(
              "UndetectedCorrelationFix",
              UNFIXED,
              SCHEMA
                  + """
                  INSERT INTO u VALUES 0
                  SELECT COUNT(*) FROM t WHERE id = (SELECT FIRST_VALUE(t.g) OVER () FROM u)
                  """,
              "3"),
          new Bug(
              "CorrelatedAggregateFix",
              UNFIXED,
              SCHEMA
                  + """
                  INSERT INTO u VALUES 10
                  SELECT (SELECT MAX(v + t.g) FROM u) FROM t GROUP BY g ORDER BY g
                  """,
              "10;11;12;13"),
          new Bug(
              "DescendingDistinctFix",
              "2.6.260",
              SCHEMA
                  + """
                  ANALYZE
                  SET @LEAFCHAIN_PLANNER = FALSE
                  SELECT DISTINCT g FROM t ORDER BY g DESC LIMIT 2
                  """,
              "3;2"));

  @ParameterizedTest
  @FieldSource("BUGS")
  void plainH2HasBugThatEngineCorrects(Bug bug) {
    assertThat(runScript(bug, Db.ENGINE)).isEqualTo(bug.expectedRows());
    boolean isFixed = !bug.fixedVersion().equals(UNFIXED) && Db.isH2Since(bug.fixedVersion());
    String plainOutcome = runScript(bug, "");
    assertThat(plainOutcome.equals(bug.expectedRows()))
        .as("whether plain H2's result %s is right", plainOutcome)
        .isEqualTo(isFixed);
  }

  private static String runScript(Bug bug, String settings) {
    try (Db db = Db.openInMemory(settings)) {
      String outcome = "";
      for (String sql : bug.script().lines().toList()) {
        outcome = db.getOutcome(sql);
      }
      return outcome;
    }
  }
}
