package io.leafchain.cli;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.Arrays;

/** The exit code and output of one execution of the command in the test's JVM. */
public record CommandRun(int exitCode, String stdout, String stderr) {
  public static CommandRun execute(Object... args) {
    StringWriter stdout = new StringWriter();
    StringWriter stderr = new StringWriter();
    int exitCode =
        Leafchain.run(
            new PrintWriter(stdout),
            new PrintWriter(stderr),
            Arrays.stream(args).map(String::valueOf).toArray(String[]::new));
    return new CommandRun(exitCode, normalizeLineEndings(stdout), normalizeLineEndings(stderr));
  }

  private static String normalizeLineEndings(StringWriter text) {
    return text.toString().replace(System.lineSeparator(), "\n");
  }
}
