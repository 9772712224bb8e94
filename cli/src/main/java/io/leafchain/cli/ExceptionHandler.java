package io.leafchain.cli;

import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.terminal.ExitCode;
import io.leafchain.cli.terminal.StandardOutput;
import io.leafchain.cli.terminal.UserError;
import java.io.PrintWriter;
import java.sql.SQLException;
import picocli.CommandLine.ExecutionException;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.UnmatchedArgumentException;

/** Maps an exception that terminated a subcommand to a message and an exit code. */
final class ExceptionHandler {
  private ExceptionHandler() {}

  static int reportUsageError(ParameterException failure, PrintWriter err) {
    err.println("leafchain: " + failure.getMessage());
    UnmatchedArgumentException.printSuggestions(failure, err);
    err.println("Try '" + failure.getCommandLine().getCommandSpec().qualifiedName() + " --help'.");
    return ExitCode.BAD_INPUT;
  }

  static int reportException(Throwable thrown, PrintWriter out, PrintWriter err) {
    Throwable failure =
        thrown instanceof ExecutionException && thrown.getCause() != null
            ? thrown.getCause()
            : thrown;
    if (failure instanceof StandardOutput.BrokenPipeException) {
      return ExitCode.OK;
    }
    flushOutput(out);
    if (failure instanceof ParameterException usageError) {
      return reportUsageError(usageError, err);
    }
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof OutOfMemoryError) {
        err.println("leafchain: out of memory. Increase the heap size, as with JAVA_OPTS=-Xmx8g.");
        return ExitCode.INTERNAL;
      }
    }
    if (failure instanceof UserError) {
      err.println("leafchain: " + failure.getMessage());
      return ExitCode.BAD_INPUT;
    }
    if (failure instanceof SQLException || SqlErrors.isStackOverflow(failure)) {
      err.println("leafchain: " + SqlErrors.getMessage(failure));
      return ExitCode.BAD_INPUT;
    }
    err.println("leafchain: internal error. Please report it, with this trace:");
    failure.printStackTrace(err);
    return ExitCode.INTERNAL;
  }

  private static void flushOutput(PrintWriter out) {
    try {
      out.flush();
    } catch (StandardOutput.BrokenPipeException | UserError e) {
      // The first failure is the one to report.
    }
  }
}
