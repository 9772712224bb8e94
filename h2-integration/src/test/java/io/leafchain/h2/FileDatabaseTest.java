package io.leafchain.h2;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.LongConsumer;
import org.h2.api.DatabaseEventListener;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.ByteArrayDataType;
import org.h2.mvstore.type.LongDataType;
import org.h2.tools.Restore;
import org.h2.tools.Server;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** File databases: stored pages, H2's tools, and switching between the engine and plain H2. */
public class FileDatabaseTest {
  static final String COMMON_SETTINGS = ";MAX_COMPACT_TIME=0;OPTIMIZE_REUSE_RESULTS=FALSE";
  static volatile LongConsumer progressCallback = rowCount -> {};

  /** The URL setting that enables {@link #progressCallback}. */
  static final String LISTENER_SETTING =
      ";DATABASE_EVENT_LISTENER='" + ProgressListener.class.getName() + "'";

  @TempDir Path directory;

  private Db openDatabase(String settings) {
    return new Db("jdbc:h2:" + directory.resolve("db") + COMMON_SETTINGS + settings);
  }

  /** The primary key is added to a non-empty table, so it is an index and not the row id. */
  static Db populateTable(Db db) {
    return db.runSql(
        "CREATE TABLE t(id INT NOT NULL, k INT, s VARCHAR)",
        "INSERT INTO t SELECT x * 3, MOD(x, 50), 'row ' || x FROM SYSTEM_RANGE(1, 1500)",
        "ALTER TABLE t ADD PRIMARY KEY(id)",
        "CREATE INDEX ix_k ON t(k)",
        "CREATE UNIQUE INDEX ix_s ON t(s)");
  }

  /** Compares a full scan of each index, native or Leafchain, with the table. */
  static void assertIndexesEqualTable(Db db) {
    List<String> tableRows = db.queryRows("SELECT id, k, s FROM t USE INDEX () ORDER BY 0 + id");
    for (String condition : List.of("id > -1", "k > -1", "s > ''")) {
      String sql = "SELECT id, k, s FROM t WHERE " + condition + " ORDER BY 0 + id";
      assertThat(db.explainQuery(sql)).doesNotContain("tableScan");
      assertThat(db.queryRows(sql)).as(condition).isEqualTo(tableRows);
    }
  }

  private static void simulateCrash(Db db) {
    db.runSql("CHECKPOINT").getOutcome("SHUTDOWN IMMEDIATELY");
  }

  private void runOnMvStore(Consumer<MVStore> action) {
    try (MVStore store = MVStore.open(directory.resolve("db.mv.db").toString())) {
      action.accept(store);
    }
  }

  private static List<String> getEngineMapNames(MVStore store) {
    return store.getMapNames().stream()
        .filter(name -> name.contains("leafchain"))
        .sorted()
        .toList();
  }

  @OnEveryH2
  @ParameterizedTest
  @ValueSource(strings = {"", ";CIPHER=AES", ";COMPRESS=TRUE"})
  void reopenAfterCleanShutdownRebuildsNoIndex(String settings) {
    populateTable(openDatabase(Db.ENGINE + settings)).close();
    for (String endStatement : List.of("SHUTDOWN", "SHUTDOWN COMPACT", "SHUTDOWN")) {
      Db db = openDatabase(Db.ENGINE + settings);
      assertThat(db.getIndexStatistic("REBUILT")).containsExactly("false", "false", "false");
      assertIndexesEqualTable(db.runSql("UPDATE t SET k = k + 1 WHERE id < 900"));
      db.runSql(endStatement);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ";CIPHER=AES"})
  void indexLargerThanCacheSpillsAndPersistsInDatabaseFile(String settings) throws IOException {
    try (Db db = populateTable(openDatabase(Db.ENGINE + ";CACHE_SIZE=1024" + settings))) {
      db.runSql("UPDATE t SET s = s || REPEAT('secret', 200)");
      File[] spillFiles = directory.toFile().listFiles((parent, name) -> name.endsWith(".swap.db"));
      assertThat(spillFiles).hasSize(1);
      assertThat(Files.readString(spillFiles[0].toPath(), ISO_8859_1).contains("secret"))
          .isEqualTo(settings.isEmpty());
    }
    Path traceFile = directory.resolve("db.trace.db");
    assertThat(Files.exists(traceFile) ? Files.readString(traceFile) : "").isEmpty();
    assertThat(directory.toFile().list()).containsExactly("db.mv.db");
    try (Db db = openDatabase(Db.ENGINE + settings)) {
      assertThat(db.getIndexStatistic("REBUILT")).containsOnly("false");
      db.assertIndexesConsistent();
    }
  }

