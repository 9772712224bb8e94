package io.leafchain.calcite.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import io.leafchain.core.tree.TreeOptions;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Compares snapshots and savepoints with copies of a TreeMap. */
class VersionedStoreTest {
  private record ExpectedSnapshot(Snapshot snapshot, TreeMap<Long, Long> content) {}

  private final MemoryPageStore baseStore = new MemoryPageStore(192);

  /** The memory limit is a few pages, so most before-images spill to the temporary file. */
  private final VersionedStore store = new VersionedStore(baseStore, 1000);

  private final BPlusTree tree = BPlusTree.create(store, TreeOptions.DEFAULT);
  private final Catalog catalog = Catalog.load(tree);
  private final Random random = new Random(1);
  private final List<ExpectedSnapshot> openSnapshots = new ArrayList<>();
  private TreeMap<Long, Long> expectedContent = new TreeMap<>();

  @Test
  void snapshotsKeepTheirContentAndUndoLeaksNoPage() {
    for (int round = 0; round < 150; round++) {
      runInSavepoint(2);
      while (openSnapshots.size() > 4) {
        openSnapshots.remove(random.nextInt(openSnapshots.size())).snapshot().unpin();
      }
      for (ExpectedSnapshot expectedSnapshot : openSnapshots) {
        assertThat(
                readContent(
                    BPlusTree.open(
                        expectedSnapshot.snapshot(), tree.getRootId(), TreeOptions.DEFAULT)))
            .isEqualTo(expectedSnapshot.content());
      }
      tree.check();
      assertThat(readContent(tree)).isEqualTo(expectedContent);
      assertThat(tree.statistics().pages()).isEqualTo(baseStore.getPageCount());
    }
  }

  private void runInSavepoint(int depth) {
    TreeMap<Long, Long> contentBefore = new TreeMap<>(expectedContent);
    Snapshot initialSnapshot = store.createSnapshot(catalog);
    VersionedStore.Savepoint savepoint = store.openSavepoint(initialSnapshot);
    for (int step = random.nextInt(3); step >= 0; step--) {
      if (depth > 1) {
        runInSavepoint(depth - 1);
      } else {
        applyRandomChanges();
      }
      openSnapshots.add(
          new ExpectedSnapshot(store.createSnapshot(catalog), new TreeMap<>(expectedContent)));
    }
    if (random.nextInt(3) == 0) {
      store.rollbackSavepoint(savepoint);
      expectedContent = contentBefore;
    } else {
      store.releaseSavepoint(savepoint);
    }
    initialSnapshot.unpin();
  }

  private void applyRandomChanges() {
    boolean isInsert = random.nextBoolean();
    long fromKey = random.nextInt(600);
    for (long key = fromKey + random.nextInt(100); key >= fromKey; key--) {
      if (isInsert) {
        long value = random.nextLong();
        tree.put(toBytes(key), toBytes(value));
        expectedContent.put(key, value);
      } else {
        tree.remove(toBytes(key));
        expectedContent.remove(key);
      }
    }
  }

  private static byte[] toBytes(long value) {
    return new KeyWriter().putLong(value).toArray();
  }

  private static Map<Long, Long> readContent(BPlusTree tree) {
    Map<Long, Long> content = new TreeMap<>();
    for (TreeCursor cursor = tree.cursor(KeyRange.ALL, false); cursor.next(); ) {
      content.put(new KeyReader(cursor.key()).getLong(), new KeyReader(cursor.value()).getLong());
    }
    return content;
  }
}
