package io.leafchain.bench;

import io.leafchain.core.store.MemoryPageStore;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.SplitPolicy;
import io.leafchain.core.tree.TreeOptions;
import it.unimi.dsi.fastutil.longs.Long2LongRBTreeMap;
import java.nio.file.Path;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.function.LongFunction;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.type.DataType;
import org.h2.mvstore.type.LongDataType;
import org.h2.mvstore.type.StringDataType;
import org.mapdb.DBMaker;
import org.mapdb.Serializer;
import org.mapdb.serializer.GroupSerializer;

/** A sorted map implementation in the core's benchmarks: Leafchain's tree or a baseline. */
enum MapImplementation {
  LEAFCHAIN("Leafchain"),
  LEAFCHAIN_B_PLUS("Leafchain, B+ policy"),
  TREE_MAP("TreeMap"),
  SKIP_LIST("ConcurrentSkipListMap"),
  MV_MAP("MVMap"),
  MAP_DB("MapDB"),
  FASTUTIL("fastutil"),
  LMDB("LMDB");

  final String title;

  MapImplementation(String title) {
    this.title = title;
  }

  SortedMapAdapter createMap(Path directory, boolean textKeys) {
    return switch (this) {
      case LEAFCHAIN -> new SortedMapAdapter.BPlusTreeAdapter(BPlusTree.create(), textKeys);
      case LEAFCHAIN_B_PLUS ->
          new SortedMapAdapter.BPlusTreeAdapter(
              BPlusTree.create(new MemoryPageStore(), new TreeOptions(SplitPolicy.B_PLUS, 0)),
              textKeys);
      case FASTUTIL -> new SortedMapAdapter.FastutilAdapter(new Long2LongRBTreeMap());
      case LMDB -> new LmdbAdapter(directory, textKeys);
      default ->
          textKeys
              ? createBoxedMap(Items::getName, StringDataType.INSTANCE, Serializer.STRING)
              : createBoxedMap(Items::mixBits, LongDataType.INSTANCE, Serializer.LONG);
    };
  }

  private <K> SortedMapAdapter createBoxedMap(
      LongFunction<K> keyFunction, DataType<K> h2Type, GroupSerializer<K> mapDbType) {
    Map<K, Long> map =
        switch (this) {
          case TREE_MAP -> new TreeMap<>();
          case SKIP_LIST -> new ConcurrentSkipListMap<>();
          case MV_MAP ->
              MVStore.open(null)
                  .openMap(
                      "map",
                      new MVMap.Builder<K, Long>()
                          .keyType(h2Type)
                          .valueType(LongDataType.INSTANCE));
          default -> DBMaker.heapDB().make().treeMap("map", mapDbType, Serializer.LONG).create();
        };
    return new SortedMapAdapter.BoxedMapAdapter<>(map, keyFunction);
  }
}
