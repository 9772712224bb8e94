package io.leafchain.core.key;

import static io.leafchain.core.key.KeyWriter.DECIMAL_ZERO;
import static io.leafchain.core.key.KeyWriter.DIGITS_SHIFT;
import static io.leafchain.core.key.KeyWriter.HIGH_ESCAPE;
import static io.leafchain.core.key.KeyWriter.LONG_MAX_SINGLE_BYTE;
import static io.leafchain.core.key.KeyWriter.LONG_ZERO;
import static io.leafchain.core.key.KeyWriter.LOW_ESCAPE;
import static io.leafchain.core.key.KeyWriter.LOW_SHIFT;
import static io.leafchain.core.key.KeyWriter.TERMINATOR;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** Reads the fields that a {@link KeyWriter} wrote, given the same types and directions. */
public final class KeyReader {
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private byte[] bytes;
  private int position;
  private int invertMask;

  /** Starts at a key's first field, ascending. */
  public KeyReader(byte[] key) {
    this.bytes = key;
  }

  /** Restarts at the field at {@code position} in {@code bytes}, ascending. */
  @SuppressWarnings("ReferenceEquality")
  public KeyReader reset(byte[] bytes, int position) {
    if (this.bytes != bytes) { // avoids the garbage collector's write barrier
      this.bytes = bytes;
    }
    this.position = position;
    invertMask = 0;
    return this;
  }

  /** Sets the direction of the fields that follow. */
  public KeyReader descending(boolean descending) {
    invertMask = descending ? 0xFF : 0;
    return this;
  }

  /** The offset of the next field. */
  public int getPosition() {
    return position;
  }

  /** Consumes the next field if it is null, and returns whether it was. */
  public boolean takeNull() {
    byte firstByte = bytes[position];
    if (firstByte == 0 || firstByte == -1) {
      position++;
      return true;
    }
    return false;
  }

  /** Reads an integer. */
  public long getLong() {
    int tag = readByte();
    if (tag >= LONG_ZERO && tag <= LONG_MAX_SINGLE_BYTE) {
      return (long) tag - LONG_ZERO;
    }
    boolean negative = tag < LONG_ZERO;
    int byteCount = negative ? LONG_ZERO - tag : tag - LONG_MAX_SINGLE_BYTE;
    if (position + 8 <= bytes.length) { // one load covers any byteCount
      long sign = negative ? -1 : 0;
      long word = (long) LONG.get(bytes, position) ^ (byte) invertMask;
      position += byteCount;
      return ((word ^ sign) >>> (64 - 8 * byteCount)) ^ sign;
    }
    long value = negative ? -1 : 0;
    for (int i = 0; i < byteCount; i++) {
      value = (value << 8) | readByte();
    }
    return value;
  }

  /** Reads a floating-point number. */
  public double getDouble() {
    long bits = getLong();
    return Double.longBitsToDouble(bits < 0 ? bits ^ Long.MAX_VALUE : bits);
  }

  /** Reads a decimal number, with no trailing zeros. */
  public BigDecimal getDecimal() {
    int sign = readByte() - DECIMAL_ZERO;
    if (sign == 0) {
      return BigDecimal.ZERO;
    }
    int savedInvertMask = invertMask;
    invertMask ^= sign < 0 ? 0xFF : 0;
    long exponent = getLong();
    StringBuilder digits = new StringBuilder();
    for (int digitPair = readByte(); digitPair != TERMINATOR; digitPair = readByte()) {
      digits.append((digitPair - DIGITS_SHIFT) / 10).append((digitPair - DIGITS_SHIFT) % 10);
    }
    invertMask = savedInvertMask;
    if (digits.charAt(digits.length() - 1) == '0') {
      digits.setLength(digits.length() - 1);
    }
    while (digits.length() - exponent < Integer.MIN_VALUE) {
      digits.append('0');
    }
    BigInteger unscaled = new BigInteger(digits.toString());
    return new BigDecimal(
        sign < 0 ? unscaled.negate() : unscaled, (int) (digits.length() - exponent));
  }

  /** Reads text. */
  public String getText() {
    int start = position;
    if (invertMask == 0) { // ascending ASCII is stored verbatim
      int end = start;
      while (bytes[end] > LOW_ESCAPE) {
        end++;
      }
      if (bytes[end] == TERMINATOR) {
        position = end + 1;
        return new String(bytes, start, end - start, StandardCharsets.ISO_8859_1);
      }
    }
    StringBuilder text = new StringBuilder();
    for (int firstByte = readByte(); firstByte != TERMINATOR; firstByte = readByte()) {
      if (firstByte == LOW_ESCAPE) {
        text.append((char) (readByte() - LOW_SHIFT));
      } else if (firstByte < 0x80) {
        text.append((char) firstByte);
      } else if (firstByte < 0xE0) {
        text.append((char) (((firstByte & 0x1F) << 6) | (readByte() & 0x3F)));
      } else {
        text.append(
            (char) (((firstByte & 0x0F) << 12) | ((readByte() & 0x3F) << 6) | (readByte() & 0x3F)));
      }
    }
    return text.toString();
  }

  /** Reads bytes. */
  public byte[] getBytes() {
    int start = position;
    skipTextOrBytes();
    byte[] value = new byte[position - 1 - start];
    position = start;
    int length = 0;
    for (int firstByte = readByte(); firstByte != TERMINATOR; firstByte = readByte()) {
      int unsigned =
          firstByte == LOW_ESCAPE
              ? readByte() - LOW_SHIFT
              : firstByte == HIGH_ESCAPE ? readByte() : firstByte;
      value[length++] = (byte) unsigned;
    }
    return length == value.length ? value : Arrays.copyOf(value, length);
  }

  /** Skips a text or bytes field. */
  public void skipTextOrBytes() {
    byte end = (byte) (TERMINATOR ^ invertMask);
    while (bytes[position] != end) {
      position++;
    }
    position++;
  }

  /** Reads the row id that ends at the exclusive offset {@code end}. */
  public static long readRowIdBefore(byte[] bytes, int end) {
    int lastWord = readInt(bytes, end - 4);
    return switch (lastWord & 3) {
      case 1 -> (lastWord >>> 2) & 0x0FFF_FFFF;
      case 2 -> (((readInt(bytes, end - 6) >>> 16) & 0x3FFFL) << 30) | (lastWord >>> 2);
      default -> (long) LONG.get(bytes, end - 9);
    };
  }

  private static int readInt(byte[] bytes, int offset) {
    return bytes[offset] << 24
        | (bytes[offset + 1] & 0xFF) << 16
        | (bytes[offset + 2] & 0xFF) << 8
        | (bytes[offset + 3] & 0xFF);
  }

  /** The start offset of the row id that ends at the exclusive offset {@code end}. */
  public static int findRowIdStart(byte[] bytes, int end) {
    return switch (bytes[end - 1] & 3) {
      case 1 -> end - 4;
      case 2 -> end - 6;
      default -> end - 10;
    };
  }

  private int readByte() {
    return (bytes[position++] & 0xFF) ^ invertMask;
  }
}
