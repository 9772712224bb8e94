package io.leafchain.cli.database;

import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.terminal.ExitCode;
import io.leafchain.cli.terminal.PrivateFiles;
import io.leafchain.cli.terminal.Progress;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import sqlline.SqlLine;
import sqlline.SqlLineOpts;

/** SQLLine, connected to one database. */
final class Shell {
  private Shell() {}

  static int run(DatabaseUrl url, Credentials credentials) throws IOException {
    List<String> arguments =
        new ArrayList<>(
            List.of(
                "-u",
                url.text(),
                "-n",
                credentials.getUser(url),
                "-p",
                credentials.getPassword(url),
                "--isolation=TRANSACTION_READ_COMMITTED",
                "--prompt=leafchain> "));
    if (Progress.isInteractive()) {
      // The history holds the values of the statements that are typed.
      Path history = Files.createDirectories(SqlLineOpts.saveDir().toPath()).resolve("history");
      PrivateFiles.createOrRestrict(history);
      return startSqlLine(arguments, true);
    }
    // As a script, piped input is not echoed with escape sequences, and stops at its first error.
    Path script = Files.createTempFile("leafchain-", ".sql");
    try {
      try (OutputStream out = Files.newOutputStream(script)) {
        System.in.transferTo(out);
      }
      arguments.addAll(List.of("--silent=true", "--maxWidth=10000", "-f", script.toString()));
      System.setProperty("org.jline.terminal.dumb", "true");
      return startSqlLine(arguments, false);
    } finally {
      Files.delete(script);
    }
  }

  private static int startSqlLine(List<String> arguments, boolean keepHistory) throws IOException {
    SqlLine shell =
        new SqlLine() {
          @Override
          public void handleException(Throwable failure) {
            if (failure instanceof SQLException && !getOpts().getVerbose()) {
              error("Error: " + SqlErrors.getMessage(failure));
            } else {
              super.handleException(failure);
            }
          }
        };
    SqlLine.Status status = shell.begin(arguments.toArray(String[]::new), null, keepHistory);
    return status == SqlLine.Status.OK ? ExitCode.OK : ExitCode.BAD_INPUT;
  }
}
