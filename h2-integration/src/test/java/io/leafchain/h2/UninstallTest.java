package io.leafchain.h2;

import static io.leafchain.h2.FileDatabaseTest.assertIndexesEqualTable;
import static io.leafchain.h2.FileDatabaseTest.populateTable;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.abort;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.Method;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Arrays;
import java.util.Properties;
import java.util.Random;
import org.h2.api.Trigger;
import org.h2.engine.SessionLocal;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.db.MVSecondaryIndex;
import org.h2.mvstore.db.Store;
import org.h2.mvstore.tx.TransactionStore;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Uninstalling the engine, and accidentally opening its file with plain H2. */
public class UninstallTest {
  private static final String INCOMPLETE_REBUILD_MESSAGE =
      "did not finish replacing the Leafchain indexes";

  @TempDir Path directory;

  @AfterEach
  void resetProgressCallback() {
    FileDatabaseTest.progressCallback = rowCount -> {};
  }

  private String getUrl(String name) {
    return "jdbc:h2:" + directory.resolve(name) + FileDatabaseTest.COMMON_SETTINGS;
  }

  private static Db createSmallDatabase(String url) {
    return new Db(url + Db.ENGINE)
        .runSql(
            "CREATE TABLE t(id INT NOT NULL, k INT, s VARCHAR UNIQUE)",
            "INSERT INTO t SELECT x * 3, x, 'row ' || x FROM SYSTEM_RANGE(1, 20) r(x)",
            "ALTER TABLE t ADD PRIMARY KEY(id)",
            "CREATE INDEX ix_k ON t(k)");
  }

