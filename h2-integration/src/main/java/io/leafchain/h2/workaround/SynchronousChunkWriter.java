package io.leafchain.h2.workaround;

import io.leafchain.h2.compat.H2Version;
import io.leafchain.h2.reflect.H2Internals;
import io.leafchain.h2.reflect.ReflectiveField;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import org.h2.mvstore.Chunk;
import org.h2.mvstore.FileStore;
import org.h2.mvstore.MVStore;

/**
 * Makes H2 2.5.250 and 2.5.252 write chunks synchronously, so that flushed data survives a crash.
 *
 * <p>H2 writes its file in <em>chunks</em>, each of which lists the locations of the earlier ones.
 * One thread serializes a chunk, and a second allocates its space and writes it. Those two versions
 * have two bugs, both fixed in 2.6.260:
 *
 * <ul>
 *   <li>The first thread does not wait for the second, so a chunk can lack the location of the
 *       previous one. The file then does not open.
 *   <li>When a chunk is written into a gap, the file header points to the previous chunk. The next
 *       startup then misses the last flush, however old it is.
 * </ul>
 *
 * <p>This executor replaces the second thread, and runs each task in the calling thread.
 */
public final class SynchronousChunkWriter extends ThreadPoolExecutor {
  private static final ReflectiveField SAVE_EXECUTOR =
      ReflectiveField.of(FileStore.class, "bufferSaveExecutor");
  private static final ReflectiveField LAST_CHUNK =
      ReflectiveField.of(FileStore.class, "lastChunk");
  private static final ReflectiveField LOCK = ReflectiveField.of(FileStore.class, "saveChunkLock");
  private static final ReflectiveField BLOCK_COUNT = ReflectiveField.of(Chunk.class, "len");
  private static final ReflectiveField EXPECTED_NEXT = ReflectiveField.of(Chunk.class, "next");
  private static final int BLOCK_SIZE = 4096;

  private final FileStore<?> file;

  private SynchronousChunkWriter(FileStore<?> file) {
    super(0, 1, 0, TimeUnit.SECONDS, new LinkedBlockingQueue<>());
    this.file = file;
  }

  /**
   * Replaces H2's writer executor on the affected versions. Each change of WRITE_DELAY reverts
   * that.
   */
  public static void installIfNeeded(MVStore store) {
    FileStore<?> file = store.getFileStore();
    if (H2Version.SINCE_2_5
        && !H2Version.SINCE_2_6
        && file != null
        && !(SAVE_EXECUTOR.getOrNull(file) instanceof SynchronousChunkWriter)) {
      boolean interrupted =
          Interrupts.clearFlag(); // or H2 would not wait until both threads are idle
      try {
        store.executeFilestoreOperation(() -> replaceExecutor(file));
      } finally {
        Interrupts.restoreFlag(interrupted);
      }
    }
  }

  private static void replaceExecutor(FileStore<?> file) {
    Object executor = SAVE_EXECUTOR.getOrNull(file);
    SAVE_EXECUTOR.set(file, new SynchronousChunkWriter(file));
    if (executor instanceof ExecutorService replaced) {
      replaced.shutdown();
    }
  }

  @Override
  public void execute(Runnable writeTask) {
    Object previousChunk = LAST_CHUNK.getOrNull(file);
    writeTask.run();
    if (previousChunk != null
        && LAST_CHUNK.get(file) instanceof Chunk<?> writtenChunk
        && !writtenChunk.equals(previousChunk)
        && !isReachableAtStartup(writtenChunk, previousChunk)) {
      Lock lock = (Lock) LOCK.get(file);
      lock.lock();
      try {
        H2Internals.writeHeader(file);
      } finally {
        lock.unlock();
      }
    }
  }

  /**
   * Besides the header, startup checks the end of the file and the predicted block of the next
   * chunk.
   */
  private boolean isReachableAtStartup(Chunk<?> writtenChunk, Object previousChunk) {
    return writtenChunk.block == (Long) EXPECTED_NEXT.get(previousChunk)
        || (writtenChunk.block + (Integer) BLOCK_COUNT.get(writtenChunk)) * BLOCK_SIZE
            >= file.size();
  }
}
