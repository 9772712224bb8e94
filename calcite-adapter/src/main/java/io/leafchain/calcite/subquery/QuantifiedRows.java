package io.leafchain.calcite.subquery;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import io.leafchain.calcite.model.SqlValues;
import io.leafchain.calcite.rel.RowArrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.apache.calcite.linq4j.Enumerator;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** The distinct rows of a subquery, which decide {@code keys comparison SOME (subquery)}. */
final class QuantifiedRows {
  private final SqlKind comparison;
  private final int keyCount;

  /**
   * The rows with no NULL. For an inequality of one field only the least and the greatest are kept,
   * which match if any row does.
   */
  private final Set<List<@Nullable Object>> completeRows = new HashSet<>();

  private final Set<List<@Nullable Object>> rowsWithNull = new HashSet<>();

  QuantifiedRows(Subquery subquery, Enumerator<?> rows) {
    this.comparison = subquery.comparison();
    this.keyCount = subquery.keyCount();
    boolean keepsAll = comparison == SqlKind.EQUALS || keyCount > 1;
    List<@Nullable Object> min = null;
    List<@Nullable Object> max = null;
    while (rows.moveNext()) {
      List<@Nullable Object> row =
          SqlValues.toHashKeys(RowArrays.toArray(rows.current(), keyCount), 0, keyCount);
      if (row.contains(null)) {
        rowsWithNull.add(row);
      } else if (keepsAll) {
        completeRows.add(row);
      } else {
        min = min == null || compareFirstFields(row, min) < 0 ? row : min;
        max = max == null || compareFirstFields(row, max) > 0 ? row : max;
      }
    }
    if (min != null && max != null) {
      completeRows.add(min);
      completeRows.add(max);
    }
  }

  private static int compareFirstFields(List<@Nullable Object> left, List<@Nullable Object> right) {
    return SqlValues.compare(requireNonNull(left.getFirst()), requireNonNull(right.getFirst()));
  }

  int getRowCount() {
    return completeRows.size() + rowsWithNull.size();
  }

  /** Returns the truth value for the keys at the start of {@code operands}, or null for UNKNOWN. */
  @Nullable Boolean matchSome(@Nullable Object[] operands) {
    List<@Nullable Object> keys = SqlValues.toHashKeys(operands, 0, keyCount);
    boolean hashed = comparison == SqlKind.EQUALS && !keys.contains(null);
    if (hashed && completeRows.contains(keys)) {
      return true;
    }
    Boolean result = false;
    for (List<@Nullable Object> row :
        hashed ? rowsWithNull : Iterables.concat(completeRows, rowsWithNull)) {
      Boolean matches = compareRows(keys, row);
      if (matches == null) {
        if (comparison == SqlKind.EQUALS) {
          return null;
        }
        result = null;
      } else if (matches) {
        return true;
      }
    }
    return result;
  }

  private @Nullable Boolean compareRows(List<@Nullable Object> left, List<@Nullable Object> right) {
    boolean isOrderComparison = comparison != SqlKind.EQUALS && comparison != SqlKind.NOT_EQUALS;
    boolean unknown = false;
    int order = 0;
    for (int i = 0; i < keyCount && order == 0 && !(unknown && isOrderComparison); i++) {
      Object leftValue = left.get(i);
      Object rightValue = right.get(i);
      if (leftValue == null || rightValue == null) {
        unknown = true;
      } else {
        order = SqlValues.compare(leftValue, rightValue);
      }
    }
    if (order == 0 && unknown) {
      return null;
    }
    return switch (comparison) {
      case EQUALS -> order == 0;
      case NOT_EQUALS -> order != 0;
      case LESS_THAN -> order < 0;
      case LESS_THAN_OR_EQUAL -> order <= 0;
      case GREATER_THAN -> order > 0;
      case GREATER_THAN_OR_EQUAL -> order >= 0;
      default -> throw new IllegalStateException("Not a comparison: " + comparison);
    };
  }
}
