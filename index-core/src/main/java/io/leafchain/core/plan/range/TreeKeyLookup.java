package io.leafchain.core.plan.range;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.tree.BPlusTree;
import io.leafchain.core.tree.TreeCursor;
import org.jspecify.annotations.Nullable;

/** Key lookup by offset in a tree, for a host's {@link EntryReader}. */
public final class TreeKeyLookup {
  private TreeKeyLookup() {}

  /** See {@link EntryReader#getKeyAtOffset}. */
  public static byte @Nullable [] getKeyAtOffset(
      BPlusTree tree, KeyRange range, long offset, boolean backward) {
    if (offset == 0) {
      TreeCursor cursor = tree.cursor(range, backward);
      return !range.isEmpty() && cursor.next() ? cursor.key() : null;
    }
    byte[] high = range.high();
    long rank =
        backward
            ? (high == null ? tree.size() : tree.rank(high)) - 1 - offset
            : tree.rank(range.low()) + offset;
    byte[] key = tree.select(rank);
    return key != null && range.contains(key) ? key : null;
  }
}
