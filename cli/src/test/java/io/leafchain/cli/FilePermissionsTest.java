package io.leafchain.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.cli.compare.engine.EngineKind;
import io.leafchain.cli.compare.load.Workspace;
import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.Progress;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each file that the command derives from private data is readable by its owner alone. */
@DisabledOnOs(OS.WINDOWS)
class FilePermissionsTest {
  private static final String OWNER_ONLY = "rw-------";
  private static final String WORLD_READABLE = "rw-r--r--";

  @TempDir Path directory;
  private Path csv;

  @BeforeEach
  void createPrivateFileInPublicDirectory() throws IOException {
    setPermissions(directory, "rwxr-xr-x");
    csv = setPermissions(Files.writeString(directory.resolve("t.csv"), "a\nsecret\n"), OWNER_ONLY);
  }

  @Test
  void restrictsNewAndOverwrittenReportOfPrivateFile() throws IOException {
    Path report = directory.resolve("report.html");
    assertThat(getPermissions(writeReport(report, csv))).isEqualTo(OWNER_ONLY);
    setPermissions(report, WORLD_READABLE);
    assertThat(getPermissions(writeReport(report, csv))).isEqualTo(OWNER_ONLY);
  }

  @Test
  void restrictsReportOfReadableFileOnlyIfItsDirectoryIsPrivate() throws IOException {
    Path report = setPermissions(Files.createFile(directory.resolve("r.html")), WORLD_READABLE);
    setPermissions(csv, WORLD_READABLE);
    if (isReachableByEveryUser(directory)) {
      assertThat(getPermissions(writeReport(report, csv))).isEqualTo(WORLD_READABLE);
    }
    setPermissions(directory, "rwx------");
    assertThat(getPermissions(writeReport(report, csv))).isEqualTo(OWNER_ONLY);
  }

  @Test
  void restrictsReportOfDatabaseWithPassword() throws IOException {
    CommandRun.execute("import", getH2Url(), csv, "--user", "sa", "--password", "pw");
    Path database = setPermissions(directory.resolve("db.mv.db"), WORLD_READABLE);
    Path report =
        writeReport(directory.resolve("r.html"), database, "--user", "sa", "--password", "pw");
    assertThat(getPermissions(report)).isEqualTo(OWNER_ONLY);
  }

  @ParameterizedTest
  @CsvSource({"jdbc:h2:, db.mv.db", "jdbc:leafchain:file:, db"})
  void restrictsDatabaseImportedFromPrivateFile(String prefix, String fileName) throws IOException {
    String url = prefix + directory.resolve("db");
    CommandRun run = CommandRun.execute("import", url, csv);
    assertThat(CommandRun.execute("sql", url, "-e", "SELECT a FROM t").stdout())
        .as(run.stderr())
        .isEqualTo("A\nsecret\n");
    assertThat(getPermissions(directory.resolve(fileName))).isEqualTo(OWNER_ONLY);
    assertThat(directory.toFile().list()).containsExactlyInAnyOrder("t.csv", fileName);
  }

  @Test
  void restrictsTraceOfPrivateDatabase() throws IOException {
    CommandRun.execute("import", getH2Url(), csv);
    CommandRun.execute(
        "sql", getH2Url() + ";TRACE_LEVEL_FILE=2", "-e", "DELETE FROM t WHERE a = 'secret'");
    Path trace = directory.resolve("db.trace.db");
    assertThat(trace).content().contains("secret");
    assertThat(getPermissions(trace)).isEqualTo(OWNER_ONLY);
  }

  @Test
  void restrictsWorkspaceAndItsDatabaseCopies() throws Exception {
    CommandRun.execute("import", getH2Url(), csv);
    Path workspaceDirectory;
    try (Workspace workspace =
        new Workspace(new Credentials(), Progress.create(new PrintWriter(Writer.nullWriter())))) {
      Connection copy =
          workspace
              .loadForReplay(
                  new DatabaseUrl(getH2Url()), List.of(), List.of(EngineKind.H2_LEAFCHAIN))
              .getFirst()
              .getConnection();
      workspaceDirectory = new DatabaseUrl(copy.getMetaData().getURL()).getFile().getParent();
      assertThat(getPermissions(workspaceDirectory)).isEqualTo("rwx------");
      try (Stream<Path> files = Files.list(workspaceDirectory)) {
        assertThat(files)
            .hasSizeGreaterThanOrEqualTo(3)
            .allSatisfy(file -> assertThat(getPermissions(file)).isEqualTo(OWNER_ONLY));
      }
    }
    assertThat(workspaceDirectory).doesNotExist();
  }

  @Test
  void restrictsCopyOfInputThatIsNoRegularFile() throws IOException {
    Path copy = InputFiles.toRereadableFile(Path.of("/dev/null"));
    assertThat(copy).isRegularFile();
    assertThat(getPermissions(copy)).isEqualTo(OWNER_ONLY);
  }

  private String getH2Url() {
    return "jdbc:h2:" + directory.resolve("db") + ";MAX_COMPACT_TIME=0";
  }

  private static Path writeReport(Path report, Object... arguments) {
    Stream<Object> command =
        Stream.of("compare", "--html", report, "--query", "TABLE t", "--time", 0, "--no-calcite");
    CommandRun run = CommandRun.execute(Stream.concat(command, Stream.of(arguments)).toArray());
    assertThat(run.exitCode()).as(run.stderr()).isZero();
    assertThat(report).isNotEmptyFile();
    return report;
  }

  /** Some systems give each user a private temporary directory. */
  private static boolean isReachableByEveryUser(Path path) throws IOException {
    return path == null
        || (getPermissions(path).endsWith("x")
            && isReachableByEveryUser(path.toRealPath().getParent()));
  }

  private static String getPermissions(Path file) throws IOException {
    return PosixFilePermissions.toString(Files.getPosixFilePermissions(file));
  }

  private static Path setPermissions(Path file, String permissions) throws IOException {
    return Files.setPosixFilePermissions(file, PosixFilePermissions.fromString(permissions));
  }
}
