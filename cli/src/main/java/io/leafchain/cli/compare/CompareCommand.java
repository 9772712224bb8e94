package io.leafchain.cli.compare;

import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.compare.load.Source;
import io.leafchain.cli.compare.load.Workspace;
import io.leafchain.cli.compare.replay.Replay;
import io.leafchain.cli.compare.report.Report;
import io.leafchain.cli.compare.trace.ParsedStatement;
import io.leafchain.cli.compare.trace.Trace;
import io.leafchain.cli.compare.trace.Workload;
import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.csv.CsvFile;
import io.leafchain.cli.csv.CsvOptions;
import io.leafchain.cli.csv.ExistingColumnTypes;
import io.leafchain.cli.csv.IdentifierNormalizer;
import io.leafchain.cli.script.Dialect;
import io.leafchain.cli.script.Script;
import io.leafchain.cli.syntax.Query;
import io.leafchain.cli.syntax.Token;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.PrivateFiles;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.TextFile;
import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.io.Reader;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.ArgGroup;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code leafchain compare}. */
@Command(
    name = "compare",
    description =
        "Run your queries or replay your application, with and without Leafchain, on a copy of your data.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  leafchain compare orders.csv --index city \\",
      "    --query \"SELECT * FROM orders WHERE city LIKE 'San%%'\"",
      "  leafchain compare orders.csv customers.csv --index orders.customer_id \\",
      "    --queries report.sql --html report.html",
      "  leafchain compare shop.mv.db --user sa --queries report.sql",
      "  leafchain compare shop.mv.db --trace shop.trace.db"
    })
@SuppressWarnings("NullAway.Init") // picocli sets the fields.
public final class CompareCommand implements Callable<Integer> {
  private static final String H2_SUFFIX = ".mv.db";

  @Spec private CommandSpec spec;

  @Parameters(
      arity = "0..*",
      paramLabel = "SOURCE",
      description = "CSV files, SQL scripts, or the file or URL of an H2 database.")
  private List<String> sources = new ArrayList<>();

  @Option(
      names = "--query",
      paramLabel = "SQL",
      description = "A query or a write. May be repeated.")
  private List<String> queryTexts = new ArrayList<>();

  @Option(names = "--queries", paramLabel = "FILE", description = "Statements, each ending in ;")
  private List<Path> queryFiles = new ArrayList<>();

  @Option(
      names = "--trace",
      paramLabel = "FILE",
      description = "Replay what H2 recorded with TRACE_LEVEL_FILE=2.")
  private @Nullable Path traceFile;

  @Option(names = "--no-advice", description = "In a replay, try no further indexes.")
  private boolean noAdvice;

  @Option(
      names = "--index",
      paramLabel = "[TABLE.]COL[,COL]",
      description = "Create one index on these columns. May be repeated.")
  private List<String> indexFlags = new ArrayList<>();

  @Option(
      names = "--table",
      paramLabel = "NAME",
      description = "A name for each CSV file's table, in order. Default: the file's name.")
  private List<String> tableNames = new ArrayList<>();

  @Option(
      names = "--calcite",
      negatable = true,
      description = "Run Calcite too. Default: when every source is a CSV file.")
  private @Nullable Boolean calcite;

  @Mixin private ReportOptions reportOptions;
  @Mixin private Dialect dialect;
  @Mixin private Credentials credentials;

  @ArgGroup(validate = false, heading = CsvOptions.HEADING)
  private CsvOptions csvOptions = new CsvOptions();

  @Override
  public Integer call() throws SQLException, IOException {
    if (sources.isEmpty() && traceFile == null) {
      throw new UserError("there is no data. Give a SOURCE: a CSV file, a script or a database.");
    }
    Progress progress = Progress.create(spec.commandLine().getErr());
    List<String> queries = readQueries(progress);
    boolean isReplay =
        traceFile != null || queries.stream().anyMatch(CompareCommand::isModifyingStatement);
    if (isReplay && Boolean.TRUE.equals(calcite)) {
      throw new UserError("--calcite takes queries only. A trace and writes are replayed on H2.");
    }
    List<DatabaseUrl> databases = new ArrayList<>();
    List<Path> files = new ArrayList<>();
    sources.forEach(source -> classifySource(source, databases, files));
    if (databases.size() > 1) {
      throw new UserError("compare takes one database at a time, not " + databases.size());
    }
    DatabaseUrl database = databases.isEmpty() ? null : databases.get(0);
    List<Path> inputs = new ArrayList<>(files);
    inputs.addAll(queryFiles);
    Stream.ofNullable(traceFile).forEach(inputs::add);
    databases.stream().filter(url -> !url.isServer()).forEach(url -> inputs.add(url.getFile()));
    reportOptions.validate(inputs);
    Report report;
    try (progress;
        Workspace workspace = new Workspace(credentials, dialect, progress)) {
      List<Source> loadedSources = readSources(files, progress);
      if (isReplay) {
        Workload workload =
            traceFile == null ? Workload.of(queries) : readTrace(traceFile, workspace, progress);
        Replay replay = new Replay(workload, workspace, database, loadedSources, progress);
        report =
            WorkloadComparison.run(
                replay, indexFlags, !noAdvice, reportOptions.getNanosPerTiming());
      } else {
        List<H2Engine> h2Engines = workspace.loadEngines(database, loadedSources);
        QueryComparison comparison =
            new QueryComparison(h2Engines.get(0), h2Engines.get(1), queries, progress);
        comparison.buildIndexes(indexFlags);
        boolean isCsvOnly = database == null && files.stream().noneMatch(Script::isScript);
        if (calcite != null ? calcite : isCsvOnly) {
          comparison.addCalcite(workspace);
        }
        report = comparison.run(reportOptions.getNanosPerTiming());
      }
    }
    boolean isPublic =
        inputs.stream().allMatch(PrivateFiles::isWorldReadable)
            && databases.stream()
                .allMatch(url -> !url.isServer() && credentials.getPassword(url).isEmpty());
    return reportOptions.writeReport(report, isPublic, spec.commandLine().getOut());
  }

