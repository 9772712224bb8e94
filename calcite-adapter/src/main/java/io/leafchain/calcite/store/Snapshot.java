package io.leafchain.calcite.store;

import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.store.Latch;
import io.leafchain.core.store.PageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeOptions;
import java.lang.invoke.VarHandle;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;

/**
 * One version of a database: its catalog, and a read-only store of its pages. Readers pin a
 * snapshot and then take no lock. {@link VersionedStore} explains why their reads are consistent.
 */
public final class Snapshot implements PageStore {
  /** No one writes to a snapshot, so its trees always find their versions unchanged. */
  private static final Latch READ_ONLY_LATCH = new Latch();

  public final Catalog catalog;

  /** The store's version at the last change that this snapshot includes. */
  public final long version;

  private final PageStore baseStore;
  private final long heapBudget;
  private final AtomicInteger pinCount = new AtomicInteger(1);
  private final Map<IndexDefinition, BPlusTree> trees = new ConcurrentHashMap<>();
  private volatile @Nullable BeforeImageStore beforeImages;

  /** Why this snapshot can no longer be read, or null while it is valid. */
  private volatile @Nullable String invalidationReason;

  /** Creates a snapshot with one pin, the creator's. */
  Snapshot(PageStore baseStore, Catalog catalog, long version, long heapBudget) {
    this.baseStore = baseStore;
    this.catalog = catalog;
    this.version = version;
    this.heapBudget = heapBudget;
  }

  /** Adds a pin, unless the pin count has already reached 0. */
  boolean tryPin() {
    for (int count = pinCount.get(); count > 0; count = pinCount.get()) {
      if (pinCount.compareAndSet(count, count + 1)) {
        return true;
      }
    }
    return false;
  }

  public void unpin() {
    if (pinCount.decrementAndGet() == 0) {
      invalidate("The result set is closed");
    }
  }

  /** Makes every further read fail with {@code reason}, and releases the before-images. */
  public synchronized void invalidate(String reason) {
    if (invalidationReason == null) {
      invalidationReason = reason;
      BeforeImageStore pages = beforeImages;
      beforeImages = null;
      if (pages != null) {
        pages.close();
      }
    }
  }

  boolean isInvalidated() {
    return invalidationReason != null;
  }

  public BPlusTree getTree(IndexDefinition index) {
    BPlusTree tree = trees.get(index);
    if (tree == null) {
      if (!catalog.contains(index)) {
        throw new UncheckedSqlException(
            UncheckedSqlException.NO_SUCH_INDEX,
            "Index " + index.name + " was dropped after the statement was prepared");
      }
      tree = BPlusTree.open(this, index.rootId, TreeOptions.DEFAULT);
      trees.put(index, tree);
    }
    return tree;
  }

  /** Called by the writer before it replaces or frees a page that this snapshot can reach. */
  synchronized void saveBeforeImage(int pageId, byte[] page) {
    if (invalidationReason == null) {
      BeforeImageStore pages = beforeImages;
      if (pages == null) {
        pages = new BeforeImageStore(heapBudget);
        beforeImages = pages;
      }
      pages.put(pageId, page);
    }
  }

  /** The ids of this snapshot's pages that have since changed. */
  int[] getChangedPageIds() {
    BeforeImageStore pages = beforeImages;
    return pages == null ? new int[0] : pages.getPageIds();
  }

  @Override
  public byte[] readPage(int pageId) {
    byte[] beforeImage = findBeforeImage(pageId);
    if (beforeImage != null) {
      return beforeImage;
    }
    // The writer saves a before-image before it replaces or frees a page. So if there is still none
    // after this read, the read preceded the change.
    byte[] currentPage;
    try {
      currentPage = baseStore.readPage(pageId);
    } catch (RuntimeException e) {
      beforeImage = findBeforeImage(pageId);
      if (beforeImage == null) {
        throw e;
      }
      return beforeImage;
    }
    VarHandle.acquireFence();
    beforeImage = findBeforeImage(pageId);
    return beforeImage != null ? beforeImage : currentPage;
  }

  private byte @Nullable [] findBeforeImage(int pageId) {
    BeforeImageStore pages = beforeImages;
    String reason = invalidationReason;
    if (reason != null) {
      throw new UncheckedSqlException(UncheckedSqlException.INVALID_CURSOR_STATE, reason);
    }
    return pages == null ? null : pages.get(pageId);
  }

  @Override
  public int getPageSize() {
    return baseStore.getPageSize();
  }

  @Override
  public Latch getLatch() {
    return READ_ONLY_LATCH;
  }

  @Override
  public byte[] editPage(int pageId) {
    throw createReadOnlyException();
  }

  @Override
  public int addPage(byte[] page) {
    throw createReadOnlyException();
  }

  @Override
  public void replacePage(int pageId, byte[] page) {
    throw createReadOnlyException();
  }

  @Override
  public void freePage(int pageId) {
    throw createReadOnlyException();
  }

  private static UnsupportedOperationException createReadOnlyException() {
    return new UnsupportedOperationException("A snapshot is read-only");
  }
}
