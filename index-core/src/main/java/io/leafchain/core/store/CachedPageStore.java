package io.leafchain.core.store;

import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Pages that are loaded on demand from a {@link PageStorage} and stay resident until a {@link
 * PageCache} evicts them.
 *
 * <p>A clean page is never modified: the first edit copies it. A dirty page is written back only
 * while no writer holds the lock, on eviction or by {@link #flushDirtyPages}.
 */
public final class CachedPageStore implements PageStore {
  private final Latch latch = new Latch();
  private final int pageSize;
  private final PageStorage storage;
  private final PageCache cache;

  // Modified under this store's monitor. A reader acquires the monitor on a cache miss.
  private byte[] @Nullable [] residentPages = new byte[16][];
  private final BitSet dirtyIds = new BitSet();
  private final BitSet temporaryIds = new BitSet();
  private int clockHand;

  /** The clock algorithm's reference bits. They are only hints, so data races are benign. */
  private boolean[] referenceBits = new boolean[16];

  /** Whether this store took more memory since the cache was last trimmed after a write. */
  private boolean needsTrim;

  /** Creates a store. {@link #detachFromCache} it after use if {@code cache} outlives it. */
  public CachedPageStore(int pageSize, PageStorage storage, PageCache cache) {
    this.pageSize = PageStore.checkPageSize(pageSize);
    this.storage = storage;
    this.cache = cache;
    cache.attachStore(this);
  }

  @Override
  public int getPageSize() {
    return pageSize;
  }

  @Override
  public Latch getLatch() {
    return latch;
  }

  @Override
  public byte[] readPage(int id) {
    byte[] @Nullable [] pages = residentPages;
    boolean[] referenced = referenceBits;
    byte[] page = id < pages.length ? pages[id] : null;
    if (page == null || id >= referenced.length) {
      page = getOrLoadPage(id);
      // A writer trims when it releases the lock. The next writer reports a write-back failure.
      if (latch.tryOptimisticRead() != 0) {
        cache.trimToBudget();
      }
      return page;
    }
    VarHandle.acquireFence();
    if (!referenced[id]) {
      referenced[id] = true;
    }
    return page;
  }

  private synchronized byte[] getOrLoadPage(int id) {
    byte[] page = id < residentPages.length ? residentPages[id] : null;
    if (page == null) {
      page = storage.loadPage(id);
      installPage(id, page);
    }
    return page;
  }

  @Override
  public byte[] editPage(int id) {
    // The dirty set changes only under the write lock or while writers are blocked.
    return dirtyIds.get(id) ? readPage(id) : copyForEdit(id);
  }

  private synchronized byte[] copyForEdit(int id) {
    byte[] copy = getOrLoadPage(id).clone();
    replacePage(id, copy);
    return copy;
  }

  @Override
  public synchronized int addPage(byte[] page) {
    int id = storage.allocatePageId();
    replacePage(id, page);
    return id;
  }

  @Override
  public synchronized void replacePage(int id, byte[] page) {
    installPage(id, page);
    dirtyIds.set(id);
  }

  @Override
  public synchronized void freePage(int id) {
    dropPage(id);
    dirtyIds.clear(id);
    temporaryIds.clear(id);
    storage.releasePage(id);
  }

  @Override
  public synchronized void setTemporary(int id, boolean temporary) {
    storage.setTemporary(id, temporary);
    temporaryIds.set(id, temporary);
  }

  @Override
  public void writeBackPages() {
    if (needsTrim) {
      needsTrim = false;
      RuntimeException failure = cache.trimToBudget();
      if (failure != null) {
        needsTrim = true;
        throw failure;
      }
    }
  }

  /**
   * Writes every dirty page that is not temporary, then runs {@code action}, such as the storage's
   * commit, before any other write or any other call to the storage.
   */
  public void flushDirtyPages(Runnable action) {
    long stamp = latch.blockWriters();
    try {
      latch.checkNotFailed();
      // One page at a time, so that readers can load pages in between.
      for (int id = writeNextDirtyPage(0); id >= 0; ) {
        id = writeNextDirtyPage(id + 1);
      }
      synchronized (this) {
        action.run();
      }
    } finally {
      latch.unblockWriters(stamp);
    }
  }

  private synchronized int writeNextDirtyPage(int fromId) {
    int id = dirtyIds.nextSetBit(fromId);
    if (id >= 0 && !temporaryIds.get(id)) {
      writeDirtyPage(id);
    }
    return id;
  }

  /**
   * Discards the dirty pages and runs {@code storageRollback}, before any other use of the store.
   * It returns the ids of the written pages that it reverted. All other pages stay resident.
   */
  public void rollBack(Supplier<BitSet> storageRollback) {
    latch.reset(() -> {
      synchronized (this) {
        dirtyIds.stream().forEach(this::dropPage);
        dirtyIds.clear();
        temporaryIds.clear();
        storageRollback.get().stream().forEach(this::dropPage);
      }
    });
  }

  /**
   * Discards every resident page, dirty or not, then runs {@code action}, such as the storage's
   * rollback, before any other use of the store.
   */
  public void discardPages(Runnable action) {
    latch.reset(() -> {
      synchronized (this) {
        for (int id = 0; id < residentPages.length; id++) {
          dropPage(id);
        }
        dirtyIds.clear();
        temporaryIds.clear();
        action.run();
      }
    });
  }

  /** Releases this store's memory in the cache, including dirty pages. */
  public void detachFromCache() {
    discardPages(() -> cache.detachStore(this));
  }

  /**
   * Evicts about {@code targetBytes} of pages not recently used. Returns whether the clock hand
   * wrapped around.
   */
  boolean sweepClock(long targetBytes, boolean mayWriteBack) {
    long stamp = mayWriteBack ? latch.tryBlockWriters() : 0;
    try {
      return evictPages(targetBytes, stamp != 0);
    } finally {
      if (stamp != 0) {
        latch.unblockWriters(stamp);
      }
    }
  }

  private synchronized boolean evictPages(long targetBytes, boolean mayWriteBack) {
    for (long freedBytes = 0; clockHand < residentPages.length; clockHand++) {
      if (freedBytes >= targetBytes) {
        return false;
      }
      byte[] page = residentPages[clockHand];
      if (page == null) {
        continue;
      }
      if (referenceBits[clockHand]) {
        referenceBits[clockHand] = false;
      } else if (mayWriteBack || !dirtyIds.get(clockHand)) {
        if (dirtyIds.get(clockHand)) {
          writeDirtyPage(clockHand);
        }
        dropPage(clockHand);
        freedBytes += page.length;
      }
    }
    clockHand = 0;
    return true;
  }

  private void writeDirtyPage(int id) {
    storage.writePage(id, getOrLoadPage(id));
    dirtyIds.clear(id);
  }

  private void installPage(int id, byte[] page) {
    if (id >= residentPages.length) {
      int capacity = Math.max(id + 1, residentPages.length + residentPages.length / 2);
      byte[] @Nullable [] resizedPages = Arrays.copyOf(residentPages, capacity);
      referenceBits = Arrays.copyOf(referenceBits, capacity);
      VarHandle.releaseFence();
      residentPages = resizedPages;
    }
    byte[] oldPage = residentPages[id];
    VarHandle.releaseFence();
    residentPages[id] = page;
    referenceBits[id] = true;
    cache.addUsedBytes(page.length - (oldPage == null ? 0L : oldPage.length));
    needsTrim = true;
  }

  private void dropPage(int id) {
    byte[] page = id < residentPages.length ? residentPages[id] : null;
    if (page != null) {
      residentPages[id] = null;
      cache.addUsedBytes(-page.length);
    }
  }
}
