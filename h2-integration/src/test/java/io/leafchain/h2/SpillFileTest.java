package io.leafchain.h2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The spill file is readable only by its owner, and lets a read-only database build indexes off the
 * heap.
 */
@OnEveryH2
class SpillFileTest {
  private static final String SETTINGS =
      ";CACHE_SIZE=1024" + FileDatabaseTest.COMMON_SETTINGS + Db.ENGINE;

  @TempDir Path directory;

  /** Every hundredth key is longer than a page. */
  private static Db populateTable(Db db) {
    return db.runSql(
        "CREATE TABLE t(id INT PRIMARY KEY, s VARCHAR)",
        "CREATE INDEX by_s ON t(s)",
        "INSERT INTO t SELECT x, RPAD(x || 'secret', DECODE(MOD(x, 100), 0, 9000, 600), 'x')"
            + " FROM SYSTEM_RANGE(1, 3000)");
  }

  private static List<Path> listSpillFiles(Path parent) throws IOException {
    try (Stream<Path> files = Files.list(parent)) {
      return files.filter(file -> file.toString().endsWith(".swap.db")).toList();
    }
  }

  private static void assertHasOnePrivateSpillFile(Path parent) throws IOException {
    List<Path> files = listSpillFiles(parent);
    assertThat(files).hasSize(1);
    if (FileSystems.getDefault().supportedFileAttributeViews().contains("posix")) {
      assertThat(Files.getPosixFilePermissions(files.getFirst()))
          .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "async:", "split:"})
  void spillFileIsReadableOnlyByItsOwner(String fileSystem) throws IOException {
    try (Db _ =
        populateTable(new Db("jdbc:h2:" + fileSystem + directory.resolve("db") + SETTINGS))) {
      assertHasOnePrivateSpillFile(directory);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"", ";CIPHER=AES"})
  void readOnlyDatabaseSpillsToTemporaryDirectory(String cipher) throws IOException {
    String url = "jdbc:h2:" + directory.resolve("db") + SETTINGS + cipher;
    populateTable(new Db(url)).runSql("CHECKPOINT").getOutcome("SHUTDOWN IMMEDIATELY");
    Path temporaryDirectory = Files.createDirectory(directory.resolve("temporary"));
    String originalTmpdir = System.setProperty("java.io.tmpdir", temporaryDirectory.toString());
    try (Db db = new Db(url + ";ACCESS_MODE_DATA=r")) {
      assertHasOnePrivateSpillFile(temporaryDirectory);
      byte[] spilledBytes = Files.readAllBytes(listSpillFiles(temporaryDirectory).getFirst());
      assertThat(new String(spilledBytes, UTF_8).contains("secret")).isEqualTo(cipher.isEmpty());
      assertThat(db.queryUsingIndex("BY_S", "SELECT SUM(LENGTH(s)) FROM t WHERE s > '0'"))
          .isEqualTo("" + (30 * 9000 + 2970 * 600));
      db.assertIndexesConsistent();
    } finally {
      System.setProperty("java.io.tmpdir", originalTmpdir);
    }
    assertThat(temporaryDirectory).isEmptyDirectory();
  }
}
