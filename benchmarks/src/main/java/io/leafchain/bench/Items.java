package io.leafchain.bench;

import java.util.UUID;

/** The benchmark data. Every value is a function of the row id, so none is stored. */
final class Items {
  /**
   * The exclusive upper bound of the uniformly distributed {@code code} and {@code stamp} columns.
   */
  static final long CODE_BOUND = 1L << 40;

  static final int REGION_COUNT = 16;

  private static final String CONSONANTS = "bcdfghjklmnprstvwxyz";
  private static final String VOWELS = "aeiou";

  private Items() {}

  /**
   * Pseudorandom, and unique for ids below {@link #CODE_BOUND}, because each step is invertible.
   */
  static long getCode(long id) {
    long bits = (id * 0x9E37_79B9_7FL) & (CODE_BOUND - 1);
    bits ^= bits >>> 21;
    bits = (bits * 0xBF58_476D_1DL) & (CODE_BOUND - 1);
    return bits ^ (bits >>> 19);
  }

  static long getStamp(long id) {
    return getCode(getCode(id));
  }

  static int getRegion(long id) {
    return (int) (mixBits(id) >>> 60);
  }

  static long getQuantity(long id) {
    return (mixBits(id) >>> 20) % 100_000;
  }

  /** A pseudorandom permutation of all 64-bit values. */
  static long mixBits(long id) {
    long bits = (id ^ (id >>> 30)) * 0xBF58_476D_1CE4_E5B9L;
    bits = (bits ^ (bits >>> 27)) * 0x94D0_49BB_1331_11EBL;
    return bits ^ (bits >>> 31);
  }

  static UUID getUuid(long id) {
    return new UUID(mixBits(id), mixBits(~id));
  }

  /**
   * Returns a unique name of 22 characters: three words, ten syllables in total. Each two-syllable
   * prefix matches one name in 10,000.
   */
  static String getName(long id) {
    char[] name = new char[22];
    long digits = mixBits(id);
    for (int syllable = 0, offset = 0; syllable < 10; syllable++) {
      if (syllable == 3 || syllable == 7) {
        name[offset++] = ' ';
      }
      long quotient = syllable == 0 ? (digits >>> 1) / 50 : digits / 100;
      int digit = (int) (digits - 100 * quotient);
      digits = quotient;
      name[offset++] = CONSONANTS.charAt(digit / 5);
      name[offset++] = VOWELS.charAt(digit % 5);
    }
    return new String(name);
  }
}
