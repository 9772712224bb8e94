package io.leafchain.core.tree;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.Random;

/** Key distributions, each of which exercises a different part of the page layout. */
enum KeyDistribution {
  /**
   * Short keys of boundary byte values, so that padded key heads are equal and keys are prefixes of
   * others.
   */
  EQUAL_HEADS(3000),
  UNIFORM(4000),
  ASCENDING(4000),
  DESCENDING(3000),
  /** A common prefix longer than the smallest page size; a few keys have a shorter one. */
  LONG_PREFIX(1500),
  /** Some keys exceed the page size, or the range of 16-bit offsets. */
  OVERSIZED(500);

  final int stepCount;

  KeyDistribution(int stepCount) {
    this.stepCount = stepCount;
  }

  byte[] generateKey(Random random, int step) {
    return switch (this) {
      case EQUAL_HEADS -> createPrefixedKey(random, 0, random.nextInt(11));
      case UNIFORM -> ByteBuffer.allocate(8).putLong(random.nextLong()).array();
      case ASCENDING -> ByteBuffer.allocate(8).putLong(step).array();
      case DESCENDING -> ByteBuffer.allocate(4).putInt(~step).array();
      case LONG_PREFIX ->
          createPrefixedKey(random, random.nextInt(40) == 0 ? random.nextInt(300) : 300, 8);
      case OVERSIZED ->
          createPrefixedKey(random, new int[] {0, 0, 0, 90, 5000, 70_000}[random.nextInt(6)], 6);
    };
  }

  private static byte[] createPrefixedKey(Random random, int prefixLength, int suffixLength) {
    byte[] key = new byte[prefixLength + suffixLength];
    Arrays.fill(key, (byte) 'p');
    for (int i = prefixLength; i < key.length; i++) {
      key[i] = new byte[] {0, 1, 127, -128, -1}[random.nextInt(5)];
    }
    return key;
  }
}
