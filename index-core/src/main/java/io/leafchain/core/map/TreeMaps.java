package io.leafchain.core.map;

import io.leafchain.core.tree.BPlusTree;
import java.util.Objects;
import java.util.concurrent.ConcurrentNavigableMap;

/** Views trees as typed maps. */
public final class TreeMaps {
  private TreeMaps() {}

  /**
   * Returns a map backed by {@code tree}, so changes to either are visible in both. The tree does
   * not record its codecs: always use the same ones.
   *
   * <p>Like a {@link java.util.concurrent.ConcurrentSkipListMap}, the map is thread-safe, rejects
   * null, and has weakly consistent iterators. The size of any submap takes two descents. Keys and
   * values are copies: modifying one does not change the map.
   */
  public static <K, V> ConcurrentNavigableMap<K, V> view(
      BPlusTree tree, KeyCodec<K> keyCodec, Codec<V> valueCodec) {
    return new MapView<>(
        Objects.requireNonNull(tree, "tree"),
        Objects.requireNonNull(keyCodec, "keys"),
        Objects.requireNonNull(valueCodec, "values"),
        SubMapBounds.NONE,
        false);
  }
}
