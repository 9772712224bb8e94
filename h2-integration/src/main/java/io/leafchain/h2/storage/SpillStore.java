package io.leafchain.h2.storage;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import org.h2.api.ErrorCode;
import org.h2.message.DbException;
import org.h2.mvstore.MVMap;
import org.jspecify.annotations.Nullable;

/** Stores temporary byte chunks, in the database file if there is one. */
public final class SpillStore {
  private final EngineMapRegistry mapRegistry;
  private @Nullable MVMap<Long, byte[]> map;
  private long nextId;

  /** The chunks that could not be written to the map. */
  private final Map<Long, byte[]> heapChunks = new HashMap<>();

  SpillStore(EngineMapRegistry mapRegistry) {
    this.mapRegistry = mapRegistry;
  }

  /**
   * Stores the first {@code length} of {@code bytes}, and returns the chunk id. It does not throw.
   */
  public synchronized long putChunk(byte[] bytes, int length) {
    byte[] chunk = Arrays.copyOf(bytes, length + Integer.BYTES);
    ByteBuffer.wrap(chunk).putInt(length, Checksum.of(chunk, length));
    try {
      getOrCreateMap().put(nextId, chunk);
    } catch (RuntimeException e) {
      heapChunks.put(nextId, chunk);
    }
    return nextId++;
  }

  /** Returns chunk {@code id} without removing it. Throws if it is missing or corrupt. */
  public synchronized byte[] getChunk(long id) {
    byte[] chunk = heapChunks.containsKey(id) ? heapChunks.get(id) : getOrCreateMap().get(id);
    int length = chunk == null ? -1 : chunk.length - Integer.BYTES;
    if (chunk == null
        || length < 0
        || ByteBuffer.wrap(chunk).getInt(length) != Checksum.of(chunk, length)) {
      throw DbException.get(ErrorCode.FILE_CORRUPTED_1, "Leafchain's spilled chunk " + id);
    }
    return Arrays.copyOf(chunk, length);
  }

  /** Removes chunk {@code id}. It does not throw. */
  public synchronized void removeChunk(long id) {
    try {
      if (heapChunks.remove(id) == null) {
        getOrCreateMap().remove(id);
      }
    } catch (RuntimeException e) {
      // The chunk is deleted with its map at the next startup.
    }
  }

  private MVMap<Long, byte[]> getOrCreateMap() {
    if (map == null) {
      map = mapRegistry.createMap("scratch");
    }
    return map;
  }
}
