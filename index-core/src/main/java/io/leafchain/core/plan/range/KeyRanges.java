package io.leafchain.core.plan.range;

import io.leafchain.core.key.KeyRange;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/** Splits key ranges relative to the scan direction. */
public final class KeyRanges {
  private KeyRanges() {}

  /** Compares two upper bounds, where null means unbounded. */
  public static int compareUpperBounds(byte @Nullable [] a, byte @Nullable [] b) {
    if (a == null || b == null) {
      return (a == null ? 1 : 0) - (b == null ? 1 : 0);
    }
    return Arrays.compareUnsigned(a, b);
  }

  /** The part of {@code range} that is read before {@code key}. */
  public static KeyRange sliceBefore(KeyRange range, byte[] key, boolean backward) {
    return range.intersect(
        backward ? KeyRange.of(KeyRange.getSuccessor(key), null) : KeyRange.of(null, key));
  }

  /** The part of {@code range} that is read from {@code key} on. */
  public static KeyRange sliceFrom(KeyRange range, byte[] key, boolean backward) {
    return range.intersect(
        backward ? KeyRange.of(null, KeyRange.getSuccessor(key)) : KeyRange.of(key, null));
  }

  /** The part of {@code range} that is read after {@code other}. */
  public static KeyRange sliceAfterRange(KeyRange range, KeyRange other, boolean backward) {
    if (backward) {
      return range.intersect(KeyRange.of(null, other.low()));
    }
    return other.high() == null ? KeyRange.EMPTY : range.intersect(KeyRange.of(other.high(), null));
  }

  /** The part of {@code range} that is read before {@code other}. */
  static KeyRange sliceBeforeRange(KeyRange range, KeyRange other, boolean backward) {
    return sliceAfterRange(range, other, !backward);
  }

  /** The keys that consist of {@code prefix} followed by a key in {@code range}. */
  public static KeyRange prependPrefix(byte[] prefix, KeyRange range) {
    return prefix.length == 0 ? range : range.prependPrefix(prefix);
  }

  public static byte[] concatBytes(byte[] first, byte[] second) {
    if (first.length == 0) {
      return second;
    }
    byte[] result = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, result, first.length, second.length);
    return result;
  }
}
