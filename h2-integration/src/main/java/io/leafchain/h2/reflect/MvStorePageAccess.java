package io.leafchain.h2.reflect;

import java.lang.invoke.MethodHandle;
import java.util.function.LongConsumer;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.Page;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionStore;

/**
 * Access to the subtree counts and undo logs of H2's row store, to count rows without reading them.
 */
public final class MvStorePageAccess {
  private static final Class<?> UNDO_RECORD = ReflectiveField.findClass("org.h2.mvstore.tx.Record");
  private static final ReflectiveField UNDO_LOGS =
      ReflectiveField.of(TransactionStore.class, "undoLogs");
  private static final ReflectiveField MAP_ID = ReflectiveField.of(UNDO_RECORD, "mapId");
  private static final ReflectiveField KEY = ReflectiveField.of(UNDO_RECORD, "key");

  private MvStorePageAccess() {}

  /** Lazy holder. */
  private static final class ChildCountHolder {
    static final MethodHandle OF_CHILD = H2Internals.findMethod(Page.class, "getCounts", int.class);
  }

  /**
   * Returns the number of rows under {@code child} of the inner {@code page}, without loading the
   * child.
   */
  public static long getSubtreeRowCount(Page<?, ?> page, int child) {
    try {
      return (long) ChildCountHolder.OF_CHILD.invokeExact(page, child);
    } catch (Throwable e) {
      throw MethodHandleLookup.toUnchecked(e);
    }
  }

  /**
   * Visits the id of each row of map {@code mapId} that has an undo record, as every change has
   * until its commit or rollback is complete. Stops and returns false if there are more than {@code
   * limit} records.
   */
  public static boolean forEachUncommittedRowId(
      TransactionStore store, int mapId, long limit, LongConsumer visitor) {
    MVMap<?, ?>[] undoLogs = (MVMap<?, ?>[]) UNDO_LOGS.get(store);
    // H2 allocates the lowest free id, so only recovered transactions can follow a gap.
    int maxTransactionId = 0;
    for (Transaction transaction : store.getOpenTransactions()) {
      maxTransactionId = Math.max(maxTransactionId, transaction.getId());
    }
    for (int id = 1;
        id < undoLogs.length && (id <= maxTransactionId || undoLogs[id] != null);
        id++) {
      limit -= undoLogs[id] == null ? 0 : undoLogs[id].sizeAsLong();
      if (limit < 0) {
        return false;
      } else if (undoLogs[id] != null && !undoLogs[id].isEmpty()) {
        for (Object undoRecord : undoLogs[id].values()) {
          if (MAP_ID.get(undoRecord).equals(mapId)) {
            visitor.accept((Long) KEY.get(undoRecord));
          }
        }
      }
    }
    return true;
  }
}
