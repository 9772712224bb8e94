package io.leafchain.h2;

import io.leafchain.h2.compat.CompatTable;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.key.EntryFormat;
import io.leafchain.h2.plan.PlannedTable;
import io.leafchain.h2.plan.TablePlanner;
import io.leafchain.h2.reflect.H2Internals;
import io.leafchain.h2.reflect.StatementAccess;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.storage.DatabaseContext;
import io.leafchain.h2.storage.IndexPages;
import io.leafchain.h2.workaround.AlterTableBarrier;
import io.leafchain.h2.workaround.CopyOnWriteIndexList;
import io.leafchain.h2.workaround.LazyViewPlanIsolation;
import io.leafchain.h2.write.IndexWriter;
import io.leafchain.h2.write.PurgeBacklog;
import java.util.ArrayList;
import java.util.List;
import org.h2.api.ErrorCode;
import org.h2.command.ddl.CreateTableData;
import org.h2.engine.Constants;
import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.h2.index.IndexType;
import org.h2.message.DbException;
import org.h2.mvstore.db.MVPrimaryIndex;
import org.h2.mvstore.db.MVSecondaryIndex;
import org.h2.result.LocalResult;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.table.Column;
import org.h2.table.IndexColumn;
import org.h2.table.PlanItem;
import org.h2.table.Table;
import org.jspecify.annotations.Nullable;

/** An H2 table that creates Leafchain indexes, and notifies them of every row change. */
final class LeafchainTable extends CompatTable implements PlannedTable {
  private final DatabaseContext databaseContext;
  private final RowStore rowStore;
  private final IndexWriter writer;
  private final TablePlanner planner;
  private final AlterTableBarrier alterBarrier = new AlterTableBarrier();
  private volatile boolean altered;

  private LeafchainTable(
      CreateTableData data, DatabaseContext databaseContext, PurgeBacklog purgeBacklog) {
    super(data);
    CopyOnWriteIndexList.install(this);
    this.databaseContext = databaseContext;
    this.rowStore = databaseContext.createRowStore((MVPrimaryIndex) getScanIndex(data.session));

    this.writer = new IndexWriter(rowStore, databaseContext, purgeBacklog);
    this.planner = new TablePlanner(this, rowStore, writer, databaseContext);
  }

  static Table create(
      CreateTableData data, DatabaseContext databaseContext, PurgeBacklog purgeBacklog) {
    LeafchainTable table = new LeafchainTable(data, databaseContext, purgeBacklog);
    H2Internals.registerTable(table.database.getStore(), table);
    return table;
  }

  /** Returns the table's Leafchain indexes, without its native ones. */
  List<LeafchainIndex> getLeafchainIndexes() {
    databaseContext.afterStartup();
    List<LeafchainIndex> leafchainIndexes = new ArrayList<>();
    for (Index index : getIndexList(this)) {
      if (index instanceof LeafchainIndex leafchainIndex) {
        leafchainIndexes.add(leafchainIndex);
      }
    }
    return leafchainIndexes;
  }

  // Indexes

  @Override
  public Index addIndex(
      SessionLocal session,
      String name,
      int id,
      IndexColumn[] requestedColumns,
      int uniqueColumnCount,
      IndexType type,
      boolean create,
      @Nullable String comment) {
    try {
      return createIndex(
          session, name, id, requestedColumns, uniqueColumnCount, type, create, comment);
    } catch (RuntimeException | Error e) {
      if (database.isStarting()) {
        databaseContext.abortStartup();
      }
      throw e;
    }
  }

  private Index createIndex(
      SessionLocal session,
      String name,
      int id,
      IndexColumn[] requestedColumns,
      int uniqueColumnCount,
      IndexType type,
      boolean create,
      @Nullable String comment) {
    IndexColumn[] columns =
        type.isSpatial() ? requestedColumns : withNullOrder(requestedColumns, type);
    EntryFormat format =
        type.isSpatial() || becomesRowId(id, columns, type)
            ? null
            : EntryFormat.of(database, columns);
    if (format == null || databaseContext.mustKeepNativeIndex(id, rowStore.getRowCount())) {
      return super.addIndex(
          session, name, id, requestedColumns, uniqueColumnCount, type, create, comment);
    }
    boolean isLocalTemporary = isTemporary() && !isGlobalTemporary();
    if (!isLocalTemporary) {
      database.lockMeta(session);
    }
    MVSecondaryIndex nativeIndex =
        new MVSecondaryIndex(database, this, id, name, columns, uniqueColumnCount, type);
    LeafchainIndex index = buildIndex(session, nativeIndex, format);
    for (int i = 0; i < columns.length && type.isPrimaryKey(); i++) {
      columns[i].column.setPrimaryKey(true);
    }
    index.setTemporary(isTemporary());
    index.setComment(comment);
    if (isLocalTemporary) {
      session.addLocalTempTableIndex(index);
    } else {
      database.addSchemaObject(session, index);
    }
    writer.registerIndex(index.getIndexTree());
    getIndexList(this).add(index);
    setModified();
    return index;
  }

