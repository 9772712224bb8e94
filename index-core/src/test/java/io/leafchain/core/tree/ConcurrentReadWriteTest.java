package io.leafchain.core.tree;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.file.PageFile;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.MemoryPageStore;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Every tenth key is stable: it stays in the tree while writers insert and delete the keys in
 * between. Readers must return each stable key once and in order, and never a value that was not
 * written.
 */
@Tag("racing")
class ConcurrentReadWriteTest {
  private static final int KEY_COUNT = 600;
  private static final int STABLE_KEY_INTERVAL = 10;

  @TempDir Path directory;

  @ParameterizedTest
  @CsvSource({"B_STAR, 0", "B_PLUS, 0", "B_STAR, 4"})
  void checkReadConsistencyInMemory(SplitPolicy policy, int order) throws Exception {
    checkReadConsistencyInMemory(new TreeOptions(policy, order), 4000);
  }

  @Test
  void readsAreConsistentWithSmallCacheCommitsAndRollbacks() throws Exception {
    checkReadConsistencyOnFile(500);
  }

  @Test
  @Tag("long")
  void readsAreConsistentInLongStressRun() throws Exception {
    checkReadConsistencyInMemory(TreeOptions.DEFAULT, 200_000);
    checkReadConsistencyOnFile(20_000);
  }

  private void checkReadConsistencyInMemory(TreeOptions options, int roundCount) throws Exception {
    runStressTest(
        insertStableKeys(BPlusTree.create(new MemoryPageStore(256), options)),
        roundCount,
        random -> {});
  }

  private void checkReadConsistencyOnFile(int roundCount) throws Exception {
    try (PageFile file = PageFile.open(directory.resolve("data.lc"), 8 * 4096)) {
      BPlusTree tree = insertStableKeys(file.tree("tree", new TreeOptions(SplitPolicy.B_STAR, 6)));
      file.commit();
      runStressTest(
          tree,
          roundCount,
          random -> {
            switch (random.nextInt(40)) {
              case 0 -> file.commit();
              case 1 -> file.rollback();
              default -> {}
            }
          });
      file.check();
    }
  }

  private static BPlusTree insertStableKeys(BPlusTree tree) {
    for (int key = 0; key < KEY_COUNT; key += STABLE_KEY_INTERVAL) {
      tree.put(encodeKey(key), createValue(key, 3));
    }
    return tree;
  }

  /**
   * The writers' progress depends on the scheduler, so a run with too few rebalancing operations is
   * repeated.
   */
  private static void runStressTest(BPlusTree tree, int roundCount, Consumer<Random> afterWrites)
      throws Exception {
    long minRebalanceCount = 0;
    for (int attempt = 0; attempt < 5 && minRebalanceCount <= 50; attempt++) {
      runReadersAndWriters(tree, roundCount, afterWrites);
      RebalanceCounts rebalanceCounts = tree.getRebalanceCounts();
      minRebalanceCount =
          Math.min(
              rebalanceCounts.splits(),
              Math.min(rebalanceCounts.borrows(), rebalanceCounts.merges()));
    }
    assertThat(minRebalanceCount)
        .as("minimum of the split, borrow and merge counts")
        .isGreaterThan(50);
  }

  /** Runs all threads until each has completed {@code roundCount} rounds, or one has failed. */
  private static void runReadersAndWriters(
      BPlusTree tree, int roundCount, Consumer<Random> afterWrites) throws Exception {
    Consumer<Random> writer = random -> writeRandomKeys(tree, random);
    List<Consumer<Random>> workers =
        List.of(
            writer,
            writer.andThen(afterWrites),
            random -> verifyRangeScan(tree, random, false),
            random -> verifyRangeScan(tree, random, true),
            random -> verifyLookups(tree, random));
    AtomicInteger unfinishedCount = new AtomicInteger(workers.size());
    ExecutorService executor = Executors.newFixedThreadPool(workers.size());
    try {
      List<Future<?>> futures = new ArrayList<>();
      for (Consumer<Random> worker : workers) {
        Random random = new Random(futures.size());
        futures.add(
            executor.submit(() ->
                repeatUntilAllFinish(() -> worker.accept(random), roundCount, unfinishedCount)));
      }
      for (Future<?> future : futures) {
        future.get();
      }
    } finally {
      unfinishedCount.set(0);
      executor.shutdown();
    }
    tree.check();
  }

