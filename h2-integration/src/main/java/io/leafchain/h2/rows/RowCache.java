package io.leafchain.h2.rows;

import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.h2.result.Row;
import org.jspecify.annotations.Nullable;

/**
 * Caches a table's committed rows by id, so that a hit avoids the descent through H2's row store.
 * For an in-memory table it grows with the table and only references H2's rows; otherwise it shares
 * a budget.
 *
 * <p>A writer evicts a row before changing it, and the row cannot be cached again until that writer
 * is purged. So a cached row is valid for every read view that is not older than the table's last
 * purge. Writers have sequence numbers in the order of their first change to the table.
 */
public final class RowCache {
  private static final int STRIPE_COUNT = 1024;

  private final @Nullable RowCacheBudget budget;

  /** Direct-mapped: one row for each slot. Rows with consecutive ids never collide. */
  private volatile @Nullable Row[] slots = new Row[16];

  /** For each stripe, the sequence number of the latest writer that changed one of its rows. */
  private final long[] lastWriterSequence = new long[STRIPE_COUNT];

  /** Whether some row's slot may differ from its id. */
  private boolean hasHashedSlots;

  private long usedBytes;
  private int evictionCursor;

  /** {@code budget} is null for an in-memory table. */
  RowCache(@Nullable RowCacheBudget budget) {
    this.budget = budget;
  }

  /**
   * Returns the row in the slot of {@code rowId}, which may have another id: see {@link
   * #validateRow}.
   */
  public @Nullable Row peekRow(long rowId) {
    @Nullable Row[] rows = slots;
    return rows[getSlot(rowId, rows.length)];
  }

  /** Split from {@link #peekRow} so that the cache misses of many lookups can overlap. */
  public static @Nullable Row validateRow(@Nullable Row peeked, long rowId) {
    VarHandle.acquireFence();
    return peeked != null && peeked.getKey() == rowId ? peeked : null;
  }

  private static int getSlot(long rowId, int capacity) {
    long highBits = rowId >>> Integer.numberOfTrailingZeros(capacity);
    return (int) (rowId + ((highBits * 0x9E37_79B9_7F4A_7C15L) >>> 32)) & (capacity - 1);
  }

  /** Evicts {@code rowId}. Called before the change by {@code writerSequence} becomes visible. */
  public synchronized void invalidateRow(long rowId, long writerSequence) {
    int stripe = (int) rowId & (STRIPE_COUNT - 1);
    lastWriterSequence[stripe] = Math.max(lastWriterSequence[stripe], writerSequence);
    if (validateRow(peekRow(rowId), rowId) != null) {
      evictSlot(getSlot(rowId, slots.length));
    }
  }

  /** Whether the budget admits another row. */
  public boolean shouldAdmitRow() {
    return budget == null || budget.shouldAdmitRow();
  }

  /**
   * Caches a committed {@code row}, unless it may have changed since it was read.
   *
   * @param oldestUnpurgedSequence the sequence number of the oldest writer whose changes the row
   *     may lack
   * @param tableRowCount the number of rows in the table
   */
  public void offerRow(Row row, long oldestUnpurgedSequence, long tableRowCount) {
    synchronized (this) {
      if (lastWriterSequence[(int) row.getKey() & (STRIPE_COUNT - 1)] >= oldestUnpurgedSequence) {
        return;
      }
      long requiredCapacity =
          budget == null ? tableRowCount : Math.min(tableRowCount, budget.getMaxRowCount());
      if (requiredCapacity >= slots.length && slots.length < 1 << 30) {
        growSlots((int) Math.min(1 << 30, Long.highestOneBit(requiredCapacity) << 1));
      }
      putRow(slots, row);
    }
    if (budget != null) {
      budget.evictExcess();
    }
  }

  private void growSlots(int capacity) {
    @Nullable Row[] oldSlots = slots;
    if (!hasHashedSlots) { // each row keeps its slot, so none has to be fetched from memory for its
      // id
      slots = Arrays.copyOf(oldSlots, capacity);
      return;
    }
    hasHashedSlots = false;
    @Nullable Row[] newSlots = new Row[capacity];
    addUsedBytes(-usedBytes);
    for (Row row : oldSlots) {
      if (row != null) {
        putRow(newSlots, row);
      }
    }
    slots = newSlots;
  }

  private void putRow(@Nullable Row[] rows, Row row) {
    long rowId = row.getKey();
    int slot = getSlot(rowId, rows.length);
    hasHashedSlots |= slot != rowId;
    addUsedBytes(getRowBytes(row) - getRowBytes(rows[slot]));
    VarHandle.releaseFence();
    rows[slot] = row;
  }

  private void evictSlot(int slot) {
    addUsedBytes(-getRowBytes(slots[slot]));
    slots[slot] = null;
  }

  /** Evicts about {@code excessBytes} of rows, in slot order. */
  synchronized void evictBytes(long excessBytes) {
    for (long targetBytes = Math.max(0, usedBytes - excessBytes);
        usedBytes > targetBytes;
        evictionCursor++) {
      evictSlot(evictionCursor & (slots.length - 1));
    }
  }

  synchronized long getUsedBytes() {
    return usedBytes;
  }

  public synchronized void clear() {
    addUsedBytes(-usedBytes);
    slots = new Row[16];
  }

  private long getRowBytes(@Nullable Row row) {
    return budget == null || row == null ? 0 : row.getMemory() + 8L;
  }

  private void addUsedBytes(long deltaBytes) {
    if (budget != null && deltaBytes != 0) {
      usedBytes += deltaBytes;
      budget.addUsedBytes(deltaBytes);
    }
  }
}
