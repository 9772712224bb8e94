package io.leafchain.core.key;

import java.math.BigDecimal;
import java.util.Arrays;

/**
 * Builds a key from fields, so that unsigned byte order is the order of the fields, first to last.
 * {@link KeyReader} reads them back.
 *
 * <pre>
 * null     00 (first) or FF (last), whatever the direction
 * long     01..08 and 8..1 bytes: negative | 09..F5: 0 to 236 | F6..FD and 1..8 bytes
 * double   as a long: the bits, with all but the sign inverted if that is set
 * decimal  03: zero | 04, exponent as a long, digit pairs + 2, 01 | 02, then the same inverted
 * text     each UTF-16 unit in 1 to 3 bytes as in UTF-8, units 0..2 as 02 unit+3, then 01
 * bytes    each as it is, but 00..02 as 02 b+3 and FE..FF as FE b, then 01
 * row id   4, 6 or 10 bytes; the top two and the low two bits both give the size
 * </pre>
 *
 * <p>A descending field has all its bytes inverted. No field is a prefix of another of its type,
 * and only a null starts with 00 or FF. Keys are stored, so this encoding never changes.
 */
public final class KeyWriter {
  static final int TERMINATOR = 0x01;
  static final int LOW_ESCAPE = 0x02;
  static final int LOW_SHIFT = 3;
  static final int HIGH_ESCAPE = 0xFE;
  static final int LONG_ZERO = 0x09;
  static final int LONG_MAX_SINGLE_BYTE = 0xF5;
  static final int DECIMAL_ZERO = 0x03;
  static final int DIGITS_SHIFT = 2;

  private byte[] bytes = new byte[48];
  private int length;
  private int invertMask;

  /** Starts an empty key, ascending. */
  public KeyWriter() {}

  /** Resets to an empty key, ascending. */
  public KeyWriter reset() {
    length = 0;
    invertMask = 0;
    return this;
  }

  /** Sets the direction of the fields that follow. */
  public KeyWriter descending(boolean descending) {
    invertMask = descending ? 0xFF : 0;
    return this;
  }

  /** Appends a null that sorts before every value if {@code nullsFirst}, otherwise after. */
  public KeyWriter putNull(boolean nullsFirst) {
    reserveBytes(1);
    bytes[length++] = (byte) (nullsFirst ? 0x00 : 0xFF);
    return this;
  }

  /** Appends an integer, in 1 to 9 bytes. */
  public KeyWriter putLong(long value) {
    if (bytes.length - length < 9) {
      reserveBytes(9);
    }
    if (value >= 0 && value <= LONG_MAX_SINGLE_BYTE - LONG_ZERO) {
      bytes[length++] = (byte) ((LONG_ZERO + (int) value) ^ invertMask);
      return this;
    }
    int byteCount = (71 - Long.numberOfLeadingZeros((value < 0 ? ~value : value) | 1)) >> 3;
    putByte(value < 0 ? LONG_ZERO - byteCount : LONG_MAX_SINGLE_BYTE + byteCount);
    putBigEndian(value, byteCount);
    return this;
  }

  /** Appends a number in the order of {@link Double#compare}. */
  public KeyWriter putDouble(double value) {
    long bits = Double.doubleToLongBits(value);
    return putLong(bits < 0 ? bits ^ Long.MAX_VALUE : bits);
  }

  /** Appends a number in the order of {@link BigDecimal#compareTo}, so without its scale. */
  public KeyWriter putDecimal(BigDecimal value) {
    reserveBytes(1);
    int sign = value.signum();
    putByte(DECIMAL_ZERO + sign);
    if (sign == 0) {
      return this;
    }
    String digits = value.unscaledValue().abs().toString();
    int end = digits.length();
    while (digits.charAt(end - 1) == '0') {
      end--;
    }
    int savedInvertMask = invertMask;
    invertMask ^= sign < 0 ? 0xFF : 0;
    putLong((long) digits.length() - value.scale());
    reserveBytes(end / 2 + 2L);
    for (int i = 0; i < end; i += 2) {
      int secondDigit = i + 1 < end ? digits.charAt(i + 1) - '0' : 0;
      putByte((digits.charAt(i) - '0') * 10 + secondDigit + DIGITS_SHIFT);
    }
    putByte(TERMINATOR);
    invertMask = savedInvertMask;
    return this;
  }

