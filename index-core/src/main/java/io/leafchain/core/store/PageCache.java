package io.leafchain.core.store;

import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/**
 * A byte budget shared by {@link CachedPageStore}s, enforced by clock eviction.
 *
 * <p>The pages of writes in progress can temporarily exceed the budget.
 */
public final class PageCache {
  private final LongSupplier budgetBytes;
  private final AtomicLong usedBytes = new AtomicLong();
  private final List<CachedPageStore> stores = new CopyOnWriteArrayList<>();
  private final ReentrantLock evictionLock = new ReentrantLock();
  private int clockHand;

  /** Creates a cache. {@code budgetBytes} is evaluated whenever the cache grows. */
  public PageCache(LongSupplier budgetBytes) {
    this.budgetBytes = budgetBytes;
  }

  /** The total size of the resident pages in bytes. */
  public long getUsedBytes() {
    return usedBytes.get();
  }

  void attachStore(CachedPageStore store) {
    stores.add(store);
  }

  void detachStore(CachedPageStore store) {
    stores.remove(store);
  }

  void addUsedBytes(long deltaBytes) {
    usedBytes.addAndGet(deltaBytes);
  }

  /**
   * Evicts pages until the cache is within its budget, skipping those that cannot be written back.
   * The caller holds no store's monitor.
   *
   * @return the write-back failure, if the cache still exceeds its budget
   */
  @Nullable RuntimeException trimToBudget() {
    long maxBytes = budgetBytes.getAsLong();
    if (usedBytes.get() <= maxBytes) {
      return null;
    }
    RuntimeException failure = null;
    Set<CachedPageStore> failedStores = Set.of();
    evictionLock.lock();
    try {
      CachedPageStore[] storeSnapshot = stores.toArray(CachedPageStore[]::new);
      // One sweep may only clear the reference bits, and the first may be partial.
      for (int remainingSweeps = 3 * storeSnapshot.length;
          remainingSweeps > 0 && usedBytes.get() > maxBytes;
          remainingSweeps--) {
        clockHand %= storeSnapshot.length;
        try {
          if (storeSnapshot[clockHand].sweepClock(
              usedBytes.get() - maxBytes, !failedStores.contains(storeSnapshot[clockHand]))) {
            clockHand++;
          }
        } catch (RuntimeException e) {
          failure = e;
          failedStores = new HashSet<>(failedStores);
          remainingSweeps += failedStores.add(storeSnapshot[clockHand]) ? 1 : 0;
        }
      }
    } finally {
      evictionLock.unlock();
    }
    return usedBytes.get() > maxBytes ? failure : null;
  }
}
