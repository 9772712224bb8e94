package io.leafchain.h2.storage;

import io.leafchain.core.file.PrivateFiles;
import io.leafchain.core.store.PageStore;
import io.leafchain.h2.reflect.H2Internals;
import io.leafchain.h2.workaround.Interrupts;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.file.Path;
import java.util.BitSet;
import java.util.concurrent.ThreadLocalRandom;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.h2.api.ErrorCode;
import org.h2.engine.Database;
import org.h2.message.DbException;
import org.h2.message.Trace;
import org.h2.mvstore.DataUtils;
import org.h2.security.SecureFileStore;
import org.h2.store.FileStore;
import org.h2.store.fs.FilePath;
import org.h2.store.fs.FileUtils;
import org.h2.store.fs.disk.FilePathDisk;
import org.jspecify.annotations.Nullable;

/**
 * Stores dirty pages evicted from the cache, until the database closes.
 *
 * <p>H2's store is append-only, so evicting into it would grow the database by a page for every row
 * written. Here a page is overwritten in place and never synced: the index is rebuilt after a crash
 * anyway. The file is in the database's directory, or in the temporary directory for a read-only
 * database. It is readable only by its owner, is encrypted if the database is, and exists only
 * while it holds a page.
 *
 * <p>It is not named like H2's temporary files. H2 deletes those on any attempt to open this
 * database, and when it opens or closes one whose name is a prefix of this one's.
 */
final class SpillFile {
  static final int PAGE_SIZE = PageStore.DEFAULT_PAGE_SIZE;

  /** Slot 0 holds H2's file header, so 0 means no slot. */
  static final int NO_SLOT = 0;

  private static final String SUFFIX = ".swap.db";

  /** The maximum number of attempts when interrupts repeatedly close the file. */
  private static final int MAX_ATTEMPTS = 8;

  private final Database database;
  private final BitSet usedSlots = new BitSet();
  private int lowestFreeSlot = 1;
  private int capacity;
  private @Nullable String name;
  private @Nullable FileStore file;

  SpillFile(Database database) {
    this.database = database;
  }

  /** Deletes the spill files of earlier runs. The caller must hold the database's file lock. */
  void deleteStaleFiles() {
    String prefix = getPathPrefix();
    try {
      for (String path : FileUtils.newDirectoryStream(FileUtils.getParent(prefix))) {
        if (path.endsWith(SUFFIX)
            && FileUtils.getName(path)
                .matches(
                    Pattern.quote(FileUtils.getName(prefix))
                        + "\\.\\p{XDigit}+"
                        + Pattern.quote(SUFFIX))) {
          FileUtils.tryDelete(path);
        }
      }
    } catch (RuntimeException e) {
      logDeleteFailure(e);
    }
  }

  /**
   * Returns the database's path on a suitable file system. A mapped file is remapped whenever it
   * grows, H2's compressed file systems corrupt a block that compresses to its own length, and a
   * split file would create its further parts with the default permissions.
   */
  private String getPathPrefix() {
    if (database.isReadOnly()) {
      return Path.of(System.getProperty("java.io.tmpdir"), "leafchain").toString();
    }
    String path = database.getDatabasePath();
    return path.indexOf(':') < 0
        ? path
        : path.replaceFirst("(^|:)nioMapped:", "$1")
            .replaceFirst("(^|:)split:(\\d+:)?", "$1")
            .replaceFirst("(^|:)(mem|nioMem)LZF:([\\d.]+:)?", "$1$2FS:");
  }

  /**
   * Writes {@code page} to {@code slot}, or to a new slot for {@link #NO_SLOT}. Returns the slot.
   */
  synchronized int writePage(int slot, byte[] page) {
    int targetSlot = slot != NO_SLOT ? slot : usedSlots.nextClearBit(lowestFreeSlot);
    if (targetSlot >= capacity) {
      // Grow geometrically, as an in-memory file copies its block table whenever it grows.
      int lastSlot = targetSlot + targetSlot / 8;
      runWithRetry(fileStore -> writePage(fileStore, lastSlot, page));
      capacity = lastSlot + 1;
    }
    runWithRetry(fileStore -> writePage(fileStore, targetSlot, page));
    if (slot == NO_SLOT) {
      usedSlots.set(targetSlot);
      lowestFreeSlot = targetSlot + 1;
    }
    return targetSlot;
  }

