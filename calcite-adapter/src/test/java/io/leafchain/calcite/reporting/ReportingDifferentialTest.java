package io.leafchain.calcite.reporting;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.calcite.reporting.RandomReportingSql.GeneratedStatement;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Random reporting statements give the same rows through the driver as on H2. */
class ReportingDifferentialTest {
  private static final int STATEMENTS_PER_SEED = 50;
  private static final String H2_URL =
      "jdbc:h2:mem:;DEFAULT_NULL_ORDERING=HIGH;OPTIMIZE_OR=FALSE;OPTIMIZE_REUSE_RESULTS=FALSE";

  /** The only unsupported feature in docs/calcite-sql.md that the generator produces. */
  private static final List<String> DOCUMENTED_UNSUPPORTED_ERROR =
      List.of("error 0A000 FILTER is not supported in the window function COUNT(DISTINCT)");

  private final List<String> differences = new ArrayList<>();
  private int statementCount;
  private int nonEmptyResultCount;
  private int unsupportedCount;
  private int oracleFailureCount;
  private Duration maxPrepareTime = Duration.ZERO;
  private String slowestStatement = "";

  @Test
  void fiftyRandomStatementsMatchH2() throws SQLException {
    compareSeeds(0, 1);
  }

  @Test
  @Tag("long")
  void twentyThousandRandomStatementsMatchH2() throws SQLException {
    compareSeeds(Integer.getInteger("seed", 1), Integer.getInteger("seeds", 400));
  }

  private void compareSeeds(int firstSeed, int seedCount) throws SQLException {
    for (int seed = firstSeed; seed < firstSeed + seedCount; seed++) {
      compareSeed(seed);
    }
    System.out.printf(
        "Compared %d reporting statements with H2, %d with rows, %d refused, %d with an internal error in H2. The longest prepare took %d ms of CPU time: %s%n",
        statementCount,
        nonEmptyResultCount,
        unsupportedCount,
        oracleFailureCount,
        maxPrepareTime.toMillis(),
        slowestStatement);
    assertThat(differences).isEmpty();
    assertThat(nonEmptyResultCount).isGreaterThan(statementCount / 2);
    assertThat(unsupportedCount + oracleFailureCount).isLessThanOrEqualTo(statementCount / 100);
  }

  private void compareSeed(int seed) throws SQLException {
    Random random = new Random(seed);
    try (Connection leafchain = DriverManager.getConnection("jdbc:leafchain:mem:");
        Connection h2 = DriverManager.getConnection(H2_URL)) {
      List<String> setupStatements = ReportingTables.createTables(random);
      executeAll(h2, setupStatements);
      executeAll(leafchain, setupStatements);
      executeAll(leafchain, ReportingTables.createIndexes(random));
      leafchain.setAutoCommit(false);
      h2.setAutoCommit(false);
      RandomReportingSql generator = new RandomReportingSql(random);
      for (int i = 0; i < STATEMENTS_PER_SEED; i++) {
        GeneratedStatement generated = generator.createStatement();
        List<String> expected = getOutcome(h2, generated, _ -> {});
        // The first statements of a JVM load Calcite's classes, so their prepare time is excluded.
        List<String> actual =
            getOutcome(
                leafchain,
                generated,
                prepareTime -> {
                  if (statementCount >= STATEMENTS_PER_SEED
                      && prepareTime.compareTo(maxPrepareTime) > 0) {
                    maxPrepareTime = prepareTime;
                    slowestStatement = generated.sql();
                  }
                });
        statementCount++;
        nonEmptyResultCount += expected.isEmpty() ? 0 : 1;
        if (actual.equals(DOCUMENTED_UNSUPPORTED_ERROR)) {
          unsupportedCount++;
        } else if (hasError(expected, "HY000 General error") && !hasError(actual, "")) {
          oracleFailureCount++;
        } else if (!actual.equals(expected)) {
          differences.add(
              "%nseed %d: %s%n  lacks %s%n  adds %s"
                  .formatted(
                      seed,
                      generated.sql(),
                      subtractRows(expected, actual),
                      subtractRows(actual, expected)));
        }
      }
    }
  }

  private static boolean hasError(List<String> outcome, String prefix) {
    return !outcome.isEmpty() && outcome.getFirst().startsWith("error " + prefix);
  }

  private static void executeAll(Connection connection, List<String> statements)
      throws SQLException {
    try (Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
  }

  private static List<String> subtractRows(List<String> rows, List<String> removed) {
    List<String> remaining = new ArrayList<>(rows);
    removed.forEach(remaining::remove);
    return remaining.stream().limit(3).toList();
  }

  /**
   * Returns the rows of a query, the table's rows after a write, which is then rolled back, or an
   * error.
   */
  private static List<String> getOutcome(
      Connection connection, GeneratedStatement generated, Consumer<Duration> prepareTimeListener)
      throws SQLException {
    // Unlike elapsed time, CPU time does not depend on the load of the machine.
    ThreadMXBean clock = ManagementFactory.getThreadMXBean();
    long startNanos = clock.getCurrentThreadCpuTime();
    try (PreparedStatement statement = connection.prepareStatement(generated.sql());
        Statement tableQuery = connection.createStatement()) {
      prepareTimeListener.accept(Duration.ofNanos(clock.getCurrentThreadCpuTime() - startNanos));
      List<String> rows =
          readRows(
              statement.execute()
                  ? statement.getResultSet()
                  : tableQuery.executeQuery("SELECT * FROM " + generated.changedTable()));
      return generated.ordered() ? rows : rows.stream().sorted().toList();
    } catch (SQLException e) {
      return List.of(
          "error " + e.getSQLState() + " " + e.getMessage().lines().findFirst().orElse(""));
    } finally {
      connection.rollback();
    }
  }

  private static List<String> readRows(ResultSet result) throws SQLException {
    List<String> rows = new ArrayList<>();
    int columnCount = result.getMetaData().getColumnCount();
    while (result.next()) {
      StringJoiner row = new StringJoiner(",");
      for (int column = 1; column <= columnCount; column++) {
        Object value = result.getObject(column);
        // The scale of an average is implementation-defined.
        row.add(
            value instanceof Number number
                ? new BigDecimal(number.toString())
                    .setScale(6, RoundingMode.HALF_UP)
                    .stripTrailingZeros()
                    .toPlainString()
                : String.valueOf(value));
      }
      rows.add(row.toString());
    }
    return rows;
  }
}
