package io.leafchain.h2.key;

import java.util.ArrayList;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.h2.message.DbException;
import org.h2.result.SearchRow;
import org.h2.value.Value;
import org.h2.value.ValueBigint;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/**
 * The bounds of a scan that no key can express, such as a number for an ENUM, and the equalities
 * after them. A native index never passes rows outside them to the statement's filter, which may
 * throw on such rows, so a scan checks these bounds on each row.
 */
public final class NonSargableBounds {
  private record ColumnBound(int column, Value value, boolean upper) {}

  private final SessionLocal session;
  private final List<ColumnBound> bounds = new ArrayList<>();

  /** Collects the bounds of {@code columns}, starting at {@code firstField}. */
  @SuppressWarnings("ReferenceEquality") // for equality H2 puts one object in both rows
  NonSargableBounds(
      SessionLocal session,
      KeyColumn[] columns,
      int firstField,
      @Nullable SearchRow start,
      @Nullable SearchRow end) {
    this.session = session;
    for (int field = firstField; field < columns.length; field++) {
      KeyColumn column = columns[field];
      Value first = start == null ? null : start.getValue(column.id);
      Value last = end == null ? null : end.getValue(column.id);
      addBound(column, first, column.descending, first == last);
      addBound(column, last, !column.descending, first == last);
    }
  }

  /**
   * Adds a bound only if every row outside it fails the condition. That does not hold for the range
   * of a LIKE under a collation, for IS NULL, or between two ENUM types, which H2 compares in the
   * order of the left operand.
   */
  private void addBound(
      KeyColumn column, @Nullable Value value, boolean upper, boolean isEquality) {
    if (value == null || value instanceof ValueNull) {
      return;
    }
    boolean bothEnums = column.type == Value.ENUM && value.getValueType() == Value.ENUM;
    if (SearchBoundEncoder.isNonSargable(session, column, value) ? !bothEnums : isEquality) {
      bounds.add(new ColumnBound(column.id, value, upper));
    }
  }

  /**
   * Returns false only if {@code row} is outside a bound. It may have no value for the row id
   * column.
   */
  public boolean acceptsRow(SearchRow row) {
    for (ColumnBound bound : bounds) {
      Value rowValue = row.getValue(bound.column);
      if (excludesValue(bound, rowValue != null ? rowValue : ValueBigint.get(row.getKey()))) {
        return false;
      }
    }
    return true;
  }

  private boolean excludesValue(ColumnBound bound, Value rowValue) {
    try {
      int comparison = session.compareWithNull(rowValue, bound.value, false);
      return comparison == Integer.MIN_VALUE || (bound.upper ? comparison > 0 : comparison < 0);
    } catch (DbException e) {
      return false; // the filter throws it again if it evaluates the row
    }
  }
}
