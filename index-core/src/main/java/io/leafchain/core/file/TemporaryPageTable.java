package io.leafchain.core.file;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** Maps temporary page ids to extents. Unlike the {@link PageTable}, it is on the heap only. */
final class TemporaryPageTable {
  private static final int EXTENTS_PER_CHUNK = 256;

  private final BitSet pageIds = new BitSet();
  private final List<byte[]> chunks = new ArrayList<>();

  boolean containsPage(int id) {
    return id >= 0 && pageIds.get(id);
  }

  /** The ids of all temporary pages, written or not. The caller must not modify the set. */
  BitSet getPageIds() {
    return pageIds;
  }

  Extent getExtent(int id) {
    return Extent.readFrom(chunks.get(id / EXTENTS_PER_CHUNK), getEntryOffset(id));
  }

  void setExtent(int id, Extent extent) {
    while (chunks.size() <= id / EXTENTS_PER_CHUNK) {
      chunks.add(new byte[EXTENTS_PER_CHUNK * Extent.BYTES]);
    }
    extent.writeTo(chunks.get(id / EXTENTS_PER_CHUNK), getEntryOffset(id));
    pageIds.set(id);
  }

  void removePage(int id) {
    pageIds.clear(id);
    if (pageIds.isEmpty()) {
      clear();
    }
  }

  void clear() {
    pageIds.clear();
    chunks.clear();
  }

  private static int getEntryOffset(int id) {
    return id % EXTENTS_PER_CHUNK * Extent.BYTES;
  }
}
