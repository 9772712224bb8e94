package io.leafchain.core.store;

import java.util.concurrent.atomic.LongAdder;

/**
 * Counts the pages read from another store. Open a tree over it to measure an operation; trees
 * opened over the underlying store have no overhead.
 */
public final class CountingPageStore extends ForwardingPageStore {
  private final LongAdder readCount = new LongAdder();

  /** Wraps a store. */
  public CountingPageStore(PageStore store) {
    super(store);
  }

  /** Returns the number of page reads, and resets it. */
  public long takeReads() {
    return readCount.sumThenReset();
  }

  @Override
  public byte[] readPage(int id) {
    readCount.increment();
    return super.readPage(id);
  }
}