  /** Many small commits leave dead chunks, whose space the recovery reuses. */
  @Test
  @OnEveryH2
  void reopensFileClosedImmediatelyAfterRecovery() {
    Db db = populateTable(openDatabase(Db.ENGINE + ";WRITE_DELAY=0"));
    for (int i = 0; i < 60; i++) {
      db.queryRows("UPDATE t SET k = 77 WHERE id = ?", 75 * i + 3);
    }
    simulateCrash(db);
    for (int startup = 0; startup < 3; startup++) {
      try (Db reopenedDb = openDatabase(Db.ENGINE)) {
        assertThat(reopenedDb.queryUsingIndex("IX_K", "SELECT COUNT(*) FROM t WHERE k = 77"))
            .isEqualTo("60");
      }
    }
  }

  @Test
  @OnEveryH2
  void reportsPageCountAfterPagesArePersisted() throws SQLException {
    populateTable(openDatabase(Db.ENGINE)).close();
    try (Db db = openDatabase(Db.ENGINE);
        ResultSet indexes =
            db.connection.getMetaData().getIndexInfo(null, null, "T", true, false)) {
      assertThat(indexes.next()).isTrue();
      assertThat(indexes.getLong("PAGES")).isPositive();
    }
  }

  @Test
  void crashTriggersRebuildOnlyAfterModification() {
    populateTable(openDatabase(Db.ENGINE)).close();
    simulateCrash(openDatabase(Db.ENGINE).runSql("SELECT * FROM t WHERE k = 1"));
    Db db = openDatabase(Db.ENGINE);
    assertThat(db.getIndexStatistic("REBUILT")).containsOnly("false");
    db.runSql("UPDATE t SET k = 77 WHERE id = 3");
    db.openConnection()
        .beginTransaction("READ COMMITTED")
        .runSql("UPDATE t SET k = 77, s = s || '!' WHERE id > 3");
    simulateCrash(db);
    try (Db recoveredDb = openDatabase(Db.ENGINE)) {
      assertThat(recoveredDb.getIndexStatistic("REBUILT")).containsOnly("true");
      assertThat(recoveredDb.queryUsingIndex("IX_K", "SELECT id FROM t WHERE k = 77"))
          .isEqualTo("3");
      recoveredDb.assertIndexesConsistent();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 41})
  void rebuildsIndexWithDifferentFormatOrKeyOrder(int byteOffset) {
    populateTable(openDatabase(Db.ENGINE)).close();
    runOnMvStore(store -> {
      for (String name :
          getEngineMapNames(store).stream().filter(map -> map.contains("index")).toList()) {
        MVMap<Long, byte[]> map =
            store.openMap(
                name,
                new MVMap.Builder<Long, byte[]>()
                    .keyType(LongDataType.INSTANCE)
                    .valueType(ByteArrayDataType.INSTANCE));
        byte[] shutdownMarker = map.get(0L).clone();
        assertThat(ByteBuffer.wrap(shutdownMarker).getInt()).isEqualTo(2);
        shutdownMarker[byteOffset]++;
        map.put(0L, shutdownMarker);
      }
    });
    try (Db db = openDatabase(Db.ENGINE)) {
      assertThat(db.getIndexStatistic("REBUILT")).containsOnly("true");
      assertIndexesEqualTable(db);
    }
  }

