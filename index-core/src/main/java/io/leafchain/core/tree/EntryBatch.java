package io.leafchain.core.tree;

import java.util.Arrays;

/**
 * A batch of entries copied out of their pages. They are contiguous in one array, each a complete
 * key followed by its value.
 */
public final class EntryBatch {
  private static final int CHILD_BYTES = 12;

  private byte[] data;

  /** Entry i has its key from offsets[2i] and its value from offsets[2i + 1] to offsets[2i + 2]. */
  private int[] offsets;

  private int size;

  EntryBatch() {
    data = new byte[64];
    offsets = new int[5];
  }

  /** The number of entries. */
  public int size() {
    return size;
  }

  /** The array that holds the entries. */
  public byte[] getData() {
    return data;
  }

  /** The offset in {@link #data} of the key of entry {@code index}. */
  public int getKeyStart(int index) {
    return offsets[2 * index];
  }

  /** The offset at which the key of entry {@code index} ends and its value starts. */
  public int getKeyEnd(int index) {
    return offsets[2 * index + 1];
  }

  /** The exclusive end offset of the value of entry {@code index}. */
  public int getValueEnd(int index) {
    return offsets[2 * index + 2];
  }

  /** A copy of an entry's key. */
  public byte[] copyKey(int index) {
    return Arrays.copyOfRange(data, getKeyStart(index), getKeyEnd(index));
  }

  /** A copy of an entry's value. */
  public byte[] copyValue(int index) {
    return Arrays.copyOfRange(data, getKeyEnd(index), getValueEnd(index));
  }

  int getKeyLength(int index) {
    return getKeyEnd(index) - getKeyStart(index);
  }

  int getValueLength(int index) {
    return getValueEnd(index) - getKeyEnd(index);
  }

  int getByteCount() {
    return offsets[2 * size];
  }

  /**
   * The length of the common prefix of the keys at indexes {@code a} and {@code b}, up to {@code
   * limit}.
   */
  int getCommonPrefixLength(int a, int b, int limit) {
    int maxLength = Math.min(limit, Math.min(getKeyLength(a), getKeyLength(b)));
    return ByteArrays.getCommonPrefixLength(data, getKeyStart(a), data, getKeyStart(b), maxLength);
  }

  /**
   * The length of the shortest prefix of key {@code index} that is greater than the previous key.
   */
  int getSeparatorLength(int index) {
    return getCommonPrefixLength(index - 1, index, Integer.MAX_VALUE) + 1;
  }

  /** The child page id of the inner-page entry {@code index}. */
  int getChildId(int index) {
    return ByteArrays.getInt(data, getKeyEnd(index));
  }

  /** The subtree count of the inner-page entry {@code index}. */
  long getSubtreeCount(int index) {
    return ByteArrays.getLong(data, getKeyEnd(index) + 4);
  }

  /** For a caller that writes entries directly, within the reserved capacity. */
  int[] getOffsets() {
    return offsets;
  }

  void increaseSize(int entryCount) {
    size += entryCount;
  }

  EntryBatch clear() {
    size = 0;
    return this;
  }

  /** Clears the batch, and releases an array that a very long entry enlarged. */
  void clearAndShrink() {
    size = 0;
    if (data.length > 1 << 18) {
      data = new byte[64];
    }
  }

  /** Reserves capacity for {@code entryCount} more entries and {@code byteCount} more bytes. */
  void reserveCapacity(int entryCount, long byteCount) {
    int offsetCount = 2 * (size + entryCount) + 1;
    if (offsetCount > offsets.length) {
      offsets = Arrays.copyOf(offsets, Math.max(offsetCount, 2 * offsets.length));
    }
    long requiredLength = getByteCount() + byteCount + ByteArrays.PADDING_BYTES;
    if (requiredLength > data.length) {
      long grownLength =
          Math.min(requiredLength + requiredLength / (size == 0 ? 8 : 2), Integer.MAX_VALUE - 8);
      data = Arrays.copyOf(data, Math.toIntExact(Math.max(requiredLength, grownLength)));
    }
  }

  /** Appends an entry whose bytes the caller writes, and returns their offset. */
  int appendEntry(int keyLength, int valueLength) {
    int offsetIndex = 2 * size;
    int start = offsets[offsetIndex];
    long length = (long) keyLength + valueLength;
    if (offsetIndex + 2 >= offsets.length
        || start + length + ByteArrays.PADDING_BYTES > data.length) {
      reserveCapacity(1, length);
    }
    offsets[offsetIndex + 1] = start + keyLength;
    offsets[offsetIndex + 2] = start + keyLength + valueLength;
    size++;
    return start;
  }

  void add(byte[] key, byte[] value) {
    int offset = appendEntry(key.length, value.length);
    System.arraycopy(key, 0, data, offset, key.length);
    System.arraycopy(value, 0, data, offset + key.length, value.length);
  }

  void add(byte[] source, int keyStart, int keyEnd, int valueEnd) {
    int offset = appendEntry(keyEnd - keyStart, valueEnd - keyEnd);
    if (valueEnd + ByteArrays.PADDING_BYTES <= source.length) {
      ByteArrays.copyWithOverrun(source, keyStart, data, offset, valueEnd - keyStart);
    } else {
      System.arraycopy(source, keyStart, data, offset, valueEnd - keyStart);
    }
  }

  void addAll(EntryBatch source, int from, int to) {
    for (int i = from; i < to; i++) {
      add(source.data, source.getKeyStart(i), source.getKeyEnd(i), source.getValueEnd(i));
    }
  }

  void writeTo(EntrySink sink) {
    for (int i = 0; i < size; i++) {
      sink.add(data, getKeyStart(i), getKeyEnd(i), getValueEnd(i));
    }
  }

  /** Appends an inner-page entry whose key the caller writes, and returns its offset. */
  int appendChild(int keyLength, int childId, long subtreeCount) {
    int offset = appendEntry(keyLength, CHILD_BYTES);
    setChild(size - 1, childId, subtreeCount);
    return offset;
  }

  void setChild(int index, int childId, long subtreeCount) {
    ByteArrays.putInt(data, getKeyEnd(index), childId);
    ByteArrays.putLong(data, getKeyEnd(index) + 4, subtreeCount);
  }

  void addChild(byte[] source, int keyStart, int keyLength, int childId, long subtreeCount) {
    int offset = appendChild(keyLength, childId, subtreeCount);
    System.arraycopy(source, keyStart, data, offset, keyLength);
  }
}
