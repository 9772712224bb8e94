package io.leafchain.core.file;

import io.leafchain.core.file.PageFileException.Reason;
import io.leafchain.core.store.PageStorage;
import io.leafchain.core.store.PageStore;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Copy-on-write page storage in a file, with commit and rollback. Writing a page never modifies the
 * last commit, so it may happen at any time. Calls are never concurrent, except {@link #loadPage}
 * with {@link #finishCommit}.
 */
final class FilePageStorage implements PageStorage {
  /** The free bytes retained at the end of the file, or a quarter of the file if that is more. */
  private static final long MAX_FREE_TAIL_BYTES = 1 << 20;

  private final BlockDevice device;
  private final RedundantHeader headers;
  private final BlockAllocator allocator;
  private final PageTable pageTable;
  private final TemporaryPageTable temporaryPages = new TemporaryPageTable();
  private Header committedHeader;

  /** The header of the commit in progress. */
  private @Nullable Header pendingHeader;

  /** The ids of the written pages that the last commit does not contain. */
  private final BitSet uncommittedIds = new BitSet();

  private final BitSet allocatedIds;
  private final BitSet committedIds;
  private int lowestFreeId = 1;

  /** Whether the spare header must be written before the next commit can rely on it. */
  private boolean spareHeaderStale;

  /**
   * The failure of a sync. The operating system may have dropped the writes and would report
   * success on a retry, so the transaction is lost.
   */
  private @Nullable Throwable syncFailure;

  /** A failure at the commit point. Either commit may be on disk, so neither may be overwritten. */
  private @Nullable Throwable inDoubtFailure;

  private boolean closed;

  FilePageStorage(BlockDevice device, int pageSizeIfNew) {
    this.device = device;
    headers = new RedundantHeader(device);
    committedHeader = headers.openOrCreate(pageSizeIfNew);
    allocator = new BlockAllocator(device, committedHeader.pageSize());
    pageTable = new PageTable(allocator, committedHeader);
    allocatedIds = pageTable.getPageIds();
    committedIds = (BitSet) allocatedIds.clone();
    headers.synchronizeCopies(committedHeader);
  }

  int getPageSize() {
    return committedHeader.pageSize();
  }

  /** The allocated page ids, excluding temporary pages. */
  BitSet getDurableIds() {
    BitSet durableIds = (BitSet) allocatedIds.clone();
    durableIds.andNot(temporaryPages.getPageIds());
    return durableIds;
  }

  @Override
  public int allocatePageId() {
    checkOpen();
    int id = allocatedIds.nextClearBit(lowestFreeId);
    allocatedIds.set(id);
    lowestFreeId = id + 1;
    return id;
  }

  @Override
  public byte[] loadPage(int id) {
    checkOpen();
    Extent extent = getExtent(id);
    if (!extent.exists()) {
      throw allocator.createCorruptionException("it has no page " + id);
    }
    return allocator.readExtent(extent, "page", id);
  }

  @Override
  public void writePage(int id, byte[] page) {
    checkWritable();
    if (page.length == 0) {
      throw new IllegalArgumentException("Page " + id + " is empty");
    }
    Extent extent = allocator.writeExtent(page, getExtent(id));
    uncommittedIds.set(id);
    if (temporaryPages.containsPage(id)) {
      temporaryPages.setExtent(id, extent);
    } else {
      pageTable.setExtent(id, extent);
    }
  }

  private Extent getExtent(int id) {
    return temporaryPages.containsPage(id) ? temporaryPages.getExtent(id) : pageTable.getExtent(id);
  }

  @Override
  public void setTemporary(int id, boolean isTemporary) {
    checkOpen();
    if (isTemporary && !temporaryPages.containsPage(id)) {
      if (pageTable.getExtent(id).exists()) {
        throw new IllegalArgumentException(
            "Page " + id + " is in the page table, so it cannot be temporary");
      }
      temporaryPages.setExtent(id, Extent.NONE);
    } else if (!isTemporary && temporaryPages.containsPage(id)) {
      if (temporaryPages.getExtent(id).exists()) {
        pageTable.setExtent(id, temporaryPages.getExtent(id));
      }
      temporaryPages.removePage(id);
    }
  }

  @Override
  public void releasePage(int id) {
    checkOpen();
    Extent extent = getExtent(id);
    allocator.releaseExtent(extent);
    if (temporaryPages.containsPage(id)) {
      temporaryPages.removePage(id);
    } else if (extent.exists()) {
      pageTable.setExtent(id, Extent.NONE);
    }
    allocatedIds.clear(id);
    lowestFreeId = Math.max(PageStore.NO_PAGE + 1, Math.min(lowestFreeId, id));
  }

  /** Reads every written page from disk and verifies its checksum. */
  void verifyChecksums() {
    pageTable.getPageIds().stream().forEach(this::loadPage);
  }

  /**
   * Pins the last commit until the result is closed. No commit may run concurrently with this call.
   */
  Backup startBackup() {
    checkOpen();
    allocator.activeBackupCount.incrementAndGet();
    return new Backup(device, committedHeader, allocator.activeBackupCount::decrementAndGet);
  }

  /** Writes the page table. No page may be written until the commit finishes. */
  void beginCommit() {
    checkWritable();
    pendingHeader =
        pageTable.isDirty() ? pageTable.writeDirtyNodes(committedHeader.commitNumber() + 1) : null;
  }

  /**
   * Makes the written pages durable, atomically. This step blocks on the sync, and modifies nothing
   * that {@link #loadPage} reads.
   */
  void finishCommit() {
    Header header = pendingHeader;
    if (header == null) {
      return;
    }
    pendingHeader = null;
    if (spareHeaderStale) {
      headers.writeSpare(committedHeader);
    }
    try {
      device.sync();
    } catch (RuntimeException | Error e) {
      syncFailure = e;
      spareHeaderStale = true;
      throw e;
    }
    try {
      headers.commitHeader(header);
    } catch (RuntimeException | Error e) {
      inDoubtFailure = e;
      checkWritable();
    }
    committedHeader = header;
    pageTable.finishCommit();
    allocator.finishCommit();
    temporaryPages.getPageIds().stream()
        .forEach(id -> allocator.keepUncommitted(temporaryPages.getExtent(id)));
    uncommittedIds.and(temporaryPages.getPageIds());
    copyBits(allocatedIds, committedIds);
    committedIds.andNot(temporaryPages.getPageIds());
    try {
      headers.writeSpare(committedHeader);
      spareHeaderStale = false;
    } catch (PageFileException e) {
      spareHeaderStale = true; // This commit is durable. The next retries, and reports a failure.
    }
    truncateFreeTail(Math.max(MAX_FREE_TAIL_BYTES, allocator.getRequiredFileLength() / 4));
  }

  /** Discards all changes since the last commit, and returns the ids of the pages written since. */
  BitSet rollback() {
    checkOpen();
    pageTable.rollback(committedHeader);
    allocator.rollback();
    copyBits(committedIds, allocatedIds);
    lowestFreeId = 1;
    syncFailure = null;
    temporaryPages.clear();
    truncateFreeTail(0);
    BitSet staleIds = (BitSet) uncommittedIds.clone();
    uncommittedIds.clear();
    return staleIds;
  }

  /** Rolls back to the last commit and closes the file. */
  void close() {
    try (device) {
      rollback();
    } finally {
      closed = true;
    }
  }

  private void truncateFreeTail(long maxFreeBytes) {
    try {
      if (inDoubtFailure == null
          && device.getLength() > allocator.getRequiredFileLength() + maxFreeBytes) {
        device.setLength(allocator.getRequiredFileLength());
      }
    } catch (PageFileException e) {
      // Truncation is optional: the tail is free space.
    }
  }

  private void checkOpen() {
    if (closed) {
      throw new IllegalStateException(device.getName() + " is closed");
    }
  }

  private void checkWritable() {
    checkOpen();
    if (inDoubtFailure != null) {
      throw createIoException(
          inDoubtFailure, "The commit may or may not have happened: reopen the file to see");
    }
    if (syncFailure != null) {
      throw createIoException(
          syncFailure, "The changes since the last commit may be lost: roll them back");
    }
  }

  private static PageFileException createIoException(Throwable cause, String recoveryHint) {
    return new PageFileException(Reason.IO, cause.getMessage() + ". " + recoveryHint, cause);
  }

  private static void copyBits(BitSet from, BitSet to) {
    to.clear();
    to.or(from);
  }
}
