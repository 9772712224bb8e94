package io.leafchain.calcite.store;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.file.PageFile;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.BulkLoader;
import io.leafchain.core.tree.TreeCursor;
import io.leafchain.core.tree.TreeOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFileAttributes;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * Copies the last commit of a database to a new file. It reads a snapshot, so it blocks no reader
 * or writer.
 */
public final class Backup {
  private static final long CACHE_BYTES = 4 << 20;
  private static final int ENTRIES_PER_CANCEL_CHECK = 1024;

  private Backup() {}

  /**
   * Writes the copy to a temporary file, and renames it to {@code target}, which must not exist.
   */
  public static void writeBackup(Database database, Path target, Cancellation cancellation) {
    Path path = target.toAbsolutePath();
    if (Files.exists(path)) {
      throw new UncheckedSqlException(
          UncheckedSqlException.STORAGE, "Cannot back up to " + path + ", which exists");
    }
    Path temporaryFile =
        path.resolveSibling(path.getFileName() + "." + UUID.randomUUID() + ".partial");
    Snapshot snapshot = database.pinCommittedSnapshot();
    try {
      try {
        Path directory = requireNonNull(path.getParent());
        Directories.createDurably(directory);
        createPrivateFile(temporaryFile, database.path);
        try (PageFile file = PageFile.open(temporaryFile, CACHE_BYTES)) {
          copy(database, snapshot, file, cancellation);
          file.commit();
        }
        Files.move(temporaryFile, path);
        Directories.syncEntries(directory);
      } finally {
        snapshot.unpin();
        Files.deleteIfExists(temporaryFile);
      }
    } catch (IOException e) {
      throw new UncheckedSqlException(
          UncheckedSqlException.STORAGE, "Cannot back up to " + path + ": " + e, e);
    }
  }

  /**
   * Creates the empty {@code file}, readable only by users who can read {@code source}. If {@code
   * source} is null, as for an in-memory database, only the owner has access.
   */
  private static void createPrivateFile(Path file, @Nullable Path source) throws IOException {
    if (!file.getFileSystem().supportedFileAttributeViews().contains("posix")) {
      return;
    }
    Files.createFile(
        file, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    if (source != null) {
      PosixFileAttributes attributes = Files.readAttributes(source, PosixFileAttributes.class);
      // Under another group, the same bits would apply to other users.
      if (attributes
          .group()
          .equals(Files.readAttributes(file, PosixFileAttributes.class).group())) {
        Files.setPosixFilePermissions(file, attributes.permissions());
      }
    }
  }

  private static void copy(
      Database database, Snapshot snapshot, PageFile file, Cancellation cancellation) {
    BPlusTree source =
        BPlusTree.open(snapshot, database.catalogTree.getRootId(), TreeOptions.DEFAULT);
    BPlusTree catalog = file.tree(Database.CATALOG_TREE);
    for (TableDefinition table : snapshot.catalog.getTables().values()) {
      List<IndexDefinition> indexes = new ArrayList<>();
      for (IndexDefinition index : table.indexes) {
        BPlusTree tree = BPlusTree.create(file.store(), TreeOptions.DEFAULT);
        copy(snapshot.getTree(index), tree, cancellation);
        indexes.add(new IndexDefinition(index.name, index.kind, index.keyParts, tree.getRootId()));
      }
      catalog.put(
          CatalogFormat.encodeTableKey(table.name),
          CatalogFormat.writeTable(
              new TableDefinition(table.name, table.columns, indexes, table.view)));
      byte[] counter = source.get(CatalogFormat.encodeCounterKey(table.name));
      if (counter != null) {
        catalog.put(CatalogFormat.encodeCounterKey(table.name), counter);
      }
    }
  }

  private static void copy(BPlusTree sourceTree, BPlusTree targetTree, Cancellation cancellation) {
    try (BulkLoader loader = targetTree.bulkLoader()) {
      long copiedCount = 0;
      for (TreeCursor cursor = sourceTree.cursor(KeyRange.ALL, false); cursor.next(); ) {
        if (copiedCount++ % ENTRIES_PER_CANCEL_CHECK == 0) {
          cancellation.throwIfCanceled();
        }
        loader.add(cursor.key(), cursor.value());
      }
      loader.finish();
    }
  }
}
