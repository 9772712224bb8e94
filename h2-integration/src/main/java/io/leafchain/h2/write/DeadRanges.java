package io.leafchain.h2.write;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.memory.MemoryBudget;
import io.leafchain.core.tree.TreeCursor;
import io.leafchain.h2.rows.ReadView;
import java.util.Arrays;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.concurrent.ConcurrentSkipListMap;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * The key ranges of one index that contain only dead entries, so that a scan can seek past them.
 *
 * <p>An entry is dead once its row is deleted or has another key. It stays in the tree while an
 * older snapshot is open, or while the deleting transaction is active. Without these ranges, every
 * scan would fetch the row of each, and a series of updates would take quadratic time.
 *
 * <p>The ranges may be incomplete, but contain no live entry. A range is added after its entries
 * were checked under the monitor of {@link VersionedEntryWriter}. A writer splits it under that
 * monitor before it adds an entry there, so before that row can be visible. Readers take no lock.
 */
final class DeadRanges {
  /** The approximate heap size of a range, without its two keys. */
  private static final int RANGE_BYTES = 160;

  /**
   * Keys from {@code low}, inclusive, to {@code high}, exclusive.
   *
   * @param version the oldest table version for which the entries are dead
   * @param deleter the running transaction that alone sees them as dead, or null for all
   * @param rollbackCount the deleter's count when the range was added. A rollback restores rows.
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record DeadRange(
      byte[] low, byte[] high, long version, @Nullable WriteSet deleter, int rollbackCount) {
    boolean isCurrent() {
      return deleter == null
          || (deleter.isRunning() && deleter.getRollbackCount() == rollbackCount);
    }

    boolean appliesTo(ReadView view) {
      return deleter == null
          ? view.getVersion() >= version
          : deleter.transaction.equals(view.getTransaction())
              && view.getLocalChangesVersion() >= version
              && isCurrent();
    }

    DeadRange withBounds(byte[] newLow, byte[] newHigh) {
      return new DeadRange(newLow, newHigh, version, deleter, rollbackCount);
    }
  }

  /** By low key. They do not overlap. Null while there is none, which is the usual case. */
  private volatile @Nullable NavigableMap<byte[], DeadRange> ranges;

  /** The range around {@code entry} in which {@code view} sees no row, if one is known. */
  @Nullable KeyRange findRange(byte[] entry, ReadView view) {
    DeadRange range = findContaining(entry);
    return range != null && range.appliesTo(view) ? KeyRange.of(range.low, range.high) : null;
  }

  private @Nullable DeadRange findContaining(byte[] key) {
    NavigableMap<byte[], DeadRange> rangeMap = ranges;
    Map.Entry<byte[], DeadRange> floor = rangeMap == null ? null : rangeMap.floorEntry(key);
    return floor != null && Arrays.compareUnsigned(key, floor.getValue().high) < 0
        ? floor.getValue()
        : null;
  }

  /** Removes {@code entry} from its range, before it becomes live. */
  void excludeEntry(byte[] entry) {
    NavigableMap<byte[], DeadRange> rangeMap = ranges;
    DeadRange range = rangeMap == null ? null : findContaining(entry);
    if (rangeMap != null && range != null) {
      rangeMap.remove(range.low);
      putUnlessEmpty(rangeMap, range.withBounds(range.low, entry));
      putUnlessEmpty(rangeMap, range.withBounds(KeyRange.getSuccessor(entry), range.high));
    }
  }

  private static void putUnlessEmpty(NavigableMap<byte[], DeadRange> rangeMap, DeadRange range) {
    if (Arrays.compareUnsigned(range.low, range.high) < 0) {
      rangeMap.put(range.low, range);
    }
  }

  void clear() {
    if (ranges != null) {
      ranges = null;
    }
  }

