package io.leafchain.cli.compare.load;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.leafchain.cli.compare.engine.CalciteEngine;
import io.leafchain.cli.compare.engine.EngineKind;
import io.leafchain.cli.compare.engine.H2Engine;
import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.script.Dialect;
import io.leafchain.cli.script.Script;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.PrivateFiles;
import io.leafchain.cli.terminal.Progress;
import io.leafchain.cli.terminal.TextFile;
import io.leafchain.cli.terminal.UserError;
import java.io.BufferedWriter;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.h2.mvstore.MVStoreException;
import org.jspecify.annotations.Nullable;

/** The private databases of one comparison. They are deleted on close or on JVM shutdown. */
public final class Workspace implements AutoCloseable {
  /** Settings that would write, listen or run code outside the copy, or make it read-only. */
  private static final List<String> EXCLUDED_SETTINGS =
      List.of(
          "INIT",
          "AUTO_SERVER",
          "AUTO_SERVER_PORT",
          "ACCESS_MODE_DATA",
          "DATABASE_EVENT_LISTENER",
          "FILE_LOCK",
          "TRACE_LEVEL_SYSTEM_OUT",
          DatabaseUrl.ENGINE_SETTING);

  private static final List<String> INHERITED_SETTINGS =
      List.of(
          "MODE",
          "DATABASE_TO_LOWER",
          "DATABASE_TO_UPPER",
          "CASE_INSENSITIVE_IDENTIFIERS",
          "NON_KEYWORDS",
          "DEFAULT_NULL_ORDERING",
          "IGNORECASE",
          "CACHE_SIZE",
          "QUERY_CACHE_SIZE");

  private final Credentials credentials;
  private final Dialect dialect;
  private final Progress progress;
  private final List<Connection> connections = new ArrayList<>();
  private final Map<H2Engine, DatabaseUrl> urls = new HashMap<>();
  private final Map<String, String> defaultSettings = new HashMap<>();
  private final Thread shutdownHook = new Thread(this::deleteFiles);
  private volatile @Nullable Path directory;

  public Workspace(Credentials credentials, Progress progress) {
    this(credentials, new Dialect(), progress);
  }

  public Workspace(Credentials credentials, Dialect dialect, Progress progress) {
    this.dialect = dialect;
    this.credentials = credentials;
    this.progress = progress;
    Runtime.getRuntime().addShutdownHook(shutdownHook);
  }

  /**
   * The two H2 engines, plain H2 first, each with a copy of {@code database} and {@code sources}.
   */
  public List<H2Engine> loadEngines(@Nullable DatabaseUrl database, List<Source> sources)
      throws IOException, SQLException {
    return loadEngines(
        database, sources, List.of(EngineKind.H2_DEFAULT, EngineKind.H2_LEAFCHAIN), false);
  }

  /** Closes the previous engines, and returns new ones with H2's statement cache enabled. */
  public List<H2Engine> loadForReplay(
      @Nullable DatabaseUrl database, List<Source> sources, List<EngineKind> kinds)
      throws IOException, SQLException {
    closeConnections();
    return loadEngines(database, sources, kinds, true);
  }

  /** Opens another connection to the database of {@code engine}. The caller closes it. */
  public H2Engine openAdditionalConnection(H2Engine engine) {
    return new H2Engine(
        engine.getKind(), credentials.connect(Objects.requireNonNull(urls.get(engine))));
  }

  /** Uses the settings in {@code applicationUrl} that affect SQL semantics as defaults. */
  public void inheritSettings(DatabaseUrl applicationUrl) {
    for (String name : INHERITED_SETTINGS) {
      String value = applicationUrl.getSetting(name);
      if (value != null && value.matches("[\\w, ]*")) {
        defaultSettings.put(name, value);
      }
    }
  }

