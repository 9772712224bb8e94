package io.leafchain.h2.scan;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.range.TreeKeyLookup;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.write.IndexTree;
import io.leafchain.h2.write.RangeCount;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.jspecify.annotations.Nullable;

/** Reads and counts the entries of one index that are visible to a read view. */
public final class IndexReader extends RowReader {
  private final IndexTree index;
  private @Nullable IndexScan scan;

  public IndexReader(IndexTree index, Context context) {
    super(context);
    this.index = index;
  }

  @Override
  public void seek(KeyRange range, boolean backward) {
    if (scan == null) {
      scan = new IndexScan(index, context.getReadView(), range, backward);
    } else {
      scan.seek(range, backward);
    }
  }

  @Override
  public void setExpectedEntryCount(int entryCount) {
    getScan().setExpectedEntryCount(entryCount);
  }

  private IndexScan getScan() {
    return requireNonNull(scan);
  }

  @Override
  public boolean next() {
    if (!getScan().next()) {
      return false;
    }
    countRead();
    return true;
  }

  @Override
  public Row getRow() {
    return getScan().getRow();
  }

  @Override
  public SearchRow getSearchRow() {
    return getScan();
  }

  @Override
  public void endScan() {
    super.endScan();
    if (scan != null) {
      scan.abandonRange();
    }
  }

  @Override
  public byte[] getKeyBuffer() {
    return getScan().getBatch().getData();
  }

  @Override
  public int getKeyStart() {
    return getScan().getBatch().getKeyStart(getScan().getPosition());
  }

  @Override
  public int getKeyEnd() {
    return getScan().getBatch().getKeyEnd(getScan().getPosition());
  }

  private boolean isIndexValidForView() {
    return index.isValidForVersion(context.getReadView().getVersion());
  }

  /** Rethrows {@code failure}, unless the index was dropped and its pages were freed. */
  private void rethrowUnlessDropped(RuntimeException failure) {
    if (isIndexValidForView()) {
      throw failure;
    }
  }

  // Below the low watermark each seek may need a full table scan. Reporting short ranges with no
  // keys to seek to makes the planner scan sequentially.

  @Override
  public long estimateEntryCount(KeyRange range) {
    try {
      return isIndexValidForView() ? index.getTree().count(range) : 0;
    } catch (RuntimeException e) {
      rethrowUnlessDropped(e);
      return 0;
    }
  }

  @Override
  public byte @Nullable [] getKeyAtOffset(KeyRange range, long offset, boolean backward) {
    try {
      return isIndexValidForView()
          ? TreeKeyLookup.getKeyAtOffset(index.getTree(), range, offset, backward)
          : null;
    } catch (RuntimeException e) {
      rethrowUnlessDropped(e);
      return null;
    }
  }

  /**
   * As in a scan, each pending entry is checked against its row, and the others count as visible.
   */
  @Override
  public long countEntries(KeyRange range) {
    RangeCount rangeCount = index.countRange(range);
    if (rangeCount == null || !isIndexValidForView()) {
      return UNCOUNTED;
    } else if (rangeCount.pendingEntries().isEmpty()) {
      return rangeCount.entryCount();
    }
    long count = rangeCount.entryCount();
    ReadView view = context.getReadView();
    KeyWriter keyWriter = new KeyWriter();
    for (byte[] entry : rangeCount.pendingEntries()) {
      long rowId = KeyReader.readRowIdBefore(entry, entry.length);
      count -=
          index
                  .getFormat()
                  .matches(
                      keyWriter,
                      view.getVisibleRow(rowId, view.getVersionedValue(rowId)),
                      entry,
                      0,
                      entry.length)
              ? 0
              : 1;
      countRead();
    }
    index.getPurgeCoordinator().purge(); // no writer may remain to trigger the purge
    return count;
  }
}
