package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertTimeoutPreemptively;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.sql.SQLTransactionRollbackException;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

/**
 * Random statements return the same results as on unindexed tables, and scan at most 4 times the
 * entries that native indexes do, plus 200. Each is prepared once and re-executed with other
 * values, while uncommitted changes exist.
 */
class PlannerDifferentialTest {
  private static final List<String> ISOLATION_LEVELS =
      List.of("READ COMMITTED", "REPEATABLE READ", "SNAPSHOT", "READ UNCOMMITTED", "SERIALIZABLE");

  private static final List<String> TECHNIQUES =
      List.of(
          " union ",
          "[skip scan]",
          "[summary]",
          "index sorted",
          "group sorted",
          ", sorted",
          ", then ");

  /** Without this, H2 runs an IN's subquery again for each row. */
  private static final String REUSE_RESULTS = ";OPTIMIZE_REUSE_RESULTS=TRUE";

  private final Set<String> observedTechniques = new HashSet<>();
  private long comparisonCount;

  @Test
  @OnEveryH2
  void resultsMatchOracleOnOneSchema() throws SQLException {
    runSeeds(0, 1, 60);
  }

  @Test
  void resultsMatchOracleAndCoverCommonTechniques() throws SQLException {
    runSeeds(1, 4, 80);
    assertThat(observedTechniques).containsAll(TECHNIQUES.subList(0, 5)); // the others are rare
  }

  /** Each seed is a separate test, so one failure does not mask the next. */
  @TestFactory
  @Tag("long")
  Stream<DynamicTest> resultsMatchOracleOnManySchemas() {
    int firstSeed = Integer.getInteger("seed", 100);
    return Stream.concat(
        IntStream.range(firstSeed, firstSeed + Integer.getInteger("seeds", 200))
            .mapToObj(seed ->
                dynamicTest(
                    "seed " + seed,
                    () ->
                        assertTimeoutPreemptively(
                            Duration.ofMinutes(5), () -> runSeeds(seed, seed + 1, 300)))),
        Stream.of(
            dynamicTest(
                "techniques", () -> assertThat(observedTechniques).containsAll(TECHNIQUES))));
  }

  private void runSeeds(int firstSeed, int endSeed, int statementCount) throws SQLException {
    comparisonCount = 0;
    for (int seed = firstSeed; seed < endSeed; seed++) {
      Random random = new Random(seed * 7919L);
      RandomSchema schema = new RandomSchema(random);
      try (Db leafchainDb = schema.createTables(Db.openInMemory(REUSE_RESULTS + Db.ENGINE), true);
          Db unindexedDb = schema.createTables(Db.openInMemory(REUSE_RESULTS), false);
          // Dead entries from a savepoint rollback are scanned until the transaction ends.
          Db unmodifiedDb = schema.createTables(Db.openInMemory(REUSE_RESULTS + Db.ENGINE), true);
          Db plainDb = schema.createTables(Db.openInMemory(REUSE_RESULTS), true);
          Db leafchainWriter = leafchainDb.openConnection().beginTransaction("READ COMMITTED");
          Db unindexedWriter = unindexedDb.openConnection().beginTransaction("READ COMMITTED")) {
        for (Db db : List.of(leafchainDb, unindexedDb)) {
          db.beginTransaction(ISOLATION_LEVELS.get(seed % ISOLATION_LEVELS.size()));
        }
        for (int i = 0; i < statementCount; i++) {
          RandomStatement statement = new RandomStatement(schema, random);
          String description =
              "seed "
                  + seed
                  + " "
                  + Arrays.toString(schema.types)
                  + " "
                  + schema.indexes
                  + ": "
                  + statement.sql;
          boolean isUnmodified = i < statementCount / 2;
          if (!isUnmodified && i % 10 == 0) {
            applyConcurrentChanges(
                schema,
                random,
                i,
                List.of(leafchainWriter, unindexedWriter),
                List.of(leafchainDb, unindexedDb));
          }
          compareResults(
              description,
              statement,
              leafchainDb,
              unindexedDb,
              isUnmodified || random.nextInt(3) > 0);
          if (isUnmodified && !statement.changesRows) {
            compareScanCounts(description, statement, unmodifiedDb, plainDb);
          }
        }
        Stream.of(leafchainDb, leafchainWriter).forEach(db -> db.runSql("COMMIT"));
        leafchainDb.assertIndexesConsistent();
      }
    }
    assertThat(comparisonCount)
        .as("number of results compared")
        .isGreaterThan(2L * (endSeed - firstSeed) * statementCount);
  }

  /** The {@code writers} modify rows with odd ids. Writers and {@code readers} commit at random. */
  private static void applyConcurrentChanges(
      RandomSchema schema, Random random, int step, List<Db> writers, List<Db> readers) {
    Object[] row = schema.generateRow(RandomSchema.ROW_COUNT + 2 * step).toArray();
    String whereClause = " WHERE MOD(id, 2) = 1 AND MOD(id, 97) = " + random.nextInt(97);
    String endStatement =
        List.of("COMMIT", "ROLLBACK", "SELECT 1", "SELECT 1").get(random.nextInt(4));
    for (Db db : writers) {
      db.runSql(endStatement).queryRows(RandomSchema.getInsertSql("t"), row);
      db.queryRows("UPDATE t SET c1 = ?, c3 = ?, c5 = ?" + whereClause, row[1], row[3], row[5]);
      db.runSql("DELETE FROM t" + whereClause + " + 1");
    }
    if (random.nextInt(3) == 0) {
      readers.forEach(db -> db.runSql("COMMIT"));
    }
  }

