package io.leafchain.calcite.store;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The before-images of the pages that a writer has changed since a snapshot. Beyond a heap budget
 * they spill to a temporary file, so that a statement can change more than fits in the heap.
 */
final class BeforeImageStore {
  private record SpillExtent(long position, int length) {}

  private final Map<Integer, byte[]> heapPages = new ConcurrentHashMap<>();
  private final Map<Integer, SpillExtent> spilledPages = new ConcurrentHashMap<>();
  private long remainingHeapBytes;
  private long fileLength;
  private @Nullable RandomAccessFile spillFile;
  private @Nullable File fileToDelete;

  BeforeImageStore(long heapBudget) {
    this.remainingHeapBytes = heapBudget;
  }

  /** Stores {@code page}, which must not be modified afterwards. */
  synchronized void put(int pageId, byte[] page) {
    if (page.length <= remainingHeapBytes) {
      remainingHeapBytes -= page.length;
      heapPages.put(pageId, page);
      return;
    }
    try {
      RandomAccessFile out = getSpillFile();
      out.seek(fileLength);
      out.write(page);
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot write old page versions to a temporary file", e);
    }
    spilledPages.put(pageId, new SpillExtent(fileLength, page.length));
    fileLength += page.length;
  }

  byte @Nullable [] get(int pageId) {
    byte[] page = heapPages.get(pageId);
    if (page != null) {
      return page;
    }
    SpillExtent extent = spilledPages.get(pageId);
    return extent == null ? null : readSpilledPage(extent);
  }

  int[] getPageIds() {
    return Stream.concat(heapPages.keySet().stream(), spilledPages.keySet().stream())
        .mapToInt(Integer::intValue)
        .toArray();
  }

  private synchronized byte[] readSpilledPage(SpillExtent extent) {
    byte[] page = new byte[extent.length()];
    try {
      RandomAccessFile in = getSpillFile();
      in.seek(extent.position());
      in.readFully(page);
    } catch (IOException e) {
      throw new UncheckedIOException("Cannot read old page versions from a temporary file", e);
    }
    return page;
  }

  private RandomAccessFile getSpillFile() throws IOException {
    if (spillFile == null) {
      File path = Files.createTempFile("leafchain", ".pages").toFile();
      spillFile = new RandomAccessFile(path, "rw");
      // Where an open file can be deleted, even a crash leaves no file behind.
      fileToDelete = path.delete() ? null : path;
    }
    return spillFile;
  }

  synchronized void close() {
    try {
      if (spillFile != null) {
        spillFile.close();
      }
      if (fileToDelete != null) {
        Files.deleteIfExists(fileToDelete.toPath());
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
