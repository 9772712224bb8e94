package io.leafchain.h2.write;

import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import java.util.Map;
import java.util.TreeMap;
import org.h2.engine.SessionLocal;
import org.h2.mvstore.tx.Transaction;
import org.jspecify.annotations.Nullable;

/**
 * One transaction's changes to one table's indexes.
 *
 * <p>Its transaction id is a small number, assigned by the engine, that is unique among unpurged
 * transactions. On a unique key that the transaction added and then deleted, the entry also holds a
 * <em>key reservation</em>: a rollback to a savepoint could restore the key, so no other
 * transaction may insert it yet. The reservation stores its undo log position, and expires when
 * that position is rolled back.
 */
final class WriteSet {
  /** The index number logged for a row change that affects no index. */
  static final int NO_INDEX = -1;

  /** The approximate heap size of this object and H2's transaction, without the log. */
  private static final int FIXED_BYTES = 1024;

  final Transaction transaction;

  /** Orders the table's write transactions by their first change. */
  final long sequence;

  final int txnId;
  final byte[] encodedTxnId;
  final PurgeLog log;

  /** Temporary buffer for the transaction's thread, and after its end for the purging thread. */
  final KeyWriter key = new KeyWriter();

  /** The first version that is known to hold the transaction's outcome. */
  long endVersion = Long.MAX_VALUE;

  /**
   * For each reservation epoch ended by a rollback, the lowest undo position rolled back since.
   * Keys and values ascend.
   */
  private final TreeMap<Long, Long> rollbacks = new TreeMap<>();

  private @Nullable SessionLocal reservingSession;
  private long reservationEpoch;
  private long lastReservationPosition = -1;
  private volatile int rollbackCount;

  WriteSet(Transaction transaction, long sequence, int txnId, PurgeLog log) {
    this.transaction = transaction;
    this.sequence = sequence;
    this.txnId = txnId;
    this.encodedTxnId = key.putLong(txnId).toArray();
    this.log = log;
  }

  /** Returns the heap size that the transaction retains from its end until its purge. */
  long getHeapBytes() {
    return FIXED_BYTES + log.getHeapBytes();
  }

  boolean isRunning() {
    return transaction.getStatus() != Transaction.STATUS_CLOSED;
  }

  /** Changes whenever a rollback of the transaction restores a row of the table. */
  int getRollbackCount() {
    return rollbackCount;
  }

  synchronized void incrementRollbackCount() {
    rollbackCount++;
  }

  static int decodeTxnId(byte[] entryValue) {
    return (int) new KeyReader(entryValue).getLong();
  }

  boolean ownsTxnId(byte @Nullable [] entryValue) {
    return entryValue != null && entryValue.length > 0 && decodeTxnId(entryValue) == txnId;
  }

  /**
   * Whether this is the active transaction of {@code session}. Asking the session could begin one.
   */
  synchronized boolean belongsToSession(SessionLocal session) {
    return session.equals(reservingSession) && isRunning();
  }

  /**
   * Returns an entry value that reserves its key until the transaction's next change is rolled
   * back.
   */
  synchronized byte[] reserveKey(SessionLocal session) {
    reservingSession = session;
    long undoPosition = transaction.setSavepoint();
    lastReservationPosition = Math.max(lastReservationPosition, undoPosition);
    return new KeyWriter().putLong(txnId).putLong(reservationEpoch).putLong(undoPosition).toArray();
  }

  /**
   * Whether {@code entryValue}, which has this transaction's id, holds an unexpired reservation.
   */
  synchronized boolean holdsReservation(byte[] entryValue) {
    if (entryValue.length == encodedTxnId.length) {
      return false;
    }
    KeyReader reader = new KeyReader(entryValue).reset(entryValue, encodedTxnId.length);
    Map.Entry<Long, Long> rollback = rollbacks.ceilingEntry(reader.getLong());
    return rollback == null || reader.getLong() < rollback.getValue();
  }

  synchronized boolean hasReservations() {
    return lastReservationPosition >= 0;
  }

  /** Records that the undo log was rolled back to {@code undoPosition}. */
  synchronized void recordRollback(long undoPosition) {
    if (undoPosition <= lastReservationPosition) {
      while (!rollbacks.isEmpty() && rollbacks.lastEntry().getValue() >= undoPosition) {
        rollbacks.pollLastEntry();
      }
      rollbacks.put(reservationEpoch++, undoPosition);
      lastReservationPosition = undoPosition - 1;
    }
  }
}
