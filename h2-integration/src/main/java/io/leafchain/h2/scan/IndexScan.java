package io.leafchain.h2.scan;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.tree.EntryBatch;
import io.leafchain.h2.key.EntryFormat;
import io.leafchain.h2.key.NonSargableBounds;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowCache;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.write.IndexTree;
import org.h2.api.ErrorCode;
import org.h2.engine.SessionLocal;
import org.h2.index.Cursor;
import org.h2.message.DbException;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.Value;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/**
 * Scans the rows in a range of an index that are visible to a read view.
 *
 * <p>A pending entry is visible only if the view's version of its row has it. Other entries need no
 * check. The scan also serves as the current row, which decodes only the columns that H2 requests,
 * and fetches the stored row only for columns that the index lacks.
 */
public final class IndexScan extends SearchRow implements Cursor {
  /** How many rows are fetched together, so that their cache misses overlap. */
  private static final int PREFETCH_ROW_COUNT = 32;

  /** The number of row cache misses in a window that triggers a prefetch of its remaining rows. */
  private static final int MISSES_BEFORE_PREFETCH = 3;

  private static final Row[] NO_ROWS = {};

  private final IndexTree index;
  private final RowStore store;
  private final EntryFormat format;
  private final ReadView view;
  private final EntrySource source;
  private final KeyReader reader;
  private EntryBatch batch;
  private int position = -1;
  private int batchSize;
  private boolean ended;

  private @Nullable Row row;
  private @Nullable KeyWriter keyWriter;
  private boolean foundPendingEntries;
  private @Nullable InvisibleRun invisibleRun;

  /** H2 reads a column once for each condition on it. */
  private int decodedColumn = -1;

  private Value decoded = ValueNull.INSTANCE;

  /** By field, the values that are constant in the range. They need no decoding. */
  private @Nullable Value @Nullable [] constantValues;

  private @Nullable NonSargableBounds nonSargableBounds;

  /** The cached rows of the batch's entries from {@link #windowStart} on. */
  private @Nullable Row[] window = NO_ROWS;

  private int windowStart;
  private int windowEnd;

  /** The number of row cache misses in the current window. */
  private int cacheMissCount;

  /** Prevents dead-code elimination of the prefetch loads. */
  @SuppressWarnings("UnusedVariable")
  private int prefetchSink;

  public IndexScan(IndexTree index, ReadView view, KeyRange range, boolean descending) {
    this.index = index;
    this.store = index.getRowStore();
    this.format = index.getFormat();
    this.view = view;
    this.source = new EntrySource(index, view, range, descending);
    this.batch = source.getBatch();
    this.reader = new KeyReader(batch.getData());
  }

  /** Creates a scan from {@code start} to {@code end}, which are inclusive and in index order. */
  public static IndexScan fromBounds(
      SessionLocal session,
      IndexTree index,
      ReadView view,
      @Nullable SearchRow start,
      @Nullable SearchRow end,
      boolean descending) {
    EntryFormat format = index.getFormat();
    int exactFieldCount = format.countExactFields(start, end);
    KeyRange range = format.createRange(session, start, end, exactFieldCount);
    IndexScan scan = new IndexScan(index, view, range, descending);
    scan.constantValues = start == null ? null : format.getConstantValues(start, exactFieldCount);
    scan.nonSargableBounds =
        exactFieldCount == format.getColumnCount()
            ? null
            : format.getNonSargableBounds(session, start, end, exactFieldCount);
    return scan;
  }

  /** Starts reading {@code range}. */
  void seek(KeyRange range, boolean descending) {
    source.seek(range, descending);
    endInvisibleRun();
    constantValues = null;
    nonSargableBounds = null;
    position = -1;
    batchSize = 0;
    ended = false;
  }

  /** Hints that about {@code entryCount} entries of the new range will be read. */
  void setExpectedEntryCount(int entryCount) {
    source.setExpectedEntryCount(entryCount);
  }

  /**
   * Whether the range is known to have at most {@code maxEntryCount} entries. Call it before {@link
   * #next}.
   */
  public boolean hasAtMost(int maxEntryCount) {
    if (!source.isIndexValidForView()) {
      return false;
    }
    source.setExpectedEntryCount(maxEntryCount);
    nextBatch();
    position = -1;
    return ended || source.hasAtMost(maxEntryCount);
  }

  /** The batch that holds the current entry. */
  EntryBatch getBatch() {
    return batch;
  }

  /** Returns the index of the current entry in its batch. */
  int getPosition() {
    return position;
  }

