package io.leafchain.core.file;

import io.leafchain.core.memory.MemoryBudget;
import io.leafchain.core.store.CachedPageStore;
import io.leafchain.core.store.PageCache;
import io.leafchain.core.store.PageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeOptions;
import java.nio.file.Path;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Named trees in one file, which may be much larger than the heap.
 *
 * <p>A file has one transaction, which all threads share: a change is visible immediately, and
 * {@link #commit} makes all preceding changes durable, atomically across trees. After a crash, the
 * file opens at its last commit.
 *
 * <p>Any method here, and any method of the trees, throws {@link PageFileException} if the file
 * cannot be read or written. A change that throws has no effect, and the transaction can continue.
 */
public final class PageFile implements AutoCloseable {
  private static final long MAX_DEFAULT_CACHE_BYTES = 256L << 20;

  private record Handle(BPlusTree tree, RevocablePageStore pages, TreeOptions options) {}

  private final String name;
  private final FilePageStorage storage;
  private final CachedPageStore store;
  private final Catalog catalog;

  /**
   * Guards the set of trees. The file's monitor, which is acquired first, serializes commits with
   * all other changes to the file, so a reader must not need it.
   */
  private final Object catalogLock = new Object();

  /** The open handles of existing trees. Read without a lock. */
  private final Map<String, Handle> handles = new ConcurrentHashMap<>();

  /** The trees created since the last commit. */
  private final Set<String> createdTreeNames = new HashSet<>();

  /** Trees of the last commit that were dropped since. */
  private final Map<String, Handle> droppedHandles = new HashMap<>();

  private volatile boolean closed;

  private PageFile(BlockDevice device, long cacheBytes, int pageSizeIfNew) {
    name = device.getName();
    storage = new FilePageStorage(device, pageSizeIfNew);
    store = new CachedPageStore(storage.getPageSize(), storage, new PageCache(() -> cacheBytes));
    if (storage.getDurableIds().isEmpty()) {
      Catalog.create(store);
      store.flushDirtyPages(storage::beginCommit);
      storage.finishCommit();
    }
    catalog = new Catalog(store);
  }

  /** Opens or creates a file, with a cache of an eighth of the heap and at most 256 MiB. */
  public static PageFile open(Path path) {
    return open(
        path, Math.min(MemoryBudget.PAGE_FILE_CACHE.getMaxBytes(), MAX_DEFAULT_CACHE_BYTES));
  }

  /**
   * Opens a file, or creates it if it is missing or empty, and locks it exclusively.
   *
   * @param cacheBytes the capacity of the page cache in bytes
   */
  public static PageFile open(Path path, long cacheBytes) {
    if (cacheBytes < 0) {
      throw new IllegalArgumentException("cacheBytes must not be negative: " + cacheBytes);
    }
    return open(LockedFile.open(path), cacheBytes, PageStore.DEFAULT_PAGE_SIZE);
  }

  static PageFile open(BlockDevice device, long cacheBytes, int pageSizeIfNew) {
    try {
      return new PageFile(device, cacheBytes, pageSizeIfNew);
    } catch (RuntimeException | Error e) {
      try (device) {
        throw e;
      }
    }
  }

  /** Opens the tree with this name, or creates it with the default options. */
  public BPlusTree tree(String name) {
    return getOrCreateHandle(name, TreeOptions.DEFAULT).tree();
  }

  /**
   * Opens the tree {@code name}, or creates it. {@code options} is stored in the file.
   *
   * @throws IllegalArgumentException if the tree exists with other options
   */
  public BPlusTree tree(String name, TreeOptions options) {
    Handle handle = getOrCreateHandle(name, Objects.requireNonNull(options, "options"));
    if (!handle.options().equals(options)) {
      throw new IllegalArgumentException(
          "Tree '" + name + "' has " + handle.options() + ", not " + options);
    }
    return handle.tree();
  }

  /** The names of the trees, in ascending order. */
  public List<String> treeNames() {
    return catalog.listTreeNames();
  }

  /**
   * Deletes the tree {@code name}, and returns whether it existed. Its handle then throws {@link
   * IllegalStateException}, unless a rollback restores the tree.
   */
  public synchronized boolean dropTree(String name) {
    synchronized (catalogLock) {
      Handle handle = findHandle(name);
      if (handle == null) {
        return false;
      }
      int rootId = handle.tree().getRootId();
      catalog.removeEntry(name);
      runOrUndo(
          () -> {
            long lockStamp = store.getLatch().beginWrite();
            handle.pages().revokeAccess("was dropped");
            store.getLatch().endWrite(lockStamp);
            BPlusTree.open(store, rootId, handle.options()).destroy();
          },
          () -> {
            handle.pages().restoreAccess();
            catalog.addEntry(name, new Catalog.Entry(rootId, handle.options()));
          });
      handles.remove(name);
      if (!createdTreeNames.remove(name)) {
        droppedHandles.put(name, handle);
      }
      return true;
    }
  }

  /**
   * The file's pages, for an {@link io.leafchain.core.tree.EntrySorter}'s runs or for unnamed
   * trees. A commit includes such a tree, so destroy it before its root id is lost. After a
   * rollback, do not use one that the last commit does not contain: other trees may reuse its
   * pages.
   */
  public PageStore store() {
    return store;
  }

  /** Makes all preceding changes durable, atomically. Blocks writers, but not readers. */
  public synchronized void commit() {
    runWithWritersBlocked(() -> {
      store.flushDirtyPages(storage::beginCommit);
      storage.finishCommit();
    });
    createdTreeNames.clear();
    droppedHandles.clear();
  }

  /**
   * Discards every change since the last commit. The trees of that commit stay usable, and the
   * handles of trees created since throw {@link IllegalStateException}.
   */
  public synchronized void rollback() {
    checkOpen();
    synchronized (catalogLock) {
      store.rollBack(() -> {
        for (String name : createdTreeNames) {
          Objects.requireNonNull(handles.remove(name)).pages().revokeAccess("was rolled back");
        }
        droppedHandles.values().forEach(handle -> handle.pages().restoreAccess());
        handles.putAll(droppedHandles);
        createdTreeNames.clear();
        droppedHandles.clear();
        return storage.rollback();
      });
    }
  }

  /**
   * Copies the last commit to a new page file without free space. Other threads may read, write and
   * commit concurrently; this file reuses no block of that commit until the copy is complete.
   *
   * @param target a path that does not exist yet. It appears only once the copy is complete and
   *     durable, and has this file's permissions.
   */
  public void backup(Path target) {
    try (Backup backup = startBackup()) {
      backup.writeTo(target);
    }
  }

  synchronized Backup startBackup() {
    return storage.startBackup();
  }

  /**
   * Verifies the checksum of every page on disk, checks every tree, and checks that each page
   * belongs to exactly one. Pages that form a complete tree are accepted as an unnamed tree.
   *
   * @throws PageFileException if a page is corrupt
   * @throws IllegalStateException if a tree violates an invariant, or a page belongs to no tree
   */
  public void check() {
    checkIntegrity(PageOwnershipChecker::checkUnnamedTrees);
  }

  /**
   * Like {@link #check()}, where {@code unnamedTrees} lists all unnamed trees in {@link #store}, so
   * it also detects a leaked tree.
   */
  public void check(Collection<BPlusTree> unnamedTrees) {
    checkIntegrity(checker ->
        unnamedTrees.forEach(tree -> checker.checkTree(tree.getRootId(), TreeOptions.DEFAULT)));
  }

  private synchronized void checkIntegrity(Consumer<PageOwnershipChecker> checkUnnamedTrees) {
    runWithWritersBlocked(() -> {
      store.flushDirtyPages(storage::verifyChecksums);
      PageOwnershipChecker checker = new PageOwnershipChecker(store, storage.getDurableIds());
      checker.checkTree(Catalog.ROOT_ID, Catalog.OPTIONS);
      for (String treeName : catalog.listTreeNames()) {
        Catalog.Entry entry = Objects.requireNonNull(catalog.findEntry(treeName));
        checker.checkTree(entry.rootId(), entry.options());
      }
      checkUnnamedTrees.accept(checker);
      checker.checkNoLeakedPages(name);
    });
  }

  /** Discards uncommitted changes and unlocks the file. Idempotent. */
  @Override
  public synchronized void close() {
    if (!closed) {
      synchronized (catalogLock) {
        closed = true;
        handles.clear();
      }
      // With the cache empty, every later access reaches the closed storage and fails.
      store.discardPages(storage::close);
    }
  }

  private Handle getOrCreateHandle(String name, TreeOptions optionsIfNew) {
    Handle handle = handles.get(Objects.requireNonNull(name, "name"));
    if (handle == null) {
      synchronized (catalogLock) {
        handle = findHandle(name);
      }
    }
    return handle != null ? handle : openOrCreateTree(name, optionsIfNew);
  }

  private synchronized Handle openOrCreateTree(String name, TreeOptions options) {
    synchronized (catalogLock) {
      Handle handle = findHandle(name);
      if (handle == null) {
        BPlusTree tree = BPlusTree.create(store, options);
        Catalog.Entry entry = new Catalog.Entry(tree.getRootId(), options);
        runOrUndo(() -> catalog.addEntry(name, entry), tree::destroy);
        createdTreeNames.add(name);
        handle = createHandle(name, entry);
        handles.put(name, handle);
      }
      return handle;
    }
  }

  private @Nullable Handle findHandle(String name) {
    checkOpen();
    if (!handles.containsKey(name)) {
      Catalog.Entry entry = catalog.findEntry(name);
      if (entry != null) {
        handles.put(name, createHandle(name, entry));
      }
    }
    return handles.get(name);
  }

  private Handle createHandle(String name, Catalog.Entry entry) {
    RevocablePageStore pages = new RevocablePageStore(store, entry.rootId(), name);
    return new Handle(
        BPlusTree.open(pages, entry.rootId(), entry.options()), pages, entry.options());
  }

  /**
   * Runs {@code secondStep}, and {@code undoFirstStep} if it throws. If both throw, the store is
   * unusable until a rollback.
   */
  private void runOrUndo(Runnable secondStep, Runnable undoFirstStep) {
    try {
      secondStep.run();
    } catch (RuntimeException | Error e) {
      try {
        undoFirstStep.run();
      } catch (RuntimeException | Error undoFailure) {
        runWithWritersBlocked(() -> store.getLatch().markFailed(e));
      }
      throw e;
    }
  }

  private void runWithWritersBlocked(Runnable action) {
    long stamp = store.getLatch().blockWriters();
    try {
      action.run();
    } finally {
      store.getLatch().unblockWriters(stamp);
    }
  }

  private void checkOpen() {
    if (closed) {
      throw new IllegalStateException(name + " is closed");
    }
  }
}
