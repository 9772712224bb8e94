package io.leafchain.h2.rows;

import org.h2.index.Cursor;
import org.h2.message.DbException;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.jspecify.annotations.Nullable;

/** Iterates over the rows visible to a read view in a range of row ids, in either direction. */
public final class RowCursor implements Cursor {
  private final ReadView view;
  private final boolean backward;
  private final VersionedValueCursor snapshotCursor;

  /** The rows that a repeatable-read transaction may have changed since its snapshot. */
  private final @Nullable VersionedValueCursor localChangesCursor;

  // With two cursors, each is positioned on its next row, if it has one.
  private boolean snapshotHasRow;
  private boolean localChangesHaveRow;

  private @Nullable Row row;

  RowCursor(
      ReadView view,
      VersionedValueCursor snapshotCursor,
      @Nullable VersionedValueCursor localChangesCursor,
      boolean backward) {
    this.view = view;
    this.backward = backward;
    this.snapshotCursor = snapshotCursor;
    this.localChangesCursor = localChangesCursor;
    if (localChangesCursor != null) {
      snapshotHasRow = snapshotCursor.next();
      localChangesHaveRow = localChangesCursor.next();
    }
  }

  /** The next row, or null after the last. */
  public @Nullable Row nextRow() {
    if (localChangesCursor != null) {
      return nextMergedRow(localChangesCursor);
    }
    while (snapshotCursor.next()) {
      SearchRow visibleRow = view.getVisibleVersion(snapshotCursor.getVersionedValue());
      if (visibleRow != null) { // reading the id is a cache miss
        return visibleRow.getKey() != 0
            ? (Row) visibleRow
            : ReadView.withRowId(visibleRow, snapshotCursor.getRowId());
      }
    }
    return null;
  }

  private @Nullable Row nextMergedRow(VersionedValueCursor localChangesCursor) {
    Row visibleRow = null;
    while (visibleRow == null && (snapshotHasRow || localChangesHaveRow)) {
      boolean sameRowId =
          snapshotHasRow
              && localChangesHaveRow
              && localChangesCursor.getRowId() == snapshotCursor.getRowId();
      if (!localChangesHaveRow
          || (snapshotHasRow
              && !sameRowId
              && localChangesCursor.getRowId() > snapshotCursor.getRowId() != backward)) {
        visibleRow =
            view.getVisibleRow(snapshotCursor.getRowId(), snapshotCursor.getVersionedValue());
        snapshotHasRow = snapshotCursor.next();
        continue;
      }
      if (ReadView.getWriterId(localChangesCursor.getVersionedValue())
          == view.getTransaction().getId()) {
        visibleRow =
            view.getVisibleRow(
                localChangesCursor.getRowId(), localChangesCursor.getVersionedValue());
        if (sameRowId) {
          snapshotHasRow = snapshotCursor.next();
        }
      }
      localChangesHaveRow = localChangesCursor.next();
    }
    return visibleRow;
  }

  // H2's cursor

  @Override
  public boolean next() {
    row = nextRow();
    return row != null;
  }

  @Override
  public @Nullable Row get() {
    return row;
  }

  @Override
  public @Nullable SearchRow getSearchRow() {
    return row;
  }

  @Override
  public boolean previous() {
    throw DbException.getUnsupportedException("previous");
  }
}
