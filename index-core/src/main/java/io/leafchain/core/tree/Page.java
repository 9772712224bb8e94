package io.leafchain.core.tree;

import static io.leafchain.core.tree.ByteArrays.getInt;
import static io.leafchain.core.tree.ByteArrays.getIntBytewise;
import static io.leafchain.core.tree.ByteArrays.getLong;
import static io.leafchain.core.tree.ByteArrays.getU16;
import static io.leafchain.core.tree.ByteArrays.getVarint;
import static io.leafchain.core.tree.ByteArrays.getVarintSize;
import static io.leafchain.core.tree.ByteArrays.putInt;
import static io.leafchain.core.tree.ByteArrays.putIntBytewise;
import static io.leafchain.core.tree.ByteArrays.putLong;
import static io.leafchain.core.tree.ByteArrays.putU16;

import java.util.Arrays;

/**
 * The layout of a page. Numbers are little-endian.
 *
 * <pre>
 * offset size
 *   0     1   level: 0 for a leaf
 *   1     1   shift: cell offsets count units of 2^shift bytes; 0 unless the page is very long
 *   2     2   number of slots
 *   4     4   length of the prefix that all the page's keys share
 *   8     4   previous leaf
 *  12     4   next leaf
 *  16     4   offset of the lowest cell
 *  20     4   bytes among the cells that no slot refers to
 *  24    60   15 hints: the heads of every (slots / 16)th slot
 *  84         prefix, slots in key order, free space, cells, 16 padding bytes
 *
 * slot  0  4  head: the 4 key bytes after the prefix, zero-padded, as a number that sorts signed
 *       4  2  offset of the cell
 *       6  6  inner pages only: entries under the child
 *      12  4  inner pages only: the child, which holds the keys from this one up to the next
 *
 * cell  varint  2 * (key length - prefix length), plus 1 if there is a value
 *       varint  value length, if there is a value
 *               the key's bytes after the head, then the value
 * </pre>
 *
 * <p>Slot 0 of an inner page has no key: it covers all keys below that of slot 1.
 *
 * <p>Readers may see a page during a write. Every method then terminates, with a wrong result or a
 * runtime exception, and allocates no more than a page's length per entry.
 */
final class Page {
  private static final int LEVEL_OFFSET = 0;
  private static final int SHIFT_OFFSET = 1;
  private static final int SLOT_COUNT_OFFSET = 2;
  private static final int PREFIX_LENGTH_OFFSET = 4;
  private static final int PREVIOUS_LEAF_OFFSET = 8;
  private static final int NEXT_LEAF_OFFSET = 12;
  static final int CELL_START_OFFSET = 16;
  static final int GARBAGE_BYTES_OFFSET = 20;
  static final int HINTS_OFFSET = 24;
  static final int PREFIX_OFFSET = 84;

  static final int HINT_COUNT = 15;
  static final int HEAD_BYTES = 4;
  static final int SLOT_CELL = 4;
  private static final int SLOT_SUBTREE_COUNT = 6;
  private static final int SLOT_CHILD = 12;
  static final int LEAF_SLOT_BYTES = 6;
  static final int INNER_SLOT_BYTES = 16;

  private Page() {}

  static int getLevel(byte[] page) {
    return page[LEVEL_OFFSET];
  }

  static boolean isLeaf(byte[] page) {
    return page[LEVEL_OFFSET] == 0;
  }

  static int getSlotCount(byte[] page) {
    return getU16(page, SLOT_COUNT_OFFSET);
  }

  static int getPrefixLength(byte[] page) {
    return getIntBytewise(page, PREFIX_LENGTH_OFFSET);
  }

  static int getPreviousLeafId(byte[] page) {
    return getIntBytewise(page, PREVIOUS_LEAF_OFFSET);
  }

  static int getNextLeafId(byte[] page) {
    return getIntBytewise(page, NEXT_LEAF_OFFSET);
  }

