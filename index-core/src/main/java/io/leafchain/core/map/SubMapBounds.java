package io.leafchain.core.map;

import io.leafchain.core.key.KeyRange;

/**
 * The key bounds of a submap.
 *
 * @param range the keys that it may contain
 * @param closedRange {@code range} with both bounds inclusive, as either may bound a nested submap
 */
record SubMapBounds(KeyRange range, KeyRange closedRange) {
  static final SubMapBounds NONE = new SubMapBounds(KeyRange.ALL, KeyRange.ALL);

  /** The keys greater than {@code key} if {@code above}, otherwise those less than it. */
  static KeyRange createHalfRange(byte[] key, boolean above, boolean inclusive) {
    byte[] bound = above == inclusive ? key : KeyRange.getSuccessor(key);
    return above ? KeyRange.of(bound, null) : KeyRange.of(null, bound);
  }

  /** Throws unless {@code key} is a valid bound of a nested submap. */
  void checkKeyInRange(byte[] key, boolean inclusive) {
    if (!(inclusive ? range : closedRange).contains(key)) {
      throw new IllegalArgumentException("The key is outside the submap's range");
    }
  }

  SubMapBounds addBound(byte[] key, boolean above, boolean inclusive) {
    return new SubMapBounds(
        range.intersect(createHalfRange(key, above, inclusive)),
        closedRange.intersect(createHalfRange(key, above, true)));
  }
}
