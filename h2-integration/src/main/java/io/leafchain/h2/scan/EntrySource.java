package io.leafchain.h2.scan;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.EntryBatch;
import io.leafchain.core.tree.TreeCursor;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.write.IndexTree;
import io.leafchain.h2.write.OldestSnapshotTracker;
import org.jspecify.annotations.Nullable;

/**
 * Supplies batches of entries that include every entry of a range that is visible to a read view.
 *
 * <p>They come from the index while the view is not below its low watermark, which is checked after
 * each batch is copied. If the view is older than the index, the index is dropped, or purge passes
 * the view, the remaining entries are built from the view's rows.
 */
final class EntrySource {
  private final IndexTree index;
  private final ReadView view;
  private KeyRange range;
  private boolean descending;
  private TreeCursor cursor;
  private byte @Nullable [] lastEntry;
  private OldestSnapshotTracker.@Nullable Pin pin;

  /** Whether there was an earlier range, so that another is likely to follow. */
  private boolean isMultiRange;

  private boolean abandoned;

  /** After the fallback to a table scan: the part of the range whose entries are not yet built. */
  private @Nullable KeyRange fallbackRange;

  private @Nullable TableScanFallback tableScanFallback;

  EntrySource(IndexTree index, ReadView view, KeyRange range, boolean descending) {
    this.index = index;
    this.view = view;
    this.range = range;
    this.descending = descending;
    this.cursor = index.getTree().cursor(range, descending);
  }

  /** Starts reading {@code nextRange}. */
  void seek(KeyRange nextRange, boolean backward) {
    if (fallbackRange != null) {
      fallbackRange = nextRange;
      cursor.seek(KeyRange.EMPTY);
    } else if (backward == descending) {
      cursor.seek(nextRange);
    } else {
      cursor = index.getTree().cursor(nextRange, backward);
    }
    range = nextRange;
    descending = backward;
    lastEntry = null;
    isMultiRange = !abandoned;
    abandoned = false;
  }

  /** Drops the current batch, and continues after {@code skipped} in the order of reading. */
  void skipPast(KeyRange skipped) {
    range =
        range.intersect(
            descending ? KeyRange.of(null, skipped.low()) : KeyRange.of(skipped.high(), null));
    lastEntry = null;
    cursor.seek(range);
  }

  /** Ends the current range early. The next range is treated as a separate scan. */
  void abandonRange() {
    updatePin(false);
    abandoned = true;
  }

  void setExpectedEntryCount(int entryCount) {
    cursor.setExpectedEntryCount(entryCount);
  }

  EntryBatch getBatch() {
    return cursor.getBatch();
  }

  /** Whether everything read from the index or the row cache so far is valid for the view. */
  boolean isIndexValidForView() {
    return index.isValidForVersion(view.getVersion());
  }

  /**
   * Whether the range has at most {@code maxEntryCount} entries, after a first batch of that
   * capacity.
   */
  boolean hasAtMost(int maxEntryCount) {
    try {
      // A batch also ends with its leaf.
      return cursor.isLastBatch()
          || (getBatch().size() < maxEntryCount && index.getTree().count(range) <= maxEntryCount);
    } catch (RuntimeException e) {
      if (isIndexValidForView()) {
        throw e;
      }
      return false; // the index was dropped, and its pages with it
    }
  }

  boolean nextBatch() {
    if (fallbackRange != null) {
      return readFallbackBatch();
    } else if (cursor.isLastBatch()) {
      return false;
    }
    if (getBatch().size() > 0) {
      lastEntry = getBatch().copyKey(getBatch().size() - 1);
    }
    boolean hasBatch = readIndexBatch();
    boolean indexValid = isIndexValidForView();
    updatePin(indexValid && (isMultiRange || (hasBatch && !cursor.isLastBatch())));
    if (indexValid) {
      return hasBatch;
    }
    fallbackRange =
        lastEntry == null ? range : TableScanFallback.getRangeAfter(range, lastEntry, descending);
    cursor = BPlusTree.create().cursor(KeyRange.EMPTY, descending);
    return readFallbackBatch();
  }

  private boolean readIndexBatch() {
    try {
      return cursor.readNextBatch();
    } catch (RuntimeException e) {
      if (isIndexValidForView()) {
        throw e;
      }
      return false; // the index was dropped, and its pages with it
    }
  }

  /** A repeatable-read transaction keeps its snapshot anyway. */
  private void updatePin(boolean needed) {
    if (needed && pin == null && view.getTransaction().allowNonRepeatableRead()) {
      pin = index.getPurgeCoordinator().getSnapshotTracker().pinSnapshot(view);
    } else if (!needed && pin != null) {
      pin.release();
      pin = null;
    }
  }

  private boolean readFallbackBatch() {
    while (!cursor.readNextBatch()) {
      KeyRange remainingRange = requireNonNull(fallbackRange);
      if (remainingRange.isEmpty()) {
        return false;
      }
      if (tableScanFallback == null
          || !tableScanFallback.coversStartOf(remainingRange, descending)) {
        // A full table scan is expensive, so a multi-range scan materializes all remaining ranges
        // at once.
        KeyRange openEndedRange =
            descending
                ? KeyRange.of(null, remainingRange.high())
                : KeyRange.of(remainingRange.low(), null);
        tableScanFallback =
            new TableScanFallback(
                index.getFormat(),
                view,
                isMultiRange ? openEndedRange : remainingRange,
                descending);
      }
      fallbackRange = tableScanFallback.getUncoveredRange(remainingRange, descending);
      cursor = tableScanFallback.entries.cursor(remainingRange, descending);
    }
    return true;
  }
}
