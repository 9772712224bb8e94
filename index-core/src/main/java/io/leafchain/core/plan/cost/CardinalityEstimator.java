package io.leafchain.core.plan.cost;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.range.KeyRangeIterator;
import io.leafchain.core.plan.range.KeyRangeTree;
import io.leafchain.core.plan.range.KeyRanges;
import io.leafchain.core.plan.range.RangeNode;
import io.leafchain.core.plan.spec.CostModel;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.plan.spec.IndexDescriptor;
import java.util.ArrayList;
import java.util.List;

/**
 * Estimates the seeks and entries of a scan of a {@link KeyRangeTree}. Counting a range costs two
 * descents regardless of its size, so only long lists and skip scans over many values are sampled.
 */
final class CardinalityEstimator {
  private static final int MAX_COUNTED_RANGES = 32;
  private static final int MAX_ENUMERATED_PREFIXES = 12;
  private static final int SAMPLE_COUNT = 12;

  private final IndexDescriptor index;
  private final EntryReader reader;

  /**
   * Nested lists multiply, so once this reaches 0 each list is estimated from one of its ranges.
   */
  private int remainingRangeCounts = 4 * MAX_COUNTED_RANGES;

  double seekCount;
  double entryCount;

  /**
   * The part of {@code entryCount} that is read sequentially and filtered, as seeks would cost
   * more.
   */
  double filteredEntryCount;

  CardinalityEstimator(IndexDescriptor index, EntryReader reader, KeyRangeTree keys) {
    this.index = index;
    this.reader = reader;
    addRangeTree(keys, KeyRange.ALL.low(), 0, 1);
  }

  /**
   * Adds {@code multiplier} times the estimate for {@code keys} under {@code prefix}, which has
   * {@code prefixColumnCount} columns.
   */
  private void addRangeTree(
      KeyRangeTree keys, byte[] prefix, int prefixColumnCount, double multiplier) {
    if (keys.isAll()) {
      addRange(KeyRange.prefix(prefix), multiplier);
    } else if (keys.position > prefixColumnCount) {
      addSkipScan(KeyRange.prefix(prefix), keys.position, keys, multiplier);
    } else {
      int nodeCount = keys.nodes.length;
      if (prefixColumnCount > 0 && KeyRangeIterator.isLongList(keys)) {
        long prefixEntryCount = reader.estimateEntryCount(KeyRange.prefix(prefix));
        if (prefixEntryCount < (long) nodeCount * CostModel.SEEK) {
          seekCount += multiplier;
          addFilteredEntries(multiplier * (double) prefixEntryCount);
          return;
        }
      }
      int sampleCount = Math.min(nodeCount, remainingRangeCounts > 0 ? MAX_COUNTED_RANGES : 1);
      for (int i = 0; i < sampleCount; i++) {
        RangeNode node = keys.nodes[(int) ((2L * i + 1) * nodeCount / (2L * sampleCount))];
        addNode(node, prefix, prefixColumnCount, multiplier * nodeCount / sampleCount);
      }
    }
  }

  private void addNode(RangeNode node, byte[] prefix, int prefixColumnCount, double multiplier) {
    KeyRangeTree child = node.child();
    if (child.isAll()) {
      addRange(KeyRanges.prependPrefix(prefix, node.range()), multiplier);
    } else if (node.isPoint()) {
      addRangeTree(
          child,
          KeyRanges.concatBytes(prefix, node.range().low()),
          prefixColumnCount + 1,
          multiplier);
    } else {
      addSkipScan(KeyRanges.prependPrefix(prefix, node.range()), child.position, child, multiplier);
    }
  }

  private void addFilteredEntries(double count) {
    entryCount += count;
    filteredEntryCount += count;
  }

  private void addRange(KeyRange range, double multiplier) {
    remainingRangeCounts--;
    seekCount += multiplier;
    entryCount += multiplier * (double) reader.estimateEntryCount(range);
  }

  /**
   * Adds the estimate for {@code keys} under each distinct prefix of {@code prefixColumnCount}
   * columns in {@code range}.
   */
  private void addSkipScan(
      KeyRange range, int prefixColumnCount, KeyRangeTree keys, double multiplier) {
    long rangeEntryCount = reader.estimateEntryCount(range);
    if (rangeEntryCount < 4 * CostModel.MIN_ENTRIES_PER_SKIP || remainingRangeCounts <= 0) {
      seekCount += multiplier;
      addFilteredEntries(multiplier * (double) rangeEntryCount);
      return;
    }
    List<byte[]> prefixes = new ArrayList<>();
    KeyRange remainingRange = range;
    for (byte[] key;
        prefixes.size() <= MAX_ENUMERATED_PREFIXES
            && (key = reader.getKeyAtOffset(remainingRange, 0, false)) != null; ) {
      byte[] prefix = index.copyKeyPrefix(key, 0, prefixColumnCount);
      prefixes.add(prefix);
      remainingRange = KeyRanges.sliceAfterRange(remainingRange, KeyRange.prefix(prefix), false);
    }
    if (prefixes.size() <= MAX_ENUMERATED_PREFIXES) {
      seekCount += multiplier * prefixes.size();
      prefixes.forEach(prefix -> addRangeTree(keys, prefix, prefixColumnCount, multiplier));
      return;
    }
    // Each sample represents an equal fraction of the range, with groups of the sampled size.
    double entriesPerSample = multiplier * (double) rangeEntryCount / SAMPLE_COUNT;
    for (int i = 0; i < SAMPLE_COUNT; i++) {
      byte[] key =
          reader.getKeyAtOffset(range, rangeEntryCount * (2L * i + 1) / (2 * SAMPLE_COUNT), false);
      byte[] prefix = key == null ? null : index.copyKeyPrefix(key, 0, prefixColumnCount);
      long groupSize = prefix == null ? 0 : reader.estimateEntryCount(KeyRange.prefix(prefix));
      if (prefix == null || groupSize < CostModel.MIN_ENTRIES_PER_SKIP) {
        addFilteredEntries(entriesPerSample);
      } else {
        seekCount += entriesPerSample / (double) groupSize;
        addRangeTree(keys, prefix, prefixColumnCount, entriesPerSample / (double) groupSize);
      }
    }
  }
}
