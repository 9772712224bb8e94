package io.leafchain.h2.scan;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.write.IndexTree;
import java.util.Arrays;
import java.util.Iterator;
import org.h2.mvstore.db.MVSecondaryIndex;
import org.h2.mvstore.tx.Transaction;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.jspecify.annotations.Nullable;

/** Detects the corruption that plain H2 can cause while it rebuilds a native index. */
public final class NativeIndexChecker {
  private final IndexTree index;
  private final KeyWriter key = new KeyWriter();
  private long rowCount;
  private long hashDifference;

  private NativeIndexChecker(IndexTree index) {
    this.index = index;
  }

  /** Returns a description of the first inconsistency, or null. */
  public static @Nullable String findInconsistency(IndexTree index) {
    Transaction transaction =
        index.getDefinition().getDatabase().getStore().getTransactionStore().begin();
    try {
      transaction.markStatementStart(null);
      ReadView view = index.getRowStore().createReadView(transaction);
      NativeIndexChecker checker = new NativeIndexChecker(index);
      String duplicate = checker.findDuplicateKey(view);
      return duplicate != null ? duplicate : checker.checkNativeIndex(view);
    } finally {
      transaction.commit();
    }
  }

  /** Finds a duplicate key that was inserted while its unique index was missing or partial. */
  private @Nullable String findDuplicateKey(ReadView view) {
    int uniqueColumnCount = index.getDefinition().getUniqueColumnCount();
    byte[] previousKey = {};
    for (IndexScan scan = new IndexScan(index, view, KeyRange.ALL, false);
        uniqueColumnCount > 0 && scan.next(); ) {
      byte[] entry = scan.getEntry();
      byte[] uniqueKey =
          Arrays.copyOf(entry, index.getFormat().getPrefixLength(entry, uniqueColumnCount));
      if (Arrays.equals(previousKey, uniqueKey)
          && index.getDefinition().needsUniqueCheck(scan.getRow())) {
        scan.abandonRange();
        return "The row with _ROWID_ " + scan.getRowId() + " has the unique key of another row";
      }
      previousKey = uniqueKey;
    }
    return null;
  }

  /**
   * Checks only a read-only database. In a writable one, the native index is about to be cleared.
   */
  private @Nullable String checkNativeIndex(ReadView view) {
    MVSecondaryIndex nativeIndex = index.getPages().getPopulatedNativeIndex();
    if (nativeIndex == null || !nativeIndex.getDatabase().isReadOnly()) {
      return null;
    }
    view.forEachRow(this::countRow);
    long entryCount = 0;
    Iterator<SearchRow> keys =
        view.getTransaction().openMapX(nativeIndex.getMVMap()).keyIterator(null);
    for (; keys.hasNext(); entryCount++) {
      hashDifference -= hashRow(keys.next());
    }
    return entryCount == rowCount && hashDifference == 0
        ? null
        : "H2's own index has %d entries for %d rows%s. To rebuild it, open the database with the engine and close it"
            .formatted(
                entryCount, rowCount, entryCount == rowCount ? ", but their keys differ" : "");
  }

  private void countRow(Row row) {
    rowCount++;
    hashDifference += hashRow(row);
  }

  private long hashRow(SearchRow row) {
    return IndexConsistencyChecker.hashEntry(index.getFormat().writeEntry(key, row).toArray());
  }
}
