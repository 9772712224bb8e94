package io.leafchain.calcite.store;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.file.PageFile;
import io.leafchain.core.file.PageFileException;
import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeOptions;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One database, shared by all its connections: its pages, its last commit and its write lock. */
public final class Database {
  /** The only named tree of a file. It holds the root ids of all other trees. */
  static final String CATALOG_TREE = "leafchain-calcite catalog";

  private static final int MAX_PAGES_TO_UNDO = 256;

  private static final long MILLIS_PER_CANCEL_CHECK = 100;

  private final @Nullable PageFile file;

  /** The path of the file, or null for a database on the heap. */
  final @Nullable Path path;

  public final VersionedStore store;
  final BPlusTree catalogTree;

  /** The heap limit for one sort, or for the before-images of one snapshot. */
  final long workMemoryBytes;

  private final Semaphore writeLock = new Semaphore(1, true);

  /**
   * Whether an explicit transaction holds the write lock, until its application commits or rolls
   * back.
   */
  private volatile boolean lockHeldByExplicitTransaction;

  private volatile Snapshot committedSnapshot;
  private long lastCommitVersion;
  private final Map<Class<?>, Object> attachments = new ConcurrentHashMap<>();

  /** Creates an empty database on the heap. */
  Database() {
    this.file = null;
    this.path = null;
    this.workMemoryBytes = Long.MAX_VALUE;
    this.store = new VersionedStore(new MemoryPageStore(), workMemoryBytes);
    this.catalogTree = BPlusTree.create(store, TreeOptions.DEFAULT);
    this.committedSnapshot = store.createSnapshot(Catalog.load(catalogTree));
  }

  /** Opens the database in a file, which is empty or was written by this class. */
  Database(PageFile file, Path path, long workMemoryBytes) {
    if (!file.treeNames().isEmpty() && !file.treeNames().contains(CATALOG_TREE)) {
      throw new UncheckedSqlException(
          UncheckedSqlException.CANNOT_CONNECT, "The file holds trees, but no SQL tables");
    }
    int catalogRoot = file.tree(CATALOG_TREE).getRootId();
    file.commit();
    this.file = file;
    this.path = path;
    this.workMemoryBytes = workMemoryBytes;
    this.store = new VersionedStore(file.store(), workMemoryBytes);
    this.catalogTree = BPlusTree.open(store, catalogRoot, TreeOptions.DEFAULT);
    this.committedSnapshot = store.createSnapshot(Catalog.load(catalogTree));
  }

  /**
   * Returns the singleton of {@code type}, such as a cache, that lives as long as this database.
   */
  public <T> T getAttachment(Class<T> type, Supplier<T> factory) {
    return type.cast(attachments.computeIfAbsent(type, key -> factory.get()));
  }

  public boolean isFileBacked() {
    return file != null;
  }

  /** The last commit, which the caller must unpin. */
  public Snapshot pinCommittedSnapshot() {
    while (true) {
      Snapshot snapshot = committedSnapshot;
      if (snapshot.tryPin()) {
        return snapshot;
      }
    }
  }

  /**
   * Acquires the write lock. The wait for a single statement is unbounded, as it will end. An
   * explicit transaction may never end, so the wait for it is limited to {@code timeoutMillis}.
   *
   * @param explicitTransaction whether the new transaction outlasts its first statement
   */
  Transaction beginTransaction(
      boolean explicitTransaction, long timeoutMillis, Cancellation cancellation) {
    try {
      long pollMillis = Math.max(1, Math.min(timeoutMillis, MILLIS_PER_CANCEL_CHECK));
      for (long waitedMillis = pollMillis;
          !writeLock.tryAcquire(pollMillis, TimeUnit.MILLISECONDS);
          waitedMillis += pollMillis) {
        cancellation.throwIfCanceled();
        if (!lockHeldByExplicitTransaction) {
          waitedMillis = 0;
        } else if (waitedMillis >= timeoutMillis) {
          throw new UncheckedSqlException(
              UncheckedSqlException.TIMEOUT,
              "Waited " + timeoutMillis + " ms for another connection to commit or roll back");
        }
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new UncheckedSqlException(
          UncheckedSqlException.CANCELED, "Interrupted while waiting to write", e);
    }
    lockHeldByExplicitTransaction = explicitTransaction;
    return new Transaction(this, store.openSavepoint(committedSnapshot));
  }

  /** Whether any commit followed {@code snapshot}. The caller must hold the write lock. */
  boolean hasCommitAfter(Snapshot snapshot) {
    return lastCommitVersion > snapshot.version;
  }

  /**
   * Makes {@code transaction} durable and then visible, or else rolls it back. Releases the write
   * lock.
   */
  public void commit(VersionedStore.Savepoint transaction, Catalog catalog) {
    boolean durable = false;
    try {
      store.releaseSavepoint(transaction);
      if (file != null) {
        file.commit();
      }
      durable = true;
    } finally {
      if (!durable) {
        rollback(transaction, false);
      }
    }
    try {
      publishSnapshot(catalog);
    } finally {
      lastCommitVersion = committedSnapshot.version;
      releaseWriteLock();
    }
  }

  /** Rolls back {@code transaction}, and releases the write lock. */
  public void rollback(VersionedStore.Savepoint transaction) {
    rollback(transaction, transaction.getUndoPageCount() <= MAX_PAGES_TO_UNDO);
  }

  /** A file's rollback empties its cache, which is too expensive for one rejected row. */
  private void rollback(VersionedStore.Savepoint transaction, boolean preferUndo) {
    try {
      store.invalidateSnapshotsAfter(
          committedSnapshot, "The result set's transaction was rolled back");
      if (file == null) {
        store.rollbackSavepoint(transaction);
      } else if (!preferUndo || !tryUndo(transaction)) {
        file.rollback();
      }
      // The same content, but with no before-images to retain and search.
      publishSnapshot(committedSnapshot.catalog);
    } finally {
      releaseWriteLock();
    }
  }

  private boolean tryUndo(VersionedStore.Savepoint transaction) {
    try {
      store.rollbackSavepoint(transaction);
      return true;
    } catch (PageFileException | UncheckedIOException e) {
      return false; // The file's rollback needs to write nothing.
    }
  }

  private void publishSnapshot(Catalog catalog) {
    Snapshot previous = committedSnapshot;
    committedSnapshot = store.createSnapshot(catalog);
    previous.unpin();
  }

  private void releaseWriteLock() {
    lockHeldByExplicitTransaction = false;
    writeLock.release();
  }

  /** Called when the last reference to the database is released. */
  public void close() {
    store.close();
    if (file != null) {
      file.close();
    }
  }
}
