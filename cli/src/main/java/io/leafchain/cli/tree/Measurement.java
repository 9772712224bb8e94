package io.leafchain.cli.tree;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;

/** The structure and read costs of one tree after inserting the keys 0 to {@code keyCount - 1}. */
record Measurement(
    TheoreticalBounds bounds,
    boolean sorted,
    int height,
    double leafFill,
    double splitsPerInsert,
    double readsPerLookup,
    double readsPerScan) {
  static final int SCAN_LENGTH = 1000;

  private static final int LOOKUP_COUNT = 2000;
  private static final int SCAN_COUNT = 200;

  static Measurement of(TreeKind kind, int order, int keyCount, boolean sorted) {
    Random random = new Random(1);
    List<Integer> keys = new ArrayList<>(IntStream.range(0, keyCount).boxed().toList());
    if (!sorted) {
      Collections.shuffle(keys, random);
    }
    TreeAdapter tree = TreeAdapter.of(kind, order);
    keys.forEach(tree::insert);
    TreeSnapshot snapshot = tree.createSnapshot();
    double keysPerLeaf =
        snapshot.getLevelFromBottom(0).stream().mapToInt(List::size).average().orElseThrow();
    // Each split adds a page, and so does each new level.
    double splitCount = snapshot.getPageCount() - snapshot.getHeight();
    double lookupReads =
        random.ints(LOOKUP_COUNT, 0, keyCount).mapToLong(tree::measureLookup).sum();
    double scanReads =
        random
            .ints(SCAN_COUNT, 0, keyCount - SCAN_LENGTH + 1)
            .mapToLong(startKey -> tree.measureScan(startKey, SCAN_LENGTH))
            .sum();
    return new Measurement(
        new TheoreticalBounds(kind, order, keyCount),
        sorted,
        snapshot.getHeight(),
        keysPerLeaf / (order - 1),
        splitCount / keyCount,
        lookupReads / LOOKUP_COUNT,
        scanReads / SCAN_COUNT);
  }
}
