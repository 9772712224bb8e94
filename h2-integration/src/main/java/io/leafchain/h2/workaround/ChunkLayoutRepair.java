package io.leafchain.h2.workaround;

import io.leafchain.h2.compat.H2Version;
import io.leafchain.h2.reflect.H2Internals;
import java.util.List;
import java.util.Map;
import org.h2.mvstore.Chunk;
import org.h2.mvstore.DataUtils;
import org.h2.mvstore.FileStore;
import org.h2.mvstore.MVStore;

/**
 * Completes and persists the corrections that H2's crash recovery makes only in memory.
 *
 * <p>H2 writes its file in <em>chunks</em>, and lists their blocks in a <em>layout</em> map. After
 * a clean shutdown it trusts that map, so a stale entry makes the next startup fail, or silently
 * open a much older version. Recovery leaves three kinds:
 *
 * <ul>
 *   <li>A dead chunk that was overwritten before the crash. H2 2.3.232 to 2.5.252 keep its entry,
 *       and 2.5.250 and 2.5.252 then reuse no more space (H2 issue 4457).
 *   <li>A chunk that was being moved, and so has two copies. Every supported H2 (2.3.232 to
 *       2.6.260) may choose the one that the layout does not name, and then overwrites the other.
 *   <li>A provisional entry, which 2.6.260 stores before a chunk is complete. Its page count is too
 *       low, so H2 would free the chunk while it still has live pages.
 * </ul>
 */
public final class ChunkLayoutRepair {
  private ChunkLayoutRepair() {}

  /** Called at startup, before H2 writes its first chunk. */
  public static void apply(MVStore store) {
    FileStore<?> file = store.getFileStore();
    if (file != null && !file.isReadOnly()) {
      store.executeFilestoreOperation(new Repair(file));
    }
  }

  /** It has no table of contents yet, and no page of it was removed, so its header is current. */
  private static boolean isProvisional(Chunk<?> chunk) {
    Map<String, String> attributes = DataUtils.parseMap(chunk.asString());
    return chunk.block != 0
        && !attributes.containsKey("toc")
        && !attributes.containsKey("livePages");
  }

  /** Runs while no chunk is being written, so only a dead chunk can have no block. */
  private record Repair(FileStore<?> file) implements Runnable {
    @Override
    public void run() {
      Map<String, String> layout = H2Internals.getLayout(file);
      if (H2Version.SINCE_2_6) {
        for (Chunk<?> chunk : List.copyOf(H2Internals.getChunks(file))) {
          if (isProvisional(chunk)) {
            H2Internals.reloadChunkFromHeader(file, chunk);
          }
        }
      }
      for (Chunk<?> chunk : List.copyOf(H2Internals.getChunks(file))) {
        String key = "chunk." + Integer.toHexString(chunk.id);
        if (chunk.block != 0) {
          String entry = layout.get(key);
          if (entry != null
              && DataUtils.readHexLong(DataUtils.parseMap(entry), "block", 0) != chunk.block) {
            layout.put(key, chunk.asString());
          }
        } else if (!H2Version.SINCE_2_6) {
          layout.remove(key);
          H2Internals.getChunks(file).remove(chunk);
          H2Internals.getDeadChunks(file).remove(chunk);
        }
      }
    }
  }
}
