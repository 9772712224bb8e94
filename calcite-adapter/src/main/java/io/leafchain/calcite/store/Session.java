package io.leafchain.calcite.store;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One user's state in a database: the snapshots that its statements read, and its transaction. */
public final class Session {
  public static final long DEFAULT_LOCK_TIMEOUT_MILLIS = 10_000;

  public final Database database;
  public final LongAdder scannedEntryCount = new LongAdder();
  private final long lockTimeoutMillis;
  private boolean autoCommit = true;
  private boolean readOnly;
  private boolean repeatableRead;
  private @Nullable Transaction transaction;

  /** The savepoints that the application holds, oldest first. */
  private final List<Object> savepoints = new ArrayList<>();

  /** Whether a call of {@link #executeWrite} is in progress. A nested call joins its statement. */
  private boolean writing;

  /** The snapshot of the first read of a repeatable-read transaction. */
  private @Nullable Snapshot repeatableReadSnapshot;

  /** The snapshot of the statement that is being planned. */
  private @Nullable Snapshot statementSnapshot;

  public Session(Database database, long lockTimeoutMillis) {
    this.database = database;
    this.lockTimeoutMillis = lockTimeoutMillis;
  }

  public Session(Database database) {
    this(database, DEFAULT_LOCK_TIMEOUT_MILLIS);
  }

  /** Pins the snapshot for a statement that starts now. The caller must unpin it. */
  public synchronized Snapshot pinSnapshot() {
    if (statementSnapshot != null && statementSnapshot.tryPin()) {
      return statementSnapshot;
    } else if (transaction != null) {
      return transaction.pinSnapshot();
    }
    if (repeatableRead && !autoCommit && repeatableReadSnapshot == null) {
      repeatableReadSnapshot = database.pinCommittedSnapshot();
    }
    return repeatableReadSnapshot != null && repeatableReadSnapshot.tryPin()
        ? repeatableReadSnapshot
        : database.pinCommittedSnapshot();
  }

  /** Runs {@code action}, during which {@link #pinSnapshot} returns the same snapshot. */
  public synchronized <T> T executeRead(Function<Snapshot, T> action) {
    Snapshot snapshot = pinSnapshot();
    try {
      return executeReadAt(snapshot, () -> action.apply(snapshot));
    } finally {
      snapshot.unpin();
    }
  }

  /** Like {@link #executeRead}, for a {@code snapshot} that the caller has pinned. */
  public synchronized <T> T executeReadAt(Snapshot snapshot, Supplier<T> action) {
    Snapshot previousSnapshot = statementSnapshot;
    statementSnapshot = snapshot;
    try {
      return action.get();
    } finally {
      statementSnapshot = previousSnapshot;
    }
  }

  /** Runs {@code action} atomically, and commits it in auto-commit mode. */
  public <T> T executeWrite(Function<Transaction, T> action) {
    return executeWrite(Cancellation.createDisabled(), action);
  }

  /**
   * Like {@link #executeWrite(Function)}, but polls {@code cancellation} while it waits or
   * executes.
   */
  public synchronized <T> T executeWrite(
      Cancellation cancellation, Function<Transaction, T> action) {
    if (writing) {
      return action.apply(requireNonNull(transaction));
    }
    Transaction activeTransaction =
        transaction != null ? transaction : beginTransaction(cancellation);
    transaction = activeTransaction;
    activeTransaction.cancellation = cancellation;
    writing = true;
    try {
      if (!autoCommit) {
        return activeTransaction.executeStatement(action);
      }
      T result = action.apply(activeTransaction);
      activeTransaction.commit();
      return result;
    } finally {
      writing = false;
      if (autoCommit || activeTransaction.isEnded()) {
        rollback();
      }
    }
  }

  private Transaction beginTransaction(Cancellation cancellation) {
    if (readOnly) {
      throw new UncheckedSqlException(
          UncheckedSqlException.READ_ONLY, "The connection is read-only");
    }
    Transaction newTransaction =
        database.beginTransaction(!autoCommit, lockTimeoutMillis, cancellation);
    if (repeatableReadSnapshot != null && database.hasCommitAfter(repeatableReadSnapshot)) {
      newTransaction.rollback();
      rollback();
      throw new UncheckedSqlException(
          UncheckedSqlException.STALE_SNAPSHOT,
          "Another connection committed after this transaction first read; run it again");
    }
    // Savepoints from before the first write needed no write lock until now.
    savepoints.forEach(savepoint -> newTransaction.openSavepoint());
    return newTransaction;
  }

  /** Sets a savepoint. {@code savepoint} is only its identifier. */
  public synchronized void setSavepoint(Object savepoint) {
    if (autoCommit) {
      throw new UncheckedSqlException(
          UncheckedSqlException.NO_TRANSACTION, "There are no savepoints in auto-commit mode");
    }
    savepoints.add(savepoint);
    if (transaction != null) {
      transaction.openSavepoint();
    }
  }

  /** Rolls back to {@code savepoint}, which stays valid. Later savepoints are released. */
  public synchronized void rollbackToSavepoint(Object savepoint) {
    endSavepoint(savepoint, false);
    setSavepoint(savepoint);
  }

  /** Releases {@code savepoint} and all later ones, and keeps their changes. */
  public synchronized void releaseSavepoint(Object savepoint) {
    endSavepoint(savepoint, true);
  }

  private void endSavepoint(Object savepoint, boolean keepChanges) {
    int depth = savepoints.indexOf(savepoint);
    if (depth < 0) {
      throw new UncheckedSqlException(
          UncheckedSqlException.NO_SUCH_SAVEPOINT,
          "The savepoint has ended, or belongs to another connection");
    }
    savepoints.subList(depth, savepoints.size()).clear();
    Transaction activeTransaction = transaction;
    if (activeTransaction != null) {
      try {
        activeTransaction.closeSavepoints(depth, keepChanges);
      } finally {
        if (activeTransaction.isEnded()) {
          rollback();
        }
      }
    }
  }

  public synchronized void commit() {
    Transaction detachedTransaction = detachTransaction();
    if (detachedTransaction != null) {
      detachedTransaction.commit();
    }
  }

  public synchronized void rollback() {
    Transaction detachedTransaction = detachTransaction();
    if (detachedTransaction != null) {
      detachedTransaction.rollback();
    }
  }

  private @Nullable Transaction detachTransaction() {
    Transaction detachedTransaction = transaction;
    transaction = null;
    savepoints.clear();
    if (repeatableReadSnapshot != null) {
      repeatableReadSnapshot.unpin();
      repeatableReadSnapshot = null;
    }
    return detachedTransaction;
  }

  public synchronized boolean isAutoCommit() {
    return autoCommit;
  }

  public synchronized boolean commitsEachStatement() {
    return autoCommit && !writing;
  }

  public synchronized void setAutoCommit(boolean autoCommit) {
    if (autoCommit) {
      commit();
    }
    this.autoCommit = autoCommit;
  }

  public synchronized void setReadOnly(boolean readOnly) {
    this.readOnly = readOnly;
  }

  /** Sets whether each transaction that starts from now on reads from one snapshot. */
  public synchronized void setRepeatableRead(boolean repeatableRead) {
    this.repeatableRead = repeatableRead;
  }
}
