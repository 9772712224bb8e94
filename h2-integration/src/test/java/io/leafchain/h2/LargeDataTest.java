package io.leafchain.h2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Data far larger than the heap, in a process with a 256 MB heap. */
@Tag("long")
public class LargeDataTest {
  private static final String ROWS_QUERY =
      "SELECT x, MOD(x * 7919, 10000019), 'name ' || MOD(x * 104729, 10000019) FROM SYSTEM_RANGE(?, ?)";

  @ParameterizedTest
  @ValueSource(strings = {"build", "transaction", "idle"})
  void workloadCompletesInSmallHeap(String workload, @TempDir Path directory) throws Exception {
    String url = "jdbc:h2:" + directory.resolve("db") + Db.ENGINE;
    Process child =
        ChildJvm.startProcess(LargeDataTest.class, "256m", Duration.ofMinutes(30), workload, url);
    String output = new String(child.getInputStream().readAllBytes(), UTF_8);
    assertThat(child.waitFor()).as(output).isZero();
    System.out.print(output);
  }

  /** Runs the workload {@code arguments[0]} on the URL {@code arguments[1]}. */
  public static void main(String[] arguments) throws SQLException {
    try (Db db = new Db(arguments[1])) {
      db.runSql("CREATE TABLE t(id BIGINT PRIMARY KEY, code BIGINT, name VARCHAR)");
      switch (arguments[0]) {
        case "build" -> buildIndexesOnTenMillionRows(db);
        case "transaction" -> commitTwoMillionRows(db);
        default -> updateDuringIdleTransaction(db);
      }
      db.assertIndexesConsistent();
    }
  }

  private static void createIndexes(Db db) {
    db.runSql("CREATE UNIQUE INDEX ix_code ON t(code)", "CREATE INDEX ix_name ON t(name)");
  }

  private static void insertRows(Db db, int rowCount) {
    for (int firstId = 1; firstId <= rowCount; firstId += 10_000) {
      db.queryRows("INSERT INTO t " + ROWS_QUERY, firstId, firstId + 9999);
    }
  }

  private static void buildIndexesOnTenMillionRows(Db db) {
    insertRows(db, 10_000_000);
    createIndexes(db);
    assertThat(db.queryUsingIndex("IX_CODE", "SELECT id FROM t WHERE code = 7919")).isEqualTo("1");
    assertThat(
            db.queryUsingIndex("IX_NAME", "SELECT SUM(code) FROM t WHERE name LIKE 'name 1234%'"))
        .isEqualTo(db.queryText("SELECT SUM(code) FROM t WHERE LEFT(name, 9) = 'name 1234'"));
    assertThat(db.queryUsingIndex("IX_CODE", "SELECT COUNT(*) FROM t WHERE code >= 0"))
        .isEqualTo("10000000");
    reportHeapUsage("10,000,000 rows indexed");
  }

  private static void commitTwoMillionRows(Db db) {
    createIndexes(db.beginTransaction("READ COMMITTED"));
    insertRows(db, 2_000_000);
    assertThat(reportHeapUsage("2,000,000 rows uncommitted")).isLessThan(128);
    assertThat(db.runSql("COMMIT").getIndexStatistic("ENTRIES")).containsOnly("2000000");
  }

  private static void updateDuringIdleTransaction(Db db) throws SQLException {
    createIndexes(db);
    insertRows(db, 10_000);
    try (Db idleReader = db.openConnection().beginTransaction("READ COMMITTED");
        PreparedStatement update =
            db.connection.prepareStatement("UPDATE t SET code = ? WHERE id = ?")) {
      idleReader.runSql("SELECT * FROM t WHERE code > 0 ORDER BY code LIMIT 100");
      for (long i = 0; i < 1_000_000; i++) {
        update.setLong(1, -1 - i);
        update.setLong(2, 1 + i % 10_000);
        update.executeUpdate();
      }
      assertThat(reportHeapUsage("1,000,000 updates")).isLessThan(128);
      assertThat(db.getIndexStatistic("ENTRIES")).containsOnly("10000");
    }
  }

  /** Prints and returns the megabytes of heap in use. */
  private static long reportHeapUsage(String label) {
    System.gc();
    long usedMegabytes =
        (Runtime.getRuntime().totalMemory() - Runtime.getRuntime().freeMemory()) >> 20;
    System.out.println(label + ": " + usedMegabytes + " MB of heap in use");
    return usedMegabytes;
  }
}
