package io.leafchain.cli.tree;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MeasurementTest {
  @ParameterizedTest
  @ValueSource(ints = {3, 4, 5, 10, 11, 100, 200, 500})
  void measurementsAreWithinTheoreticalBounds(int order) {
    for (TreeKind kind : TreeKind.values()) {
      for (boolean sorted : List.of(true, false)) {
        if (kind != TreeKind.BST || order == 3) {
          assertWithinBounds(Measurement.of(kind, order, 5000, sorted));
        }
      }
    }
  }

  private static void assertWithinBounds(Measurement measurement) {
    TheoreticalBounds bounds = measurement.bounds();
    String description = measurement.toString();
    assertThat(measurement.height())
        .as(description)
        .isBetween(bounds.getMinHeight(), bounds.getMaxHeight());
    assertThat(measurement.readsPerLookup())
        .as(description)
        .isBetween(1.0, (double) measurement.height());
    assertThat(measurement.readsPerScan())
        .as(description)
        .isBetween(2.0, (double) bounds.getMaxScanReads(Measurement.SCAN_LENGTH));
    if (bounds.kind() != TreeKind.BST) {
      assertThat(measurement.leafFill()).as(description).isBetween(bounds.getMinFill(), 1.0);
      assertThat(measurement.splitsPerInsert())
          .as(description)
          .isLessThan(bounds.getMaxSplitsPerInsert());
    }
  }

  @ParameterizedTest
  @CsvSource({"10, 0.25", "100, 0.0204", "200, 0.0101"})
  void splitBoundMatchesPublishedValues(int order, double expectedBound) {
    for (TreeKind kind : List.of(TreeKind.BTREE, TreeKind.BPLUS, TreeKind.BSTAR)) {
      assertThat(new TheoreticalBounds(kind, order, 1).getMaxSplitsPerInsert())
          .isCloseTo(expectedBound, within(0.00005));
    }
  }

  @ParameterizedTest
  @CsvSource({"5, 3, 124", "11, 5, 161050"})
  void heightBoundsMatchPublishedFormulas(int order, int expectedHeight, int keyCount) {
    TheoreticalBounds bounds = new TheoreticalBounds(TreeKind.BTREE, order, keyCount);
    assertThat(bounds.getMinHeight()).isEqualTo(expectedHeight);
    assertThat(new TheoreticalBounds(TreeKind.BTREE, order, keyCount + 1).getMinHeight())
        .isEqualTo(expectedHeight + 1);
    assertThat(bounds.getMaxHeight())
        .isEqualTo((int) (Math.log((keyCount + 1) / 2.0) / Math.log(Math.ceil(order / 2.0))) + 1);
  }

  @Test
  void leafChainHalvesPageReadsPerScan() {
    Measurement bTree = Measurement.of(TreeKind.BTREE, 10, 5000, false);
    Measurement bStarTree = Measurement.of(TreeKind.BSTAR, 10, 5000, false);
    assertThat(bStarTree.readsPerScan()).isLessThan(bTree.readsPerScan() / 2);
    assertThat(bStarTree.readsPerLookup()).isEqualTo(bStarTree.height());
    assertThat(bTree.readsPerLookup()).isLessThan(bTree.height());
  }
}
