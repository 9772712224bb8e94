package io.leafchain.core.plan.exec;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.memory.MemoryBudget;
import io.leafchain.core.plan.range.KeyRanges;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Sorts another operator's rows into the plan's order. It sorts only their keys, and retains the
 * smallest, bounded by the expected row count and {@link #MAX_BUFFER_BYTES}. If more rows are
 * requested, it rescans its input.
 */
final class TopNSortOperator<R extends EntryReader> implements ScanOperator<R> {
  private static final long MAX_BUFFER_BYTES = MemoryBudget.TOP_N_SORT.getMaxBytes();
  private static final int KEY_OVERHEAD_BYTES = 48;
  private static final int MIN_RETAINED_KEYS = 256;

  /** A row's order columns, followed at {@code rowKeyStart} by its table key. */
  @SuppressWarnings("ArrayRecordComponent") // keys are compared only by compareTo
  private record SortKey(byte[] bytes, int rowKeyStart) implements Comparable<SortKey> {
    @Override
    public int compareTo(SortKey other) {
      return Arrays.compareUnsigned(bytes, other.bytes);
    }
  }

  private final Supplier<ScanOperator<R>> source;
  private final R tableReader;
  private final List<SortKey> keys = new ArrayList<>();
  private long retainedKeyLimit;
  private int nextKeyIndex;

  /** The last key of this batch, or null if no later key was discarded. */
  private @Nullable SortKey cutoffKey;

  private boolean started;

  TopNSortOperator(Supplier<ScanOperator<R>> source, R tableReader, long expectedRowCount) {
    this.source = source;
    this.tableReader = tableReader;
    this.retainedKeyLimit =
        Math.max(MIN_RETAINED_KEYS, 2 * Math.min(expectedRowCount, Integer.MAX_VALUE));
  }

  @Override
  public boolean next() {
    while (nextKeyIndex < keys.size() || sortNextBatch()) {
      SortKey key = keys.get(nextKeyIndex++);
      byte[] rowKey = Arrays.copyOfRange(key.bytes(), key.rowKeyStart(), key.bytes().length);
      tableReader.seek(KeyRange.prefix(rowKey), false);
      if (tableReader.next()) {
        return true;
      }
    }
    return false;
  }

  private boolean sortNextBatch() {
    SortKey previousCutoff = cutoffKey;
    if (started && previousCutoff == null) {
      return false;
    }
    started = true;
    cutoffKey = null;
    keys.clear();
    nextKeyIndex = 0;
    long bufferBytes = 0;
    for (ScanOperator<R> rows = source.get(); rows.next(); ) {
      SortKey key = rows.getReader().mayPassFilter() ? createSortKey(rows.getReader()) : null;
      if (key != null
          && (previousCutoff == null || key.compareTo(previousCutoff) > 0)
          && (cutoffKey == null || key.compareTo(cutoffKey) < 0)) {
        keys.add(key);
        bufferBytes += KEY_OVERHEAD_BYTES + key.bytes().length;
        if (keys.size() >= 2 * retainedKeyLimit
            || (bufferBytes > MAX_BUFFER_BYTES && keys.size() > 1)) {
          Collections.sort(keys);
          keys.subList(keys.size() / 2, keys.size()).clear();
          cutoffKey = keys.get(keys.size() - 1);
          bufferBytes /= 2;
        }
      }
    }
    Collections.sort(keys);
    retainedKeyLimit = Integer.MAX_VALUE;
    return !keys.isEmpty();
  }

  private static SortKey createSortKey(EntryReader row) {
    byte[] orderKey = row.getSortKey();
    return new SortKey(
        KeyRanges.concatBytes(orderKey, row.getKeyInIndex(ScanSpec.TABLE_INDEX)), orderKey.length);
  }

  @Override
  public R getReader() {
    return tableReader;
  }
}
