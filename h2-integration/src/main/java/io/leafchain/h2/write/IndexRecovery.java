package io.leafchain.h2.write;

import io.leafchain.core.key.KeyWriter;
import io.leafchain.h2.rows.ReadView;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.stream.Stream;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.Page;
import org.h2.mvstore.tx.Transaction;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Applies the effects of H2's crash recovery to an index that was built during startup.
 *
 * <p>H2 ends the recovered transactions after it creates the indexes, and notifies no table. It
 * flushes its maps sequentially, so an undo log can be older than the table, and its rollback then
 * changes rows that appeared committed. Only the table's pages record those changes.
 */
final class IndexRecovery implements Runnable {
  private final IndexTree index;
  private final List<Transaction> recoveredTransactions;
  private final MVMap<Long, VersionedValue<SearchRow>> rows;
  private final Page<Long, VersionedValue<SearchRow>> rootAtBuild;
  private final KeyWriter key = new KeyWriter();

  IndexRecovery(IndexTree index, List<Transaction> recoveredTransactions) {
    this.index = index;
    this.recoveredTransactions = recoveredTransactions;
    this.rows = index.getRowStore().getMap();
    this.rootAtBuild = rows.getRootPage();
  }

  @Override
  public void run() {
    if (index.getLowWatermark() == Long.MAX_VALUE) {
      return; // the index was dropped during startup
    }
    if (!rootAtBuild.equals(rows.getRootPage())) {
      applyPageDifferences(rootAtBuild, rows.getRootPage());
      index.getRowStore().getCache().clear();
      index.getRowStore().getOrphanTracker().recheckCandidates();
      index.setBuildVersion(index.getRowStore().getVersion());
    }
    // An undo log can be read only now, when H2 has opened every map that it names.
    for (Transaction transaction : recoveredTransactions) {
      if (transaction.getStatus() == Transaction.STATUS_PREPARED) {
        IndexBuilder.markUndoLogEntriesPending(index, transaction, () -> {});
      }
    }
  }

  /**
   * Reindexes the rows that differ between {@code before} and {@code after}, skipping shared
   * subtrees.
   */
  private void applyPageDifferences(
      Page<Long, VersionedValue<SearchRow>> before, Page<Long, VersionedValue<SearchRow>> after) {
    if (!haveSameSeparators(before, after)) {
      forEachRowId(
          before, rowId -> reindexRow(rowId, rows.get(before, rowId), rows.get(after, rowId)));
      forEachRowId(
          after,
          rowId -> {
            if (rows.get(before, rowId) == null) {
              reindexRow(rowId, null, rows.get(after, rowId));
            }
          });
      return;
    }
    for (int child = 0; child <= before.getKeyCount(); child++) {
      long position = before.getChildPagePos(child);
      if (!DataUtils.isPageSaved(position) || position != after.getChildPagePos(child)) {
        applyPageDifferences(before.getChildPage(child), after.getChildPage(child));
      }
    }
  }

  private void reindexRow(
      long rowId,
      @Nullable VersionedValue<SearchRow> before,
      @Nullable VersionedValue<SearchRow> after) {
    if (after != null && !after.isCommitted()) {
      index.getRowStore().getOrphanTracker().addCandidate(rowId);
    }
    List<byte[]> oldEntries = encodeEntries(rowId, before);
    List<byte[]> newEntries = encodeEntries(rowId, after);
    if (!Arrays.deepEquals(oldEntries.toArray(), newEntries.toArray())) {
      oldEntries.forEach(entry -> index.getEntryWriter().replaceEntry(entry, null));
      byte[] txnId =
          after != null && after.isCommitted()
              ? IndexTree.NO_TXN_ID
              : PurgeCoordinator.ORPHAN_TXN_ID;
      newEntries.forEach(entry -> index.getEntryWriter().replaceEntry(entry, txnId));
    }
  }

  /**
   * Returns the entries of a row's committed and current versions, which are equal if it is
   * committed.
   */
  private List<byte[]> encodeEntries(
      long rowId, @Nullable VersionedValue<SearchRow> versionedValue) {
    return versionedValue == null
        ? List.of()
        : Stream.of(versionedValue.getCommittedValue(), versionedValue.getCurrentValue())
            .filter(Objects::nonNull)
            .map(row ->
                index
                    .getFormat()
                    .writeEntry(key, Objects.requireNonNull(ReadView.withRowId(row, rowId)))
                    .toArray())
            .toList();
  }

  private static boolean haveSameSeparators(Page<Long, ?> firstPage, Page<Long, ?> secondPage) {
    boolean same =
        !firstPage.isLeaf()
            && !secondPage.isLeaf()
            && firstPage.getKeyCount() == secondPage.getKeyCount();
    for (int i = 0; same && i < firstPage.getKeyCount(); i++) {
      same = firstPage.getKey(i).equals(secondPage.getKey(i));
    }
    return same;
  }

  private static void forEachRowId(Page<Long, ?> page, LongConsumer action) {
    for (int i = 0; page.isLeaf() && i < page.getKeyCount(); i++) {
      action.accept(page.getKey(i));
    }
    for (int child = 0; !page.isLeaf() && child <= page.getKeyCount(); child++) {
      forEachRowId(page.getChildPage(child), action);
    }
  }
}
