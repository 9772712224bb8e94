package io.leafchain.core.map;

import java.util.AbstractMap.SimpleEntry;
import java.util.AbstractSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Map.Entry;
import java.util.Spliterator;

/** The entries of a map view. */
final class EntrySet<K, V> extends AbstractSet<Entry<K, V>> {
  /** An entry whose {@link #setValue} also changes the map. */
  static final class WriteThroughEntry<K, V> extends SimpleEntry<K, V> {
    private static final long serialVersionUID = 1;

    private final transient Map<K, V> map;

    WriteThroughEntry(Map<K, V> map, Entry<K, V> entry) {
      super(entry);
      this.map = map;
    }

    @Override
    public V setValue(V value) {
      map.put(getKey(), value);
      return super.setValue(value);
    }
  }

  private final MapView<K, V> map;

  EntrySet(MapView<K, V> map) {
    this.map = map;
  }

  @Override
  public Iterator<Entry<K, V>> iterator() {
    return map.createEntryIterator();
  }

  @Override
  public Spliterator<Entry<K, V>> spliterator() {
    return CursorIterator.createSpliterator(iterator());
  }

  @Override
  public int size() {
    return map.size();
  }

  @Override
  public boolean contains(Object other) {
    return other instanceof Entry<?, ?> entry
        && entry.getKey() != null
        && map.containsEntry(entry.getKey(), entry.getValue());
  }

  @Override
  public boolean remove(Object other) {
    return other instanceof Entry<?, ?> entry
        && entry.getKey() != null
        && map.remove(entry.getKey(), entry.getValue());
  }

  @Override
  public void clear() {
    map.clear();
  }
}
