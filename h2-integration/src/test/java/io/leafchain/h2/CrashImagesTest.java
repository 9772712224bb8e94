package io.leafchain.h2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.leafchain.h2.reflect.H2Internals;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.locks.LockSupport;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.FileStore;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Replays the file writes of several sessions up to a crash. The file must open, and data committed
 * afterwards must survive a clean close. Each close compacts the file, which moves and overwrites
 * chunks.
 */
@OnEveryH2
class CrashImagesTest {
  private static final String SETTINGS = ";TRACE_LEVEL_FILE=0" + Db.ENGINE;
  private static final String CONTENT_QUERY =
      "SELECT COUNT(*), SUM(LENGTH(note)), (SELECT SUM(n) FROM counter WHERE n >= 0) FROM event";

  @TempDir Path directory;

  /** The effect of the last write before a crash. */
  private enum LastWrite {
    APPENDED_COPY_OF_CHUNK,
    OVERWROTE_CHUNK,
    OTHER
  }

  private interface ImageCheck {
    void checkImage(String url) throws IOException;
  }

  /** Checks up to {@code maxCount} images, and returns their number. */
  private int checkImages(
      int sessionCount, Set<LastWrite> lastWriteKinds, int maxCount, ImageCheck check)
      throws IOException {
    String liveUrl = FaultyFileSystem.getUrl(directory.resolve("live")) + SETTINGS;
    new Db(liveUrl)
        .runSql(
            "CREATE TABLE event(id INT AUTO_INCREMENT PRIMARY KEY, note VARCHAR)",
            "CREATE TABLE counter(id INT PRIMARY KEY, n INT) AS SELECT x, 0 FROM SYSTEM_RANGE(1, 2000)",
            "CREATE INDEX by_n ON counter(n)")
        .close();
    Path image = Files.copy(directory.resolve("live.mv.db"), directory.resolve("image"));
    Set<String> writtenChunks = new HashSet<>();
    int imageCount = 0;
    try (FileChannel file = FileChannel.open(image, StandardOpenOption.WRITE)) {
      for (var change : FaultyFileSystem.recordChanges(() -> runSessions(liveUrl, sessionCount))) {
        if (lastWriteKinds.contains(applyChange(file, change, writtenChunks))
            && imageCount < maxCount) {
          Files.copy(
              image, directory.resolve("crashed.mv.db"), StandardCopyOption.REPLACE_EXISTING);
          check.checkImage(
              "jdbc:h2:" + directory.resolve("crashed") + ";MAX_COMPACT_TIME=0" + SETTINGS);
          imageCount++;
        }
      }
    }
    return imageCount;
  }

  private static void runSessions(String url, int sessionCount) {
    for (int session = 0; session < sessionCount; session++) {
      try (Db db = new Db(url)) {
        for (int checkpoint = 0; checkpoint < 4; checkpoint++) {
          db.runSql(
              "INSERT INTO event(note) SELECT 'note ' || x FROM SYSTEM_RANGE(1, 100)",
              "UPDATE counter SET n = n + 1 WHERE MOD(id, 20) = 0",
              "CHECKPOINT");
        }
      }
    }
  }

  private static LastWrite applyChange(
      FileChannel file, FaultyFileSystem.FileChange change, Set<String> writtenChunks)
      throws IOException {
    if (change.bytes() == null) {
      file.truncate(change.position());
      return LastWrite.OTHER;
    }
    boolean appends = change.position() >= file.size();
    file.write(ByteBuffer.wrap(change.bytes()), change.position());
    String header = new String(change.bytes(), 0, 20, UTF_8).split(",", 2)[0];
    if (!header.startsWith("chunk:")) {
      return LastWrite.OTHER;
    }
    boolean isCopy = !writtenChunks.add(header);
    return !appends
        ? LastWrite.OVERWROTE_CHUNK
        : isCopy ? LastWrite.APPENDED_COPY_OF_CHUNK : LastWrite.OTHER;
  }

  private static void checkpointUpdates(Db db, int checkpointCount) {
    for (int checkpoint = 0; checkpoint < checkpointCount; checkpoint++) {
      db.runSql("UPDATE counter SET n = n + 1 WHERE id IN (1, 700, 1400)", "CHECKPOINT");
    }
  }

  private static void assertCommitsSurviveCleanClose(String url) {
    String expected;
    try (Db db = new Db(url)) {
      checkpointUpdates(db, 10);
      expected = db.queryText(CONTENT_QUERY);
    }
    try (Db db = new Db(url)) {
      assertThat(db.queryText(CONTENT_QUERY)).isEqualTo(expected);
      db.assertIndexesConsistent();
    }
  }

