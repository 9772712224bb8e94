package io.leafchain.core.plan.exec;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.cost.BoundIndexPath;
import io.leafchain.core.plan.range.KeyRangeIterator;
import io.leafchain.core.plan.range.KeyRanges;
import io.leafchain.core.plan.spec.EntryReader;
import java.util.Arrays;
import java.util.function.Predicate;

/** Reads exactly the keys of one bound path, forward or backward. */
final class IndexScanOperator<R extends EntryReader> implements ScanOperator<R> {
  /** Fewer rows than this are skipped faster by reading than by counting. */
  private static final int MIN_ROWS_TO_SKIP_BY_COUNT = 32;

  /** The maximum read-ahead in entries, as a filter or the client could stop sooner. */
  private static final int MAX_READ_AHEAD_ENTRIES = 128;

  private final BoundIndexPath boundPath;
  private final R reader;
  private final boolean backward;
  private final KeyRangeIterator rangeIterator;
  private boolean inRange;
  private boolean needsRecheck;

  /** The number of entries that may still be examined before the scan pauses. */
  private long entryBudget = Long.MAX_VALUE;

  private boolean paused;

  /** The expected number of entries read from the first range, or 0 if unknown. */
  private int expectedEntryCount;

  IndexScanOperator(BoundIndexPath boundPath, R reader, boolean backward) {
    this.boundPath = boundPath;
    this.reader = reader;
    this.backward = backward;
    this.rangeIterator =
        new KeyRangeIterator(boundPath.path().descriptor, reader, boundPath.keys(), backward);
  }

  @Override
  public boolean next() {
    while (true) {
      if (paused || (inRange && reader.next())) {
        paused = --entryBudget < 0;
        if (paused) {
          return false;
        } else if (!needsRecheck
            || boundPath
                .keys()
                .containsKey(
                    boundPath.path().descriptor,
                    reader.getKeyBuffer(),
                    reader.getKeyStart(),
                    reader.getKeyEnd())) {
          return true;
        }
      } else {
        KeyRange range = rangeIterator.next();
        if (range == null) {
          inRange = false;
          return false;
        }
        seekRange(range);
      }
    }
  }

  private void seekRange(KeyRange range) {
    reader.seek(range, backward);
    if (expectedEntryCount > 0) {
      reader.setExpectedEntryCount(expectedEntryCount);
      expectedEntryCount = 0;
    }
    inRange = true;
    needsRecheck = rangeIterator.needsRecheck();
  }

  @Override
  public R getReader() {
    return reader;
  }

  /**
   * Allows {@code entryCount} more entries. Then the scan pauses and {@link #next} returns false.
   */
  void setEntryBudget(long entryCount) {
    entryBudget = entryCount;
  }

  /** Hints that the host will read {@code rowCount} rows. Returns this operator. */
  IndexScanOperator<R> withExpectedRowCount(long rowCount) {
    // A residual filter rejects some rows, and a second batch costs more than a few extra entries.
    expectedEntryCount =
        rowCount > MAX_READ_AHEAD_ENTRIES
            ? 0
            : (int) (boundPath.residualMask() == 0 ? rowCount : rowCount + rowCount / 4 + 3);
    return this;
  }

  boolean isPaused() {
    return paused;
  }

  /** A filter that accepts the rows that this paused scan has not yet returned. */
  Predicate<EntryReader> createRemainderFilter() {
    byte[] key =
        Arrays.copyOfRange(reader.getKeyBuffer(), reader.getKeyStart(), reader.getKeyEnd());
    KeyRange remainingRange = KeyRanges.sliceFrom(KeyRange.ALL, key, backward);
    return row -> remainingRange.contains(row.getKeyInIndex(boundPath.path().index));
  }

  /** Skips up to {@code rowCount} leading rows by counting. Returns the number still to skip. */
  long skipRows(long rowCount) {
    while (rowCount >= MIN_ROWS_TO_SKIP_BY_COUNT && !inRange) {
      KeyRange range = rangeIterator.next();
      if (range == null) {
        break;
      }
      while (!rangeIterator.needsRecheck()
          && rowCount >= MIN_ROWS_TO_SKIP_BY_COUNT
          && !range.isEmpty()) {
        // The key's offset is approximate, as it includes entries that may be invisible.
        byte[] key = reader.getKeyAtOffset(range, rowCount, backward);
        KeyRange skippedRange = key == null ? range : KeyRanges.sliceBefore(range, key, backward);
        long skippedCount = reader.countEntries(skippedRange);
        if (skippedCount == EntryReader.UNCOUNTED
            || skippedCount > rowCount
            || (skippedCount == 0 && key != null)) {
          break;
        }
        rowCount -= skippedCount;
        range = KeyRanges.sliceAfterRange(range, skippedRange, backward);
      }
      if (!range.isEmpty()) {
        seekRange(range);
      }
    }
    return rowCount;
  }
}
