package io.leafchain.cli.compare.measure;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.compare.engine.Engine;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.load.Workspace;
import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.terminal.Progress;
import java.io.PrintWriter;
import java.io.Writer;
import java.sql.SQLException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Each timed run evaluates the query, and an incorrect result is detected. */
public class QueryMeasurementTest {
  private static final AtomicInteger CALL_COUNT = new AtomicInteger();

  private final Workspace workspace =
      new Workspace(new Credentials(), Progress.create(new PrintWriter(Writer.nullWriter())));
  private List<H2Engine> engines;

  /** Called by H2 as a DETERMINISTIC function, whose result it may cache. */
  public static int countCall(int value) {
    CALL_COUNT.incrementAndGet();
    return value;
  }

  @BeforeEach
  void loadEngines() throws Exception {
    engines = workspace.loadEngines(null, List.of());
  }

  @AfterEach
  void closeWorkspace() throws SQLException {
    workspace.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "SELECT counted(a) FROM t",
        "SELECT * FROM v",
        "SELECT * FROM (SELECT counted(a) FROM t)",
        "WITH w AS (SELECT counted(a) AS b FROM t) SELECT * FROM w",
        "SELECT a FROM t WHERE a + 0 IN (SELECT counted(a) FROM t)"
      })
  void eachTimedRunEvaluatesQueryExactlyOnce(String sql) throws SQLException {
    for (H2Engine engine : engines) {
      engine.execute(
          """
          CREATE ALIAS counted DETERMINISTIC FOR 'io.leafchain.cli.compare.measure.QueryMeasurementTest.countCall';
          CREATE TABLE t AS SELECT X AS a FROM SYSTEM_RANGE(1, 10);
          CREATE VIEW v AS SELECT counted(a) AS b FROM t\
          """);
      try (Engine.QueryTimer stopwatch = engine.createTimer(sql)) {
        for (int run = 0; run < 4; run++) {
          CALL_COUNT.set(0);
          stopwatch.run();
          assertThat(CALL_COUNT).hasValue(10);
        }
      }
    }
  }

  /**
   * The second engine's table simulates an index that returns different rows, or a different order.
   */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          SELECT * FROM t                    | (2,'b'),(1,'B'),(1,'a')    | true
          SELECT * FROM t                    | (1,'a'),(1,'B')            | false
          SELECT * FROM t                    | (1,'a'),(1,'a'),(2,'b')    | false
          SELECT * FROM t                    | (1,'a'),(1,'B'),(2,NULL)   | false
          SELECT v FROM t ORDER BY k         | (1,'B'),(1,'a'),(2,'b')    | true
          SELECT v FROM t ORDER BY k         | (1,'B'),(3,'a'),(2,'b')    | false
          SELECT * FROM t ORDER BY k LIMIT 1 | (1,'B'),(1,'a'),(2,'b')    | true
          SELECT * FROM t ORDER BY k LIMIT 1 | (2,'b')                    | false
          SELECT * FROM t LIMIT 1            | (2,'b')                    | true
          SELECT * FROM t LIMIT 1            | (3,'c')                    | false
          """)
  void acceptsOnlyResultDifferencesThatSqlPermits(
      String sql, String otherRows, boolean expectedMatch) throws SQLException {
    String setupSql = "CREATE TABLE t (k INT, v VARCHAR); INSERT INTO t VALUES ";
    engines.get(0).execute(setupSql + "(1, 'a'), (1, 'B'), (2, 'b')");
    engines.get(1).execute(setupSql + otherRows);
    ResultComparison comparison =
        ResultComparison.compareResults(
            sql,
            new ResultComparison.EngineResult(engines.get(0), ResultDigest.of(engines.get(0), sql)),
            new ResultComparison.EngineResult(
                engines.get(1), ResultDigest.of(engines.get(1), sql)));
    assertThat(comparison.matches()).isEqualTo(expectedMatch);
  }

  @Test
  void classifiesTimingAsFasterSlowerOrWithinMarginOfError() {
    Timing baseline = createTiming(950, 1000, 1050, 900, 1000, 1100, 1000);
    assertThat(createTiming(240, 250, 260, 250, 5000, 250, 240).formatConclusion(baseline))
        .isEqualTo("4.0x faster");
    assertThat(createTiming(1900, 2000, 2100, 2000, 2000, 2000, 2000).formatConclusion(baseline))
        .isEqualTo("2.0x slower");
    assertThat(createTiming(960, 700, 600, 960, 700, 600, 700).formatConclusion(baseline))
        .isEqualTo("within noise");
    assertThat(createTiming(925, 930, 935, 890, 930, 930, 930).formatConclusion(baseline))
        .isEqualTo("within noise");
  }

  @Test
  void driftCommonToBothEnginesDoesNotHideSpeedup() {
    assertThat(
            createTiming(100, 100, 150, 150, 300, 300, 300)
                .formatConclusion(createTiming(200, 200, 300, 300, 600, 600, 600)))
        .isEqualTo("2.0x faster");
  }

  private static Timing createTiming(long... nanosPerRound) {
    return new Timing(LongStream.of(nanosPerRound).boxed().toList());
  }
}
