package io.leafchain.core.key;

import java.util.Arrays;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The keys from {@code low}, inclusive, to {@code high}, exclusive. The arrays are not copied, so
 * the caller must not modify them.
 */
@SuppressWarnings("exports") // users do not need JSpecify to compile against this type
public final class KeyRange {
  private static final byte[] MIN_KEY = {};

  /** Every key. */
  public static final KeyRange ALL = new KeyRange(MIN_KEY, null);

  /** No key. */
  public static final KeyRange EMPTY = new KeyRange(MIN_KEY, MIN_KEY);

  private final byte[] low;
  private final byte @Nullable [] high;

  private KeyRange(byte[] low, byte @Nullable [] high) {
    this.low = low;
    this.high = high;
  }

  /** The keys with {@code low <= key < high}. A null bound means unbounded. */
  public static KeyRange of(byte @Nullable [] low, byte @Nullable [] high) {
    return new KeyRange(low == null ? MIN_KEY : low, high);
  }

  /** The keys that start with {@code prefix}. */
  public static KeyRange prefix(byte[] prefix) {
    return new KeyRange(prefix, getPrefixSuccessor(prefix));
  }

  /** The keys greater than all that start with {@code prefix}. */
  public static KeyRange abovePrefix(byte[] prefix) {
    byte[] low = getPrefixSuccessor(prefix);
    return low == null ? EMPTY : new KeyRange(low, null);
  }

  /** The smallest key greater than {@code key}. Converts between inclusive and exclusive bounds. */
  public static byte[] getSuccessor(byte[] key) {
    return Arrays.copyOf(key, key.length + 1);
  }

  /** The smallest key greater than all that start with {@code prefix}, or null if there is none. */
  public static byte @Nullable [] getPrefixSuccessor(byte[] prefix) {
    int length = prefix.length;
    while (length > 0 && prefix[length - 1] == -1) {
      length--;
    }
    if (length == 0) {
      return null;
    }
    byte[] successor = Arrays.copyOf(prefix, length);
    successor[length - 1]++;
    return successor;
  }

  /** The inclusive lower bound. */
  public byte[] low() {
    return low;
  }

  /** The exclusive upper bound, or null if unbounded. */
  public byte @Nullable [] high() {
    return high;
  }

  /** Whether no key can be in the range. */
  public boolean isEmpty() {
    return high != null && Arrays.compareUnsigned(low, high) >= 0;
  }

  /** Whether a key is in the range. */
  public boolean contains(byte[] key) {
    return Arrays.compareUnsigned(low, key) <= 0
        && (high == null || Arrays.compareUnsigned(key, high) < 0);
  }

  /** The keys in both ranges. */
  public KeyRange intersect(KeyRange other) {
    boolean thisHighIsLower =
        other.high == null || (high != null && Arrays.compareUnsigned(high, other.high) < 0);
    return new KeyRange(
        Arrays.compareUnsigned(low, other.low) > 0 ? low : other.low,
        thisHighIsLower ? high : other.high);
  }

  /** The keys that consist of {@code prefix} followed by a key in this range. */
  public KeyRange prependPrefix(byte[] prefix) {
    return new KeyRange(
        concatBytes(prefix, low),
        high == null ? getPrefixSuccessor(prefix) : concatBytes(prefix, high));
  }

  private static byte[] concatBytes(byte[] first, byte[] second) {
    byte[] result = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, result, first.length, second.length);
    return result;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof KeyRange range
        && Arrays.equals(low, range.low)
        && Arrays.equals(high, range.high);
  }

  @Override
  public int hashCode() {
    return 31 * Arrays.hashCode(low) + Arrays.hashCode(high);
  }

  @Override
  public String toString() {
    HexFormat hex = HexFormat.of();
    return "[" + hex.formatHex(low) + ", " + (high == null ? "end" : hex.formatHex(high)) + ")";
  }
}
