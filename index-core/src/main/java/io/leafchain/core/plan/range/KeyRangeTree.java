package io.leafchain.core.plan.range;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.spec.IndexDescriptor;
import java.util.Arrays;

/**
 * The keys of one index that a predicate selects, as a tree with a level for each column that it
 * constrains. On an index of {@code (placed, id)}, {@code placed > 5 OR placed = 5 AND id > 70} is:
 *
 * <pre>
 * placed = 5  ─  id &gt; 70
 * placed &gt; 5  ─  any id
 * </pre>
 */
public final class KeyRangeTree {
  /** The position of a tree that constrains no column. */
  private static final int NO_COLUMN = Integer.MAX_VALUE;

  public static final KeyRangeTree ALL = new KeyRangeTree(NO_COLUMN, new RangeNode[0]);
  public static final KeyRangeTree NONE = new KeyRangeTree(NO_COLUMN, new RangeNode[0]);

  /** The key position of the first constrained column. */
  public final int position;

  /** That column's ranges: ascending, disjoint and not empty. */
  public final RangeNode[] nodes;

  private KeyRangeTree(int position, RangeNode[] nodes) {
    this.position = position;
    this.nodes = nodes;
  }

  public static KeyRangeTree of(int position, RangeNode[] nodes) {
    if (nodes.length == 1) {
      KeyRange onlyRange = nodes[0].range();
      if (onlyRange.low().length == 0 && onlyRange.high() == null) {
        return nodes[0].child();
      }
    }
    return nodes.length == 0 ? NONE : new KeyRangeTree(position, nodes);
  }

  public boolean isAll() {
    return this == ALL;
  }

  public boolean isEmpty() {
    return this == NONE;
  }

  /** The number of leading columns that have the same value in all the keys. */
  public int countFixedColumns() {
    int count = 0;
    for (KeyRangeTree tree = this; tree.isSingleValueAt(count); tree = tree.nodes[0].child()) {
      count++;
    }
    return count;
  }

  /** Whether at most one row can have a key in this tree. */
  public boolean hasAtMostOneRow(IndexDescriptor index) {
    KeyRangeTree tree = this;
    for (int keyPosition = 0;
        keyPosition < index.uniqueColumnCount();
        keyPosition++, tree = tree.nodes[0].child()) {
      if (!tree.isSingleValueAt(keyPosition)
          || index.columns().get(keyPosition).isNullAt(tree.nodes[0].range().low(), 0)) {
        return false;
      }
    }
    return index.uniqueColumnCount() > 0;
  }

  private boolean isSingleValueAt(int keyPosition) {
    return position == keyPosition && nodes.length == 1 && nodes[0].isPoint();
  }

  /**
   * Whether the ranges from position {@code from} on can be listed without reading values from the
   * index.
   */
  public boolean isSeekableWithoutSkipScan(int from) {
    if (isAll() || position != from) {
      return isAll();
    }
    KeyRangeTree checkedChild = ALL;
    for (RangeNode node : nodes) {
      KeyRangeTree child = node.child();
      if (!child.isAll()
          && !(node.isPoint()
              && (child == checkedChild || child.isSeekableWithoutSkipScan(from + 1)))) {
        return false;
      }
      checkedChild = child;
    }
    return true;
  }

  /**
   * Whether this tree contains the complete key between the offsets {@code start} and {@code end}.
   */
  public boolean containsKey(IndexDescriptor index, byte[] key, int start, int end) {
    KeyRangeTree tree = this;
    for (int keyPosition = 0; tree.position != NO_COLUMN; tree = tree.findChild(key, start, end)) {
      while (keyPosition < tree.position) {
        start = index.layout().findColumnEnd(key, start, keyPosition++);
      }
    }
    return tree.isAll();
  }

  /**
   * The constraint on the later columns, for a key whose column at {@link #position} begins at
   * {@code start}.
   */
  private KeyRangeTree findChild(byte[] key, int start, int end) {
    int low = 0;
    int high = nodes.length;
    while (high - low > 1) {
      int middle = (low + high) >>> 1;
      if (compareBound(nodes[middle].range().low(), key, start, end) <= 0) {
        low = middle;
      } else {
        high = middle;
      }
    }
    KeyRange range = nodes[low].range();
    byte[] upperBound = range.high();
    return compareBound(range.low(), key, start, end) <= 0
            && (upperBound == null || compareBound(upperBound, key, start, end) > 0)
        ? nodes[low].child()
        : NONE;
  }

  private static int compareBound(byte[] bound, byte[] key, int start, int end) {
    return Arrays.compareUnsigned(bound, 0, bound.length, key, start, end);
  }
}