  private void compareResults(
      String description,
      RandomStatement statement,
      Db leafchainDb,
      Db unindexedDb,
      boolean forceRollback)
      throws SQLException {
    try (StatementRunner testedRunner = new StatementRunner(leafchainDb, statement);
        StatementRunner oracleRunner = new StatementRunner(unindexedDb, statement)) {
      for (int execution = 0; execution < 3; execution++) {
        Object[] values = statement.generateParameterValues();
        List<String> expected = oracleRunner.executeStatement(values);
        List<String> actual = testedRunner.executeStatement(values);
        // If the oracle fails on a row, an index may skip that row and succeed.
        if (oracleRunner.failure == null) {
          assertThat((Throwable) testedRunner.failure)
              .as("%s with %s", description, Arrays.deepToString(values))
              .isNull();
          assertThat(actual)
              .as("%s with %s", description, Arrays.deepToString(values))
              .isEqualTo(expected);
          comparisonCount++;
        }
        if (oracleRunner.failure
            instanceof SQLTransactionRollbackException) { // the rollback removed the savepoint
          assertThat((Throwable) testedRunner.failure)
              .as(description)
              .isInstanceOf(SQLTransactionRollbackException.class);
          continue;
        }
        // A small change may be kept, so that later statements read it.
        boolean isSmallChange = actual.size() == 2 && actual.get(0).length() < 3;
        if (statement.changesRows
            && (forceRollback || oracleRunner.failure != null || !isSmallChange)) {

          Stream.of(leafchainDb, unindexedDb)
              .forEach(db -> db.runSql("ROLLBACK TO SAVEPOINT before"));
        }
      }
    }
  }

  private void compareScanCounts(
      String description, RandomStatement statement, Db leafchainDb, Db plainDb) {
    Object[] values = statement.generateParameterValues();
    // A session's statements share a view's query. If one never executes it, EXPLAIN shows another
    // statement's scan count.
    Stream.of(leafchainDb, plainDb).forEach(db -> db.getSession().clearViewIndexCache());
    String nativePlan = plainDb.getOutcome("EXPLAIN ANALYZE " + statement.sql, values);
    String plan = leafchainDb.getOutcome("EXPLAIN ANALYZE " + statement.sql, values);
    TECHNIQUES.stream().filter(plan::contains).forEach(observedTechniques::add);
    // H2 reports no scan count for a distinct lookup, and scans too few entries where its result is
    // wrong.
    if (nativePlan.contains("scanCount")
        && !nativePlan.contains("/* distinct")
        && Db.sumScanCounts(plan) > 200
        && Set.copyOf(plainDb.queryRows(statement.sql, values))
            .equals(Set.copyOf(leafchainDb.queryRows(statement.sql, values)))) {
      assertThat(Db.sumScanCounts(plan))
          .as("%s with %s%n%s%n%s", description, Arrays.deepToString(values), plan, nativePlan)
          .isLessThanOrEqualTo(4 * Db.sumScanCounts(nativePlan) + 200);
    }
  }

  /** A prepared statement, and the failure of its last execution, if any. */
  private static final class StatementRunner implements AutoCloseable {
    private final Db db;
    private final RandomStatement statement;
    private PreparedStatement preparedStatement;
    SQLException failure;

    StatementRunner(Db db, RandomStatement statement) {
      this.db = db;
      this.statement = statement;
    }

    /** Returns the rows or the update count, followed after DML by a digest of the table. */
    List<String> executeStatement(Object[] values) {
      failure = null;
      try {
        if (statement.changesRows) {
          db.runSql("SAVEPOINT before");
        }
        preparedStatement =
            preparedStatement == null
                ? db.connection.prepareStatement(statement.sql)
                : preparedStatement;
        List<String> rows = Db.executeStatement(preparedStatement, values);
        if (statement.changesRows) {
          String digest =
              db.queryText(
                  "SELECT COUNT(*), SUM(id * (pad + 1) * CASE WHEN c3 IS NULL THEN 3 ELSE 1 END) FROM t");
          return Stream.concat(rows.stream().sorted(), Stream.of(digest)).toList();
        }
        // H2 pads the MIN or MAX of a CHAR only if it is a direct lookup. The two are equal in SQL.
        Stream<String> unpaddedRows = rows.stream().map(row -> row.replaceAll(" +(,|$)", "$1"));
        return (statement.ordered ? unpaddedRows : unpaddedRows.sorted()).toList();
      } catch (SQLException e) {
        failure = e;
        return List.of();
      }
    }

    @Override
    public void close() throws SQLException {
      if (preparedStatement != null) {
        preparedStatement.close();
      }
    }
  }
}
