package io.leafchain.h2;

import static io.leafchain.h2.FileDatabaseTest.assertIndexesEqualTable;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.leafchain.h2.FaultyFileSystem.Operation;
import io.leafchain.h2.storage.IndexPages;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.store.fs.FileUtils;
import org.h2.table.Table;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An index fault fails at most one statement, or the startup. It never loses a row. */
class CorruptionTest {
  private static final String SETTINGS =
      FileDatabaseTest.COMMON_SETTINGS + ";CACHE_SIZE=1024" + Db.ENGINE;
  private static final String DUPLICATE_INSERT =
      "INSERT INTO t SELECT 0, 0, s FROM t WHERE id = 300";

  @TempDir Path directory;

  @AfterEach
  void clearFaults() {
    FaultyFileSystem.clearInjector();
    FileDatabaseTest.progressCallback = rowCount -> {};
    Thread.interrupted();
  }

  private Db openDatabase(String settings) {
    return new Db(FaultyFileSystem.getUrl(directory.resolve("db")) + SETTINGS + settings);
  }

  /** With {@code rowCount} = 1400, the index on s is larger than its cache. */
  private static Db populateTable(Db db, int rowCount) {
    return db.runSql(
        "CREATE TABLE t(id INT PRIMARY KEY, k INT, s VARCHAR UNIQUE)",
        "CREATE INDEX ix_k ON t(k)",
        "INSERT INTO t SELECT x, x, RPAD('key' || x, 900, '.') FROM SYSTEM_RANGE(1, "
            + rowCount
            + ")");
  }

  private static void assertConsistent(Db db, int rowCount) {
    assertThat(db.queryText("SELECT COUNT(*) FROM t")).isEqualTo("" + rowCount);
    assertIndexesEqualTable(db);
    assertThat(db.getOutcome(DUPLICATE_INSERT)).isEqualTo("error 23505");
    db.assertIndexesConsistent();
  }

  // Startup

  @OnEveryH2
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void startupFailsWithCauseIfIndexBuildFails(boolean hasListener) {
    populateTable(
            new Db("jdbc:h2:" + directory.resolve("db") + FileDatabaseTest.COMMON_SETTINGS), 300)
        .close();
    FaultyFileSystem.setInjector((call, file) -> {
      if (!hasListener
          && call == Operation.READ
          && FaultyFileSystem.isCalledFrom("IndexBuilder.build")) {
        throw new IOException("Input/output error");
      }
    });
    FileDatabaseTest.progressCallback =
        rowCount -> {
          throw new OutOfMemoryError("Java heap space");
        };
    assertThatThrownBy(() -> openDatabase(hasListener ? FileDatabaseTest.LISTENER_SETTING : ""))
        .hasStackTraceContaining(hasListener ? "Java heap space" : "Input/output error");
    assertThat(FaultyFileSystem.isDatabaseFileOpen()).isFalse();
    clearFaults();
    try (Db db = openDatabase("")) {
      assertThat(db.getOutcome(DUPLICATE_INSERT)).isEqualTo("error 23505");
    }
  }

  @Test
  void startupCreatesDomainsInDependencyOrder() {
    openDatabase("")
        .runSql(
            "CREATE DOMAIN gap INT",
            "CREATE DOMAIN base INT",
            "DROP DOMAIN gap",
            "CREATE DOMAIN derived base",
            "CREATE TABLE t(a derived UNIQUE)")
        .close();
    try (Db db = openDatabase("")) {
      assertThat(db.queryRows("SELECT * FROM information_schema.domains")).hasSize(2);
    }
  }

  // Spill file

  @ParameterizedTest
  @ValueSource(strings = {"nioMapped:", "async:", "split:18:", "memFS:", "memLZF:", "nioMemLZF:"})
  void spillFileSurvivesCloseOfSimilarlyNamedDatabase(String fileSystem) {
    String databasePath =
        fileSystem + (fileSystem.matches("(mem|nioMem).*") ? "/shop" : directory.resolve("shop"));
    try (Db db = populateTable(new Db("jdbc:h2:" + databasePath + "2" + SETTINGS), 1400)) {
      new Db("jdbc:h2:" + databasePath + SETTINGS).close();
      db.assertIndexesConsistent();
    } finally {
      FileUtils.delete(databasePath + "2.mv.db");
      FileUtils.delete(databasePath + ".mv.db");
    }
  }

  @Test
  void fullDiskFailsOnlyStatementsThatNeedSpillFile() {
    try (Db db = populateTable(openDatabase(""), 1400).beginTransaction("READ COMMITTED")) {
      db.runSql("UPDATE t SET s = 'a' || s");
      FaultyFileSystem.setInjector((call, file) -> {
        if (call == Operation.WRITE && file.endsWith(".swap.db")) {
          throw new IOException("No space left on device");
        }
      });
      assertThatThrownBy(() -> db.runSql("UPDATE t SET s = 'b' || s"))
          .hasMessageContaining("No space");
      db.runSql("COMMIT");
      assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE s LIKE 'a%'")).isEqualTo("1400");
    }
    assertThat(FaultyFileSystem.isDatabaseFileOpen()).isFalse();
    clearFaults();
    try (Db db = openDatabase("")) {
      assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE s LIKE 'a%'")).isEqualTo("1400");
      assertConsistent(db, 1400);
    }
  }

