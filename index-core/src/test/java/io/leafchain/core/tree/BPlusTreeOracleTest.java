package io.leafchain.core.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.CachedPageStore;
import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.store.PageCache;
import io.leafchain.core.store.PageStorage;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Random;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Random operations must return the same results on the tree and on a {@link TreeMap}. */
class BPlusTreeOracleTest {
  private final NavigableMap<byte[], byte[]> oracle = new TreeMap<>(Arrays::compareUnsigned);

  static Stream<Arguments> createConfigurations() {
    List<Arguments> configurations = new ArrayList<>();
    for (KeyDistribution distribution : KeyDistribution.values()) {
      for (SplitPolicy policy : SplitPolicy.values()) {
        for (int[] pageSizeAndOrder :
            new int[][] {{192, 0}, {512, 0}, {4096, 0}, {192, 3}, {256, 6}}) {
          configurations.add(
              Arguments.of(
                  distribution, pageSizeAndOrder[0], new TreeOptions(policy, pageSizeAndOrder[1])));
        }
      }
    }
    return configurations.stream();
  }

  @ParameterizedTest
  @MethodSource("createConfigurations")
  void insertsAndDeletesMatchTreeMap(
      KeyDistribution distribution, int pageSize, TreeOptions options) {
    MemoryPageStore store = new MemoryPageStore(pageSize);
    BPlusTree tree = BPlusTree.create(store, options);
    Random random = new Random(pageSize + options.order());
    applyRandomOperations(tree, distribution, random, distribution.stepCount, 75);
    assertThat(tree.statistics().pages()).isEqualTo(store.getPageCount());
    applyRandomOperations(tree, distribution, random, distribution.stepCount, 25);
    for (byte[] key : new ArrayList<>(oracle.keySet())) {
      assertArrayEquals(oracle.remove(key), tree.remove(key));
    }
    verifyTree(tree);
    assertThat(store.getPageCount()).isEqualTo(1);
  }

  @ParameterizedTest
  @MethodSource("createConfigurations")
  void bulkLoadsUnsortedEntriesAndStaysWritable(
      KeyDistribution distribution, int pageSize, TreeOptions options) {
    Random random = new Random(pageSize);
    for (int entryCount : new int[] {0, 1, 2, 7, 60, distribution.stepCount}) {
      oracle.clear();
      MemoryPageStore store = new MemoryPageStore(pageSize);
      BPlusTree tree = BPlusTree.create(store, options);
      try (EntrySorter sorter =
          new EntrySorter(store, entryCount % 2 == 0 ? 40_000 : Long.MAX_VALUE)) {
        for (int i = 0; i < entryCount; i++) {
          byte[] key = distribution.generateKey(random, i);
          byte[] value = createRandomValue(random);
          if (oracle.putIfAbsent(key, value) == null) {
            sorter.add(key, value);
          }
        }
        sorter.loadInto(tree);
      }
      verifyTree(tree);
      assertThat(tree.statistics().pages()).isEqualTo(store.getPageCount());
      applyRandomOperations(tree, distribution, random, 100, 50);
    }
  }

  /** 99% of the values have {@code width} bytes; the others interrupt the fixed-width runs. */
  @ParameterizedTest
  @ValueSource(ints = {1, 5, 8, 9})
  void redistributesAndScansFixedWidthEntries(int width) {
    BPlusTree tree = BPlusTree.create(new MemoryPageStore(1024), TreeOptions.DEFAULT);
    Random random = new Random(width);
    for (int step = 0; step < 6000; step++) {
      byte[] key = KeyDistribution.UNIFORM.generateKey(random, step);
      byte[] value =
          random.nextInt(100) == 0 ? createRandomValue(random) : Arrays.copyOf(key, width);
      assertArrayEquals(oracle.put(key, value), tree.put(key, value));
      if (step % 500 == 0) {
        verifyTree(tree);
      }
    }
    verifyTree(tree);
    assertThat(tree.getRebalanceCounts().redistributions()).isPositive();
  }