  private static void writePage(FileStore fileStore, int slot, byte[] page) {
    if (fileStore instanceof SecureFileStore) {
      fileStore.seek((long) slot * PAGE_SIZE);
      fileStore.write(page, 0, PAGE_SIZE);
    } else {
      DataUtils.writeFully(
          H2Internals.getChannel(fileStore), (long) slot * PAGE_SIZE, ByteBuffer.wrap(page));
    }
  }

  synchronized byte[] readPage(int slot) {
    byte[] page = new byte[PAGE_SIZE];
    runWithRetry(fileStore -> {
      if (fileStore instanceof SecureFileStore) {
        fileStore.seek((long) slot * PAGE_SIZE);
        fileStore.readFully(page, 0, PAGE_SIZE);
      } else {
        DataUtils.readFully(
            H2Internals.getChannel(fileStore), (long) slot * PAGE_SIZE, ByteBuffer.wrap(page));
      }
    });
    return page;
  }

  synchronized void releaseSlot(int slot) {
    usedSlots.clear(slot);
    lowestFreeSlot = Math.min(lowestFreeSlot, slot);
    if (usedSlots.isEmpty()) {
      deleteFile();
    }
  }

  /** Deletes the file, even if it holds pages. */
  synchronized void deleteFile() {
    close();
    String fileName = name;
    name = null;
    capacity = 0;
    if (fileName != null) {
      try {
        FileUtils.tryDelete(fileName);
      } catch (RuntimeException e) {
        logDeleteFailure(e);
      }
    }
  }

  /**
   * Runs {@code action}. After any failure the file is reopened, as H2 or the JVM may have closed
   * it.
   */
  private void runWithRetry(Consumer<FileStore> action) {
    boolean interrupted = false;
    try {
      for (int attempt = 1; ; attempt++) {
        interrupted |= Interrupts.clearFlag();
        try {
          action.accept(openFile());
          return;
        } catch (RuntimeException e) {
          String failedFileName = name;
          close();
          if (usedSlots.isEmpty()) {
            deleteFile();
          }
          if (attempt == MAX_ATTEMPTS || !isClosedChannelError(e)) {
            throw DbException.get(
                ErrorCode.IO_EXCEPTION_2, e, getRootCause(e).toString(), failedFileName);
          }
        }
      }
    } finally {
      Interrupts.restoreFlag(interrupted);
    }
  }

  private static boolean isClosedChannelError(Throwable failure) {
    return getRootCause(failure) instanceof ClosedChannelException;
  }

  private static Throwable getRootCause(Throwable failure) {
    return failure.getCause() == null ? failure : getRootCause(failure.getCause());
  }

  private FileStore openFile() {
    if (name == null) {
      name =
          getPathPrefix() + "." + Long.toHexString(ThreadLocalRandom.current().nextLong()) + SUFFIX;
      createPrivateFile(name);
    }
    if (file == null) {
      file = database.openFile(name, "rw", false);
      file.setCheckedWriting(false); // a read-only database spills the indexes that it builds
    }
    return file;
  }

  /**
   * Creates an owner-only file if {@code name} is on a disk. H2 would use the default permissions.
   */
  private static void createPrivateFile(String name) {
    FilePath path = FilePath.get(name);
    while (!path.unwrap().name.equals(path.name)) {
      path = path.unwrap();
    }
    if (path instanceof FilePathDisk) {
      try {
        PrivateFiles.createFile(Path.of(path.name));
      } catch (IOException e) {
        throw DbException.convertIOException(e, name);
      }
    }
  }

  private void close() {
    if (file != null) {
      file.closeSilently();
      file = null;
    }
  }

  /** A file that cannot be deleted now is deleted at the next startup. */
  private void logDeleteFailure(RuntimeException cause) {
    database.getTrace(Trace.INDEX).error(cause, "Cannot delete a spill file (*{0})", SUFFIX);
  }
}
