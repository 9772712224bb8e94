package io.leafchain.cli.compare;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.gson.Gson;
import io.leafchain.cli.CommandRun;
import io.leafchain.cli.compare.report.Report;
import java.util.stream.Stream;

/** Runs {@code compare} with the minimum number of repetitions, and parses its JSON report. */
final class CompareRunner {
  private CompareRunner() {}

  static CommandRun runCompare(Object... args) {
    return CommandRun.execute(
        Stream.concat(Stream.of("compare", "--time", "0"), Stream.of(args)).toArray());
  }

  static Report runAndParseReport(int expectedExitCode, Object... args) {
    CommandRun run =
        runCompare(Stream.concat(Stream.of("--format", "json"), Stream.of(args)).toArray());
    assertThat(run.exitCode()).as(run.stderr() + run.stdout()).isEqualTo(expectedExitCode);
    return new Gson().fromJson(run.stdout(), Report.class);
  }
}
