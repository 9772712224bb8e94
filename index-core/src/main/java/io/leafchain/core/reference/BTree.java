package io.leafchain.core.reference;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;
import org.jspecify.annotations.Nullable;

/**
 * The classic B-tree of order m, with entries in every page. A page has at most m - 1 keys and,
 * unless it is the root, at least ⌈m/2⌉ - 1. All leaves are at one depth.
 */
@SuppressWarnings("exports") // users do not need JSpecify to compile against this type
public final class BTree<K extends Comparable<? super K>, V> implements ReferenceTree<K, V> {
  private record Entry<K, V>(K key, V value) {}

  /** Child i holds the keys between entries i - 1 and i. A leaf has no children. */
  private final class Page {
    final List<Entry<K, V>> entries = new ArrayList<>();
    final List<Page> children = new ArrayList<>();

    boolean isLeaf() {
      return children.isEmpty();
    }

    /** The index of {@code key}, or else the complement of its insertion index. */
    int findKey(K key) {
      int low = 0;
      int high = entries.size();
      while (low < high) {
        int middle = (low + high) >>> 1;
        int comparison = key.compareTo(entries.get(middle).key());
        if (comparison == 0) {
          return middle;
        } else if (comparison < 0) {
          high = middle;
        } else {
          low = middle + 1;
        }
      }
      return ~low;
    }
  }

  private final int maxKeys;
  private final int minKeys;
  private Page root = new Page();
  private long pageReads;

  /** Creates an empty tree whose pages have at most {@code order} children, 3 or more. */
  public BTree(int order) {
    if (order < 3) {
      throw new IllegalArgumentException("A B-tree's order is at least 3, not " + order);
    }
    maxKeys = order - 1;
    minKeys = (order - 1) / 2;
  }

  @Override
  public @Nullable V search(K key) {
    Page page = root;
    while (true) {
      pageReads++;
      int index = page.findKey(key);
      if (index >= 0) {
        return page.entries.get(index).value();
      }
      if (page.isLeaf()) {
        return null;
      }
      page = page.children.get(~index);
    }
  }

  @Override
  public boolean insert(K key, V value) {
    Objects.requireNonNull(key, "key");
    Objects.requireNonNull(value, "value");
    boolean added = insertIntoSubtree(root, new Entry<>(key, value));
    if (root.entries.size() > maxKeys) {
      Page newRoot = new Page();
      newRoot.children.add(root);
      splitChild(newRoot, 0);
      root = newRoot;
    }
    return added;
  }

  /** May leave {@code page} overfull by one entry, for its parent to split. */
  private boolean insertIntoSubtree(Page page, Entry<K, V> entry) {
    int index = page.findKey(entry.key());
    if (index >= 0) {
      return false;
    }
    if (page.isLeaf()) {
      page.entries.add(~index, entry);
      return true;
    }
    Page child = page.children.get(~index);
    boolean added = insertIntoSubtree(child, entry);
    if (child.entries.size() > maxKeys) {
      splitChild(page, ~index);
    }
    return added;
  }

  /** Splits the child at {@code index}, and moves its median to {@code parent}. */
  private void splitChild(Page parent, int index) {
    Page left = parent.children.get(index);
    Page right = new Page();
    int median = left.entries.size() / 2;
    moveTail(left.entries, median + 1, right.entries);
    if (!left.isLeaf()) {
      moveTail(left.children, median + 1, right.children);
    }
    parent.entries.add(index, left.entries.remove(median));
    parent.children.add(index + 1, right);
  }

  @Override
  public boolean delete(K key) {
    boolean removed = deleteFromSubtree(root, key);
    if (root.entries.isEmpty() && !root.isLeaf()) {
      root = root.children.get(0);
    }
    return removed;
  }

