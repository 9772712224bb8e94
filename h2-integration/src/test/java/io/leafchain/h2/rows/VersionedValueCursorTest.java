package io.leafchain.h2.rows;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.SplittableRandom;
import java.util.TreeMap;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.Value;
import org.h2.value.VersionedValue;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VersionedValueCursorTest {
  private static final class CommittedValue extends VersionedValue<SearchRow> {
    private final Row row;

    CommittedValue(Row row) {
      this.row = row;
    }

    @Override
    public SearchRow getCurrentValue() {
      return row;
    }
  }

  /** A small {@code keysPerPage} makes a deep tree, and a large one exceeds the prefetch window. */
  @ParameterizedTest
  @ValueSource(ints = {4, 48})
  void rangeScanMatchesSortedMap(int keysPerPage) {
    SplittableRandom random = new SplittableRandom(keysPerPage);
    List<Long> ids = new ArrayList<>();
    for (long i = 0; i < 150; i++) {
      ids.addAll(List.of(i, -i * i * i, random.nextLong(), Long.MIN_VALUE + i, Long.MAX_VALUE - i));
    }
    try (MVStore store = new MVStore.Builder().keysPerPage(keysPerPage).open()) {
      MVMap<Long, VersionedValue<SearchRow>> map = store.openMap("rows");
      NavigableMap<Long, VersionedValue<SearchRow>> expected = new TreeMap<>();
      for (int round = 0; round < 12; round++) {
        for (int range = 0; range < 100; range++) {
          long firstId = range == 0 ? Long.MIN_VALUE : ids.get(random.nextInt(ids.size()));
          long lastId = range == 0 ? Long.MAX_VALUE : ids.get(random.nextInt(ids.size()));
          NavigableMap<Long, VersionedValue<SearchRow>> expectedRange =
              firstId <= lastId ? expected.subMap(firstId, true, lastId, true) : new TreeMap<>();
          assertThat(
                  readEntries(new VersionedValueCursor(map.getRootPage(), firstId, lastId, false)))
              .isEqualTo(List.copyOf(expectedRange.entrySet()));
          assertThat(
                  readEntries(new VersionedValueCursor(map.getRootPage(), firstId, lastId, true)))
              .isEqualTo(List.copyOf(expectedRange.descendingMap().entrySet()));
        }
        // The map grows and then shrinks, which leaves separator keys that match no row.
        for (int change = 0; change < 400; change++) {
          long id = ids.get(random.nextInt(ids.size()));
          if (random.nextInt(8) < round) {
            map.remove(id);
            expected.remove(id);
          } else {
            expected.put(id, new CommittedValue(Row.get(new Value[0], 0, id)));
            map.put(id, expected.get(id));
          }
        }
      }
    }
  }

  private static List<Map.Entry<Long, VersionedValue<SearchRow>>> readEntries(
      VersionedValueCursor cursor) {
    List<Map.Entry<Long, VersionedValue<SearchRow>>> entries = new ArrayList<>();
    while (cursor.next()) {
      entries.add(Map.entry(cursor.getRowId(), cursor.getVersionedValue()));
    }
    assertThat(cursor.next()).isFalse();
    return entries;
  }
}
