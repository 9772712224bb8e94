package io.leafchain.h2.storage;

import io.leafchain.core.store.PageStorage;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.h2.api.ErrorCode;
import org.h2.message.DbException;
import org.h2.message.Trace;
import org.h2.mvstore.MVMap;
import org.h2.mvstore.MVStore;

/**
 * Stores pages by id in an MVStore map. A page that may change again goes to the {@link SpillFile}
 * first, and in a read-only database every page stays there. Each read from either verifies the
 * page's checksum.
 */
final class MvMapPageStorage implements PageStorage {
  private final DatabaseContext databaseContext;
  private final BitSet pageIds = new BitSet();
  private volatile MVMap<Long, byte[]> map;
  private int lowestFreeId = 1;

  /** By page id, the spill file slot that holds a newer version than the map. */
  private int[] spillSlots = {};

  /** By page id, the spilled pages that are longer than a slot. */
  private final Map<Integer, OversizedPage> oversizedPages = new HashMap<>();

  /** A page that is spilled in fragments. {@code slots} holds them in order. */
  private record OversizedPage(int length, List<Integer> slots) {}

  /** By page id. */
  private int[] checksums = {};

  private final IndexPages owner;
  private volatile boolean writeThrough;

  /**
   * Creates a storage that marks {@code owner} as corrupt when a page is unreadable or fails its
   * checksum.
   */
  MvMapPageStorage(DatabaseContext databaseContext, MVMap<Long, byte[]> map, IndexPages owner) {
    this.databaseContext = databaseContext;
    this.map = map;
    this.owner = owner;
  }

  MVMap<Long, byte[]> getMap() {
    return map;
  }

  void restoreFromMarker(CleanShutdownMarker marker) {
    pageIds.or(marker.pageIds());
    checksums = marker.checksums();
    spillSlots = new int[checksums.length];
  }

  /** Discards all pages, and switches to {@code emptyMap}. */
  void resetMap(MVMap<Long, byte[]> emptyMap) {
    discardSpilledPages();
    pageIds.clear();
    lowestFreeId = 1;
    map = emptyMap;
  }

  BitSet getPageIds() {
    return pageIds;
  }

  int[] getChecksums() {
    return checksums;
  }

  /**
   * Runs {@code action}, such as a build, whose pages are final and so are written directly to the
   * map.
   */
  void runWriteThrough(Runnable action) {
    boolean wasWriteThrough = writeThrough;
    writeThrough = true;
    try {
      action.run();
    } finally {
      writeThrough = wasWriteThrough;
    }
  }

  @Override
  public int allocatePageId() {
    int pageId = pageIds.nextClearBit(lowestFreeId);
    if (pageId >= checksums.length) {
      spillSlots = Arrays.copyOf(spillSlots, pageId + pageId / 2 + 1);
      checksums = Arrays.copyOf(checksums, spillSlots.length);
    }
    pageIds.set(pageId);
    lowestFreeId = pageId + 1;
    return pageId;
  }

  @Override
  public byte[] loadPage(int pageId) {
    if (!pageIds.get(pageId) || map.isClosed()) { // the page was freed concurrently
      throw DbException.get(ErrorCode.OBJECT_CLOSED);
    }
    try {
      byte[] page = readPage(pageId);
      int checksum = Checksum.of(page);
      if (checksum != checksums[pageId] && checksums[pageId] != Checksum.NONE) {
        throw createCorruptPageException(pageId);
      }
      checksums[pageId] = checksum;
      return page;
    } catch (RuntimeException e) {
      throw reportCorruption(e);
    }
  }

  private byte[] readPage(int pageId) {
    if (spillSlots[pageId] != SpillFile.NO_SLOT) {
      return databaseContext.getSpillFile().readPage(spillSlots[pageId]);
    }
    OversizedPage oversizedPage = oversizedPages.get(pageId);
    if (oversizedPage == null) {
      return readFromMap(pageId);
    }
    ByteBuffer page = ByteBuffer.allocate(oversizedPage.length());
    for (int slot : oversizedPage.slots()) {
      page.put(
          databaseContext.getSpillFile().readPage(slot),
          0,
          Math.min(SpillFile.PAGE_SIZE, page.remaining()));
    }
    return page.array();
  }

