package io.leafchain.h2.storage;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HashMap;
import java.util.Map;
import org.h2.mvstore.Cursor;
import org.h2.mvstore.MVMap;

/**
 * Stores {@link IndexPages#getCheckedColumns} in an index's map, as UTF-8 under the key {@code -1 -
 * columnId}. The entries are valid only with a clean-shutdown marker. An index without them is
 * checked again.
 */
final class CheckedColumns {
  private CheckedColumns() {}

  static void loadColumns(MVMap<Long, byte[]> map, Map<Integer, String> target) {
    for (Cursor<Long, byte[]> cursor = map.cursor(null, -1L, false); cursor.hasNext(); ) {
      target.put((int) (-1 - cursor.next()), new String(cursor.getValue(), UTF_8));
    }
  }

  /** Leaves an unchanged map untouched, so that a session that only reads writes nothing. */
  static void saveColumns(MVMap<Long, byte[]> map, Map<Integer, String> columns) {
    Map<Integer, String> stored = new HashMap<>();
    loadColumns(map, stored);
    if (!stored.equals(columns)) {
      stored.keySet().forEach(columnId -> map.remove(-1L - columnId));
      columns.forEach((columnId, key) -> map.put(-1L - columnId, key.getBytes(UTF_8)));
    }
  }
}
