package io.leafchain.core.file;

import io.leafchain.core.file.PageFileException.Reason;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Allocates, reads and writes extents of page-sized blocks after the file's headers. A block of the
 * last commit is never overwritten.
 *
 * <p>No free list is stored. Opening a file marks the blocks that the page table references as
 * allocated, and all others are free, so a crash leaks nothing.
 */
final class BlockAllocator {
  private final BlockDevice device;
  private final int blockSize;
  private final long lengthAtOpen;

  /** Blocks of the last commit and of the current transaction. */
  private final BitSet allocatedBlocks = new BitSet();

  /** Blocks allocated since the last commit. */
  private final BitSet uncommittedBlocks = new BitSet();

  /** Allocated blocks that only the last commit references. */
  private final BitSet pendingFreeBlocks = new BitSet();

  /** Allocated blocks that only an earlier commit references, which a backup may be reading. */
  private final BitSet pinnedBlocks = new BitSet();

  /** The number of backups in progress. */
  final AtomicInteger activeBackupCount = new AtomicInteger();

  /** Maps a block count to the block before which no free run of that length starts. */
  private final Map<Integer, Integer> searchStartByBlockCount = new HashMap<>();

  BlockAllocator(BlockDevice device, int blockSize) {
    this.device = device;
    this.blockSize = blockSize;
    this.lengthAtOpen = device.getLength();
  }

  int getBlockSize() {
    return blockSize;
  }

  /** Validates an extent of the commit being opened, and marks its blocks as allocated. */
  void markAllocated(Extent extent) {
    long end = (long) extent.block() + countBlocks(extent.length());
    if (extent.block() < 0 || extent.length() <= 0 || end > Integer.MAX_VALUE) {
      throw createCorruptionException("its page table contains the invalid " + extent);
    }
    if (getBlockOffset(extent.block()) + extent.length() > lengthAtOpen) {
      throw createCorruptionException("it is cut short at " + lengthAtOpen + " bytes");
    }
    for (int block = extent.block(); block < end; block++) {
      if (allocatedBlocks.get(block)) {
        throw createCorruptionException("block " + block + " belongs to two extents");
      }
      allocatedBlocks.set(block);
    }
  }

  /**
   * Reads {@code extent} and verifies its checksum. {@code kind} and {@code number} identify it in
   * the error message.
   */
  byte[] readExtent(Extent extent, String kind, int number) {
    long fileOffset = getBlockOffset(extent.block());
    byte[] bytes = device.read(fileOffset, extent.length());
    if (Extent.checksum(bytes, bytes.length) != extent.checksum()) {
      throw createCorruptionException(
          kind + " " + number + " at byte " + fileOffset + " fails its checksum");
    }
    return bytes;
  }

  /**
   * Writes {@code bytes} to replace {@code oldExtent}, which may be {@link Extent#NONE} and stays
   * allocated on failure.
   */
  Extent writeExtent(byte[] bytes, Extent oldExtent) {
    int blockCount = countBlocks(bytes.length);
    boolean inPlace =
        blockCount == countBlocks(oldExtent.length()) && uncommittedBlocks.get(oldExtent.block());
    int block = inPlace ? oldExtent.block() : findFreeRun(blockCount);
    device.write(getBlockOffset(block), bytes);
    if (!inPlace) {
      allocatedBlocks.set(block, block + blockCount);
      uncommittedBlocks.set(block, block + blockCount);
      releaseExtent(oldExtent);
    }
    return new Extent(block, bytes.length, Extent.checksum(bytes, bytes.length));
  }

  /** Frees {@code extent}: immediately if it is uncommitted, otherwise at the next commit. */
  void releaseExtent(Extent extent) {
    if (!extent.exists()) {
      return;
    }
    int start = extent.block();
    int end = start + countBlocks(extent.length());
    if (uncommittedBlocks.get(start)) {
      uncommittedBlocks.clear(start, end);
      allocatedBlocks.clear(start, end);
      searchStartByBlockCount.replaceAll(
          (blockCount, from) -> Math.min(from, Math.max(0, start - blockCount + 1)));
    } else {
      pendingFreeBlocks.set(start, end);
    }
  }

  /** First fit, which leaves the end of the file free so that it can be truncated. */
  private int findFreeRun(int blockCount) {
    int start = allocatedBlocks.nextClearBit(searchStartByBlockCount.getOrDefault(blockCount, 0));
    if (blockCount > 1) {
      for (int nextAllocated = allocatedBlocks.nextSetBit(start);
          nextAllocated >= 0 && nextAllocated - start < blockCount;
          nextAllocated = allocatedBlocks.nextSetBit(start)) {
        start = allocatedBlocks.nextClearBit(nextAllocated);
      }
    }
    if (start > Integer.MAX_VALUE - blockCount) {
      throw new PageFileException(
          Reason.IO, device.getName() + " has reached its limit of 2^31 blocks");
    }
    searchStartByBlockCount.put(blockCount, start);
    return start;
  }

  void finishCommit() {
    pinnedBlocks.or(pendingFreeBlocks);
    if (activeBackupCount.get() == 0) {
      endTransaction(pinnedBlocks);
      pinnedBlocks.clear();
    } else {
      endTransaction(new BitSet());
    }
  }

  /**
   * Marks {@code extent}, which the last commit excludes, as uncommitted in the next transaction.
   */
  void keepUncommitted(Extent extent) {
    uncommittedBlocks.set(extent.block(), extent.block() + countBlocks(extent.length()));
  }

  void rollback() {
    endTransaction(uncommittedBlocks);
  }

  private void endTransaction(BitSet freedBlocks) {
    allocatedBlocks.andNot(freedBlocks);
    uncommittedBlocks.clear();
    pendingFreeBlocks.clear();
    searchStartByBlockCount.clear();
  }

  /** The file length in bytes that covers all allocated blocks. */
  long getRequiredFileLength() {
    return getBlockOffset(allocatedBlocks.length());
  }

  PageFileException createCorruptionException(String detail) {
    return PageFileException.createCorruptionException(device.getName(), detail);
  }

  private int countBlocks(int length) {
    return (int) ((length + (long) blockSize - 1) / blockSize);
  }

  private long getBlockOffset(int block) {
    return RedundantHeader.END_OFFSET + (long) block * blockSize;
  }
}
