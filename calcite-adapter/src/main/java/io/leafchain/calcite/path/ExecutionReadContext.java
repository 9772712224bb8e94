package io.leafchain.calcite.path;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.store.Snapshot;
import io.leafchain.core.key.KeyWriter;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.calcite.DataContext;
import org.jspecify.annotations.Nullable;

/** The snapshot and buffers that all scans of one execution share in one database. */
public final class ExecutionReadContext {
  private static final int ENTRIES_PER_CANCEL_CHECK = 1024;

  public final Snapshot snapshot;
  private final DataContext context;
  private final KeyWriter keyWriter = new KeyWriter();
  private long scannedEntryCount;

  /** The collector of scan statistics, or null if they are not enabled. */
  @Nullable ScanStatistics statistics;

  public ExecutionReadContext(Snapshot snapshot, DataContext context) {
    this.snapshot = snapshot;
    this.context = context;
  }

  /** Counts an entry that a scan reads. */
  void countEntry() {
    if (++scannedEntryCount % ENTRIES_PER_CANCEL_CHECK == 0) {
      AtomicBoolean canceled = DataContext.Variable.CANCEL_FLAG.get(context);
      if (canceled != null && canceled.get()) {
        throw new UncheckedSqlException(
            UncheckedSqlException.CANCELED, "The statement was canceled");
      }
    }
  }

  /** Resets and returns the shared writer. Each key must be complete before the next call. */
  KeyWriter resetKeyWriter() {
    return keyWriter.reset();
  }

  /** Enables statistics for the scans that end after this call. */
  public ScanStatistics enableStatistics() {
    statistics = new ScanStatistics();
    return statistics;
  }

  public long getScannedEntryCount() {
    return scannedEntryCount;
  }
}