  @Test
  void crashDuringChunkMoveLosesNothingAtLaterClose() throws IOException {
    assertThat(
            checkImages(
                8,
                Set.of(LastWrite.APPENDED_COPY_OF_CHUNK),
                12,
                CrashImagesTest::assertCommitsSurviveCleanClose))
        .isPositive();
  }

  @Test
  void fileSpaceIsReusedAfterCrashThatOverwroteDeadChunk() throws IOException {
    ImageCheck fileSizeCheck =
        url -> {
          try (Db db = new Db(url + ";RETENTION_TIME=0")) {
            checkpointUpdates(db, 100);
            assertThat(Files.size(directory.resolve("crashed.mv.db"))).isLessThan(800_000);
          }
        };
    assertThat(checkImages(4, Set.of(LastWrite.OVERWROTE_CHUNK), 6, fileSizeCheck)).isPositive();
  }

  @Test
  @Tag("long")
  void crashAfterAnyWriteLosesNothingAtLaterClose() throws IOException {
    int imageCount =
        checkImages(
            100, Set.of(LastWrite.values()), 1200, CrashImagesTest::assertCommitsSurviveCleanClose);
    assertThat(imageCount).isEqualTo(1200);
  }

  /**
   * H2 2.6 leaves such an entry if it serializes a chunk before it has written the previous one.
   */
  @Test
  void provisionalChunkEntryIsCompletedAtStartup() {
    assumeTrue(Db.isH2Since("2.6"));
    String url = "jdbc:h2:" + directory.resolve("db") + ";WRITE_DELAY=60000" + SETTINGS;
    Db crashedDb =
        new Db(url)
            .runSql(
                "CREATE TABLE cold(id INT PRIMARY KEY, k INT UNIQUE)",
                "CREATE TABLE hot(n INT)",
                "CHECKPOINT",
                "INSERT INTO cold SELECT x, x FROM SYSTEM_RANGE(1, 500)",
                "CHECKPOINT");
    String key =
        "chunk."
            + Integer.toHexString(
                H2Internals.getChunks(getFileStore(crashedDb)).stream()
                    .mapToInt(chunk -> chunk.id)
                    .max()
                    .orElseThrow());
    crashedDb.runSql("INSERT INTO hot VALUES 1", "CHECKPOINT");
    Map<String, String> layout = H2Internals.getLayout(getFileStore(crashedDb));
    HashMap<String, String> entry = DataUtils.parseMap(layout.get(key));
    String pageCount = entry.get("pages");
    entry.keySet().retainAll(Set.of("chunk", "max", "time", "version", "pinCount"));
    entry.put("pages", Integer.toHexString(Integer.parseInt(pageCount, 16) - 1));
    layout.put(key, DataUtils.appendMap(new StringBuilder(), entry).toString());
    crashedDb.runSql("INSERT INTO hot VALUES 2", "CHECKPOINT");
    crashedDb.getOutcome("SHUTDOWN IMMEDIATELY");

    try (Db db = new Db(url)) {
      assertThat(DataUtils.parseMap(H2Internals.getLayout(getFileStore(db)).get(key)))
          .containsEntry("pages", pageCount)
          .containsKey("toc");
      assertThat(db.queryText("SELECT COUNT(*) FROM cold WHERE k > 0")).isEqualTo("500");
    }
  }

  private static FileStore<?> getFileStore(Db db) {
    return db.getSession().getDatabase().getStore().getMvStore().getFileStore();
  }

  /** The stored WRITE_DELAY starts H2's background compaction before the indexes are built. */
  @Test
  void indexBuildAtStartupSurvivesCompaction() {
    String url = "jdbc:h2:" + directory.resolve("db") + SETTINGS;
    Db crashedDb =
        new Db(url).runSql("CREATE TABLE t(id INT PRIMARY KEY, k INT UNIQUE, pad VARCHAR)");
    for (int batch = 0; batch < 30; batch++) { // the next checkpoint obsoletes most of each chunk
      crashedDb.queryRows(
          "INSERT INTO t SELECT x, x, '' FROM SYSTEM_RANGE(?1, ?1 + 99)", 100 * batch);
      crashedDb.runSql("MERGE INTO t VALUES (-1, -1, REPEAT('x', 50000))", "CHECKPOINT");
    }
    crashedDb.runSql("SET RETENTION_TIME 0", "SET WRITE_DELAY 5", "CHECKPOINT");
    crashedDb.getOutcome("SHUTDOWN IMMEDIATELY");
    FileDatabaseTest.progressCallback =
        rowCount -> LockSupport.parkNanos(rowCount % 1000 == 1 ? 200_000_000 : 0);
    try (Db db = new Db(url + FileDatabaseTest.LISTENER_SETTING)) {
      assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("3001");
    } finally {
      FileDatabaseTest.progressCallback = _ -> {};
    }
  }
}
