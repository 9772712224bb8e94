package io.leafchain.core.tree;

import java.util.Arrays;
import java.util.concurrent.ForkJoinTask;
import java.util.stream.IntStream;

/**
 * Entries on the heap, sorted by a radix sort on key heads.
 *
 * <p>A head is seven key bytes followed by the number of them that are valid, or 8 if more follow.
 * Sorting moves only heads and references, and rereads the keys only where heads are equal.
 */
final class SortBuffer {
  /** A reference is a chunk's number and an offset in it, in units of 4 bytes. */
  private static final int OFFSET_BITS = 16;

  private static final int MAX_CHUNK_BYTES = 4 << OFFSET_BITS;
  private static final int ENTRY_HEADER_BYTES = 8;
  private static final int HEAD_BYTES = 7;
  private static final int INSERTION_SORT_THRESHOLD = 24;
  private static final int PARALLEL_SORT_THRESHOLD = 1 << 15;
  private static final int CACHE_RESIDENT_THRESHOLD = 1 << 18;
  private static final int MAX_RECURSION_DEPTH = 200;
  private static final int BLOCK_BYTES = 1 << 19;

  private byte[][] chunks = new byte[8][];
  private int chunkCount;
  private int chunkEnd;
  private long chunkBytes;
  private long[] heads = new long[64];
  private int[] references = new int[64];
  private long[] temporaryHeads = {};
  private int[] temporaryReferences = {};
  private int size;

  int size() {
    return size;
  }

  /** The heap bytes needed to sort these entries. */
  long getMemoryBytes() {
    return chunkBytes + 12L * (heads.length + size);
  }

  boolean isFull() {
    return chunkCount >= 1 << (31 - OFFSET_BITS) || size >= 1 << 29;
  }

  void add(byte[] key, int keyStart, int keyLength, byte[] value, int valueStart, int valueLength) {
    int length = Math.addExact(keyLength, valueLength);
    int requiredBytes = Math.addExact(length, ENTRY_HEADER_BYTES + ByteArrays.PADDING_BYTES);
    if (chunkCount == 0 || requiredBytes > chunks[chunkCount - 1].length - chunkEnd) {
      addChunk(requiredBytes);
    }
    if (size == heads.length) {
      heads = Arrays.copyOf(heads, 2 * size);
      references = Arrays.copyOf(references, 2 * size);
    }
    byte[] chunk = chunks[chunkCount - 1];
    ByteArrays.putInt(chunk, chunkEnd, keyLength);
    ByteArrays.putInt(chunk, chunkEnd + 4, length);
    ByteArrays.copyBytes(key, keyStart, chunk, chunkEnd + ENTRY_HEADER_BYTES, keyLength);
    ByteArrays.copyBytes(
        value, valueStart, chunk, chunkEnd + ENTRY_HEADER_BYTES + keyLength, valueLength);
    references[size] = ((chunkCount - 1) << OFFSET_BITS) | (chunkEnd >> 2);
    heads[size] = computeKeyHead(references[size], 0);
    size++;
    chunkEnd += (ENTRY_HEADER_BYTES + length + 3) & ~3;
  }

  private void addChunk(int requiredBytes) {
    if (chunkCount == chunks.length) {
      chunks = Arrays.copyOf(chunks, 2 * chunkCount);
    }
    int length =
        Math.max(requiredBytes, (int) Math.min(MAX_CHUNK_BYTES, Math.max(1024, chunkBytes)));
    chunks[chunkCount++] = new byte[length];
    chunkBytes += length;
    chunkEnd = 0;
  }

  /** Sorts the entries and passes them to {@code sink}. */
  void drainTo(EntrySink sink) {
    temporaryHeads = new long[size];
    temporaryReferences = new int[size];
    sortRange(0, size, 0, 0);
    // Another thread gathers the next block's scattered entries while the sink consumes this block.
    int blockSize = (int) Math.max(1, (long) BLOCK_BYTES * size / Math.max(1, chunkBytes));
    EntryBatch block = gatherEntries(0, blockSize, new EntryBatch());
    EntryBatch spareBlock = new EntryBatch();
    for (int end = blockSize; end < size; end += blockSize) {
      int from = end;
      EntryBatch target = spareBlock;
      ForkJoinTask<EntryBatch> gatherTask =
          ForkJoinTask.adapt(() -> gatherEntries(from, blockSize, target)).fork();
      block.writeTo(sink);
      spareBlock = block;
      block = gatherTask.join();
    }
    block.writeTo(sink);
  }

  private EntryBatch gatherEntries(int from, int maxCount, EntryBatch target) {
    int to = Math.min(size, from + maxCount);
    target.clear();
    int[] keyLengths = new int[64];
    for (; from < to; from += keyLengths.length) {
      int count = Math.min(keyLengths.length, to - from);
      // A separate loop, so that the cache misses overlap. The last byte may be in the next cache
      // line.
      int prefetchSum = 0;
      for (int i = 0; i < count; i++) {
        byte[] chunk = getChunk(references[from + i]);
        int offset = getOffset(references[from + i]);
        keyLengths[i] = ByteArrays.getInt(chunk, offset);
        prefetchSum += chunk[offset + ENTRY_HEADER_BYTES + ByteArrays.PADDING_BYTES - 1];
      }
      Prefetch.consumeValue(prefetchSum);
      for (int i = 0; i < count; i++) {
        byte[] chunk = getChunk(references[from + i]);
        int start = getOffset(references[from + i]) + ENTRY_HEADER_BYTES;
        target.add(
            chunk, start, start + keyLengths[i], start + ByteArrays.getInt(chunk, start - 4));
      }
    }
    return target;
  }

