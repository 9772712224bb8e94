package io.leafchain.core.file;

import io.leafchain.core.file.PageFileException.Reason;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.UUID;

/**
 * Copies one commit to a new file. It reads that commit's page table from disk, so it shares no
 * state with the open file's readers and writers. Page ids are preserved.
 */
final class Backup implements AutoCloseable {
  private final BlockDevice source;
  private final Header commitHeader;
  private final Runnable releaseCommit;

  /** The blocks of {@code commitHeader} must not be reused until {@code releaseCommit} has run. */
  Backup(BlockDevice source, Header commitHeader, Runnable releaseCommit) {
    this.source = source;
    this.commitHeader = commitHeader;
    this.releaseCommit = releaseCommit;
  }

  /** Writes a temporary file and renames it, so that {@code target} is complete or absent. */
  void writeTo(Path target) {
    if (Files.exists(target)) {
      throw new PageFileException(Reason.IO, "Cannot back up to " + target + ", which exists");
    }
    Path temporaryFile = Path.of(target + "." + UUID.randomUUID() + ".partial");
    try {
      try {
        PrivateFiles.createWithPermissionsOf(temporaryFile, Path.of(source.getName()));
        try (BlockDevice device = LockedFile.open(temporaryFile)) {
          writeTo(device);
        }
        LockedFile.syncDirectoryOf(Files.move(temporaryFile, target));
      } finally {
        Files.deleteIfExists(temporaryFile);
      }
    } catch (IOException e) {
      throw PageFileException.fromIoException("back up to", target.toString(), e);
    }
  }

  void writeTo(BlockDevice target) {
    BlockAllocator allocator = new BlockAllocator(source, commitHeader.pageSize());
    PageTable table = new PageTable(allocator, commitHeader);
    FilePageStorage targetStorage = new FilePageStorage(target, commitHeader.pageSize());
    table.getPageIds().stream()
        .forEach(id ->
            targetStorage.writePage(id, allocator.readExtent(table.getExtent(id), "page", id)));
    targetStorage.beginCommit();
    targetStorage.finishCommit();
    targetStorage.close();
  }

  @Override
  public void close() {
    releaseCommit.run();
  }
}
