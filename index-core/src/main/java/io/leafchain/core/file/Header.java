package io.leafchain.core.file;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The record of one commit. Every format version stores the magic, the version and the checksum at
 * these offsets.
 *
 * <pre>
 * offset  size
 *      0    16  magic: "Leafchain pages" and a line feed
 *     16     4  format version
 *     20     4  page size
 *     24     8  commit number
 *     32     4  levels in the page table
 *     36    12  extent of the page table's root
 *     48    12  zero
 *     60     4  CRC-32C of the bytes before
 * </pre>
 */
record Header(int pageSize, long commitNumber, int tableHeight, Extent tableRoot) {
  static final int BYTES = 64;
  static final int FORMAT_VERSION = 1;

  private static final byte[] MAGIC = "Leafchain pages\n".getBytes(StandardCharsets.US_ASCII);
  private static final int VERSION_OFFSET = 16;
  private static final int PAGE_SIZE_OFFSET = 20;
  private static final int COMMIT_NUMBER_OFFSET = 24;
  private static final int TABLE_HEIGHT_OFFSET = 32;
  private static final int TABLE_ROOT_OFFSET = 36;
  private static final int CHECKSUM_OFFSET = 60;

  static Header ofEmptyFile(int pageSize) {
    return new Header(pageSize, 0, 0, Extent.NONE);
  }

  static boolean hasMagic(byte[] bytes) {
    return Arrays.equals(bytes, 0, MAGIC.length, MAGIC, 0, MAGIC.length);
  }

  static boolean isValid(byte[] bytes) {
    return hasMagic(bytes)
        && ByteBuffer.wrap(bytes).getInt(CHECKSUM_OFFSET)
            == Extent.checksum(bytes, CHECKSUM_OFFSET);
  }

  static int readFormatVersion(byte[] bytes) {
    return ByteBuffer.wrap(bytes).getInt(VERSION_OFFSET);
  }

  /** Returns null unless {@code bytes} is a valid header of this format version. */
  static @Nullable Header decode(byte[] bytes) {
    if (!isValid(bytes) || readFormatVersion(bytes) != FORMAT_VERSION) {
      return null;
    }
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    return new Header(
        buffer.getInt(PAGE_SIZE_OFFSET),
        buffer.getLong(COMMIT_NUMBER_OFFSET),
        buffer.getInt(TABLE_HEIGHT_OFFSET),
        Extent.readFrom(bytes, TABLE_ROOT_OFFSET));
  }

  byte[] encode() {
    byte[] bytes = Arrays.copyOf(MAGIC, BYTES);
    ByteBuffer buffer = ByteBuffer.wrap(bytes);
    buffer
        .putInt(VERSION_OFFSET, FORMAT_VERSION)
        .putInt(PAGE_SIZE_OFFSET, pageSize)
        .putLong(COMMIT_NUMBER_OFFSET, commitNumber);
    buffer.putInt(TABLE_HEIGHT_OFFSET, tableHeight);
    tableRoot.writeTo(bytes, TABLE_ROOT_OFFSET);
    buffer.putInt(CHECKSUM_OFFSET, Extent.checksum(bytes, CHECKSUM_OFFSET));
    return bytes;
  }
}
