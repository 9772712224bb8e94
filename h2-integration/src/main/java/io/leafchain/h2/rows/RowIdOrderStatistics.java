package io.leafchain.h2.rows;

import io.leafchain.h2.reflect.MvStorePageAccess;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.Page;
import org.h2.mvstore.tx.TransactionStore;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Counts a read view's rows by id, from the subtree counts in the inner pages of H2's row store.
 *
 * <p>Those counts include rows whose insertion or deletion was uncommitted at the snapshot. Such a
 * row either still has an undo record, or its transaction has ended since, which replaced its page.
 * So the undo logs and the replaced pages identify every row that needs a visibility check.
 */
public final class RowIdOrderStatistics {
  /** The result of {@link #countRows} when too many rows would need a visibility check. */
  public static final long UNCOUNTED = -1;

  /** The cost of scanning one page, in rows. */
  private static final int PAGE_COST_IN_ROWS = 32;

  private final RowStore store;
  private final ReadView view;
  private final Page<Long, VersionedValue<SearchRow>> root;

  /**
   * By row id, the correction to the subtree counts: 1 if they omit the row, -1 if it is invisible.
   */
  private @Nullable NavigableMap<Long, Integer> corrections;

  private long remainingBudget;

  public RowIdOrderStatistics(RowStore store, ReadView view) {
    this.store = store;
    this.view = view;
    this.root = view.getRootPage();
  }

  /** Returns the number of rows from {@code first} to {@code last} inclusive, visible or not. */
  public long estimateRowCount(long first, long last) {
    return first > last
        ? 0
        : (last == Long.MAX_VALUE ? root.getTotalCount() : getRank(last + 1)) - getRank(first);
  }

  /**
   * Returns the number of visible rows from {@code first} to {@code last}, or {@link #UNCOUNTED}.
   */
  public long countRows(long first, long last) {
    long rowCount = estimateRowCount(first, last);
    if (corrections == null
        && rowCount > PAGE_COST_IN_ROWS
        && store.getOrphanTracker().getCandidateRange().isEmpty()) {
      corrections = findCorrections(rowCount / 4);
    }
    if (corrections == null || first > last) {
      return UNCOUNTED;
    }
    for (int delta : corrections.subMap(first, true, last, true).values()) {
      rowCount += delta;
    }
    return rowCount;
  }

  /** Returns the number of rows with an id below {@code rowId}. */
  public long getRank(long rowId) {
    if (rowId == Long.MIN_VALUE) {
      return 0;
    }
    long rank = 0;
    Page<Long, VersionedValue<SearchRow>> page = root;
    while (!page.isLeaf()) {
      int child = WeakPageCache.findFloorSlot(page, rowId) + 1;
      for (int i = 0; i < child; i++) {
        rank += MvStorePageAccess.getSubtreeRowCount(page, i);
      }
      page = page.getChildPage(child);
    }
    return rank + WeakPageCache.findFloorSlot(page, rowId - 1) + 1;
  }

  /** Returns the row id with {@code rank} rows before it, or null. */
  public @Nullable Long selectRowId(long rank) {
    if (rank < 0 || rank >= root.getTotalCount()) {
      return null;
    }
    Page<Long, VersionedValue<SearchRow>> page = root;
    while (!page.isLeaf()) {
      int child = 0;
      while (rank >= MvStorePageAccess.getSubtreeRowCount(page, child)) {
        rank -= MvStorePageAccess.getSubtreeRowCount(page, child++);
      }
      page = page.getChildPage(child);
    }
    return page.getKey((int) rank);
  }

  private @Nullable NavigableMap<Long, Integer> findCorrections(long limit) {
    NavigableMap<Long, Integer> deltas = new TreeMap<>();
    LongConsumer checkRow =
        rowId -> {
          boolean counted = store.getPageCache().findValue(root, rowId) != null;
          if (counted != (view.getVisibleRow(rowId, view.getVersionedValue(rowId)) != null)) {
            deltas.put(rowId, counted ? -1 : 1);
          }
        };
    remainingBudget = limit;
    TransactionStore transactions = store.getTable().getDatabase().getStore().getTransactionStore();
    // Read the undo logs first: a row's page is replaced before its undo record is removed.
    return MvStorePageAccess.forEachUncommittedRowId(
                transactions, store.getMap().getId(), limit, checkRow)
            && visitReplacedPages(root, store.getMap().getRootPage(), checkRow)
        ? deltas
        : null;
  }

  /**
   * Visits the uncommitted rows in pages that only the older tree has. Returns false if over
   * budget.
   */
  private boolean visitReplacedPages(
      Page<Long, VersionedValue<SearchRow>> oldPage,
      Page<Long, VersionedValue<SearchRow>> currentPage,
      LongConsumer visitor) {
    if (oldPage.equals(currentPage)) {
      return true;
    }
    remainingBudget -= PAGE_COST_IN_ROWS;
    for (int i = 0; oldPage.isLeaf() && i < oldPage.getKeyCount(); i++) {
      if (!oldPage.getValue(i).isCommitted()) {
        visitor.accept(oldPage.getKey(i));
      }
    }
    for (int child = 0;
        !oldPage.isLeaf() && child <= oldPage.getKeyCount() && remainingBudget >= 0;
        child++) {
      int currentChild =
          child == 0 || currentPage.isLeaf()
              ? 0
              : WeakPageCache.findFloorSlot(currentPage, oldPage.getKey(child - 1)) + 1;
      long position = oldPage.getChildPagePos(child);
      if (currentPage.isLeaf()
          || !DataUtils.isPageSaved(position)
          || position != currentPage.getChildPagePos(currentChild)) {
        visitReplacedPages(
            oldPage.getChildPage(child),
            currentPage.isLeaf() ? currentPage : currentPage.getChildPage(currentChild),
            visitor);
      }
    }
    return remainingBudget >= 0;
  }
}
