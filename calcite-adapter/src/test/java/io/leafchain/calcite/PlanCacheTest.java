package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.apache.calcite.runtime.Hook;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class PlanCacheTest {
  private static final String QUERY = "SELECT s FROM t WHERE id = ?";

  private TestConnection db;

  @BeforeEach
  void openDatabase() throws SQLException {
    db = TestConnection.open("mem:plans");
    db.executeAll(
        "CREATE TABLE t(id INT PRIMARY KEY, s VARCHAR(9))",
        "INSERT INTO t VALUES (1, 'a'), (2, 'b')");
  }

  @AfterEach
  void closeDatabase() throws SQLException {
    db.executeAll("DROP TABLE t").close();
  }

  /** Returns the number of statements that Calcite parses during {@code action}. */
  private static int countCompilations(Callable<?> action) throws Exception {
    List<Object> parseTrees = new ArrayList<>();
    Consumer<Object> listener = parseTrees::add;
    try (Hook.Closeable _ = Hook.PARSE_TREE.addThread(listener)) {
      action.call();
    }
    return parseTrees.size();
  }

  @Test
  void compilesStatementOnceForAllConnections() throws Exception {
    try (TestConnection firstConnection = TestConnection.open("mem:plans")) {
      assertThat(countCompilations(() -> firstConnection.queryText(QUERY, 1))).isOne();
    }
    assertThat(countCompilations(() -> assertThat(db.queryText(QUERY, 2)).isEqualTo("b"))).isZero();
    assertThat(countCompilations(() -> db.queryText(QUERY, 1.5)))
        .as("a value of another type")
        .isOne();
    assertThat(countCompilations(() -> db.queryText(QUERY, 2.5))).isZero();
  }

  @Test
  void cachedPlanRunsInTransactionOfCaller() throws SQLException {
    String update = "UPDATE t SET s = ? WHERE id = 1";
    db.executeUpdate(update, "x");
    assertThat(db.queryText(QUERY, 1)).isEqualTo("x");
    try (TestConnection otherConnection = TestConnection.open("mem:plans")) {
      otherConnection.connection.setAutoCommit(false);
      otherConnection.executeUpdate(update, "y");
      assertThat(otherConnection.queryText(QUERY, 1) + db.queryText(QUERY, 1)).isEqualTo("yx");
    }
    assertThat(db.queryText(QUERY, 1)).isEqualTo("x");
  }

  @Test
  void reusesPlanOnlyForSameCatalogAndSettings() throws SQLException {
    String query = "SELECT * FROM t ORDER BY s LIMIT 1";
    db.executeAll("INSERT INTO t VALUES (3, NULL)");
    assertThat(db.queryText(query)).isEqualTo("1,a");
    try (TestConnection nullsLowConnection =
        TestConnection.open("mem:plans;defaultNullCollation=LOW")) {
      assertThat(nullsLowConnection.queryText(query)).isEqualTo("3,null");
      nullsLowConnection.connection.setAutoCommit(false);
      nullsLowConnection.executeAll(
          "DROP TABLE t", "CREATE TABLE t(s INT)", "INSERT INTO t VALUES (7)");
      assertThat(nullsLowConnection.queryText(query) + ";" + db.queryText(query))
          .isEqualTo("7;1,a");
      nullsLowConnection.connection.commit();
    }
    assertThat(db.queryText(query)).isEqualTo("7");
  }

  @Test
  void cachedPlanReevaluatesNowAndRand() throws Exception {
    String query = "SELECT NOW(), RAND() FROM t WHERE id = 1";
    String[] firstValues = db.queryText(query).split(",", -1);
    Thread.sleep(5);
    assertThat(db.queryText(query).split(",", -1)).doesNotContain(firstValues);
  }

  @Test
  void evictsLeastRecentlyUsedStatement() throws Exception {
    db.queryText(QUERY, 1);
    for (int i = 0; i < 256; i++) {
      db.executeUpdate("INSERT INTO t VALUES (?, '" + i + "')", 10 + i);
    }
    assertThat(countCompilations(() -> db.queryText(QUERY, 1))).isOne();
  }

  @Test
  void cachedPlanIsThreadSafe() throws Exception {
    Callable<Void> reader =
        () -> {
          try (TestConnection threadConnection = TestConnection.open("mem:plans")) {
            for (int i = 0; i < 400; i++) {
              String letter = i % 2 == 0 ? "a" : "b";
              assertThat(
                      threadConnection.queryText(
                          "SELECT UPPER(s) || ? FROM t WHERE s LIKE ?", "" + i, "%" + letter))
                  .isEqualToIgnoringCase(letter + i);
            }
          }
          return null;
        };
    ExecutorService executor = Executors.newCachedThreadPool();
    try {
      for (Future<Void> future : executor.invokeAll(List.of(reader, reader, reader))) {
        future.get();
      }
    } finally {
      executor.shutdown();
    }
  }
}
