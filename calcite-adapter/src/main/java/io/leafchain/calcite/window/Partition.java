package io.leafchain.calcite.window;

import io.leafchain.calcite.model.Conversions;
import io.leafchain.calcite.model.SqlValues;
import io.leafchain.calcite.model.UncheckedSqlException;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import org.apache.calcite.avatica.util.DateTimeUtils;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.sql.type.SqlTypeName;
import org.jspecify.annotations.Nullable;

/**
 * The rows of one partition in window order. Rows with equal order keys are peers. Every start
 * position is inclusive, and every end position is exclusive.
 */
final class Partition {
  private final List<@Nullable Object[]> rows;
  private final List<RelFieldCollation> orderKeys;

  /** For each row, the number of its group of peers. */
  private final int[] peerGroups;

  /** The position of each group's first row, followed by the row count. */
  private final int[] peerGroupStarts;

  /** Sorts {@code rows} in place. */
  Partition(List<@Nullable Object[]> rows, List<RelFieldCollation> orderKeys) {
    this.rows = rows;
    this.orderKeys = orderKeys;
    rows.sort(this::compareRows);
    this.peerGroups = new int[rows.size()];
    this.peerGroupStarts = new int[rows.size() + 1];
    int group = 0;
    for (int position = 1; position < rows.size(); position++) {
      if (compareRows(rows.get(position - 1), rows.get(position)) != 0) {
        peerGroupStarts[++group] = position;
      }
      peerGroups[position] = group;
    }
    peerGroupStarts[group + 1] = rows.size();
  }

  private int compareRows(@Nullable Object[] left, @Nullable Object[] right) {
    for (RelFieldCollation key : orderKeys) {
      int order = compareKeys(left[key.getFieldIndex()], right[key.getFieldIndex()], key);
      if (order != 0) {
        return order;
      }
    }
    return 0;
  }

  private static int compareKeys(
      @Nullable Object left, @Nullable Object right, RelFieldCollation key) {
    if (left == null || right == null) {
      int nullsLast = Boolean.compare(left == null, right == null);
      return key.nullDirection == RelFieldCollation.NullDirection.FIRST ? -nullsLast : nullsLast;
    }
    return key.direction.isDescending()
        ? SqlValues.compare(right, left)
        : SqlValues.compare(left, right);
  }

  int getRowCount() {
    return rows.size();
  }

  @Nullable Object getValue(int position, int field) {
    return rows.get(position)[field];
  }

  int getPeerGroup(int position) {
    return peerGroups[position];
  }

  int getPeerStart(int position) {
    return peerGroupStarts[peerGroups[position]];
  }

  int getPeerEnd(int position) {
    return peerGroupStarts[peerGroups[position] + 1];
  }

  int findFrameStart(WindowSpec.Frame frame, int position) {
    return findBound(frame, frame.start(), position, false);
  }

  int findFrameEnd(WindowSpec.Frame frame, int position) {
    return findBound(frame, frame.end(), position, true);
  }

  /** Whether the frame of the row at {@code position} omits the row at {@code candidate}. */
  boolean isExcluded(WindowSpec.Frame frame, int position, int candidate) {
    return switch (frame.exclusion()) {
      case EXCLUDE_NO_OTHER -> false;
      case EXCLUDE_CURRENT_ROW -> candidate == position;
      case EXCLUDE_GROUP -> peerGroups[candidate] == peerGroups[position];
      case EXCLUDE_TIES -> candidate != position && peerGroups[candidate] == peerGroups[position];
    };
  }

  private int findBound(WindowSpec.Frame frame, WindowSpec.Bound bound, int position, boolean end) {
    if (bound.isUnbounded()) {
      return bound.direction() < 0 ? 0 : rows.size();
    }
    Number offset =
        bound.direction() == 0 ? (Number) 0 : (Number) getValue(position, bound.offsetField());
    if (offset == null || offset.doubleValue() < 0) {
      throw new UncheckedSqlException(
          UncheckedSqlException.OUT_OF_RANGE,
          "The offset of a window frame cannot be " + Conversions.formatValue(offset));
    } else if (frame.rows()) {
      long rowOffset = (long) Math.min(offset.doubleValue(), Integer.MAX_VALUE);
      return Math.clamp(position + bound.direction() * rowOffset + (end ? 1 : 0), 0, rows.size());
    }
    Object key =
        bound.direction() == 0 ? null : getValue(position, orderKeys.getFirst().getFieldIndex());
    if (key == null) {
      return end ? getPeerEnd(position) : getPeerStart(position);
    }
    RelFieldCollation order = orderKeys.getFirst();
    int sign = order.direction.isDescending() ? -bound.direction() : bound.direction();
    Number limit = addOffset(toCoordinate(key, frame.keyType()), offset, sign, bound.months());
    int low = 0;
    int high = rows.size();
    while (low < high) {
      int middle = (low + high) >>> 1;
      Object other = getValue(middle, order.getFieldIndex());
      int comparison =
          compareKeys(other == null ? null : toCoordinate(other, frame.keyType()), limit, order);
      if (comparison < 0 || (end && comparison == 0)) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** Returns an order key as a Double or BigDecimal, with dates and times in milliseconds. */
  private static Number toCoordinate(Object key, SqlTypeName type) {
    if (SqlTypeName.APPROX_TYPES.contains(type)) {
      return ((Number) key).doubleValue();
    }
    return Conversions.toDecimal(
        type == SqlTypeName.DATE
            ? (Object) (((Number) key).longValue() * DateTimeUtils.MILLIS_PER_DAY)
            : key);
  }

  private static Number addOffset(Number coordinate, Number offset, int sign, boolean months) {
    if (months) {
      return BigDecimal.valueOf(
          Instant.ofEpochMilli(coordinate.longValue())
              .atOffset(ZoneOffset.UTC)
              .plusMonths(sign * offset.longValue())
              .toInstant()
              .toEpochMilli());
    } else if (coordinate instanceof BigDecimal exact) {
      return exact.add(Conversions.toDecimal(offset).multiply(BigDecimal.valueOf(sign)));
    }
    return coordinate.doubleValue() + sign * offset.doubleValue();
  }
}
