package io.leafchain.core.plan.range;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.spec.CostModel;
import io.leafchain.core.plan.spec.EntryReader;
import org.jspecify.annotations.Nullable;

/**
 * Monitors a scan that seeks from one column value to the next. Where values have so few entries
 * that a sequential read is faster, it returns a range to read sequentially, after which seeking
 * resumes.
 */
public final class SkipScanFallback {
  private static final int SEEKS_PER_CHECK = 8;
  private static final long INITIAL_SEQUENTIAL_ENTRIES = 512;

  private final EntryReader reader;
  private final boolean backward;

  /** The remaining range at the last check. */
  private @Nullable KeyRange rangeAtLastCheck;

  private int seekCount;
  private long sequentialEntryCount = INITIAL_SEQUENTIAL_ENTRIES;

  public SkipScanFallback(EntryReader reader, boolean backward) {
    this.reader = reader;
    this.backward = backward;
  }

  /** Resets the state for another range. */
  public void reset() {
    rangeAtLastCheck = null;
    seekCount = 0;
  }

  /**
   * Called before each seek. Returns the start of {@code remainingRange} to read sequentially, or
   * null to seek.
   */
  public @Nullable KeyRange findSequentialRange(KeyRange remainingRange) {
    if (rangeAtLastCheck == null) {
      rangeAtLastCheck = remainingRange;
    }
    if (seekCount++ < SEEKS_PER_CHECK) {
      return null;
    }
    long skippedEntryCount =
        reader.estimateEntryCount(
            KeyRanges.sliceBeforeRange(rangeAtLastCheck, remainingRange, backward));
    reset();
    if (skippedEntryCount >= SEEKS_PER_CHECK * CostModel.MIN_ENTRIES_PER_SKIP) {
      sequentialEntryCount = INITIAL_SEQUENTIAL_ENTRIES;
      return null;
    }
    byte[] endKey = reader.getKeyAtOffset(remainingRange, sequentialEntryCount, backward);
    sequentialEntryCount *= 4;
    return endKey == null
        ? remainingRange
        : KeyRanges.sliceBefore(remainingRange, endKey, backward);
  }
}