  /** May leave {@code page} underfull by one entry, for its parent to rebalance. */
  private boolean deleteFromSubtree(Page page, K key) {
    int index = page.findKey(key);
    if (page.isLeaf()) {
      if (index >= 0) {
        page.entries.remove(index);
      }
      return index >= 0;
    }
    int childIndex = index >= 0 ? index + 1 : ~index;
    K keyToDelete = key;
    if (index >= 0) {
      // An inner entry is replaced by its successor, which is then deleted from its leaf.
      Page leaf = page.children.get(childIndex);
      while (!leaf.isLeaf()) {
        leaf = leaf.children.get(0);
      }
      page.entries.set(index, leaf.entries.get(0));
      keyToDelete = leaf.entries.get(0).key();
    }
    boolean removed = deleteFromSubtree(page.children.get(childIndex), keyToDelete);
    if (page.children.get(childIndex).entries.size() < minKeys) {
      rebalanceChild(page, childIndex);
    }
    return removed;
  }

  private void rebalanceChild(Page parent, int index) {
    if (canBorrowFrom(parent, index - 1)) {
      borrowFromLeft(parent, index);
    } else if (canBorrowFrom(parent, index + 1)) {
      borrowFromRight(parent, index);
    } else {
      mergeChildren(parent, Math.max(index - 1, 0));
    }
  }

  private boolean canBorrowFrom(Page parent, int index) {
    return index >= 0
        && index < parent.children.size()
        && parent.children.get(index).entries.size() > minKeys;
  }

  private void borrowFromLeft(Page parent, int index) {
    Page left = parent.children.get(index - 1);
    Page page = parent.children.get(index);
    page.entries.add(
        0, parent.entries.set(index - 1, left.entries.remove(left.entries.size() - 1)));
    if (!page.isLeaf()) {
      page.children.add(0, left.children.remove(left.children.size() - 1));
    }
  }

  private void borrowFromRight(Page parent, int index) {
    Page page = parent.children.get(index);
    Page right = parent.children.get(index + 1);
    page.entries.add(parent.entries.set(index, right.entries.remove(0)));
    if (!page.isLeaf()) {
      page.children.add(right.children.remove(0));
    }
  }

  /** Merges the child at {@code index}, the following entry and the next child. */
  private void mergeChildren(Page parent, int index) {
    Page left = parent.children.get(index);
    Page right = parent.children.remove(index + 1);
    left.entries.add(parent.entries.remove(index));
    left.entries.addAll(right.entries);
    left.children.addAll(right.children);
  }

  @Override
  public void scan(@Nullable K from, BiPredicate<? super K, ? super V> visitor) {
    scanSubtree(root, from, visitor);
  }

  /** Returns false if {@code visitor} stopped the scan. */
  private boolean scanSubtree(
      Page page, @Nullable K from, BiPredicate<? super K, ? super V> visitor) {
    pageReads++;
    int searchResult = from == null ? ~0 : page.findKey(from);
    int start = searchResult >= 0 ? searchResult : ~searchResult;
    for (int i = start; i <= page.entries.size(); i++) {
      if (!page.isLeaf() && i != searchResult) {
        if (!scanSubtree(page.children.get(i), i == start ? from : null, visitor)) {
          return false;
        }
        pageReads++; // Rereads the parent, which linked leaves would avoid.
      }
      if (i < page.entries.size()
          && !visitor.test(page.entries.get(i).key(), page.entries.get(i).value())) {
        return false;
      }
    }
    return true;
  }

  @Override
  public List<List<List<K>>> levels() {
    List<List<List<K>>> levels = new ArrayList<>();
    List<Page> level = root.entries.isEmpty() ? List.of() : List.of(root);
    while (!level.isEmpty()) {
      levels.add(level.stream().map(p -> p.entries.stream().map(Entry::key).toList()).toList());
      level = level.stream().flatMap(page -> page.children.stream()).toList();
    }
    return levels;
  }

  @Override
  public long getPageReadCount() {
    return pageReads;
  }

  private static <T> void moveTail(List<T> from, int start, List<T> to) {
    List<T> tail = from.subList(start, from.size());
    to.addAll(tail);
    tail.clear();
  }
}