  @Test
  void dropAndOpenWithPlainH2FreeIndexPages() {
    populateTable(openDatabase(Db.ENGINE)).runSql("DROP INDEX ix_k").close();
    runOnMvStore(store ->
        assertThat(getEngineMapNames(store)).filteredOn(name -> name.contains("index")).hasSize(2));
    openDatabase("").close();
    runOnMvStore(store -> assertThat(getEngineMapNames(store)).isEmpty());
    openDatabase(Db.ENGINE).runSql("DROP TABLE t").close();
    runOnMvStore(
        store -> assertThat(store.getMapNames()).noneMatch(name -> name.contains("index.")));
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void randomEngineSwitchesAndCrashesKeepIndexesConsistent(int seed) {
    Random random = new Random(seed);
    populateTable(openDatabase(seed == 1 ? "" : Db.ENGINE)).close();
    for (int round = 0; round < 14; round++) {
      boolean usesEngine = random.nextBoolean();
      Db db = openDatabase(usesEngine ? Db.ENGINE : "");
      if (random.nextInt(4) > 0) {
        assertIndexesEqualTable(db);
        assertThat(db.explainQuery("SELECT * FROM t WHERE k = 1").contains("Leafchain"))
            .isEqualTo(usesEngine);
        // The row count is unchanged, so it cannot be used to detect stale pages.
        db.queryRows(
            "UPDATE t SET k = k + 1, id = id + 9000, s = 'r' || id WHERE MOD(id, 7) = ?",
            round % 7);
      }
      if (random.nextBoolean()) {
        db.close();
      } else {
        db.openConnection()
            .beginTransaction("READ COMMITTED")
            .runSql("DELETE FROM t WHERE k < 9", "INSERT INTO t VALUES (1, 1, 'lost')");
        simulateCrash(db);
      }
    }
    try (Db db = openDatabase("")) {
      assertIndexesEqualTable(db);
      assertThat(db.queryText("SELECT COUNT(*) FROM t")).isEqualTo("1500");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void readOnlyDatabaseOpensWithAndWithoutEngine(boolean writtenByEngine) {
    populateTable(openDatabase(writtenByEngine ? Db.ENGINE : "")).close();
    for (String engineSetting : List.of(Db.ENGINE, "", Db.ENGINE)) {
      try (Db db = openDatabase(engineSetting + ";ACCESS_MODE_DATA=r")) {
        assertIndexesEqualTable(db);
        assertThat(db.getIndexStatistic("REBUILT"))
            .hasSize(engineSetting.isEmpty() ? 0 : 3)
            .doesNotContain("" + writtenByEngine);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"COMMIT", "ROLLBACK"})
  void preparedTransactionSurvivesRestarts(String endStatement) {
    for (String prepareSettings : List.of("", Db.ENGINE)) {
      Db db = populateTable(openDatabase(prepareSettings).runSql("DROP ALL OBJECTS"));
      db.openConnection()
          .beginTransaction("READ COMMITTED")
          .runSql(
              "UPDATE t SET k = 77, s = 'new' WHERE id = 3",
              "DELETE FROM t WHERE id = 6",
              "PREPARE COMMIT p");
      simulateCrash(db);
      openDatabase(Db.ENGINE + ";LOCK_TIMEOUT=1").runSql("UPDATE t SET k = 5 WHERE id = 9").close();
      try (Db reopenedDb = openDatabase(Db.ENGINE + ";LOCK_TIMEOUT=1")) {
        assertThat(reopenedDb.getOutcome("INSERT INTO t VALUES (1, 1, 'new')"))
            .isEqualTo("error 50200");
        assertIndexesEqualTable(reopenedDb);
        assertIndexesEqualTable(reopenedDb.runSql(endStatement + " TRANSACTION p"));
        assertThat(reopenedDb.queryText("SELECT id FROM t WHERE k = 77"))
            .isEqualTo(endStatement.equals("COMMIT") ? "3" : "");
      }
      for (String settings : List.of(Db.ENGINE, "")) {
        try (Db finalDb = openDatabase(settings)) {
          assertIndexesEqualTable(finalDb);
        }
      }
    }
  }

  @Test
  void restoresBackupAndScriptTakenDuringWrites() {
    AtomicBoolean stopRequested = new AtomicBoolean();
    populateTable(openDatabase(Db.ENGINE)).close();
    try (Db db = openDatabase(Db.ENGINE);
        Db writer = db.openConnection()) {
      CompletableFuture<?> writerTask =
          CompletableFuture.runAsync(() -> {
            for (int i = 0; i < 20_000 && !stopRequested.get(); i++) {
              writer.queryRows("UPDATE t SET k = k + 1 WHERE id = ?", i % 1500 * 3);
            }
          });
      db.runSql(
          "SCRIPT TO '" + directory.resolve("dump.sql") + "'",
          "BACKUP TO '" + directory.resolve("backup.zip") + "'");
      stopRequested.set(true);
      writerTask.join();
    }
    Restore.execute(
        directory.resolve("backup.zip").toString(), directory.resolve("copy").toString(), null);
    try (Db backupDb =
            new Db("jdbc:h2:" + directory.resolve("copy/db") + COMMON_SETTINGS + Db.ENGINE);
        Db scriptDb =
            Db.openLeafchain().runSql("RUNSCRIPT FROM '" + directory.resolve("dump.sql") + "'")) {
      for (Db db : List.of(backupDb, scriptDb)) {
        assertIndexesEqualTable(db);
        assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE k > -1")).isEqualTo("1500");
      }
      assertThat(scriptDb.getIndexStatistic("ENTRIES")).containsOnly("1500");
      // H2's backup can capture an update in progress and keep both versions of its row.
      assertThat(backupDb.getIndexStatistic("ENTRIES")).isSubsetOf("1500", "1501").contains("1500");
    }
  }

  /** Since 2.6, a server ignores the setting in a client's URL, so it needs the system property. */
  @Test
  @OnEveryH2
  void servesQueriesThroughTcpServer() throws SQLException {
    System.setProperty("h2.defaultTableEngine", LeafchainEngine.class.getName());
    Server server =
        Server.createTcpServer("-tcpPort", "0", "-ifNotExists", "-baseDir", directory.toString())
            .start();
    try (Db db =
        populateTable(
            new Db("jdbc:h2:tcp://127.0.0.1:" + server.getPort() + "/./db" + COMMON_SETTINGS))) {
      assertThat(db.queryUsingIndex("IX_S", "SELECT id FROM t WHERE s = ?", "row 5"))
          .isEqualTo("15");
      db.runSql("RUNSCRIPT FROM 'classpath:/io/leafchain/h2/functions.sql'");
      assertThat(db.queryRows("SELECT ok FROM LEAFCHAIN_CHECK()"))
          .containsExactly("TRUE", "TRUE", "TRUE");
    } finally {
      System.clearProperty("h2.defaultTableEngine");
      server.stop();
    }
  }

  @Test
  void indexBuildReportsProgressAndCanBeCancelled() throws SQLException {
    List<Long> progress = new ArrayList<>();
    try (Db db = populateTable(openDatabase(Db.ENGINE + LISTENER_SETTING));
        Statement statement = db.connection.createStatement()) {
      progressCallback =
          rowCount -> {
            progress.add(rowCount);
            try {
              statement.cancel();
            } catch (SQLException e) {
              throw new Db.UncheckedSqlException(e);
            }
          };
      assertThatThrownBy(() -> statement.execute("CREATE INDEX slow ON t(s, k)"))
          .isInstanceOfSatisfying(
              SQLException.class, e -> assertThat(e.getErrorCode()).isEqualTo(57014));
      progressCallback = rowCount -> {};
      assertThat(progress).startsWith(0L, 1L, 2L).hasSizeLessThan(1500);
      db.runSql("CREATE INDEX slow ON t(s, k)").assertIndexesConsistent();
    }
    runOnMvStore(store ->
        assertThat(getEngineMapNames(store))
            .filteredOn(name -> !name.contains("scratch"))
            .hasSize(4));
  }

  /** Forwards the progress of index builds to {@link #progressCallback}. */
  public static final class ProgressListener implements DatabaseEventListener {
    @Override
    public void setProgress(int state, String name, long rowCount, long totalRowCount) {
      if (state == STATE_CREATE_INDEX) {
        progressCallback.accept(rowCount);
      }
    }
  }
}
