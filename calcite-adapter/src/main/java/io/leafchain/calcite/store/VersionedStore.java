package io.leafchain.calcite.store;

import io.leafchain.core.store.Latch;
import io.leafchain.core.store.PageStore;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The writer's page store. It implements snapshots and undo by copy-on-write: a page that a
 * snapshot can reach is never changed in place. The first change saves the before-image in every
 * such snapshot, and modifies a copy.
 *
 * <p>Each snapshot increments a version counter, and each page has the version of its last change.
 * The snapshots that can reach a page's current content are exactly those taken at or after that
 * version.
 *
 * <p>Only the holder of the database's write lock calls this class.
 */
final class VersionedStore implements PageStore {
  /** A rollback target: its snapshot, and the page ids allocated and freed since. */
  static final class Savepoint {
    final Snapshot snapshot;
    private final @Nullable Savepoint parent;
    private final Set<Integer> addedPageIds = new HashSet<>();

    /** Pages that the undo would need, so that their ids must not be reused yet. */
    private final List<Integer> freedPageIds = new ArrayList<>();

    private Savepoint(Snapshot snapshot, @Nullable Savepoint parent) {
      this.snapshot = snapshot;
      this.parent = parent;
    }

    /** Merges {@code child}, which is to be rolled back together with this savepoint. */
    void mergeChild(Savepoint child) {
      addedPageIds.addAll(child.addedPageIds);
    }

    /** Returns the number of pages that a rollback would free or restore. */
    int getUndoPageCount() {
      return addedPageIds.size() + snapshot.getChangedPageIds().length;
    }
  }

  private final PageStore baseStore;
  private final long heapBudget;

  /** The snapshots that may still be read, oldest first. */
  private final List<Snapshot> snapshots = new ArrayList<>();

  private long[] pageVersions = new long[64];
  private long currentVersion = 1;
  private @Nullable Savepoint savepoint;

  /**
   * Creates a store whose snapshots each keep at most {@code heapBudget} bytes of before-images on
   * the heap.
   */
  VersionedStore(PageStore baseStore, long heapBudget) {
    this.baseStore = baseStore;
    this.heapBudget = heapBudget;
  }

  /** Takes a snapshot, pinned once. No tree may be in the middle of a change. */
  Snapshot createSnapshot(Catalog catalog) {
    snapshots.removeIf(Snapshot::isInvalidated);
    Snapshot snapshot = new Snapshot(baseStore, catalog, currentVersion++, heapBudget);
    snapshots.add(snapshot);
    return snapshot;
  }

  /** Opens a savepoint inside the current one, at the pinned {@code currentSnapshot}. */
  Savepoint openSavepoint(Snapshot currentSnapshot) {
    savepoint = new Savepoint(currentSnapshot, savepoint);
    return savepoint;
  }

  /** Closes the {@code innermost} savepoint, and merges its changes into its parent. */
  void releaseSavepoint(Savepoint innermost) {
    savepoint = innermost.parent;
    if (savepoint != null) {
      savepoint.addedPageIds.addAll(innermost.addedPageIds);
    }
    if (!innermost.freedPageIds.isEmpty()) {
      runWithWriteLatch(() -> innermost.freedPageIds.forEach(this::freePage));
    }
  }

  /** Closes the innermost savepoint, and undoes its changes. */
  void rollbackSavepoint(Savepoint innermost) {
    savepoint = innermost.parent;
    // A reset also clears the latch state that an incomplete tree update leaves.
    baseStore.getLatch().reset(() -> innermost.addedPageIds.forEach(this::releasePage));
    for (int pageId : innermost.snapshot.getChangedPageIds()) {
      runWithWriteLatch(() -> replacePage(pageId, innermost.snapshot.readPage(pageId).clone()));
    }
  }

  /**
   * Discards all savepoints, and invalidates the snapshots that are newer than {@code committed}.
   */
  void invalidateSnapshotsAfter(Snapshot committed, String reason) {
    savepoint = null;
    for (Snapshot snapshot : snapshots) {
      if (snapshot.version > committed.version) {
        snapshot.invalidate(reason);
      }
    }
  }

  /** Invalidates every snapshot. */
  void close() {
    snapshots.forEach(snapshot -> snapshot.invalidate("The database is closed"));
  }

  private void runWithWriteLatch(Runnable change) {
    long stamp = getLatch().beginWrite();
    try {
      change.run();
    } finally {
      getLatch().endWrite(stamp);
    }
    writeBackPages();
  }

  @Override
  public byte[] editPage(int pageId) {
    byte[] beforeImage = saveBeforeImages(pageId);
    if (beforeImage == null) {
      return baseStore.editPage(pageId);
    }
    byte[] copy = beforeImage.clone();
    baseStore.replacePage(pageId, copy);
    updatePageVersion(pageId);
    return copy;
  }

  @Override
  public int addPage(byte[] page) {
    int pageId = baseStore.addPage(page);
    updatePageVersion(pageId);
    if (savepoint != null) {
      savepoint.addedPageIds.add(pageId);
    }
    return pageId;
  }

  @Override
  public void replacePage(int pageId, byte[] page) {
    saveBeforeImages(pageId);
    baseStore.replacePage(pageId, page);
    updatePageVersion(pageId);
  }

  @Override
  public void freePage(int pageId) {
    if (savepoint == null || savepoint.addedPageIds.remove(pageId)) {
      releasePage(pageId);
    } else {
      savepoint.freedPageIds.add(pageId);
    }
  }

  private void releasePage(int pageId) {
    saveBeforeImages(pageId);
    baseStore.freePage(pageId);
    updatePageVersion(pageId);
  }

  /**
   * Saves the page {@code pageId} in the snapshots that reach it. Returns the page, or null if none
   * does.
   */
  private byte @Nullable [] saveBeforeImages(int pageId) {
    long pageVersion = pageId < pageVersions.length ? pageVersions[pageId] : 0;
    byte[] page = null;
    for (int i = snapshots.size() - 1; i >= 0 && snapshots.get(i).version >= pageVersion; i--) {
      if (!snapshots.get(i).isInvalidated()) {
        page = page == null ? baseStore.readPage(pageId) : page;
        snapshots.get(i).saveBeforeImage(pageId, page);
      }
    }
    // A reader that sees the change must see the before-image.
    VarHandle.releaseFence();
    return page;
  }

  private void updatePageVersion(int pageId) {
    if (pageId >= pageVersions.length) {
      pageVersions = Arrays.copyOf(pageVersions, pageId + pageId / 2 + 1);
    }
    pageVersions[pageId] = currentVersion;
  }

  @Override
  public byte[] readPage(int pageId) {
    return baseStore.readPage(pageId);
  }

  @Override
  public int getPageSize() {
    return baseStore.getPageSize();
  }

  @Override
  public Latch getLatch() {
    return baseStore.getLatch();
  }

  @Override
  public void writeBackPages() {
    baseStore.writeBackPages();
  }
}
