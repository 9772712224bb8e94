package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.module.ModuleDescriptor.Version;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The H2 versions that the engine supports, and upgrades between them. */
class VersionsTest {
  @TempDir Path directory;

  /** The versions that the build tests, oldest first. */
  static List<String> listTestedVersions() throws IOException {
    try (Stream<Path> jars = Files.list(H2Installation.JAR_DIRECTORY)) {
      return jars.map(jar -> jar.getFileName().toString())
          .filter(name -> name.startsWith("h2-"))
          .map(name -> name.substring("h2-".length(), name.length() - ".jar".length()))
          .sorted(Comparator.comparing(Version::parse))
          .toList();
    }
  }

  @Test
  @OnEveryH2
  void runsOnExpectedH2Version() {
    try (Db db = Db.openLeafchain()) {
      assertThat(db.queryText("SELECT H2VERSION()")).isEqualTo(System.getProperty("expected.h2"));
    }
  }

  /** A second file undergoes the same upgrades with plain H2, and provides the expected rows. */
  @Test
  void upgradeToEachNextVersionKeepsStoredPages() throws Exception {
    List<String> versions = listTestedVersions();
    assertThat(versions).hasSizeGreaterThan(1);
    for (String version : versions) {
      boolean isFirstVersion = version.equals(versions.get(0));
      try (H2Installation h2 = new H2Installation("h2-" + version + ".jar");
          Db plainDb =
              h2.openDatabase(
                  "jdbc:h2:" + directory.resolve("stock") + FileDatabaseTest.COMMON_SETTINGS);
          Db leafchainDb =
              h2.openDatabase(
                  "jdbc:h2:"
                      + directory.resolve("leafchain")
                      + FileDatabaseTest.COMMON_SETTINGS
                      + Db.ENGINE)) {
        if (isFirstVersion) {
          FileDatabaseTest.populateTable(plainDb);
          FileDatabaseTest.populateTable(leafchainDb)
              .runSql("RUNSCRIPT FROM 'classpath:/io/leafchain/h2/functions.sql'");
        }
        assertThat(
                leafchainDb.queryText(
                    "SELECT H2VERSION(), COUNT(*) FROM LEAFCHAIN_INDEXES() WHERE NOT rebuilt"))
            .isEqualTo(version + "," + (isFirstVersion ? 0 : 3));
        for (Db db : List.of(plainDb, leafchainDb)) {
          db.runSql(
              "UPDATE t SET k = k + 1, s = s || '+' WHERE MOD(id, 7) = 0",
              "DELETE FROM t WHERE k = 20",
              "INSERT INTO t SELECT MAX(id) + 1, 3, H2VERSION() FROM t");
        }
        FileDatabaseTest.assertIndexesEqualTable(leafchainDb);
        assertThat(leafchainDb.queryText("SELECT ok FROM LEAFCHAIN_CHECK()"))
            .isEqualTo("TRUE;TRUE;TRUE");
        assertThat(leafchainDb.queryRows("SELECT * FROM t ORDER BY id"))
            .isEqualTo(plainDb.queryRows("SELECT * FROM t ORDER BY id"));
      }
    }
  }
}
