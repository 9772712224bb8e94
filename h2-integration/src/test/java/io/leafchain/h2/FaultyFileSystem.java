package io.leafchain.h2;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.h2.message.DbException;
import org.h2.store.fs.FileBaseDefault;
import org.h2.store.fs.FilePath;
import org.h2.store.fs.FilePathWrapper;

/** The H2 file system {@code faulty:}, which calls a fault injector before each operation. */
public final class FaultyFileSystem extends FilePathWrapper {
  enum Operation {
    OPEN,
    READ,
    WRITE,
    TRUNCATE,
    FORCE,
    DELETE,
    MOVE,
    LIST
  }

  /** Thrown by an injector to write only the first half of a buffer and then fail. */
  static final class TornWriteException extends IOException {
    TornWriteException() {
      super("Injected fault: torn write");
    }
  }

  interface FaultInjector {
    void beforeOperation(Operation operation, String file) throws IOException;
  }

  private static final FaultInjector NO_FAULTS = (operation, file) -> {};
  private static final Set<FileChannel> OPEN_FILES = ConcurrentHashMap.newKeySet();
  private static volatile FaultInjector injector = NO_FAULTS;

  /** A write to a database file, or a truncation to {@code position} if {@code bytes} is null. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record FileChange(long position, byte[] bytes) {}

  private static volatile List<FileChange> changeLog;

  /**
   * Returns the file changes that {@code action} makes. Each prefix of the list is a possible crash
   * image.
   */
  static List<FileChange> recordChanges(Runnable action) {
    List<FileChange> changes = Collections.synchronizedList(new ArrayList<>());
    changeLog = changes;
    try {
      action.run();
    } finally {
      changeLog = null;
    }
    return changes;
  }

  static {
    FilePath.register(new FaultyFileSystem());
  }

  static String getUrl(Object path) {
    return "jdbc:h2:faulty:" + path;
  }

  static void setInjector(FaultInjector newInjector) {
    injector = newInjector;
  }

  static void clearInjector() {
    injector = NO_FAULTS;
  }

  /** Whether {@code method}, in the form {@code Class.method}, is on the current thread's stack. */
  static boolean isCalledFrom(String method) {
    return StackWalker.getInstance()
        .walk(frames ->
            frames.anyMatch(frame ->
                (frame.getClassName() + "." + frame.getMethodName()).endsWith("." + method)));
  }

  /** Whether a database file is open, and so locked. */
  static boolean isDatabaseFileOpen() {
    return OPEN_FILES.stream()
        .anyMatch(file -> file.isOpen() && file.toString().endsWith(".mv.db"));
  }

  /** Closes every file, as process termination does. */
  static void closeAllFiles() throws IOException {
    for (FileChannel file : OPEN_FILES) {
      file.close();
    }
  }

  @Override
  public String getScheme() {
    return "faulty";
  }

  private void callInjectorUnchecked(Operation operation) {
    try {
      injector.beforeOperation(operation, name);
    } catch (IOException e) {
      throw DbException.convertIOException(e, name);
    }
  }

  @Override
  public void delete() {
    callInjectorUnchecked(Operation.DELETE);
    super.delete();
  }

  @Override
  public void moveTo(FilePath target, boolean atomicReplace) {
    callInjectorUnchecked(Operation.MOVE);
    super.moveTo(target, atomicReplace);
  }

  @Override
  public List<FilePath> newDirectoryStream() {
    callInjectorUnchecked(Operation.LIST);
    return super.newDirectoryStream();
  }

  @Override
  public FileChannel open(String mode) throws IOException {
    injector.beforeOperation(Operation.OPEN, name);
    FileChannel channel = new FaultyChannel(getBase().open(mode), name);
    OPEN_FILES.add(channel);
    return channel;
  }

  private static final class FaultyChannel extends FileBaseDefault {
    private final FileChannel file;
    private final String name;

    FaultyChannel(FileChannel file, String name) {
      this.file = file;
      this.name = name;
    }

    @Override
    public synchronized int read(ByteBuffer bytes, long position) throws IOException {
      injector.beforeOperation(Operation.READ, name);
      return file.read(bytes, position);
    }

    @Override
    public synchronized int write(ByteBuffer bytes, long position) throws IOException {
      try {
        injector.beforeOperation(Operation.WRITE, name);
      } catch (TornWriteException e) {
        file.write(bytes.slice(bytes.position(), bytes.remaining() / 2), position);
        throw e;
      }
      if (isRecorded()) {
        byte[] copy = new byte[bytes.remaining()];
        bytes.get(bytes.position(), copy);
        changeLog.add(new FileChange(position, copy));
      }
      return file.write(bytes, position);
    }

    @Override
    protected void implTruncate(long size) throws IOException {
      injector.beforeOperation(Operation.TRUNCATE, name);
      if (isRecorded()) {
        changeLog.add(new FileChange(size, null));
      }
      file.truncate(size);
    }

    private boolean isRecorded() {
      return changeLog != null && name.endsWith(".mv.db");
    }

    /** No test simulates power loss, so this calls the injector without syncing. */
    @Override
    public void force(boolean metaData) throws IOException {
      injector.beforeOperation(Operation.FORCE, name);
      file.size(); // an interrupt still closes the channel
    }

    @Override
    public long size() throws IOException {
      return file.size();
    }

    @Override
    public FileLock tryLock(long position, long size, boolean shared) throws IOException {
      return file.tryLock(position, size, shared);
    }

    @Override
    protected void implCloseChannel() throws IOException {
      OPEN_FILES.remove(this);
      file.close();
    }

    @Override
    public String toString() {
      return name;
    }
  }
}
