package io.leafchain.h2.rows;

import org.h2.mvstore.Page;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Iterates over the versioned values in a row id range of one version of H2's row store, regardless
 * of visibility.
 *
 * <p>Each id and each row is a separate heap object, so reading one is a cache miss. This reads ids
 * only to find the ends of the range, and prefetches rows in groups, so that their misses overlap.
 */
final class VersionedValueCursor {
  /** The number of rows read without prefetching, as many scans end early. */
  private static final int ROWS_BEFORE_PREFETCH = 4;

  private static final int PREFETCH_ROW_COUNT = 16;

  private final long start;
  private final long end;
  private final int step;
  private @Nullable Level parent;
  private Page<Long, VersionedValue<SearchRow>> leaf;
  private int slot;

  /** The number of rows of the range in this leaf after the current row. */
  private int remainingInLeaf;

  private int prefetchedRowCount = ROWS_BEFORE_PREFETCH;

  /** Prevents dead-code elimination of the prefetch loads. */
  @SuppressWarnings("UnusedVariable")
  private int prefetchSink;

  /** An inner page on the path to the leaf, with the children that remain to be read. */
  private static final class Level {
    final @Nullable Level parent;
    final Page<Long, VersionedValue<SearchRow>> page;
    final int last;
    final boolean hasEnd;
    int child;

    Level(
        @Nullable Level parent,
        Page<Long, VersionedValue<SearchRow>> page,
        int child,
        int last,
        boolean hasEnd) {
      this.parent = parent;
      this.page = page;
      this.child = child;
      this.last = last;
      this.hasEnd = hasEnd;
    }
  }

  /** {@code first} and {@code last} are inclusive. */
  VersionedValueCursor(
      Page<Long, VersionedValue<SearchRow>> root, long first, long last, boolean backward) {
    this.start = backward ? last : first;
    this.end = backward ? first : last;
    this.step = backward ? -1 : 1;
    this.leaf = root;
    if (first <= last) {
      descendToLeaf(root, true, true);
    }
  }

  /**
   * Descends to the range's first leaf under {@code subtreeRoot}, in which the range may start or
   * end.
   */
  private void descendToLeaf(
      Page<Long, VersionedValue<SearchRow>> subtreeRoot, boolean hasStart, boolean hasEnd) {
    Page<Long, VersionedValue<SearchRow>> page = subtreeRoot;
    while (!page.isLeaf()) {
      int childCount = page.getKeyCount() + 1;
      int child =
          hasStart ? WeakPageCache.findFloorSlot(page, start) + 1 : getEdgeIndex(childCount, -step);
      int last =
          hasEnd ? WeakPageCache.findFloorSlot(page, end) + 1 : getEdgeIndex(childCount, step);
      parent = new Level(parent, page, child, last, hasEnd);
      hasEnd &= child == last;
      page = page.getChildPage(child);
    }
    int first =
        hasStart ? findNearestSlot(page, start, step) : getEdgeIndex(page.getKeyCount(), -step);
    int last = hasEnd ? findNearestSlot(page, end, -step) : getEdgeIndex(page.getKeyCount(), step);
    leaf = page;
    slot = first - step;
    remainingInLeaf = (last - first) * step + 1;
  }

  /** Returns the last of {@code length} indexes in {@code direction}. */
  private static int getEdgeIndex(int length, int direction) {
    return direction > 0 ? length - 1 : 0;
  }

  /** Returns the slot of {@code rowId}, or else the next slot in {@code direction}. */
  private static int findNearestSlot(Page<Long, ?> leaf, long rowId, int direction) {
    int floor = WeakPageCache.findFloorSlot(leaf, rowId);
    return direction < 0 || (floor >= 0 && leaf.getKey(floor) == rowId) ? floor : floor + 1;
  }

  /** Advances to the next row, and returns whether there is one. */
  boolean next() {
    while (remainingInLeaf <= 0) {
      if (!nextLeaf()) {
        return false;
      }
    }
    slot += step;
    if (prefetchedRowCount == 0) {
      prefetchRows(Math.min(PREFETCH_ROW_COUNT, remainingInLeaf));
    }
    prefetchedRowCount--;
    remainingInLeaf--;
    return true;
  }

  private boolean nextLeaf() {
    Level level = parent;
    while (level != null && level.child == level.last) {
      level = level.parent;
    }
    parent = level;
    if (level != null) {
      level.child += step;
      descendToLeaf(
          level.page.getChildPage(level.child), false, level.hasEnd && level.child == level.last);
    }
    return level != null;
  }

  private void prefetchRows(int rowCount) {
    int sum = 0;
    for (int i = 0, index = slot; i < rowCount; i++, index += step) {
      SearchRow row = leaf.getValue(index).getCurrentValue();
      sum += row == null ? 0 : row.getColumnCount();
    }
    prefetchSink = sum;
    prefetchedRowCount = rowCount;
  }

  long getRowId() {
    return leaf.getKey(slot);
  }

  VersionedValue<SearchRow> getVersionedValue() {
    return leaf.getValue(slot);
  }
}
