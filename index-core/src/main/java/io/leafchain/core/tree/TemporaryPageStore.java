package io.leafchain.core.tree;

import io.leafchain.core.store.ForwardingPageStore;
import io.leafchain.core.store.PageStore;
import java.util.BitSet;

/**
 * The store wrapper of one sort or bulk load. The pages that it adds belong to no tree yet, so they
 * are {@linkplain PageStore#setTemporary temporary}, and commits exclude them.
 *
 * <p>A rollback frees them, and other trees may then reuse their ids, so every access checks that
 * there has been none. A rollback requires the write lock, so it cannot occur between a writer's
 * check and its change. A reader that has just passed the check sees a new structure version, and
 * retries.
 */
final class TemporaryPageStore extends ForwardingPageStore {
  private final String operationName;
  private final long initialResetCount;
  private final BitSet temporaryIds = new BitSet();

  /** {@code operationName} identifies the operation in the error message after a rollback. */
  TemporaryPageStore(PageStore store, String operationName) {
    super(store);
    this.operationName = operationName;
    this.initialResetCount = store.getLatch().getResetCount();
  }

  @Override
  protected PageStore getDelegate() {
    checkNotRolledBack();
    return super.getDelegate();
  }

  void checkNotRolledBack() {
    if (getLatch().getResetCount() != initialResetCount) {
      throw new IllegalStateException("The store was rolled back during the " + operationName);
    }
  }

  @Override
  public int addPage(byte[] page) {
    int id = super.addPage(page);
    temporaryIds.set(id);
    super.setTemporary(id, true);
    return id;
  }

  @Override
  public void freePage(int id) {
    super.freePage(id);
    temporaryIds.clear(id);
  }

  /** A sorter's run is loaded like any tree, but stays temporary after its loader has finished. */
  @Override
  public void setTemporary(int id, boolean scratch) {}

  /** Makes the pages permanent, under the same write lock that links them into a tree. */
  void makePermanent() {
    temporaryIds.stream().forEach(id -> super.setTemporary(id, false));
    temporaryIds.clear();
  }

  /** Frees the pages that are still temporary, unless a rollback has freed them. */
  void discardPages() {
    if (temporaryIds.isEmpty()) {
      return;
    }
    long lockStamp = WriteLocks.acquireLockWithoutWriteBack(this);
    try {
      if (getLatch().getResetCount() == initialResetCount) {
        temporaryIds.stream().forEach(super::freePage);
      }
    } finally {
      temporaryIds.clear();
      WriteLocks.releaseLock(this, lockStamp);
    }
  }
}