  private List<H2Engine> loadEngines(
      @Nullable DatabaseUrl database,
      List<Source> sources,
      List<EngineKind> kinds,
      boolean isReplay)
      throws IOException, SQLException {
    List<H2Engine> engines = new ArrayList<>();
    for (EngineKind kind : kinds) {
      DatabaseUrl url =
          database != null && !database.isServer()
              ? createCopy(database, kind, "copy" + engines.size(), isReplay)
              : createInMemoryUrl(database);
      H2Engine engine =
          openEngine(kind, isReplay ? url : url.withSetting(H2Engine.STATEMENT_CACHE_SETTING, "0"));
      if (database != null && database.isServer()) {
        createScriptSource(database).loadInto(engine);
      }
      for (Source source : sources) {
        source.loadInto(engine);
      }
      engines.add(engine);
    }
    return engines;
  }

  /** The URL of an empty in-memory database, with the settings of {@code template} if not null. */
  private DatabaseUrl createInMemoryUrl(@Nullable DatabaseUrl template) {
    DatabaseUrl url = DatabaseUrl.newH2InMemory();
    return template == null
        ? dialect.configureNewDatabase(url)
        : new DatabaseUrl(url.text() + getCopySettings(template))
            .withoutSetting("CIPHER")
            .withoutSetting("IFEXISTS");
  }

  /**
   * Copies a database's file. The original is read once, and never written.
   *
   * @param prebuildIndexes whether to build and store the Leafchain copy's indexes in advance, so
   *     that both copies start with cold caches
   */
  private DatabaseUrl createCopy(
      DatabaseUrl original, EngineKind kind, String name, boolean prebuildIndexes)
      throws IOException, SQLException {
    if (!Files.exists(getDatabaseFile("stock"))) {
      copyAndRemoveLinks(original, getDatabaseFile("stock"));
    }
    progress.startTask("Opening the copy for " + kind);
    String templateName = prebuildIndexes && kind.isLeafchain() ? "adopted" : "stock";
    if (!Files.exists(getDatabaseFile(templateName))) {
      Files.copy(getDatabaseFile("stock"), getDatabaseFile(templateName));
      openEngine(kind, getCopyUrl(templateName, original)).getConnection().close();
    }
    Files.copy(
        getDatabaseFile(templateName), getDatabaseFile(name), StandardCopyOption.REPLACE_EXISTING);
    return getCopyUrl(name, original);
  }

  private Path getDatabaseFile(String name) throws IOException {
    return getOrCreateDirectory().resolve(name + ".mv.db");
  }

  private DatabaseUrl getCopyUrl(String name, DatabaseUrl original) throws IOException {
    return new DatabaseUrl(
            DatabaseUrl.H2_PREFIX
                + getOrCreateDirectory().resolve(name)
                + getCopySettings(original))
        .withSetting("MAX_COMPACT_TIME", "0");
  }

  private void copyAndRemoveLinks(DatabaseUrl original, Path nativeCopy) {
    progress.startTask("Copying " + original.getFile());
    copyDatabaseFile(original.getFile(), nativeCopy);
    boolean isEncrypted = original.getSetting("CIPHER") != null;
    try {
      LinkedTableRemover.removeLinks(
          nativeCopy,
          isEncrypted ? credentials.getPassword(original).split(" ", 2)[0].toCharArray() : null,
          progress::printNote);
    } catch (MVStoreException e) {
      throw new UserError(
          original.getFile()
              + " is not a database of H2 2.x, or is damaged or encrypted. For an encrypted one,"
              + " give its URL with ;CIPHER=AES and --password 'FILE-PASSWORD USER-PASSWORD'.",
          e);
    }
  }

  /** A server's file is inaccessible, so its database is exported as a script. */
  private Source createScriptSource(DatabaseUrl server) throws IOException, SQLException {
    Path file = getOrCreateDirectory().resolve("server.sql");
    if (!Files.exists(file)) {
      dumpServer(server, file);
    }
    TextFile text = new TextFile(server.toString(), file, UTF_8, "");
    return Source.fromScript(new Script(text, false, new Dialect(), progress));
  }

