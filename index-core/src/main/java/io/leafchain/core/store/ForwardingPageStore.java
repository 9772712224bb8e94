package io.leafchain.core.store;

/** Forwards every call to another store. A subclass overrides the methods that differ. */
public abstract class ForwardingPageStore implements PageStore {
  private final PageStore store;

  protected ForwardingPageStore(PageStore store) {
    this.store = store;
  }

  /** The underlying store, for each page access. A subclass that can be invalidated throws here. */
  protected PageStore getDelegate() {
    return store;
  }

  @Override
  public final int getPageSize() {
    return store.getPageSize();
  }

  @Override
  public final Latch getLatch() {
    return store.getLatch();
  }

  @Override
  public void writeBackPages() {
    store.writeBackPages();
  }

  @Override
  public byte[] readPage(int id) {
    return getDelegate().readPage(id);
  }

  @Override
  public byte[] editPage(int id) {
    return getDelegate().editPage(id);
  }

  @Override
  public int addPage(byte[] page) {
    return getDelegate().addPage(page);
  }

  @Override
  public void replacePage(int id, byte[] page) {
    getDelegate().replacePage(id, page);
  }

  @Override
  public void freePage(int id) {
    getDelegate().freePage(id);
  }

  @Override
  public void setTemporary(int id, boolean temporary) {
    getDelegate().setTemporary(id, temporary);
  }
}
