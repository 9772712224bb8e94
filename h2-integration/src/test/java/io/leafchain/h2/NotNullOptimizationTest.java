package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A snapshot older than SET NOT NULL still contains NULLs, so no plan may assume that there are
 * none.
 */
@OnEveryH2
class NotNullOptimizationTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "SELECT COUNT(*) FROM t WHERE k IS NOT NULL | 270",
        "SELECT COUNT(*) FROM t WHERE unindexed IS NOT NULL AND id > 0 | 270",
        "SELECT COUNT(k) FROM t WHERE id > 0 | 270",
        "SELECT COUNT(k), MIN(k) FROM t WHERE grp = 0 | 120,2",
        "SELECT MIN(k) FROM t GROUP BY grp ORDER BY grp | 2;1",
        "SELECT k FROM t ORDER BY k NULLS LAST LIMIT 2 | 1;2",
        "SELECT k FROM t ORDER BY k DESC NULLS FIRST LIMIT 1 | null"
      })
  void olderSnapshotSeesItsNulls(String sql, String expected) {
    try (Db db = Db.openLeafchain();
        Db reader = db.openConnection()) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, grp INT, k INT, unindexed INT)",
          "CREATE INDEX ON t(k)",
          "CREATE INDEX ON t(grp, k)",
          "INSERT INTO t SELECT x, MOD(x, 2), CASE WHEN MOD(x, 10) > 0 THEN x END,"
              + " NULLIF(MOD(x, 10), 0) FROM SYSTEM_RANGE(1, 300)");
      assertThat(reader.beginTransaction("SNAPSHOT").queryText(sql)).isEqualTo(expected);
      db.runSql(
          "UPDATE t SET k = 0, unindexed = 0 WHERE k IS NULL",
          "ALTER TABLE t ALTER COLUMN k SET NOT NULL",
          "ALTER TABLE t ALTER COLUMN unindexed SET NOT NULL");
      assertThat(reader.queryText(sql)).isEqualTo(expected);
    }
  }
}
