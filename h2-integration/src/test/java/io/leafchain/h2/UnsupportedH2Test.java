package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.LogRecord;
import java.util.logging.Logger;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * On an unsupported H2 the engine runs as plain H2, or fails if {@code
 * leafchain.requireSupportedH2} is true.
 */
class UnsupportedH2Test {
  private static final String REQUIRE_PROPERTY = "leafchain.requireSupportedH2";
  private static final String LOAD_FUNCTIONS =
      "RUNSCRIPT FROM 'classpath:/io/leafchain/h2/functions.sql'";
  private static final String COUNT_LEAFCHAIN_INDEXES =
      "SELECT COUNT(*) FROM information_schema.indexes WHERE index_class LIKE '%Leafchain%'";

  private final Logger logger = Logger.getLogger("io.leafchain.h2");
  private final List<LogRecord> logRecords = new ArrayList<>();
  @TempDir Path directory;

  @BeforeEach
  void captureLog() {
    logger.setFilter(logRecord -> !logRecords.add(logRecord));
  }

  @AfterEach
  void resetGlobalState() {
    logger.setFilter(null);
    System.clearProperty(REQUIRE_PROPERTY);
  }

  private static H2Installation loadUnsupportedH2(String version) throws Exception {
    return new H2Installation("unsupported-" + version + ".jar");
  }

  private String getUrl(String name) {
    return "jdbc:h2:" + directory.resolve(name) + FileDatabaseTest.COMMON_SETTINGS + Db.ENGINE;
  }

  /** The message names exactly the versions that the build tests. */
  private static String getMismatchMessage(String version) throws IOException {
    return "Leafchain works with H2 %s, not with %s"
        .formatted(String.join(", ", VersionsTest.listTestedVersions()), version);
  }

  private static void assertRefused(String version, ThrowingCallable action) throws IOException {
    assertThatThrownBy(action)
        .isInstanceOf(Db.UncheckedSqlException.class)
        .rootCause()
        .hasMessageContainingAll(
            getMismatchMessage(version), "Spring Boot, set the property h2.version");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2.1.214", "2.2.224"})
  void runsAsPlainH2AndWarnsOnce(String version) throws Exception {
    try (H2Installation h2 = loadUnsupportedH2(version)) {
      for (String url : List.of("jdbc:h2:mem:" + Db.ENGINE, getUrl("db"))) {
        try (Db db = FileDatabaseTest.populateTable(h2.openDatabase(url)).runSql(LOAD_FUNCTIONS)) {
          db.runSql("CREATE TABLE u(id INT UNIQUE) ENGINE \"io.leafchain.h2.LeafchainEngine\"");
          FileDatabaseTest.assertIndexesEqualTable(db);
          assertThat(db.queryText(COUNT_LEAFCHAIN_INDEXES)).isEqualTo("0");
          assertRefused(version, () -> db.runSql("SELECT * FROM LEAFCHAIN_CHECK()"));
        }
      }
    }
    assertThat(logRecords).extracting(LogRecord::getLevel).containsExactly(Level.WARNING);
    assertThat(logRecords.getFirst().getMessage())
        .contains("plain H2", getMismatchMessage(version));
  }

  @Test
  void fileMovesToUnsupportedH2AndBackToEngine() throws Exception {
    FileDatabaseTest.populateTable(new Db(getUrl("db"))).close();
    List<String> expectedRows;
    try (H2Installation h2 = loadUnsupportedH2("2.2.224");
        Db db = h2.openDatabase(getUrl("db"))) {
      assertThat(db.queryText(COUNT_LEAFCHAIN_INDEXES)).isEqualTo("0");
      // The row count is unchanged, so only the removal of the stored pages can invalidate them.
      FileDatabaseTest.assertIndexesEqualTable(db.runSql("UPDATE t SET k = k + 1, s = s || '+'"));
      expectedRows = db.queryRows("SELECT * FROM t ORDER BY id");
    }
    try (Db db = new Db(getUrl("db"))) {
      assertThat(db.queryRows("SELECT * FROM t ORDER BY id")).isEqualTo(expectedRows).hasSize(1500);
      assertThat(db.getIndexStatistic("REBUILT")).hasSize(3).containsOnly("true");
      FileDatabaseTest.assertIndexesEqualTable(db);
      db.assertIndexesConsistent();
    }
  }

  @Test
  void unsafeOpenCheckNamesSupportedVersions() throws Exception {
    try (H2Installation h2 = new H2Installation("h2-2.3.232.jar");
        Db db = FileDatabaseTest.populateTable(h2.openDatabase(getUrl("db")))) {
      Files.copy(checkpointDatabase(db), directory.resolve("idle.mv.db"));
      db.beginTransaction("READ COMMITTED").runSql("UPDATE t SET k = -1");
      Files.copy(checkpointDatabase(db), directory.resolve("busy.mv.db"));
    }
    try (H2Installation h2 = loadUnsupportedH2("2.2.224")) {
      try (Db db = h2.openDatabase(getUrl("idle"))) {
        FileDatabaseTest.assertIndexesEqualTable(db);
      }
      assertThatThrownBy(() -> h2.openDatabase(getUrl("busy")))
          .hasMessageContainingAll("unfinished transactions", getMismatchMessage("2.2.224"));
    }
    // Plain H2 2.5 cannot read the uncommitted rows of older versions, so this uses the writer's.
    try (H2Installation h2 = new H2Installation("h2-2.3.232.jar");
        Db db = h2.openDatabase(getUrl("busy"))) {
      assertThat(db.queryText("SELECT COUNT(*) FROM t WHERE k IS DISTINCT FROM -1"))
          .isEqualTo("1500");
    }
    try (Db db = new Db(getUrl("busy"))) {
      db.assertIndexesConsistent();
    }
  }

  private Path checkpointDatabase(Db db) {
    db.runSql("CHECKPOINT");
    return directory.resolve("db.mv.db");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2.1.214", "2.2.224"})
  void systemPropertyRefusesUnsupportedH2WithoutDataLoss(String version) throws Exception {
    System.setProperty(REQUIRE_PROPERTY, "true");
    String plainUrl = getUrl("db").replace(Db.ENGINE, "");
    try (H2Installation h2 = loadUnsupportedH2(version)) {
      try (Db db = h2.openDatabase("jdbc:h2:mem:" + Db.ENGINE)) {
        assertRefused(version, () -> db.runSql("CREATE TABLE t(id INT)"));
      }
      assertRefused(version, () -> h2.openDatabase(getUrl("db")));
      FileDatabaseTest.populateTable(h2.openDatabase(plainUrl)).close();
      assertRefused(version, () -> h2.openDatabase(getUrl("db")));
      try (Db db = h2.openDatabase(plainUrl)) {
        assertRefused(
            version,
            () -> db.runSql("CREATE TABLE u(id INT) ENGINE \"io.leafchain.h2.LeafchainEngine\""));
        assertThat(db.queryText("SELECT COUNT(*) FROM t")).isEqualTo("1500");
        FileDatabaseTest.assertIndexesEqualTable(db);
      }
    }
    assertThat(logRecords).isEmpty();
  }
}
