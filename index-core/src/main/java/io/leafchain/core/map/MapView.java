package io.leafchain.core.map;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import java.util.AbstractMap;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.Map.Entry;
import java.util.NavigableSet;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.function.BiFunction;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A range of a tree, in one direction, as a map. */
final class MapView<K, V> extends AbstractMap<K, V> implements ConcurrentNavigableMap<K, V> {
  private final BPlusTree tree;
  private final KeyCodec<K> keyCodec;
  private final Codec<V> valueCodec;
  private final SubMapBounds bounds;
  private final boolean descending;

  MapView(
      BPlusTree tree,
      KeyCodec<K> keyCodec,
      Codec<V> valueCodec,
      SubMapBounds bounds,
      boolean descending) {
    this.tree = tree;
    this.keyCodec = keyCodec;
    this.valueCodec = valueCodec;
    this.bounds = bounds;
    this.descending = descending;
  }

  // One key

  @Override
  public @Nullable V get(Object key) {
    return decodeValue(getStoredValue(encodeKey(key)));
  }

  @Override
  public boolean containsKey(Object key) {
    return getStoredValue(encodeKey(key)) != null;
  }

  @Override
  public @Nullable V put(K key, V value) {
    return decodeValue(tree.put(encodeKeyInRange(key, true), encodeValue(value)));
  }

  @Override
  public @Nullable V putIfAbsent(K key, V value) {
    return decodeValue(tree.putIfAbsent(encodeKeyInRange(key, true), encodeValue(value)));
  }

  @Override
  public @Nullable V remove(Object key) {
    byte[] keyBytes = encodeKey(key);
    return bounds.range().contains(keyBytes) ? decodeValue(tree.remove(keyBytes)) : null;
  }

  @Override
  public boolean remove(Object key, @Nullable Object value) {
    return replaceIfMatches(encodeKey(key), value, null);
  }

  @Override
  public boolean replace(K key, V expected, V value) {
    return replaceIfMatches(
        encodeKey(key), Objects.requireNonNull(expected, "value"), encodeValue(value));
  }

  @Override
  public @Nullable V replace(K key, V value) {
    byte[] keyBytes = encodeKey(key);
    byte[] replacement = encodeValue(value);
    byte[] oldValue;
    do {
      oldValue = getStoredValue(keyBytes);
    } while (oldValue != null && !tree.compareAndSet(keyBytes, oldValue, replacement));
    return decodeValue(oldValue);
  }

  /**
   * Compares and sets the stored bytes. The inherited method compares objects, and would retry
   * indefinitely if {@code function} mutated its argument.
   */
  @Override
  public @Nullable V compute(
      K key, BiFunction<? super K, ? super @Nullable V, ? extends @Nullable V> function) {
    Objects.requireNonNull(function, "function");
    byte[] keyBytes = encodeKey(key);
    while (true) {
      byte[] oldValue = getStoredValue(keyBytes);
      V value = function.apply(key, oldValue == null ? null : valueCodec.decode(oldValue.clone()));
      if (oldValue == null && value == null) {
        return null;
      }
      bounds.checkKeyInRange(keyBytes, true);
      if (tree.compareAndSet(keyBytes, oldValue, value == null ? null : encodeValue(value))) {
        return value;
      }
    }
  }

  @Override
  public @Nullable V computeIfPresent(
      K key, BiFunction<? super K, ? super V, ? extends @Nullable V> function) {
    Objects.requireNonNull(function, "function");
    return compute(
        key,
        (currentKey, oldValue) -> oldValue == null ? null : function.apply(currentKey, oldValue));
  }

  @Override
  public @Nullable V merge(
      K key, V value, BiFunction<? super V, ? super V, ? extends @Nullable V> function) {
    Objects.requireNonNull(value, "value");
    Objects.requireNonNull(function, "function");
    return compute(
        key, (_, oldValue) -> oldValue == null ? value : function.apply(oldValue, value));
  }

  @Override
  public void replaceAll(BiFunction<? super K, ? super V, ? extends V> function) {
    Objects.requireNonNull(function, "function");
    for (K key : keySet()) {
      computeIfPresent(
          key,
          (currentKey, oldValue) -> Objects.requireNonNull(function.apply(currentKey, oldValue)));
    }
  }

  boolean containsEntry(Object key, @Nullable Object value) {
    byte[] storedValue = getStoredValue(encodeKey(key));
    return storedValue != null && matchesValue(storedValue, value);
  }

