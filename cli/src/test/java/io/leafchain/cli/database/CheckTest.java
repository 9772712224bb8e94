package io.leafchain.cli.database;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.CommandRun;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.Statement;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.ByteArrayDataType;
import org.h2.mvstore.type.LongDataType;
import org.h2.tools.Server;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Checking H2 databases, without changing them. */
class CheckTest {
  private static final String ENGINE_SETTING =
      ";DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine";
  private static final String SETUP_SQL =
      "CREATE TABLE t AS SELECT X AS id, 'v' || X AS v FROM SYSTEM_RANGE(1, 50);"
          + " CREATE INDEX ix ON t (v)";

  @TempDir Path directory;

  @Test
  void preservesIndexPagesWhenUrlLacksEngineSetting() throws Exception {
    CommandRun.execute("sql", getUrl("db") + ENGINE_SETTING, "-e", SETUP_SQL);
    byte[] originalBytes = Files.readAllBytes(directory.resolve("db.mv.db"));
    CommandRun run = CommandRun.execute("check", getUrl("db"));
    assertThat(run.stdout()).as(run.stderr()).containsPattern("PUBLIC.T +IX +50 .* ok\n");
    assertThat(run.exitCode()).isZero();
    assertThat(directory.resolve("db.mv.db")).hasBinaryContent(originalBytes);
  }

  @Test
  void doesNotConvertPlainH2File() throws Exception {
    CommandRun.execute("sql", getUrl("db"), "-e", SETUP_SQL);
    byte[] originalBytes = Files.readAllBytes(directory.resolve("db.mv.db"));
    assertThat(CommandRun.execute("check", getUrl("db") + ENGINE_SETTING).stdout())
        .contains("built on opening");
    assertThat(directory.resolve("db.mv.db")).hasBinaryContent(originalBytes);
  }

  /** Replaces the index's pages with those of an index over the same number of different values. */
  @Test
  void failsWhenIndexDoesNotMatchTable() {
    CommandRun.execute("sql", getUrl("db") + ENGINE_SETTING, "-e", SETUP_SQL);
    CommandRun.execute(
        "sql", getUrl("other") + ENGINE_SETTING, "-e", SETUP_SQL.replace("'v'", "'w'"));
    try (MVStore store = MVStore.open(directory + "/db.mv.db");
        MVStore otherStore = MVStore.open(directory + "/other.mv.db")) {
      store.getMapNames().stream()
          .filter(mapName -> mapName.contains("leafchain"))
          .forEach(mapName -> openPageMap(store, mapName).putAll(openPageMap(otherStore, mapName)));
    }
    CommandRun run = CommandRun.execute("check", getUrl("db"));
    assertThat(run.stdout()).as(run.stderr()).containsPattern("IX .* MISMATCH: \\w");
    assertThat(run.exitCode()).isEqualTo(1);
  }

  @Test
  void checksAndComparesOverTcp() throws Exception {
    Server server =
        Server.createTcpServer("-tcpPort", "0", "-baseDir", directory.toString()).start();
    String remoteUrl = "jdbc:h2:tcp://localhost:" + server.getPort() + "/db";
    try (Connection connection = DriverManager.getConnection(getUrl("db") + ENGINE_SETTING);
        Statement statement = connection.createStatement()) {
      statement.execute(SETUP_SQL);
      assertThat(CommandRun.execute("check", remoteUrl).stderr()).contains("--as-is");
      assertThat(CommandRun.execute("check", remoteUrl + ENGINE_SETTING).stderr())
          .contains("functions.sql");
      statement.execute("RUNSCRIPT FROM 'classpath:/io/leafchain/h2/functions.sql'");
      assertThat(CommandRun.execute("check", remoteUrl + ENGINE_SETTING).stdout())
          .containsPattern("IX +50 .* ok");

      CommandRun compareRun =
          CommandRun.execute(
              "compare",
              remoteUrl + ENGINE_SETTING,
              "--time",
              "0",
              "--query",
              "SELECT * FROM t WHERE v = 'v7'");
      assertThat(compareRun.stdout())
          .as(compareRun.stderr())
          .containsOnlyOnce("(Leafchain)")
          .contains("agree");
    } finally {
      server.stop();
    }
  }

  private static MVMap<Long, byte[]> openPageMap(MVStore store, String mapName) {
    return store.openMap(
        mapName,
        new MVMap.Builder<Long, byte[]>()
            .keyType(LongDataType.INSTANCE)
            .valueType(ByteArrayDataType.INSTANCE));
  }

  private String getUrl(String databaseName) {
    return "jdbc:h2:" + directory.resolve(databaseName);
  }
}
