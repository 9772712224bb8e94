package io.leafchain.cli.database;

import io.leafchain.cli.connection.Credentials;
import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.PrivateFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * Creates a database's files as empty and owner-only, before the engine would create them with the
 * default permissions. Closing deletes those that are still empty.
 */
final class ReservedFiles implements AutoCloseable {
  private final DatabaseUrl url;
  private final List<Path> createdFiles = new ArrayList<>();

  ReservedFiles(DatabaseUrl url) {
    this.url = url;
  }

  /** Reserves the file of a new database. */
  void reserveDatabaseFile() {
    // With a prefix such as split: or memFS:, H2's file is not at the URL's path.
    boolean hasFileSystemPrefix = url.isH2() && url.getFile().toString().matches("\\w{2,}:.*");
    if (!url.isMissingFile()
        || hasFileSystemPrefix
        || "TRUE".equalsIgnoreCase(url.getSetting("IFEXISTS"))) {
      return;
    }
    try {
      Path directory = url.getFile().toAbsolutePath().getParent();
      if (directory != null && !Files.isDirectory(directory)) {
        Files.createDirectories(directory); // As the engine would.
      }
      reserveFile(url.getFile());
    } catch (IOException e) {
      throw InputFiles.createError(url.getFile(), e);
    }
  }

  /**
   * Reserves the trace file of an existing H2 file that is private. H2 logs each failed statement
   * there, with its values.
   */
  void reserveTraceFile(Credentials credentials) {
    if (!url.isH2() || url.isServer() || url.isMemory() || url.isMissingFile()) {
      return;
    }
    Path database = url.getFile();
    Path trace = Path.of(database.toString().replaceFirst("\\.mv\\.db$", ".trace.db"));
    boolean isPrivate =
        !credentials.getPassword(url).isEmpty() || !PrivateFiles.isWorldReadable(database);
    try {
      // H2 writes no trace for a read-only database, and cannot in a read-only directory.
      if (isPrivate
          && Files.isWritable(database)
          && Files.isWritable(trace.toAbsolutePath().resolveSibling("."))) {
        reserveFile(trace);
      }
    } catch (IOException e) {
      throw InputFiles.createError(trace, e);
    }
  }

  @Override
  public void close() throws IOException {
    for (Path file : createdFiles) {
      if (Files.exists(file) && Files.size(file) == 0) {
        Files.delete(file);
      }
    }
  }

  private void reserveFile(Path file) throws IOException {
    if (PrivateFiles.createIfAbsent(file)) {
      createdFiles.add(file);
    }
  }
}
