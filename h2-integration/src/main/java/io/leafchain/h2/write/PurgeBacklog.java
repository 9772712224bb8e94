package io.leafchain.h2.write;

import io.leafchain.core.memory.MemoryBudget;
import java.util.Comparator;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Tracks the heap that all tables of a database hold for ended transactions that await purge. */
public final class PurgeBacklog {
  /** Above this size, purge stops waiting for readers, which then fall back to the row store. */
  private static final long MAX_BYTES = MemoryBudget.PURGE_BACKLOG.getMaxBytes();

  private final AtomicLong bytes = new AtomicLong();
  private final Set<PurgeCoordinator> coordinators = ConcurrentHashMap.newKeySet();

  void registerCoordinator(PurgeCoordinator coordinator) {
    coordinators.add(coordinator);
  }

  void unregisterCoordinator(PurgeCoordinator coordinator) {
    coordinators.remove(coordinator);
  }

  void addBytes(long deltaBytes) {
    if (deltaBytes != 0) {
      bytes.addAndGet(deltaBytes);
    }
  }

  boolean isOverLimit() {
    return bytes.get() > MAX_BYTES;
  }

  /** Returns the coordinator with the largest backlog. Its table may no longer have any writer. */
  @Nullable PurgeCoordinator findLargestCoordinator() {
    return coordinators.stream()
        .max(Comparator.comparingLong(PurgeCoordinator::getPublishedBytes))
        .orElse(null);
  }
}
