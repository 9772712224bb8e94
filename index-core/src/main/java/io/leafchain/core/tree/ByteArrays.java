package io.leafchain.core.tree;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Reads, writes, copies and compares byte arrays a machine word at a time.
 *
 * <p>A {@code VarHandle} access is one instruction once the optimizing compiler has compiled it,
 * but about ten calls until then, which on a small machine is many seconds. So only inner loops use
 * one.
 */
final class ByteArrays {
  /** The padding that an array needs after its data for {@link #copyWithOverrun} and word reads. */
  static final int PADDING_BYTES = 16;

  private static final VarHandle INT = createViewHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
  private static final VarHandle LONG = createViewHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private ByteArrays() {}

  private static VarHandle createViewHandle(Class<?> type, ByteOrder order) {
    return MethodHandles.byteArrayViewVarHandle(type, order);
  }

  static int getU16(byte[] bytes, int offset) {
    return (bytes[offset] & 0xFF) | (bytes[offset + 1] & 0xFF) << 8;
  }

  static void putU16(byte[] bytes, int offset, int value) {
    bytes[offset] = (byte) value;
    bytes[offset + 1] = (byte) (value >> 8);
  }

  /** Like {@link #getInt}, for a value that is read once per operation and not in a loop. */
  static int getIntBytewise(byte[] bytes, int offset) {
    return (bytes[offset] & 0xFF)
        | (bytes[offset + 1] & 0xFF) << 8
        | (bytes[offset + 2] & 0xFF) << 16
        | bytes[offset + 3] << 24;
  }

  static void putIntBytewise(byte[] bytes, int offset, int value) {
    bytes[offset] = (byte) value;
    bytes[offset + 1] = (byte) (value >> 8);
    bytes[offset + 2] = (byte) (value >> 16);
    bytes[offset + 3] = (byte) (value >> 24);
  }

  static int getInt(byte[] bytes, int offset) {
    return (int) INT.get(bytes, offset);
  }

  static void putInt(byte[] bytes, int offset, int value) {
    INT.set(bytes, offset, value);
  }

  static long getLong(byte[] bytes, int offset) {
    return (long) LONG.get(bytes, offset);
  }

  static void putLong(byte[] bytes, int offset, long value) {
    LONG.set(bytes, offset, value);
  }

  /** Reads a number stored seven bits to a byte, low bits first. */
  static int getVarint(byte[] bytes, int offset) {
    int firstByte = bytes[offset];
    return firstByte >= 0 ? firstByte : getMultiByteVarint(bytes, offset);
  }

  private static int getMultiByteVarint(byte[] bytes, int offset) {
    int value = 0;
    for (int i = 0; i < 5; i++) {
      int nextByte = bytes[offset + i];
      value |= (nextByte & 0x7F) << (7 * i);
      if (nextByte >= 0) {
        break;
      }
    }
    return value;
  }

  /** Writes an unsigned number, and returns the offset after it. */
  static int putVarint(byte[] bytes, int offset, int value) {
    for (; (value & ~0x7F) != 0; value >>>= 7) {
      bytes[offset++] = (byte) (value | 0x80);
    }
    bytes[offset] = (byte) value;
    return offset + 1;
  }

  static int getVarintSize(int value) {
    return (value & ~0x7F) == 0 ? 1 : (38 - Integer.numberOfLeadingZeros(value)) / 7;
  }

  /**
   * Copies {@code length} bytes, and possibly up to {@link #PADDING_BYTES} more, which is much
   * faster for short lengths.
   */
  static void copyWithOverrun(
      byte[] source, int sourceOffset, byte[] target, int targetOffset, int length) {
    if (length <= PADDING_BYTES) {
      putLong(target, targetOffset, getLong(source, sourceOffset));
      putLong(target, targetOffset + 8, getLong(source, sourceOffset + 8));
    } else if (length <= 2 * PADDING_BYTES) {
      putLong(target, targetOffset, getLong(source, sourceOffset));
      putLong(target, targetOffset + 8, getLong(source, sourceOffset + 8));
      putLong(target, targetOffset + 16, getLong(source, sourceOffset + 16));
      putLong(target, targetOffset + 24, getLong(source, sourceOffset + 24));
    } else {
      System.arraycopy(source, sourceOffset, target, targetOffset, length);
    }
  }

  /**
   * Copies between arrays that may have no padding. A {@code length} of 8 to 16 needs no arraycopy
   * call.
   */
  static void copyBytes(
      byte[] source, int sourceOffset, byte[] target, int targetOffset, int length) {
    if (length >= 8 && length <= 16) {
      putLong(target, targetOffset, getLong(source, sourceOffset));
      putLong(target, targetOffset + length - 8, getLong(source, sourceOffset + length - 8));
    } else if (length > 0) {
      System.arraycopy(source, sourceOffset, target, targetOffset, length);
    }
  }

  /** The length of the common prefix of two byte ranges, up to {@code limit}. */
  static int getCommonPrefixLength(byte[] a, int aOffset, byte[] b, int bOffset, int limit) {
    if (limit > 32) {
      int mismatch = Arrays.mismatch(a, aOffset, aOffset + limit, b, bOffset, bOffset + limit);
      return mismatch < 0 ? limit : mismatch;
    }
    int i = 0;
    for (; i + 8 <= limit; i += 8) {
      long difference = getLong(a, aOffset + i) ^ getLong(b, bOffset + i);
      if (difference != 0) {
        return i + (Long.numberOfTrailingZeros(difference) >> 3);
      }
    }
    if (a.length >= 8 && b.length >= 8) { // the end of a byte loop would be mispredicted
      long difference = getPartialWord(a, aOffset + i) ^ getPartialWord(b, bOffset + i);
      return Math.min(limit, i + (Long.numberOfTrailingZeros(difference) >> 3));
    }
    while (i < limit && a[aOffset + i] == b[bOffset + i]) {
      i++;
    }
    return i;
  }

  /**
   * Like {@link #getCommonPrefixLength}, for callers whose result varies little, so that the loop
   * exit is predictable.
   */
  static int getCommonPrefixLengthBytewise(
      byte[] a, int aOffset, byte[] b, int bOffset, int limit) {
    if (limit > 16) {
      return getCommonPrefixLength(a, aOffset, b, bOffset, limit);
    }
    int i = 0;
    while (i < limit && a[aOffset + i] == b[bOffset + i]) {
      i++;
    }
    return i;
  }

  /** The word at {@code offset}, with arbitrary bytes for those beyond the array. */
  private static long getPartialWord(byte[] bytes, int offset) {
    int start = Math.min(offset, bytes.length - 8);
    return getLong(bytes, start) >>> (8 * (offset - start));
  }

  /**
   * Compares two byte ranges as unsigned. A negative length has no bytes, and is compared
   * numerically.
   */
  static int compareBytes(byte[] a, int aOffset, int aLength, byte[] b, int bOffset, int bLength) {
    int limit = Math.min(aLength, bLength);
    int commonLength = getCommonPrefixLength(a, aOffset, b, bOffset, limit);
    return commonLength < limit
        ? (a[aOffset + commonLength] & 0xFF) - (b[bOffset + commonLength] & 0xFF)
        : aLength - bLength;
  }
}