  /** Appends text in the order of {@link String#compareTo}. */
  public KeyWriter putText(String value) {
    putTextPrefix(value);
    putByte(TERMINATOR);
    return this;
  }

  /**
   * Appends the encoded prefix of every text that starts with {@code value}. No field can follow.
   */
  public KeyWriter putTextPrefix(String value) {
    int codeUnitCount = value.length();
    reserveBytes(codeUnitCount + 1L);
    for (int i = 0; i < codeUnitCount; i++) {
      char codeUnit = value.charAt(i);
      if (codeUnit > LOW_ESCAPE && codeUnit < 0x80) {
        putByte(codeUnit);
      } else {
        reserveBytes(codeUnitCount - i + 3L);
        putMultiByteCodeUnit(codeUnit);
      }
    }
    return this;
  }

  private void putMultiByteCodeUnit(char codeUnit) {
    if (codeUnit <= LOW_ESCAPE) {
      putByte(LOW_ESCAPE);
      putByte(codeUnit + LOW_SHIFT);
      return;
    }
    if (codeUnit < 0x800) {
      putByte(0xC0 | (codeUnit >> 6));
    } else {
      putByte(0xE0 | (codeUnit >> 12));
      putByte(0x80 | ((codeUnit >> 6) & 0x3F));
    }
    putByte(0x80 | (codeUnit & 0x3F));
  }

  /** Appends bytes in unsigned order. */
  public KeyWriter putBytes(byte[] value) {
    putBytesPrefix(value);
    putByte(TERMINATOR);
    return this;
  }

  /**
   * Appends the encoded prefix of every array that starts with {@code value}. No field can follow.
   */
  public KeyWriter putBytesPrefix(byte[] value) {
    reserveBytes(value.length + 1L);
    for (int i = 0; i < value.length; i++) {
      int unsigned = value[i] & 0xFF;
      if (unsigned > LOW_ESCAPE && unsigned < HIGH_ESCAPE) {
        putByte(unsigned);
      } else {
        reserveBytes(value.length - i + 2L);
        putByte(unsigned <= LOW_ESCAPE ? LOW_ESCAPE : HIGH_ESCAPE);
        putByte(unsigned <= LOW_ESCAPE ? unsigned + LOW_SHIFT : unsigned);
      }
    }
    return this;
  }

  /**
   * Appends {@code rowId}, always ascending, as a key's last field. {@link
   * KeyReader#readRowIdBefore} reads it from the key's end, without parsing the other fields.
   */
  public KeyWriter putRowId(long rowId) {
    if (bytes.length - length < 10) {
      reserveBytes(10);
    }
    invertMask = 0;
    if (rowId >>> 28 == 0) {
      int encoded = (1 << 30) | ((int) rowId << 2) | 1;
      bytes[length] = (byte) (encoded >> 24);
      bytes[length + 1] = (byte) (encoded >> 16);
      bytes[length + 2] = (byte) (encoded >> 8);
      bytes[length + 3] = (byte) encoded;
      length += 4;
    } else if (rowId >>> 44 == 0) {
      putBigEndian((2L << 46) | (rowId << 2) | 2, 6);
    } else {
      int tag = rowId < 0 ? 0 : 3;
      putByte(tag << 6);
      putBigEndian(rowId, 8);
      putByte(tag);
    }
    return this;
  }

  /** A copy of the encoded key. */
  public byte[] toArray() {
    return Arrays.copyOf(bytes, length);
  }

  /** The length of the encoded key in bytes. */
  public int getLength() {
    return length;
  }

  /** The internal buffer, which starts with the encoded key. Valid until the next call. */
  public byte[] getBuffer() {
    return bytes;
  }

  private void putBigEndian(long value, int byteCount) {
    int start = length;
    length += byteCount;
    for (int offset = length - 1; offset >= start; offset--, value >>= 8) {
      bytes[offset] = (byte) (value ^ invertMask);
    }
  }

  private void putByte(int unsigned) {
    bytes[length++] = (byte) (unsigned ^ invertMask);
  }

  private void reserveBytes(long additionalBytes) {
    long requiredLength = length + additionalBytes;
    if (requiredLength > bytes.length) {
      if (requiredLength > Integer.MAX_VALUE - 64) {
        throw new IllegalArgumentException("A key cannot be longer than 2 GiB");
      }
      bytes =
          Arrays.copyOf(
              bytes, (int) Math.min(requiredLength + requiredLength / 2, Integer.MAX_VALUE - 64));
    }
  }
}