  /** Copies the database file as a crash would leave it now, and returns the copy's URL. */
  private String createCrashImage(String name) {
    try {
      Files.copy(directory.resolve("db.mv.db"), directory.resolve(name + ".mv.db"));
      return getUrl(name);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static boolean uninstallEngine(String url) throws SQLException {
    return LeafchainFiles.leave(url, Db.createCredentials(url));
  }

  private static void assertConsistent(String url) {
    try (Db db = new Db(url)) {
      assertIndexesEqualTable(db);
      assertThat(db.getOutcome("INSERT INTO t VALUES (1, 1, 'row 20')")).isEqualTo("error 23505");
      assertThat(db.getOutcome("INSERT INTO t VALUES (60, 1, 'new')")).isEqualTo("error 23505");
    }
  }

  @Test
  @OnEveryH2
  void plainH2RejectsCrashedFileOnlyWithUnfinishedTransactions() throws SQLException {
    String committedImageUrl;
    String uncommittedImageUrl;
    try (Db db = createSmallDatabase(getUrl("db") + ";WRITE_DELAY=0")) {
      for (int i = 0; i < 20; i++) { // creates dead chunks, which must not break a rejected open
        db.runSql("UPDATE t SET k = k + 1");
      }
      committedImageUrl = createCrashImage("calm");
      db.beginTransaction("READ COMMITTED").runSql("UPDATE t SET k = 0", "CHECKPOINT");
      uncommittedImageUrl = createCrashImage("busy");
    }
    assertConsistent(committedImageUrl);
    for (String settings :
        new String[] {"", ";ACCESS_MODE_DATA=r", FileDatabaseTest.LISTENER_SETTING}) {
      assertThatThrownBy(() -> new Db(uncommittedImageUrl + settings))
          .hasMessageContainingAll("unfinished transactions", "leafchain leave");
    }
    assertThat(uninstallEngine(uncommittedImageUrl)).isTrue();
    assertConsistent(uncommittedImageUrl);
    try (Db db = new Db(uncommittedImageUrl)) {
      assertThat(db.queryText("SELECT MIN(k) FROM t")).isEqualTo("21");
      assertThat(
              db.queryText(
                  "SELECT setting_value FROM information_schema.settings WHERE setting_name = 'RETENTION_TIME'"))
          .isEqualTo("45000");
    }
  }

  @Test
  @OnEveryH2
  void recoveryCompletesInterruptedCommit() throws Exception {
    String crashedUrl = getUrl("db");
    SessionLocal session =
        createSmallDatabase(crashedUrl)
            .beginTransaction("READ COMMITTED")
            .runSql("UPDATE t SET k = k + 100")
            .getSession();
    Store store = session.getDatabase().getStore();
    for (Method method : TransactionStore.class.getDeclaredMethods()) {
      if (method.getName().equals("markUndoLogAsCommitted")) { // the first step of a commit
        method.setAccessible(true);
        Object[] arguments = {session.getTransaction().getId(), 1L};
        method.invoke(
            store.getTransactionStore(), Arrays.copyOf(arguments, method.getParameterCount()));
      }
    }
    store.flush();
    session.getDatabase().shutdownImmediately();
    assertThatThrownBy(() -> new Db(crashedUrl)).hasMessageContaining("unfinished transactions");
    try (Db db = new Db(crashedUrl + Db.ENGINE)) {
      assertThat(db.queryUsingIndex("IX_K", "SELECT COUNT(*) FROM t WHERE k > 100"))
          .isEqualTo("20");
      db.runSql("UPDATE t SET k = -k").assertIndexesConsistent();
      assertThat(db.getIndexStatistic("ENTRIES")).containsOnly("20");
    }
    assertThat(uninstallEngine(crashedUrl)).isTrue();
    new Db(crashedUrl).runSql("UPDATE t SET k = -k").close();
    assertConsistent(crashedUrl);
  }

  @Test
  @OnEveryH2
  void plainH2RejectsFileWithInterruptedRebuildUntilEngineOpensIt() throws SQLException {
    createSmallDatabase(getUrl("db")).close();
    FileDatabaseTest.progressCallback =
        rowCount -> {
          FileDatabaseTest.progressCallback = laterRowCount -> {};
          createCrashImage("during");
        };
    try (Db plainDb = new Db(getUrl("db") + FileDatabaseTest.LISTENER_SETTING)) {
      assertIndexesEqualTable(plainDb);
      assertConsistent(createCrashImage("after"));
    }
    assertThatThrownBy(() -> new Db(getUrl("during")))
        .hasMessageContaining(INCOMPLETE_REBUILD_MESSAGE);
    try (Db readOnlyDb = new Db(getUrl("during") + Db.ENGINE + ";ACCESS_MODE_DATA=r")) {
      assertThat(Db.readRows(LeafchainFunctions.check(readOnlyDb.connection)))
          .hasSize(3)
          .allMatch(row -> row.contains(",false,Plain H2"));
    }
    assertConsistent(getUrl("during") + Db.ENGINE);
    assertConsistent(getUrl("during"));
  }

  /**
   * With a listener every H2 version continues without the index, and 2.5.252 also does without
   * one.
   */
  @Test
  @OnEveryH2
  void plainH2RejectsConnectionsAfterFailedIndexBuild() throws Exception {
    createSmallDatabase(getUrl("db")).runSql("SET ALLOW_LITERALS NONE").close();
    FileDatabaseTest.progressCallback =
        rowCount -> {
          throw new OutOfMemoryError("Java heap space");
        };
    String faultyUrl =
        FaultyFileSystem.getUrl(directory.resolve("db")) + FileDatabaseTest.COMMON_SETTINGS;
    assertThatThrownBy(() -> new Db(faultyUrl + FileDatabaseTest.LISTENER_SETTING).close())
        .hasMessageFindingMatch(INCOMPLETE_REBUILD_MESSAGE + "|Out of memory");
    resetProgressCallback();
    String imageUrl = createCrashImage("later");
    FaultyFileSystem.closeAllFiles();
    assertThatThrownBy(() -> new Db(imageUrl)).hasMessageContaining(INCOMPLETE_REBUILD_MESSAGE);
    assertThat(uninstallEngine(imageUrl)).isTrue();
    new Db(imageUrl).runSql("SET ALLOW_LITERALS ALL").close();
    assertConsistent(imageUrl);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        ";MODE=PostgreSQL;DATABASE_TO_LOWER=TRUE",
        ";MODE=MSSQLServer;DATABASE_TO_UPPER=FALSE;CASE_INSENSITIVE_IDENTIFIERS=TRUE",
        ";MODE=Oracle;LOCK_MODE=0;COLLATION=ENGLISH STRENGTH PRIMARY",
        ";CIPHER=AES"
      })
  void unsafeOpenCheckWorksUnderNonDefaultSettingsAndStaysHidden(String settings)
      throws SQLException {
    String url = getUrl("db") + settings;
    String uncommittedImageUrl;
    try (Db db = createSmallDatabase(url)) {
      db.runSql("CREATE TABLE gone(a INT UNIQUE)", "DROP TABLE gone");
      db.beginTransaction("READ COMMITTED").runSql("UPDATE t SET k = 0", "CHECKPOINT");
      uncommittedImageUrl = createCrashImage("busy") + settings;
    }
    assertThatThrownBy(() -> new Db(uncommittedImageUrl))
        .hasMessageContaining("unfinished transactions");
    assertThat(uninstallEngine(uncommittedImageUrl)).isTrue();
    for (String engineSetting : new String[] {"", "", Db.ENGINE}) {
      try (Db db = new Db(url + engineSetting)) {
        assertThat(db.queryText("SCRIPT"))
            .contains("row 20")
            .doesNotContainIgnoringCase("leafchain");
      }
    }
    assertThat(directory.resolve("db.trace.db")).doesNotExist();
  }

  @Test
  @OnEveryH2
  void engineStartupSkipsAndPreservesUnsafeOpenCheck() {
    createSmallDatabase(getUrl("db")).close();
    String uncommittedImageUrl;
    try (Db db = new Db(getUrl("db") + Db.ENGINE)) {
      assertThat(db.getSession().getDatabase().getSystemSession().getLocalTempTables()).isEmpty();
      db.beginTransaction("READ COMMITTED").runSql("UPDATE t SET k = 0", "CHECKPOINT");
      uncommittedImageUrl = createCrashImage("busy");
    }
    assertThatThrownBy(() -> new Db(uncommittedImageUrl))
        .hasMessageContaining("unfinished transactions");
  }

  @Test
  void uninstallRemovesAllEngineReferences() throws Exception {
    new Db(getUrl("db"))
        .runSql("CREATE TABLE named(a INT UNIQUE) ENGINE \"io.leafchain.h2.LeafchainEngine\"")
        .close();
    assertThat(LeafchainFiles.usesEngine(getUrl("db"), Db.createCredentials(""))).isTrue();
    createSmallDatabase(getUrl("db"))
        .runSql("RUNSCRIPT FROM 'classpath:/io/leafchain/h2/functions.sql'")
        .close();
    assertThat(uninstallEngine(getUrl("db") + Db.ENGINE + ";INIT=DROP TABLE t;DB_CLOSE_DELAY=-1"))
        .isTrue();
    assertThat(LeafchainFiles.usesEngine(getUrl("db"), Db.createCredentials(""))).isFalse();
    assertThat(uninstallEngine(getUrl("db"))).isFalse();
    assertConsistent(getUrl("db"));
    new Db(getUrl("db")).runSql("SHUTDOWN COMPACT");
    try (Db db = new Db(getUrl("db"))) {
      MVStore store = db.getSession().getDatabase().getStore().getMvStore();
      assertThat(store.getMapNames() + " " + store.openMap("table.0").values())
          .contains("NAMED")
          .doesNotContainIgnoringCase("leafchain");
    }
  }

  @Test
  void uninstallRejectsOpenDatabaseNonAdminUserAndInDoubtTransaction() throws SQLException {
    String inDoubtUrl;
    try (Db db = createSmallDatabase(getUrl("db"))) {
      assertThatThrownBy(() -> uninstallEngine(getUrl("db"))).hasMessageContaining("is open");
      assertThat(LeafchainFiles.usesEngine(getUrl("db"), Db.createCredentials(""))).isTrue();
      db.runSql("CREATE USER guest PASSWORD ''");
      assertThat(
              LeafchainFiles.usesEngine(
                  "jdbc:h2:" + directory.resolve("db") + ";USER=guest;PASSWORD=", new Properties()))
          .isTrue();
      db.beginTransaction("READ COMMITTED").runSql("UPDATE t SET k = 0", "PREPARE COMMIT p");
      inDoubtUrl = createCrashImage("doubt");
      db.runSql("ROLLBACK");
    }
    assertThatThrownBy(() -> uninstallEngine(getUrl("db") + ";USER=guest;PASSWORD="))
        .hasMessageContaining("Admin rights");
    assertThatThrownBy(() -> uninstallEngine(inDoubtUrl)).hasMessageContaining("in doubt");
    assertThatThrownBy(() -> new Db(inDoubtUrl)).hasMessageContaining("unfinished transactions");
    new Db(inDoubtUrl + Db.ENGINE).runSql("COMMIT TRANSACTION p").close();
    assertThat(uninstallEngine(inDoubtUrl)).isTrue();
    assertConsistent(inDoubtUrl);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "DROP ALL OBJECTS",
        "CREATE MATERIALIZED VIEW v AS SELECT * FROM t",
        "CREATE TRIGGER g AFTER DELETE ON t CALL 'io.leafchain.h2.UninstallTest$FailingInitTrigger'",
        "CREATE TABLE leafchain_guard_1(a INT); SET ALLOW_LITERALS NONE"
      })
  void uninstallSucceedsAfterUnusualDdl(String sql) throws SQLException {
    createSmallDatabase(getUrl("db")).runSql(sql).close();
    try {
      new Db(createCrashImage("copy") + Db.ENGINE).close();
    } catch (Db.UncheckedSqlException e) {
      abort("This H2 cannot open the file: " + e.getMessage());
    }
    assertThat(uninstallEngine(getUrl("db") + ";OLD_INFORMATION_SCHEMA=TRUE")).isTrue();
    new Db(getUrl("db")).close();
    assertThat(uninstallEngine(getUrl("db"))).isFalse();
  }

