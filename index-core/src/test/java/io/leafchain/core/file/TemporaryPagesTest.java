package io.leafchain.core.file;

import static io.leafchain.core.file.TransactionWorkload.toBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.store.ForwardingPageStore;
import io.leafchain.core.store.PageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.BulkLoader;
import io.leafchain.core.tree.EntrySink;
import io.leafchain.core.tree.EntrySorter;
import io.leafchain.core.tree.SplitPolicy;
import io.leafchain.core.tree.TreeOptions;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Commits exclude the temporary pages of a bulk load or sort, and a check detects leaked pages. */
class TemporaryPagesTest {
  private final SimulatedDisk disk = new SimulatedDisk();
  private final PageFile file = PageFile.open(disk, 4096, 256);
  private final BPlusTree targetTree = file.tree("target");

  static void addEntries(EntrySink sink, int fromIndex, int toIndex) {
    for (int i = fromIndex; i < toIndex; i++) {
      sink.add(toBytes("key" + (100_000 + i)), new byte[8]);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"finish", "close", "rollback", "drop", "forget"})
  void commitsDuringBulkLoadLeakNoPagesForAnyOutcome(String outcome) {
    EntrySorter sorter = new EntrySorter(file.store(), 10_000);
    BulkLoader loader = targetTree.bulkLoader();
    for (int round = 0; round < 4; round++) {
      addEntries(sorter, 500 * round, 500 * round + 500);
      addEntries(loader, 500 * round, 500 * round + 500);
      file.tree("other").put(toBytes("round" + round), new byte[300]);
      file.commit();
      assertDurable(0);
    }
    switch (outcome) {
      case "finish" -> {
        loader.finish();
        sorter.loadInto(file.tree("sorted"));
        assertThat(TransactionWorkload.readContent(file.tree("sorted")))
            .isEqualTo(TransactionWorkload.readContent(targetTree));
      }
      case "rollback" -> file.rollback();
      case "drop" -> file.dropTree("target");
      default -> {}
    }
    if (!outcome.equals("forget")) {
      loader.close();
      sorter.close();
    }
    file.check(List.of());
    file.commit();
    assertDurable(outcome.equals("finish") ? 2000 : 0);
    file.close();
  }

  @Test
  void abortedBulkLoadsDoNotGrowFile() {
    long initialLength = 0;
    for (int round = 0; round < 5; round++) {
      try (BulkLoader loader = targetTree.bulkLoader()) {
        addEntries(loader, 0, 3000);
        file.tree("other").put(toBytes("round"), toBytes("" + round));
        file.commit();
      }
      initialLength = round == 0 ? disk.getLength() : initialLength;
    }
    assertThat(disk.getLength()).isLessThan(initialLength + initialLength / 10);
    file.close();
    assertThat(disk.getLength()).isLessThan(initialLength + initialLength / 10);
  }

  @Test
  void commitDoesNotWriteCachedTemporaryPages() {
    SimulatedDisk separateDisk = new SimulatedDisk();
    try (PageFile fullyCachedFile = PageFile.open(separateDisk, 1 << 20, 256);
        BulkLoader loader = fullyCachedFile.tree("t").bulkLoader()) {
      addEntries(loader, 0, 3000);
      fullyCachedFile.commit();
      assertThat(separateDisk.getLength()).isLessThan(RedundantHeader.END_OFFSET + 10 * 256);
      loader.finish();
      fullyCachedFile.commit();
    }
    try (PageFile reopened =
        PageFile.open(new SimulatedDisk(separateDisk.getDurableImage()), 0, 256)) {
      reopened.check(List.of());
      assertThat(reopened.tree("t").size()).isEqualTo(3000);
    }
  }

  @Test
  void rollbackOfFinishedBulkLoadLeaksNoPages() {
    try (BulkLoader loader = targetTree.bulkLoader()) {
      addEntries(loader, 0, 2000);
      file.commit();
      loader.finish();
    }
    file.rollback();
    file.check(List.of());
    assertThat(targetTree.count(KeyRange.ALL)).isZero();
  }

  @Test
  void checkDetectsPagesLeakedByBulkLoad() {
    // This wrapper does not mark pages as temporary, so a commit includes them.
    PageStore leakingStore =
        new ForwardingPageStore(file.store()) {
          @Override
          public void setTemporary(int id, boolean temporary) {}
        };
    addEntries(
        BPlusTree.open(leakingStore, targetTree.getRootId(), TreeOptions.DEFAULT).bulkLoader(),
        0,
        5000);
    file.commit();
    assertThatIllegalStateException().isThrownBy(file::check).withMessageContaining("to no tree");
  }

  @Test
  void checkReportsUnnamedTreeOnlyIfMissingFromTreeList() {
    BPlusTree unnamedTree = BPlusTree.create(file.store(), new TreeOptions(SplitPolicy.B_PLUS, 3));
    for (int i = 0; i < 100; i++) {
      unnamedTree.put(toBytes("key" + i), new byte[i * 4]);
    }
    file.check();
    file.check(List.of(unnamedTree));
    assertThatIllegalStateException()
        .isThrownBy(() -> file.check(List.of()))
        .withMessageContaining("belong to no tree: " + unnamedTree.statistics().pages());
    assertThatIllegalStateException()
        .isThrownBy(() -> file.check(List.of(unnamedTree, targetTree)))
        .withMessageContaining("two owners");
  }

  private void assertDurable(int expectedEntryCount) {
    try (PageFile recoveredFile =
        PageFile.open(new SimulatedDisk(disk.getDurableImage()), 1 << 20, 256)) {
      recoveredFile.check(List.of());
      assertThat(recoveredFile.tree("target").size()).isEqualTo(expectedEntryCount);
      assertThat(recoveredFile.tree("other").size()).isPositive();
    }
  }
}
