package io.leafchain.core.plan.exec;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.cost.BoundIndexPath;
import io.leafchain.core.plan.range.KeyRangeIterator;
import io.leafchain.core.plan.range.KeyRanges;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.range.SkipScanFallback;
import io.leafchain.core.plan.spec.AggregatePushdown;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.KeyPart;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Computes a {@link AggregatePushdown} by a loose index scan. For each group it returns the first
 * row, with the group's count as its multiplicity, and if the other extremum is needed the last
 * row, with multiplicity 0. Rows whose aggregated column is NULL form a separate group.
 */
final class LooseIndexScanOperator<R extends EntryReader> implements ScanOperator<R> {
  private final BoundIndexPath boundPath;
  private final IndexDescriptor index;
  private final AggregatePushdown aggregate;
  private final R reader;
  private final boolean backward;
  private final KeyRangeIterator rangeIterator;
  private final SkipScanFallback fallback;

  /** The column after the group columns if it is aggregated, or else null. */
  private final @Nullable KeyPart aggregatedColumn;

  /** The unread part of the iterator's current range. */
  private KeyRange remainingRange = KeyRange.EMPTY;

  /** Whether the current range is read sequentially. */
  private boolean readingSequentially;

  private boolean needsRecheck;

  /** The group whose last row is returned next. */
  private @Nullable KeyRange pendingGroup;

  private long multiplicity;

  LooseIndexScanOperator(
      BoundIndexPath boundPath, AggregatePushdown aggregate, R reader, boolean backward) {
    this.boundPath = boundPath;
    this.index = boundPath.path().descriptor;
    this.aggregate = aggregate;
    this.reader = reader;
    this.backward = backward;
    this.rangeIterator = new KeyRangeIterator(index, reader, boundPath.keys(), backward);
    this.fallback = new SkipScanFallback(reader, backward);
    int position = boundPath.path().groupColumnCount;
    KeyPart nextColumn = position < index.columns().size() ? index.columns().get(position) : null;
    this.aggregatedColumn =
        nextColumn != null && aggregate.aggregatedColumns().contains(nextColumn.columnId())
            ? nextColumn
            : null;
  }

  @Override
  public boolean next() {
    if (pendingGroup != null) {
      reader.seek(pendingGroup, !backward);
      reader.setExpectedEntryCount(1);
      pendingGroup = null;
      multiplicity = 0;
      if (reader.next()) {
        return true;
      }
    }
    multiplicity = 1;
    while (true) {
      while (readingSequentially && reader.next()) {
        if (!needsRecheck
            || boundPath
                .keys()
                .containsKey(
                    index, reader.getKeyBuffer(), reader.getKeyStart(), reader.getKeyEnd())) {
          return true;
        }
      }
      readingSequentially = false;
      if (remainingRange.isEmpty()) {
        KeyRange range = rangeIterator.next();
        if (range == null) {
          return false;
        }
        remainingRange = range;
        needsRecheck = rangeIterator.needsRecheck();
        fallback.reset();
      }
      KeyRange sequentialRange =
          needsRecheck ? remainingRange : fallback.findSequentialRange(remainingRange);
      if (sequentialRange != null) {
        startSequentialRead(sequentialRange);
      } else if (seekNextGroup()) {
        return true;
      }
    }
  }

  private void startSequentialRead(KeyRange range) {
    reader.seek(range, backward);
    readingSequentially = true;
    remainingRange = KeyRanges.sliceAfterRange(remainingRange, range, backward);
  }

  private boolean seekNextGroup() {
    reader.seek(remainingRange, backward);
    reader.setExpectedEntryCount(1);
    if (!reader.next()) {
      remainingRange = KeyRange.EMPTY;
      return false;
    }
    byte[] prefix =
        index.copyKeyPrefix(
            reader.getKeyBuffer(), reader.getKeyStart(), boundPath.path().groupColumnCount);
    int prefixEnd = reader.getKeyStart() + prefix.length;
    boolean isNull =
        aggregatedColumn != null && aggregatedColumn.isNullAt(reader.getKeyBuffer(), prefixEnd);
    KeyRange group;
    if (isNull) {
      group =
          KeyRange.prefix(
              Arrays.copyOfRange(reader.getKeyBuffer(), reader.getKeyStart(), prefixEnd + 1));
    } else {
      boolean nullable = aggregatedColumn != null && aggregatedColumn.nullable();
      group = nullable ? KeyRanges.prependPrefix(prefix, Ranges.NOT_NULL) : KeyRange.prefix(prefix);
    }
    group = group.intersect(remainingRange);
    long count = aggregate.needsCount() ? reader.countEntries(group) : 1;
    if (count == EntryReader.UNCOUNTED) {
      startSequentialRead(group);
      return false;
    }
    multiplicity = count;
    remainingRange = KeyRanges.sliceAfterRange(remainingRange, group, backward);
    if (aggregatedColumn != null && !isNull) {
      boolean maxFirst = aggregatedColumn.descending() != backward;
      pendingGroup = (maxFirst ? aggregate.needsMin() : aggregate.needsMax()) ? group : null;
    }
    return true;
  }

  @Override
  public R getReader() {
    return reader;
  }

  @Override
  public long getMultiplicity() {
    return multiplicity;
  }
}
