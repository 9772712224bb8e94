package io.leafchain.core.file;

import io.leafchain.core.file.PageFileException.Reason;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.AsynchronousFileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.HashMap;
import java.util.Map;

/**
 * A file with an exclusive lock.
 *
 * <p>All I/O goes through {@link RandomAccessFile}, because interrupting one thread inside a {@code
 * FileChannel} call closes the channel for every thread. The calls share the file position, so they
 * are serialized, except for a sync, which is slow and does not use it.
 */
final class LockedFile implements BlockDevice {
  /**
   * Descriptors from failed lock attempts, at most one per file. POSIX releases a process's lock
   * when it closes any descriptor of the file, so these stay open while this process has the file
   * locked, under any name or class loader. The map's monitor serializes all opening and closing.
   */
  private static final Map<Object, RandomAccessFile> RETAINED_DESCRIPTORS = new HashMap<>();

  private final String name;
  private final Object fileKey;
  private final RandomAccessFile file;
  private final FileLock lock;

  /**
   * Only a channel's {@code force} flushes the drive's cache on macOS, and an interrupt does not
   * close an asynchronous channel. It stays open with the file, as closing it would release the
   * lock.
   */
  private final AsynchronousFileChannel syncChannel;

  private LockedFile(Path path, Object fileKey, RandomAccessFile file, FileLock lock)
      throws IOException {
    this.syncChannel = AsynchronousFileChannel.open(path, StandardOpenOption.WRITE);
    this.name = path.toString();
    this.fileKey = fileKey;
    this.file = file;
    this.lock = lock;
  }

  /** Opens or creates a file, and locks it. */
  static LockedFile open(Path path) {
    synchronized (RETAINED_DESCRIPTORS) {
      try {
        RandomAccessFile file =
            Files.exists(path) ? RETAINED_DESCRIPTORS.remove(getFileKey(path)) : null;
        return lockFile(path, file != null ? file : new RandomAccessFile(path.toFile(), "rw"));
      } catch (IOException e) {
        throw PageFileException.fromIoException("open", path.toString(), e);
      }
    }
  }

  private static LockedFile lockFile(Path path, RandomAccessFile file) throws IOException {
    boolean keepOpen = false;
    try {
      Object fileKey = getFileKey(path);
      FileLock lock;
      try {
        lock = file.getChannel().tryLock();
      } catch (OverlappingFileLockException e) {
        RETAINED_DESCRIPTORS.put(fileKey, file);
        keepOpen = true;
        throw new PageFileException(Reason.IN_USE, path + " is already open in this process", e);
      }
      if (lock == null) {
        throw new PageFileException(Reason.IN_USE, path + " is in use by another process");
      }
      if (file.length() == 0) {
        syncDirectoryOf(path);
      }
      LockedFile lockedFile = new LockedFile(path, fileKey, file, lock);
      keepOpen = true;
      return lockedFile;
    } finally {
      if (!keepOpen) {
        file.close();
      }
    }
  }

  private static Object getFileKey(Path path) throws IOException {
    BasicFileAttributes attributes = Files.readAttributes(path, BasicFileAttributes.class);
    if (!attributes.isRegularFile()) {
      throw new IOException(attributes.isDirectory() ? "it is a directory" : "not a regular file");
    }
    return attributes.fileKey() != null ? attributes.fileKey() : path.toRealPath();
  }

  /** Makes the directory entry of {@code path} durable, through an uninterruptible channel. */
  static void syncDirectoryOf(Path path) throws IOException {
    Path directory = path.toRealPath().resolveSibling(".");
    AsynchronousFileChannel channel;
    try {
      channel = AsynchronousFileChannel.open(directory, StandardOpenOption.READ);
    } catch (IOException e) {
      return; // Some systems, Windows among them, cannot open a directory.
    }
    try (channel) {
      channel.force(true);
    }
  }

  @Override
  public String getName() {
    return name;
  }

  @Override
  public synchronized long getLength() {
    try {
      return file.length();
    } catch (IOException e) {
      throw PageFileException.fromIoException("read", name, e);
    }
  }

  @Override
  public synchronized void setLength(long length) {
    try {
      file.setLength(length);
    } catch (IOException e) {
      throw PageFileException.fromIoException("resize", name, e);
    }
  }

  @Override
  public synchronized byte[] read(long position, int length) {
    byte[] bytes = new byte[length];
    try {
      file.seek(position);
      for (int totalBytesRead = 0; totalBytesRead < length; ) {
        int bytesRead = file.read(bytes, totalBytesRead, length - totalBytesRead);
        if (bytesRead < 0) {
          break;
        }
        totalBytesRead += bytesRead;
      }
      return bytes;
    } catch (IOException e) {
      throw PageFileException.fromIoException("read", name, e);
    }
  }

  @Override
  public synchronized void write(long position, byte[] bytes) {
    try {
      file.seek(position);
      file.write(bytes);
    } catch (IOException e) {
      throw PageFileException.fromIoException("write to", name, e);
    }
  }

  @Override
  public void sync() {
    try {
      syncChannel.force(true);
    } catch (IOException e) {
      throw PageFileException.fromIoException("sync", name, e);
    }
  }

  @Override
  public void close() {
    synchronized (RETAINED_DESCRIPTORS) {
      if (!lock.isValid()) {
        return;
      }
      try (file;
          syncChannel) {
        RandomAccessFile retainedDescriptor = RETAINED_DESCRIPTORS.remove(fileKey);
        if (retainedDescriptor != null) {
          retainedDescriptor.close();
        }
      } catch (IOException e) {
        throw PageFileException.fromIoException("close", name, e);
      }
    }
  }
}
