package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/**
 * Random statements return the same results as on an unindexed table, where the planner is off and
 * Calcite does all the filtering, sorting and grouping.
 */
class DifferentialTest {
  private static final int ROW_COUNT = 3000;

  /** For each technique that the statements must cover, its pattern in EXPLAIN ANALYZE output. */
  private static final Map<String, String> TECHNIQUE_PATTERNS =
      Map.of(
          "union", "index=\\[\\w+, ",
          "skip scan", "skipScan=",
          "trial given up", "triedFirst=",
          "sort", "sorted=",
          "summary", "summary=",
          "index join", "executions=\\[[2-9]");

  private final List<String> differences = new ArrayList<>();
  private final Map<String, Integer> eventCounts = new TreeMap<>();
  private TestConnection db;
  private TestConnection oracle;
  private String messagePrefix;

  @Test
  @Timeout(120)
  void resultsMatchUnindexedTable() throws SQLException {
    compareResults(0, 3, 20);
  }

  @Test
  @Tag("long")
  @Timeout(3600)
  void resultsMatchUnindexedTableForManySeeds() throws SQLException {
    compareResults(Integer.getInteger("seed", 100), Integer.getInteger("tables", 60), 50);
  }

  private void compareResults(int firstSeed, int tableCount, int queryCount) throws SQLException {
    for (int seed = firstSeed; seed < firstSeed + tableCount; seed++) {
      messagePrefix = "seed " + seed + ": ";
      compareOneTable(new Random(seed), queryCount);
    }
    System.out.println("Compared with an unindexed table: " + eventCounts);
    assertThat(differences).isEmpty();
    assertThat(eventCounts).containsKeys(TECHNIQUE_PATTERNS.keySet().toArray(new String[0]));
    int comparedCount = eventCounts.get("answers");
    assertThat(eventCounts.get("with rows")).isGreaterThan(comparedCount / 2);
    assertThat(eventCounts.get("read less than the table")).isGreaterThan(comparedCount / 2);
    assertThat(eventCounts.getOrDefault("refused by the oracle", 0)).isLessThan(comparedCount / 10);
  }

  private void compareOneTable(Random random, int queryCount) throws SQLException {
    RandomTable table = new RandomTable(random, ROW_COUNT);
    try (LeafchainDatabase indexedDatabase = LeafchainDatabase.open("mem:differential");
        LeafchainDatabase unindexedDatabase = LeafchainDatabase.open("mem:differentialOracle");
        TestConnection indexedConnection = TestConnection.open("mem:differential");
        TestConnection writer = TestConnection.open("mem:differential");
        TestConnection oracleConnection =
            TestConnection.open("mem:differentialOracle;planner=off")) {
      db = indexedConnection;
      oracle = oracleConnection;
      // Some indexes are maintained row by row, and the others are bulk loaded.
      indexedDatabase.define(table.ddlStatements.subList(0, 3).toArray(new String[0]));
      indexedDatabase.insert("T", table.rows);
      indexedDatabase.define(
          table.ddlStatements.subList(3, table.ddlStatements.size()).toArray(new String[0]));
      unindexedDatabase.define(table.unindexedDdl);
      unindexedDatabase.insert("T", table.rows);
      for (LeafchainDatabase database : List.of(indexedDatabase, unindexedDatabase)) {
        database.define(table.unindexedDdl.replace("TABLE t(", "TABLE few("));
        database.insert("FEW", table.rows.subList(0, 4));
      }
      writer.connection.setAutoCommit(false);
      for (int n = 0; n < queryCount; n++) {
        if (n % 10 == 5) {
          // Another connection's uncommitted changes, which must be invisible to the next queries.
          writer.executeAll("DELETE FROM t WHERE id < 1000");
        } else if (n % 10 == 9) {
          writer.connection.rollback();
        }
        compareResults(new RandomQuery(random, table, n % 10 == 9));
      }
      assertThat(db.readRows("SELECT * FROM t ORDER BY id"))
          .as(messagePrefix + "the rows after all changes")
          .isEqualTo(oracle.readRows("SELECT * FROM t ORDER BY id"));
      db.checkIndexes();
      db.executeAll("DROP TABLE t", "DROP TABLE few");
      oracle.executeAll("DROP TABLE t", "DROP TABLE few");
    }
  }

