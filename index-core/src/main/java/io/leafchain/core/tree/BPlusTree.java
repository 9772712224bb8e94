package io.leafchain.core.tree;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.store.PageStore;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * A sorted map from byte strings to byte strings, in unsigned byte order. Keys and values may be of
 * any length, or empty. The tree copies its arguments and its results.
 *
 * <p>A tree is thread-safe. Writers of one store are serialized, and readers run concurrently with
 * them. Each operation on one key is atomic, and so is each count.
 *
 * <p>A change that throws, as when the store's disk is full or unreadable, has no effect.
 */
@SuppressWarnings("exports") // users do not need JSpecify to compile against this type
public final class BPlusTree {
  private final PageStore store;
  private final int rootId;
  private final FillPolicy fillPolicy;
  private final TreeReader reader;
  private final TreeWriter writer;

  private BPlusTree(PageStore store, int rootId, TreeOptions options) {
    this.store = store;
    this.rootId = rootId;
    this.fillPolicy = new FillPolicy(store.getPageSize(), options.order());
    this.reader = new TreeReader(store, rootId);
    this.writer = new TreeWriter(store, rootId, options.policy(), fillPolicy);
  }

  /** Creates an empty tree on the heap. */
  public static BPlusTree create() {
    return create(new MemoryPageStore(), TreeOptions.DEFAULT);
  }

  /** Creates an empty tree in a store. */
  public static BPlusTree create(PageStore store, TreeOptions options) {
    int rootId;
    long lockStamp = WriteLocks.acquireLock(store);
    try {
      rootId = new PageWriter(store).addPage(0, new EntryBatch(), 0, 0);
    } finally {
      WriteLocks.releaseLock(store, lockStamp);
    }
    return new BPlusTree(store, rootId, options);
  }

  /** Opens the tree with this {@link #getRootId}. */
  public static BPlusTree open(PageStore store, int rootId, TreeOptions options) {
    return new BPlusTree(store, rootId, options);
  }

  /** The id of the root page. It never changes, and all the tree's state is reachable from it. */
  public int getRootId() {
    return rootId;
  }

  /** The value of a key, or null. */
  public byte @Nullable [] get(byte[] key) {
    return reader.getValue(key);
  }

  /** Maps {@code key} to {@code value}, and returns the previous value, or null. */
  public byte @Nullable [] put(byte[] key, byte[] value) {
    return writer.writeEntry(
        key, TreeWriter.NO_PREFIX, TreeWriter.ANY_VALUE, Objects.requireNonNull(value));
  }

  /** Adds {@code key} and returns null, or returns the existing value of a duplicate key. */
  public byte @Nullable [] putIfAbsent(byte[] key, byte[] value) {
    return writer.writeEntry(key, TreeWriter.NO_PREFIX, null, Objects.requireNonNull(value));
  }

  /**
   * Adds a key, unless the tree has one that starts with the same {@code prefixLength} bytes. For
   * an index whose keys end in a row id, that is a unique check and an insert in one descent.
   *
   * @return whether the key was added
   */
  public boolean putIfPrefixAbsent(byte[] key, int prefixLength, byte[] value) {
    Objects.checkFromToIndex(0, prefixLength, key.length);
    return writer.writeEntry(key, prefixLength, null, Objects.requireNonNull(value)) == null;
  }

  /** Removes {@code key}, and returns its previous value, or null. */
  public byte @Nullable [] remove(byte[] key) {
    return writer.writeEntry(key, TreeWriter.NO_PREFIX, TreeWriter.ANY_VALUE, null);
  }

  /**
   * Sets {@code key} to {@code value} if it has the value {@code expected}. For both, null means no
   * entry.
   */
  public boolean compareAndSet(byte[] key, byte @Nullable [] expected, byte @Nullable [] value) {
    return Arrays.equals(expected, writer.writeEntry(key, TreeWriter.NO_PREFIX, expected, value));
  }

  /**
   * Applies {@link #compareAndSet} to {@code keys}, starting at index {@code from}, while they are
   * adjacent in one leaf and it succeeds. That takes one descent and one lock acquisition. It may
   * stop at any key, even the first.
   *
   * @return the number of keys that were set
   */
  public int compareAndSetRun(List<byte[]> keys, int from, byte[] expected, byte[] value) {
    return writer.writeRun(keys, from, expected, value);
  }

  /**
   * Removes {@code range}, one leaf per lock acquisition, and returns the number of entries
   * removed. If it throws, the leaves before the one that failed stay removed.
   */
  public long removeRange(KeyRange range) {
    long totalRemoved = 0;
    for (int removedCount = 1; removedCount > 0; totalRemoved += removedCount) {
      removedCount = writer.removeFromFirstLeaf(range);
    }
    return totalRemoved;
  }

  /** Removes every entry. */
  public void clear() {
    writer.clear(false);
  }

  /** Frees every page of the tree, which must not be used again. */
  public void destroy() {
    writer.clear(true);
  }

  /** The number of entries. */
  public long size() {
    return reader.size();
  }

  /** The number of keys less than {@code key}. */
  public long rank(byte[] key) {
    return reader.getRank(key);
  }

  /** The key with the zero-based {@code rank}, or null. */
  public byte @Nullable [] select(long rank) {
    return reader.selectKey(rank);
  }

  /** The number of keys in a range. It takes one descent to each bound. */
  public long count(KeyRange range) {
    return reader.countEntries(range);
  }

  /** A cursor positioned before the first entry of {@code range} in the scan direction. */
  public TreeCursor cursor(KeyRange range, boolean descending) {
    return new TreeCursor(store, reader, rootId, range, descending, true);
  }

  /** A faster {@link #cursor} that reads only values. It returns every key as empty. */
  public TreeCursor valueCursor(KeyRange range, boolean descending) {
    return new TreeCursor(store, reader, rootId, range, descending, false);
  }

  /** Starts a bulk load from ascending keys. The tree must be empty and have no other writer. */
  public BulkLoader bulkLoader() {
    if (size() != 0) {
      throw new IllegalStateException("Only an empty tree can be bulk loaded");
    }
    return new BulkLoader(store, rootId, fillPolicy);
  }

  /**
   * Checks every page and every invariant, with writers blocked.
   *
   * @throws IllegalStateException that names the first violation and its page
   */
  public void check() {
    reader.readWithLock(() -> new TreeChecker(store, fillPolicy).checkSubtree(rootId));
  }

  /** Collects statistics by reading every page, with writers blocked. */
  public TreeStatistics statistics() {
    return reader.readWithLock(
        () -> new TreeStatisticsCollector(store, rootId).collectStatistics(fillPolicy));
  }

  /** The numbers of splits, redistributions, borrows and merges by this instance. */
  public RebalanceCounts getRebalanceCounts() {
    return reader.readWithLock(writer::getRebalanceCounts);
  }

  /** The keys of every page, by level from the root down and then from left to right. */
  public List<List<List<byte[]>>> levels() {
    return reader.readWithLock(
        () -> new TreeStatisticsCollector(store, rootId).collectKeysByLevel());
  }
}
