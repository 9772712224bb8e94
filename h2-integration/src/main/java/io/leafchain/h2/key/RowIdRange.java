package io.leafchain.h2.key;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import java.util.Arrays;
import org.h2.engine.SessionLocal;
import org.h2.value.Value;
import org.jspecify.annotations.Nullable;

/** An inclusive range of row ids. */
public record RowIdRange(long first, long last) {
  private static final RowIdRange EMPTY = new RowIdRange(1, 0);

  /** Decodes {@code range}. Each bound is absent, a row id, or the key immediately after one. */
  public static RowIdRange of(KeyRange range) {
    long first = Long.MIN_VALUE;
    long last = Long.MAX_VALUE;
    byte[] low = range.low();
    byte[] high = range.high();
    if (low.length > 0) {
      first = decodeRowId(low);
      if (isAfterRowId(low) && first++ == Long.MAX_VALUE) {
        return EMPTY;
      }
    }
    if (high != null) {
      last = high.length == 0 ? Long.MIN_VALUE : decodeRowId(high);
      if ((high.length == 0 || !isAfterRowId(high)) && last-- == Long.MIN_VALUE) {
        return EMPTY;
      }
    }
    return new RowIdRange(first, last);
  }

  /**
   * Returns the row ids that may lie between {@code low} and {@code high}, of any type. Null is
   * unbounded.
   */
  public static RowIdRange fromBounds(
      SessionLocal session, KeyColumn rowId, @Nullable Value low, @Nullable Value high) {
    KeyWriter key = new KeyWriter();
    byte[] from =
        low != null && SearchBoundEncoder.writeBound(key, session, rowId, low, false, false)
            ? key.toArray()
            : null;
    byte[] to =
        high != null
                && SearchBoundEncoder.writeBound(key.reset(), session, rowId, high, true, false)
            ? KeyRange.getPrefixSuccessor(key.toArray())
            : null;
    return of(KeyRange.of(from, to));
  }

  public boolean isEmpty() {
    return first > last;
  }

  /** A row id's first two bits and its last two are the same tag, which gives its length. */
  private static int getLengthTag(byte[] bound) {
    return (bound[0] & 0xFF) >>> 6;
  }

  /** Returns the byte length of the row id at offset {@code start} of {@code key}. */
  public static int getEncodedLength(byte[] key, int start) {
    int tag = (key[start] & 0xFF) >>> 6;
    return tag == 1 ? 4 : tag == 2 ? 6 : 10;
  }

  private static long decodeRowId(byte[] bound) {
    byte[] id = Arrays.copyOf(bound, getEncodedLength(bound, 0));
    id[id.length - 1] = (byte) ((id[id.length - 1] & ~3) | getLengthTag(bound));
    return KeyReader.readRowIdBefore(id, id.length);
  }

  private static boolean isAfterRowId(byte[] bound) {
    return bound.length > getEncodedLength(bound, 0)
        || (bound[bound.length - 1] & 3) != getLengthTag(bound);
  }
}