  static void setPreviousLeafId(byte[] page, int id) {
    putIntBytewise(page, PREVIOUS_LEAF_OFFSET, id);
  }

  static void setNextLeafId(byte[] page, int id) {
    putIntBytewise(page, NEXT_LEAF_OFFSET, id);
  }

  /** Whether {@code page} is a leaf whose cell offsets have a shift of 0. */
  static boolean isUnshiftedLeaf(byte[] page) {
    return isLeaf(page) && page[SHIFT_OFFSET] == 0;
  }

  /** The bytes from the lowest cell to the page's end. */
  static int getCellBytes(byte[] page) {
    return checkLength(page, page.length - getIntBytewise(page, CELL_START_OFFSET));
  }

  /** The bytes that the page would take with no free space and no garbage. */
  static int getUsedBytes(byte[] page) {
    return getSlotOffset(page, getSlotCount(page))
        + page.length
        - getIntBytewise(page, CELL_START_OFFSET)
        - getIntBytewise(page, GARBAGE_BYTES_OFFSET);
  }

  static int getChildId(byte[] page, int slot) {
    return getInt(page, getSlotArrayOffset(page) + slot * INNER_SLOT_BYTES + SLOT_CHILD);
  }

  /** The number of entries under the slots in {@code [from, to)}. */
  static long sumSubtreeCounts(byte[] page, int from, int to) {
    if (isLeaf(page)) {
      return (long) to - from;
    }
    long sum = 0;
    for (int slot = from, offset = getSlotArrayOffset(page) + from * INNER_SLOT_BYTES + SLOT_CELL;
        slot < to;
        slot++, offset += INNER_SLOT_BYTES) {
      sum += getLong(page, offset) >>> 16;
    }
    return sum;
  }

  /** The number of entries under a child. */
  static long getSubtreeCount(byte[] page, int slot) {
    return getLong(page, getSlotArrayOffset(page) + slot * INNER_SLOT_BYTES + SLOT_CELL) >>> 16;
  }

  /** Does not write the adjacent cell offset, so a search can run concurrently. */
  static void addToSubtreeCount(byte[] page, int slot, long delta) {
    int offset = getSlotArrayOffset(page) + slot * INNER_SLOT_BYTES + SLOT_SUBTREE_COUNT;
    for (int end = offset + SLOT_CHILD - SLOT_SUBTREE_COUNT;
        delta != 0 && offset < end;
        offset++, delta >>= 8) {
      delta += page[offset] & 0xFF;
      page[offset] = (byte) delta;
    }
  }

  // Reading entries

  /** A copy of a slot's value. */
  static byte[] copyValue(byte[] page, int slot) {
    int cellOffset = getCellOffset(page, getSlotOffset(page, slot));
    int header = getVarint(page, cellOffset);
    int start = getTailOffset(page, cellOffset, header) + getTailLength(header >>> 1);
    return Arrays.copyOfRange(
        page, start, start + checkLength(page, getValueLength(page, cellOffset, header)));
  }

  static boolean hasValue(byte[] page, int slot, byte[] value) {
    int cellOffset = getCellOffset(page, getSlotOffset(page, slot));
    int header = getVarint(page, cellOffset);
    int start = getTailOffset(page, cellOffset, header) + getTailLength(header >>> 1);
    return getValueLength(page, cellOffset, header) == value.length
        && ByteArrays.getCommonPrefixLengthBytewise(page, start, value, 0, value.length)
            == value.length;
  }

  static int checkLength(byte[] page, int length) {
    if (Integer.compareUnsigned(length, page.length) > 0) {
      throw new IllegalStateException(
          "Corrupt page: length " + length + " is outside 0.." + page.length);
    }
    return length;
  }

  // Changes in place

