package io.leafchain.h2.rows;

import io.leafchain.h2.reflect.H2Internals;
import java.util.function.Consumer;
import org.h2.engine.IsolationLevel;
import org.h2.mvstore.Page;
import org.h2.mvstore.RootReference;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionMap;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * One reader's snapshot of a table: exactly the rows that a native read started at the same moment
 * returns. It stays valid after H2 releases the snapshot, as H2 does under a lazy result or a
 * nested statement.
 *
 * <p>Descending reads at SNAPSHOT isolation use it too. After the transaction has written, H2
 * 2.5.252 returns wrong results for those from its native indexes, and for MAX of an integer
 * primary key.
 */
public final class ReadView {
  private final WeakPageCache pageCache;
  private final Transaction transaction;
  private final Object snapshot;
  private final long version;
  private final RootReference<Long, VersionedValue<SearchRow>> root;

  /** The root that holds a repeatable-read transaction's changes since its snapshot. */
  private final @Nullable RootReference<Long, VersionedValue<SearchRow>> localChangesRoot;

  ReadView(RowStore store, Transaction transaction, boolean latest) {
    this.pageCache = store.getPageCache();
    TransactionMap<Long, SearchRow> map = transaction.openMapX(store.getMap());
    this.transaction = transaction;
    this.snapshot = latest ? H2Internals.createSnapshot(map) : H2Internals.getSnapshot(map);
    this.root = H2Internals.getRoot(snapshot);
    this.version = H2Internals.getVersion(root);
    this.localChangesRoot =
        !transaction.allowNonRepeatableRead() && transaction.hasChanges()
            ? H2Internals.getRoot(H2Internals.getStatementSnapshot(map))
            : null;
  }

  public Transaction getTransaction() {
    return transaction;
  }

  public long getVersion() {
    return version;
  }

  /** The table version in which this view reads the changes of its own transaction. */
  public long getLocalChangesVersion() {
    return localChangesRoot == null ? version : H2Internals.getVersion(localChangesRoot);
  }

  /** Whether {@code other} is known to contain exactly the same rows. */
  @SuppressWarnings("ReferenceEquality") // H2 makes a new snapshot for every change of view
  public boolean isEquivalentTo(ReadView other) {
    return snapshot == other.snapshot
        && localChangesRoot == other.localChangesRoot
        && transaction == other.transaction;
  }

  /** Returns the versioned value of {@code rowId} in the snapshot, for {@link #getVisibleRow}. */
  public @Nullable VersionedValue<SearchRow> getVersionedValue(long rowId) {
    if (localChangesRoot != null) {
      VersionedValue<SearchRow> versionedValue = pageCache.findValue(localChangesRoot.root, rowId);
      if (versionedValue != null && getWriterId(versionedValue) == transaction.getId()) {
        return versionedValue;
      }
    }
    return pageCache.findValue(root.root, rowId);
  }

  /**
   * Prefetches {@code rowCount} of {@code rowIds} in a persistent table for {@link
   * #getVersionedValue}. The result is meaningless.
   */
  public int prefetchRows(long[] rowIds, int rowCount) {
    return pageCache.prefetchRows(root.root, rowIds, rowCount);
  }

  /** Returns the row version in {@code versionedValue} that is visible to this view, or null. */
  public @Nullable Row getVisibleRow(
      long rowId, @Nullable VersionedValue<SearchRow> versionedValue) {
    return versionedValue == null ? null : withRowId(getVisibleVersion(versionedValue), rowId);
  }

  /** Like {@link #getVisibleRow}, but the row id may be unset. */
  @Nullable SearchRow getVisibleVersion(VersionedValue<SearchRow> versionedValue) {
    int writerId = getWriterId(versionedValue);
    boolean visible =
        writerId == 0
            || writerId == transaction.getId()
            || transaction.getIsolationLevel() == IsolationLevel.READ_UNCOMMITTED
            || H2Internals.isCommitting(snapshot, writerId);
    return visible ? versionedValue.getCurrentValue() : versionedValue.getCommittedValue();
  }

  /** Opens a cursor over the visible rows from {@code first} to {@code last} inclusive. */
  public RowCursor openCursor(long first, long last, boolean backward) {
    return new RowCursor(
        this,
        new VersionedValueCursor(root.root, first, last, backward),
        localChangesRoot == null
            ? null
            : new VersionedValueCursor(localChangesRoot.root, first, last, backward),
        backward);
  }

  /** Visits every visible row once. */
  public void forEachRow(Consumer<Row> visitor) {
    RowCursor cursor = openCursor(Long.MIN_VALUE, Long.MAX_VALUE, false);
    for (Row row = cursor.nextRow(); row != null; row = cursor.nextRow()) {
      visitor.accept(row);
    }
  }

  /** The snapshot's tree, which lacks a repeatable-read transaction's later changes. */
  Page<Long, VersionedValue<SearchRow>> getRootPage() {
    return root.root;
  }

  /**
   * Returns the id of H2's transaction with an uncommitted change in {@code versionedValue}, or 0.
   */
  public static int getWriterId(VersionedValue<SearchRow> versionedValue) {
    return H2Internals.getTransactionId(versionedValue.getOperationId());
  }

  /** Sets the id of {@code row}. H2 does not serialize it, so a row read from the file has none. */
  public static @Nullable Row withRowId(@Nullable SearchRow row, long rowId) {
    if (row != null && row.getKey() != rowId) {
      row.setKey(rowId);
    }
    return (Row) row;
  }
}
