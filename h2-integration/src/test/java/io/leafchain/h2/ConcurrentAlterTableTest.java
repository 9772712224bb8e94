package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * A write concurrent with a copying ALTER TABLE reaches the new table or fails. It is never lost.
 */
@OnEveryH2
public class ConcurrentAlterTableTest {
  private static volatile Runnable copyHook = () -> {};

  private final Db admin =
      Db.openInMemory(Db.ENGINE + ";LOCK_TIMEOUT=60000")
          .runSql(
              "CREATE TABLE t(id INT PRIMARY KEY, code VARCHAR(9) UNIQUE)",
              "CREATE TABLE log(id INT)",
              "INSERT INTO t SELECT x, 'c' || x FROM SYSTEM_RANGE(1, 3)",
              "CREATE ALIAS copy_hook FOR '" + getClass().getName() + ".runCopyHook'");
  private final Db writer = admin.openConnection();

  /** The default value of the added column, so H2 calls it in the middle of the copy. */
  public static int runCopyHook() {
    Runnable hook = copyHook;
    copyHook = () -> {};
    hook.run();
    return 0;
  }

  @AfterEach
  void closeDatabase() {
    writer.close();
    admin.close();
  }

  /** Runs the ALTER TABLE. The copy resumes once {@code sql} has completed or is blocked. */
  private String runDuringAlter(String sql, String defaultValue, String expectedAlterOutcome) {
    CompletableFuture<String> outcome = new CompletableFuture<>();
    Thread thread = new Thread(() -> outcome.complete(writer.getOutcome(sql)));
    copyHook =
        () -> {
          thread.start();
          while (thread.isAlive() && thread.getState() != Thread.State.TIMED_WAITING) {
            Thread.onSpinWait();
          }
        };
    assertThat(admin.getOutcome("ALTER TABLE t ADD note INT DEFAULT " + defaultValue))
        .isEqualTo(expectedAlterOutcome);
    return outcome.join();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "INSERT INTO t(id, code) VALUES (4, 'new') | c1;c2;c3;new",
        "UPDATE t SET code = 'new' WHERE id = 2 | c1;new;c3",
        "DELETE FROM t WHERE code = 'c2' | c1;c3",
        "MERGE INTO t(id, code) VALUES (3, 'new') | c1;c2;new"
      })
  void autoCommitWriteReachesNewTable(String sql, String expectedCodes) {
    assertThat(runDuringAlter(sql, "copy_hook()", "0")).isEqualTo("1");
    assertThat(admin.queryText("SELECT code FROM t WHERE note = 0 ORDER BY id"))
        .isEqualTo(expectedCodes);
    admin.assertIndexesConsistent();
  }

  /** It must not wait, as the ALTER TABLE may need a lock that the transaction holds. */
  @Test
  void writeFailsAtOnceIfItsTransactionHasChanges() {
    String insert = "INSERT INTO t(id, code) VALUES (4, 'new')";
    writer.runSql("SET AUTOCOMMIT FALSE", "INSERT INTO log VALUES 1");
    List<String> outcomes = new ArrayList<>();
    copyHook =
        () -> outcomes.add(CompletableFuture.supplyAsync(() -> writer.getOutcome(insert)).join());
    admin.runSql("ALTER TABLE t ADD note INT DEFAULT copy_hook()");
    assertThat(outcomes).containsExactly("error 0");
    writer.runSql(insert, "COMMIT");
    assertThat(admin.queryText("SELECT COUNT(*), (SELECT COUNT(*) FROM log) FROM t"))
        .isEqualTo("4,1");
  }

  @Test
  void writeReachesOldTableAfterFailedAlter() {
    assertThat(runDuringAlter("INSERT INTO t VALUES (4, 'new')", "1 / copy_hook()", "error 22012"))
        .isEqualTo("1");
    assertThat(admin.queryText("SELECT * FROM t WHERE id = 4")).isEqualTo("4,new");
  }

  @Test
  void failedAlterDoesNotBlockWritesDuringAlterOfOtherTable() {
    assertThat(
            admin
                .runSql("INSERT INTO log VALUES 1")
                .getOutcome("ALTER TABLE log ADD y INT NOT NULL"))
        .startsWith("error");
    writer.runSql("SET LOCK_TIMEOUT 20");
    assertThat(runDuringAlter("DELETE FROM log", "copy_hook()", "0")).isEqualTo("1");
  }

  @Test
  void blockedWriteObeysLockTimeout() {
    writer.runSql("SET LOCK_TIMEOUT 20");
    List<String> outcomes = new ArrayList<>();
    copyHook =
        () ->
            outcomes.add(
                CompletableFuture.supplyAsync(() -> writer.getOutcome("DELETE FROM t")).join());
    admin.runSql("ALTER TABLE t ADD note INT DEFAULT copy_hook()");
    assertThat(outcomes).containsExactly("error 50200");
    assertThat(admin.queryText("SELECT COUNT(*) FROM t")).isEqualTo("3");
  }
}
