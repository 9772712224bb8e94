package io.leafchain.core.file;

import static io.leafchain.core.file.TransactionWorkload.readContent;
import static io.leafchain.core.file.TransactionWorkload.toBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.BulkLoader;
import io.leafchain.core.tree.EntrySorter;
import io.leafchain.core.tree.SplitPolicy;
import io.leafchain.core.tree.TreeOptions;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A change that throws has no effect, and the transaction remains usable. */
class FailedChangeTest {
  private final SimulatedDisk disk = new SimulatedDisk();
  private final TreeMap<String, String> expectedEntries = new TreeMap<>();
  private PageFile file = PageFile.open(disk, 0, 256);

  @AfterEach
  void commitAndVerifyContent() {
    disk.capacityBytes = Long.MAX_VALUE;
    file.commit();
    file.close();
    try (PageFile reopened =
        PageFile.open(new SimulatedDisk(disk.getDurableImage()), 1 << 20, 256)) {
      reopened.check(List.of());
      assertThat(readContent(reopened.tree("t"))).isEqualTo(expectedEntries);
    }
  }

  /** With a cache size of 0, a split or merge reads each sibling from the disk. */
  @ParameterizedTest
  @CsvSource({"B_STAR, 0", "B_PLUS, 0", "B_STAR, 4", "B_PLUS, 3"})
  void entryChangeIsAtomicWhicheverReadFails(SplitPolicy policy, int order) {
    BPlusTree tree = file.tree("t", new TreeOptions(policy, order));
    Random random = new Random(order);
    int failureCount = 0;
    for (int step = 0; step < 400; step++) {
      String key = "key" + random.nextInt(200);
      String value = "v".repeat(random.nextInt(30) == 0 ? 600 : random.nextInt(70));
      if (random.nextInt(400) > step) {
        failureCount += failEachRead(() -> tree.put(toBytes(key), toBytes(value)));
        expectedEntries.put(key, value);
      } else if (random.nextBoolean()) {
        failureCount += failEachRead(() -> tree.remove(toBytes(key)));
        expectedEntries.remove(key);
      } else {
        // removeRange is atomic per leaf, so it may fail after it has removed the range's only key.
        KeyRange singleKeyRange = KeyRange.of(toBytes(key), toBytes(key + "\0"));
        expectedEntries.remove(key);
        failureCount +=
            failEachRead(() -> tree.removeRange(singleKeyRange), Map.of("t", expectedEntries));
      }
    }
    assertThat(failureCount).isGreaterThan(1000);
    assertThat(tree.getRebalanceCounts().merges()).isPositive();
  }

  @Test
  void treeCreateDropAndClearAreAtomicWhicheverReadFails() {
    fillTree(file.tree("t"), 300);
    for (int i = 0; i < 30; i++) {
      String treeName = "tree number " + i;
      assertThat(failEachRead(() -> file.tree(treeName))).isPositive();
    }
    expectedEntries.forEach(
        (key, value) -> file.tree("tree number 7").put(toBytes(key), toBytes(value)));
    for (int i = 0; i < 30; i++) {
      String treeName = "tree number " + i;
      assertThat(failEachRead(() -> file.dropTree(treeName))).isPositive();
    }
    assertThat(failEachRead(file.tree("t")::clear)).isGreaterThan(2);
    expectedEntries.clear();
  }

  @Test
  void fullDiskRejectsWritesAndAllowsReads() {
    file.close();
    file = PageFile.open(disk, 2048, 256);
    BPlusTree tree = file.tree("t");
    fillTree(tree, 300);
    file.commit();
    disk.capacityBytes = disk.getLength();
    assertThatThrownBy(() -> fillTree(tree, 3000)).hasMessageContaining("No space left");
    assertThatThrownBy(() -> tree.remove(toBytes(expectedEntries.firstKey())))
        .hasMessageContaining("No space");
    assertThatThrownBy(() -> file.tree("new")).hasMessageContaining("No space left");
    assertThat(readContent(file)).isEqualTo(Map.of("t", expectedEntries));
    disk.capacityBytes = Long.MAX_VALUE;
    fillTree(tree, 3000);
  }

  @Test
  void failedBulkLoadOrSortCannotFinish() {
    BPlusTree tree = file.tree("t");
    disk.capacityBytes = disk.getLength() + 20_000;
    try (BulkLoader loader = tree.bulkLoader()) {
      assertThatThrownBy(() -> TemporaryPagesTest.addEntries(loader, 0, 9000))
          .hasMessageContaining("No space left");
      assertThatIllegalStateException().isThrownBy(loader::finish);
    }
    try (EntrySorter sorter = new EntrySorter(file.store(), 5000)) {
      assertThatThrownBy(() -> TemporaryPagesTest.addEntries(sorter, 0, 9000))
          .hasMessageContaining("No space left");
      disk.capacityBytes = Long.MAX_VALUE;
      assertThatIllegalStateException().isThrownBy(() -> sorter.loadInto(tree));
    }
  }

  private void fillTree(BPlusTree tree, int entryCount) {
    for (int i = 0; i < entryCount; i++) {
      tree.put(toBytes("key" + i), toBytes("value" + i));
      expectedEntries.put("key" + i, "value" + i);
    }
  }

  /**
   * Runs {@code change} with its first read failing, then its second, and so on until it succeeds.
   * Returns the number of failures.
   */
  private int failEachRead(Runnable change) {
    return failEachRead(change, Map.of());
  }

  private int failEachRead(Runnable change, Map<String, Map<String, String>> alternativeContent) {
    Map<String, Map<String, String>> contentBefore = readContent(file);
    for (int failureCount = 0; ; failureCount++) {
      int failingReadNumber = disk.readCount + failureCount + 1;
      disk.readHook =
          () -> {
            if (disk.readCount == failingReadNumber) {
              throw PageFileException.fromIoException(
                  "read", disk.getName(), new IOException("Bad sector"));
            }
          };
      try {
        change.run();
        return failureCount;
      } catch (PageFileException e) {
        assertThat(e).hasMessageContaining("Bad sector");
      } finally {
        disk.readHook = () -> {};
      }
      assertThat(readContent(file)).isIn(contentBefore, alternativeContent);
      file.check(List.of());
    }
  }
}
