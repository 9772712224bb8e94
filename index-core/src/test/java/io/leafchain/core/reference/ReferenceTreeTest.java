package io.leafchain.core.reference;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReferenceTreeTest {
  @Test
  void insertsOfNumbersMatchTextbookExample() {
    BTree<Integer, Integer> tree = insertKeys(new BTree<>(5), List.of(22, 57, 41, 59, 54));
    assertThat(formatLevels(tree)).isEqualTo("[54] / [22 41] [57 59]");
    insertKeys(tree, List.of(33, 75, 124, 62));
    assertThat(formatLevels(tree)).isEqualTo("[54 62] / [22 33 41] [57 59] [75 124]");
  }

  @Test
  void insertsOfLettersMatchTextbookExample() {
    BTree<String, String> tree = createLetterTree();
    assertThat(formatLevels(tree))
        .isEqualTo("[I] / [C F] [L O] / [A B] [D E] [G H] [J K] [M N] [P Q S T]");
    tree.insert("R", "R");
    assertThat(formatLevels(tree))
        .isEqualTo("[I] / [C F] [L O R] / [A B] [D E] [G H] [J K] [M N] [P Q] [S T]");
  }

  @Test
  void deleteMergesOnTwoLevelsAsInTextbookExample() {
    BTree<String, String> tree = createLetterTree();
    tree.delete("C");
    assertThat(formatLevels(tree)).isEqualTo("[F I L O] / [A B D E] [G H] [J K] [M N] [P Q S T]");
  }

  @Test
  void underfullPageBorrowsLeftThenRightThenMergesLeft() {
    BTree<Integer, Integer> tree =
        insertKeys(new BTree<>(5), List.of(1, 2, 3, 4, 5, 6, 7, 8, 9, 0));
    assertThat(formatLevels(tree)).isEqualTo("[3 6] / [0 1 2] [4 5] [7 8 9]");
    tree.delete(4);
    assertThat(formatLevels(tree)).isEqualTo("[2 6] / [0 1] [3 5] [7 8 9]");
    tree.delete(5);
    assertThat(formatLevels(tree)).isEqualTo("[2 7] / [0 1] [3 6] [8 9]");
    tree.delete(6);
    assertThat(formatLevels(tree)).isEqualTo("[7] / [0 1 2 3] [8 9]");
  }

  @Test
  void binaryTreeReplacesDeletedKeyWithSuccessor() {
    ReferenceTree<Integer, Integer> tree =
        insertKeys(new BinarySearchTree<>(), List.of(5, 2, 9, 7, 8, 10));
    tree.delete(5);
    assertThat(formatLevels(tree)).isEqualTo("[7] / [2] [9] / [8] [10]");
  }

  @Test
  void binaryTreeDegeneratesToListOnSortedInput() {
    ReferenceTree<Integer, Integer> tree =
        insertKeys(new BinarySearchTree<>(), createSortedKeys(15_000));
    assertThat(tree.levels()).hasSize(15_000);
    assertThat(scanEntries(tree, 14_998, 5)).hasSize(2);
    assertThat(tree.delete(14_999)).isTrue();
  }

  @ParameterizedTest(name = "order {0}, where 2 is the binary tree")
  @ValueSource(ints = {2, 3, 4, 5, 6, 11})
  void randomOperationsMatchTreeMap(int order) {
    ReferenceTree<Integer, Integer> tree =
        order == 2 ? new BinarySearchTree<>() : new BTree<>(order);
    TreeMap<Integer, Integer> oracle = new TreeMap<>();
    Random random = new Random(order);
    for (int step = 0; step < 6000; step++) {
      int key = random.nextInt(300);
      if (random.nextInt(10) < (step / 1500 % 2 == 0 ? 8 : 1)) {
        assertThat(tree.insert(key, step)).isEqualTo(oracle.putIfAbsent(key, step) == null);
      } else {
        assertThat(tree.delete(key)).isEqualTo(oracle.remove(key) != null);
      }
      int probeKey = random.nextInt(300);
      assertThat(tree.search(probeKey)).isEqualTo(oracle.get(probeKey));
      assertThat(scanEntries(tree, probeKey, 9))
          .isEqualTo(oracle.tailMap(probeKey).entrySet().stream().limit(9).toList());
      if (step % 50 == 0) {
        assertThat(scanEntries(tree, null, 1000)).isEqualTo(List.copyOf(oracle.entrySet()));
        if (order > 2) {
          assertBalanced(tree.levels(), order);
        }
      }
    }
  }

  private static void assertBalanced(List<List<List<Integer>>> levels, int order) {
    int pageCount = 1;
    for (List<List<Integer>> level : levels) {
      assertThat(level).hasSize(pageCount);
      int minKeyCount = pageCount == 1 ? 1 : (order + 1) / 2 - 1;
      assertThat(level).allMatch(page -> page.size() >= minKeyCount && page.size() < order);
      pageCount = level.stream().mapToInt(page -> page.size() + 1).sum();
    }
  }

  @ParameterizedTest
  @CsvSource({"5, 3, 124", "11, 5, 161050"})
  void heightIncreasesWhenCapacityIsExceeded(int order, int height, int capacity) {
    assertThat(Math.pow(order, height) - 1).isEqualTo(capacity);
    assertThat(insertKeys(new BTree<>(order), createShuffledKeys(capacity + 1)).levels())
        .hasSizeGreaterThan(height);
  }

  @ParameterizedTest
  @CsvSource({"10, 0.25", "100, 0.02041", "200, 0.01011"})
  void readAndSplitCountsStayWithinTheoreticalBounds(int order, double splitBound) {
    int keyCount = 30_000;
    double readBound = Math.log((keyCount + 1) / 2.0) / Math.log(Math.ceil(order / 2.0)) + 1;
    for (List<Integer> keys : List.of(createSortedKeys(keyCount), createShuffledKeys(keyCount))) {
      BTree<Integer, Integer> tree = insertKeys(new BTree<>(order), keys);
      List<List<List<Integer>>> levels = tree.levels();
      // Each split adds a page, and so does each new level.
      double splitCount = levels.stream().mapToInt(List::size).sum() - levels.size();
      assertThat(splitCount / keyCount).isPositive().isLessThan(splitBound);
      long maxReadCount =
          keys.stream().mapToLong(key -> countPageReads(tree, key)).max().orElseThrow();
      assertThat((double) maxReadCount).isEqualTo(levels.size()).isLessThanOrEqualTo(readBound);
      assertThat(countPageReads(tree, levels.get(0).get(0).get(0))).as("a key in the root").isOne();
    }
  }

  @Test
  void bTreeScanRereadsParentAfterEachLeaf() {
    BTree<Integer, Integer> tree = insertKeys(new BTree<>(5), createSortedKeys(9));
    assertThat(formatLevels(tree)).isEqualTo("[2 5] / [0 1] [3 4] [6 7 8]");
    scanEntries(tree, 0, 9);
    assertThat(tree.getPageReadCount()).isEqualTo(6);
  }

  @Test
  void rejectsOrderBelowThree() {
    assertThatIllegalArgumentException()
        .isThrownBy(() -> new BTree<Integer, Integer>(2))
        .withMessageContaining("at least 3");
  }

  private static long countPageReads(ReferenceTree<Integer, Integer> tree, int key) {
    long readCountBefore = tree.getPageReadCount();
    assertThat(tree.search(key)).isEqualTo(key);
    return tree.getPageReadCount() - readCountBefore;
  }

  private static List<Map.Entry<Integer, Integer>> scanEntries(
      ReferenceTree<Integer, Integer> tree, Integer fromKey, int limit) {
    List<Map.Entry<Integer, Integer>> entries = new ArrayList<>();
    tree.scan(
        fromKey, (key, value) -> entries.add(Map.entry(key, value)) && entries.size() < limit);
    return entries;
  }

  private static BTree<String, String> createLetterTree() {
    return insertKeys(new BTree<>(5), List.of("ABCDEFGHIJKLMNOPQST".split("", 19)));
  }

  private static <K extends Comparable<K>, T extends ReferenceTree<K, K>> T insertKeys(
      T tree, List<K> keys) {
    keys.forEach(key -> tree.insert(key, key));
    return tree;
  }

  private static List<Integer> createSortedKeys(int keyCount) {
    return IntStream.range(0, keyCount).boxed().toList();
  }

  private static List<Integer> createShuffledKeys(int keyCount) {
    List<Integer> keys = new ArrayList<>(createSortedKeys(keyCount));
    Collections.shuffle(keys, new Random(1));
    return keys;
  }

  private static String formatLevels(ReferenceTree<?, ?> tree) {
    return tree.levels().stream()
        .map(level -> level.stream().map(Object::toString).collect(joining(" ")).replace(",", ""))
        .collect(joining(" / "));
  }
}
