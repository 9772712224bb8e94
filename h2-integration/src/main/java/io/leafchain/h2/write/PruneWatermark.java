package io.leafchain.h2.write;

import io.leafchain.core.key.KeyReader;
import io.leafchain.h2.reflect.H2Internals;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.RootReference;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;

/**
 * Records that entries were removed before their purge, and for which read views the index stays
 * valid.
 *
 * <p>An idle snapshot blocks purge. A key that moves from row to row would then accumulate entries,
 * and each lookup would read them all. But most were added and deleted after the snapshot began. So
 * an entry that is in neither the table nor any known snapshot is removed at once. An undetected
 * view is not in {@code validOlderVersions}, and falls back to the row store.
 *
 * @param version the oldest table version from which no view needs a removed entry
 * @param validOlderVersions the older versions that need none either
 */
record PruneWatermark(long version, Set<Long> validOlderVersions) {
  static final PruneWatermark NONE = new PruneWatermark(0, Set.of());

  /** The minimum number of dead entries of one key that triggers pruning. */
  static final int MIN_PRUNE_COUNT = 4;

  /**
   * The number of dead entries that triggers pruning even if a scan with an unknown snapshot must
   * fall back.
   */
  private static final int FORCED_PRUNE_COUNT = 128;

  boolean isValidForVersion(long viewVersion) {
    return viewVersion >= version || validOlderVersions.contains(viewVersion);
  }

  /**
   * Removes those {@code entries} that no snapshot contains. Their transactions have ended, and the
   * caller has held the entry writer's monitor since it checked that, so none has become live.
   */
  static void pruneEntries(IndexTree index, WriteSet writeSet, List<byte[]> entries) {
    MVMap<Long, VersionedValue<SearchRow>> rows = index.getRowStore().getMap();
    RootReference<Long, VersionedValue<SearchRow>> currentRoot = rows.getRoot();
    OldestSnapshotTracker.Readers readers =
        index
            .getPurgeCoordinator()
            .getSnapshotTracker()
            .listReaders(writeSet.transaction, index::isValidForVersion);
    if (readers.hasUnknownSnapshots() && entries.size() < FORCED_PRUNE_COUNT) {
      return;
    }
    List<byte[]> invisibleEntries =
        entries.stream()
            .filter(entry -> !snapshotHasEntry(index, writeSet, currentRoot, entry))
            .filter(entry ->
                readers.snapshots().stream()
                    .noneMatch(snapshot -> snapshotHasEntry(index, writeSet, snapshot, entry)))
            .toList();
    if (!invisibleEntries.isEmpty()) {
      // Readers check this after they copy entries, so it has to change before any entry does.
      index.setPruneWatermark(
          new PruneWatermark(
              H2Internals.getVersion(currentRoot),
              readers.snapshots().stream()
                  .map(H2Internals::getVersion)
                  .collect(Collectors.toSet())));
      invisibleEntries.forEach(entry -> index.getEntryWriter().replaceEntry(entry, null));
    }
  }

  /**
   * Whether the committed or the current version of the row in {@code snapshot} has {@code entry}.
   */
  private static boolean snapshotHasEntry(
      IndexTree index,
      WriteSet writeSet,
      RootReference<Long, VersionedValue<SearchRow>> snapshot,
      byte[] entry) {
    long rowId = KeyReader.readRowIdBefore(entry, entry.length);
    VersionedValue<SearchRow> versionedValue =
        index.getRowStore().getMap().get(snapshot.root, rowId);
    return versionedValue != null
        && index.hasEntryInAnyVersion(writeSet.key, versionedValue, entry);
  }
}