  @Override
  public boolean next() {
    while (++position < batchSize || nextBatch()) {
      row = null;
      decodedColumn = -1;
      if (batch.getKeyEnd(position) != batch.getValueEnd(position) && !isVisible()) {
        skipDeadEntries();
        continue;
      }
      endInvisibleRun();
      if (nonSargableBounds == null || nonSargableBounds.acceptsRow(this)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Called at an invisible entry. Seeks past it and its neighbours if they are known to be dead.
   */
  private void skipDeadEntries() {
    if (invisibleRun == null) {
      invisibleRun = new InvisibleRun(index, view);
    }
    KeyRange deadRange = invisibleRun.addEntry(getEntry());
    if (deadRange != null) {
      source.skipPast(deadRange);
      batchSize = 0;
    }
  }

  private void endInvisibleRun() {
    if (invisibleRun != null) {
      invisibleRun.reset();
    }
  }

  /** The number of entries whose row was fetched only to find that the view does not see them. */
  public long getInvisibleEntryCount() {
    return invisibleRun == null ? 0 : invisibleRun.getTotalCount();
  }

  private boolean nextBatch() {
    ended = ended || !source.nextBatch();
    batch = source.getBatch();
    batchSize = ended ? 0 : batch.size();
    position = 0;
    windowEnd = 0;
    if (ended && foundPendingEntries) { // no writer may remain to trigger the purge
      foundPendingEntries = false;
      index.getPurgeCoordinator().purge();
    }
    return !ended;
  }

  private boolean isVisible() {
    foundPendingEntries = true;
    if (keyWriter == null) {
      keyWriter = new KeyWriter();
    }
    row = fetchRow(-1);
    return format.matches(
        keyWriter, row, batch.getData(), batch.getKeyStart(position), batch.getKeyEnd(position));
  }

  /** Ends the scan before the end of its range. */
  public void abandonRange() {
    source.abandonRange();
  }

  long getRowId() {
    return getRowIdAt(position);
  }

  /** A copy of the current entry. */
  public byte[] getEntry() {
    return batch.copyKey(position);
  }

  private long getRowIdAt(int entryIndex) {
    return KeyReader.readRowIdBefore(batch.getData(), batch.getKeyEnd(entryIndex));
  }

  public Row getRow() {
    return getRow(-1);
  }

  private Row getRow(int requestedColumn) {
    Row currentRow = row != null ? row : fetchRow(requestedColumn);
    if (currentRow == null) {
      throw DbException.get(
          ErrorCode.ROW_NOT_FOUND_IN_PRIMARY_INDEX,
          index.getDefinition().getTraceSQL(),
          String.valueOf(getRowId()));
    }
    row = currentRow;
    return currentRow;
  }

  /** The view's version of the current entry's row, if it has one. */
  private @Nullable Row fetchRow(int requestedColumn) {
    Row cachedRow;
    if (batchSize == 1) {
      cachedRow = RowCache.validateRow(store.getCache().peekRow(getRowId()), getRowId());
      cachedRow = cachedRow != null && source.isIndexValidForView() ? cachedRow : null;
    } else {
      if (position >= windowEnd) {
        fillWindow(requestedColumn);
      }
      cachedRow = window[position - windowStart];
      if (cachedRow == null && ++cacheMissCount == MISSES_BEFORE_PREFETCH && !store.isOnHeap()) {
        prefetchRemainingRows();
      }
    }
    return cachedRow != null ? cachedRow : TableReader.fetchAndCache(index, view, getRowId());
  }

  /**
   * Prefetches the window's remaining uncached rows, if at least half of its rows so far were
   * misses.
   */
  private void prefetchRemainingRows() {
    if (position - windowStart < 2 * MISSES_BEFORE_PREFETCH) {
      long[] rowIds = new long[windowEnd - position];
      int rowCount = 0;
      for (int entryIndex = position; entryIndex < windowEnd; entryIndex++) {
        if (window[entryIndex - windowStart] == null) {
          rowIds[rowCount++] = getRowIdAt(entryIndex);
        }
      }
      prefetchSink = view.prefetchRows(rowIds, rowCount);
    }
  }

  private void fillWindow(int requestedColumn) {
    cacheMissCount = 0;
    int rowCount = Math.min(PREFETCH_ROW_COUNT, batchSize - position);
    if (window.length < rowCount) {
      window = new Row[rowCount];
    }
    @Nullable Row[] rows = window;
    RowCache cache = store.getCache();
    windowStart = position;
    windowEnd = position + rowCount;
    // One short loop for each step of the pointer chase.
    for (int i = 0; i < rowCount; i++) {
      rows[i] = cache.peekRow(getRowIdAt(position + i));
    }
    for (int i = 0; i < rowCount; i++) {
      rows[i] = RowCache.validateRow(rows[i], getRowIdAt(position + i));
    }
    if (!source.isIndexValidForView()) {
      window = new Row[rowCount];
    } else if (requestedColumn >= 0) {
      int sum = 0;
      for (int i = 0; i < rowCount; i++) {
        sum += rows[i] == null ? 0 : rows[i].getColumnCount();
      }
      for (int i = 0; i < rowCount; i++) {
        sum += rows[i] != null && rows[i].getValue(requestedColumn) instanceof ValueNull ? 1 : 0;
      }
      prefetchSink = sum;
    }
  }

  @Override
  public @Nullable Row get() {
    return position < 0 || ended ? null : getRow();
  }

  @Override
  public @Nullable SearchRow getSearchRow() {
    return position < 0 || ended ? null : this;
  }

  @Override
  public boolean previous() {
    throw DbException.getUnsupportedException("previous");
  }

  // The current row

  @Override
  public long getKey() {
    return ended ? 0 : getRowId();
  }

  /**
   * Returns null for a primary key that is the row id: H2 then derives it from {@link #getKey}.
   * After the last row, H2 requests an ungrouped column of an aggregate over no rows, which is
   * NULL.
   */
  @Override
  public @Nullable Value getValue(int column) {
    if (ended) {
      return ValueNull.INSTANCE;
    } else if (column == decodedColumn) {
      return decoded;
    }
    int field = format.getFieldIndex(column);
    if (field < 0) {
      return column == store.getTable().getMainIndexColumn()
          ? null
          : getRow(column).getValue(column);
    } else if (constantValues != null && constantValues[field] != null) {
      return constantValues[field];
    } else if (row != null) {
      return row.getValue(column); // its values are already decoded
    }
    decoded = format.readField(reader.reset(batch.getData(), batch.getKeyStart(position)), field);
    decodedColumn = column;
    return decoded;
  }

  @Override
  public int getColumnCount() {
    return store.getTable().getColumns().length;
  }

  @Override
  public int getMemory() {
    return 0;
  }

  @Override
  public void setValue(int column, Value value) {
    throw DbException.getUnsupportedException("changing an index's row");
  }

  @Override
  public void copyFrom(SearchRow other) {
    throw DbException.getUnsupportedException("changing an index's row");
  }
}
