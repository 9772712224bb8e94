package io.leafchain.cli.database;

import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.csv.CsvFile;
import io.leafchain.cli.csv.CsvOptions;
import io.leafchain.cli.csv.ExistingColumnTypes;
import io.leafchain.cli.csv.IdentifierNormalizer;
import io.leafchain.cli.script.Dialect;
import io.leafchain.cli.script.Script;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.terminal.ExitCode;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code leafchain sql}. */
@Command(
    name = "sql",
    description = "Query a database, a CSV file or a script: print rows as CSV, or open a shell.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  leafchain sql orders.csv -e 'SELECT city, SUM(amount) FROM orders GROUP BY 1'",
      "  leafchain sql jdbc:leafchain:file:./shop"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class SqlCommand implements Callable<Integer> {
  @Spec private CommandSpec spec;

  @Parameters(
      paramLabel = "SOURCE",
      description =
          "A jdbc:h2: or jdbc:leafchain: URL, or a CSV file or .sql script to load into memory.")
  private String source;

  @Option(
      names = {"-e", "--execute"},
      paramLabel = "SQL",
      description = "Run these statements and end. May be repeated.")
  private List<String> scripts = new ArrayList<>();

  @Option(names = "--table", paramLabel = "NAME", description = "Default: the file's name.")
  private @Nullable String table;

  @Option(
      names = "--index",
      paramLabel = "COL[,COL]",
      description = "Index these columns of the file. May be repeated.")
  private List<String> indexFlags = new ArrayList<>();

  @Mixin private Dialect dialect;
  @Mixin private Credentials credentials;

  @ArgGroup(validate = false, heading = CsvOptions.HEADING)
  private CsvOptions csvOptions = new CsvOptions();

  @Override
  public Integer call() throws SQLException, IOException {
    boolean isUrl = source.startsWith("jdbc:");
    boolean isScript = !isUrl && Script.isScript(InputFiles.parsePath(source));
    if ((isUrl || isScript) && (table != null || !indexFlags.isEmpty())) {
      throw new UserError("--table and --index are for a CSV file, not for a JDBC URL or a script");
    }
    if (isUrl && dialect.isSpecified()) {
      throw new UserError("--mode is for a file. In H2's URL, write ;MODE=NAME.");
    }
    if (!isUrl && source.endsWith(".mv.db")) {
      throw new UserError("give an H2 database by its URL: jdbc:h2:./NAME for NAME.mv.db");
    }
    DatabaseUrl url =
        isUrl
            ? credentials.addEngineIfUsed(new DatabaseUrl(source))
            : dialect.configureNewDatabase(DatabaseUrl.newH2InMemory().withEngine());
    try (ReservedFiles reservedFiles = new ReservedFiles(url)) {
      reservedFiles.reserveTraceFile(credentials);
      try (Connection connection = credentials.connect(url)) {
        if (!isUrl) {
          loadSource(connection, url);
        }
        return scripts.isEmpty() ? Shell.run(url, credentials) : executeScripts(connection);
      }
    }
  }

  private void loadSource(Connection connection, DatabaseUrl url) throws SQLException, IOException {
    Path file = InputFiles.parsePath(source);
    try (Progress progress = Progress.create(spec.commandLine().getErr())) {
      if (Script.isScript(file)) {
        Script.of(file, csvOptions.getEncoding(), dialect, progress).run(connection, sql -> sql);
        return;
      }
      String tableName = IdentifierNormalizer.getTableName(table, file);
      CsvFile csv = CsvFile.read(file, csvOptions, ExistingColumnTypes.NONE, progress);
      new Importer(connection, url, progress).createTable(tableName, csv, indexFlags);
    }
  }

  private int executeScripts(Connection connection) throws SQLException, IOException {
    PrintWriter out = spec.commandLine().getOut();
    for (String script : scripts) {
      for (String sql : Token.splitStatements(script)) {
        try (Statement statement = connection.createStatement()) {
          if (statement.execute(sql)) {
            try (ResultSet rows = statement.getResultSet()) {
              CsvPrinter.print(rows, out);
            }
          }
        }
      }
    }
    return ExitCode.OK;
  }
}
