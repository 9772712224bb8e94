package io.leafchain.h2.scan;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowCache;
import io.leafchain.h2.write.IndexTree;
import org.h2.mvstore.tx.Transaction;
import org.h2.mvstore.tx.TransactionStore;
import org.h2.result.Row;
import org.jspecify.annotations.Nullable;

/**
 * Checks an index against its table in one snapshot, concurrently with writers. Each is scanned
 * once, in its own order, and the two are compared by count and by a sum of hashes.
 */
public final class IndexConsistencyChecker {
  private final IndexTree index;
  private final KeyWriter key = new KeyWriter();
  private long rowCount;
  private long hashDifference;

  private IndexConsistencyChecker(IndexTree index) {
    this.index = index;
  }

  /** Returns a description of the first inconsistency in {@code index}, or null. */
  public static @Nullable String findInconsistency(IndexTree index) {
    try {
      index.getTree().check();
    } catch (IllegalStateException e) {
      index.getPages().markCorrupt();
      return e.getMessage();
    } catch (RuntimeException e) {
      if (!index.getPages().isCorrupt()) {
        throw e;
      }
    }
    if (index.getPages().isCorrupt()) {
      return "A page is damaged. The engine rebuilds the index when it can write to the database";
    }
    TransactionStore transactions =
        index.getDefinition().getDatabase().getStore().getTransactionStore();
    for (int attempt = 0; attempt < 3; attempt++) {
      Transaction transaction = transactions.begin();
      try {
        transaction.markStatementStart(null);
        ReadView view = index.getRowStore().createReadView(transaction);
        String problem = new IndexConsistencyChecker(index).compareWithTable(view);
        // Below the low watermark a scan reads the table and not the index, so the result is
        // meaningless.
        if (index.isValidForVersion(view.getVersion())) {
          return problem;
        }
      } finally {
        transaction.commit();
      }
    }
    return "The check's snapshot fell below the low watermark in 3 attempts; retry with fewer writers";
  }

  private @Nullable String compareWithTable(ReadView view) {
    view.forEachRow(row -> {
      rowCount++;
      hashDifference += hashEntry(index.getFormat().writeEntry(key, row).toArray());
    });
    long entryCount = 0;
    for (IndexScan scan = new IndexScan(index, view, KeyRange.ALL, false);
        scan.next();
        entryCount++) {
      hashDifference -= hashEntry(scan.getEntry());
      long rowId = scan.getRowId();
      Row cachedRow = RowCache.validateRow(index.getRowStore().getCache().peekRow(rowId), rowId);
      Row storedRow =
          cachedRow == null ? null : view.getVisibleRow(rowId, view.getVersionedValue(rowId));
      if (cachedRow != null
          && (storedRow == null || !index.getFormat().haveSameEntry(cachedRow, storedRow))) {
        return "The cached row " + rowId + " differs from the stored row";
      }
    }
    if (entryCount != rowCount) {
      return "The index has " + entryCount + " entries for " + rowCount + " rows";
    }
    return hashDifference == 0
        ? null
        : "The index entries do not match the table's " + rowCount + " rows";
  }

  static long hashEntry(byte[] entry) {
    long hash = entry.length;
    for (byte entryByte : entry) {
      hash = (hash + entryByte) * 0x9E37_79B9_7F4A_7C15L;
      hash ^= hash >>> 29;
    }
    return hash;
  }
}
