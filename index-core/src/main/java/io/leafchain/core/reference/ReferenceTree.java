package io.leafchain.core.reference;

import java.util.List;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * A search tree with distinct keys in their natural order. A binary tree's node counts as a page.
 */
@SuppressWarnings("exports") // users do not need JSpecify to compile against this type
public sealed interface ReferenceTree<K extends Comparable<? super K>, V>
    permits BinarySearchTree, BTree {
  /** Returns a key's value, or null if the key is absent. */
  @Nullable V search(K key);

  /** Adds an entry. Returns false, and changes nothing, if the key is present. */
  boolean insert(K key, V value);

  /** Removes an entry. Returns false if the key is absent. */
  boolean delete(K key);

  /**
   * Visits entries in order until the visitor returns false.
   *
   * @param from the least key to visit, or null to start at the first
   */
  void scan(@Nullable K from, BiPredicate<? super K, ? super V> visitor);

  /** The keys of every page, level by level from the root, left to right. */
  List<List<List<K>>> levels();

  /**
   * The number of page reads by searches and scans. Returning to a parent counts as another read.
   */
  long getPageReadCount();
}
