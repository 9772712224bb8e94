package io.leafchain.calcite.store;

import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.model.TableDefinition;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.EntrySorter;
import io.leafchain.core.tree.TreeOptions;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The changes of the single writer that holds a database's write lock. */
public final class Transaction {
  private static final int ROWS_PER_CANCEL_CHECK = 1024;

  private final Database database;
  private final VersionedStore store;
  private final VersionedStore.Savepoint rootSavepoint;
  private final Map<TableDefinition, TableWriter> writers = new HashMap<>();

  /**
   * The open savepoints inside {@link #rootSavepoint}, oldest first. Each holds a pinned snapshot.
   */
  private final List<VersionedStore.Savepoint> savepoints = new ArrayList<>();

  /** The cancellation of the running statement. */
  public Cancellation cancellation = Cancellation.createDisabled();

  /** Is notified of each inserted row, while a statement collects its generated keys. */
  @Nullable Consumer<@Nullable Object[]> insertListener;

  private long processedRowCount;
  private Catalog catalog;
  private boolean ended;

  Transaction(Database database, VersionedStore.Savepoint rootSavepoint) {
    this.database = database;
    this.store = database.store;
    this.rootSavepoint = rootSavepoint;
    this.catalog = rootSavepoint.snapshot.catalog;
  }

  public Catalog getCatalog() {
    return catalog;
  }

  /** A snapshot with the changes so far, which the caller must unpin. */
  public Snapshot pinSnapshot() {
    return store.createSnapshot(catalog);
  }

  /**
   * Runs {@code action} as one statement of the transaction. If it fails, only its changes are
   * rolled back.
   */
  public <T> T executeStatement(Function<Transaction, T> action) {
    int depth = savepoints.size();
    openSavepoint();
    boolean succeeded = false;
    try {
      T result = action.apply(this);
      succeeded = true;
      return result;
    } finally {
      closeSavepoints(depth, succeeded);
    }
  }

  /** Opens a savepoint. */
  void openSavepoint() {
    savepoints.add(store.openSavepoint(pinSnapshot()));
  }

  /**
   * Closes savepoints until {@code depth} remain, and rolls back their changes unless {@code
   * keepChanges}.
   */
  void closeSavepoints(int depth, boolean keepChanges) {
    try {
      while (savepoints.size() > depth) {
        VersionedStore.Savepoint savepoint = savepoints.remove(savepoints.size() - 1);
        try {
          if (keepChanges || savepoints.size() > depth) {
            store.releaseSavepoint(savepoint);
          } else {
            writers.clear();
            catalog = savepoint.snapshot.catalog;
            store.rollbackSavepoint(savepoint);
          }
        } finally {
          savepoint.snapshot.unpin();
        }
      }
    } catch (RuntimeException | Error e) {
      rollback();
      throw new UncheckedSqlException(
          UncheckedSqlException.ROLLED_BACK, "The whole transaction was rolled back after " + e, e);
    }
  }

  boolean isEnded() {
    return ended;
  }

  public void commit() {
    closeSavepoints(0, true);
    ended = true;
    database.commit(rootSavepoint, catalog);
  }

  public void rollback() {
    if (!ended) {
      ended = true;
      for (VersionedStore.Savepoint savepoint : savepoints) {
        rootSavepoint.mergeChild(savepoint);
        savepoint.snapshot.unpin();
      }
      savepoints.clear();
      database.rollback(rootSavepoint);
    }
  }

  /**
   * Returns the current definition of the table that was {@code prepared} when a statement was
   * compiled.
   */
  public TableDefinition getCurrentDefinition(TableDefinition prepared) {
    TableDefinition table = catalog.getTables().get(prepared.name);
    if (table == null || !table.getClusteredIndex().equals(prepared.getClusteredIndex())) {
      throw new UncheckedSqlException(
          UncheckedSqlException.NO_SUCH_TABLE,
          "Table " + prepared.name + " was dropped after the statement was prepared");
    }
    return table;
  }

  /** Runs {@code action}, and passes each row that it inserts to {@code listener}. */
  public <T> T runWithInsertListener(
      @Nullable Consumer<@Nullable Object[]> listener, Supplier<T> action) {
    insertListener = listener;
    try {
      return action.get();
    } finally {
      insertListener = null;
    }
  }

  public Cancellation getCancellation() {
    return cancellation;
  }

  /**
   * Counts a processed row, and polls for cancellation every {@code ROWS_PER_CANCEL_CHECK} rows.
   */
  public void countRow() {
    if (++processedRowCount % ROWS_PER_CANCEL_CHECK == 0) {
      cancellation.throwIfCanceled();
    }
  }

  /** Removes every row of a table, and leaves its definition as it is. */
  public void truncateTable(TableDefinition table, boolean restartIdentity) {
    writers.clear();
    table.indexes.forEach(index -> openTree(index).clear());
    if (restartIdentity) {
      database.catalogTree.remove(CatalogFormat.encodeCounterKey(table.name));
    }
  }

  IdentityCounter createIdentityCounter(TableDefinition table) {
    return new IdentityCounter(database.catalogTree, table);
  }

  public TableWriter getTableWriter(TableDefinition prepared) {
    prepared.requireWritable();
    return writers.computeIfAbsent(
        getCurrentDefinition(prepared), table -> new TableWriter(this, table));
  }

  public BPlusTree openTree(IndexDefinition index) {
    return BPlusTree.open(store, index.rootId, TreeOptions.DEFAULT);
  }

  public BPlusTree createTree() {
    return BPlusTree.create(store, TreeOptions.DEFAULT);
  }

  EntrySorter createSorter() {
    return new EntrySorter(store, database.workMemoryBytes);
  }

  public void putTable(TableDefinition table) {
    writers.clear();
    catalog = catalog.withTable(table, database.catalogTree);
  }

  public void removeTable(TableDefinition table) {
    writers.clear();
    catalog = catalog.withoutTable(table, database.catalogTree);
  }
}
