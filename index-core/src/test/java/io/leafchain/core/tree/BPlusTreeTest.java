package io.leafchain.core.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.store.CountingPageStore;
import io.leafchain.core.store.MemoryPageStore;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BPlusTreeTest {
  private static final byte[] EMPTY_VALUE = {};

  private static byte[] encodeKey(long number) {
    return new KeyWriter().putLong(number).toArray();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void cursorKeepsPositionDuringRebalancing(boolean descending) {
    BPlusTree tree = BPlusTree.create(new MemoryPageStore(192), TreeOptions.DEFAULT);
    LongStream.range(0, 500).forEach(i -> tree.put(encodeKey(i * 100), EMPTY_VALUE));
    Random random = new Random(3);
    List<Long> visitedStableKeys = new ArrayList<>();
    for (TreeCursor cursor = tree.cursor(KeyRange.ALL, descending); cursor.next(); ) {
      long currentKey = new KeyReader(cursor.key()).getLong();
      if (currentKey % 100 == 0) {
        visitedStableKeys.add(descending ? 0 : visitedStableKeys.size(), currentKey);
        long nearbyKey = currentKey + 100 * (random.nextInt(21) - 10L);
        LongStream.range(1, 40).forEach(i -> tree.put(encodeKey(nearbyKey + i), EMPTY_VALUE));
        for (long rangeStart = currentKey - 1000;
            rangeStart <= currentKey + 1000 && random.nextInt(9) > 0;
            rangeStart += 100) {
          tree.removeRange(KeyRange.of(encodeKey(rangeStart + 1), encodeKey(rangeStart + 100)));
        }
      }
    }
    assertThat(visitedStableKeys)
        .isEqualTo(LongStream.range(0, 500).map(i -> i * 100).boxed().toList());
    assertThat(tree.getRebalanceCounts().merges()).isPositive();
    assertThat(tree.getRebalanceCounts().redistributions()).isPositive();
  }

  @Test
  void ascendingInsertsFillLeaves() {
    BPlusTree tree = BPlusTree.create();
    LongStream.range(0, 50_000).forEach(i -> tree.put(encodeKey(i), EMPTY_VALUE));
    assertThat(tree.statistics().leafFill()).isGreaterThan(0.95);
  }

  @Test
  void getRankAndSelectReadOnePagePerLevel() {
    CountingPageStore store = new CountingPageStore(new MemoryPageStore(256));
    BPlusTree tree = BPlusTree.create(store, TreeOptions.DEFAULT);
    LongStream.range(0, 5000).forEach(i -> tree.put(encodeKey(i), EMPTY_VALUE));
    int height = tree.statistics().height();
    store.takeReads();
    assertThat(tree.get(encodeKey(77))).isEmpty();
    assertThat(tree.rank(encodeKey(4000))).isEqualTo(4000);
    assertThat(tree.select(4000)).isEqualTo(encodeKey(4000));
    assertThat(store.takeReads()).isEqualTo(3L * height);
  }

  @Test
  void failedBulkLoadLeaksNoPages() {
    MemoryPageStore store = new MemoryPageStore(256);
    BPlusTree tree = BPlusTree.create(store, TreeOptions.DEFAULT);
    try (EntrySorter sorter = new EntrySorter()) {
      LongStream.range(0, 9000).forEach(i -> sorter.add(encodeKey(i), EMPTY_VALUE));
      sorter.add(encodeKey(8000), EMPTY_VALUE);
      assertThatThrownBy(() -> sorter.loadInto(tree)).hasMessageContaining("a key twice");
    }
    assertThat(tree.size()).isZero();
    assertThat(store.getPageCount()).isEqualTo(1);
  }

  @Test
  void sortsNestedPrefixKeysAndLargeInputInParallel() {
    BPlusTree tree = BPlusTree.create();
    try (EntrySorter sorter = new EntrySorter()) {
      for (int length = 3000; length > 0; length--) {
        sorter.add(new byte[length], EMPTY_VALUE);
      }
      new Random(5).longs(100_000).forEach(i -> sorter.add(encodeKey(i), EMPTY_VALUE));
      sorter.loadInto(tree);
    }
    tree.check();
    assertThat(tree.size()).isEqualTo(103_000);
  }

  @Test
  void sortsInputLargerThanCpuCacheAndPreservesValues() {
    TreeMap<byte[], byte[]> oracle = new TreeMap<>(Arrays::compareUnsigned);
    Random random = new Random(8);
    try (EntrySorter sorter = new EntrySorter()) {
      while (oracle.size() < 300_000) {
        byte[] key = new byte[random.nextInt(20)];
        byte[] value = new byte[random.nextInt(20)];
        random.nextBytes(key);
        random.nextBytes(value);
        if (oracle.putIfAbsent(key, value) == null) {
          sorter.add(key, value);
        }
      }
      sorter.drainTo((data, start, keyEnd, end) -> {
        Map.Entry<byte[], byte[]> expected = oracle.pollFirstEntry();
        assertArrayEquals(expected.getKey(), Arrays.copyOfRange(data, start, keyEnd));
        assertArrayEquals(expected.getValue(), Arrays.copyOfRange(data, keyEnd, end));
      });
    }
    assertThat(oracle).isEmpty();
  }

  @Test
  void checkReportsIdOfCorruptPage() {
    MemoryPageStore store = new MemoryPageStore(256);
    BPlusTree tree = BPlusTree.create(store, TreeOptions.DEFAULT);
    LongStream.range(0, 100).forEach(i -> tree.put(encodeKey(i), EMPTY_VALUE));
    byte[] root = store.readPage(tree.getRootId());
    Page.addToSubtreeCount(root, 1, 1);
    assertThatThrownBy(tree::check).hasMessageContaining("miscounts");
    Page.addToSubtreeCount(root, 1, -1);
    int leafId = Page.getChildId(root, 1);
    Page.setPreviousLeafId(store.readPage(leafId), leafId);
    assertThatThrownBy(tree::check).hasMessageContaining("Page " + leafId + " is unsound");
    Arrays.fill(store.readPage(Page.getChildId(root, 0)), 90, 120, (byte) 7);
    assertThatThrownBy(tree::check).hasMessageContaining("Page " + Page.getChildId(root, 0));
  }
}
