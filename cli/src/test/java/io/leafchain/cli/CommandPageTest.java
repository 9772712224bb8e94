package io.leafchain.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.LeafchainFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.assertj.core.api.InstanceOfAssertFactories;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Runs the examples in the README and the command's pages. A CSV block directly after an example is
 * its expected output, and an SQL block is the file shop.sql.
 */
class CommandPageTest {
  private static final Pattern CODE_BLOCK = Pattern.compile("(?s)```(sh|csv|sql)\n(.*?)```");
  private static final Pattern ARGUMENT = Pattern.compile("\"([^\"]*)\"|(\\S+)");

  @TempDir Path directory;

  @Test
  void runsFileExamplesInCommandPage() throws IOException {
    List<MatchResult> blocks = readCommandPageBlocks(false);
    Files.writeString(directory.resolve("orders.csv"), blocks.get(0).group(2));
    assertThat(runCodeBlocks(blocks.subList(1, blocks.size()))).hasSizeGreaterThanOrEqualTo(6);
    assertThat(directory.resolve("report.html")).isNotEmptyFile();
  }

  @Test
  @Tag("long")
  void runsDemoExample() throws IOException {
    assertThat(runCodeBlocks(readCommandPageBlocks(true)))
        .singleElement()
        .extracting(CommandRun::stdout, InstanceOfAssertFactories.STRING)
        .containsPattern("Table characters: 1\\d\\d,\\d{3} rows")
        .containsPattern("h2-leafchain +1 .* index IX_CHARACTERS_NAME")
        .containsPattern("calcite-leafchain +[\\d,]+ .* index IX_CHARACTERS_CODE_POINT")
        .doesNotContain("Full scan", "differently");
    assertThat(directory.resolve("demo.html")).isNotEmptyFile();
  }

  private static List<MatchResult> readCommandPageBlocks(boolean selectDemo) throws IOException {
    return readCodeBlocks("command.md").stream()
        .filter(block -> block.group(2).startsWith("leafchain demo") == selectDemo)
        .toList();
  }

  @Test
  void runsExampleInReplayPage() throws IOException {
    List<CommandRun> runs = runCodeBlocks(readCodeBlocks("replay.md"));
    assertThat(runs)
        .last()
        .extracting(CommandRun::stdout, InstanceOfAssertFactories.STRING)
        .startsWith("With Leafchain, this workload is")
        .contains("The answers agree", "by_amount ON orders (amount)")
        .doesNotContain("another number of rows");
    assertThat(directory.resolve("replay.html")).isNotEmptyFile();
  }

  @Test
  void leaveExampleInFilesPageUninstallsEngine() throws IOException, SQLException {
    String url = "jdbc:h2:" + directory.resolve("shop");
    Properties credentials = new Properties();
    credentials.setProperty("user", "sa");
    try (Connection connection =
            DriverManager.getConnection(
                url + ";DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine", credentials);
        Statement statement = connection.createStatement()) {
      statement.execute("CREATE TABLE t(name VARCHAR UNIQUE) AS VALUES 'elm'");
    }
    assertThat(runCodeBlocks(readCodeBlocks("h2-files.md"))).hasSize(1);
    assertThat(LeafchainFiles.leave(url, credentials)).as("anything was left to do").isFalse();
  }

  private static List<MatchResult> readCodeBlocks(String page) throws IOException {
    return CODE_BLOCK.matcher(Files.readString(Path.of("../docs", page))).results().toList();
  }

  private List<CommandRun> runCodeBlocks(List<MatchResult> blocks) throws IOException {
    List<CommandRun> runs = new ArrayList<>();
    for (MatchResult block : blocks) {
      if (block.group(1).equals("sql")) {
        Files.writeString(directory.resolve("shop.sql"), block.group(2));
        continue;
      }
      if (block.group(1).equals("csv")) {
        assertThat(runs.get(runs.size() - 1).stdout()).isEqualTo(block.group(2));
        continue;
      }
      for (String line : block.group(2).replace("\\\n", " ").lines().toList()) {
        if (line.startsWith("cp ")) {
          Files.copy(Path.of(parseArguments(line).get(0)), Path.of(parseArguments(line).get(1)));
          continue;
        }
        CommandRun run = CommandRun.execute(parseArguments(line).toArray());
        assertThat(run.exitCode()).as(line + "\n" + run.stderr()).isZero();
        runs.add(run);
      }
    }
    return runs;
  }

  @Test
  void runsCompareExampleInReadme() throws IOException {
    List<String> lines =
        Files.readAllLines(Path.of("../README.md")).stream()
            .filter(line -> line.contains("people.csv"))
            .toList();
    assertThat(lines).hasSize(2);
    String[] commandAndOutputFile = lines.get(0).split(" > ", 2);
    Files.writeString(
        directory.resolve(commandAndOutputFile[1]),
        CommandRun.execute(parseArguments(commandAndOutputFile[0]).toArray()).stdout());
    CommandRun compareRun = CommandRun.execute(parseArguments(lines.get(1)).toArray());
    assertThat(compareRun.exitCode()).as(compareRun.stderr()).isZero();
    assertThat(compareRun.stdout()).containsPattern("h2-leafchain +111 .* index IX_PEOPLE_NAME");
  }

  /**
   * Parses {@code line}, resolves its file names against {@code directory}, and appends {@code
   * --time 0}.
   */
  private List<String> parseArguments(String line) {
    List<String> arguments = new ArrayList<>();
    ARGUMENT
        .matcher(line)
        .results()
        .skip(1)
        .map(token -> token.group(1) != null ? token.group(1) : token.group(2))
        .map(token -> token.matches("[\\w.]+\\.(csv|html|sql|db)") ? "./" + token : token)
        .forEach(token -> arguments.add(token.replace("./", directory + "/")));
    if (List.of("demo", "compare").contains(arguments.get(0))) {
      arguments.addAll(List.of("--time", "0"));
    }
    return arguments;
  }
}
