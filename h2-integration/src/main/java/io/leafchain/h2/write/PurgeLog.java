package io.leafchain.h2.write;

import io.leafchain.h2.storage.DatabaseContext;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A FIFO log of the entries that one transaction has marked as pending. It allocates no object per
 * entry, and all chunks but the last go to the {@code SpillStore}.
 */
final class PurgeLog {
  private static final int CHUNK_BYTES = 32 << 10;
  private static final int HEADER_BYTES = 8;

  /** The number of records that are drained together. */
  private static final int RECORDS_PER_BATCH = 512;

  private final DatabaseContext databaseContext;
  private final ArrayDeque<Long> spilledChunkIds = new ArrayDeque<>(1);
  private Chunk writeChunk = new Chunk(new byte[96], 0);

  /** The oldest chunk, once draining has begun. In the end it is {@link #writeChunk}. */
  private @Nullable Chunk readChunk;

  private long recordCount;
  private long spilledBytes;

  /** Consumes records. Each is an index number and bytes that end with a row id. */
  interface RecordConsumer {
    void accept(int indexNumber, byte[] entry);

    /** Completes the processing of the records accepted so far. */
    void flush();

    /** Called if the remaining records cannot be read. */
    void onRecordsLost(RuntimeException cause);
  }

  PurgeLog(DatabaseContext databaseContext) {
    this.databaseContext = databaseContext;
  }

  synchronized long getRecordCount() {
    return recordCount;
  }

  /**
   * Returns the heap size of the records. In an in-memory database, spilled chunks are on the heap
   * too.
   */
  synchronized long getHeapBytes() {
    return writeChunk.bytes.length
        + (databaseContext.getDatabase().isPersistent() ? 0 : spilledBytes);
  }

  synchronized void addRecord(int indexNumber, byte[] entry) {
    if (writeChunk.end >= CHUNK_BYTES && !writeChunk.hasRoomFor(entry)) {
      spilledChunkIds.add(
          databaseContext.getSpillStore().putChunk(writeChunk.bytes, writeChunk.end));
      spilledBytes += writeChunk.end;
      writeChunk.end = 0;
    }
    writeChunk.addRecord(indexNumber, entry);
    recordCount++;
  }

  /**
   * Removes up to {@code limit} records, after the last was added. A batch stays if {@code
   * consumer} throws.
   */
  synchronized void drainRecords(long limit, RecordConsumer consumer) {
    for (long remaining = limit; remaining > 0 && recordCount > 0; ) {
      if (readChunk == null || readChunk.start == readChunk.end) {
        readChunk = loadNextChunk(consumer);
        if (readChunk == null) {
          return;
        }
      }
      int recordOffset = readChunk.start;
      int consumedCount = 0;
      for (;
          consumedCount < RECORDS_PER_BATCH
              && consumedCount < remaining
              && recordOffset < readChunk.end;
          consumedCount++) {
        byte[] entry = readChunk.getEntry(recordOffset);
        consumer.accept(readChunk.getIndexNumber(recordOffset), entry);
        recordOffset += HEADER_BYTES + entry.length;
      }
      consumer.flush();
      readChunk.start = recordOffset;
      recordCount -= consumedCount;
      remaining -= consumedCount;
    }
  }

  /** Returns null if the chunk cannot be read. */
  private @Nullable Chunk loadNextChunk(RecordConsumer consumer) {
    if (spilledChunkIds.isEmpty()) {
      return writeChunk;
    }
    Chunk next;
    try {
      next = readSpilledChunk(spilledChunkIds.element());
    } catch (RuntimeException e) {
      consumer.onRecordsLost(e);
      discardRecords();
      return null;
    }
    databaseContext.getSpillStore().removeChunk(spilledChunkIds.remove());
    return next;
  }

  private Chunk readSpilledChunk(long id) {
    byte[] records = databaseContext.getSpillStore().getChunk(id);
    return new Chunk(records, records.length);
  }

  /** Returns the undrained entries of index {@code indexNumber}. */
  synchronized List<byte[]> listEntries(int indexNumber) {
    List<byte[]> entries = new ArrayList<>();
    if (recordCount > 0) {
      if (readChunk != null && !readChunk.equals(writeChunk)) {
        readChunk.collectEntries(indexNumber, entries);
      }
      spilledChunkIds.forEach(id -> readSpilledChunk(id).collectEntries(indexNumber, entries));
      writeChunk.collectEntries(indexNumber, entries);
    }
    return entries;
  }

  synchronized void discardRecords() {
    while (!spilledChunkIds.isEmpty()) {
      databaseContext.getSpillStore().removeChunk(spilledChunkIds.remove());
    }
    recordCount = 0;
  }

  /**
   * Consecutive records: an index number, a length, and the entry's bytes. A {@code ByteBuffer} is
   * slow before JIT compilation, which a load often does not outlast.
   */
  private static final class Chunk {
    byte[] bytes;
    int start;
    int end;

    Chunk(byte[] bytes, int end) {
      this.bytes = bytes;
      this.end = end;
    }

    boolean hasRoomFor(byte[] entry) {
      return bytes.length - end - HEADER_BYTES >= entry.length;
    }

    void addRecord(int indexNumber, byte[] entry) {
      if (!hasRoomFor(entry)) {
        bytes = Arrays.copyOf(bytes, Math.max(end + HEADER_BYTES + entry.length, 2 * end));
      }
      putInt(end, indexNumber);
      putInt(end + Integer.BYTES, entry.length);
      System.arraycopy(entry, 0, bytes, end + HEADER_BYTES, entry.length);
      end += HEADER_BYTES + entry.length;
    }

    int getIndexNumber(int recordOffset) {
      return getInt(recordOffset);
    }

    byte[] getEntry(int recordOffset) {
      byte[] entry = new byte[getInt(recordOffset + Integer.BYTES)];
      System.arraycopy(bytes, recordOffset + HEADER_BYTES, entry, 0, entry.length);
      return entry;
    }

    void collectEntries(int indexNumber, List<byte[]> entries) {
      for (int recordOffset = start;
          recordOffset < end;
          recordOffset += HEADER_BYTES + getInt(recordOffset + Integer.BYTES)) {
        if (getIndexNumber(recordOffset) == indexNumber) {
          entries.add(getEntry(recordOffset));
        }
      }
    }

    private int getInt(int offset) {
      return bytes[offset] << 24
          | (bytes[offset + 1] & 0xFF) << 16
          | (bytes[offset + 2] & 0xFF) << 8
          | (bytes[offset + 3] & 0xFF);
    }

    private void putInt(int offset, int value) {
      bytes[offset] = (byte) (value >> 24);
      bytes[offset + 1] = (byte) (value >> 16);
      bytes[offset + 2] = (byte) (value >> 8);
      bytes[offset + 3] = (byte) value;
    }
  }
}
