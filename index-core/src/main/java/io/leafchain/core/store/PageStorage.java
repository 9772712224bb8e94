package io.leafchain.core.store;

/**
 * The storage under a {@link CachedPageStore}. Calls are never concurrent: the store makes them
 * while holding its monitor.
 */
public interface PageStorage {
  /** Allocates an unused positive id. Low ids should come first, as they index an array. */
  int allocatePageId();

  /**
   * Returns the page last written under {@code id}, or throws if there is none. The caller does not
   * modify the array.
   */
  byte[] loadPage(int id);

  /** Writes {@code page}. The array is not modified afterwards, so the storage may retain it. */
  void writePage(int id, byte[] page);

  /** Releases {@code id}, whether or not a page was written under it. */
  void releasePage(int id);

  /** Receives {@link PageStore#setTemporary}. Only storage with commits needs to implement it. */
  default void setTemporary(int id, boolean temporary) {}
}
