package io.leafchain.calcite.window;

import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.UncheckedSqlException;
import org.apache.calcite.rex.RexWindowExclusion;
import org.jspecify.annotations.Nullable;

/** Evaluates one call for the rows of one partition, in ascending order of their positions. */
final class WindowFunction {
  private final WindowSpec.Call call;
  private final Partition partition;

  /** Holds the rows from {@link #aggregatedStart} up to {@link #aggregatedEnd}. */
  private @Nullable Accumulator accumulator;

  private int aggregatedStart;
  private int aggregatedEnd;

  WindowFunction(WindowSpec.Call call, Partition partition) {
    this.call = call;
    this.partition = partition;
  }

  @Nullable Object evaluate(int position) {
    int rowCount = partition.getRowCount();
    return switch (call.function()) {
      case ROW_NUMBER -> convertResult(position + 1);
      case RANK -> convertResult(partition.getPeerStart(position) + 1);
      case DENSE_RANK -> convertResult(partition.getPeerGroup(position) + 1);
      case PERCENT_RANK ->
          convertResult((double) partition.getPeerStart(position) / Math.max(1, rowCount - 1));
      case CUME_DIST -> convertResult((double) partition.getPeerEnd(position) / rowCount);
      case NTILE -> convertResult(findTile(position));
      case LAG -> readAtOffset(position, -1);
      case LEAD -> readAtOffset(position, 1);
      case FIRST_VALUE -> readInFrame(position, 1, 1);
      case LAST_VALUE -> readInFrame(position, 1, -1);
      case NTH_VALUE -> readInFrame(position, getPositiveArgument(position, 1), 1);
      default -> aggregateFrame(position);
    };
  }

  private Object convertResult(Object value) {
    return Conversions.convert(value, call.resultType(), call.function().name());
  }

  private @Nullable Object getArgument(int position, int index) {
    return partition.getValue(position, call.arguments().get(index));
  }

  private long getPositiveArgument(int position, int index) {
    Object value = getArgument(position, index);
    if (!(value instanceof Number number) || number.longValue() <= 0) {
      throw new UncheckedSqlException(
          UncheckedSqlException.OUT_OF_RANGE,
          "Argument "
              + (index + 1)
              + " of "
              + call.function()
              + " must be positive, but is "
              + Conversions.formatValue(value));
    }
    return number.longValue();
  }

  /** The first {@code rowCount % tileCount} tiles each have one extra row. */
  private long findTile(int position) {
    long tileCount = getPositiveArgument(position, 0);
    long smallSize = partition.getRowCount() / tileCount;
    long largeCount = partition.getRowCount() % tileCount;
    return position < largeCount * (smallSize + 1)
        ? position / (smallSize + 1) + 1
        : (position - largeCount) / smallSize + 1;
  }

  private @Nullable Object readAtOffset(int position, int direction) {
    Number offset = call.arguments().size() > 1 ? (Number) getArgument(position, 1) : (Number) 1;
    if (offset == null) {
      return null;
    }
    long distance =
        direction * Math.clamp(offset.longValue(), -Integer.MAX_VALUE, (long) Integer.MAX_VALUE);
    long target = call.ignoreNulls() ? position : position + distance;
    for (long remaining = call.ignoreNulls() ? Math.abs(distance) : 0;
        remaining > 0 && isInPartition(target); ) {
      target += Long.signum(distance);
      remaining -= isInPartition(target) && getArgument((int) target, 0) != null ? 1 : 0;
    }
    if (isInPartition(target)) {
      return getArgument((int) target, 0);
    }
    return call.arguments().size() > 2 ? getArgument(position, 2) : null;
  }

  private boolean isInPartition(long position) {
    return position >= 0 && position < partition.getRowCount();
  }

  /**
   * Returns value number {@code ordinal}, from the frame's start if {@code step} is 1, else its
   * end.
   */
  private @Nullable Object readInFrame(int position, long ordinal, int step) {
    int start = partition.findFrameStart(call.frame(), position);
    int end = partition.findFrameEnd(call.frame(), position);
    long remaining = ordinal;
    for (int i = step > 0 ? start : end - 1; i >= start && i < end; i += step) {
      Object value = getArgument(i, 0);
      if (!partition.isExcluded(call.frame(), position, i)
          && (value != null || !call.ignoreNulls())
          && --remaining == 0) {
        return value;
      }
    }
    return null;
  }

  /** A frame that only grows at its end extends the previous row's aggregate. */
  private @Nullable Object aggregateFrame(int position) {
    int start = partition.findFrameStart(call.frame(), position);
    int end = Math.max(start, partition.findFrameEnd(call.frame(), position));
    if (accumulator == null
        || start != aggregatedStart
        || end < aggregatedEnd
        || call.frame().exclusion() != RexWindowExclusion.EXCLUDE_NO_OTHER) {
      accumulator = new Accumulator(call);
      aggregatedStart = start;
      aggregatedEnd = start;
    }
    for (; aggregatedEnd < end; aggregatedEnd++) {
      if (!partition.isExcluded(call.frame(), position, aggregatedEnd)) {
        accumulator.addRow(partition, aggregatedEnd);
      }
    }
    return accumulator.getResult();
  }
}
