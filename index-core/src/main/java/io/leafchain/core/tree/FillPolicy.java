package io.leafchain.core.tree;

import java.util.Arrays;

/**
 * Decides when a page is overfull or underfull, and where to split a batch of entries into pages.
 *
 * <p>Split points are the index of each page's first entry, followed by the size of the batch.
 */
final class FillPolicy {
  private final int pageSize;
  private final int order;

  FillPolicy(int pageSize, int order) {
    this.pageSize = pageSize;
    this.order = order;
  }

  /** Whether pages are limited by their number of keys, and not by their bytes. */
  boolean isLimitedByKeyCount() {
    return order != 0;
  }

  /** The maximum slot count of a page. */
  int getMaxSlots(boolean leaf) {
    return !isLimitedByKeyCount() ? Integer.MAX_VALUE : leaf ? order - 1 : order;
  }

  /** The minimum slot count of a non-root page. */
  int getMinSlots(boolean leaf) {
    int minChildren = isLimitedByKeyCount() ? (order + 1) / 2 : 2;
    return leaf ? minChildren - 1 : minChildren;
  }

  /** The fill factor of {@code page}: from 0 to 1, or more for an oversized page. */
  double getFillFactor(byte[] page) {
    return isLimitedByKeyCount()
        ? (double) Page.getSlotCount(page) / getMaxSlots(Page.isLeaf(page))
        : (double) Page.getUsedBytes(page) / pageSize;
  }

  /** Whether one more slot is allowed without rewriting {@code page}. */
  boolean canInsertInPlace(byte[] page) {
    return page.length == pageSize && Page.getSlotCount(page) < getMaxSlots(Page.isLeaf(page));
  }

  /**
   * Whether {@code page} is longer than the page size. Such a page is rewritten after every change.
   */
  boolean isOversized(byte[] page) {
    return page.length != pageSize;
  }

  /** Whether compacting {@code page} would leave almost no free space. */
  boolean isNearlyFull(byte[] page) {
    return !isOversized(page) && Page.getUsedBytes(page) >= pageSize - pageSize / 16;
  }

  boolean isUnderfull(byte[] page) {
    return Page.getSlotCount(page) < getMinSlots(Page.isLeaf(page))
        || (!isLimitedByKeyCount() && Page.getUsedBytes(page) < pageSize / 3);
  }

  /** Whether compacting {@code page} with {@code additionalEntries} would leave some free space. */
  boolean shouldCompact(byte[] page, EntryBatch additionalEntries) {
    return isLimitedByKeyCount()
        || isOversized(page)
        || (long) Page.getUsedBytes(page) + additionalEntries.getByteCount()
            <= pageSize - pageSize / 32;
  }

  /**
   * Whether redistributing to {@code sibling} frees enough space to justify rewriting two pages.
   */
  boolean shouldRedistributeTo(byte[] sibling) {
    return isLimitedByKeyCount()
        ? getFillFactor(sibling) < 1
        : Page.getUsedBytes(sibling) <= pageSize - pageSize / 12;
  }

  /** Whether the entries of an underfull page and its sibling should be merged into one page. */
  boolean shouldMerge(EntryBatch combinedEntries, boolean leaf) {
    return combinedEntries.size() < 2 * getMinSlots(leaf)
        || (!isLimitedByKeyCount()
            && Page.computePageSize(combinedEntries, 0, combinedEntries.size(), leaf)
                <= pageSize - pageSize / 8);
  }

  /**
   * Whether the entries in {@code [from, to)} fit in one page. True if they are too few to split.
   */
  boolean fitsInPage(EntryBatch batch, int from, int to, boolean leaf) {
    if (isLimitedByKeyCount()) {
      return to - from <= getMaxSlots(leaf);
    }
    return to - from < 2 * getMinSlots(leaf)
        || Page.computePageSize(batch, from, to, leaf) <= pageSize;
  }

