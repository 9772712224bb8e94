package io.leafchain.core.tree;

import java.util.Arrays;

/** A consumer of entries. */
@FunctionalInterface
public interface EntrySink {
  /**
   * Adds the entry whose key and value are adjacent in {@code data}, which is valid only during
   * this call.
   */
  void add(byte[] data, int keyStart, int keyEnd, int valueEnd);

  /** Adds an entry. */
  default void add(byte[] key, byte[] value) {
    byte[] entryBytes = Arrays.copyOf(key, Math.addExact(key.length, value.length));
    System.arraycopy(value, 0, entryBytes, key.length, value.length);
    add(entryBytes, 0, key.length, entryBytes.length);
  }
}
