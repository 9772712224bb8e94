package io.leafchain.core.file;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The location and checksum of a byte range in the file. The checksum is stored with the pointer
 * and not with the bytes, so that a lost or misdirected write is detected.
 *
 * <pre>
 * offset  size
 *      0     4  first block
 *      4     4  length in bytes, or 0 for no extent
 *      8     4  CRC-32C of those bytes
 * </pre>
 */
record Extent(int block, int length, int checksum) {
  static final int BYTES = 12;
  static final Extent NONE = new Extent(0, 0, 0);

  static Extent readFrom(byte[] bytes, int offset) {
    ByteBuffer buffer = ByteBuffer.wrap(bytes, offset, BYTES);
    return new Extent(buffer.getInt(), buffer.getInt(), buffer.getInt());
  }

  static int checksum(byte[] bytes, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, length);
    return (int) crc.getValue();
  }

  void writeTo(byte[] bytes, int offset) {
    ByteBuffer.wrap(bytes, offset, BYTES).putInt(block).putInt(length).putInt(checksum);
  }

  boolean exists() {
    return length != 0;
  }
}
