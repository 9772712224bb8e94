package io.leafchain.core.tree;

import static io.leafchain.core.tree.ByteArrays.getIntBytewise;
import static io.leafchain.core.tree.ByteArrays.getU16;
import static io.leafchain.core.tree.ByteArrays.putIntBytewise;
import static io.leafchain.core.tree.ByteArrays.putU16;
import static io.leafchain.core.tree.Page.CELL_START_OFFSET;
import static io.leafchain.core.tree.Page.GARBAGE_BYTES_OFFSET;
import static io.leafchain.core.tree.Page.LEAF_SLOT_BYTES;
import static io.leafchain.core.tree.Page.SLOT_CELL;
import static io.leafchain.core.tree.Page.getPrefixLength;
import static io.leafchain.core.tree.Page.getSlotCount;
import static io.leafchain.core.tree.Page.getSlotOffset;
import static io.leafchain.core.tree.Page.getUsedBytes;

/**
 * Frees space for one entry in a standard-size leaf without changing any page prefix. So it
 * re-encodes only the keys that move between leaves, whereas rewriting the pages re-encodes all.
 */
final class LeafRedistributor {
  private LeafRedistributor() {}

  /**
   * Compacts {@code leaf} and inserts the single {@code entry}, if it has the leaf's prefix and
   * then fits.
   */
  static boolean compactAndInsert(
      byte[] leaf, int slot, EntryBatch entry, EntryBatch temporaryBuffer) {
    if (!Page.hasPrefixOf(leaf, entry, 0)
        || getUsedBytes(leaf) + getSizeInLeaf(leaf, entry) > leaf.length) {
      return false;
    }
    compactCells(leaf, temporaryBuffer);
    return Page.insertEntry(leaf, slot, entry, 0);
  }

  /**
   * Moves entries from {@code fullLeaf} to {@code sibling} to balance them, and inserts the single
   * {@code entry}. It changes nothing and returns false unless that entry stays in {@code
   * fullLeaf}, and every key has its leaf's prefix.
   */
  static boolean redistributeAndInsert(
      byte[] fullLeaf,
      int slot,
      EntryBatch entry,
      byte[] sibling,
      boolean toLeft,
      EntryBatch temporaryBuffer) {
    int count = getSlotCount(fullLeaf);
    long requiredBytes = getUsedBytes(fullLeaf) + getSizeInLeaf(fullLeaf, entry);
    int movedCount =
        (int) ((requiredBytes - getUsedBytes(sibling)) / 2 * count / getUsedBytes(fullLeaf));
    int firstMovedSlot = toLeft ? 0 : count - movedCount;
    if (movedCount < 1
        || movedCount >= count
        || (toLeft ? slot < movedCount : slot > firstMovedSlot)
        || !Page.hasPrefixOf(fullLeaf, entry, 0)) {
      return false;
    }
    EntryBatch movedEntries = temporaryBuffer.clear();
    PageEntryReader.copyEntries(fullLeaf, firstMovedSlot, movedCount, 1, movedEntries);
    if (!Page.hasPrefixOf(sibling, movedEntries, toLeft ? movedCount - 1 : 0)
        || requiredBytes - getSizeInLeaf(fullLeaf, movedEntries) > fullLeaf.length
        || getUsedBytes(sibling) + getSizeInLeaf(sibling, movedEntries) > sibling.length) {
      return false;
    }
    if (getUsedBytes(sibling)
            + getIntBytewise(sibling, GARBAGE_BYTES_OFFSET)
            + getSizeInLeaf(sibling, movedEntries)
        > sibling.length) {
      compactCells(sibling, temporaryBuffer);
      PageEntryReader.copyEntries(fullLeaf, firstMovedSlot, movedCount, 1, movedEntries.clear());
    }
    insertAll(sibling, toLeft ? getSlotCount(sibling) : 0, movedEntries);
    Page.removeSlots(fullLeaf, firstMovedSlot, firstMovedSlot + movedCount);
    compactCells(fullLeaf, temporaryBuffer);
    return Page.insertEntry(fullLeaf, toLeft ? slot - movedCount : slot, entry, 0);
  }

  private static long getSizeInLeaf(byte[] leaf, EntryBatch entries) {
    return Page.computeEntriesSize(entries, 0, entries.size(), getPrefixLength(leaf), true);
  }

  /** Inserts {@code entries}, which must have the leaf's prefix and fit in its free space. */
  private static void insertAll(byte[] leaf, int slot, EntryBatch entries) {
    int count = getSlotCount(leaf);
    int slotOffset = getSlotOffset(leaf, slot);
    System.arraycopy(
        leaf,
        slotOffset,
        leaf,
        slotOffset + entries.size() * LEAF_SLOT_BYTES,
        (count - slot) * LEAF_SLOT_BYTES);
    for (int i = 0; i < entries.size(); i++) {
      Page.putEntry(leaf, slotOffset + i * LEAF_SLOT_BYTES, entries, i);
    }
    Page.setSlotCount(leaf, count + entries.size(), slot);
  }

  /** Reclaims the garbage of {@code leaf} as free space. That also puts its cells in key order. */
  private static void compactCells(byte[] leaf, EntryBatch temporaryBuffer) {
    temporaryBuffer.clear().reserveCapacity(0, leaf.length);
    byte[] beforeImage = temporaryBuffer.getData();
    System.arraycopy(leaf, 0, beforeImage, 0, leaf.length);
    int cellOffset =
        getIntBytewise(leaf, CELL_START_OFFSET) + getIntBytewise(leaf, GARBAGE_BYTES_OFFSET);
    putIntBytewise(leaf, CELL_START_OFFSET, cellOffset);
    putIntBytewise(leaf, GARBAGE_BYTES_OFFSET, 0);
    for (int slotOffset = getSlotOffset(leaf, 0), end = getSlotOffset(leaf, getSlotCount(leaf));
        slotOffset < end;
        slotOffset += LEAF_SLOT_BYTES) {
      int oldCellOffset = getU16(beforeImage, slotOffset + SLOT_CELL);
      int size = Page.getCellSizeAt(beforeImage, oldCellOffset);
      ByteArrays.copyWithOverrun(beforeImage, oldCellOffset, leaf, cellOffset, size);
      putU16(leaf, slotOffset + SLOT_CELL, cellOffset);
      cellOffset += size;
    }
  }
}