  private static void repeatUntilAllFinish(
      Runnable round, int roundCount, AtomicInteger unfinishedCount) {
    try {
      for (int completedRounds = 1; unfinishedCount.get() > 0; completedRounds++) {
        round.run();
        if (completedRounds == roundCount) {
          unfinishedCount.decrementAndGet();
        }
      }
    } finally {
      unfinishedCount.set(0);
    }
  }

  private static void writeRandomKeys(BPlusTree tree, Random random) {
    int stableKey = STABLE_KEY_INTERVAL * random.nextInt(KEY_COUNT / STABLE_KEY_INTERVAL);
    int choice = random.nextInt(4);
    if (choice == 0) {
      tree.removeRange(
          KeyRange.of(encodeKey(stableKey + 1), encodeKey(stableKey + STABLE_KEY_INTERVAL)));
      tree.put(encodeKey(stableKey), createValue(stableKey, random.nextInt(30)));
      return;
    }
    for (int key = stableKey + 1; key < stableKey + STABLE_KEY_INTERVAL; key++) {
      if (choice == 1) {
        tree.remove(encodeKey(key));
      } else {
        tree.put(
            encodeKey(key), createValue(key, random.nextInt(500) == 0 ? 5000 : random.nextInt(30)));
      }
    }
  }

  private static void verifyRangeScan(BPlusTree tree, Random random, boolean descending) {
    int low = random.nextInt(KEY_COUNT);
    int high = Math.min(KEY_COUNT, low + 1 + random.nextInt(200));
    int step = descending ? -1 : 1;
    int endKey = descending ? low - 1 : high;
    int expectedKey = descending ? high - 1 : low;
    TreeCursor cursor = tree.cursor(KeyRange.of(encodeKey(low), encodeKey(high)), descending);
    for (boolean hasNext = true; hasNext; expectedKey += step) {
      hasNext = cursor.next();
      int actualKey = hasNext ? ByteBuffer.wrap(cursor.key()).getInt() : endKey;
      for (; expectedKey != actualKey; expectedKey += step) {
        if (expectedKey % STABLE_KEY_INTERVAL == 0 || expectedKey == endKey) {
          throw new AssertionError("Expected key " + expectedKey + " but found " + actualKey);
        }
      }
      if (hasNext) {
        assertValidValue(actualKey, cursor.value());
      }
    }
  }

  private static void verifyLookups(BPlusTree tree, Random random) {
    for (int i = 0; i < 20; i++) {
      int key = random.nextInt(KEY_COUNT);
      byte[] value = tree.get(encodeKey(key));
      if (value != null || key % STABLE_KEY_INTERVAL == 0) {
        assertValidValue(key, value);
      }
    }
    int stableKey = STABLE_KEY_INTERVAL * random.nextInt(KEY_COUNT / STABLE_KEY_INTERVAL);
    assertThat(tree.count(KeyRange.of(encodeKey(stableKey), encodeKey(stableKey + 1)))).isOne();
  }

  private static void assertValidValue(int key, byte[] value) {
    if (value == null || !Arrays.equals(value, createValue(key, value.length))) {
      throw new AssertionError("Key " + key + " has the value " + Arrays.toString(value));
    }
  }

  private static byte[] encodeKey(int number) {
    return ByteBuffer.allocate(Integer.BYTES).putInt(number).array();
  }

  /** The bytes depend on {@code length}, so that a torn read of two values is detectable. */
  private static byte[] createValue(int key, int length) {
    byte[] value = new byte[length];
    Arrays.fill(value, (byte) (31 * key + length));
    return value;
  }
}
