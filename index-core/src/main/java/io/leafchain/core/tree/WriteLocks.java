package io.leafchain.core.tree;

import io.leafchain.core.store.PageStore;

/**
 * Acquires and releases the write lock, and triggers the store's write-back before and after.
 * Write-back can fail, as on a full disk, but a completed change must not throw. So the failure is
 * deferred to the start of the next change.
 */
final class WriteLocks {
  private WriteLocks() {}

  /** Acquires the write lock, or throws if the store has no capacity for another change. */
  static long acquireLock(PageStore store) {
    store.writeBackPages();
    return store.getLatch().beginWrite();
  }

  /** Acquires the write lock for a change that only frees pages, and so needs no capacity. */
  static long acquireLockWithoutWriteBack(PageStore store) {
    return store.getLatch().beginWrite();
  }

  static void releaseLock(PageStore store, long lockStamp) {
    store.getLatch().endWrite(lockStamp);
    try {
      store.writeBackPages();
    } catch (RuntimeException | OutOfMemoryError e) {
      // The pages stay on the heap, and the next acquireLock retries.
    }
  }
}