  /** Prepares {@code query} once on each database, and runs it with several parameter sets. */
  private void compareResults(RandomQuery query) throws SQLException {
    List<Object[]> bindings = new ArrayList<>();
    List<List<String>> expected = new ArrayList<>();
    try (PreparedStatement statement = oracle.connection.prepareStatement(query.sql)) {
      for (int n = query.sql.contains("?") ? 5 : 1; n > 0; n--) {
        Object[] binding = query.generateParameters();
        expected.add(executeAndReadRows(statement, binding, query.ordered));
        bindings.add(binding);
      }
    } catch (SQLException | RuntimeException | ExceptionInInitializerError | AssertionError e) {
      countEvent("refused by the oracle", true); // a cast overflows, for example
    }
    if (bindings.isEmpty()) {
      return;
    }
    try (PreparedStatement statement = db.connection.prepareStatement(query.sql)) {
      for (int i = 0; i < bindings.size(); i++) {
        compareResults(query, statement, bindings.get(i), expected.get(i));
      }
    } catch (SQLException e) {
      differences.add(
          "\n" + messagePrefix + query.sql + " failed: " + e + "\n" + getRootCauseFrames(e));
    }
  }

  private void compareResults(
      RandomQuery query, PreparedStatement statement, Object[] binding, List<String> expected)
      throws SQLException {
    long entriesBefore = db.unwrapLeafchain().entriesScanned();
    List<String> rows = executeAndReadRows(statement, binding, query.ordered);
    countEvent("answers", true);
    countEvent("with rows", !rows.isEmpty());
    countEvent(
        "read less than the table",
        db.unwrapLeafchain().entriesScanned() - entriesBefore < ROW_COUNT / 2);
    String scanStatistics =
        query.sql.startsWith("SELECT") ? db.explainAnalyze(query.sql, binding) : "";
    TECHNIQUE_PATTERNS.forEach((name, pattern) ->
        countEvent(name, Pattern.compile(pattern).matcher(scanStatistics).find()));
    if (!rows.equals(expected)) {
      differences.add(
          "%n%s%s with %s gave %s, not %s%n%s"
              .formatted(
                  messagePrefix,
                  query.sql,
                  Arrays.deepToString(binding),
                  summarizeRows(rows),
                  summarizeRows(expected),
                  scanStatistics));
    }
  }

  private void countEvent(String eventName, boolean occurred) {
    if (occurred) {
      eventCounts.merge(eventName, 1, Integer::sum);
    }
  }

  private static List<StackTraceElement> getRootCauseFrames(Throwable e) {
    return e.getCause() != null
        ? getRootCauseFrames(e.getCause())
        : Stream.of(e.getStackTrace()).limit(6).toList();
  }

  private static String summarizeRows(List<String> rows) {
    return rows.size() + " rows " + rows.subList(0, Math.min(3, rows.size()));
  }

  private static List<String> executeAndReadRows(
      PreparedStatement statement, Object[] binding, boolean ordered) throws SQLException {
    if (!TestConnection.bindParameters(statement, binding).execute()) {
      return List.of(statement.getUpdateCount() + " changed");
    }
    List<String> rows = TestConnection.readRows(statement.getResultSet());
    // Calcite's single-key sort treats -0.0 and 0.0 as equal, so their order is unspecified.
    return ordered
        ? rows.stream().map(row -> row.replaceAll("-0\\.0\\b", "0.0")).toList()
        : rows.stream().sorted().toList();
  }
}
