package io.leafchain.core.map;

import java.util.AbstractCollection;
import java.util.Iterator;
import java.util.Spliterator;

/** The values of a map view. */
final class ValuesView<V> extends AbstractCollection<V> {
  private final MapView<?, V> map;

  ValuesView(MapView<?, V> map) {
    this.map = map;
  }

  @Override
  public Iterator<V> iterator() {
    return map.createValueIterator();
  }

  @Override
  public Spliterator<V> spliterator() {
    return CursorIterator.createSpliterator(iterator());
  }

  @Override
  public int size() {
    return map.size();
  }

  @Override
  public boolean contains(Object value) {
    return map.containsValue(value);
  }

  @Override
  public void clear() {
    map.clear();
  }
}
