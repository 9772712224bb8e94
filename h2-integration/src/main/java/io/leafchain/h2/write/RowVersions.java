package io.leafchain.h2.write;

import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.storage.DatabaseContext;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Predicate;
import org.h2.mvstore.Cursor;
import org.h2.mvstore.MVStore;
import org.h2.mvstore.RootReference;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/** Reads every version of a table's rows that any transaction can see, outside a statement. */
public final class RowVersions {
  private RowVersions() {}

  /**
   * Whether each row version in the table of {@code index}, or in an open snapshot, matches {@code
   * predicate}.
   */
  public static boolean allMatch(
      DatabaseContext databaseContext, IndexTree index, Predicate<Row> predicate) {
    MVStore.TxCounter versionUsage = databaseContext.pinVersion();
    try {
      Set<RootReference<Long, VersionedValue<SearchRow>>> snapshots = new LinkedHashSet<>();
      snapshots.add(index.getRowStore().getMap().getRoot());
      snapshots.addAll(
          index
              .getPurgeCoordinator()
              .getSnapshotTracker()
              .listReaders(null, _ -> true)
              .snapshots());
      for (RootReference<Long, VersionedValue<SearchRow>> snapshot : snapshots) {
        Cursor<Long, VersionedValue<SearchRow>> cursor = new Cursor<>(snapshot, null, null);
        while (cursor.hasNext()) {
          long rowId = cursor.next();
          VersionedValue<SearchRow> versionedValue = cursor.getValue();
          if (!matches(versionedValue.getCurrentValue(), rowId, predicate)
              || (!versionedValue.isCommitted()
                  && !matches(versionedValue.getCommittedValue(), rowId, predicate))) {
            return false;
          }
        }
      }
      return true;
    } finally {
      databaseContext.unpinVersion(versionUsage);
    }
  }

  private static boolean matches(
      @Nullable SearchRow version, long rowId, Predicate<Row> predicate) {
    Row row = ReadView.withRowId(version, rowId);
    return row == null || predicate.test(row);
  }
}
