package io.leafchain.h2.write;

import io.leafchain.h2.reflect.H2Internals;
import io.leafchain.h2.rows.ReadView;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongPredicate;
import org.h2.mvstore.RootReference;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionStore;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Finds the oldest table version that is still being read, so that purge can wait for its readers.
 *
 * <p>Correctness does not depend on it: an undetected reader finds its view below the low
 * watermark, and falls back to the row store. This class only keeps that slow path rare.
 */
public final class OldestSnapshotTracker {
  private final TransactionStore transactions;
  private final int mapId;

  /** By transaction id, which H2 reuses, so that abandoned pins do not accumulate. */
  private final Map<Integer, Pin> pins = new ConcurrentHashMap<>();

  /** A transaction's long scans, which may outlive the statement whose snapshot they read. */
  public static final class Pin {
    private final Transaction transaction;
    private int scanCount;
    private volatile long version = Long.MAX_VALUE;

    private Pin(Transaction transaction) {
      this.transaction = transaction;
    }

    public void release() {
      if (--scanCount == 0) {
        version = Long.MAX_VALUE;
      }
    }
  }

  OldestSnapshotTracker(TransactionStore transactions, int mapId) {
    this.transactions = transactions;
    this.mapId = mapId;
  }

  public Pin pinSnapshot(ReadView view) {
    Transaction transaction = view.getTransaction();
    Pin pin = pins.get(transaction.getId());
    if (pin == null || !pin.transaction.equals(transaction)) {
      pin = new Pin(transaction);
      pins.put(transaction.getId(), pin);
    }
    if (pin.scanCount++ == 0) {
      pin.version = view.getVersion();
    }
    return pin;
  }

  /** H2 does not report abandoned scans, so pins must be dropped eventually. */
  void dropPins() {
    pins.clear();
  }

  /**
   * The readers of the table.
   *
   * @param hasUnknownSnapshots whether there are readers whose snapshots are not in {@code
   *     snapshots}
   */
  record Readers(
      List<RootReference<Long, VersionedValue<SearchRow>>> snapshots,
      boolean hasUnknownSnapshots) {}

  /**
   * Lists the readers whose versions pass {@code versionFilter}. {@code caller} is not about to
   * create a view.
   */
  Readers listReaders(@Nullable Transaction caller, LongPredicate versionFilter) {
    List<RootReference<Long, VersionedValue<SearchRow>>> snapshots = new ArrayList<>();
    boolean hasUnknownSnapshots = false;
    for (Transaction transaction : transactions.getOpenTransactions()) {
      RootReference<Long, VersionedValue<SearchRow>> heldRoot =
          H2Internals.getHeldRoot(transaction, mapId);
      long version =
          heldRoot == null
              ? H2Internals.getHeldVersion(transaction, mapId)
              : H2Internals.getVersion(heldRoot);
      if (heldRoot != null && versionFilter.test(version)) {
        snapshots.add(heldRoot);
      }
      hasUnknownSnapshots |=
          heldRoot == null && version != Long.MAX_VALUE && !transaction.equals(caller);
      Pin pin = pins.get(transaction.getId());
      long pinnedVersion =
          pin != null && pin.transaction.equals(transaction) ? pin.version : version;
      hasUnknownSnapshots |=
          pinnedVersion != version
              && pinnedVersion != Long.MAX_VALUE
              && versionFilter.test(pinnedVersion);
    }
    return new Readers(snapshots, hasUnknownSnapshots);
  }

  /** Ignores readers below {@code lowWatermark}, as they already read the row store. */
  long getOldestVersion(long lowWatermark) {
    long oldest = Long.MAX_VALUE;
    for (Transaction transaction : transactions.getOpenTransactions()) {
      long heldVersion = H2Internals.getHeldVersion(transaction, mapId);
      if (heldVersion == 0 || heldVersion >= lowWatermark) {
        oldest = Math.min(oldest, heldVersion);
      }
      Pin pin = pins.get(transaction.getId());
      if (pin != null && pin.transaction.equals(transaction) && pin.version >= lowWatermark) {
        oldest = Math.min(oldest, pin.version);
      }
    }
    return oldest;
  }
}