  @ParameterizedTest
  @EnumSource
  void operationsMatchTreeMapWithSmallPageCache(KeyDistribution distribution) {
    Map<Integer, byte[]> storedPages = new HashMap<>();
    PageStorage storage =
        new PageStorage() {
          private int nextPageId = 1;

          @Override
          public int allocatePageId() {
            return nextPageId++;
          }

          @Override
          public byte[] loadPage(int pageId) {
            return Objects.requireNonNull(storedPages.get(pageId)).clone();
          }

          @Override
          public void writePage(int pageId, byte[] page) {
            storedPages.put(pageId, page.clone());
          }

          @Override
          public void releasePage(int pageId) {
            storedPages.remove(pageId);
          }
        };
    PageCache cache = new PageCache(() -> 2048);
    CachedPageStore store = new CachedPageStore(256, storage, cache);
    BPlusTree tree = BPlusTree.create(store, TreeOptions.DEFAULT);
    applyRandomOperations(tree, distribution, new Random(1), distribution.stepCount, 65);
    assertThat(cache.getUsedBytes()).isLessThanOrEqualTo(2048);

    store.flushDirtyPages(() -> {});
    store.discardPages(() -> {});
    verifyTree(BPlusTree.open(store, tree.getRootId(), TreeOptions.DEFAULT));
    assertThat((long) storedPages.size()).isEqualTo(tree.statistics().pages());
    tree.destroy();
    assertThat(storedPages).isEmpty();
  }

  /**
   * Covers the fast path for sequential keys: a writer tries the slot after its previous one before
   * it searches.
   */
  @ParameterizedTest
  @EnumSource
  void sequentialKeyOperationsMatchTreeMap(KeyDistribution distribution) {
    BPlusTree tree = BPlusTree.create(new MemoryPageStore(512), TreeOptions.DEFAULT);
    Random random = new Random(7);
    NavigableSet<byte[]> allKeys = new TreeSet<>(Arrays::compareUnsigned);
    for (int i = 0; i < Math.min(distribution.stepCount, 400); i++) {
      byte[] key = distribution.generateKey(random, i);
      Collections.addAll(
          allKeys,
          key,
          KeyRange.getSuccessor(key),
          Arrays.copyOf(key, random.nextInt(key.length + 1)));
    }
    for (int pass = 0; pass < 9; pass++) {
      for (byte[] key : allKeys) {
        byte[] value = createRandomValue(random);
        int length = Math.max(0, key.length - random.nextInt(3));
        switch (random.nextInt(8) == 0 ? 3 : pass % 3) {
          case 0 -> {
            boolean absent = getOracleSubMap(KeyRange.prefix(Arrays.copyOf(key, length))).isEmpty();
            assertEquals(absent, tree.putIfPrefixAbsent(key, length, value));
            if (absent) {
              oracle.put(key, value);
            }
          }
          case 1 -> {
            byte[] commonValue = random.nextInt(9) > 0 ? new byte[] {5} : value;
            assertArrayEquals(oracle.put(key, commonValue), tree.put(key, commonValue));
          }
          case 2 -> assertArrayEquals(oracle.remove(key), tree.remove(key));
          default -> {}
        }
      }
      verifyTree(tree);
      List<byte[]> sampledKeys = allKeys.stream().filter(key -> random.nextInt(9) > 0).toList();
      for (int keyIndex = 0; keyIndex < sampledKeys.size(); ) {
        byte[] expected = oracle.getOrDefault(sampledKeys.get(keyIndex), new byte[0]);
        byte[] value = new byte[random.nextInt(2)];
        int runLength = tree.compareAndSetRun(sampledKeys, keyIndex, expected, value);
        for (byte[] key : sampledKeys.subList(keyIndex, keyIndex + runLength)) {
          assertArrayEquals(expected, oracle.put(key, value));
        }
        keyIndex += Math.max(1, runLength);
      }
      verifyTree(tree);
    }
  }

  @Test
  void compareAndSetRunStopsAtNonAdjacentKeyOrDifferentValue() {
    BPlusTree tree = BPlusTree.create();
    List<byte[]> keys = IntStream.range(0, 9).mapToObj(i -> new byte[] {(byte) i}).toList();
    byte[] oldValue = {1};
    keys.forEach(key -> tree.put(key, key[0] == 6 ? new byte[] {2} : oldValue));
    assertEquals(
        1, tree.compareAndSetRun(List.of(keys.get(0), keys.get(2)), 0, oldValue, new byte[0]));
    assertEquals(5, tree.compareAndSetRun(keys, 1, oldValue, new byte[0]));
    assertEquals(0, tree.compareAndSetRun(keys, 6, oldValue, new byte[0]));
    assertThat(keys.stream().map(key -> Objects.requireNonNull(tree.get(key)).length))
        .containsExactly(0, 0, 0, 0, 0, 0, 1, 1, 1);
  }

