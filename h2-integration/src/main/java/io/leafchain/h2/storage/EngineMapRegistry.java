package io.leafchain.h2.storage;

import io.leafchain.h2.reflect.H2Internals;
import java.util.ArrayList;
import java.util.List;
import org.h2.engine.Database;
import org.h2.message.Trace;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.ByteArrayDataType;
import org.h2.mvstore.type.LongDataType;
import org.jspecify.annotations.Nullable;

/**
 * The engine's maps in H2's store.
 *
 * <p>They are named as temporary maps, which H2 deletes at startup. So plain H2 removes the
 * engine's data, and a map that still exists has received every write. To preserve a map during a
 * startup with the engine, it is temporarily renamed to {@code STARTUP_PREFIX} plus its name.
 */
public final class EngineMapRegistry {
  private static final String STARTUP_PREFIX = "leafchain.";
  private static final String TEMPORARY_PREFIX = "temp." + STARTUP_PREFIX;

  private final Database database;
  private final MVStore store;
  private final List<MVMap<Long, byte[]>> renamedMaps = new ArrayList<>();

  public EngineMapRegistry(Database database) {
    this.database = database;
    this.store = database.getStore().getMvStore();
  }

  /** Whether the store contains any map of the engine. */
  public boolean hasEngineMaps() {
    return store.getMapNames().stream().anyMatch(EngineMapRegistry::isEngineMap);
  }

  public void removeAll() {
    store.getMapNames().stream()
        .filter(EngineMapRegistry::isEngineMap)
        .forEach(this::removeByFullName);
  }

  private static boolean isEngineMap(String name) {
    return name.startsWith(STARTUP_PREFIX) || name.startsWith(TEMPORARY_PREFIX);
  }

  /**
   * Removes all but the index maps. One with a startup name is also removed: plain H2 may have run
   * since.
   */
  void removeStaleMaps() {
    for (String name : store.getMapNames()) {
      if (database.isStarting()
          && name.startsWith("temp.")
          && !isEngineMap(name)
          && name.matches("temp\\.\\d+")) {
        H2Internals.openSortBuffer(store, name);
        removeByFullName(name);
      } else if (isEngineMap(name) && !name.startsWith(TEMPORARY_PREFIX + "index.")) {
        removeByFullName(name);
      }
    }
  }

  /** Opens the existing map {@code name} during startup, or returns null. */
  synchronized @Nullable MVMap<Long, byte[]> reopenMap(String name) {
    return database.isStarting() && store.hasMap(TEMPORARY_PREFIX + name) ? openMap(name) : null;
  }

  /** Creates the empty map {@code name}, replacing any existing one. */
  synchronized MVMap<Long, byte[]> createMap(String name) {
    removeMap(name);
    return openMap(name);
  }

  private MVMap<Long, byte[]> openMap(String name) {
    MVMap<Long, byte[]> map =
        store.openMap(
            TEMPORARY_PREFIX + name,
            new MVMap.Builder<Long, byte[]>()
                .keyType(LongDataType.INSTANCE)
                .valueType(ByteArrayDataType.INSTANCE));
    if (database.isStarting()) {
      store.renameMap(map, STARTUP_PREFIX + name);
      renamedMaps.add(map);
    }
    return map;
  }

  /** Restores the names of the renamed maps, after H2 has deleted its temporary maps. */
  synchronized void restoreMapNames() {
    for (MVMap<Long, byte[]> map : renamedMaps) {
      if (!map.isClosed()) {
        store.renameMap(map, TEMPORARY_PREFIX + map.getName().substring(STARTUP_PREFIX.length()));
      }
    }
    renamedMaps.clear();
  }

  synchronized void removeMap(String name) {
    removeByFullName(TEMPORARY_PREFIX + name);
    removeByFullName(STARTUP_PREFIX + name);
  }

  /**
   * H2 reads a map to remove it. If that fails the map must still be removed, or H2's next startup
   * would fail on it. Its space is then leaked until the file is compacted.
   */
  private void removeByFullName(String name) {
    try {
      store.removeMap(name);
    } catch (RuntimeException e) {
      database
          .getTrace(Trace.INDEX)
          .error(e, "Cannot read map {0}; removing it without freeing its space", name);
      MVMap<String, String> metaMap = store.getMetaMap();
      String id = metaMap.get(DataUtils.META_NAME + name);
      MVMap<?, ?> clearedMap = id == null ? null : store.getMap(Integer.parseInt(id, 16));
      if (clearedMap != null) {
        store.removeMap(clearedMap);
      } else if (id != null) {
        metaMap.remove(DataUtils.META_MAP + id);
        metaMap.remove(DataUtils.META_NAME + name);
      }
    }
  }
}
