package io.leafchain.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.leafchain.cli.compare.CompareCommand;
import io.leafchain.cli.compare.DemoCommand;
import io.leafchain.cli.database.CheckCommand;
import io.leafchain.cli.database.ImportCommand;
import io.leafchain.cli.database.LeaveCommand;
import io.leafchain.cli.database.SqlCommand;
import io.leafchain.cli.terminal.ExitCode;
import io.leafchain.cli.terminal.StandardOutput;
import io.leafchain.cli.tree.TreeCommand;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStreamWriter;
import java.io.PrintWriter;
import java.util.Objects;
import java.util.Properties;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.IVersionProvider;
import picocli.CommandLine.ScopeType;

/**
 * The {@code leafchain} command. A subcommand prints to its command line's {@code getOut()} and
 * {@code getErr()}, and throws {@link io.leafchain.cli.terminal.UserError} for invalid input.
 */
@Command(
    name = "leafchain",
    description = "B+Tree indexes for H2 and Apache Calcite.",
    scope = ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Leafchain.Version.class,
    sortOptions = false,
    abbreviateSynopsis = true,
    footerHeading = "%nExamples:%n",
    footer = {
      "  leafchain demo",
      "  leafchain compare --help",
      "",
      "Exit codes: 0 success, 1 mismatch, 2 invalid input, 3 internal error."
    },
    subcommands = {
      DemoCommand.class,
      CompareCommand.class,
      SqlCommand.class,
      ImportCommand.class,
      CheckCommand.class,
      LeaveCommand.class,
      TreeCommand.class,
      CommandLine.HelpCommand.class,
    })
public final class Leafchain {
  private Leafchain() {}

  /** Runs the command, and ends the JVM with its exit code. */
  public static void main(String[] args) {
    PrintWriter out = new PrintWriter(new OutputStreamWriter(new StandardOutput(), UTF_8));
    PrintWriter err = new PrintWriter(new OutputStreamWriter(System.err, UTF_8), true);
    System.exit(run(out, err, args));
  }

  /** Runs the command inside this JVM, and returns its exit code. */
  public static int run(PrintWriter out, PrintWriter err, String... args) {
    CommandLine command =
        new CommandLine(new Leafchain())
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .setParameterExceptionHandler((e, _) -> ExceptionHandler.reportUsageError(e, err))
            .setExecutionStrategy(parseResult -> executeCommand(parseResult, out, err));
    try {
      return command.execute(args);
    } finally {
      err.flush();
    }
  }

  private static int executeCommand(
      CommandLine.ParseResult parseResult, PrintWriter out, PrintWriter err) {
    int exitCode = ExitCode.OK;
    try {
      if (parseResult.originalArgs().isEmpty()) {
        parseResult.commandSpec().commandLine().usage(out);
      } else {
        exitCode = new CommandLine.RunLast().execute(parseResult);
      }
      out.flush();
      return exitCode;
    } catch (StandardOutput.BrokenPipeException e) {
      return exitCode;
    } catch (RuntimeException | Error e) {
      return ExceptionHandler.reportException(e, out, err);
    }
  }

  static final class Version implements IVersionProvider {
    @Override
    public String[] getVersion() throws IOException {
      Properties buildProperties = new Properties();
      try (InputStream in = Leafchain.class.getResourceAsStream("version.properties")) {
        buildProperties.load(Objects.requireNonNull(in));
      }
      return new String[] {"leafchain " + buildProperties.getProperty("version")};
    }
  }
}
