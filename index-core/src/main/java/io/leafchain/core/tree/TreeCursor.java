package io.leafchain.core.tree;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.Latch;
import io.leafchain.core.store.PageStore;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * Reads a range of a tree in order, along the leaf chain. It is not thread-safe, and needs no
 * closing.
 *
 * <p>With concurrent writers, it returns every entry that stays in the tree throughout, once and in
 * order. An entry that is added, changed or removed meanwhile may appear in any state it had, or
 * not at all.
 */
public final class TreeCursor {
  /* The cursor copies a batch from one leaf and then validates the latch's versions. Entries move
   * between leaves only when the structure version changes, so until then it can continue at
   * nextLeafId. Otherwise it seeks again from the last key it returned. */

  /** Batches start small, so that a point lookup copies few unneeded entries. */
  private static final int INITIAL_BATCH_SIZE = 8;

  private static final int MAX_BATCH_SIZE = 512;

  private final PageStore store;
  private final Latch latch;
  private final TreeReader reader;
  private final int rootId;
  private final boolean descending;
  private final EntryBatch batch = new EntryBatch();

  /** Null unless the batch omits keys. It then holds the batch's last entry with its key. */
  private final @Nullable EntryBatch lastEntry;

  /** The bounds of the range that remained before the current batch was read. */
  private byte[] low;

  private byte @Nullable [] high;
  private int nextLeafId;
  private long structureVersion;
  private boolean exhausted;
  private int batchSize = INITIAL_BATCH_SIZE;
  private int index;

  TreeCursor(
      PageStore store,
      TreeReader reader,
      int rootId,
      KeyRange range,
      boolean descending,
      boolean includeKeys) {
    this.lastEntry = includeKeys ? null : new EntryBatch();
    this.store = store;
    this.latch = store.getLatch();
    this.reader = reader;
    this.rootId = rootId;
    this.descending = descending;
    this.low = range.low();
    this.high = range.high();
  }

  /** Restarts on {@code range}, in the same direction. */
  public void seek(KeyRange range) {
    low = range.low();
    high = range.high();
    nextLeafId = PageStore.NO_PAGE;
    exhausted = false;
    batchSize = INITIAL_BATCH_SIZE;
    batch.clear();
  }

  /**
   * Hints that about {@code entryCount} entries of a new range will be read, to size the first
   * batch.
   */
  public void setExpectedEntryCount(int entryCount) {
    batchSize = Math.max(1, Math.min(entryCount, MAX_BATCH_SIZE));
  }

  /** Advances to the next entry, and returns whether there is one. */
  public boolean next() {
    return ++index < batch.size() || readNextBatch();
  }

  /** Advances to the first entry of the next {@link #batch}, and returns whether there is one. */
  public boolean readNextBatch() {
    index = 0;
    if (exhausted) {
      batch.clear();
      return false;
    }
    if (batch.size() > 0) {
      byte[] lastKey = lastEntry == null ? batch.copyKey(batch.size() - 1) : lastEntry.copyKey(0);
      if (descending) {
        high = lastKey;
      } else {
        low = KeyRange.getSuccessor(lastKey);
      }
      batchSize = Math.min(4 * batchSize, MAX_BATCH_SIZE);
    }
    for (int attempt = 0; !tryFillBatch(); attempt++) {
      if (attempt == TreeReader.MAX_OPTIMISTIC_ATTEMPTS) {
        reader.readWithLock(this::tryFillBatch);
        break;
      }
      Thread.onSpinWait();
    }
    return batch.size() > 0;
  }

  /** The batch that contains the current entry, in scan order. Valid until the cursor advances. */
  public EntryBatch getBatch() {
    return batch;
  }

  /** The current entry's index in the {@link #batch}. */
  public int getBatchIndex() {
    if (index >= batch.size()) {
      throw new NoSuchElementException("The cursor is not positioned on an entry");
    }
    return index;
  }

  /** Whether the range is known to end with the current batch. */
  public boolean isLastBatch() {
    return exhausted;
  }

  /** A copy of the current entry's key. */
  public byte[] key() {
    return batch.copyKey(getBatchIndex());
  }

  /** A copy of the current entry's value. */
  public byte[] value() {
    return batch.copyValue(getBatchIndex());
  }

  /** Fills the batch, or returns false if a concurrent write invalidated the read. */
  private boolean tryFillBatch() {
    batch.clear();
    long currentStructureVersion = latch.getStructureVersion();
    if ((currentStructureVersion & 1) != 0) {
      return false;
    }
    int id =
        nextLeafId != PageStore.NO_PAGE && currentStructureVersion == structureVersion
            ? nextLeafId
            : rootId;
    long version = latch.getLeafVersion(id);
    try {
      byte[] page = store.readPage(id);
      if (batchSize > INITIAL_BATCH_SIZE && id != rootId) {
        Prefetch.prefetchPage(page);
      }
      byte[] startKey = descending ? high : low;
      for (int depth = 0; !Page.isLeaf(page); depth = TreeReader.incrementDepth(depth)) {
        id =
            Page.getChildId(
                page,
                startKey == null
                    ? Page.getSlotCount(page) - 1
                    : PageSearch.findChildSlot(page, startKey));
        version = latch.getLeafVersion(id);
        page = TreeReader.readChild(store, page, id);
      }
      int continuationId = copyFromLeaf(page, id);
      int firstId = id;
      long firstVersion = version;
      // The range may start in the next leaf. No leaf is empty, so following one link is enough.
      if (batch.size() == 0
          && continuationId != PageStore.NO_PAGE
          && latch.isUnchanged(currentStructureVersion, id, version)) {
        id = continuationId;
        version = latch.getLeafVersion(id);
        continuationId = copyFromLeaf(store.readPage(id), id);
      }
      if (latch.isUnchanged(currentStructureVersion, id, version)
          && latch.isUnchanged(currentStructureVersion, firstId, firstVersion)) {
        nextLeafId = continuationId;
        structureVersion = currentStructureVersion;
        exhausted = continuationId == PageStore.NO_PAGE;
        return true;
      }
    } catch (RuntimeException e) {
      if (latch.isUnchanged(currentStructureVersion, id, version)) {
        batch.clear();
        throw e;
      }
    }
    batch.clear();
    return false;
  }

  /** Copies the next entries of a leaf, and returns the id of the leaf to continue with, if any. */
  private int copyFromLeaf(byte[] page, int id) {
    int count = Page.getSlotCount(page);
    int from = PageSearch.findLowerBound(page, low);
    int to = count;
    if (high != null && !descending && batchSize <= INITIAL_BATCH_SIZE) {
      // One slot beyond the batch shows whether the range continues.
      to =
          PageSearch.findLowerBoundInRange(page, from, Math.min(count, from + batchSize + 1), high);
    } else if (high != null) {
      to = PageSearch.findLowerBound(page, high);
    }
    int copyCount = Math.max(0, Math.min(to - from, batchSize));
    int firstSlot = descending ? to - 1 : from;
    int step = descending ? -1 : 1;
    if (lastEntry == null) {
      PageEntryReader.copyEntries(page, firstSlot, copyCount, step, batch);
    } else if (copyCount > 0) {
      PageEntryReader.copyValues(page, firstSlot, copyCount, step, batch);
      PageEntryReader.copyEntries(
          page, firstSlot + (copyCount - 1) * step, 1, step, lastEntry.clear());
    }
    if (copyCount < to - from) {
      return id;
    } else if (descending) {
      return from == 0 ? Page.getPreviousLeafId(page) : PageStore.NO_PAGE;
    }
    return to == count ? Page.getNextLeafId(page) : PageStore.NO_PAGE;
  }
}
