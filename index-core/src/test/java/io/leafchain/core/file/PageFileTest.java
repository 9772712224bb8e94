package io.leafchain.core.file;

import static io.leafchain.core.file.TransactionWorkload.readContent;
import static io.leafchain.core.file.TransactionWorkload.toBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.leafchain.core.file.PageFileException.Reason;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.SplitPolicy;
import io.leafchain.core.tree.TreeOptions;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PageFileTest {
  private Path path;

  @BeforeEach
  void initializePath(@TempDir Path directory) {
    path = directory.resolve("data.lc");
  }

  @ParameterizedTest
  @ValueSource(longs = {0, 20_000, 1 << 24})
  void commitsRollsBackAndReopensWithAnyCacheSize(long cacheBytes) {
    TransactionWorkload workload = new TransactionWorkload();
    for (int round = 0; round < 4; round++) {
      try (PageFile file = PageFile.open(path, cacheBytes)) {
        for (int i = 0; i < 6; i++) {
          assertThat(readContent(file)).isEqualTo(workload.getExpectedContent());
          workload.applyNextTransaction(file);
          file.commit();
          TransactionWorkload.createAfter(workload.getTransactionCount())
              .applyNextTransaction(file);
          file.rollback();
        }
        file.check(List.of());
        TransactionWorkload.createAfter(workload.getTransactionCount())
            .applyNextTransaction(file); // Closing discards this.
      }
    }
  }

  @Test
  void rollsBackTransactionThatExceedsCacheAndExtendsPageTable() {
    SimulatedDisk disk = new SimulatedDisk();
    try (PageFile file = PageFile.open(disk, 2000, 256)) {
      BPlusTree tree = fillTree(file.tree("a"), 10);
      file.commit();
      long committedLength = disk.getLength();
      fillTree(tree, 5000);
      assertThat(disk.getLength()).isGreaterThan(committedLength + 100_000);
      file.rollback();
      assertThat(disk.getLength()).isEqualTo(committedLength);
      assertThat(tree.size()).isEqualTo(10);
      fillTree(tree, 5000);
      file.commit();
    }
    try (PageFile file = PageFile.open(disk, 2000, 256)) {
      assertThat(readContent(file.tree("a")))
          .isEqualTo(readContent(fillTree(BPlusTree.create(), 5000)));
      file.check(List.of());
    }
  }

  @Test
  void persistsTreeNamesOptionsAndOversizedEntries() {
    TreeOptions options = new TreeOptions(SplitPolicy.B_PLUS, 5);
    List<String> names = List.of("", "?", "a\0b", "Ж".repeat(5000), "\uD800");
    byte[] largeValue = new byte[3_000_000];
    new Random(1).nextBytes(largeValue);
    try (PageFile file = PageFile.open(path)) {
      names.forEach(name -> file.tree(name, options));
      file.tree("?").put(Arrays.copyOf(largeValue, 100_000), largeValue);
      file.commit();
    }
    try (PageFile file = PageFile.open(path)) {
      assertThat(file.treeNames()).isEqualTo(names);
      assertThat(file.tree("?", options).get(Arrays.copyOf(largeValue, 100_000)))
          .isEqualTo(largeValue);
      assertThatIllegalArgumentException()
          .isThrownBy(() -> file.tree("?", TreeOptions.DEFAULT))
          .withMessageContaining("order=5");
    }
  }

  @Test
  void staleTreeHandleThrowsWithoutModifyingFile() {
    PageFile file = PageFile.open(path);
    BPlusTree committedTree = fillTree(file.tree("kept"), 1000);
    file.commit();
    BPlusTree uncommittedTree = fillTree(file.tree("young"), 1000);
    assertThat(file.dropTree("kept")).isTrue();
    assertThat(file.dropTree("kept")).isFalse();
    BPlusTree recreatedTree = fillTree(file.tree("kept"), 5);
    assertUnusable(committedTree, "Tree 'kept' was dropped");

    file.rollback();
    fillTree(file.tree("young"), 2000);
    assertUnusable(uncommittedTree, "Tree 'young' was rolled back");
    assertUnusable(recreatedTree, "Tree 'kept' was rolled back");
    assertThat(file.tree("kept")).isSameAs(committedTree);
    assertThat(committedTree.size()).isEqualTo(1000);
    file.check();

    file.dropTree("kept");
    file.commit();
    file.rollback();
    assertUnusable(committedTree, "Tree 'kept' was dropped");
    file.check(List.of());

    BPlusTree lastOpenedTree = file.tree("young");
    file.close();
    file.close();
    assertUnusable(lastOpenedTree, path + " is closed");
    for (ThrowingCallable operation :
        List.<ThrowingCallable>of(
            file::commit, file::rollback, file::treeNames, file::check, () -> file.tree("young"))) {
      assertThatIllegalStateException().isThrownBy(operation).withMessage(path + " is closed");
    }
  }

  private static void assertUnusable(BPlusTree tree, String expectedMessage) {
    for (ThrowingCallable operation :
        List.<ThrowingCallable>of(
            () -> tree.get(toBytes("1")),
            () -> tree.put(toBytes("1"), toBytes("1")),
            () -> tree.cursor(KeyRange.ALL, false).next(),
            () -> tree.removeRange(KeyRange.ALL),
            tree::size,
            tree::clear,
            tree::check)) {
      assertThatIllegalStateException().isThrownBy(operation).withMessage(expectedMessage);
    }
  }

  @Test
  void rejectsDestroyOfNamedTree() {
    try (PageFile file = PageFile.open(path)) {
      BPlusTree tree = fillTree(file.tree("a"), 1000);
      file.commit();
      assertThatThrownBy(tree::destroy).hasMessageContaining("dropTree");
      file.commit();
      file.check(List.of());
      assertThat(tree.size()).isEqualTo(1000);
    }
  }

  @Test
  void commitWritesOnlyDirtyPages() {
    SimulatedDisk disk = new SimulatedDisk();
    try (PageFile file = PageFile.open(disk, 1 << 24, 4096)) {
      BPlusTree tree = fillTree(file.tree("a"), 80_000);
      file.commit();
      assertThat(disk.getLength()).isGreaterThan(1_500_000);
      long bytesWrittenBefore = disk.bytesWritten;
      int syncCountBefore = disk.syncCount;
      tree.remove(toBytes("40000"));
      file.commit();
      file.commit();
      // The root-to-leaf path, the page table nodes above those pages, and the header copies.
      assertThat(disk.bytesWritten - bytesWrittenBefore).isBetween(3 * 4096L, 7 * 4096L);
      assertThat(disk.syncCount - syncCountBefore).isEqualTo(2);
    }
  }

  @Test
  void fileSizeIsStableUnderSteadyStateUpdates() throws IOException {
    Random random = new Random(1);
    Deque<byte[]> liveKeys = new ArrayDeque<>();
    List<Long> fileSizes = new ArrayList<>();
    try (PageFile file = PageFile.open(path, 200_000)) {
      BPlusTree tree = file.tree("a");
      for (int round = 0; round < 150; round++) {
        for (int i = 0; i < 500; i++) {
          liveKeys.add(
              toBytes(round % 2 == 0 ? "r" + random.nextLong() : "s" + (1000 + round) + i));
          tree.put(liveKeys.getLast(), new byte[random.nextInt(i % 100 == 0 ? 20_000 : 60)]);
          if (liveKeys.size() > 5000) {
            tree.remove(liveKeys.remove());
          }
        }
        file.commit();
        fileSizes.add(Files.size(path));
      }
      long earlyMaxSize = Collections.max(fileSizes.subList(20, 50));
      long lateMaxSize = Collections.max(fileSizes.subList(120, 150));
      System.out.println("Churn: " + earlyMaxSize + " bytes early, " + lateMaxSize + " late");
      assertThat(lateMaxSize).isLessThan(earlyMaxSize + earlyMaxSize / 10);
      file.check(List.of());
    }
  }

  @Test
  void fileIsUsableFromInterruptedThread() {
    Thread.currentThread().interrupt();
    try (PageFile file = PageFile.open(path, 0)) {
      fillTree(file.tree("a"), 1000);
      file.commit();
      file.check();
    } finally {
      assertThat(Thread.interrupted()).isTrue();
    }
    try (PageFile file = PageFile.open(path)) {
      assertThat(file.tree("a").size()).isEqualTo(1000);
    }
  }

  @Test
  void rejectsUnreadableFilesWithoutModifyingThem() throws IOException {
    try (PageFile file = PageFile.open(path)) {
      fillTree(file.tree("a"), 1000);
      file.commit();
    }
    byte[] validImage = Files.readAllBytes(path);
    byte[] newerFormatImage = validImage.clone();
    ByteBuffer.wrap(newerFormatImage)
        .putInt(16, 2)
        .putInt(60, Extent.checksum(newerFormatImage, 60));
    assertOpenFails(toBytes("id,name\n1,Ada\n"), Reason.FOREIGN, "is not a Leafchain page file");
    assertOpenFails(new byte[100_000], Reason.FOREIGN, "is not a Leafchain page file");
    assertOpenFails(newerFormatImage, Reason.NEWER_FORMAT, "has format version 2");
    assertOpenFails(Arrays.copyOf(validImage, 20), Reason.DAMAGED, "header");
    assertOpenFails(
        Arrays.copyOf(validImage, RedundantHeader.END_OFFSET), Reason.DAMAGED, "cut short");
    assertOpenFails(Arrays.copyOf(validImage, validImage.length - 1), Reason.DAMAGED, "cut short");
    assertThatThrownBy(() -> PageFile.open(path.getParent())).hasMessageContaining("directory");
    assertThatThrownBy(() -> PageFile.open(path.resolveSibling("no/such.lc")))
        .hasMessageContaining("Cannot open")
        .hasMessageContaining("such.lc");
  }

  private void assertOpenFails(byte[] content, Reason expectedReason, String expectedMessage)
      throws IOException {
    Files.write(path, content);
    PageFileException exception =
        catchThrowableOfType(PageFileException.class, () -> PageFile.open(path));
    assertThat(exception)
        .hasMessageStartingWith(path.toString())
        .hasMessageContaining(expectedMessage);
    assertThat(exception.reason()).isEqualTo(expectedReason);
    assertThat(Files.readAllBytes(path)).isEqualTo(content);
  }

  @Test
  void corruptPageLeavesOtherPagesReadable() throws IOException {
    try (PageFile file = PageFile.open(path)) {
      file.tree("a").put(toBytes("key"), toBytes("doomed"));
      file.tree("b").put(toBytes("key"), toBytes("spared"));
      file.commit();
    }
    byte[] content = Files.readAllBytes(path);
    content[TransactionWorkload.toText(content).indexOf("doomed")] ^= 1;
    Files.write(path, content);
    try (PageFile file = PageFile.open(path)) {
      assertThatThrownBy(() -> file.tree("a").get(toBytes("key")))
          .hasMessageMatching(".*data.lc is damaged: page 2 at byte \\d+ fails its checksum");
      assertThatThrownBy(file::check).isInstanceOf(PageFileException.class);
      assertThat(readContent(file.tree("b"))).isEqualTo(Map.of("key", "spared"));
    }
  }

  private static BPlusTree fillTree(BPlusTree tree, int entryCount) {
    for (int i = 0; i < entryCount; i++) {
      tree.put(toBytes(Integer.toString(i)), toBytes("value of " + i));
    }
    return tree;
  }
}
