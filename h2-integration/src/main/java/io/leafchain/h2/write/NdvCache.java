package io.leafchain.h2.write;

import io.leafchain.h2.rows.RowStore;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.DoubleSupplier;

/**
 * Caches the sampled number of distinct values (NDV) of an index's leading fields, until a fraction
 * of the table has changed. The values affect only the join order.
 */
public final class NdvCache {
  /** A sample expires after one change for this number of rows. */
  private static final int ROWS_PER_CHANGE = 16;

  private record Sample(double count, long untilVersion) {}

  private final RowStore rowStore;
  private final Map<Integer, Sample> samples = new ConcurrentHashMap<>();

  NdvCache(RowStore rowStore) {
    this.rowStore = rowStore;
  }

  /**
   * Returns the NDV of the first {@code fieldCount} fields, from {@code sampler} on a cache miss.
   */
  public double getDistinctCount(int fieldCount, DoubleSupplier sampler) {
    long version = rowStore.getVersion();
    Sample sample = samples.get(fieldCount);
    if (sample == null || version > sample.untilVersion) {
      sample =
          new Sample(sampler.getAsDouble(), version + rowStore.getRowCount() / ROWS_PER_CHANGE);
      samples.put(fieldCount, sample);
    }
    return sample.count;
  }

  void clear() {
    samples.clear();
  }
}
