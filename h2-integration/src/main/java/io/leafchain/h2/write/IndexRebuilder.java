package io.leafchain.h2.write;

import io.leafchain.h2.storage.DatabaseContext;
import java.util.List;
import org.h2.api.ErrorCode;
import org.h2.engine.SessionLocal;
import org.h2.message.DbException;

/**
 * Rebuilds a table's corrupt indexes while the database stays open.
 *
 * <p>Until then readers scan the table. Writers use the readable pages, and fail if they need a
 * corrupt one. The rebuild starts when no transaction is writing the table.
 */
final class IndexRebuilder {
  /**
   * After a failure, such as a full disk, the retry delay is this multiple of the attempt's
   * duration.
   */
  private static final int BACKOFF_FACTOR = 4;

  private final DatabaseContext databaseContext;
  private final PurgeCoordinator purgeCoordinator;
  private long nextAttemptNanos = System.nanoTime();

  IndexRebuilder(DatabaseContext databaseContext, PurgeCoordinator purgeCoordinator) {
    this.databaseContext = databaseContext;
    this.purgeCoordinator = purgeCoordinator;
  }

  /**
   * Tries to rebuild the corrupt {@code indexes}. The caller prevents them from being dropped or
   * truncated.
   */
  void rebuildCorruptIndexes(SessionLocal session, List<IndexTree> indexes) {
    for (IndexTree index : indexes) {
      long startNanos = System.nanoTime();
      if (index.getPages().isCorrupt() && startNanos - nextAttemptNanos >= 0) {
        try {
          purgeCoordinator.runIfNoActiveWriters(() -> rebuildIndex(session, index));
        } catch (RuntimeException e) {
          long endNanos = System.nanoTime();
          nextAttemptNanos = endNanos + BACKOFF_FACTOR * (endNanos - startNanos);
          databaseContext.logError(e, "Cannot rebuild index " + index.getDefinition().getName());
        }
      }
    }
  }

  private void rebuildIndex(SessionLocal session, IndexTree index) {
    index.setIncomplete(true);
    index.getEntryWriter().resetCorruptTree();
    new IndexBuilder(session, index).build(false);
    index.getRowStore().getOrphanTracker().recheckCandidates();
    index.getRowStore().getCache().clear();
    // A running scan may have copied entries of the incomplete tree, so the index is invalid for
    // all existing read views. The flush advances the table to its next version.
    index.setBuildVersion(index.getRowStore().getVersion() + 1);
    databaseContext.flushStore();
    index.setIncomplete(false);
    index.getPages().markConsistent();
  }

  /** Throws if one of {@code indexes} is incomplete, as a unique check would miss rows. */
  static void requireComplete(List<IndexTree> indexes) {
    for (IndexTree index : indexes) {
      if (index.isIncomplete()) {
        throw DbException.get(
            ErrorCode.IO_EXCEPTION_1,
            "Index "
                + index.getDefinition().getName()
                + " is corrupt and has not been rebuilt yet; see the trace file for the cause");
      }
    }
  }
}
