package io.leafchain.h2.write;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyReader;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.h2.compat.CompatIndex;
import io.leafchain.h2.key.EntryFormat;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowStore;
import io.leafchain.h2.storage.IndexPages;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/** One index's tree, with the state needed to read it: its format, row store and low watermark. */
public final class IndexTree {
  /** The value of an entry that is not pending. */
  @SuppressWarnings("MutablePublicArray") // it is empty
  public static final byte[] NO_TXN_ID = {};

  private final CompatIndex definition;
  private final int indexNumber;
  private final EntryFormat format;
  private final IndexPages pages;
  private final BPlusTree tree;
  private final VersionedEntryWriter entryWriter;
  private final RowStore rowStore;
  private final PurgeCoordinator purgeCoordinator;
  private final NdvCache ndvCache;

  /** The table version from which the index was built. */
  private volatile long buildVersion;

  private volatile PruneWatermark pruneWatermark = PruneWatermark.NONE;

  /** Whether the tree lacks entries although no page read fails. */
  private volatile boolean incomplete;

  IndexTree(
      CompatIndex definition,
      int indexNumber,
      EntryFormat format,
      IndexPages pages,
      RowStore rowStore,
      PurgeCoordinator purgeCoordinator) {
    this.definition = definition;
    this.indexNumber = indexNumber;
    this.format = format;
    this.pages = pages;
    this.tree = pages.getTree();
    // Stored pages can contain orphaned entries, indicated by uncommitted rows or extra entries.
    boolean mayHaveOrphans =
        !pages.isNew()
            && (!rowStore.getOrphanTracker().getCandidateRange().isEmpty()
                || tree.size() != rowStore.getRowCount());
    this.entryWriter =
        new VersionedEntryWriter(
            pages,
            indexNumber,
            definition.getUniqueColumnCount() > 0,
            new PendingEntrySet(mayHaveOrphans));
    this.rowStore = rowStore;
    this.purgeCoordinator = purgeCoordinator;
    this.ndvCache = new NdvCache(rowStore);
    this.buildVersion = rowStore.getVersion();
  }

  /** Returns H2's index definition: its name, columns and type. */
  public CompatIndex getDefinition() {
    return definition;
  }

  public EntryFormat getFormat() {
    return format;
  }

  public IndexPages getPages() {
    return pages;
  }

  public BPlusTree getTree() {
    return tree;
  }

  public RowStore getRowStore() {
    return rowStore;
  }

  public PurgeCoordinator getPurgeCoordinator() {
    return purgeCoordinator;
  }

  public NdvCache getNdvCache() {
    return ndvCache;
  }

  /**
   * Returns the oldest table version for which the index has every visible entry, and every
   * invisible entry is pending.
   */
  public long getLowWatermark() {
    return pages.isCorrupt()
        ? Long.MAX_VALUE
        : Math.max(buildVersion, purgeCoordinator.getPurgedVersion());
  }

  /** Whether everything read from the index so far is valid for a read view of {@code version}. */
  public boolean isValidForVersion(long version) {
    return version >= getLowWatermark() && pruneWatermark.isValidForVersion(version);
  }

  /** Counts {@code range} and lists its pending entries, or returns null if a scan is as fast. */
  public @Nullable RangeCount countRange(KeyRange range) {
    try {
      return entryWriter.countRange(range, purgeCoordinator);
    } catch (RuntimeException e) {
      if (pages.isCorrupt()) {
        return null;
      }
      throw e;
    }
  }

  /** A range around {@code entry} in which {@code view} sees no row, if one is known. */
  public @Nullable KeyRange findDeadRange(byte[] entry, ReadView view) {
    KeyRange range = entryWriter.findDeadRange(entry, view);
    return range != null && isValidForVersion(view.getVersion()) ? range : null;
  }

  /** Records the dead entries in {@code keys}, which {@code view} has found invisible. */
  public void recordDeadEntries(ReadView view, KeyRange keys) {
    try {
      entryWriter.addDeadRuns(this, view, keys);
    } catch (RuntimeException e) {
      if (!pages.isCorrupt()) {
        throw e;
      }
    }
  }

  /** Whether the committed or the current version in {@code versionedValue} has {@code entry}. */
  boolean hasEntryInAnyVersion(
      KeyWriter keyWriter, VersionedValue<SearchRow> versionedValue, byte[] entry) {
    long rowId = KeyReader.readRowIdBefore(entry, entry.length);
    return format.matches(
            keyWriter,
            ReadView.withRowId(versionedValue.getCommittedValue(), rowId),
            entry,
            0,
            entry.length)
        || format.matches(
            keyWriter,
            ReadView.withRowId(versionedValue.getCurrentValue(), rowId),
            entry,
            0,
            entry.length);
  }

  /** Removes every entry, as the table is truncated. */
  public void clear() {
    try {
      entryWriter.clear();
    } catch (RuntimeException e) {
      if (!pages.isCorrupt()) {
        throw e;
      }
      markEntriesLost();
    }
  }

  /** Forces a rebuild before the index is read or written again. */
  void markEntriesLost() {
    incomplete = true;
    pages.markCorrupt();
  }

  boolean isIncomplete() {
    return incomplete;
  }

  void setIncomplete(boolean incomplete) {
    this.incomplete = incomplete;
  }

  void setPruneWatermark(PruneWatermark pruneWatermark) {
    this.pruneWatermark = pruneWatermark;
  }

  /** Returns a number that, unlike H2's ids, is never reused for another index of the table. */
  int getIndexNumber() {
    return indexNumber;
  }

  VersionedEntryWriter getEntryWriter() {
    return entryWriter;
  }

  void raiseBuildVersion(long version) {
    buildVersion = Math.max(buildVersion, version);
  }

  void setBuildVersion(long version) {
    ndvCache.clear();
    buildVersion = version;
  }
}
