package io.leafchain.core.file;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * Maps page ids to extents. Leaves are linked, so relocating one must not change its id: otherwise
 * its siblings would have to be relocated too, transitively.
 *
 * <p>The table is a radix tree whose nodes are blocks of {@link Extent}s. Entry i of level 0 is
 * page i, and entry i of a higher level is node i of the level below. All of it stays on the heap,
 * and a commit writes the dirty nodes to new blocks.
 */
final class PageTable {
  private static final int MAX_HEIGHT = 8;

  private final BlockAllocator allocator;
  private final int fanOut;
  private final List<Level> levels = new ArrayList<>();
  private Extent root;

  /** Reads the table of the commit {@code header}, and marks that commit's blocks as allocated. */
  PageTable(BlockAllocator allocator, Header header) {
    this.allocator = allocator;
    this.fanOut = allocator.getBlockSize() / Extent.BYTES;
    this.root = header.tableRoot();
    int height = header.tableHeight();
    if (height < 0 || height > MAX_HEIGHT || (height > 0) != root.exists()) {
      throw allocator.createCorruptionException("its page table has the invalid height " + height);
    }
    Level parentLevel = null;
    for (int i = 0; i < height; i++) {
      Level level = new Level();
      if (parentLevel == null) {
        level.loadNode(root);
      } else {
        for (int nodeIndex = 0; parentLevel.getExtent(nodeIndex).exists(); nodeIndex++) {
          level.loadNode(parentLevel.getExtent(nodeIndex));
        }
      }
      levels.add(0, level);
      parentLevel = level;
    }
    getPageIds().stream().forEach(id -> allocator.markAllocated(getExtent(id)));
  }

  /** The ids that have an extent. */
  BitSet getPageIds() {
    BitSet ids = new BitSet();
    int capacity = levels.isEmpty() ? 0 : levels.get(0).nodes.size() * fanOut;
    for (int id = 0; id < capacity; id++) {
      if (getExtent(id).exists()) {
        ids.set(id);
      }
    }
    return ids;
  }

  Extent getExtent(int id) {
    return levels.isEmpty() || id < 0 ? Extent.NONE : levels.get(0).getExtent(id);
  }

  void setExtent(int id, Extent extent) {
    getOrAddLevel(0).setExtent(id, extent);
  }

  boolean isDirty() {
    return !levels.isEmpty() && !levels.get(0).beforeImages.isEmpty();
  }

  /** Writes the dirty nodes and returns the header that would commit them. May be retried. */
  Header writeDirtyNodes(long commitNumber) {
    int topLevel = 0;
    for (; getOrAddLevel(topLevel).nodes.size() > 1; topLevel++) {
      Level level = getOrAddLevel(topLevel);
      if (topLevel == levels.size() - 1) {
        getOrAddLevel(topLevel + 1).setExtent(0, root);
        root = Extent.NONE;
      }
      Level parent = getOrAddLevel(topLevel + 1);
      for (int nodeIndex : level.beforeImages.keySet()) {
        parent.setExtent(
            nodeIndex,
            allocator.writeExtent(level.nodes.get(nodeIndex), parent.getExtent(nodeIndex)));
      }
    }
    root = allocator.writeExtent(getOrAddLevel(topLevel).nodes.get(0), root);
    return new Header(allocator.getBlockSize(), commitNumber, topLevel + 1, root);
  }

  void finishCommit() {
    for (Level level : levels) {
      level.beforeImages.clear();
      level.committedNodeCount = level.nodes.size();
    }
  }

  void rollback(Header committedHeader) {
    levels.subList(committedHeader.tableHeight(), levels.size()).clear();
    for (Level level : levels) {
      level.beforeImages.forEach(level.nodes::set);
      level.beforeImages.clear();
      level.nodes.subList(level.committedNodeCount, level.nodes.size()).clear();
    }
    root = committedHeader.tableRoot();
  }

  private Level getOrAddLevel(int index) {
    if (index == levels.size()) {
      levels.add(new Level());
    }
    return levels.get(index);
  }

  private final class Level {
    final List<byte[]> nodes = new ArrayList<>();

    /** The before-images of the nodes modified since the last commit. */
    final Map<Integer, byte[]> beforeImages = new TreeMap<>();

    int committedNodeCount;

    void loadNode(Extent extent) {
      if (extent.length() != allocator.getBlockSize()) {
        throw allocator.createCorruptionException(
            "a node of its page table has " + extent.length() + " bytes");
      }
      allocator.markAllocated(extent);
      nodes.add(allocator.readExtent(extent, "page table node", nodes.size()));
      committedNodeCount++;
    }

    Extent getExtent(int index) {
      int nodeIndex = index / fanOut;
      return nodeIndex < nodes.size()
          ? Extent.readFrom(nodes.get(nodeIndex), getEntryOffset(index))
          : Extent.NONE;
    }

    void setExtent(int index, Extent extent) {
      int nodeIndex = index / fanOut;
      while (nodes.size() <= nodeIndex) {
        byte[] emptyNode = new byte[allocator.getBlockSize()];
        beforeImages.put(nodes.size(), emptyNode);
        nodes.add(emptyNode);
      }
      beforeImages.computeIfAbsent(nodeIndex, n -> nodes.get(n).clone());
      extent.writeTo(nodes.get(nodeIndex), getEntryOffset(index));
    }

    private int getEntryOffset(int index) {
      return index % fanOut * Extent.BYTES;
    }
  }
}
