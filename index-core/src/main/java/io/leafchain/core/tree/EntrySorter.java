package io.leafchain.core.tree;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.store.PageStore;
import java.util.ArrayList;
import java.util.List;
import java.util.PriorityQueue;
import org.jspecify.annotations.Nullable;

/**
 * Sorts entries with distinct keys, usually for a {@link BulkLoader}. Beyond a heap budget, it
 * spills sorted runs to a store as trees and merges them at the end. Closing it frees them, and
 * commits exclude them. A spill failure, or a rollback of that store, aborts the sort.
 */
public final class EntrySorter implements EntrySink, AutoCloseable {
  private final PageStore spillStore;
  private final long budgetBytes;
  private final List<BPlusTree> runs = new ArrayList<>();
  private SortBuffer buffer = new SortBuffer();

  /** Whether a spill has failed, and lost its entries. */
  private boolean spillFailed;

  /** The pages of the runs, or null before the first spill. */
  private @Nullable TemporaryPageStore runPages;

  /** Creates a sorter that keeps everything on the heap. */
  public EntrySorter() {
    this(new MemoryPageStore(), Long.MAX_VALUE);
  }

  /**
   * Creates a sorter that spills to {@code spillStore} whenever it buffers about {@code
   * budgetBytes}.
   */
  public EntrySorter(PageStore spillStore, long budgetBytes) {
    this.spillStore = spillStore;
    this.budgetBytes = budgetBytes;
  }

  @Override
  public void add(byte[] data, int keyStart, int keyEnd, int valueEnd) {
    buffer.add(data, keyStart, keyEnd - keyStart, data, keyEnd, valueEnd - keyEnd);
    spillIfFull();
  }

  @Override
  public void add(byte[] key, byte[] value) {
    buffer.add(key, 0, key.length, value, 0, value.length);
    spillIfFull();
  }

  private void spillIfFull() {
    if (buffer.getMemoryBytes() > budgetBytes || buffer.isFull()) {
      spillRun();
    }
  }

  /**
   * Fills an empty tree with the entries.
   *
   * @throws IllegalArgumentException if two have the same key; the tree then stays empty
   */
  public void loadInto(BPlusTree tree) {
    try (BulkLoader loader = tree.bulkLoader()) {
      drainTo(loader);
      loader.finish();
    }
  }

  /**
   * Passes the entries to {@code sink} in ascending key order, and removes them from the sorter.
   */
  public void drainTo(EntrySink sink) {
    checkNoEntriesLost();
    if (runs.isEmpty()) {
      detachBuffer().drainTo(sink);
      return;
    }
    spillRun();
    PriorityQueue<TreeCursor> queue = new PriorityQueue<>(EntrySorter::compareCursors);
    for (BPlusTree run : runs) {
      TreeCursor cursor = run.cursor(KeyRange.ALL, false);
      if (cursor.next()) {
        queue.add(cursor);
      }
    }
    for (TreeCursor minCursor = queue.poll(); minCursor != null; minCursor = queue.poll()) {
      EntryBatch batch = minCursor.getBatch();
      int i = minCursor.getBatchIndex();
      sink.add(batch.getData(), batch.getKeyStart(i), batch.getKeyEnd(i), batch.getValueEnd(i));
      if (minCursor.next()) {
        queue.add(minCursor);
      }
    }
    close();
  }

  @Override
  public void close() {
    TemporaryPageStore spilledPages = runPages;
    runPages = null;
    runs.clear();
    if (spilledPages != null) {
      spilledPages.discardPages();
    }
  }

  private void checkNoEntriesLost() {
    if (runPages != null) {
      runPages.checkNotRolledBack();
    }
    if (spillFailed) {
      throw new IllegalStateException("The sort has lost entries that it failed to spill");
    }
  }

  private void spillRun() {
    checkNoEntriesLost();
    if (runPages == null) {
      runPages = new TemporaryPageStore(spillStore, "sort");
    }
    spillFailed = true;
    BPlusTree run = BPlusTree.create(runPages, TreeOptions.DEFAULT);
    runs.add(run);
    // The loader needs no closing: its pages are among the sorter's.
    BulkLoader loader = run.bulkLoader();
    detachBuffer().drainTo(loader);
    loader.finish();
    spillFailed = false;
  }

  private SortBuffer detachBuffer() {
    SortBuffer fullBuffer = buffer;
    buffer = new SortBuffer();
    return fullBuffer;
  }

  private static int compareCursors(TreeCursor a, TreeCursor b) {
    EntryBatch left = a.getBatch();
    EntryBatch right = b.getBatch();
    return ByteArrays.compareBytes(
        left.getData(),
        left.getKeyStart(a.getBatchIndex()),
        left.getKeyLength(a.getBatchIndex()),
        right.getData(),
        right.getKeyStart(b.getBatchIndex()),
        right.getKeyLength(b.getBatchIndex()));
  }
}