  /**
   * Splits {@code batch} evenly into {@code targetPageCount} pages, or into more if it does not
   * fit.
   */
  int[] splitEvenly(EntryBatch batch, boolean leaf, int targetPageCount) {
    int maxPageCount = Math.max(1, batch.size() / getMinSlots(leaf));
    for (int pageCount = Math.min(targetPageCount, maxPageCount);
        pageCount <= Math.min(targetPageCount + 1, maxPageCount);
        pageCount++) {
      int[] splitPoints = computeEvenSplitPoints(batch, leaf, pageCount);
      boolean allFit = true;
      for (int i = 0; i < pageCount && allFit; i++) {
        allFit = fitsInPage(batch, splitPoints[i], splitPoints[i + 1], leaf);
      }
      if (allFit) {
        return splitPoints;
      }
    }
    // Entries of very uneven length, or a key that breaks a long common prefix.
    return splitGreedily(batch, leaf, 1);
  }

  private int[] computeEvenSplitPoints(EntryBatch batch, boolean leaf, int pageCount) {
    int size = batch.size();
    int prefixLength = Page.computePrefixLength(batch, 0, size, leaf);
    int overhead = leaf ? 4 : 2;
    long totalBytes = batch.getByteCount() + (long) size * (overhead - prefixLength);
    int[] splitPoints = new int[pageCount + 1];
    splitPoints[pageCount] = size;
    for (int pageIndex = 1; pageIndex < pageCount; pageIndex++) {
      int splitPoint = splitPoints[pageIndex - 1] + getMinSlots(leaf);
      int maxSplitPoint = size - (pageCount - pageIndex) * getMinSlots(leaf);
      if (isLimitedByKeyCount()) {
        splitPoint = size * pageIndex / pageCount;
      } else {
        long targetBytes = totalBytes * pageIndex / pageCount;
        for (int step = Integer.highestOneBit(size); step > 0; step >>= 1) {
          int last = splitPoint + step - 1;
          if (last < maxSplitPoint
              && batch.getKeyStart(last) + (long) last * (overhead - prefixLength) < targetBytes) {
            splitPoint += step;
          }
        }
      }
      splitPoints[pageIndex] = splitPoint;
    }
    return splitPoints;
  }

  /** Splits {@code batch} so that every page but the last is filled to {@code fillFactor}. */
  int[] splitGreedily(EntryBatch batch, boolean leaf, double fillFactor) {
    int[] splitPoints = new int[4];
    int pageCount = 0;
    for (int from = 0; from < batch.size(); from = splitPoints[pageCount]) {
      int to = findPageEnd(batch, from, leaf, (int) (pageSize * fillFactor));
      int remainingCount = batch.size() - to;
      if (remainingCount > 0 && remainingCount < getMinSlots(leaf)) {
        to =
            to - from + remainingCount < 2 * getMinSlots(leaf)
                ? batch.size()
                : batch.size() - getMinSlots(leaf);
      }
      if (++pageCount == splitPoints.length) {
        splitPoints = Arrays.copyOf(splitPoints, 2 * pageCount);
      }
      splitPoints[pageCount] = to;
    }
    return Arrays.copyOf(splitPoints, pageCount + 1);
  }

  private int findPageEnd(EntryBatch batch, int from, boolean leaf, int maxBytes) {
    if (isLimitedByKeyCount()) {
      return Math.min(batch.size(), from + getMaxSlots(leaf));
    }
    int to = Math.min(batch.size(), from + getMinSlots(leaf));
    if (to == batch.size()) {
      return to;
    }
    int firstKey = leaf ? from : from + 1;
    int prefixLength = Page.computePrefixLength(batch, from, to, leaf);
    long size = Page.computePageSize(batch, from, to, leaf);
    // Extend the page in steps, and halve the step whenever it does not fit.
    for (int step = 32; step > 0; ) {
      int end = Math.min(batch.size(), to + step);
      int newPrefixLength = batch.getCommonPrefixLength(firstKey, end - 1, prefixLength);
      long newSize =
          newPrefixLength < prefixLength
              ? Page.computePageSize(batch, from, end, leaf)
              : size + Page.computeEntriesSize(batch, to, end, prefixLength, leaf);
      if (end == to || newSize > maxBytes) {
        step >>= 1;
      } else {
        to = end;
        size = newSize;
        prefixLength = newPrefixLength;
      }
    }
    return to;
  }
}
