package io.leafchain.h2.scan;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.h2.key.RowIdRange;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowCache;
import io.leafchain.h2.rows.RowCursor;
import io.leafchain.h2.rows.RowIdOrderStatistics;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.write.IndexTree;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/** Reads and counts a view's rows by row id, as if the table were an index with that key. */
public final class TableReader extends RowReader {
  private final RowStore store;

  /** Any of the table's indexes. Without one, no row is cached. */
  private final @Nullable IndexTree anyIndex;

  private @Nullable RowCursor cursor;
  private @Nullable Row row;

  /** The row of a range of one id, until it has been returned. */
  private @Nullable Row singleRow;

  private @Nullable KeyWriter key;
  private @Nullable RowIdOrderStatistics orderStatistics;

  public TableReader(RowStore store, @Nullable IndexTree anyIndex, Context context) {
    super(context);
    this.store = store;
    this.anyIndex = anyIndex;
  }

  @Override
  public void seek(KeyRange range, boolean backward) {
    RowIdRange rowIdRange = RowIdRange.of(range);
    singleRow =
        rowIdRange.first() == rowIdRange.last()
            ? fetchRow(store, anyIndex, context.getReadView(), rowIdRange.first())
            : null;
    cursor =
        rowIdRange.first() < rowIdRange.last()
            ? context.getReadView().openCursor(rowIdRange.first(), rowIdRange.last(), backward)
            : null;
  }

  /**
   * Returns the version of {@code rowId} that is visible to {@code view}, or null.
   *
   * @param anyIndex any of the table's indexes. If it is null, no row is cached.
   */
  public static @Nullable Row fetchRow(
      RowStore store, @Nullable IndexTree anyIndex, ReadView view, long rowId) {
    if (anyIndex == null) {
      return view.getVisibleRow(rowId, view.getVersionedValue(rowId));
    }
    Row cachedRow = RowCache.validateRow(store.getCache().peekRow(rowId), rowId);
    return cachedRow != null && view.getVersion() >= anyIndex.getLowWatermark()
        ? cachedRow
        : fetchAndCache(anyIndex, view, rowId);
  }

  /** Reads a row from the row store, and offers it to the cache if that is safe. */
  static @Nullable Row fetchAndCache(IndexTree anyIndex, ReadView view, long rowId) {
    RowStore store = anyIndex.getRowStore();
    VersionedValue<SearchRow> versionedValue = view.getVersionedValue(rowId);
    Row visibleRow = view.getVisibleRow(rowId, versionedValue);
    if (visibleRow != null
        && versionedValue != null
        && versionedValue.isCommitted()
        && store.getCache().shouldAdmitRow()) {
      // All writers before this sequence number are purged, so a view at or above the low watermark
      // has their changes.
      long oldestUnpurgedSequence = anyIndex.getPurgeCoordinator().getOldestUnpurgedSequence();
      if (view.getVersion() >= anyIndex.getLowWatermark()) {
        store.getCache().offerRow(visibleRow, oldestUnpurgedSequence, store.getRowCount());
      }
    }
    return visibleRow;
  }

  @Override
  public boolean next() {
    Row nextRow = cursor == null ? singleRow : cursor.nextRow();
    singleRow = null;
    if (nextRow == null) {
      return false;
    }
    row = nextRow;
    countRead();
    return true;
  }

  @Override
  public Row getRow() {
    return requireNonNull(row);
  }

  @Override
  public SearchRow getSearchRow() {
    return getRow();
  }

  private KeyWriter encodeRowId(long rowId) {
    key = key == null ? new KeyWriter() : key;
    return key.reset().putRowId(rowId);
  }

  @Override
  public byte[] getKeyBuffer() {
    return encodeRowId(getRow().getKey()).getBuffer();
  }

  @Override
  public int getKeyStart() {
    return 0;
  }

  @Override
  public int getKeyEnd() {
    return encodeRowId(getRow().getKey()).getLength();
  }

  private RowIdOrderStatistics getOrderStatistics() {
    orderStatistics =
        orderStatistics == null
            ? new RowIdOrderStatistics(store, context.getReadView())
            : orderStatistics;
    return orderStatistics;
  }

  @Override
  public long estimateEntryCount(KeyRange range) {
    RowIdRange rowIdRange = RowIdRange.of(range);
    return rowIdRange.first() == rowIdRange.last()
        ? 1
        : getOrderStatistics().estimateRowCount(rowIdRange.first(), rowIdRange.last());
  }

  @Override
  public long countEntries(KeyRange range) {
    RowIdRange rowIdRange = RowIdRange.of(range);
    long count = getOrderStatistics().countRows(rowIdRange.first(), rowIdRange.last());
    return count == RowIdOrderStatistics.UNCOUNTED ? UNCOUNTED : count;
  }

  @Override
  public byte @Nullable [] getKeyAtOffset(KeyRange range, long offset, boolean backward) {
    RowIdRange rowIdRange = RowIdRange.of(range);
    long rowCount = getOrderStatistics().estimateRowCount(rowIdRange.first(), rowIdRange.last());
    Long rowId =
        offset >= rowCount
            ? null
            : getOrderStatistics()
                .selectRowId(
                    getOrderStatistics().getRank(rowIdRange.first())
                        + (backward ? rowCount - 1 - offset : offset));
    return rowId == null ? null : new KeyWriter().putRowId(rowId).toArray();
  }
}