  private LeafchainIndex buildIndex(
      SessionLocal session, MVSecondaryIndex nativeIndex, EntryFormat format) {
    IndexPages pages = null;
    try {
      pages = new IndexPages(databaseContext, rowStore, nativeIndex, format.getFingerprint());
      if (!database.isStarting()) {
        databaseContext.beforeFirstChange(List.of(pages));
      }
      LeafchainIndex index =
          new LeafchainIndex(nativeIndex, format, pages, writer, databaseContext);
      writer.buildIndex(session, index.getIndexTree());
      return index;
    } catch (RuntimeException e) {
      if (!database.isStarting()) {
        getSchema().freeUniqueName(nativeIndex.getName());
        IndexPages createdPages = pages;
        IndexPages.cleanUpAfterFailure(
            e,
            createdPages == null
                ? () -> nativeIndex.remove(session)
                : () -> createdPages.dropPages(session));
      }
      throw DbException.convert(e);
    }
  }

  /**
   * Whether the index is the row id. At each startup H2 infers that from the absence of its map.
   */
  private boolean becomesRowId(int id, IndexColumn[] columns, IndexType type) {
    int column = getMainIndexColumn(type, columns);
    if (getMainIndexColumn() != SearchRow.ROWID_INDEX || column == SearchRow.ROWID_INDEX) {
      return false;
    }
    return database.isStarting()
        ? !databaseContext.hasNativeIndexMap(id) && columnMatchesRowIds(column)
        : rowStore.getRowCount() == 0;
  }

  /**
   * Plain H2 removes the map of an index that it fails to build, so in that case {@code column} is
   * compared with the row ids.
   */
  private boolean columnMatchesRowIds(int column) {
    return !databaseContext.isNativeRebuildIncomplete()
        || rowStore.getMap().entrySet().stream()
            .allMatch(entry -> {
              SearchRow row = entry.getValue().getCommittedValue();
              return row == null || row.getValue(column).getLong() == entry.getKey();
            });
  }

  /**
   * Like H2, makes the null ordering explicit, so that a later change of the default has no effect.
   */
  private IndexColumn[] withNullOrder(IndexColumn[] requestedColumns, IndexType type) {
    IndexColumn[] columns = requestedColumns.clone();
    for (int i = 0; i < columns.length; i++) {
      IndexColumn column = requestedColumns[i];
      if (!type.isPrimaryKey()) {
        int sortType = database.getDefaultNullOrdering().addExplicitNullOrdering(column.sortType);
        columns[i] = new IndexColumn(column.columnName, sortType);
        columns[i].column = column.column;
      } else if (column.column.isNullable()) {
        throw DbException.get(ErrorCode.COLUMN_MUST_NOT_BE_NULLABLE_1, column.column.getName());
      }
    }
    return columns;
  }

  @Override
  public void removeIndex(Index index) {
    super.removeIndex(index);
    databaseContext.recountIndexes();
  }

  @Override
  protected PlanItem choosePlan(PlanRequest request) {
    return planner.getPlanItem(request);
  }

  @Override
  public @Nullable Index getIndexForColumn(Column column, boolean firstOrLast, boolean findNext) {
    Index index = super.getIndexForColumn(column, firstOrLast, findNext);
    return index != null && firstOrLast ? planner.getMinMaxIndex(index) : index;
  }

  @Override
  public TablePlanner getPlanner() {
    return planner;
  }

  /**
   * Invalidates plans, which rely on NOT NULL and generated columns. H2 would keep them when it
   * drops either.
   */
  @Override
  public void checkSupportAlter() {
    super.checkSupportAlter();
    setModified();
  }

  // Changes

  @Override
  public void addRow(SessionLocal session, Row row) {
    writer.beforeInsert(session);
    super.addRow(session, row);
  }

