package io.leafchain.bench;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;

/** Runs the core's workloads on one sorted map. */
final class SortedMapBenchmark {
  private static final int INSERT_ROUNDS = 20;

  private SortedMapBenchmark() {}

  static void runSuite(
      MapImplementation implementation,
      boolean textKeys,
      JmhRunner runner,
      Path directory,
      int keyCount)
      throws Exception {
    measurePerKeyOperations(implementation, textKeys, runner, directory, keyCount);
    if (implementation == MapImplementation.LEAFCHAIN) {
      measureBulkLoad("bulk load", JmhRunner.WRITE_ROUNDS, textKeys, runner, directory, keyCount);
      if (!textKeys) {
        measureBulkLoad("bulk load, 10x the keys", 1, false, runner, directory, 10L * keyCount);
      }
    }
  }

  private static void measurePerKeyOperations(
      MapImplementation implementation,
      boolean textKeys,
      JmhRunner runner,
      Path directory,
      int keyCount)
      throws Exception {
    long heapBytesBefore = JmhRunner.measureUsedHeap();
    SortedMapAdapter map = implementation.createMap(directory, textKeys);

    int insertsPerRound = keyCount / INSERT_ROUNDS;
    AtomicLong insertedCount = new AtomicLong();
    Operation.Call insert =
        (random, previousResult) -> {
          map.insertRange(insertedCount.get(), insertedCount.addAndGet(insertsPerRound));
          return 0;
        };
    runner.measureRounds(
        "insert",
        INSERT_ROUNDS,
        insertsPerRound,
        new Operation.Workload(insert, () -> {}),
        () -> computeResultDigest(map, keyCount - 1));
    if (implementation != MapImplementation.LMDB) {
      runner.reportBytes(
          "memory", (double) (JmhRunner.measureUsedHeap() - heapBytesBefore) / keyCount);
    }
    long resultDigest = computeResultDigest(map, keyCount - 1);
    runner.measureSteadyState("lookup", 1, resultDigest, createLookupCall(map, keyCount));
    if (implementation == MapImplementation.LEAFCHAIN) {
      runner.measureSteadyState(
          "lookup, two threads", 2, resultDigest, createLookupCall(map, keyCount));
    }
    runner.measureSteadyState(
        "scan",
        1,
        resultDigest,
        (random, previousResult) -> map.scanFrom(random.nextLong(keyCount)));
    int deletesPerRound = keyCount / 5 / JmhRunner.WRITE_ROUNDS;
    AtomicLong deletedCount = new AtomicLong();
    Operation.Call delete =
        (random, previousResult) -> {
          map.deleteRange(deletedCount.get(), deletedCount.addAndGet(deletesPerRound));
          return 0;
        };
    runner.measureRounds(
        "delete",
        JmhRunner.WRITE_ROUNDS,
        deletesPerRound,
        new Operation.Workload(delete, () -> {}),
        () -> computeResultDigest(map, keyCount - 1));
  }

  /** Each key depends on the last value found, so the processor cannot overlap two lookups. */
  private static Operation.Call createLookupCall(SortedMapAdapter map, long keyCount) {
    return (random, previousResult) -> {
      long keyId = random.nextLong(keyCount) + previousResult;
      return map.lookupValue(keyId >= keyCount ? keyId - keyCount : keyId);
    };
  }

  private static void measureBulkLoad(
      String workload,
      int roundCount,
      boolean textKeys,
      JmhRunner runner,
      Path directory,
      long keyCount)
      throws Exception {
    if (!runner.isSelected(workload)) {
      return;
    }
    long heapBytesBefore = JmhRunner.measureUsedHeap();
    SortedMapAdapter.BPlusTreeAdapter map =
        (SortedMapAdapter.BPlusTreeAdapter)
            MapImplementation.LEAFCHAIN.createMap(directory, textKeys);
    Operation.Call load =
        (random, previousResult) -> {
          map.bulkLoad(keyCount);
          return 0;
        };
    Operation.Workload loadWorkload = new Operation.Workload(load, map.tree()::clear);
    if (roundCount > 1) {
      runner.measureRounds(JmhRunner.WARM_UP, 1, 1, loadWorkload, () -> 0L);
    }
    runner.measureRounds(
        workload,
        roundCount,
        Math.toIntExact(keyCount),
        loadWorkload,
        () -> computeResultDigest(map, keyCount - 1));
    runner.reportBytes(
        "memory after " + workload,
        (double) (JmhRunner.measureUsedHeap() - heapBytesBefore) / keyCount);
    runner.measureSteadyState("lookup after " + workload, 1, 0, createLookupCall(map, keyCount));
  }

  /**
   * Returns a digest of lookups and scans of the 20 key ids up to {@code maxKeyId}, which are never
   * deleted.
   */
  static long computeResultDigest(SortedMapAdapter map, long maxKeyId) {
    long digest = 0;
    for (long keyId = maxKeyId; keyId > maxKeyId - 20; keyId--) {
      digest = 31 * (31 * digest + map.lookupValue(keyId)) + map.scanFrom(keyId);
    }
    return digest;
  }
}