  /** Adds each run of dead entries in {@code keys}, which {@code view} has found invisible. */
  void addDeadRuns(IndexTree index, ReadView view, KeyRange keys) {
    KeyWriter keyWriter = new KeyWriter();
    DeadRange run = null;
    for (TreeCursor cursor = index.getTree().cursor(keys, false); cursor.next(); ) {
      DeadRange next = checkEntry(index, view, keyWriter, cursor.key(), cursor.value());
      if (run != null && next != null && Objects.equals(run.deleter, next.deleter)) {
        run = next.withBounds(run.low, next.high);
      } else {
        addRange(index, view, run);
        run = next;
      }
    }
    addRange(index, view, run);
  }

  /** A range for one entry, or null if it is not dead or already in a range. */
  private @Nullable DeadRange checkEntry(
      IndexTree index, ReadView view, KeyWriter keyWriter, byte[] entry, byte[] txnId) {
    DeadRange existing = findContaining(entry);
    if (!PendingEntrySet.isTxnId(txnId) || (existing != null && existing.isCurrent())) {
      return null;
    }
    WriteSet owner = index.getPurgeCoordinator().findOwner(txnId);
    long rowId = KeyReader.readRowIdBefore(entry, entry.length);
    VersionedValue<SearchRow> versionedValue = index.getRowStore().getVersionedValue(rowId);
    boolean isDead;
    if (owner == null) {
      isDead =
          versionedValue == null || !index.hasEntryInAnyVersion(keyWriter, versionedValue, entry);
    } else {
      isDead =
          owner.transaction.equals(view.getTransaction())
              && versionedValue != null
              && ReadView.getWriterId(versionedValue) == owner.transaction.getId()
              && !index
                  .getFormat()
                  .matches(
                      keyWriter,
                      ReadView.withRowId(versionedValue.getCurrentValue(), rowId),
                      entry,
                      0,
                      entry.length);
    }
    return isDead
        ? new DeadRange(
            entry,
            KeyRange.getSuccessor(entry),
            index.getRowStore().getVersion(),
            owner,
            owner == null ? 0 : owner.getRollbackCount())
        : null;
  }

  /** Adds {@code run}, merged with each neighbour that no entry separates it from. */
  private void addRange(IndexTree index, ReadView view, @Nullable DeadRange run) {
    if (run == null) {
      return;
    }
    NavigableMap<byte[], DeadRange> rangeMap = ranges;
    if (rangeMap == null) {
      rangeMap = new ConcurrentSkipListMap<>(Arrays::compareUnsigned);
      ranges = rangeMap;
    }
    byte[] low = run.low;
    byte[] high = run.high;
    Map.Entry<byte[], DeadRange> lower = rangeMap.lowerEntry(low);
    if (lower != null && canMerge(index, view, run, lower.getValue())) {
      low = lower.getKey();
    } else if (lower != null && Arrays.compareUnsigned(lower.getValue().high, low) > 0) {
      rangeMap.remove(lower.getKey());
    }
    Map.Entry<byte[], DeadRange> higher = rangeMap.ceilingEntry(high);
    if (higher != null && canMerge(index, view, run, higher.getValue())) {
      high = higher.getValue().high;
    }
    rangeMap.subMap(low, high).clear();
    if ((rangeMap.size() + 1L) * (RANGE_BYTES + low.length + high.length)
        <= MemoryBudget.DEAD_RANGES.getMaxBytes()) {
      rangeMap.put(
          low,
          new DeadRange(
              low, high, index.getRowStore().getVersion(), run.deleter, run.rollbackCount));
    }
  }

  private static boolean canMerge(IndexTree index, ReadView view, DeadRange run, DeadRange other) {
    boolean isLower = Arrays.compareUnsigned(other.low, run.low) < 0;
    byte[] gapStart = isLower ? other.high : run.high;
    byte[] gapEnd = isLower ? run.low : other.low;
    KeyRange gap = KeyRange.of(gapStart, gapEnd);
    return Objects.equals(run.deleter, other.deleter)
        && other.appliesTo(view)
        && (gap.isEmpty() || index.getTree().count(gap) == 0);
  }
}
