package io.leafchain.h2.rows;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.Page;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WeakPageCacheTest {
  private record MapSnapshot(Page<Long, Integer> root, Map<Long, Integer> expected) {}

  @Test
  void prefetchDoesNotReadFromFile(@TempDir Path directory) {
    String file = directory.resolve("rows").toString();
    long[] ids = LongStream.range(0, 5000).toArray();
    try (MVStore store = MVStore.open(file)) {
      MVMap<Long, Long> map = store.openMap("rows");
      Arrays.stream(ids).forEach(id -> map.put(id, id));
    }
    try (MVStore store = MVStore.open(file)) {
      Page<Long, Long> root = store.<Long, Long>openMap("rows").getRootPage();
      WeakPageCache pageCache = new WeakPageCache(64);
      assertThat(pageCache.findValue(root, 7)).isEqualTo(7);
      long readCount = store.getFileStore().getReadCount();
      var _ = pageCache.prefetchRows(root, ids, ids.length);
      assertThat(store.getFileStore().getReadCount()).isEqualTo(readCount);
      assertThat(pageCache.findValue(root, 4000)).isEqualTo(4000);
      assertThat(store.getFileStore().getReadCount()).isGreaterThan(readCount);
    }
  }

  /**
   * At {@code capacity} 0 H2 looks up each page, at 2 all pages collide, and at 16,384 all stay
   * cached.
   */
  @ParameterizedTest
  @ValueSource(ints = {0, 2, 1 << 14})
  void lookupMatchesEachSnapshot(int capacity, @TempDir Path directory) {
    SplittableRandom random = new SplittableRandom(capacity);
    WeakPageCache pageCache = new WeakPageCache(capacity);
    List<Long> ids = new ArrayList<>();
    for (long i = 0; i < 400; i++) {
      ids.addAll(List.of(i, -i * i * i, random.nextLong(), Long.MIN_VALUE + i, Long.MAX_VALUE - i));
    }
    try (MVStore store =
        new MVStore.Builder()
            .fileName(directory.resolve("rows").toString())
            .keysPerPage(12)
            .open()) {
      store.setVersionsToKeep(1000);
      MVMap<Long, Integer> map = store.openMap("rows");
      Map<Long, Integer> expected = new TreeMap<>();
      List<MapSnapshot> snapshots =
          new ArrayList<>(List.of(new MapSnapshot(map.getRootPage(), Map.of())));
      for (int round = 0; round < 8; round++) {
        for (int change = 0; change < 1000; change++) {
          long id = ids.get(random.nextInt(ids.size()));
          if (random.nextInt(4) == 0) {
            assertThat(map.remove(id)).isEqualTo(expected.remove(id));
          } else {
            assertThat(map.put(id, round)).isEqualTo(expected.put(id, round));
          }
        }
        snapshots.add(new MapSnapshot(map.getRootPage(), Map.copyOf(expected)));
        if (round % 2 == 0) {
          store.commit();
        }
        for (MapSnapshot snapshot : snapshots) {
          long[] allIds = ids.stream().mapToLong(Long::longValue).toArray();
          var _ = pageCache.prefetchRows(snapshot.root(), allIds, allIds.length);
          for (long id : ids) {
            assertThat(pageCache.findValue(snapshot.root(), id))
                .isEqualTo(snapshot.expected().get(id));
          }
        }
      }
    }
  }
}
