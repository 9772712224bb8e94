package io.leafchain.core.file;

import io.leafchain.core.store.CachedPageStore;
import io.leafchain.core.store.Latch;
import io.leafchain.core.store.PageStore;
import org.jspecify.annotations.Nullable;

/**
 * One tree's handle on the file's pages. After a drop or rollback other trees may reuse its page
 * ids, so access is revoked and a stale handle fails.
 *
 * <p>Revocation holds the write lock, so it interrupts no writer. A reader that has just passed the
 * check is safe too: the pages are freed under a new structure version, so it retries.
 */
final class RevocablePageStore implements PageStore {
  private final CachedPageStore store;
  private final int rootId;
  private final String treeName;
  private volatile @Nullable String revocationReason;

  RevocablePageStore(CachedPageStore store, int rootId, String treeName) {
    this.store = store;
    this.rootId = rootId;
    this.treeName = treeName;
  }

  /** Makes every access fail with a message that ends in {@code revocationReason}. */
  void revokeAccess(String revocationReason) {
    this.revocationReason = revocationReason;
  }

  void restoreAccess() {
    revocationReason = null;
  }

  private CachedPageStore getStoreIfValid() {
    String reason = revocationReason;
    if (reason != null) {
      throw new IllegalStateException("Tree '" + treeName + "' " + reason);
    }
    return store;
  }

  @Override
  public int getPageSize() {
    return store.getPageSize();
  }

  @Override
  public Latch getLatch() {
    return store.getLatch();
  }

  @Override
  public byte[] readPage(int id) {
    return getStoreIfValid().readPage(id);
  }

  @Override
  public byte[] editPage(int id) {
    return getStoreIfValid().editPage(id);
  }

  @Override
  public int addPage(byte[] page) {
    return getStoreIfValid().addPage(page);
  }

  @Override
  public void replacePage(int id, byte[] page) {
    getStoreIfValid().replacePage(id, page);
  }

  @Override
  public void freePage(int id) {
    if (id == rootId) {
      throw new UnsupportedOperationException(
          "Tree '" + treeName + "' belongs to a page file: use dropTree");
    }
    // Unchecked, so that a bulk load can free its pages after its tree was dropped.
    store.freePage(id);
  }

  @Override
  public void setTemporary(int id, boolean temporary) {
    store.setTemporary(id, temporary);
  }

  @Override
  public void writeBackPages() {
    store.writeBackPages();
  }
}
