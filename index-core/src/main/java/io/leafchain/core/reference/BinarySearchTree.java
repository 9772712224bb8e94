package io.leafchain.core.reference;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/** An unbalanced binary search tree. Sorted input makes it a list, so nothing here recurses. */
@SuppressWarnings("exports") // users do not need JSpecify to compile against this type
public final class BinarySearchTree<K extends Comparable<? super K>, V>
    implements ReferenceTree<K, V> {
  private static final class Node<K, V> {
    K key;
    V value;
    @Nullable Node<K, V> left;
    @Nullable Node<K, V> right;

    Node(K key, V value) {
      this.key = Objects.requireNonNull(key, "key");
      this.value = Objects.requireNonNull(value, "value");
    }
  }

  private @Nullable Node<K, V> root;
  private long pageReads;

  /** Creates an empty tree. */
  public BinarySearchTree() {}

  @Override
  public @Nullable V search(K key) {
    for (Node<K, V> node = root; node != null; node = getChildForKey(key, node)) {
      pageReads++;
      if (key.compareTo(node.key) == 0) {
        return node.value;
      }
    }
    return null;
  }

  @Override
  public boolean insert(K key, V value) {
    Node<K, V> parent = null;
    for (Node<K, V> node = root; node != null; node = getChildForKey(key, node)) {
      if (key.compareTo(node.key) == 0) {
        return false;
      }
      parent = node;
    }
    setChild(parent, key, new Node<>(key, value));
    return true;
  }

  @Override
  public boolean delete(K key) {
    Node<K, V> parent = null;
    Node<K, V> node = root;
    while (node != null && key.compareTo(node.key) != 0) {
      parent = node;
      node = getChildForKey(key, node);
    }
    if (node == null) {
      return false;
    }
    if (node.left == null || node.right == null) {
      setChild(parent, key, node.left != null ? node.left : node.right);
      return true;
    }
    // A node with two children takes the entry of its successor, which has no left child.
    parent = node;
    Node<K, V> successor = node.right;
    while (successor.left != null) {
      parent = successor;
      successor = successor.left;
    }
    setChild(parent, successor.key, successor.right);
    node.key = successor.key;
    node.value = successor.value;
    return true;
  }

  private @Nullable Node<K, V> getChildForKey(K key, Node<K, V> node) {
    return key.compareTo(node.key) < 0 ? node.left : node.right;
  }

  /** Sets the left or right child of {@code parent}, whichever {@code key} belongs under. */
  private void setChild(@Nullable Node<K, V> parent, K key, @Nullable Node<K, V> child) {
    if (parent == null) {
      root = child;
    } else if (key.compareTo(parent.key) < 0) {
      parent.left = child;
    } else {
      parent.right = child;
    }
  }

  @Override
  public void scan(@Nullable K from, BiPredicate<? super K, ? super V> visitor) {
    Deque<Node<K, V>> pending = new ArrayDeque<>();
    Node<K, V> node = root;
    while (true) {
      Node<K, V> lastRead = null;
      while (node != null) {
        pageReads++;
        lastRead = node;
        if (from == null || from.compareTo(node.key) <= 0) {
          pending.push(node);
          node = node.left;
        } else {
          node = node.right;
        }
      }
      Node<K, V> next = pending.poll();
      if (next == null) {
        return;
      }
      if (next != lastRead) {
        pageReads++;
      }
      if (!visitor.test(next.key, next.value)) {
        return;
      }
      node = next.right;
    }
  }

  @Override
  public List<List<List<K>>> levels() {
    List<List<List<K>>> levels = new ArrayList<>();
    List<Node<K, V>> level = root == null ? List.of() : List.of(root);
    while (!level.isEmpty()) {
      levels.add(level.stream().map(node -> List.of(node.key)).toList());
      List<Node<K, V>> nextLevel = new ArrayList<>();
      for (Node<K, V> node : level) {
        if (node.left != null) {
          nextLevel.add(node.left);
        }
        if (node.right != null) {
          nextLevel.add(node.right);
        }
      }
      level = nextLevel;
    }
    return levels;
  }

  @Override
  public long getPageReadCount() {
    return pageReads;
  }
}
