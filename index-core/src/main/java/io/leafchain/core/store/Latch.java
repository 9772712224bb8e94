package io.leafchain.core.store;

import java.lang.invoke.VarHandle;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.StampedLock;
import org.jspecify.annotations.Nullable;

/**
 * Lets readers of a store run concurrently with its single writer, without writing shared memory.
 *
 * <p>A reader records a version, reads, and accepts the result only if the version is unchanged. A
 * version is odd while an update is in progress. There are three, in increasing scope:
 *
 * <ul>
 *   <li>a <em>leaf</em> version covers the entries of one leaf (and of others in the same stripe);
 *   <li>the <em>structure</em> version covers separators, child ids, sibling links, and entries
 *       that move between pages;
 *   <li>the <em>lock</em> stamp covers everything, including subtree counts.
 * </ul>
 *
 * <p>Versions are stored here and not in the pages, so they survive a page's eviction from a cache.
 */
public final class Latch {
  private static final int LEAF_STRIPES = 128;

  private static final long READ_LOCK_RETRY_MILLIS = 5;

  private final StampedLock lock = new StampedLock();

  /** Ordered by fences, which cost far less than an atomic array until the code is optimized. */
  private final long[] leafVersions = new long[LEAF_STRIPES];

  private volatile long structureVersion;
  private volatile @Nullable Throwable failure;
  private final AtomicLong resetCount = new AtomicLong();

  /** Creates the latch of a new store. */
  public Latch() {}

  /** Acquires the write lock, which is not reentrant. */
  public long beginWrite() {
    long stamp = lock.writeLock();
    if (failure != null) {
      lock.unlockWrite(stamp);
      checkNotFailed();
    }
    return stamp;
  }

  /** Releases the write lock. */
  public void endWrite(long stamp) {
    lock.unlockWrite(stamp);
  }

  /**
   * Acquires the read lock, which waits for the current writer and blocks others. Calls may nest
   * and overlap.
   */
  public long blockWriters() {
    boolean interrupted = false;
    long stamp = lock.tryReadLock();
    // An untimed wait would queue behind a writer that itself waits for a long-held read lock, such
    // as a commit's. So retry periodically, which bypasses the queue.
    while (stamp == 0) {
      try {
        stamp = lock.tryReadLock(READ_LOCK_RETRY_MILLIS, TimeUnit.MILLISECONDS);
      } catch (InterruptedException e) {
        interrupted = true;
      }
      stamp = stamp != 0 ? stamp : lock.tryReadLock();
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
    return stamp;
  }

  /** Blocks writers and returns the stamp, or returns 0 if a writer is active or has failed. */
  long tryBlockWriters() {
    long stamp = lock.tryReadLock();
    if (stamp != 0 && failure != null) {
      lock.unlockRead(stamp);
      return 0;
    }
    return stamp;
  }

  /** Releases the read lock. */
  public void unblockWriters(long stamp) {
    lock.unlockRead(stamp);
  }

  /** A stamp for {@link #validateOptimisticRead}. */
  public long tryOptimisticRead() {
    return lock.tryOptimisticRead();
  }

  /** Whether no writer has been active since {@code stamp} was issued. */
  public boolean validateOptimisticRead(long stamp) {
    return lock.validate(stamp) && failure == null;
  }

  /** The structure version. */
  public long getStructureVersion() {
    return structureVersion;
  }

  /** A leaf's version. */
  public long getLeafVersion(int leafId) {
    long version = leafVersions[leafId & (LEAF_STRIPES - 1)];
    VarHandle.acquireFence();
    return version;
  }

  /** Whether reads since the structure had {@code expectedStructureVersion} are valid. */
  public boolean isUnchanged(long expectedStructureVersion) {
    VarHandle.acquireFence();
    return structureVersion == expectedStructureVersion && (expectedStructureVersion & 1) == 0;
  }

  /**
   * Whether reads since the structure and the leaf {@code leafId} had the expected versions are
   * valid.
   */
  public boolean isUnchanged(long expectedStructureVersion, int leafId, long expectedLeafVersion) {
    return isUnchanged(expectedStructureVersion)
        && getLeafVersion(leafId) == expectedLeafVersion
        && (expectedLeafVersion & 1) == 0;
  }

  /** Called by the writer before and after it changes one leaf in place. */
  public void incrementLeafVersion(int leafId) {
    VarHandle.releaseFence();
    leafVersions[leafId & (LEAF_STRIPES - 1)]++;
    VarHandle.storeStoreFence();
  }

  /** Called by the writer before and after it changes the structure. */
  public void incrementStructureVersion() {
    setStructureVersion(structureVersion + 1);
  }

  /** The caller must hold the write lock. */
  private void setStructureVersion(long version) {
    structureVersion = version;
    VarHandle.storeStoreFence();
  }

  /**
   * Called by a writer that could not complete a change. The pages may be inconsistent, so the
   * store rejects all access until {@link #reset}.
   */
  public void markFailed(Throwable cause) {
    failure = cause;
    setStructureVersion(structureVersion | 1);
  }

  /** Throws if a writer left a change unfinished. */
  public void checkNotFailed() {
    Throwable cause = failure;
    if (cause != null) {
      throw new IllegalStateException(
          "An earlier write failed before completion, so uncommitted pages are unusable: " + cause,
          cause);
    }
  }

  /** The number of resets. A reset invalidates every page id that was obtained before it. */
  public long getResetCount() {
    return resetCount.get();
  }

  /**
   * Runs {@code action}, which replaces the store's content, such as a rollback, under the write
   * lock. Open cursors seek again afterwards, and an earlier failure is cleared.
   */
  public void reset(Runnable action) {
    long stamp = lock.writeLock();
    try {
      setStructureVersion(structureVersion | 1);
      resetCount.incrementAndGet();
      action.run();
      VarHandle.releaseFence();
      for (int stripe = 0; stripe < LEAF_STRIPES; stripe++) {
        leafVersions[stripe] = (leafVersions[stripe] | 1) + 1;
      }
      failure = null;
      incrementStructureVersion();
    } catch (RuntimeException | Error e) {
      markFailed(e);
      throw e;
    } finally {
      lock.unlockWrite(stamp);
    }
  }
}
