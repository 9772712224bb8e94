package io.leafchain.calcite.path;

import io.leafchain.calcite.store.Database;
import io.leafchain.calcite.store.Snapshot;
import java.lang.ref.Cleaner;
import java.lang.ref.WeakReference;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.calcite.DataContext;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;

/**
 * Gives all the scans of one execution the same snapshot of each database.
 *
 * <p>The Leafchain driver signals the start and end of an execution. Calcite's does not, but
 * creates a new context for each. There a snapshot stays pinned until the plan runs again or its
 * context is garbage-collected.
 */
public final class SnapshotLeases {
  private static final String IMPLEMENTOR_KEY = "leafchain.leases";
  private static final Cleaner CLEANER = Cleaner.create();

  private record Lease(
      WeakReference<DataContext> context, Snapshot snapshot, Cleaner.Cleanable release) {}

  private final Map<Database, Lease> leases = new HashMap<>();

  private SnapshotLeases() {}

  /** Returns the single instance for the plan that {@code implementor} implements. */
  public static SnapshotLeases of(EnumerableRelImplementor implementor) {
    return (SnapshotLeases)
        implementor.map.computeIfAbsent(IMPLEMENTOR_KEY, key -> new SnapshotLeases());
  }

  /**
   * Returns the read context of one execution. Outside a Leafchain session, {@code
   * snapshotSupplier} pins its snapshot.
   */
  public ExecutionReadContext getReadContext(
      DataContext context, Database database, Supplier<Snapshot> snapshotSupplier) {
    SessionContext sessionContext = SessionContext.findForDatabase(database, context);
    return sessionContext != null
        ? sessionContext.getReadContext()
        : new ExecutionReadContext(leaseSnapshot(context, database, snapshotSupplier), context);
  }

  private synchronized Snapshot leaseSnapshot(
      DataContext context, Database database, Supplier<Snapshot> snapshotSupplier) {
    Lease lease = leases.get(database);
    if (lease != null) {
      if (lease.context().refersTo(context)) {
        return lease.snapshot();
      }
      lease.release().clean();
    }
    Snapshot snapshot = snapshotSupplier.get();
    Cleaner.Cleanable release = CLEANER.register(context, snapshot::unpin);
    leases.put(database, new Lease(new WeakReference<>(context), snapshot, release));
    return snapshot;
  }
}