  private boolean replaceIfMatches(
      byte[] key, @Nullable Object expected, byte @Nullable [] replacement) {
    for (byte[] oldValue = getStoredValue(key);
        oldValue != null && matchesValue(oldValue, expected);
        oldValue = getStoredValue(key)) {
      if (tree.compareAndSet(key, oldValue, replacement)) {
        return true;
      }
    }
    return false;
  }

  /**
   * Every read decodes a new object, so a value that does not override equals is compared by its
   * bytes.
   */
  @SuppressWarnings("unchecked") // The candidate's class is checked before the cast.
  private boolean matchesValue(byte[] storedValue, @Nullable Object candidate) {
    V value = valueCodec.decode(storedValue.clone());
    return candidate != null
        && (candidate.equals(value)
            || (candidate.getClass() == value.getClass()
                && Arrays.equals(valueCodec.encode(value), valueCodec.encode((V) candidate))));
  }

  private byte @Nullable [] getStoredValue(byte[] key) {
    return bounds.range().contains(key) ? tree.get(key) : null;
  }

  // All keys

  @Override
  public int size() {
    return (int) Math.min(tree.count(bounds.range()), Integer.MAX_VALUE);
  }

  @Override
  public void clear() {
    if (bounds.range().equals(KeyRange.ALL)) {
      tree.clear();
    } else {
      tree.removeRange(bounds.range());
    }
  }

  @Override
  public boolean containsValue(Object value) {
    Objects.requireNonNull(value, "value");
    for (TreeCursor cursor = tree.valueCursor(bounds.range(), false); cursor.next(); ) {
      if (matchesValue(cursor.value(), value)) {
        return true;
      }
    }
    return false;
  }

  @Override
  public NavigableSet<K> keySet() {
    return new KeySet<>(this);
  }

  @Override
  public NavigableSet<K> navigableKeySet() {
    return keySet();
  }

  @Override
  public NavigableSet<K> descendingKeySet() {
    return descendingMap().keySet();
  }

  @Override
  public Collection<V> values() {
    return new ValuesView<>(this);
  }

  @Override
  public Set<Entry<K, V>> entrySet() {
    return new EntrySet<>(this);
  }

  Iterator<K> createKeyIterator() {
    return createIterator(cursor -> keyCodec.decodeKey(cursor.key()));
  }

  Iterator<V> createValueIterator() {
    return createIterator(cursor -> valueCodec.decode(cursor.value()));
  }

  Iterator<Entry<K, V>> createEntryIterator() {
    return createIterator(cursor -> new EntrySet.WriteThroughEntry<>(this, decodeEntry(cursor)));
  }

  private <T> Iterator<T> createIterator(Function<TreeCursor, T> mapper) {
    return new CursorIterator<>(tree, tree.cursor(bounds.range(), descending), mapper);
  }

  // Navigation

  @Override
  public Comparator<K> comparator() {
    return new KeyComparator<>(keyCodec, descending);
  }

  private record KeyComparator<K>(KeyCodec<K> keyCodec, boolean descending)
      implements Comparator<K> {
    @Override
    public int compare(K a, K b) {
      int comparison = Arrays.compareUnsigned(keyCodec.encodeKey(a), keyCodec.encodeKey(b));
      return descending ? -comparison : comparison;
    }
  }

  @Override
  public @Nullable Entry<K, V> firstEntry() {
    return findFirstEntry(bounds.range(), descending);
  }

  @Override
  public @Nullable Entry<K, V> lastEntry() {
    return findFirstEntry(bounds.range(), !descending);
  }

  @Override
  public @Nullable Entry<K, V> lowerEntry(K key) {
    return findNearestEntry(key, false, false);
  }

  @Override
  public @Nullable Entry<K, V> floorEntry(K key) {
    return findNearestEntry(key, false, true);
  }

  @Override
  public @Nullable Entry<K, V> ceilingEntry(K key) {
    return findNearestEntry(key, true, true);
  }

  @Override
  public @Nullable Entry<K, V> higherEntry(K key) {
    return findNearestEntry(key, true, false);
  }

  @Override
  public K firstKey() {
    return requireKey(firstEntry());
  }

  @Override
  public K lastKey() {
    return requireKey(lastEntry());
  }

  @Override
  public @Nullable K lowerKey(K key) {
    return getKeyOrNull(lowerEntry(key));
  }

