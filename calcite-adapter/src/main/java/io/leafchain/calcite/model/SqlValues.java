package io.leafchain.calcite.model;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Orders and hashes non-null values in the classes of Calcite's generated code. */
public final class SqlValues {
  private SqlValues() {}

  /** Compares two values of one type. The two zeros are equal, and NaN is the greatest number. */
  @SuppressWarnings("unchecked") // The validator admits only comparable types.
  public static int compare(Object left, Object right) {
    return switch (left) {
      case Double _, Float _ ->
          Double.compare(((Number) left).doubleValue() + 0.0, ((Number) right).doubleValue() + 0.0);
      case Byte _, Short _, Integer _, Long _ ->
          Long.compare(((Number) left).longValue(), ((Number) right).longValue());
      case Object[] fields ->
          Arrays.compare(fields, (Object[]) right, Comparator.nullsLast(SqlValues::compare));
      case List<?> elements -> compare(elements.toArray(), ((List<?>) right).toArray());
      default -> ((Comparable<Object>) left).compareTo(right);
    };
  }

  /** Returns an object that equals the key of another value exactly if the values compare equal. */
  public static Object toHashKey(Object value) {
    return switch (value) {
      case Double _, Float _ -> ((Number) value).doubleValue() + 0.0;
      case Byte _, Short _, Integer _ -> ((Number) value).longValue();
      case BigDecimal decimal -> decimal.stripTrailingZeros();
      case Object[] fields -> toHashKeys(fields, 0, fields.length);
      default -> value;
    };
  }

  /** Returns the hash keys of the values at {@code from} up to {@code to}. NULL stays null. */
  public static List<@Nullable Object> toHashKeys(@Nullable Object[] values, int from, int to) {
    @Nullable Object[] keys = new Object[to - from];
    for (int i = 0; i < keys.length; i++) {
      Object value = values[from + i];
      keys[i] = value == null ? null : toHashKey(value);
    }
    return Arrays.asList(keys);
  }

  /** Returns one hash key for the first {@code keyCount} values, or null if any of them is NULL. */
  public static @Nullable Object toEqualityKey(@Nullable Object[] values, int keyCount) {
    if (keyCount == 1) {
      Object value = values[0];
      return value == null ? null : toHashKey(value);
    }
    List<@Nullable Object> keys = toHashKeys(values, 0, keyCount);
    return keys.contains(null) ? null : keys;
  }
}
