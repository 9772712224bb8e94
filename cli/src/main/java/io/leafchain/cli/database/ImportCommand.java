package io.leafchain.cli.database;

import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.csv.Column;
import io.leafchain.cli.csv.CsvFile;
import io.leafchain.cli.csv.CsvOptions;
import io.leafchain.cli.csv.ExistingColumnTypes;
import io.leafchain.cli.csv.IdentifierNormalizer;
import io.leafchain.cli.terminal.ExitCode;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.PrivateFiles;
import io.leafchain.cli.terminal.Progress;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code leafchain import}. */
@Command(
    name = "import",
    description = "Stream a CSV file into a new or existing table, all or nothing.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  leafchain import jdbc:leafchain:file:./shop orders.csv --index city,ordered",
      "  leafchain import \\",
      "    'jdbc:h2:./shop;DEFAULT_TABLE_ENGINE=io.leafchain.h2.LeafchainEngine' \\",
      "    orders.csv --index customer --date-order dmy"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class ImportCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(index = "0", paramLabel = "JDBC-URL", description = "jdbc:h2: or jdbc:leafchain:")
  private String urlText;

  @Parameters(index = "1", paramLabel = "FILE.csv", description = "The file to read.")
  private String fileName;

  @Option(names = "--table", paramLabel = "NAME", description = "Default: the file's name.")
  private @Nullable String table;

  @Option(
      names = "--index",
      paramLabel = "COL[,COL]",
      description = "Create one index on these columns. May be repeated.")
  private List<String> indexFlags = new ArrayList<>();

  @Mixin private Credentials credentials;

  @ArgGroup(validate = false, heading = CsvOptions.HEADING)
  private CsvOptions csvOptions = new CsvOptions();

  @Override
  public Integer call() throws SQLException, IOException {
    DatabaseUrl url = credentials.addEngineIfUsed(new DatabaseUrl(urlText));
    Path file = InputFiles.parsePath(fileName);
    String tableName = IdentifierNormalizer.getTableName(table, file);
    String summary;
    try (Progress progress = Progress.create(spec.commandLine().getErr());
        ReservedFiles reservedFiles = new ReservedFiles(url)) {
      if (url.isMemory()) {
        progress.printNote(url + " is in memory, so its rows end with this command");
      }
      summary = importFile(url, file, tableName, reservedFiles, progress);
    }
    spec.commandLine().getOut().println(summary);
    return ExitCode.OK;
  }

  private String importFile(
      DatabaseUrl url, Path file, String tableName, ReservedFiles reservedFiles, Progress progress)
      throws SQLException {
    // Validate the file and the flags first, so that an error creates no empty database.
    CsvFile csv = null;
    if (url.isMissingFile()) {
      csv = CsvFile.read(file, csvOptions, ExistingColumnTypes.NONE, progress);
      IndexRequest.parse(
          indexFlags, Map.of(tableName, csv.columns().stream().map(Column::name).toList()));
      if (!PrivateFiles.isWorldReadable(file)) {
        reservedFiles.reserveDatabaseFile();
      }
    }
    reservedFiles.reserveTraceFile(credentials);
    try (Connection connection = credentials.connect(url)) {
      ExistingTable existingTable = ExistingTable.find(connection, tableName);
      if (csv == null) {
        csv =
            CsvFile.read(
                file,
                csvOptions,
                existingTable == null ? ExistingColumnTypes.NONE : existingTable.getColumnTypes(),
                progress);
      }
      Importer importer = new Importer(connection, url, progress);
      if (existingTable == null) {
        importer.createTable(tableName, csv, indexFlags);
      } else {
        importer.appendRows(existingTable, csv, indexFlags);
      }
      if (url.isH2()
          && url.getSetting(DatabaseUrl.ENGINE_SETTING) == null
          && !indexFlags.isEmpty()) {
        progress.printNote(
            "for Leafchain's indexes instead of H2's own, open the database with ;%s=%s"
                .formatted(DatabaseUrl.ENGINE_SETTING, DatabaseUrl.ENGINE_CLASS_NAME));
      }
      progress.startTask("Closing the database");
      return "Imported %s into %s table %s (%s)."
          .formatted(
              Formatting.formatCount(csv.rowCount(), "row"),
              existingTable == null ? "the new" : "the existing",
              tableName,
              String.join(", ", csv.columns().stream().map(Object::toString).toList()));
    }
  }
}
