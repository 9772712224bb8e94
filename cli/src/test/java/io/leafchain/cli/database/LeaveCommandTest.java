package io.leafchain.cli.database;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.CommandRun;
import io.leafchain.cli.connection.DatabaseUrl;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** An H2 file uses the engine until {@code leafchain leave} uninstalls it. */
class LeaveCommandTest {
  private static final String SELECT_INDEX_CLASSES =
      "SELECT DISTINCT index_class FROM information_schema.indexes";

  @TempDir Path directory;
  private String url;

  @BeforeEach
  void createDatabase() {
    url = "jdbc:h2:" + directory.resolve("db") + ";MAX_COMPACT_TIME=0";
    String createSql = "CREATE TABLE t(v VARCHAR UNIQUE) AS SELECT 'a'";
    assertThat(
            CommandRun.execute("sql", new DatabaseUrl(url).withEngine().text(), "-e", createSql)
                .exitCode())
        .isZero();
  }

  @Test
  void sqlAndImportPreserveEngineWhenUrlLacksSetting() throws IOException {
    assertThat(CommandRun.execute("sql", url, "-e", SELECT_INDEX_CLASSES).stdout())
        .contains("LeafchainIndex");
    Path file = Files.writeString(directory.resolve("u.csv"), "id,name\n1,x\n");
    CommandRun importRun = CommandRun.execute("import", url, file.toString(), "--index", "name");
    assertThat(importRun.exitCode()).isZero();
    assertThat(importRun.stderr()).doesNotContain("instead of H2's own");
    assertThat(CommandRun.execute("check", url).stdout())
        .contains("PUBLIC.U")
        .doesNotContain("built on opening");
  }

  @Test
  void uninstallsEngineIdempotently() {
    CommandRun firstRun = CommandRun.execute("leave", url);
    assertThat(firstRun.stdout()).as(firstRun.stderr()).contains("now has H2's own indexes");
    assertThat(CommandRun.execute("sql", url, "-e", SELECT_INDEX_CLASSES).stdout())
        .contains("org.h2.")
        .doesNotContain("Leaf");
    CommandRun secondRun = CommandRun.execute("leave", url);
    assertThat(secondRun.stdout()).contains("nothing of Leafchain's");
    assertThat(firstRun.exitCode() + secondRun.exitCode()).isZero();
  }

  @Test
  void reportsReasonWhenUninstallIsRejected() {
    assertRejected("it does not exist", "leave", "jdbc:h2:" + directory.resolve("missing"));
    assertRejected("not a file", "leave", "jdbc:h2:mem:gone");
    assertRejected("only an H2 database", "leave", "jdbc:leafchain:mem:gone");
    assertRejected("--password", "leave", url, "--user", "stranger");
    assertThat(directory.resolve("missing.mv.db")).doesNotExist();
    assertThat(CommandRun.execute("check", url).stdout()).doesNotContain("built on opening");
  }

  private static void assertRejected(String expectedMessage, String... arguments) {
    CommandRun run = CommandRun.execute((Object[]) arguments);
    assertThat(run.stderr()).contains(expectedMessage);
    assertThat(run.exitCode()).isEqualTo(2);
  }
}
