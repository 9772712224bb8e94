package io.leafchain.core.plan.range;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.spec.CostModel;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.plan.spec.IndexDescriptor;
import org.jspecify.annotations.Nullable;

/**
 * Enumerates a {@link KeyRangeTree} as ranges of complete keys, in scan order.
 *
 * <p>A constraint on a later column is a range only under one value of the preceding columns. Where
 * the tree does not list those values, the iterator reads them from the index, one seek each: a
 * skip scan.
 */
public final class KeyRangeIterator {
  /**
   * Up to this many ranges under one prefix are sought without estimating the prefix's entry count.
   */
  private static final int MAX_SHORT_LIST_LENGTH = 8;

  private final IndexDescriptor index;
  private final EntryReader reader;
  private final boolean backward;
  private @Nullable Level level;
  private @Nullable KeyRange pendingRange;
  private boolean needsRecheck;

  public KeyRangeIterator(
      IndexDescriptor index, EntryReader reader, KeyRangeTree keys, boolean backward) {
    this.index = index;
    this.reader = reader;
    this.backward = backward;
    descendInto(keys, KeyRange.ALL.low(), 0, KeyRange.ALL);
  }

  public static boolean isLongList(KeyRangeTree keys) {
    return keys.nodes.length > MAX_SHORT_LIST_LENGTH;
  }

  /** The next range, or null after the last. It may move the reader. */
  public @Nullable KeyRange next() {
    while (pendingRange == null && level != null) {
      level.advance();
    }
    KeyRange range = pendingRange;
    pendingRange = null;
    return range;
  }

  /** Whether the last range also contains keys that are not in the tree. */
  public boolean needsRecheck() {
    return needsRecheck;
  }

  /**
   * Descends into {@code keys} under {@code prefix}, which has {@code prefixColumnCount} columns,
   * restricted to {@code bounds}.
   */
  private void descendInto(
      KeyRangeTree keys, byte[] prefix, int prefixColumnCount, KeyRange bounds) {
    if (keys.isAll()) {
      emitRange(KeyRange.prefix(prefix), bounds, false);
    } else if (keys.position > prefixColumnCount) {
      level = new SkipScanLevel(level, keys, KeyRange.prefix(prefix).intersect(bounds));
    } else if (keys.nodes.length == 1) {
      descendInto(keys.nodes[0], prefix, prefixColumnCount, bounds);
    } else if (prefixColumnCount > 0
        && isLongList(keys)
        && reader.estimateEntryCount(KeyRange.prefix(prefix))
            < (long) keys.nodes.length * CostModel.SEEK) {
      emitRange(KeyRange.prefix(prefix), bounds, true);
    } else {
      level = new RangeListLevel(level, keys, prefix, bounds);
    }
  }

  private void descendInto(RangeNode node, byte[] prefix, int prefixColumnCount, KeyRange bounds) {
    if (node.child().isAll()) {
      emitRange(KeyRanges.prependPrefix(prefix, node.range()), bounds, false);
    } else if (node.isPoint()) {
      descendInto(
          node.child(),
          KeyRanges.concatBytes(prefix, node.range().low()),
          prefixColumnCount + 1,
          bounds);
    } else {
      level =
          new SkipScanLevel(
              level, node.child(), KeyRanges.prependPrefix(prefix, node.range()).intersect(bounds));
    }
  }

  @SuppressWarnings("ReferenceEquality") // only an optimization
  private void emitRange(KeyRange range, KeyRange bounds, boolean recheck) {
    pendingRange = bounds == KeyRange.ALL ? range : range.intersect(bounds);
    needsRecheck = recheck;
  }

  /** One of the nested loops. Each step emits a range, starts an inner loop, or ends this one. */
  private interface Level {
    void advance();
  }

  /** Iterates over the ranges that the tree lists for one column. */
  private final class RangeListLevel implements Level {
    private final @Nullable Level parentLevel;
    private final KeyRangeTree keys;
    private final byte[] prefix;
    private final KeyRange bounds;
    private int visitedCount;

    RangeListLevel(@Nullable Level parentLevel, KeyRangeTree keys, byte[] prefix, KeyRange bounds) {
      this.parentLevel = parentLevel;
      this.keys = keys;
      this.prefix = prefix;
      this.bounds = bounds;
    }

    @Override
    public void advance() {
      RangeNode[] nodes = keys.nodes;
      RangeNode node = nodes[backward ? nodes.length - 1 - visitedCount : visitedCount];
      if (++visitedCount == nodes.length) {
        level = parentLevel;
      }
      descendInto(node, prefix, keys.position, bounds);
    }
  }

  /** Iterates over the distinct prefixes in the index before the first constrained column. */
  private final class SkipScanLevel implements Level {
    private final @Nullable Level parentLevel;
    private final KeyRangeTree keys;
    private final SkipScanFallback fallback = new SkipScanFallback(reader, backward);
    private KeyRange remainingRange;

    SkipScanLevel(@Nullable Level parentLevel, KeyRangeTree keys, KeyRange range) {
      this.parentLevel = parentLevel;
      this.keys = keys;
      this.remainingRange = range;
    }

    @Override
    public void advance() {
      KeyRange sequentialRange =
          remainingRange.isEmpty() ? null : fallback.findSequentialRange(remainingRange);
      if (sequentialRange != null) {
        emitRange(sequentialRange, KeyRange.ALL, true);
        remainingRange = KeyRanges.sliceAfterRange(remainingRange, sequentialRange, backward);
        return;
      }
      reader.seek(remainingRange, backward);
      reader.setExpectedEntryCount(1);
      if (!reader.next()) {
        level = parentLevel;
        return;
      }
      byte[] prefix =
          index.copyKeyPrefix(reader.getKeyBuffer(), reader.getKeyStart(), keys.position);
      KeyRange bounds = remainingRange;
      remainingRange = KeyRanges.sliceAfterRange(remainingRange, KeyRange.prefix(prefix), backward);
      descendInto(keys, prefix, keys.position, bounds);
    }
  }
}
