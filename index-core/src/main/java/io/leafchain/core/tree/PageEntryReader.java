package io.leafchain.core.tree;

import static io.leafchain.core.tree.ByteArrays.getInt;
import static io.leafchain.core.tree.ByteArrays.getLong;
import static io.leafchain.core.tree.ByteArrays.getU16;
import static io.leafchain.core.tree.ByteArrays.getVarint;
import static io.leafchain.core.tree.ByteArrays.putInt;
import static io.leafchain.core.tree.ByteArrays.putLong;
import static io.leafchain.core.tree.Page.HEAD_BYTES;
import static io.leafchain.core.tree.Page.LEAF_SLOT_BYTES;
import static io.leafchain.core.tree.Page.PREFIX_OFFSET;
import static io.leafchain.core.tree.Page.checkLength;
import static io.leafchain.core.tree.Page.getCellOffset;
import static io.leafchain.core.tree.Page.getChildId;
import static io.leafchain.core.tree.Page.getPrefixLength;
import static io.leafchain.core.tree.Page.getSlotCount;
import static io.leafchain.core.tree.Page.getSlotOffset;
import static io.leafchain.core.tree.Page.getSubtreeCount;
import static io.leafchain.core.tree.Page.getTailLength;
import static io.leafchain.core.tree.Page.getTailOffset;
import static io.leafchain.core.tree.Page.getValueLength;
import static io.leafchain.core.tree.Page.isLeaf;

import io.leafchain.core.key.KeyRange;

/** Copies entries out of a {@link Page}, with the same guarantees under concurrent modification. */
final class PageEntryReader {
  private PageEntryReader() {}

  /**
   * Appends the entries of {@code count} slots to {@code target}, starting at {@code firstSlot},
   * with a {@code step} of 1 or -1.
   */
  static void copyEntries(byte[] page, int firstSlot, int count, int step, EntryBatch target) {
    int prefixLength = checkLength(page, getPrefixLength(page));
    if (count > 1) {
      long cellBytes = Page.getCellBytes(page);
      target.reserveCapacity(
          count,
          (prefixLength + HEAD_BYTES + cellBytes / Math.max(count, getSlotCount(page))) * count);
    }
    boolean unshiftedLeaf = Page.isUnshiftedLeaf(page);
    for (int copiedCount = 0; copiedCount < count; copiedCount++) {
      if (unshiftedLeaf) {
        copiedCount +=
            copyShortEntries(
                page,
                prefixLength,
                firstSlot + copiedCount * step,
                count - copiedCount,
                step,
                target);
      }
      if (copiedCount < count) {
        copyEntry(page, prefixLength, firstSlot + copiedCount * step, target);
      }
    }
  }

  private static void copyEntry(byte[] page, int prefixLength, int slot, EntryBatch target) {
    int slotOffset = getSlotOffset(page, slot);
    int cellOffset = getCellOffset(page, slotOffset);
    int header = getVarint(page, cellOffset);
    int suffixLength = checkLength(page, header >>> 1);
    int valueLength = checkLength(page, getValueLength(page, cellOffset, header));
    int offset =
        isLeaf(page)
            ? target.appendEntry(prefixLength + suffixLength, valueLength)
            : target.appendChild(
                prefixLength + suffixLength, getChildId(page, slot), getSubtreeCount(page, slot));
    byte[] data = target.getData();
    int headLength = Math.min(suffixLength, HEAD_BYTES);
    System.arraycopy(page, PREFIX_OFFSET, data, offset, prefixLength);
    for (int i = 0; i < headLength; i++) {
      data[offset + prefixLength + i] =
          (byte) ((getInt(page, slotOffset) ^ Integer.MIN_VALUE) >> (24 - 8 * i));
    }
    int tailOffset = getTailOffset(page, cellOffset, header);
    System.arraycopy(
        page,
        tailOffset,
        data,
        offset + prefixLength + headLength,
        suffixLength - headLength + valueLength);
  }

  /**
   * The fast path of {@link #copyEntries}, which dominates scans and splits: it copies whole words,
   * and reads nothing twice. It stops at a multi-byte length or when {@code target} is full, and
   * returns the number of entries copied.
   */
  private static int copyShortEntries(
      byte[] page, int prefixLength, int firstSlot, int count, int step, EntryBatch target) {
    byte[] data = target.getData();
    int[] offsets = target.getOffsets();
    int offsetIndex = 2 * target.size();
    int offset = offsets[offsetIndex];
    int maxOffset = data.length - ByteArrays.PADDING_BYTES - prefixLength;
    int limit = Math.min(count, (offsets.length - 1 - offsetIndex) / 2);
    long prefixWord = getLong(page, PREFIX_OFFSET);
    int slotOffset = PREFIX_OFFSET + prefixLength + firstSlot * LEAF_SLOT_BYTES;
    int copiedCount = 0;
    for (; copiedCount < limit; copiedCount++, slotOffset += step * LEAF_SLOT_BYTES) {
      long slot = getLong(page, slotOffset);
      int cellOffset = (int) (slot >>> 32) & 0xFFFF;
      int lengths = getU16(page, cellOffset);
      int hasValue = lengths & 1;
      int suffixLength = (lengths & 0xFF) >> 1;
      int valueLength = (lengths >> 8) & -hasValue;
      if (((lengths | valueLength) & 0x80) != 0
          || offset + suffixLength + valueLength > maxOffset) {
        break;
      }
      if (prefixLength <= 8) {
        putLong(data, offset, prefixWord);
      } else {
        ByteArrays.copyWithOverrun(page, PREFIX_OFFSET, data, offset, prefixLength);
      }
      offset += prefixLength;
      putInt(data, offset, Integer.reverseBytes((int) slot ^ Integer.MIN_VALUE));
      int headLength = Math.min(suffixLength, HEAD_BYTES);
      ByteArrays.copyWithOverrun(
          page,
          cellOffset + 1 + hasValue,
          data,
          offset + headLength,
          suffixLength - headLength + valueLength);
      offsets[++offsetIndex] = offset + suffixLength;
      offset += suffixLength + valueLength;
      offsets[++offsetIndex] = offset;
    }
    target.increaseSize(copiedCount);
    return copiedCount;
  }

