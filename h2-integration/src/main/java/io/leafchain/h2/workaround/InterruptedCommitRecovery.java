package io.leafchain.h2.workaround;

import io.leafchain.h2.reflect.H2Internals;
import java.util.ArrayList;
import java.util.List;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionStore;

/**
 * Completes the commits that were in progress at a file's last flush.
 *
 * <p>H2's recovery leaves each such transaction open. H2 2.5.250 to 2.6.260 also do not commit its
 * remaining rows, which then stay locked permanently. This class runs on every supported H2.
 */
public final class InterruptedCommitRecovery {
  private final TransactionStore store;
  private final List<Transaction> interruptedCommits = new ArrayList<>();

  /**
   * Collects the interrupted commits during startup, when no other transaction can be committing.
   */
  public InterruptedCommitRecovery(TransactionStore store) {
    this.store = store;
    for (Transaction transaction : store.getOpenTransactions()) {
      if (transaction.getStatus() == Transaction.STATUS_COMMITTED) {
        interruptedCommits.add(transaction);
      }
    }
  }

  /** Called once H2 has opened its tables. */
  public void completeCommits() {
    for (Transaction transaction : interruptedCommits) {
      if (transaction.getStatus() == Transaction.STATUS_COMMITTED) {
        H2Internals.finishCommit(store, transaction);
      }
    }
  }
}
