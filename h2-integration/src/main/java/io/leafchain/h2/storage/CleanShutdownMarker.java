package io.leafchain.h2.storage;

import io.leafchain.h2.rows.OrphanedRowTracker;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.charset.StandardCharsets;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Records that an index's stored pages match its table. Numbers are big-endian.
 *
 * <pre>
 *  4  format version of the marker, the pages and the entries: 2
 *  4  root page id
 *  8  row count of the table
 * 16  first and last row id of the {@link OrphanedRowTracker}
 *  4  length of the fingerprint, then the fingerprint in UTF-8
 *  4  length of the bitmap, then a bit for each page id in use, lowest first
 *  4  for each of those pages, its {@link Checksum}
 *  4  checksum of all the above
 * </pre>
 *
 * <p>Format 1 has the same pages. It ends with the bitmap, which has no length prefix.
 *
 * @param fingerprint all inputs that determine the order of the entries
 * @param checksums by page id
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record CleanShutdownMarker(
    String fingerprint,
    long rowCount,
    OrphanedRowTracker.IdRange orphanRange,
    int rootPageId,
    BitSet pageIds,
    int[] checksums) {
  private static final int FORMAT = 2;
  private static final int FORMAT_WITHOUT_CHECKSUMS = 1;
  private static final int HEADER_BYTES = 36;

  /**
   * Returns null if {@code bytes} is null, corrupt or of an unknown format: the index is then
   * rebuilt.
   */
  static @Nullable CleanShutdownMarker fromBytes(byte @Nullable [] bytes) {
    if (bytes == null || bytes.length < HEADER_BYTES) {
      return null;
    }
    ByteBuffer in = ByteBuffer.wrap(bytes);
    int format = in.getInt();
    int rootPageId = in.getInt();
    long rowCount = in.getLong();
    OrphanedRowTracker.IdRange orphanRange =
        new OrphanedRowTracker.IdRange(in.getLong(), in.getLong());
    int length = in.getInt();
    int end = bytes.length - Integer.BYTES;
    boolean checksumValid = format == FORMAT && in.getInt(end) == Checksum.of(bytes, end);
    if (!(checksumValid || format == FORMAT_WITHOUT_CHECKSUMS)
        || length < 0
        || length > in.remaining()) {
      return null;
    }
    String fingerprint = new String(bytes, HEADER_BYTES, length, StandardCharsets.UTF_8);
    in.position(HEADER_BYTES + length);
    byte[] bits = new byte[format == FORMAT ? in.getInt() : in.remaining()];
    in.get(bits);
    BitSet ids = BitSet.valueOf(bits);
    int[] checksums = new int[ids.length()];
    IntBuffer stored = in.asIntBuffer();
    for (int id = ids.nextSetBit(0); id >= 0 && format == FORMAT; ) {
      int runLength = ids.nextClearBit(id) - id; // a call for each page would slow every startup
      stored.get(checksums, id, runLength);
      id = ids.nextSetBit(id + runLength);
    }
    return new CleanShutdownMarker(fingerprint, rowCount, orphanRange, rootPageId, ids, checksums);
  }

  byte[] toBytes() {
    byte[] fingerprintBytes = fingerprint.getBytes(StandardCharsets.UTF_8);
    byte[] ids = pageIds.toByteArray();
    ByteBuffer out =
        ByteBuffer.allocate(
                HEADER_BYTES
                    + fingerprintBytes.length
                    + ids.length
                    + Integer.BYTES * (pageIds.cardinality() + 2))
            .putInt(FORMAT)
            .putInt(rootPageId)
            .putLong(rowCount)
            .putLong(orphanRange.first())
            .putLong(orphanRange.last())
            .putInt(fingerprintBytes.length)
            .put(fingerprintBytes)
            .putInt(ids.length)
            .put(ids);
    for (int id = pageIds.nextSetBit(0); id >= 0; ) {
      int runLength = pageIds.nextClearBit(id) - id;
      out.asIntBuffer().put(checksums, id, runLength);
      out.position(out.position() + Integer.BYTES * runLength);
      id = pageIds.nextSetBit(id + runLength);
    }
    return out.putInt(Checksum.of(out.array(), out.position())).array();
  }

  boolean matches(String currentFingerprint, long currentRowCount) {
    return fingerprint.equals(currentFingerprint) && rowCount == currentRowCount;
  }
}
