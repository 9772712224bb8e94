package io.leafchain.h2.write;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.memory.MemoryBudget;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Tracks an index's pending entries, so that a count can correct for them. Guarded by the monitor
 * of {@link VersionedEntryWriter}.
 *
 * <p>Their number is always maintained. The entries themselves are tracked only while counts are
 * requested: the first count fills the set from the purge logs, and the set is dropped after {@link
 * #MAX_CHANGES_WITHOUT_COUNT} changes without a count.
 */
final class PendingEntrySet {
  /** A tracked entry takes about 100 bytes. */
  private static final long MAX_TRACKED_ENTRIES = MemoryBudget.PENDING_ENTRIES.getMaxBytes() / 100;

  private static final int MAX_CHANGES_WITHOUT_COUNT = 10_000;

  /** The orphaned entries. No purge log contains them, so they are always tracked. */
  private final NavigableSet<byte[]> orphans = createSet();

  /** Whether there may be orphaned entries that are not in {@link #orphans}. */
  private boolean hasUntrackedOrphans;

  private long pendingCount;
  private @Nullable NavigableSet<byte[]> trackedEntries;
  private long changesSinceCount;

  private static final class KeyOrder implements Comparator<byte[]> {
    @Override
    public int compare(byte[] left, byte[] right) {
      return Arrays.compareUnsigned(left, right);
    }
  }

  PendingEntrySet(boolean hasUntrackedOrphans) {
    this.hasUntrackedOrphans = hasUntrackedOrphans;
  }

  private static NavigableSet<byte[]> createSet() {
    return new TreeSet<>(new KeyOrder());
  }

  private static boolean isOrphan(byte @Nullable [] value) {
    return value != null && value.length == 1 && value[0] == PurgeCoordinator.ORPHAN_TXN_ID[0];
  }

  static boolean isTxnId(byte @Nullable [] value) {
    return value != null && value.length > 0 && !isOrphan(value);
  }

  /**
   * Records that {@code entry} changed from {@code oldValue} to {@code newValue}. Null means
   * absent.
   */
  void recordChange(byte[] entry, byte @Nullable [] oldValue, byte @Nullable [] newValue) {
    if (isOrphan(newValue)) {
      hasUntrackedOrphans |= orphans.size() >= MAX_TRACKED_ENTRIES;
      if (!hasUntrackedOrphans) {
        orphans.add(entry);
      }
    } else if (isOrphan(oldValue)) {
      orphans.remove(entry);
    }
    boolean isPending = isTxnId(newValue);
    pendingCount += (isPending ? 1 : 0) - (isTxnId(oldValue) ? 1 : 0);
    if (trackedEntries != null) {
      if (isPending) {
        trackedEntries.add(entry);
      } else {
        trackedEntries.remove(entry);
      }
      if (++changesSinceCount > MAX_CHANGES_WITHOUT_COUNT
          || trackedEntries.size() > MAX_TRACKED_ENTRIES) {
        trackedEntries = null;
      }
    }
  }

  /** Records that {@code count} entries, starting at {@code entries.get(from)}, were purged. */
  void recordPurged(List<byte[]> entries, int from, int count) {
    pendingCount -= count;
    if (trackedEntries != null) {
      for (int i = 0; i < count; i++) {
        trackedEntries.remove(entries.get(from + i));
      }
      changesSinceCount += count;
    }
  }

  /**
   * Returns the pending entries in {@code range}, or null if some are untracked or they exceed
   * {@code limit}.
   */
  @Nullable List<byte[]> findInRange(KeyRange range, long limit) {
    changesSinceCount = 0;
    if (hasUntrackedOrphans
        || pendingCount != (trackedEntries == null ? 0 : trackedEntries.size())) {
      return null;
    } else if (pendingCount == 0 && orphans.isEmpty()) {
      return List.of();
    }
    List<byte[]> entriesInRange = new ArrayList<>();
    for (NavigableSet<byte[]> entries :
        trackedEntries == null ? List.of(orphans) : List.of(orphans, trackedEntries)) {
      for (byte[] entry : entries.tailSet(range.low(), true)) {
        if (!range.contains(entry)) {
          break;
        } else if (entriesInRange.size() == limit) {
          return null;
        }
        entriesInRange.add(entry);
      }
    }
    return Collections.unmodifiableList(entriesInRange);
  }

  /**
   * Starts tracking, unless it is active or costs more than scanning {@code rangeEntryCount}
   * entries.
   */
  boolean startTracking(long rangeEntryCount) {
    if (trackedEntries != null
        || hasUntrackedOrphans
        || pendingCount > Math.min(MAX_TRACKED_ENTRIES, rangeEntryCount)) {
      return false;
    }
    trackedEntries = createSet();
    return true;
  }

  /** Adds an {@code entry} that became pending before tracking started. */
  void backfillEntry(byte[] entry) {
    if (trackedEntries != null) {
      trackedEntries.add(entry);
    }
  }

  /** Whether no entry has the id of a transaction. */
  boolean isEmpty() {
    return pendingCount == 0;
  }

  void clear() {
    orphans.clear();
    hasUntrackedOrphans = false;
    pendingCount = 0;
    trackedEntries = null;
  }
}