  private void spillOversizedPage(int pageId, byte[] page) {
    releaseSpillSlots(pageId);
    List<Integer> slots = new ArrayList<>();
    oversizedPages.put(pageId, new OversizedPage(page.length, slots));
    for (int offset = 0; offset < page.length; offset += SpillFile.PAGE_SIZE) {
      byte[] fragment = Arrays.copyOfRange(page, offset, offset + SpillFile.PAGE_SIZE);
      slots.add(databaseContext.getSpillFile().writePage(SpillFile.NO_SLOT, fragment));
    }
  }

  private byte[] readFromMap(int pageId) {
    MVStore.TxCounter versionUsage = databaseContext.pinVersion();
    try {
      byte[] page = map.get((long) pageId);
      if (page == null) {
        throw createCorruptPageException(pageId);
      }
      return page;
    } finally {
      databaseContext.unpinVersion(versionUsage);
    }
  }

  private static DbException createCorruptPageException(int pageId) {
    return DbException.get(
        ErrorCode.FILE_CORRUPTED_1,
        "page " + pageId + " of a Leafchain index, which will be rebuilt from its table");
  }

  private RuntimeException reportCorruption(RuntimeException failure) {
    databaseContext
        .getDatabase()
        .getTrace(Trace.INDEX)
        .error(
            failure,
            "Cannot access a page in map id {0}; its index is marked corrupt and will be rebuilt",
            map.getId());
    owner.markCorrupt();
    return failure;
  }

  @Override
  public void writePage(int pageId, byte[] page) {
    boolean isOversized = page.length != SpillFile.PAGE_SIZE;
    if (!databaseContext.getDatabase().isReadOnly() && (writeThrough || isOversized)) {
      updateMap(() -> map.put((long) pageId, page));
      releaseSpillSlots(pageId);
    } else if (isOversized) {
      spillOversizedPage(pageId, page);
    } else {
      spillSlots[pageId] = databaseContext.getSpillFile().writePage(spillSlots[pageId], page);
    }
    checksums[pageId] = Checksum.of(page);
  }

  @Override
  public void releasePage(int pageId) {
    try {
      updateMap(() -> map.remove((long) pageId));
    } catch (RuntimeException e) {
      // The tree is being modified. The corruption is recorded, and the leaked page is harmless.
    }
    releaseSpillSlots(pageId);
    pageIds.clear(pageId);
    lowestFreeId = Math.min(lowestFreeId, pageId);
  }

  /** Runs {@code action}, which can fail because a map update reads the map's pages. */
  private void updateMap(Runnable action) {
    try {
      action.run();
    } catch (RuntimeException e) {
      throw reportCorruption(e);
    }
  }

  /** Moves every spilled page to the map. */
  void flushSpilledPages() {
    for (int pageId = 0; pageId < spillSlots.length; pageId++) {
      if (spillSlots[pageId] != SpillFile.NO_SLOT) {
        map.put((long) pageId, loadPage(pageId));
        releaseSpillSlots(pageId);
      }
    }
  }

  /** Discards every spilled page. */
  void discardSpilledPages() {
    for (int pageId = 0; pageId < spillSlots.length; pageId++) {
      releaseSpillSlots(pageId);
    }
  }

  private void releaseSpillSlots(int pageId) {
    if (spillSlots[pageId] != SpillFile.NO_SLOT) {
      databaseContext.getSpillFile().releaseSlot(spillSlots[pageId]);
      spillSlots[pageId] = SpillFile.NO_SLOT;
    }
    OversizedPage oversizedPage = oversizedPages.isEmpty() ? null : oversizedPages.remove(pageId);
    if (oversizedPage != null) {
      oversizedPage.slots().forEach(databaseContext.getSpillFile()::releaseSlot);
    }
  }
}