  /** Inserts an entry, if it shares the page's prefix and there is free space for it. */
  static boolean insertEntry(byte[] page, int slot, EntryBatch source, int index) {
    boolean leaf = isLeaf(page);
    if (page[SHIFT_OFFSET] != 0 || !hasPrefixOf(page, source, index)) {
      return false;
    }
    int count = getSlotCount(page);
    int stride = leaf ? LEAF_SLOT_BYTES : INNER_SLOT_BYTES;
    int size =
        computeCellSize(
            source.getKeyLength(index) - getPrefixLength(page),
            leaf ? source.getValueLength(index) : 0);
    int slotOffset = getSlotOffset(page, slot);
    int slotsEnd = slotOffset + (count - slot) * stride;
    if (getIntBytewise(page, CELL_START_OFFSET) - size < slotsEnd + stride) {
      return false;
    }
    System.arraycopy(page, slotOffset, page, slotOffset + stride, slotsEnd - slotOffset);
    putEntry(page, slotOffset, source, index);
    setSlotCount(page, count + 1, slot);
    return true;
  }

  /** Whether an entry's key starts with the page's prefix. */
  static boolean hasPrefixOf(byte[] page, EntryBatch source, int index) {
    int prefixLength = getPrefixLength(page);
    return source.getKeyLength(index) >= prefixLength
        && ByteArrays.getCommonPrefixLengthBytewise(
                source.getData(), source.getKeyStart(index), page, PREFIX_OFFSET, prefixLength)
            == prefixLength;
  }

  /** Writes the slot at {@code slotOffset}, and allocates its cell from the free space. */
  static void putEntry(byte[] page, int slotOffset, EntryBatch source, int index) {
    int prefixLength = getPrefixLength(page);
    int suffixLength = source.getKeyLength(index) - prefixLength;
    int valueLength = isLeaf(page) ? source.getValueLength(index) : 0;
    int cellOffset =
        getIntBytewise(page, CELL_START_OFFSET) - computeCellSize(suffixLength, valueLength);
    putSlot(page, slotOffset, cellOffset, source, index, prefixLength);
    int tailLength = getTailLength(suffixLength);
    int offset = putCellHeader(page, cellOffset, suffixLength, valueLength);
    System.arraycopy(
        source.getData(),
        source.getKeyEnd(index) - tailLength,
        page,
        offset,
        tailLength + valueLength);
    putIntBytewise(page, CELL_START_OFFSET, cellOffset);
  }

  /** Replaces a slot's value, if the new one is no longer than the old. */
  static boolean overwriteValue(byte[] page, int slot, byte[] value) {
    int slotOffset = getSlotOffset(page, slot);
    int cellOffset = getCellOffset(page, slotOffset);
    int header = getVarint(page, cellOffset);
    int oldLength = getValueLength(page, cellOffset, header);
    if (value.length > oldLength || page[SHIFT_OFFSET] != 0) {
      return false;
    }
    int suffixLength = header >>> 1;
    int freedBytes =
        computeCellSize(suffixLength, oldLength) - computeCellSize(suffixLength, value.length);
    // The key's tail is not moved, and a shorter header is written adjacent to it.
    int newCellOffset = cellOffset + freedBytes - (oldLength - value.length);
    int tailOffset = putCellHeader(page, newCellOffset, suffixLength, value.length);
    System.arraycopy(value, 0, page, tailOffset + getTailLength(suffixLength), value.length);
    putU16(page, slotOffset + SLOT_CELL, newCellOffset);
    putIntBytewise(
        page, GARBAGE_BYTES_OFFSET, getIntBytewise(page, GARBAGE_BYTES_OFFSET) + freedBytes);
    return true;
  }

