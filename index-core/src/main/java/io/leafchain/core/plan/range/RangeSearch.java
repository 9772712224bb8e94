package io.leafchain.core.plan.range;

import java.util.Arrays;

/** Evaluates a sargable predicate on one value, for a host that filters by its seek ranges. */
public final class RangeSearch {
  private RangeSearch() {}

  /**
   * Whether {@code ranges} contains the column value at offset {@code start} in {@code data}. Other
   * columns may follow it.
   */
  public static boolean containsValue(Ranges ranges, byte[] data, int start, int end) {
    RangeNode[] nodes = ranges.nodes;
    int low = 0;
    int high = nodes.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      byte[] upperBound = nodes[middle].range().high();
      if (upperBound != null
          && Arrays.compareUnsigned(upperBound, 0, upperBound.length, data, start, end) <= 0) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    if (low == nodes.length) {
      return false;
    }
    byte[] lowerBound = nodes[low].range().low();
    return Arrays.compareUnsigned(lowerBound, 0, lowerBound.length, data, start, end) <= 0;
  }
}
