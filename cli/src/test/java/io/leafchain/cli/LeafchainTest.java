package io.leafchain.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;

class LeafchainTest {
  @Test
  void printsVersion() {
    assertThat(CommandRun.execute("--version").stdout())
        .matches("leafchain \\d+\\.\\d+\\.\\d+.*\n");
  }

  @Test
  void printsHelpWithoutArguments() {
    CommandRun run = CommandRun.execute();
    assertThat(run.exitCode()).isZero();
    assertThat(run.stdout()).contains("Usage: leafchain");
  }

  @Test
  void reportsUnknownOptionWithoutStackTrace() {
    CommandRun run = CommandRun.execute("--nonsense");
    assertThat(run.exitCode()).isEqualTo(2);
    assertThat(run.stderr()).contains("--nonsense", "leafchain --help").doesNotContain("\tat ");
  }
}
