package io.leafchain.h2.storage;

import io.leafchain.core.memory.MemoryBudget;
import io.leafchain.core.store.CachedPageStore;
import io.leafchain.core.store.PageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.EntrySorter;
import io.leafchain.core.tree.TreeOptions;
import io.leafchain.h2.rows.RowStore;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.h2.engine.SessionLocal;
import org.h2.message.DbException;
import org.h2.message.Trace;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.db.MVSecondaryIndex;
import org.jspecify.annotations.Nullable;

/**
 * The page storage of one index: the heap, or a map in the database file.
 *
 * <p>Stored pages are valid only if they have a {@link CleanShutdownMarker}, which a clean shutdown
 * writes and the table's first change removes. The native index's map stays in the file, empty: it
 * indicates to H2 that a primary key is not the row id, and makes plain H2 rebuild the index.
 */
public final class IndexPages {
  private static final long MARKER_KEY = PageStore.NO_PAGE;

  private final DatabaseContext databaseContext;
  private final RowStore rowStore;
  private final MVSecondaryIndex nativeIndex;
  private final String fingerprint;
  private final BPlusTree tree;
  private final boolean onFile;
  private final @Nullable PersistentPages persistentPages;
  private volatile boolean isNew;
  private volatile boolean hasMarker;
  private volatile boolean corrupt;
  private final Map<Integer, String> checkedColumns = new ConcurrentHashMap<>();

  private record PersistentPages(String name, MvMapPageStorage pageStorage, CachedPageStore store) {
    void remove(DatabaseContext databaseContext) {
      detach();
      databaseContext.getMapRegistry().removeMap(name);
    }

    void detach() {
      store.detachFromCache();
      pageStorage.discardSpilledPages();
    }
  }

  private record OpenedTree(PersistentPages pages, BPlusTree tree) {}

  public IndexPages(
      DatabaseContext databaseContext,
      RowStore rowStore,
      MVSecondaryIndex nativeIndex,
      String fingerprint) {
    this.databaseContext = databaseContext;
    this.rowStore = rowStore;
    this.nativeIndex = nativeIndex;
    this.fingerprint = fingerprint;
    this.onFile = !rowStore.isOnHeap() && rowStore.getTable().isPersistIndexes();
    String name = "index." + nativeIndex.getId();
    if (onFile
        && !databaseContext.getDatabase().isReadOnly()
        && databaseContext.isNativeRebuildIncomplete()) {
      clearNativeIndex();
    }
    OpenedTree openedTree = onFile ? reopenTree(name) : null;
    if (openedTree != null) {
      persistentPages = openedTree.pages();
      tree = openedTree.tree();
    } else if (onFile) {
      persistentPages = openPages(name, databaseContext.getMapRegistry().createMap(name));
      tree = BPlusTree.create(persistentPages.store(), TreeOptions.DEFAULT);
    } else {
      persistentPages = null;
      tree = BPlusTree.create();
    }
    hasMarker = openedTree != null;
    isNew = openedTree == null;
    corrupt = false;
  }

  private PersistentPages openPages(String name, MVMap<Long, byte[]> map) {
    MvMapPageStorage pageStorage = new MvMapPageStorage(databaseContext, map, this);
    return new PersistentPages(
        name,
        pageStorage,
        new CachedPageStore(
            PageStore.DEFAULT_PAGE_SIZE, pageStorage, databaseContext.getPageCache()));
  }

  /** Opens the stored tree, or returns null if its marker is invalid or its root is unreadable. */
  private @Nullable OpenedTree reopenTree(String name) {
    PersistentPages opened = null;
    try {
      MVMap<Long, byte[]> map = databaseContext.getMapRegistry().reopenMap(name);
      CleanShutdownMarker marker =
          map == null ? null : CleanShutdownMarker.fromBytes(map.get(MARKER_KEY));
      if (map != null
          && marker != null
          && marker.matches(fingerprint, rowStore.getRowCount())
          && nativeIndex.needRebuild()) {
        opened = openPages(name, map);
        opened.pageStorage().restoreFromMarker(marker);
        opened.store().readPage(marker.rootPageId());
        rowStore.getOrphanTracker().addCandidate(marker.orphanRange());
        CheckedColumns.loadColumns(map, checkedColumns);
        return new OpenedTree(
            opened, BPlusTree.open(opened.store(), marker.rootPageId(), TreeOptions.DEFAULT));
      }
    } catch (RuntimeException e) {
      getTrace()
          .error(
              e, "Cannot read the stored pages of index {0}; rebuilding it", nativeIndex.getName());
      if (opened != null) {
        opened.detach();
      }
    }
    databaseContext.getMapRegistry().removeMap(name);
    return null;
  }

  public BPlusTree getTree() {
    return tree;
  }

  /**
   * By column id, the environment and the definition for which a generated column's values were
   * checked. Changes to this map are stored with the pages.
   */
  public Map<Integer, String> getCheckedColumns() {
    return checkedColumns;
  }

  /** Whether the tree started empty, and not from stored pages. */
  public boolean isNew() {
    return isNew;
  }

  /** Whether plain H2 would expect to find this index in the file. */
  boolean replacesStoredIndex() {
    return onFile && !rowStore.getTable().isTemporary();
  }