  /**
   * The copies are opened with the user and URL settings in the trace, unless flags override them.
   */
  private Trace readTrace(Path file, Workspace workspace, Progress progress) throws SQLException {
    progress.startTask("Reading " + file.getFileName());
    Trace trace = Trace.read(file);
    credentials.setDefaultUser(trace.getUser());
    if (trace.getUrl() != null) {
      workspace.inheritSettings(new DatabaseUrl(trace.getUrl()));
    }
    return trace;
  }

  private static boolean isModifyingStatement(String sql) {
    return !new Query(sql).isQuery()
        || ParsedStatement.of(sql).kind() == ParsedStatement.Kind.WRITE;
  }

  private static void classifySource(String source, List<DatabaseUrl> databases, List<Path> files) {
    if (source.startsWith("jdbc:")) {
      DatabaseUrl url = new DatabaseUrl(source);
      if (!url.isH2() || url.isMemory()) {
        throw new UserError("compare takes an H2 database on file or on a server, not " + url);
      }
      databases.add(url);
      return;
    }
    Path path = InputFiles.parsePath(source).toAbsolutePath();
    if (source.endsWith(H2_SUFFIX)
        || (!Files.isRegularFile(path) && Files.exists(Path.of(path + H2_SUFFIX)))) {
      if (path.toString().contains(";")) {
        throw new UserError(source + ": H2 cannot have a semicolon in a database's path");
      }
      databases.add(
          new DatabaseUrl(
              DatabaseUrl.H2_PREFIX + "file:" + path.toString().replaceFirst("\\.mv\\.db$", "")));
    } else {
      files.add(InputFiles.parsePath(source));
    }
  }

  private List<Source> readSources(List<Path> files, Progress progress) {
    if (tableNames.size() > files.stream().filter(file -> !Script.isScript(file)).count()) {
      throw new UserError("--table is given more often than there are CSV files");
    }
    List<Source> loadedSources = new ArrayList<>();
    List<CsvFile> csvFiles = new ArrayList<>();
    Set<String> usedTableNames = new HashSet<>();
    // If a CSV file is among the sources, --encoding describes that file.
    Charset scriptCharset =
        files.stream().allMatch(Script::isScript) ? csvOptions.getEncoding() : null;
    for (Path file : files) {
      if (Script.isScript(file)) {
        loadedSources.add(Source.fromScript(Script.of(file, scriptCharset, dialect, progress)));
        continue;
      }
      String requestedName =
          usedTableNames.size() < tableNames.size() ? tableNames.get(usedTableNames.size()) : null;
      String table = IdentifierNormalizer.getTableName(requestedName, file);
      if (!usedTableNames.add(table)) {
        throw new UserError(
            "two files would both be table " + table + ". Name each with a --table of its own.");
      }
      CsvFile csv =
          CsvFile.readWithoutColumnCheck(file, csvOptions, ExistingColumnTypes.NONE, progress);
      csvFiles.add(csv);
      loadedSources.add(Source.fromTable(table, csv, progress));
    }
    CsvFile.requireNamedColumns(csvOptions, csvFiles);
    return loadedSources;
  }

  private List<String> readQueries(Progress progress) {
    List<String> queries = new ArrayList<>();
    queryTexts.forEach(text -> queries.addAll(Token.splitStatements(text)));
    for (Path file : queryFiles) {
      try (Reader reader =
          TextFile.of(file, null, "Save it as UTF-8.", progress::printNote).openReader()) {
        Token.splitStatements(reader.readAllAsString())
            .forEach(sql -> queries.addAll(Query.splitLines(sql)));
      } catch (IOException e) {
        throw InputFiles.createError(file, e);
      }
    }
    if (queries.isEmpty() && traceFile == null) {
      throw new UserError(
          "there is nothing to compare. Give --query SQL, --queries FILE or --trace FILE.");
    } else if (!queries.isEmpty() && traceFile != null) {
      throw new UserError("give --trace, or --query and --queries, but not both");
    }
    for (String sql : queries) {
      if (new Query(sql).containsKeyword("?")) {
        throw new UserError(
            "write a value in place of each ? in "
                + Formatting.quote(sql)
                + ", or replay your application's with --trace");
      }
    }
    return queries;
  }
}
