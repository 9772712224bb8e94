package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import java.time.LocalDate;
import java.util.HashSet;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Checks the number of entries scanned for subqueries, window functions and date part predicates.
 */
class SubqueryPlanTest {
  private static final int ROW_COUNT = 2000;
  private static TestConnection db;

  @BeforeAll
  static void createTable() throws SQLException {
    db =
        TestConnection.openInMemory()
            .executeAll(
                "CREATE TABLE t(id INT PRIMARY KEY, indexed INT, plain INT, due DATE)",
                "CREATE INDEX ON t(indexed)",
                "CREATE INDEX ON t(due)");
    db.executeBatch(
        "INSERT INTO t VALUES (?, ?, ?, ?)",
        ROW_COUNT,
        i -> new Object[] {i, i / 4, i / 4, LocalDate.of(2020, 1, 1).plusDays(i)});
  }

  @AfterAll
  static void closeDatabase() throws SQLException {
    db.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          6     | 4    | SELECT (SELECT COUNT(plain) FROM t b WHERE b.indexed = a.id) FROM t a WHERE id = 7
          4000  | 2000 | SELECT SUM((SELECT COUNT(*) FROM t b WHERE b.plain = a.id)) FROM t a
          4000  | 1500 | SELECT COUNT(*) FROM t a WHERE NOT EXISTS (SELECT 1 FROM t b WHERE b.plain = a.id)
          4000  | 1500 | SELECT COUNT(*) FROM t WHERE id NOT IN (SELECT plain FROM t)
          4000  | 2000 | SELECT COUNT(*) FROM t a, LATERAL (SELECT id FROM t b WHERE b.plain = a.id) c
          2     | 499  | SELECT plain FROM t WHERE id = (SELECT MAX(id) FROM t)
          5     | 4    | SELECT COUNT(*) FROM t a WHERE EXISTS (SELECT 1 FROM t b WHERE b.id = 9 AND b.plain = a.indexed)
          4     | 1    | SELECT COUNT(*) FROM (SELECT indexed, RANK() OVER (PARTITION BY indexed ORDER BY id) r FROM t) WHERE indexed = 3 AND r = 1
          0     | 731  | SELECT COUNT(*) FROM t WHERE YEAR(due) BETWEEN 2023 AND 2024
          0     | 29   | SELECT COUNT(*) FROM t WHERE YEAR(due) = 2024 AND MONTH(due) = 2
          0     | 31   | SELECT COUNT(*) FROM t WHERE FLOOR(due TO MONTH) = DATE '2021-03-01'
          59    | 28   | SELECT COUNT(*) FROM t WHERE CEIL(due TO MONTH) = DATE '2021-03-01'
          10    | 0    | SELECT COUNT(*) FROM t WHERE id < 5 AND id NOT IN (SELECT id FROM t)
          366   | 91   | SELECT COUNT(*) FROM t WHERE YEAR(due) = 2024 AND QUARTER(due) = 1
          """)
  void readsAtMostTheExpectedEntries(long maxEntryCount, String expected, String query)
      throws SQLException {
    long entriesBefore = db.unwrapLeafchain().entriesScanned();
    assertThat(db.queryText(query)).isEqualTo(expected);
    assertThat(db.unwrapLeafchain().entriesScanned() - entriesBefore)
        .isLessThanOrEqualTo(maxEntryCount);
  }

  @Test
  void nondeterministicSubqueryIsEvaluatedOncePerJoin() throws SQLException {
    Set<String> counts = new HashSet<>();
    for (int run = 0; run < 10; run++) {
      counts.add(
          db.queryText(
              "SELECT COUNT(*) FROM t a JOIN (SELECT id FROM t WHERE RAND() < 0.5) b ON b.id = a.plain WHERE a.id < 4"));
    }
    assertThat(counts).isSubsetOf("0", "4");
  }
}