  /**
   * Sorts the entries in {@code [from, to)}, which share their first {@code keyOffset} bytes, and
   * whose heads start after those.
   */
  private void sortRange(int from, int to, int keyOffset, int recursionDepth) {
    if (recursionDepth > MAX_RECURSION_DEPTH) {
      sortByComparing(from, to);
      return;
    }
    if (to - from <= 1) {
      return;
    }
    while (true) {
      long differingBits = 0;
      for (int i = from + 1; i < to; i++) {
        differingBits |= heads[i] ^ heads[from];
      }
      if (differingBits != 0) {
        if (to - from <= INSERTION_SORT_THRESHOLD) {
          insertionSort(from, to, keyOffset, recursionDepth);
        } else {
          distributeIntoBuckets(from, to, keyOffset, recursionDepth, differingBits);
        }
        return;
      }
      if ((heads[from] & 0xFF) <= HEAD_BYTES) {
        return; // the keys are equal
      }
      keyOffset += HEAD_BYTES;
      for (int i = from; i < to; i++) {
        heads[i] = computeKeyHead(references[i], keyOffset);
      }
    }
  }

  /** Distributes entries into buckets by the highest bits in which their heads differ. */
  private void distributeIntoBuckets(
      int from, int to, int keyOffset, int recursionDepth, long differingBits) {
    // A pass through main memory is faster with few buckets, and leaves more work to parallelize.
    int bits =
        to - from > CACHE_RESIDENT_THRESHOLD
            ? 6
            : Math.min(11, 30 - Integer.numberOfLeadingZeros(to - from));
    int shift = Math.max(0, 64 - Long.numberOfLeadingZeros(differingBits) - bits);
    int mask = (1 << bits) - 1;
    int[] bucketEnds = new int[mask + 2];
    for (int i = from; i < to; i++) {
      bucketEnds[((int) (heads[i] >>> shift) & mask) + 1]++;
    }
    bucketEnds[0] = from;
    for (int bucket = 0; bucket <= mask; bucket++) {
      bucketEnds[bucket + 1] += bucketEnds[bucket];
    }
    for (int i = from; i < to; i++) {
      int targetIndex = bucketEnds[(int) (heads[i] >>> shift) & mask]++;
      temporaryHeads[targetIndex] = heads[i];
      temporaryReferences[targetIndex] = references[i];
    }
    System.arraycopy(temporaryHeads, from, heads, from, to - from);
    System.arraycopy(temporaryReferences, from, references, from, to - from);
    if (to - from >= PARALLEL_SORT_THRESHOLD && recursionDepth < 4) {
      IntStream.rangeClosed(0, mask)
          .parallel()
          .forEach(b ->
              sortRange(
                  b == 0 ? from : bucketEnds[b - 1], bucketEnds[b], keyOffset, recursionDepth + 1));
    } else {
      for (int b = 0; b <= mask; b++) {
        sortRange(b == 0 ? from : bucketEnds[b - 1], bucketEnds[b], keyOffset, recursionDepth + 1);
      }
    }
  }

  private void insertionSort(int from, int to, int keyOffset, int recursionDepth) {
    for (int i = from + 1; i < to; i++) {
      long head = heads[i];
      int reference = references[i];
      int targetIndex = i;
      for (;
          targetIndex > from && Long.compareUnsigned(heads[targetIndex - 1], head) > 0;
          targetIndex--) {
        heads[targetIndex] = heads[targetIndex - 1];
        references[targetIndex] = references[targetIndex - 1];
      }
      heads[targetIndex] = head;
      references[targetIndex] = reference;
    }
    for (int start = from, end; start < to; start = end) {
      end = start + 1;
      while (end < to && heads[end] == heads[start]) {
        end++;
      }
      if (end - start > 1) {
        sortRange(start, end, keyOffset, recursionDepth + 1);
      }
    }
  }

  /**
   * For keys that branch repeatedly from a long common prefix, where recursion would overflow the
   * stack.
   */
  private void sortByComparing(int from, int to) {
    int[] sorted =
        Arrays.stream(references, from, to)
            .boxed()
            .sorted(this::compareKeys)
            .mapToInt(r -> r)
            .toArray();
    System.arraycopy(sorted, 0, references, from, sorted.length);
  }

  private int compareKeys(int a, int b) {
    return ByteArrays.compareBytes(
        getChunk(a),
        getOffset(a) + ENTRY_HEADER_BYTES,
        ByteArrays.getInt(getChunk(a), getOffset(a)),
        getChunk(b),
        getOffset(b) + ENTRY_HEADER_BYTES,
        ByteArrays.getInt(getChunk(b), getOffset(b)));
  }

  private long computeKeyHead(int reference, int keyOffset) {
    byte[] chunk = getChunk(reference);
    int remainingLength = ByteArrays.getInt(chunk, getOffset(reference)) - keyOffset;
    long word =
        Long.reverseBytes(
            ByteArrays.getLong(chunk, getOffset(reference) + ENTRY_HEADER_BYTES + keyOffset));
    return (word & ~(-1L >>> (8 * Math.min(remainingLength, HEAD_BYTES))))
        | Math.min(remainingLength, HEAD_BYTES + 1);
  }

  private byte[] getChunk(int reference) {
    return chunks[reference >>> OFFSET_BITS];
  }

  private static int getOffset(int reference) {
    return (reference & ((1 << OFFSET_BITS) - 1)) << 2;
  }
}
