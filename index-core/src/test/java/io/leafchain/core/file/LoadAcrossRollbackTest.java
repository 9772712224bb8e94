package io.leafchain.core.file;

import static io.leafchain.core.file.TransactionWorkload.toBytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

import io.leafchain.core.store.ForwardingPageStore;
import io.leafchain.core.store.PageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.BulkLoader;
import io.leafchain.core.tree.EntrySink;
import io.leafchain.core.tree.EntrySorter;
import io.leafchain.core.tree.TreeOptions;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** A rollback frees the pages of a bulk load in progress, and other trees then reuse their ids. */
class LoadAcrossRollbackTest {
  private final PageFile file = PageFile.open(new SimulatedDisk(), 1 << 20, 256);
  private final BPlusTree targetTree = file.tree("target");
  private final BPlusTree otherTree = file.tree("other");

  @Test
  void bulkLoaderFailsAfterRollback() {
    try (BulkLoader loader = targetTree.bulkLoader()) {
      rollBackDuringLoad(loader);
      assertThatIllegalStateException().isThrownBy(loader::finish).withMessageContaining("rolled");
    }
  }

  @Test
  void sorterFailsAfterRollback() {
    try (EntrySorter sorter = new EntrySorter(file.store(), 10_000)) {
      rollBackDuringLoad(sorter);
      assertThatIllegalStateException()
          .isThrownBy(() -> sorter.loadInto(targetTree))
          .withMessageContaining("rolled");
    }
  }

  /** Injects a rollback before each write lock acquisition of a sort and its bulk load. */
  @Test
  void rollbackBetweenAnyTwoWritesLeavesTreesConsistent() {
    file.commit();
    int[] writesUntilRollback = {0};
    int rollbackCount = 0;
    for (boolean loadCompleted = false; !loadCompleted; rollbackCount++) {
      file.rollback();
      writesUntilRollback[0] = rollbackCount;
      PageStore injectingStore = createRollbackInjectingStore(() -> writesUntilRollback[0]-- == 0);
      try (EntrySorter sorter = new EntrySorter(injectingStore, 3000)) {
        TemporaryPagesTest.addEntries(sorter, 0, 300);
        sorter.loadInto(
            BPlusTree.open(injectingStore, targetTree.getRootId(), TreeOptions.DEFAULT));
      } catch (IllegalStateException e) {
        assertThat(e).hasMessageContaining("rolled back");
      }
      loadCompleted = writesUntilRollback[0] >= 0;
      file.check(List.of());
      assertThat(otherTree.size()).isEqualTo(loadCompleted ? 0 : 500);
      assertThat(targetTree.size()).isIn(0L, 300L);
    }
    assertThat(rollbackCount).isGreaterThan(20);
    rollBackAndFillOtherTree(5000);
  }

  /**
   * Returns a store that simulates another thread: after a write, if {@code shouldRollBack} returns
   * true, it rolls back and fills {@code otherTree}.
   */
  private PageStore createRollbackInjectingStore(BooleanSupplier shouldRollBack) {
    return new ForwardingPageStore(file.store()) {
      @Override
      public void writeBackPages() {
        if (shouldRollBack.getAsBoolean()) {
          rollBackAndFillOtherTree(500);
        }
      }
    };
  }

  private void rollBackDuringLoad(EntrySink sink) {
    file.commit();
    for (int i = 10_000; i < 13_000; i++) {
      sink.add(toBytes("load" + i), new byte[8]);
    }
    rollBackAndFillOtherTree(5000);
  }

  private void rollBackAndFillOtherTree(int entryCount) {
    file.rollback();
    for (int i = 0; i < entryCount; i++) {
      otherTree.put(toBytes("other" + i), new byte[8]);
    }
  }

  @AfterEach
  void verifyOtherTreeIsIntact() {
    try (file) {
      file.commit();
      assertThat(targetTree.size()).isZero();
      assertThat(otherTree.size()).isEqualTo(5000);
      file.check(List.of());
    }
  }
}
