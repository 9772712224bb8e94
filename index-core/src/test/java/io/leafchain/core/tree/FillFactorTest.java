package io.leafchain.core.tree;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.store.MemoryPageStore;
import java.nio.ByteBuffer;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FillFactorTest {
  /** The fill factor oscillates as the tree grows, so it is sampled at many sizes. */
  @ParameterizedTest(name = "order {0}")
  @ValueSource(ints = {0, 5, 10, 100, 200})
  void randomInsertsFillBStarLeavesToAtLeast80Percent(int order) {
    BPlusTree tree =
        BPlusTree.create(new MemoryPageStore(), new TreeOptions(SplitPolicy.B_STAR, order));
    Random random = new Random(order);
    double minFillFactor = 1;
    for (int entryCount = 1; entryCount <= 100_000; entryCount++) {
      tree.put(ByteBuffer.allocate(8).putLong(random.nextLong()).array(), new byte[8]);
      if (entryCount >= 20_000 && entryCount % 4000 == 0) {
        minFillFactor = Math.min(minFillFactor, tree.statistics().leafFill());
      }
    }
    System.out.println("Order " + order + ": leaves are at least " + minFillFactor + " full");
    assertThat(minFillFactor).isGreaterThanOrEqualTo(0.8);
  }
}
