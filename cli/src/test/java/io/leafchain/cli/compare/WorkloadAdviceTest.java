package io.leafchain.cli.compare;

import static io.leafchain.cli.compare.ReplayTest.executeSql;
import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.compare.report.Report;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The candidate indexes that a replay evaluates. Their benefit depends on timing, which no test
 * asserts.
 */
class WorkloadAdviceTest {
  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          SELECT * FROM t WHERE status = MOD(?, 2) ORDER BY placed DESC LIMIT 3 | ON t (status, placed DESC)
          SELECT * FROM t x WHERE UPPER(x.mail) = CONCAT('M', ?) | upper_mail VARCHAR INVISIBLE GENERATED ALWAYS AS (UPPER(mail)); CREATE INDEX
          SELECT * FROM t WHERE placed = ? OR mail = 'm7'        | ON t (placed); CREATE INDEX ix_t_mail ON t (mail)
          UPDATE t SET spare = 1 WHERE placed = ?                | ON t (placed)
          """)
  void evaluatesUsableCandidateIndexesAndListsUnusedIndexes(String sql, String expectedDdl)
      throws SQLException {
    try (Connection connection = DriverManager.getConnection("jdbc:h2:" + directory + "/db")) {
      executeSql(
          connection,
          "CREATE TABLE t(id INT PRIMARY KEY, status INT, placed INT, mail VARCHAR, spare INT, up INT REFERENCES t)");
      executeSql(
          connection,
          "INSERT INTO t SELECT X, MOD(X, 2), X, 'm' || X, 0, NULL FROM SYSTEM_RANGE(1, 1500)");
      executeSql(connection, "CREATE INDEX by_status ON t(status)");
      executeSql(connection, "CREATE INDEX by_spare ON t(spare)");
      executeSql(connection, "SET TRACE_LEVEL_FILE 2");
      executeSql(connection, "SELECT id FROM t WHERE status = 5");
      for (int i = 0; i < 25; i++) {
        executeSql(connection, sql, i);
      }
      executeSql(connection, "INSERT INTO t VALUES (0, 0, 0, '', 0, NULL)");
      executeSql(connection, "DELETE FROM t WHERE id = 0");
    }
    Report.Workload workload =
        CompareRunner.runAndParseReport(
                0, directory.resolve("db.mv.db"), "--trace", directory.resolve("db.trace.db"))
            .workload();
    Report.Trial firstTrial = workload.trials().get(0);
    assertThat(firstTrial.sql()).contains(expectedDdl);
    assertThat(firstTrial.serves()).as(firstTrial.verdict()).contains(sql);
    assertThat(firstTrial.ratio()).isPositive();
    assertThat(workload.unusedIndexes()).containsExactly("by_spare ON t (spare)");
  }
}
