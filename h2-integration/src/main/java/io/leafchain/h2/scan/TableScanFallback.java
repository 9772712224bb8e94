package io.leafchain.h2.scan;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.memory.MemoryBudget;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.h2.key.EntryFormat;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.write.IndexTree;

/**
 * Builds an index's entries from one full scan of a read view's rows. It keeps the first entries of
 * a range, up to {@link #MAX_BYTES}.
 */
final class TableScanFallback {
  private static final long MAX_BYTES = MemoryBudget.TABLE_SCAN_FALLBACK.getMaxBytes();

  final BPlusTree entries = BPlusTree.create();

  /** The range for which {@link #entries} is complete. */
  private KeyRange coveredRange;

  private long usedBytes;

  TableScanFallback(
      EntryFormat format, ReadView view, KeyRange requestedRange, boolean descending) {
    this.coveredRange = requestedRange;
    KeyWriter key = new KeyWriter();
    view.forEachRow(row -> addEntry(format.writeEntry(key, row).toArray(), descending));
  }

  /** Returns the part of {@code range} that follows {@code entry} in scan order. */
  static KeyRange getRangeAfter(KeyRange range, byte[] entry, boolean descending) {
    return range.intersect(
        descending ? KeyRange.of(null, entry) : KeyRange.of(KeyRange.getSuccessor(entry), null));
  }

  private void addEntry(byte[] entry, boolean descending) {
    if (coveredRange.contains(entry)) {
      entries.put(entry, IndexTree.NO_TXN_ID);
      usedBytes += entry.length + 16L;
    }
    if (usedBytes > MAX_BYTES) {
      byte[] middle = requireNonNull(entries.select(entries.size() / 2));
      entries.removeRange(getRangeAfter(KeyRange.ALL, middle, descending));
      coveredRange =
          coveredRange.intersect(
              descending
                  ? KeyRange.of(middle, null)
                  : KeyRange.of(null, KeyRange.getSuccessor(middle)));
      usedBytes /= 2;
    }
  }

  /** Whether the covered range includes the start of {@code range} in scan order. */
  boolean coversStartOf(KeyRange range, boolean descending) {
    return !range.intersect(coveredRange).isEmpty()
        && getUncoveredRange(range, !descending).isEmpty();
  }

  /** Returns the part of {@code range} that follows the covered range in scan order. */
  KeyRange getUncoveredRange(KeyRange range, boolean descending) {
    if (descending) {
      return range.intersect(KeyRange.of(null, coveredRange.low()));
    }
    return coveredRange.high() == null
        ? KeyRange.EMPTY
        : range.intersect(KeyRange.of(coveredRange.high(), null));
  }
}