  private void dumpServer(DatabaseUrl server, Path file) throws IOException, SQLException {
    progress.startTask("Copying " + server);
    try (Connection connection =
            credentials.connect(server.withoutSetting("INIT").withSetting("IFEXISTS", "TRUE"));
        Statement statement = connection.createStatement();
        ResultSet lines = statement.executeQuery("SCRIPT NOPASSWORDS");
        BufferedWriter out = Files.newBufferedWriter(PrivateFiles.createOrRestrict(file))) {
      while (lines.next()) {
        out.write(lines.getString(1) + "\n");
      }
    }
  }

  public CalciteEngine createCalciteEngine(EngineKind kind) {
    Connection connection =
        credentials.connect(new DatabaseUrl(DatabaseUrl.CALCITE_PREFIX + "mem:"));
    connections.add(connection);
    return new CalciteEngine(kind, connection);
  }

  @Override
  public void close() throws SQLException {
    try {
      closeConnections();
    } finally {
      deleteFiles();
      Runtime.getRuntime().removeShutdownHook(shutdownHook);
    }
  }

  private void closeConnections() throws SQLException {
    for (Connection connection : connections) {
      connection.close();
    }
    connections.clear();
    urls.clear();
  }

  private H2Engine openEngine(EngineKind kind, DatabaseUrl baseUrl) {
    DatabaseUrl url =
        (kind.isLeafchain() ? baseUrl.withEngine() : baseUrl)
            .withSetting("TRACE_LEVEL_FILE", "0")
            .withSetting("DB_CLOSE_DELAY", "0");
    for (Map.Entry<String, String> setting : defaultSettings.entrySet()) {
      url =
          url.getSetting(setting.getKey()) == null
              ? url.withSetting(setting.getKey(), setting.getValue())
              : url;
    }
    Connection connection = credentials.connect(url);
    connections.add(connection);
    H2Engine engine = new H2Engine(kind, connection);
    urls.put(engine, url);
    return engine;
  }

  private String getCopySettings(DatabaseUrl original) {
    DatabaseUrl url = dialect.configureExistingDatabase(original);
    for (String setting : EXCLUDED_SETTINGS) {
      url = url.withoutSetting(setting);
    }
    return url.text().substring(url.toString().length());
  }

  /** Takes the same shared lock as a read-only H2, which excludes writers during the copy. */
  private static void copyDatabaseFile(Path sourceFile, Path targetFile) {
    try (FileChannel channel = FileChannel.open(sourceFile)) {
      if (channel.tryLock(0, Long.MAX_VALUE, true) == null) {
        throw new OverlappingFileLockException();
      }
      if (channel.size() == 0) {
        throw new UserError(sourceFile + " is empty");
      }
      try (OutputStream out = Files.newOutputStream(PrivateFiles.createOrRestrict(targetFile))) {
        Channels.newInputStream(channel).transferTo(out);
      }
    } catch (OverlappingFileLockException e) {
      throw new UserError(
          sourceFile
              + " is open in a running program. Close that, or give its server's URL or a backup.",
          e);
    } catch (IOException e) {
      throw InputFiles.createError(sourceFile, e);
    }
  }

  private Path getOrCreateDirectory() throws IOException {
    Path cachedDirectory = directory;
    if (cachedDirectory == null) {
      cachedDirectory = Files.createTempDirectory("leafchain-compare-").toAbsolutePath();
      directory = cachedDirectory;
    }
    return cachedDirectory;
  }

  private void deleteFiles() {
    Path root = directory;
    if (root == null) {
      return;
    }
    try (Stream<Path> files = Files.walk(root)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
        Files.deleteIfExists(file);
      }
    } catch (IOException e) {
      progress.printNote("could not delete the private copy in " + root + ": " + e.getMessage());
    }
  }
}
