package io.leafchain.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The command's use of standard streams, terminals and exit codes. */
class ProcessIoTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"demo", "compare", "sql", "import", "check", "tree"})
  void subcommandHelpContainsExamples(String subcommand) {
    CommandRun run = CommandRun.execute(subcommand, "--help");
    assertThat(run.stdout()).contains("Examples:\n  leafchain " + subcommand);
    assertThat(run.exitCode()).isZero();
  }

  @Test
  void exitsWithoutErrorOnBrokenPipe() throws Exception {
    ChildJvm child = new ChildJvm(directory);
    Process process =
        child
            .createProcessBuilder(
                "sql", "jdbc:h2:mem:", "-e", "SELECT * FROM SYSTEM_RANGE(1, 500000)")
            .start();
    try (BufferedReader stdout = process.inputReader(UTF_8)) {
      assertThat(stdout.readLine()).isEqualTo("X");
    }
    assertThat(child.waitForExit(process)).isZero();
    assertThat(child.readStderr()).isEmpty();
  }

  @Test
  void printsNoLogOrProgressWithoutTerminal() throws Exception {
    Files.writeString(directory.resolve("t.csv"), "a,b\n1,Ж\n");
    CommandRun run =
        new ChildJvm(directory)
            .runCommand("", "import", "jdbc:leafchain:file:db", "t.csv", "--index", "b");
    assertThat(run.stderr()).isEmpty();
    assertThat(run.exitCode()).isZero();
  }

  @Test
  void printsAndClearsProgressOnTerminal() throws Exception {
    Files.writeString(directory.resolve("t.csv"), "a,b\n1,Ж\n");
    CommandRun run =
        new ChildJvm(directory, "-Dleafchain.terminal=true", "-Dfile.encoding=US-ASCII")
            .runCommand("", "sql", "t.csv", "-e", "SELECT b FROM t");
    assertThat(run.stderr()).contains("Reading t.csv").endsWith(" \r");
    assertThat(run.stdout()).isEqualTo("B\nЖ\n");
  }

  @Test
  void shellExecutesPipedInputAndExitsWithErrorIfStatementFails() throws Exception {
    Files.writeString(directory.resolve("t.csv"), "a,b\n1,x\n41,y\n");
    CommandRun run =
        new ChildJvm(directory)
            .runCommand("SELECT SUM(a)\nFROM t;\nSELECT nope;\n", "sql", "t.csv");
    assertThat(run.stdout()).contains("| 42").doesNotContain("\u001B");
    assertThat(run.stderr()).contains("NOPE").doesNotContain("\tat ");
    assertThat(run.exitCode()).isEqualTo(2);
  }
}
