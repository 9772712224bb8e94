package io.leafchain.cli.connection;

import io.leafchain.cli.terminal.Formatting;
import java.sql.SQLException;
import org.h2.jdbc.JdbcException;
import org.jspecify.annotations.Nullable;

/** Formats an engine's error as one line, without wrapper exceptions and the repeated statement. */
public final class SqlErrors {
  private static final int MAX_LENGTH = 400;
  private static final int CONTEXT_LENGTH = 40;

  private SqlErrors() {}

  /** Whether {@code failure} is caused by a stack overflow, as in a recursive parser or planner. */
  public static boolean isStackOverflow(@Nullable Throwable failure) {
    return failure != null
        && (failure instanceof StackOverflowError || isStackOverflow(failure.getCause()));
  }

  public static String getMessage(Throwable failure) {
    if (isStackOverflow(failure)) {
      return "the statement is nested too deeply. Simplify it, or give Java a larger stack, as with JAVA_OPTS=-Xss64m.";
    }
    if (failure instanceof SQLException sqlException
        && sqlException.getNextException() instanceof JdbcException h2Exception) {
      return condenseMessage(h2Exception.getOriginalMessage());
    }
    if (failure instanceof JdbcException h2Exception) {
      return condenseMessage(h2Exception.getOriginalMessage());
    }
    Throwable cause = failure.getCause();
    String message = failure.getMessage();
    if (cause != null && (message == null || message.startsWith("Error while "))) {
      return getMessage(cause);
    }
    return message == null
        ? failure.toString()
        : condenseMessage(message.lines().findFirst().orElse(""));
  }

  private static String condenseMessage(String message) {
    String condensed = message.replaceAll("\\\\000[9ad]", " ").replaceAll("\\s+", " ");
    // H2 repeats the whole statement, marks the error position, and lists the expected tokens.
    String prefix = "Syntax error in SQL statement \"";
    int markerIndex = condensed.indexOf("[*]");
    if (condensed.startsWith(prefix) && markerIndex > 0) {
      int end = condensed.lastIndexOf("\"; expected ");
      end = end > markerIndex ? end : condensed.length() - 1;
      int from = Math.max(prefix.length(), markerIndex - CONTEXT_LENGTH);
      condensed =
          prefix
              + (from > prefix.length() ? "..." : "")
              + Formatting.truncate(
                  condensed.substring(from, end).strip(), markerIndex - from + CONTEXT_LENGTH)
              + Formatting.truncate(condensed.substring(end), 2 * CONTEXT_LENGTH);
    }
    return Formatting.truncate(condensed, MAX_LENGTH);
  }
}
