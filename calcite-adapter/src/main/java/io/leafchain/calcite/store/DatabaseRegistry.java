package io.leafchain.calcite.store;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.file.PageFile;
import io.leafchain.core.file.PageFileException;
import io.leafchain.core.memory.MemoryBudget;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Finds the database at a location, so that everything in one JVM shares it. */
public final class DatabaseRegistry {
  private static final String MEMORY_PREFIX = "mem:";
  private static final String FILE_PREFIX = "file:";
  private static final long MIB = 1 << 20;

  private static final Map<String, Database> MEMORY_DATABASES = new HashMap<>();
  private static final Map<Path, OpenFile> FILE_DATABASES = new HashMap<>();

  private static final class OpenFile {
    final Database database;
    int referenceCount;

    OpenFile(Database database) {
      this.database = database;
    }
  }

  /** One reference to a database. A file is closed when its last reference is released. */
  public static final class Handle {
    public final Database database;
    private @Nullable Path path;

    private Handle(Database database, @Nullable Path path) {
      this.database = database;
      this.path = path;
    }

    public void close() {
      releaseHandle(this);
    }
  }

  private DatabaseRegistry() {}

  /**
   * Opens {@code mem:NAME} or {@code file:PATH}.
   *
   * @param cacheMib the page cache for a file that is not open yet, or 0 for the default
   */
  public static synchronized Handle open(String location, long cacheMib) {
    if (location.equals(MEMORY_PREFIX)) {
      return new Handle(new Database(), null);
    } else if (location.startsWith(MEMORY_PREFIX)) {
      return new Handle(MEMORY_DATABASES.computeIfAbsent(location, name -> new Database()), null);
    } else if (!location.startsWith(FILE_PREFIX) || location.equals(FILE_PREFIX)) {
      throw new UncheckedSqlException(
          UncheckedSqlException.CANNOT_CONNECT,
          "Expected mem:NAME or file:PATH but found '" + location + "'");
    }
    Path path = resolveRealPath(location.substring(FILE_PREFIX.length()));
    OpenFile file = FILE_DATABASES.computeIfAbsent(path, p -> new OpenFile(openFile(p, cacheMib)));
    file.referenceCount++;
    return new Handle(file.database, path);
  }

  private static synchronized void releaseHandle(Handle handle) {
    Path path = handle.path;
    handle.path = null;
    OpenFile file = path == null ? null : FILE_DATABASES.get(path);
    if (file != null && --file.referenceCount == 0) {
      FILE_DATABASES.remove(path);
      file.database.close();
    }
  }

  private static Database openFile(Path path, long cacheMib) {
    long cacheBytes = cacheMib > 0 ? cacheMib * MIB : MemoryBudget.DATABASE_CACHE.getMaxBytes();
    PageFile file;
    try {
      file = PageFile.open(path, cacheBytes);
    } catch (PageFileException e) {
      throw new UncheckedSqlException(
          UncheckedSqlException.CANNOT_CONNECT, String.valueOf(e.getMessage()), e);
    }
    try {
      Database database = new Database(file, path, cacheBytes / 4);
      StaleIndexRebuilder.rebuildAll(database);
      return database;
    } catch (RuntimeException e) {
      file.close();
      throw new UncheckedSqlException(
          UncheckedSqlException.CANNOT_CONNECT, "Cannot open " + path + ": " + e.getMessage(), e);
    }
  }

  /**
   * Returns the canonical path of the file {@code name}, which may not exist yet. Creates its
   * directory.
   */
  private static Path resolveRealPath(String name) {
    try {
      Path path = Path.of(name).toAbsolutePath();
      Path directory = path.getParent();
      if (directory == null || Files.exists(path)) {
        return path.toRealPath();
      }
      Directories.createDurably(directory);
      return directory.toRealPath().resolve(path.getFileName());
    } catch (IOException | InvalidPathException e) {
      throw new UncheckedSqlException(
          UncheckedSqlException.CANNOT_CONNECT, "Cannot open " + name + ": " + e, e);
    }
  }
}