  private void applyRandomOperations(
      BPlusTree tree, KeyDistribution distribution, Random random, int stepCount, int percentPuts) {
    for (int step = 0; step < stepCount; step++) {
      byte[] key = distribution.generateKey(random, step);
      byte[] existingKey = Objects.requireNonNullElse(oracle.ceilingKey(key), key);
      byte[] value = createRandomValue(random);
      if (random.nextInt(100) >= percentPuts) {
        assertArrayEquals(oracle.remove(existingKey), tree.remove(existingKey));
      } else if (step % 5 == 0) {
        assertArrayEquals(oracle.put(existingKey, value), tree.put(existingKey, value));
      } else if (step % 5 == 2) {
        int length = Math.max(0, key.length - random.nextInt(random.nextBoolean() ? 3 : 12));
        boolean absent = getOracleSubMap(KeyRange.prefix(Arrays.copyOf(key, length))).isEmpty();
        assertEquals(absent, tree.putIfPrefixAbsent(key, length, value));
        assertArrayEquals(absent ? value : oracle.get(key), tree.put(key, value));
        oracle.put(key, value);
      } else if (step % 5 == 1) {
        assertArrayEquals(oracle.putIfAbsent(key, value), tree.putIfAbsent(key, value));
      } else {
        assertArrayEquals(oracle.put(key, value), tree.put(key, value));
      }
      assertArrayEquals(oracle.get(key), tree.get(key));
      if (step % 97 == 0) {
        assertFalse(tree.compareAndSet(existingKey, new byte[99], value));
        assertTrue(tree.compareAndSet(existingKey, oracle.put(existingKey, value), value));
        KeyRange range =
            random.nextBoolean()
                ? KeyRange.of(key, distribution.generateKey(random, step))
                : KeyRange.prefix(Arrays.copyOf(key, random.nextInt(key.length + 1)));
        verifyRange(tree, range);
        if (random.nextInt(100) >= percentPuts + 20) {
          assertEquals(getOracleSubMap(range).size(), tree.removeRange(range));
          getOracleSubMap(range).clear();
          tree.check();
        }
      }
      if (step % 499 == 0) {
        tree.check();
      }
    }
    verifyTree(tree);
  }

  private static byte[] createRandomValue(Random random) {
    byte[] value =
        new byte[random.nextInt(50) == 0 ? 100 + random.nextInt(200) : random.nextInt(7)];
    random.nextBytes(value);
    return value;
  }

  private NavigableMap<byte[], byte[]> getOracleSubMap(KeyRange range) {
    if (range.isEmpty()) {
      return new TreeMap<>(Arrays::compareUnsigned);
    }
    return range.high() == null
        ? oracle.tailMap(range.low(), true)
        : oracle.subMap(range.low(), true, range.high(), false);
  }

  private void verifyTree(BPlusTree tree) {
    tree.check();
    assertEquals(oracle.size(), tree.size());
    verifyRange(tree, KeyRange.ALL);
  }

  private void verifyRange(BPlusTree tree, KeyRange range) {
    NavigableMap<byte[], byte[]> expected = getOracleSubMap(range);
    assertEquals(expected.size(), tree.count(range));
    long rank = oracle.headMap(range.low()).size();
    assertEquals(rank, tree.rank(range.low()));
    assertArrayEquals(oracle.ceilingKey(range.low()), tree.select(rank));
    for (boolean descending : new boolean[] {false, true}) {
      TreeCursor cursor = tree.cursor(range, descending);
      TreeCursor valueCursor = tree.valueCursor(range, descending);
      if (expected.size() % 2 == 0) {
        cursor.setExpectedEntryCount(expected.size() % 40);
      }
      (descending ? expected.descendingMap() : expected)
          .forEach((key, value) -> {
            assertTrue(cursor.next());
            assertArrayEquals(key, cursor.key());
            assertArrayEquals(value, cursor.value());
            assertTrue(valueCursor.next());
            assertArrayEquals(value, valueCursor.value());
          });
      assertFalse(cursor.next());
      assertFalse(valueCursor.next());
    }
  }
}