  @Override
  public void removeRow(SessionLocal session, Row row) {
    writer.beforeReplace(session, row, null);
    super.removeRow(session, row);
  }

  @Override
  public void updateRow(SessionLocal session, Row oldRow, Row newRow) {
    newRow.setKey(oldRow.getKey());
    writer.beforeReplace(session, oldRow, newRow);
    super.updateRow(session, oldRow, newRow);
  }

  @Override
  protected void beforeUpdates(
      SessionLocal session, LocalResult rowPairs, Runnable checkCancelled) {
    writer.beforeReplaceAll(session, rowPairs, checkCancelled);
  }

  @Override
  public long truncate(SessionLocal session) {
    return writer.truncate(() -> super.truncate(session));
  }

  /** H2 calls this for each row that a rollback restores, whether or not there are triggers. */
  @Override
  public void fireAfterRow(SessionLocal session, Row oldRow, Row newRow, boolean rollback) {
    if (rollback) {
      writer.getPurgeCoordinator().onRowRestored(session);
    }
    super.fireAfterRow(session, oldRow, newRow, rollback);
  }

  // Life cycle

  @Override
  public boolean lock(SessionLocal session, int lockType) {
    String name = getName(); // H2 clears it when the table is dropped
    requireNotDropped(session);
    databaseContext.afterStartup();
    planner.beforeStatement(session);
    if (lockType == READ_LOCK) {
      LazyViewPlanIsolation.onRun(session);
    } else {
      databaseContext.beforeWrite();
    }
    if (databaseContext.isCorruptionDetected() && lockType != EXCLUSIVE_LOCK) {
      writer.rebuildCorruptIndexes(session);
    }
    boolean wasLocked = super.lock(session, lockType);
    while (!wasLocked && lockType != READ_LOCK && alterBarrier.isBlocking()) {
      super.unlock(session); // the ALTER TABLE needs its exclusive lock again
      H2Internals.unregisterLock(session, this);
      alterBarrier.waitUntilOpen(session, name);
      requireNotDropped(session);
      wasLocked = super.lock(session, lockType);
    }
    requireNotDropped(session);
    if (lockType == EXCLUSIVE_LOCK && alterBarrier.closeIfAltering()) {
      altered = true;
    }
    return wasLocked;
  }

  /** A copying ALTER TABLE drops the table that earlier statements were prepared for. */
  private void requireNotDropped(SessionLocal session) {
    if (!isValid()) {
      throw StatementAccess.createRestartException(
          session, "A table was dropped or altered while the statement waited for its lock");
    }
  }

  @Override
  public boolean isDeterministic() {
    if (!getDependentViews().isEmpty()) {
      LazyViewPlanIsolation.beforeFirstRun();
    }
    planner.beforeFirstRun();
    return super.isDeterministic();
  }

  /** H2 calls this after a transaction that wrote to the table has ended, so it must not throw. */
  @Override
  public void unlock(SessionLocal session) {
    if (altered && isLockedExclusivelyBy(session)) {
      altered = false;
      setModified();
      writer.excludeOlderSnapshots();
      alterBarrier.openIfEnded();
    }
    boolean mayBeRedefined = isLockedExclusivelyBy(session);
    super.unlock(session);
    if (database != null && !rowStore.getMap().isClosed()) {
      writer.getPurgeCoordinator().purge();
      if (mayBeRedefined) {
        databaseContext.recountIndexes();
      }
    }
  }

  /** Without table locks there is no {@link #unlock}. */
  @Override
  protected void onPossibleTransactionEnd() {
    if (database != null
        && database.getLockMode() == Constants.LOCK_MODE_OFF
        && writer.getPurgeCoordinator().hasNewlyEndedTransactions()
        && !rowStore.getMap().isClosed()) {
      writer.getPurgeCoordinator().purge();
    }
  }

  /** Must not throw: H2 would then neither close its store nor release its lock. */
  @Override
  public void close(SessionLocal session) {
    if (!getIndexList(this).isEmpty()) { // empty if the table has been dropped
      try {
        writer.close();
      } catch (RuntimeException | OutOfMemoryError e) {
        databaseContext.logError(e, "Cannot flush the indexes of table " + getName());
      }
    }
    super.close(session);
  }

  @Override
  public void removeChildrenAndResources(SessionLocal session) {
    super.removeChildrenAndResources(session);
    writer.getPurgeCoordinator().discardLogs();
    rowStore.releaseCache();
  }
}
