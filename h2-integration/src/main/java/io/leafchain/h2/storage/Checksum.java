package io.leafchain.h2.storage;

import java.util.zip.CRC32C;

/** CRC-32C, but never zero. H2 checks only the headers of what it stores. */
final class Checksum {
  /** Represents an unknown checksum. */
  static final int NONE = 0;

  private Checksum() {}

  static int of(byte[] bytes) {
    return of(bytes, bytes.length);
  }

  static int of(byte[] bytes, int length) {
    CRC32C crc = new CRC32C();
    crc.update(bytes, 0, length);
    int value = (int) crc.getValue();
    return value == NONE ? 1 : value;
  }
}