  /** Removes the slots in {@code [from, to)}. */
  static void removeSlots(byte[] page, int from, int to) {
    int garbage = getIntBytewise(page, GARBAGE_BYTES_OFFSET);
    for (int slot = from; slot < to; slot++) {
      garbage += getCellSizeOfSlot(page, slot);
    }
    putIntBytewise(page, GARBAGE_BYTES_OFFSET, garbage);
    int count = getSlotCount(page);
    int remainingSlotsOffset = getSlotOffset(page, to);
    System.arraycopy(
        page,
        remainingSlotsOffset,
        page,
        getSlotOffset(page, from),
        getSlotOffset(page, count) - remainingSlotsOffset);
    setSlotCount(page, count - (to - from), from);
  }

  static void setSlotCount(byte[] page, int count, int firstMoved) {
    int step = count >> 4;
    int from = step > 0 && step == getSlotCount(page) >> 4 ? Math.max(0, firstMoved / step - 1) : 0;
    putU16(page, SLOT_COUNT_OFFSET, count);
    int slotArrayOffset = getSlotArrayOffset(page);
    int hintStride = step * (isLeaf(page) ? LEAF_SLOT_BYTES : INNER_SLOT_BYTES);
    for (int hint = from; hint < HINT_COUNT && step > 0; hint++) {
      putIntBytewise(
          page,
          HINTS_OFFSET + 4 * hint,
          getIntBytewise(page, slotArrayOffset + (hint + 1) * hintStride));
    }
  }

  // Whole pages

  /** The length of the prefix that a page of these entries would store once. */
  static int computePrefixLength(EntryBatch entries, int from, int to, boolean leaf) {
    int first = leaf ? from : from + 1;
    return first < to ? entries.getCommonPrefixLength(first, to - 1, Integer.MAX_VALUE) : 0;
  }

  /**
   * The size of the slots and cells of the entries in {@code [from, to)}, in a page with {@code
   * prefixLength}.
   */
  static long computeEntriesSize(
      EntryBatch entries, int from, int to, int prefixLength, boolean leaf) {
    int[] offsets = entries.getOffsets();
    long size = (long) (to - from) * (leaf ? LEAF_SLOT_BYTES : INNER_SLOT_BYTES);
    for (int offsetIndex = 2 * from; offsetIndex < 2 * to; offsetIndex += 2) {
      int keyEnd = offsets[offsetIndex + 1];
      size +=
          computeCellSize(
              keyEnd - offsets[offsetIndex] - prefixLength,
              leaf ? offsets[offsetIndex + 2] - keyEnd : 0);
    }
    return size;
  }

  /** The bytes that a page of these entries takes. */
  static long computePageSize(EntryBatch entries, int from, int to, boolean leaf) {
    int prefixLength = computePrefixLength(entries, from, to, leaf);
    long size =
        (long) PREFIX_OFFSET
            + prefixLength
            + ByteArrays.PADDING_BYTES
            + (leaf ? 0 : INNER_SLOT_BYTES + computeCellSize(0, 0));
    return size + computeEntriesSize(entries, leaf ? from : from + 1, to, prefixLength, leaf);
  }

  /** The array length for a page with {@code entryCount} entries that needs {@code size} bytes. */
  static int computeArrayLength(long size, int entryCount, int pageSize) {
    if (size <= pageSize) {
      return pageSize;
    }
    long length = size;
    for (int shift = 0; shift < computeShift(length); ) {
      shift++;
      length = size + ((entryCount + 1L) << shift);
    }
    return Math.toIntExact(length);
  }

  private static int computeShift(long length) {
    return Math.max(0, 48 - Long.numberOfLeadingZeros(length));
  }

