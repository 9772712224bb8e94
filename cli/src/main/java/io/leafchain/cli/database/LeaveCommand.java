package io.leafchain.cli.database;

import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.terminal.ExitCode;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.UserError;
import io.leafchain.h2.LeafchainFiles;
import java.io.IOException;
import java.sql.SQLException;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code leafchain leave}. */
@Command(
    name = "leave",
    description = "Turn a closed H2 file into one that needs only H2. Safe to stop and run again.",
    footerHeading = "%nExample:%n",
    footer = "  leafchain leave jdbc:h2:./shop --user sa")
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class LeaveCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "JDBC-URL", description = "jdbc:h2: and the path of a file")
  private String urlText;

  @Mixin private Credentials credentials;

  @Override
  public Integer call() throws IOException {
    DatabaseUrl url = new DatabaseUrl(urlText);
    if (!url.isH2()) {
      throw new UserError("only an H2 database can leave; " + url + " is not one");
    }
    boolean changed;
    try (Progress progress = Progress.create(spec.commandLine().getErr());
        ReservedFiles reservedFiles = new ReservedFiles(url)) {
      reservedFiles.reserveTraceFile(credentials);
      progress.startTask("Building H2's own indexes");
      changed = LeafchainFiles.leave(url.text(), credentials.createProperties(url));
    } catch (SQLException e) {
      throw new UserError("cannot leave: " + Credentials.describeFailure(url, e), e);
    }
    spec.commandLine()
        .getOut()
        .println(
            changed
                ? "The database now has H2's own indexes. Take %s out of its URLs."
                    .formatted(DatabaseUrl.ENGINE_SETTING)
                : "The database has nothing of Leafchain's.");
    return ExitCode.OK;
  }
}
