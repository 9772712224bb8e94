package io.leafchain.core.tree;

import io.leafchain.core.store.PageStore;
import java.util.ArrayList;
import java.util.List;

/**
 * Builds a tree bottom-up from keys in ascending order, buffering only a few pages per level.
 * Readers see an empty tree until {@link #finish}. Until then commits exclude its pages, and
 * closing the loader frees them. A write failure or a rollback aborts the load.
 */
public final class BulkLoader implements EntrySink, AutoCloseable {
  /** Leaves free space in each page, so that the first inserts do not split them all. */
  private static final double FILL_FACTOR = 0.92;

  private static final int PAGES_PER_FLUSH = 16;

  private final TemporaryPageStore store;
  private final int rootId;
  private final FillPolicy fillPolicy;
  private final PageWriter writer;
  private final List<Level> levels = new ArrayList<>();
  private final Level leafLevel = new Level();
  private int lastLeafId = PageStore.NO_PAGE;
  private boolean closed;

  /** The entries of one level that are not in a page yet. */
  private static final class Level {
    EntryBatch pendingEntries = new EntryBatch();
    EntryBatch spareBuffer = new EntryBatch();

    /** The length of the separator before the first pending leaf entry. */
    int separatorLength;

    long flushThresholdBytes;
  }

  BulkLoader(PageStore store, int rootId, FillPolicy fillPolicy) {
    this.store = new TemporaryPageStore(store, "bulk load");
    this.rootId = rootId;
    this.fillPolicy = fillPolicy;
    this.writer = new PageWriter(this.store);
    levels.add(leafLevel);
  }

  /**
   * {@inheritDoc}
   *
   * @throws IllegalArgumentException if the key is not greater than the previous key
   */
  @Override
  public void add(byte[] data, int keyStart, int keyEnd, int valueEnd) {
    checkOpen();
    EntryBatch pendingEntries = leafLevel.pendingEntries;
    int lastIndex = pendingEntries.size() - 1;
    if (lastIndex >= 0) {
      int comparison =
          ByteArrays.compareBytes(
              pendingEntries.getData(),
              pendingEntries.getKeyStart(lastIndex),
              pendingEntries.getKeyLength(lastIndex),
              data,
              keyStart,
              keyEnd - keyStart);
      if (comparison >= 0) {
        throw new IllegalArgumentException(
            comparison == 0
                ? "A bulk load got a key twice"
                : "A bulk load requires keys in ascending order");
      }
    }
    pendingEntries.add(data, keyStart, keyEnd, valueEnd);
    for (int level = 0; level < levels.size() && needsFlush(levels.get(level)); level++) {
      flushLevel(level, false);
    }
  }

  /** Writes the last pages and makes the entries visible, atomically. */
  public void finish() {
    checkOpen();
    int level = 0;
    for (; level < levels.size() - 1 || !fitsInRoot(level); level++) {
      flushLevel(level, true);
    }
    int height = level;
    EntryBatch rootEntries = levels.get(height).pendingEntries;
    runWithWriteLock(() -> {
      if (Page.getSlotCount(store.editPage(rootId)) != 0) {
        throw new IllegalStateException("The tree was written to during its bulk load");
      }
      TreeWriter.runStructureChange(
          store.getLatch(),
          () -> {
            writer.rewritePage(rootId, height, rootEntries, 0, rootEntries.size());
            store.makePermanent();
          });
    });
    closed = true;
  }

  @Override
  public void close() {
    closed = true;
    store.discardPages();
  }

  /** Runs {@code step} under the write lock. A failed step has modified only the loader's pages. */
  private void runWithWriteLock(Runnable step) {
    closed = true;
    long lockStamp = WriteLocks.acquireLock(store);
    try {
      step.run();
    } finally {
      WriteLocks.releaseLock(store, lockStamp);
    }
    closed = false;
  }

  private void checkOpen() {
    if (closed) {
      throw new IllegalStateException("The bulk load is finished, closed or aborted");
    }
  }

  private boolean needsFlush(Level level) {
    return level.pendingEntries.getByteCount()
        > Math.max(level.flushThresholdBytes, (long) PAGES_PER_FLUSH * store.getPageSize());
  }

  private boolean fitsInRoot(int level) {
    EntryBatch pendingEntries = levels.get(level).pendingEntries;
    return fillPolicy.fitsInPage(pendingEntries, 0, pendingEntries.size(), level == 0);
  }

  /**
   * Writes the pending entries of the level at {@code height}. Unless {@code flushAll}, those of
   * the last two pages stay pending.
   */
  private void flushLevel(int height, boolean flushAll) {
    Level level = levels.get(height);
    EntryBatch batch = level.pendingEntries;
    int[] splitPoints = fillPolicy.splitGreedily(batch, height == 0, FILL_FACTOR);
    int pageCount = Math.max(0, splitPoints.length - (flushAll ? 1 : 3));
    if (pageCount > 0) {
      if (height == levels.size() - 1) {
        levels.add(new Level());
      }
      EntryBatch parentEntries = levels.get(height + 1).pendingEntries;
      runWithWriteLock(() -> {
        for (int pageIndex = 0; pageIndex < pageCount; pageIndex++) {
          writePage(height, splitPoints[pageIndex], splitPoints[pageIndex + 1], parentEntries);
        }
      });
      int firstRetained = splitPoints[pageCount];
      level.separatorLength =
          firstRetained < batch.size() ? batch.getSeparatorLength(firstRetained) : 0;
      level.spareBuffer.clear().addAll(batch, firstRetained, batch.size());
      level.pendingEntries = level.spareBuffer;
      level.spareBuffer = batch;
    }
    level.flushThresholdBytes = 2L * level.pendingEntries.getByteCount();
  }

  private void writePage(int height, int from, int to, EntryBatch parentEntries) {
    EntryBatch batch = levels.get(height).pendingEntries;
    int id = writer.addPage(height, batch, from, to);
    if (height == 0 && from == 0) {
      parentEntries.addChild(batch.getData(), 0, leafLevel.separatorLength, id, to);
    } else {
      PageWriter.appendParentEntry(id, height, batch, from, to, parentEntries);
    }
    if (height == 0) {
      writer.linkLeaves(lastLeafId, id);
      lastLeafId = id;
    }
  }
}
