package io.leafchain.cli.database;

import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.terminal.ExitCode;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.UserError;
import java.io.PrintWriter;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code leafchain check}. */
@Command(
    name = "check",
    description = "List each index's statistics, and check it against its table.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  leafchain check jdbc:h2:./shop --user sa",
      "  leafchain check jdbc:leafchain:file:./shop"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class CheckCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(paramLabel = "JDBC-URL", description = "jdbc:h2: or jdbc:leafchain:")
  private String urlText;

  @Option(
      names = "--as-is",
      description = "Use an H2 server's URL even though it has no DEFAULT_TABLE_ENGINE.")
  private boolean asIs;

  @Mixin private Credentials credentials;

  @Override
  public Integer call() throws SQLException {
    List<IndexStatistics> indexes;
    Map<IndexStatistics, String> violations;
    try (Progress progress = Progress.create(spec.commandLine().getErr())) {
      progress.startTask("Checking");
      try (Connection connection = connect(new DatabaseUrl(urlText))) {
        indexes = IndexInspector.getIndexStatistics(connection);
        violations = IndexInspector.findViolations(connection, indexes);
      }
    }
    return printResults(indexes, violations, spec.commandLine().getOut());
  }

  private static int printResults(
      List<IndexStatistics> indexes, Map<IndexStatistics, String> violations, PrintWriter out) {
    if (indexes.isEmpty()) {
      out.println("The database has no Leafchain index.");
      return ExitCode.OK;
    }
    List<List<String>> rows = new ArrayList<>();
    rows.add(List.of("table", "index", "entries", "height", "pages", "size", "fill", "state"));
    for (IndexStatistics index : indexes) {
      String validState = index.rebuilt() ? "ok (built on opening)" : "ok";
      rows.add(
          List.of(
              index.schema() + "." + index.table(),
              index.name(),
              Formatting.formatNumber(index.entries()),
              Integer.toString(index.height()),
              Formatting.formatNumber(index.pages()),
              Formatting.formatSize(index.bytes()),
              Formatting.formatPercent(index.leafFill()),
              violations.containsKey(index) ? "MISMATCH: " + violations.get(index) : validState));
    }
    Formatting.formatTable("llrrrrrl", rows).forEach(out::println);
    out.println(
        violations.isEmpty()
            ? "Every index matches its table."
            : "%d of %d do not match.".formatted(violations.size(), indexes.size()));
    return violations.isEmpty() ? ExitCode.OK : ExitCode.MISMATCH;
  }

  /**
   * Opening an H2 file with the engine converts its indexes, and opening it without drops the
   * engine's pages. So a file is opened read-only. A server's database is shared, and must be
   * opened with its application's settings.
   */
  private Connection connect(DatabaseUrl url) {
    if (!url.isH2() && url.isMissingFile()) {
      throw new UserError("cannot open the database: " + url.getFile() + " does not exist");
    }
    if (!url.isH2() || url.isMemory()) {
      return credentials.connect(url.isH2() ? url.withSetting("IFEXISTS", "TRUE") : url);
    }
    DatabaseUrl existingUrl = url.withoutSetting("INIT").withSetting("IFEXISTS", "TRUE");
    if (!url.isServer()) {
      return credentials.connect(
          existingUrl
              .withoutSetting("AUTO_SERVER")
              .withEngine()
              .withSetting("ACCESS_MODE_DATA", "r")
              .withSetting("TRACE_LEVEL_FILE", "0"));
    }
    if (url.getSetting(DatabaseUrl.ENGINE_SETTING) == null && !asIs) {
      throw new UserError(
          ("without ;%s=%s this URL could make the server drop Leafchain's stored indexes. Give"
                  + " the URL that your application uses; if this is it, add --as-is.")
              .formatted(DatabaseUrl.ENGINE_SETTING, DatabaseUrl.ENGINE_CLASS_NAME));
    }
    return credentials.connect(existingUrl);
  }
}