  @Override
  public @Nullable K floorKey(K key) {
    return getKeyOrNull(floorEntry(key));
  }

  @Override
  public @Nullable K ceilingKey(K key) {
    return getKeyOrNull(ceilingEntry(key));
  }

  @Override
  public @Nullable K higherKey(K key) {
    return getKeyOrNull(higherEntry(key));
  }

  @Override
  public @Nullable Entry<K, V> pollFirstEntry() {
    return pollEntry(descending);
  }

  @Override
  public @Nullable Entry<K, V> pollLastEntry() {
    return pollEntry(!descending);
  }

  private @Nullable Entry<K, V> findNearestEntry(K key, boolean afterKey, boolean inclusive) {
    boolean above = afterKey != descending;
    return findFirstEntry(
        bounds.range().intersect(SubMapBounds.createHalfRange(encodeKey(key), above, inclusive)),
        !above);
  }

  private @Nullable Entry<K, V> findFirstEntry(KeyRange range, boolean backward) {
    TreeCursor cursor = tree.cursor(range, backward);
    return cursor.next() ? decodeEntry(cursor) : null;
  }

  private @Nullable Entry<K, V> pollEntry(boolean backward) {
    TreeCursor cursor = tree.cursor(bounds.range(), backward);
    for (; cursor.next(); cursor.seek(bounds.range())) {
      Entry<K, V> entry = decodeEntry(cursor);
      if (tree.compareAndSet(cursor.key(), cursor.value(), null)) {
        return entry;
      }
    }
    return null;
  }

  static <K, V> @Nullable K getKeyOrNull(@Nullable Entry<K, V> entry) {
    return entry == null ? null : entry.getKey();
  }

  private K requireKey(@Nullable Entry<K, V> entry) {
    if (entry == null) {
      throw new NoSuchElementException("The map is empty");
    }
    return entry.getKey();
  }

  // Submaps

  @Override
  public MapView<K, V> descendingMap() {
    return new MapView<>(tree, keyCodec, valueCodec, bounds, !descending);
  }

  @Override
  public MapView<K, V> subMap(K from, boolean fromInclusive, K to, boolean toInclusive) {
    byte[] start = encodeKeyInRange(from, fromInclusive);
    byte[] end = encodeKeyInRange(to, toInclusive);
    if (comparator().compare(from, to) > 0) {
      throw new IllegalArgumentException("The submap's first key comes after its last");
    }
    return createSubMap(
        bounds.addBound(start, !descending, fromInclusive).addBound(end, descending, toInclusive));
  }

  @Override
  public MapView<K, V> headMap(K to, boolean inclusive) {
    return createSubMap(bounds.addBound(encodeKeyInRange(to, inclusive), descending, inclusive));
  }

  @Override
  public MapView<K, V> tailMap(K from, boolean inclusive) {
    return createSubMap(bounds.addBound(encodeKeyInRange(from, inclusive), !descending, inclusive));
  }

  @Override
  public MapView<K, V> subMap(K from, K to) {
    return subMap(from, true, to, false);
  }

  @Override
  public MapView<K, V> headMap(K to) {
    return headMap(to, false);
  }

  @Override
  public MapView<K, V> tailMap(K from) {
    return tailMap(from, true);
  }

  /**
   * Encodes {@code key}, which must be in this map's range or, unless {@code inclusive}, equal to a
   * bound.
   */
  private byte[] encodeKeyInRange(K key, boolean inclusive) {
    byte[] keyBytes = encodeKey(key);
    bounds.checkKeyInRange(keyBytes, inclusive);
    return keyBytes;
  }

  private MapView<K, V> createSubMap(SubMapBounds subMapBounds) {
    return new MapView<>(tree, keyCodec, valueCodec, subMapBounds, descending);
  }

  // Bytes

  @SuppressWarnings("unchecked") // The codec throws the ClassCastException that Map specifies.
  private byte[] encodeKey(Object key) {
    return keyCodec.encodeKey((K) Objects.requireNonNull(key, "key"));
  }

  private byte[] encodeValue(V value) {
    return valueCodec.encode(Objects.requireNonNull(value, "value"));
  }

  private @Nullable V decodeValue(byte @Nullable [] value) {
    return value == null ? null : valueCodec.decode(value);
  }

  private Entry<K, V> decodeEntry(TreeCursor cursor) {
    return new SimpleImmutableEntry<>(
        keyCodec.decodeKey(cursor.key()), valueCodec.decode(cursor.value()));
  }
}