  /**
   * Writes the entries in {@code [from, to)} to an array of {@link #computeArrayLength} their
   * {@link #computePageSize}, without sibling links.
   */
  static void writeEntries(
      byte[] page, int level, EntryBatch entries, int from, int to, long size) {
    boolean leaf = level == 0;
    int prefixLength = computePrefixLength(entries, from, to, leaf);
    int shift = computeShift(page.length);
    int stride = leaf ? LEAF_SLOT_BYTES : INNER_SLOT_BYTES;
    int slotOffset = PREFIX_OFFSET + prefixLength;
    int slotsEnd = slotOffset + (to - from) * stride;
    int cellOffset = shift > 0 ? slotsEnd : slotsEnd + page.length - (int) size;
    byte[] data = entries.getData();
    Arrays.fill(page, 0, PREFIX_OFFSET, (byte) 0);
    page[LEVEL_OFFSET] = (byte) level;
    page[SHIFT_OFFSET] = (byte) shift;
    putIntBytewise(page, PREFIX_LENGTH_OFFSET, prefixLength);
    putIntBytewise(page, CELL_START_OFFSET, cellOffset);
    putIntBytewise(page, GARBAGE_BYTES_OFFSET, slotsEnd + page.length - (int) size - cellOffset);
    if (prefixLength > 0) {
      System.arraycopy(data, entries.getKeyStart(to - 1), page, PREFIX_OFFSET, prefixLength);
    }
    for (int i = from; i < to; i++, slotOffset += stride) {
      if (leaf && shift == 0 && isShortEntry(entries, i, prefixLength)) {
        cellOffset = putShortEntry(page, slotOffset, cellOffset, entries, i, prefixLength);
        continue;
      }
      int keyLength = entries.getKeyLength(i);
      int omittedLength = leaf || i > from ? prefixLength : keyLength;
      int tailLength = getTailLength(keyLength - omittedLength);
      int valueLength = leaf ? entries.getValueLength(i) : 0;
      cellOffset = -(-cellOffset >> shift) << shift;
      putSlot(page, slotOffset, cellOffset >> shift, entries, i, omittedLength);
      cellOffset = putCellHeader(page, cellOffset, keyLength - omittedLength, valueLength);
      ByteArrays.copyWithOverrun(
          data, entries.getKeyEnd(i) - tailLength, page, cellOffset, tailLength + valueLength);
      cellOffset += tailLength + valueLength;
    }
    setSlotCount(page, to - from, 0);
  }

  /** Whether an entry has a complete head, and lengths of one byte each. */
  private static boolean isShortEntry(EntryBatch entries, int index, int prefixLength) {
    int suffixLength = entries.getKeyLength(index) - prefixLength;
    return suffixLength >= HEAD_BYTES
        && ((2 * suffixLength) | entries.getValueLength(index)) <= 0x7F;
  }

  /**
   * The fast path of {@link #writeEntries}, which dominates bulk loads. Returns the cell's end
   * offset.
   */
  private static int putShortEntry(
      byte[] page, int slotOffset, int cellOffset, EntryBatch source, int index, int prefixLength) {
    int start = source.getKeyStart(index) + prefixLength;
    int valueLength = source.getValueLength(index);
    int hasValue = -valueLength >>> 31;
    int remainingLength = source.getValueEnd(index) - start - HEAD_BYTES;
    putInt(
        page,
        slotOffset,
        Integer.reverseBytes(getInt(source.getData(), start)) ^ Integer.MIN_VALUE);
    putU16(page, slotOffset + SLOT_CELL, cellOffset);
    putU16(
        page, cellOffset, (valueLength << 8) | (2 * (source.getKeyEnd(index) - start) + hasValue));
    ByteArrays.copyWithOverrun(
        source.getData(), start + HEAD_BYTES, page, cellOffset + 1 + hasValue, remainingLength);
    return cellOffset + 1 + hasValue + remainingLength;
  }

