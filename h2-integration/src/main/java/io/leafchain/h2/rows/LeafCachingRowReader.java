package io.leafchain.h2.rows;

import org.h2.mvstore.Page;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;
import org.jspecify.annotations.Nullable;

/**
 * Reads the versioned values of rows with clustered ids, such as those of one transaction. It
 * caches the last leaf, so a result may be any value that the row has had since this reader was
 * created.
 */
public final class LeafCachingRowReader {
  private final RowStore store;
  private @Nullable Page<Long, VersionedValue<SearchRow>> leaf;
  private long firstRowId = Long.MAX_VALUE;
  private long lastRowId = Long.MIN_VALUE;
  private int slot;

  public LeafCachingRowReader(RowStore store) {
    this.store = store;
  }

  public @Nullable VersionedValue<SearchRow> getVersionedValue(long rowId) {
    if (leaf == null || rowId < firstRowId || rowId > lastRowId) {
      leaf = store.getPageCache().findLeaf(store.getMap().getRootPage(), rowId);
      int keyCount = leaf.getKeyCount();
      firstRowId = keyCount == 0 ? Long.MAX_VALUE : leaf.getKey(0);
      lastRowId = keyCount == 0 ? Long.MIN_VALUE : leaf.getKey(keyCount - 1);
    }
    if (++slot >= leaf.getKeyCount() || leaf.getKey(slot) != rowId) {
      slot = WeakPageCache.findFloorSlot(leaf, rowId);
    }
    return slot >= 0 && leaf.getKey(slot) == rowId ? leaf.getValue(slot) : null;
  }
}