  /** Runs a failing statement during database startup. */
  public static final class FailingInitTrigger implements Trigger {
    @Override
    public void init(
        Connection connection, String schema, String name, String table, boolean before, int type) {
      assertThatThrownBy(() -> connection.createStatement().execute("CALL 1 / 0"))
          .isInstanceOf(SQLException.class);
    }

    @Override
    public void fire(Connection connection, Object[] oldRow, Object[] newRow) {}
  }

  @Test
  void droppedIndexDoesNotBlockOpenAfterCrash() {
    try (Db db = createSmallDatabase(getUrl("db") + ";LOCK_MODE=0")) {
      db.runSql(
          "CREATE INDEX more ON t(k, s)",
          "CREATE INDEX most ON t(s, k)",
          "DROP INDEX more",
          "DROP INDEX most",
          "CHECKPOINT");
      assertConsistent(createCrashImage("crashed"));
    }
  }

  @Test
  void uninstallIgnoresStaleLockFile() throws Exception {
    createSmallDatabase(getUrl("db")).close();
    Files.writeString(directory.resolve("db.lock.db"), "method=file\nid=1\n");
    assertThat(uninstallEngine(getUrl("db") + ";AUTO_SERVER=TRUE")).isTrue();
  }

  /** Plain H2 can leave a file without the unsafe-open check in this state. */
  @Test
  void checkReportsIncompleteNativeIndexAndDuplicateKey() throws SQLException {
    try (Db db = populateTable(new Db(getUrl("db")))) {
      SessionLocal session = db.getSession();
      MVMap<?, ?> index =
          ((MVSecondaryIndex) session.getDatabase().getMainSchema().findIndex(session, "IX_S"))
              .getMVMap();
      index.remove(index.firstKey());
    }
    assertThat(getCheckResults())
        .contains("IX_S,false,H2's own index has 1499 entries for 1500 rows");
    new Db(createCrashImage("twice")).runSql("INSERT INTO t VALUES (1, 1, 'row 1')").close();
    new Db(getUrl("db") + Db.ENGINE).close();
    assertThat(getCheckResults()).doesNotContain("false");
    assertConsistent(getUrl("db"));
    try (Db db = new Db(getUrl("twice") + Db.ENGINE)) {
      assertThat(Db.readRows(LeafchainFunctions.check(db.connection)))
          .anyMatch(row -> row.contains("the unique key of another"));
    }
    assertThatThrownBy(() -> uninstallEngine(getUrl("twice"))).hasMessageContaining("row 1");
    new Db(getUrl("twice") + Db.ENGINE).runSql("DELETE FROM t WHERE id = 1").close();
    assertThat(uninstallEngine(getUrl("twice"))).isTrue();
    assertConsistent(getUrl("twice"));
  }

