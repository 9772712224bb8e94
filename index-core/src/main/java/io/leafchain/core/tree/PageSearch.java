package io.leafchain.core.tree;

import static io.leafchain.core.tree.ByteArrays.getInt;
import static io.leafchain.core.tree.ByteArrays.getIntBytewise;
import static io.leafchain.core.tree.ByteArrays.getVarint;
import static io.leafchain.core.tree.Page.HEAD_BYTES;
import static io.leafchain.core.tree.Page.HINTS_OFFSET;
import static io.leafchain.core.tree.Page.HINT_COUNT;
import static io.leafchain.core.tree.Page.INNER_SLOT_BYTES;
import static io.leafchain.core.tree.Page.LEAF_SLOT_BYTES;
import static io.leafchain.core.tree.Page.PREFIX_OFFSET;
import static io.leafchain.core.tree.Page.computeKeyHead;
import static io.leafchain.core.tree.Page.getCellOffset;
import static io.leafchain.core.tree.Page.getPrefixLength;
import static io.leafchain.core.tree.Page.getSlotCount;
import static io.leafchain.core.tree.Page.getTailOffset;
import static io.leafchain.core.tree.Page.isLeaf;

/** Finds keys in a {@link Page}, with the same guarantees under concurrent modification. */
final class PageSearch {
  /** A sentinel that no search returns. */
  static final int NO_MATCH = Integer.MIN_VALUE;

  private PageSearch() {}

  /** The slot of {@code key}, or else the complement of its insertion slot. */
  static int searchKey(byte[] page, byte[] key) {
    int count = getSlotCount(page);
    int firstSlot = isLeaf(page) ? 0 : 1;
    int prefixLength = getPrefixLength(page);
    if (prefixLength > 0) {
      int comparison =
          ByteArrays.compareBytes(
              key, 0, Math.min(key.length, prefixLength), page, PREFIX_OFFSET, prefixLength);
      if (comparison != 0) {
        return comparison < 0 ? ~firstSlot : ~count;
      }
    }
    int head = computeKeyHead(key, prefixLength, key.length - prefixLength);
    int low = firstSlot;
    int high = count;
    int step = count >> 4;
    if (step > 0) {
      int firstHint = 4 * countPivotsBelow(page, HINTS_OFFSET + 12, 16, head);
      firstHint += countPivotsBelow(page, HINTS_OFFSET + 4 * firstHint, 4, head);
      int endHint = firstHint;
      while (endHint < HINT_COUNT && getInt(page, HINTS_OFFSET + 4 * endHint) == head) {
        endHint++;
      }
      low = Math.max(firstSlot, firstHint * step);
      high = endHint == HINT_COUNT ? count : (endHint + 1) * step;
    }
    int slotArrayOffset = PREFIX_OFFSET + prefixLength;
    int stride = firstSlot == 0 ? LEAF_SLOT_BYTES : INNER_SLOT_BYTES;
    // A branchless four-way search of the heads, as its branches would be unpredictable.
    int remainingCount = high - low;
    for (; remainingCount >= 4; remainingCount -= 3 * (remainingCount >> 2)) {
      int quarter = remainingCount >> 2;
      low +=
          quarter
              * countPivotsBelow(
                  page, slotArrayOffset + (low + quarter - 1) * stride, quarter * stride, head);
    }
    for (int end = low + remainingCount, position = low; position < end; position++) {
      low -= getLessThanMask(getInt(page, slotArrayOffset + position * stride), head);
    }
    // Among equal heads the first is the likeliest match, so it is tried first.
    for (int middle = low; low < high; middle = (low + high) >>> 1) {
      int position = slotArrayOffset + middle * stride;
      int comparison =
          getInt(page, position) != head ? -1 : compareTail(page, position, key, prefixLength);
      if (comparison == 0) {
        return middle;
      } else if (comparison < 0) {
        high = middle;
      } else {
        low = middle + 1;
        if (low < high && getInt(page, slotArrayOffset + low * stride) != head) {
          break;
        }
      }
    }
    return ~low;
  }

  /** The first slot whose key is not less than {@code key}. */
  static int findLowerBound(byte[] page, byte[] key) {
    int searchResult = searchKey(page, key);
    return searchResult < 0 ? ~searchResult : searchResult;
  }

  /**
   * Like {@link #findLowerBound} in a leaf, but clamped to {@code [from, to]}. It searches the
   * heads linearly, which is faster for a few slots.
   */
  static int findLowerBoundInRange(byte[] leaf, int from, int to, byte[] key) {
    int prefixLength = getPrefixLength(leaf);
    int comparison =
        ByteArrays.compareBytes(
            key, 0, Math.min(key.length, prefixLength), leaf, PREFIX_OFFSET, prefixLength);
    if (comparison != 0) {
      return comparison < 0 ? from : to;
    }
    int head = computeKeyHead(key, prefixLength, key.length - prefixLength);
    int slot = from;
    for (int offset = PREFIX_OFFSET + prefixLength + from * LEAF_SLOT_BYTES;
        slot < to;
        slot++, offset += LEAF_SLOT_BYTES) {
      int slotHead = getIntBytewise(leaf, offset);
      if (slotHead > head
          || (slotHead == head && compareTail(leaf, offset, key, prefixLength) <= 0)) {
        break;
      }
    }
    return slot;
  }

