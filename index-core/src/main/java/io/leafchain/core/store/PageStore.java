package io.leafchain.core.store;

/**
 * Byte pages addressed by id. Any number of trees can share one store.
 *
 * <p>{@link #readPage} may be called by any thread at any time. Every other access requires the
 * write lock of the store's {@link #getLatch()}.
 */
public interface PageStore {
  /** The null page id. Valid ids are positive. */
  int NO_PAGE = 0;

  /** The default page size in bytes. */
  int DEFAULT_PAGE_SIZE = 4096;

  /** The standard page length in bytes. A page that holds a very long entry is oversized. */
  int getPageSize();

  /** The latch that synchronizes this store's readers and writers. */
  Latch getLatch();

  /**
   * Returns a page, which the caller must not modify. A reader concurrent with a writer may request
   * an {@code id} that was just freed; the store then returns stale bytes or throws a runtime
   * exception.
   */
  byte[] readPage(int id);

  /** Returns a page that the caller may modify in place until it releases the write lock. */
  byte[] editPage(int id);

  /**
   * Stores a new page, which the caller may modify until it releases the write lock. Returns its
   * id.
   */
  int addPage(byte[] page);

  /**
   * Replaces the page {@code id}. The caller may modify {@code page} until it releases the write
   * lock.
   */
  void replacePage(int id, byte[] page);

  /** Releases a page and its id. */
  void freePage(int id);

  /**
   * Marks a page that was added under the current write lock as temporary, or a temporary page as
   * permanent. A temporary page belongs to no tree yet, and commits exclude it.
   */
  default void setTemporary(int id, boolean temporary) {}

  /**
   * Called outside the write lock, so that a cache can write pages back. If it throws, the store is
   * unchanged and has no capacity for more changes; a later call retries.
   */
  default void writeBackPages() {}

  /** Returns {@code pageSize}, or throws if it is outside the supported range. */
  static int checkPageSize(int pageSize) {
    if (pageSize < 192 || pageSize > 32_768) {
      throw new IllegalArgumentException("pageSize must be 192 to 32,768 bytes, not " + pageSize);
    }
    return pageSize;
  }
}