  /**
   * Describes the first inconsistency in the metadata of {@code page}, or returns an empty string.
   */
  static String findCorruption(byte[] page) {
    int count = getSlotCount(page);
    long cellBytes = (long) ByteArrays.PADDING_BYTES + getIntBytewise(page, GARBAGE_BYTES_OFFSET);
    for (int slot = 0; slot < count; slot++) {
      if (getCellOffset(page, getSlotOffset(page, slot))
          < getIntBytewise(page, CELL_START_OFFSET)) {
        return "slot " + slot + " has a cell offset below the cell area";
      }
      cellBytes += getCellSizeOfSlot(page, slot);
    }
    if (getSlotOffset(page, count) > getIntBytewise(page, CELL_START_OFFSET)
        || cellBytes != page.length - getIntBytewise(page, CELL_START_OFFSET)) {
      return "the slot and cell sizes are inconsistent with the page length " + page.length;
    }
    for (int hint = 0, step = count >> 4; hint < HINT_COUNT && step > 0; hint++) {
      if (getInt(page, HINTS_OFFSET + 4 * hint)
          != getInt(page, getSlotOffset(page, (hint + 1) * step))) {
        return "hint " + hint + " is stale";
      }
    }
    return "";
  }

  // Slots and cells

  private static int getSlotArrayOffset(byte[] page) {
    return PREFIX_OFFSET + getPrefixLength(page);
  }

  static int getSlotOffset(byte[] page, int slot) {
    return getSlotArrayOffset(page) + slot * (isLeaf(page) ? LEAF_SLOT_BYTES : INNER_SLOT_BYTES);
  }

  /** The head of the {@code length} bytes at {@code offset} in {@code key}. */
  static int computeKeyHead(byte[] key, int offset, int length) {
    int head = 0;
    if (length >= HEAD_BYTES) {
      head = Integer.reverseBytes(getIntBytewise(key, offset));
    } else {
      for (int i = 0; i < length; i++) {
        head |= (key[offset + i] & 0xFF) << (24 - 8 * i);
      }
    }
    return head ^ Integer.MIN_VALUE;
  }

  private static void putSlot(
      byte[] page, int offset, int cellOffset, EntryBatch source, int index, int prefixLength) {
    putIntBytewise(
        page,
        offset,
        computeKeyHead(
            source.getData(),
            source.getKeyStart(index) + prefixLength,
            source.getKeyLength(index) - prefixLength));
    if (isLeaf(page)) {
      putU16(page, offset + SLOT_CELL, cellOffset);
    } else {
      putLong(page, offset + SLOT_CELL, (source.getSubtreeCount(index) << 16) | cellOffset);
      putInt(page, offset + SLOT_CHILD, source.getChildId(index));
    }
  }

  static int getCellOffset(byte[] page, int slotOffset) {
    return getU16(page, slotOffset + SLOT_CELL) << page[SHIFT_OFFSET];
  }

  private static int putCellHeader(byte[] page, int cellOffset, int suffixLength, int valueLength) {
    int offset =
        ByteArrays.putVarint(page, cellOffset, 2 * suffixLength + (valueLength > 0 ? 1 : 0));
    return valueLength > 0 ? ByteArrays.putVarint(page, offset, valueLength) : offset;
  }

  static int getValueLength(byte[] page, int cellOffset, int header) {
    return (header & 1) == 0 ? 0 : getVarint(page, cellOffset + getVarintSize(header));
  }

  static int getTailOffset(byte[] page, int cellOffset, int header) {
    int offset = cellOffset + getVarintSize(header);
    return (header & 1) == 0 ? offset : offset + getVarintSize(getVarint(page, offset));
  }

  static int getTailLength(int suffixLength) {
    return Math.max(0, suffixLength - HEAD_BYTES);
  }

  private static int computeCellSize(int suffixLength, int valueLength) {
    return getVarintSize(2 * suffixLength)
        + getTailLength(suffixLength)
        + (valueLength > 0 ? getVarintSize(valueLength) + valueLength : 0);
  }

  private static int getCellSizeOfSlot(byte[] page, int slot) {
    return getCellSizeAt(page, getCellOffset(page, getSlotOffset(page, slot)));
  }

  static int getCellSizeAt(byte[] page, int cellOffset) {
    int header = getVarint(page, cellOffset);
    return computeCellSize(header >>> 1, getValueLength(page, cellOffset, header));
  }
}