  private String getCheckResults() throws SQLException {
    try (Db db = new Db(getUrl("db") + Db.ENGINE + ";ACCESS_MODE_DATA=r")) {
      return Db.readRows(LeafchainFunctions.check(db.connection)).toString();
    }
  }

  /** The table is large enough that H2 flushes partially built indexes. */
  @Test
  @Tag("long")
  void uninstallSurvivesRepeatedCrashes() throws Exception {
    createSmallDatabase(getUrl("db"))
        .runSql("INSERT INTO t SELECT x * 3, x, LPAD(x, 60) FROM SYSTEM_RANGE(21, 60000)")
        .close();
    Random random = new Random(1);
    int rejectionCount = 0;
    for (int round = 0; round < 4; round++) {
      Process child =
          ChildJvm.startProcess(UninstallTest.class, "128m", Duration.ofSeconds(100), getUrl("db"));
      assertThat(new String(child.getInputStream().readNBytes(1), UTF_8)).isEqualTo(".");
      Thread.sleep(round * random.nextLong(1000));
      child.destroyForcibly().waitFor();
      String copyUrl = createCrashImage("copy" + round);
      try (Db plainDb = Db.tryOpenWithPlainH2(copyUrl)) {
        rejectionCount += plainDb == null ? 1 : 0;
        if (plainDb != null) {
          assertConsistent(copyUrl);
          new Db(getUrl("db") + Db.ENGINE).close();
        }
      }
    }
    assertThat(rejectionCount).isPositive();
    uninstallEngine(getUrl("db"));
    assertConsistent(getUrl("db"));
  }

  /** The process to terminate. It prints "." when H2 has indexed 50,000 rows. */
  public static void main(String[] arguments) throws SQLException {
    FileDatabaseTest.progressCallback =
        rowCount -> {
          if (rowCount == 50_000 && FaultyFileSystem.isCalledFrom("MVTable.rebuildIndex")) {
            System.out.println(".");
          }
        };
    uninstallEngine(arguments[0] + FileDatabaseTest.LISTENER_SETTING);
  }
}