  /** The slot of the child whose range contains {@code key}. */
  static int findChildSlot(byte[] page, byte[] key) {
    int searchResult = searchKey(page, key);
    return searchResult < 0 ? ~searchResult - 1 : searchResult;
  }

  /**
   * The result of {@link #searchKey} in a leaf if that is {@code slot} or its complement. Otherwise
   * {@link #NO_MATCH}. It compares at most two keys, which suits sequential access.
   */
  static int probeSlot(byte[] leaf, int slot, byte[] key) {
    int count = getSlotCount(leaf);
    int comparison = slot >= 0 && slot < count ? compareWithSlot(leaf, slot, key) : -1;
    if (comparison == 0) {
      return slot;
    }
    return comparison < 0 && slot > 0 && slot <= count && compareWithSlot(leaf, slot - 1, key) > 0
        ? ~slot
        : NO_MATCH;
  }

  static boolean hasKey(byte[] leaf, int slot, byte[] key) {
    return compareWithSlot(leaf, slot, key) == 0;
  }

  /** Whether the key in {@code slot} starts with the first {@code length} bytes of {@code key}. */
  static boolean startsWith(byte[] leaf, int slot, byte[] key, int length) {
    int mismatch = compareWithSlot(leaf, slot, key);
    return mismatch == 0 || Math.abs(mismatch) > length;
  }

  /**
   * Compares {@code key} with the key in {@code slot}. Returns 0 if they are equal, otherwise their
   * common prefix length plus 1, negated if {@code key} is smaller.
   */
  private static int compareWithSlot(byte[] leaf, int slot, byte[] key) {
    int prefixLength = getPrefixLength(leaf);
    int slotOffset = PREFIX_OFFSET + prefixLength + slot * LEAF_SLOT_BYTES;
    int cellOffset = getCellOffset(leaf, slotOffset);
    int header = getVarint(leaf, cellOffset);
    int length = prefixLength + (header >>> 1);
    int limit = Math.min(length, key.length);
    int commonLength =
        ByteArrays.getCommonPrefixLengthBytewise(
            key, 0, leaf, PREFIX_OFFSET, Math.min(prefixLength, limit));
    int slotByte;
    if (commonLength < prefixLength) {
      slotByte = leaf[PREFIX_OFFSET + commonLength];
    } else {
      int head = getIntBytewise(leaf, slotOffset) ^ Integer.MIN_VALUE;
      int headEnd = Math.min(limit, prefixLength + HEAD_BYTES);
      for (; commonLength < headEnd && key[commonLength] == head >> 24; head <<= 8) {
        commonLength++;
      }
      slotByte = head >> 24;
      if (commonLength == prefixLength + HEAD_BYTES) {
        int tailOffset = getTailOffset(leaf, cellOffset, header);
        int commonTailLength =
            ByteArrays.getCommonPrefixLengthBytewise(
                key, commonLength, leaf, tailOffset, limit - commonLength);
        commonLength += commonTailLength;
        slotByte = leaf[tailOffset + commonTailLength]; // at worst a padding byte
      }
    }
    int comparison =
        commonLength == limit
            ? key.length - length
            : (key[commonLength] & 0xFF) - (slotByte & 0xFF);
    return Integer.signum(comparison) * (commonLength + 1);
  }

  /**
   * Counts how many of three heads, {@code stride} bytes apart, are less than {@code head}. Their
   * loads can overlap.
   */
  private static int countPivotsBelow(byte[] page, int offset, int stride, int head) {
    return -getLessThanMask(getInt(page, offset), head)
        - getLessThanMask(getInt(page, offset + stride), head)
        - getLessThanMask(getInt(page, offset + 2 * stride), head);
  }

  /** All ones if {@code a < b}, otherwise 0. */
  private static int getLessThanMask(int a, int b) {
    return (int) (((long) a - b) >> 63);
  }

  private static int compareTail(byte[] page, int slotOffset, byte[] key, int prefixLength) {
    int cellOffset = getCellOffset(page, slotOffset);
    int header = getVarint(page, cellOffset);
    int tailOffset = getTailOffset(page, cellOffset, header);
    return ByteArrays.compareBytes(
        key,
        prefixLength + HEAD_BYTES,
        key.length - prefixLength - HEAD_BYTES,
        page,
        tailOffset,
        (header >>> 1) - HEAD_BYTES);
  }
}
