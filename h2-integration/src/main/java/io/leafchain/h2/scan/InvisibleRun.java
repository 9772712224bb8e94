package io.leafchain.h2.scan;

import io.leafchain.core.key.KeyRange;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.write.IndexTree;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Tracks the consecutive invisible entries of one scan. It reports long runs to the index, which
 * records the dead ones so that later scans skip them.
 */
final class InvisibleRun {
  private static final int MIN_REPORTED_LENGTH = 8;

  /** The index blocks its writers while it checks a run. */
  private static final int MAX_REPORTED_LENGTH = 1024;

  private final IndexTree index;
  private final ReadView view;
  private byte @Nullable [] firstEntry;
  private int length;

  /** Doubles with each report, which is useless if the entries are only too new for the view. */
  private int reportedLength = MIN_REPORTED_LENGTH;

  private long totalCount;

  InvisibleRun(IndexTree index, ReadView view) {
    this.index = index;
    this.view = view;
  }

  /** Adds an invisible entry. Returns a range around it that the scan can skip, if there is one. */
  @Nullable KeyRange addEntry(byte[] entry) {
    totalCount++;
    KeyRange deadRange = index.findDeadRange(entry, view);
    if (deadRange != null) {
      reset();
    } else if (firstEntry == null) {
      firstEntry = entry;
      length = 1;
    } else if (++length == reportedLength) {
      boolean ascending = Arrays.compareUnsigned(firstEntry, entry) < 0;
      index.recordDeadEntries(
          view,
          KeyRange.of(
              ascending ? firstEntry : entry,
              KeyRange.getSuccessor(ascending ? entry : firstEntry)));
      reportedLength = Math.min(2 * reportedLength, MAX_REPORTED_LENGTH);
      reset();
    }
    return deadRange;
  }

  /** Ends the run, at a visible entry or a seek. */
  void reset() {
    firstEntry = null;
  }

  long getTotalCount() {
    return totalCount;
  }
}