  /**
   * Returns the native index if it still has entries, or null. Plain H2 would use it without a
   * rebuild.
   */
  public @Nullable MVSecondaryIndex getPopulatedNativeIndex() {
    return nativeIndex.needRebuild() ? null : nativeIndex;
  }

  public long getDiskSpaceUsed(boolean approximate) {
    return persistentPages == null
        ? 0
        : persistentPages.pageStorage().getMap().getRootPage().getDiskSpaceUsed(approximate);
  }

  /**
   * Runs {@code action} with a sorter. In a persistent database its runs spill as pages, so they
   * are encrypted too.
   */
  public void runWithSorter(Consumer<EntrySorter> action) {
    if (persistentPages == null) {
      action.accept(new EntrySorter());
      return;
    }
    String name = "sort." + nativeIndex.getId();
    PersistentPages sortRuns = openPages(name, databaseContext.getMapRegistry().createMap(name));
    try {
      persistentPages
          .pageStorage()
          .runWriteThrough(() ->
              action.accept(
                  new EntrySorter(sortRuns.store(), MemoryBudget.INDEX_BUILD.getMaxBytes())));
    } catch (RuntimeException | Error e) {
      cleanUpAfterFailure(e, () -> sortRuns.remove(databaseContext));
      throw e;
    }
    sortRuns.remove(databaseContext);
  }

  /** Runs {@code cleanup} without masking {@code failure}, which may have closed the store. */
  public static void cleanUpAfterFailure(Throwable failure, Runnable cleanup) {
    try {
      cleanup.run();
    } catch (RuntimeException e) {
      if (!e.equals(failure)) {
        failure.addSuppressed(e);
      }
    }
  }

  // Corruption

  /**
   * Whether the tree may have lost entries. It is then not read, and gets no clean-shutdown marker.
   */
  public boolean isCorrupt() {
    return corrupt;
  }

  public void markCorrupt() {
    corrupt = true;
    databaseContext.recordCorruption();
  }

  /** Empties the tree without reading it. It stays corrupt until {@link #markConsistent}. */
  public void resetTree() {
    if (persistentPages == null) {
      tree.clear();
      return;
    }
    persistentPages
        .store()
        .discardPages(() ->
            persistentPages
                .pageStorage()
                .resetMap(databaseContext.getMapRegistry().createMap(persistentPages.name())));
    hasMarker = false;
    isNew = true;
    // A tree's only state is the id of its root, which is the first page of its store.
    if (BPlusTree.create(persistentPages.store(), TreeOptions.DEFAULT).getRootId()
        != tree.getRootId()) {
      throw DbException.getInternalError(
          "The root page id of index "
              + nativeIndex.getName()
              + " is no longer "
              + tree.getRootId());
    }
  }

  public void markConsistent() {
    corrupt = false;
  }

  // Clean-shutdown markers

  /**
   * Removes the marker, and clears a populated native index. That is deferred until now because
   * recovery may still roll changes back into it. Returns whether the store needs a flush.
   */
  boolean removeMarker() {
    boolean changed = clearNativeIndex() || hasMarker;
    if (hasMarker && persistentPages != null) {
      try {
        persistentPages.pageStorage().getMap().remove(MARKER_KEY);
      } catch (RuntimeException e) {
        markCorrupt();
        throw e;
      }
    }
    hasMarker = false;
    return changed;
  }

  private boolean clearNativeIndex() {
    boolean populated = !nativeIndex.needRebuild();
    if (populated) {
      nativeIndex.getMVMap().clear();
    }
    return populated;
  }

  /**
   * Writes the pages and their marker if {@code matchesTable}. Otherwise, or on failure, removes
   * them.
   */
  void close(boolean matchesTable) {
    clearNativeIndex();
    PersistentPages pages = persistentPages;
    if (pages == null) {
      return;
    }
    if ((hasMarker || matchesTable) && !corrupt && !rowStore.getTable().isTemporary()) {
      try {
        CheckedColumns.saveColumns(pages.pageStorage().getMap(), checkedColumns);
        if (!hasMarker) {
          pages
              .pageStorage()
              .runWriteThrough(() -> pages.store().flushDirtyPages(() -> writeMarker(pages)));
        }
        return;
      } catch (RuntimeException | OutOfMemoryError e) {
        getTrace()
            .error(
                e,
                "Cannot flush index {0}; it will be rebuilt at the next startup",
                nativeIndex.getName());
      }
    }
    pages.remove(databaseContext);
  }

  private void writeMarker(PersistentPages pages) {
    MvMapPageStorage pageStorage = pages.pageStorage();
    pageStorage.flushSpilledPages();
    CleanShutdownMarker marker =
        new CleanShutdownMarker(
            fingerprint,
            rowStore.getRowCount(),
            rowStore.getOrphanTracker().getCandidateRange(),
            tree.getRootId(),
            pageStorage.getPageIds(),
            pageStorage.getChecksums());
    pageStorage.getMap().put(MARKER_KEY, marker.toBytes());
    hasMarker = true;
  }

  public void dropPages(SessionLocal session) {
    if (persistentPages != null) {
      persistentPages.remove(databaseContext);
    }
    nativeIndex.remove(session);
  }

  private Trace getTrace() {
    return databaseContext.getDatabase().getTrace(Trace.INDEX);
  }
}