  /** Like {@link #copyEntries} for a leaf, but each entry gets an empty key. */
  static void copyValues(byte[] leaf, int firstSlot, int count, int step, EntryBatch target) {
    target.reserveCapacity(
        count, (long) Page.getCellBytes(leaf) / Math.max(count, getSlotCount(leaf)) * count);
    boolean unshifted = Page.isUnshiftedLeaf(leaf);
    for (int copiedCount = 0; copiedCount < count; copiedCount++) {
      if (unshifted) {
        copiedCount +=
            copyShortValues(
                leaf, firstSlot + copiedCount * step, count - copiedCount, step, target);
      }
      if (copiedCount < count) {
        target.add(KeyRange.ALL.low(), Page.copyValue(leaf, firstSlot + copiedCount * step));
      }
    }
  }

  /** The fast path of {@link #copyValues}, which stops where {@link #copyShortEntries} would. */
  private static int copyShortValues(
      byte[] leaf, int firstSlot, int count, int step, EntryBatch target) {
    int copiedCount = copyFixedWidthValues(leaf, firstSlot, count, step, target);
    int fixedWidthCount = copiedCount;
    byte[] data = target.getData();
    int[] offsets = target.getOffsets();
    int offsetIndex = 2 * target.size();
    int offset = offsets[offsetIndex];
    int maxOffset = data.length - ByteArrays.PADDING_BYTES;
    int slotOffset = getSlotOffset(leaf, firstSlot + copiedCount * step);
    for (; copiedCount < count; copiedCount++, slotOffset += step * LEAF_SLOT_BYTES) {
      int cellOffset = getInt(leaf, slotOffset + 2) >>> 16;
      int lengths = getInt(leaf, cellOffset);
      int valueLength = (lengths >> 8) & 0xFF & -(lengths & 1);
      if (((lengths | valueLength) & 0x80) != 0 || offset + valueLength > maxOffset) {
        break;
      }
      ByteArrays.copyWithOverrun(
          leaf,
          cellOffset + 1 + (lengths & 1) + getTailLength((lengths & 0xFF) >> 1),
          data,
          offset,
          valueLength);
      offsets[++offsetIndex] = offset;
      offset += valueLength;
      offsets[++offsetIndex] = offset;
    }
    target.increaseSize(copiedCount - fixedWidthCount);
    return copiedCount;
  }

  /**
   * Copies values of up to 8 bytes while the entries have the lengths of the first, as those of
   * fixed-width types do, so that no length is decoded again. Returns the number copied.
   */
  private static int copyFixedWidthValues(
      byte[] leaf, int firstSlot, int count, int step, EntryBatch target) {
    int slotOffset = getSlotOffset(leaf, firstSlot) + 2;
    int lengths = getU16(leaf, getInt(leaf, slotOffset) >>> 16);
    int valueLength = lengths >> 8;
    byte[] data = target.getData();
    int start = target.getByteCount();
    if ((lengths & 0x81) != 1
        || valueLength > Long.BYTES
        || start + count * valueLength + ByteArrays.PADDING_BYTES > data.length) {
      return 0;
    }
    int valueOffsetInCell = 2 + getTailLength((lengths & 0xFF) >> 1);
    int copiedCount = 0;
    for (int offset = start;
        copiedCount < count;
        copiedCount++, slotOffset += step * LEAF_SLOT_BYTES, offset += valueLength) {
      int cellOffset = getInt(leaf, slotOffset) >>> 16;
      if ((getInt(leaf, cellOffset) & 0xFFFF) != lengths) {
        break;
      }
      putLong(data, offset, getLong(leaf, cellOffset + valueOffsetInCell));
    }
    int[] offsets = target.getOffsets();
    for (int offsetIndex = 2 * target.size() + 1,
            end = offsetIndex + 2 * copiedCount,
            offset = start;
        offsetIndex < end;
        offsetIndex += 2) {
      offsets[offsetIndex] = offset;
      offset += valueLength;
      offsets[offsetIndex + 1] = offset;
    }
    target.increaseSize(copiedCount);
    return copiedCount;
  }
}
