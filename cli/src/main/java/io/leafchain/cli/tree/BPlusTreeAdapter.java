package io.leafchain.cli.tree;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.CountingPageStore;
import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.SplitPolicy;
import io.leafchain.core.tree.TreeCursor;
import io.leafchain.core.tree.TreeOptions;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;

/** Adapts the production B+Tree, with its page capacity limited by {@code order}. */
final class BPlusTreeAdapter implements TreeAdapter {
  private static final byte[] NO_VALUE = {};

  private final TreeKind kind;
  private final CountingPageStore store;
  private final BPlusTree tree;

  BPlusTreeAdapter(TreeKind kind, SplitPolicy policy, int order) {
    this.kind = kind;
    // The page size fits a full page of 4-byte keys, so that only the order determines splits.
    this.store = new CountingPageStore(new MemoryPageStore(192 + 20 * order));
    this.tree = BPlusTree.create(store, new TreeOptions(policy, order));
  }

  @Override
  public boolean insert(int key) {
    return tree.putIfAbsent(encodeKey(key), NO_VALUE) == null;
  }

  @Override
  public boolean delete(int key) {
    return tree.remove(encodeKey(key)) != null;
  }

  @Override
  public TreeSnapshot createSnapshot() {
    List<List<List<byte[]>>> levels = tree.size() == 0 ? List.of() : tree.levels();
    return new TreeSnapshot(
        kind,
        levels.stream()
            .map(level -> level.stream().map(BPlusTreeAdapter::decodeKeys).toList())
            .toList());
  }

  @Override
  public long measureLookup(int key) {
    store.takeReads();
    tree.get(encodeKey(key));
    return store.takeReads();
  }

  @Override
  public long measureScan(int startKey, int keyCount) {
    store.takeReads();
    TreeCursor cursor = tree.cursor(KeyRange.of(encodeKey(startKey), null), false);
    for (int i = 0; i < keyCount; i++) {
      cursor.next();
    }
    return store.takeReads();
  }

  private static byte[] encodeKey(int key) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(key).array();
  }

  /** A separator may be truncated, and then represents the smallest key with that prefix. */
  private static List<Integer> decodeKeys(List<byte[]> page) {
    return page.stream()
        .map(key -> ByteBuffer.wrap(Arrays.copyOf(key, Integer.BYTES)).getInt())
        .toList();
  }
}