  @Test
  void interruptedCommitKeepsFilesOpenAndInterruptFlagSet() throws SQLException {
    try (Db db =
        populateTable(openDatabase(";WRITE_DELAY=100000"), 1400)
            .beginTransaction("READ COMMITTED")) {
      db.runSql("UPDATE t SET s = 'a' || s", "CHECKPOINT");
      FaultyFileSystem.setInjector((call, file) -> {
        if (file.endsWith(".swap.db") && FaultyFileSystem.isCalledFrom("PurgeCoordinator.purge")) {
          FaultyFileSystem.clearInjector();
          Thread.currentThread().interrupt();
        }
      });
      db.connection.commit();
      assertThat(db.queryText("SELECT MAX(k) FROM t WHERE s > ''")).isEqualTo("1400");
      assertThat(Thread.interrupted()).isTrue();
    }
    try (Db db = openDatabase("")) {
      assertThat(db.getIndexStatistic("REBUILT")).containsOnly("false");
      assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE s LIKE 'a%'")).isEqualTo("1400");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"SELECT MAX(k) FROM t WHERE s > ''", "TRUNCATE TABLE t", "SHUTDOWN"})
  void corruptSpillFileTriggersRebuildWithoutFailingReads(String firstStatement)
      throws IOException {
    Db db = populateTable(openDatabase(""), 1400);
    File[] spillFiles = directory.toFile().listFiles((parent, name) -> name.endsWith(".swap.db"));
    corruptBytes(spillFiles[0].toPath(), "...", ".!.");
    db.runSql(firstStatement);
    if (firstStatement.startsWith("TRUNCATE")) {
      db.runSql("INSERT INTO t SELECT x, x, 'key' || x FROM SYSTEM_RANGE(1, 1400)");
    }
    try (Db activeDb = firstStatement.equals("SHUTDOWN") ? openDatabase("") : db) {
      assertConsistent(activeDb, 1400);
    }
    assertThat(directory.toFile().list()).noneMatch(name -> name.endsWith(".swap.db"));
  }

  private static void corruptBytes(Path file, String text, String replacement) throws IOException {
    String content = Files.readString(file, ISO_8859_1);
    assertThat(content.contains(text)).isTrue();
    Files.writeString(file, content.replace(text, replacement), ISO_8859_1);
  }

  // MVStore maps

  @Test
  void corruptPageFailsOneWriteAndIsRebuiltWhenNoWriterIsActive() throws SQLException {
    populateTable(openDatabase(""), 300).close();
    try (Db db = openDatabase("");
        Db otherDb = db.openConnection().beginTransaction("READ COMMITTED")) {
      otherDb.runSql("UPDATE t SET k = -k WHERE id = 1");
      for (MVMap<Long, byte[]> map : getEngineMaps(db, "index")) {
        map.keySet().stream().filter(id -> id > 1).forEach(id -> corruptBytes(map, id));
      }
      assertThat(db.getOutcome("UPDATE t SET s = 'new' WHERE id = 200")).isEqualTo("error 90030");
      assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE s > ''")).isEqualTo("300");
      assertThat(Db.readRows(LeafchainFunctions.check(db.connection)))
          .anyMatch(row -> row.contains("damaged"));
      otherDb.runSql("ROLLBACK");
      db.runSql("UPDATE t SET s = 'new' WHERE id = 200");
      assertConsistent(db, 300);
    }
    try (Db db = openDatabase("")) {
      assertThat(db.getIndexStatistic("REBUILT")).containsOnly("false");
      assertConsistent(db, 300);
    }
  }

  @Test
  void opensFileWithCorruptNonRootPages() {
    populateTable(openDatabase(""), 300).close();
    try (Db db = openDatabase("")) {
      for (MVMap<Long, byte[]> map : getEngineMaps(db, "index")) {
        map.keySet().stream().filter(id -> id > 1).forEach(id -> corruptBytes(map, id));
      }
    }
    try (Db db = openDatabase("")) {
      assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE s > ''")).isEqualTo("300");
      assertConsistent(db, 300);
    }
  }

  @Test
  void statementCancellationDoesNotAbortRebuild() {
    try (Db db =
        openDatabase(FileDatabaseTest.LISTENER_SETTING)
            .runSql("CREATE TABLE t(k INT UNIQUE) AS SELECT * FROM SYSTEM_RANGE(1, 2000)")) {
      Table table =
          db.getSession().getDatabase().getMainSchema().findTableOrView(db.getSession(), "T");
      IndexPages pages =
          ((LeafchainTable) table).getLeafchainIndexes().get(0).getIndexTree().getPages();
      pages.markCorrupt();
      FileDatabaseTest.progressCallback = rowCount -> db.getSession().cancel();
      assertThat(db.getOutcome("INSERT INTO t VALUES 0")).isIn("1", "error 57014");
      assertThat(pages.isCorrupt()).isFalse();
      db.assertIndexesConsistent();
    }
  }

  @Test
  void corruptPurgeLogTriggersIndexRebuild() {
    try (Db db = populateTable(openDatabase(""), 300).beginTransaction("READ COMMITTED")) {
      db.runSql("UPDATE t SET s = 'a' || s");
      MVMap<Long, byte[]> temporaryMap = getEngineMaps(db, "scratch").get(0);
      corruptBytes(temporaryMap, temporaryMap.lastKey());
      assertConsistent(db.runSql("COMMIT", "SET AUTOCOMMIT TRUE"), 300);
      assertThat(db.getIndexStatistic("ENTRIES")).containsOnly("300");
    }
  }

  /** H2 can neither open nor remove a map whose root page is unreadable. */
  @Test
  void replacesMapWithUnreadableRoot() throws IOException {
    populateTable(openDatabase(""), 300).close();
    List<Long> rootOffsets;
    try (Db db = openDatabase(";ACCESS_MODE_DATA=r")) {
      MVStore store = db.getSession().getDatabase().getStore().getMvStore();
      rootOffsets =
          getEngineMaps(db, "index").stream()
              .map(map -> getFileOffset(store, map.getRootPage().getPos()))
              .toList();
    }
    byte[] fileBytes = Files.readAllBytes(directory.resolve("db.mv.db"));
    rootOffsets.forEach(rootOffset -> fileBytes[Math.toIntExact(rootOffset) + 4]++);
    Files.write(directory.resolve("db.mv.db"), fileBytes);
    for (String expectedRebuilt : List.of("true", "false")) {
      try (Db db = openDatabase("")) {
        assertThat(db.getIndexStatistic("REBUILT")).containsOnly(expectedRebuilt);
        assertConsistent(db, 300);
      }
    }
  }

  private static long getFileOffset(MVStore store, long pagePosition) {
    String chunk =
        store
            .getLayoutMap()
            .get("chunk." + Integer.toHexString(DataUtils.getPageChunkId(pagePosition)));
    Object block =
        chunk == null
            ? store.getStoreHeader().get("block")
            : DataUtils.parseMap(chunk).get("block");
    return Long.parseLong(block.toString(), 16) * 4096 + DataUtils.getPageOffset(pagePosition);
  }

  private static List<MVMap<Long, byte[]>> getEngineMaps(Db db, String kind) {
    MVStore store = db.getSession().getDatabase().getStore().getMvStore();
    return store.getMapNames().stream()
        .filter(name -> name.contains("leafchain." + kind))
        .map(name -> store.<Long, byte[]>openMap(name))
        .toList();
  }

  private static void corruptBytes(MVMap<Long, byte[]> map, long key) {
    byte[] page = map.get(key).clone();
    page[page.length - 9]++;
    map.put(key, page);
  }

  // Flushing

  @Test
  @OnEveryH2
  void replacesChunkWriterThreadOnlyOnH2Version25() {
    Set<String> writerThreadNames = ConcurrentHashMap.newKeySet();
    try (Db db = openDatabase("")) {
      FaultyFileSystem.setInjector(
          (call, file) -> writerThreadNames.add(Thread.currentThread().getName()));
      db.runSql(
          "CREATE TABLE t(a INT UNIQUE)",
          "CHECKPOINT",
          "SET WRITE_DELAY 77",
          "INSERT INTO t VALUES 1",
          "CHECKPOINT");
    }
    assertThat(writerThreadNames.contains("H2-save"))
        .isEqualTo(!Db.isH2Since("2.5") || Db.isH2Since("2.6"));
  }

  /** With RETENTION_TIME 0, H2 reuses free space in its file immediately. */
  @Test
  void crashKeepsLastChunkWrittenToReusedSpace() throws IOException {
    try (Db db = populateTable(openDatabase(";WRITE_DELAY=0"), 20).runSql("SET RETENTION_TIME 0")) {
      for (int k = 100; k < 110; k++) {
        db.queryRows("UPDATE t SET k = ? WHERE id = 1", k);
        Files.copy(directory.resolve("db.mv.db"), directory.resolve(k + ".mv.db"));
        try (Db copy = new Db("jdbc:h2:" + directory.resolve("" + k) + SETTINGS)) {
          assertThat(copy.queryText("SELECT k FROM t WHERE id = 1")).isEqualTo("" + k);
        }
      }
    }
  }
}
