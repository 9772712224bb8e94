package io.leafchain.core.store;

import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.BitSet;

/** Pages on the heap, in an array indexed by id. */
public final class MemoryPageStore implements PageStore {
  private static final byte[] FREED_PAGE = {};

  private final Latch latch = new Latch();
  private final int pageSize;
  private final BitSet freeIds = new BitSet();
  private byte[][] pages = new byte[4][];
  private int nextId = 1;

  /** Creates a store with pages of the default size. */
  public MemoryPageStore() {
    this(DEFAULT_PAGE_SIZE);
  }

  /** Creates a store with pages of 192 to 32,768 bytes. */
  public MemoryPageStore(int pageSize) {
    this.pageSize = PageStore.checkPageSize(pageSize);
  }

  @Override
  public int getPageSize() {
    return pageSize;
  }

  @Override
  public Latch getLatch() {
    return latch;
  }

  @Override
  public byte[] readPage(int id) {
    return pages[id];
  }

  @Override
  public byte[] editPage(int id) {
    return pages[id];
  }

  @Override
  public int addPage(byte[] page) {
    int id = freeIds.length() - 1;
    if (id > 0) {
      freeIds.clear(id);
    } else {
      if (nextId == pages.length) {
        byte[][] resizedPages = Arrays.copyOf(pages, nextId * 2);
        // A reader that sees the new array must see the pages in it.
        VarHandle.releaseFence();
        pages = resizedPages;
      }
      id = nextId++;
    }
    pages[id] = page;
    return id;
  }

  @Override
  public void replacePage(int id, byte[] page) {
    pages[id] = page;
  }

  @Override
  public void freePage(int id) {
    pages[id] = FREED_PAGE;
    freeIds.set(id);
  }

  /** The number of allocated pages. Exact only without concurrent writes. */
  public int getPageCount() {
    return nextId - 1 - freeIds.cardinality();
  }
}
