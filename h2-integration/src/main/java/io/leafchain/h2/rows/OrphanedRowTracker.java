package io.leafchain.h2.rows;

import org.h2.mvstore.Cursor;
import org.h2.mvstore.MVMap;
import org.h2.result.SearchRow;
import org.h2.value.VersionedValue;

/**
 * Excludes <em>orphaned rows</em> from the {@link RowCache}: rows that a crash left uncommitted,
 * with no undo record.
 *
 * <p>H2 2.5 commits such a row along with another row on its page whose transaction has the same
 * id. No writer has evicted it then, so older read views could read its new version.
 */
public final class OrphanedRowTracker {
  private final MVMap<Long, VersionedValue<SearchRow>> rows;
  private final RowCache cache;
  private IdRange candidateRange = IdRange.EMPTY;

  /** The inclusive range of row ids that may contain orphaned rows. */
  public record IdRange(long first, long last) {
    static final IdRange EMPTY = new IdRange(Long.MAX_VALUE, Long.MIN_VALUE);

    public boolean isEmpty() {
      return first > last;
    }
  }

  OrphanedRowTracker(MVMap<Long, VersionedValue<SearchRow>> rows, RowCache cache) {
    this.rows = rows;
    this.cache = cache;
  }

  public synchronized IdRange getCandidateRange() {
    return candidateRange;
  }

  public void addCandidate(long rowId) {
    addCandidate(new IdRange(rowId, rowId));
  }

  public synchronized void addCandidate(IdRange range) {
    candidateRange =
        new IdRange(
            Math.min(candidateRange.first, range.first), Math.max(candidateRange.last, range.last));
  }

  /** Excludes the candidates that are still uncommitted from the cache, and drops the others. */
  public synchronized void recheckCandidates() {
    IdRange candidates = candidateRange;
    if (candidates.isEmpty()) {
      return;
    }
    candidateRange = IdRange.EMPTY;
    Cursor<Long, VersionedValue<SearchRow>> cursor =
        rows.cursor(candidates.first, candidates.last, false);
    while (cursor.hasNext()) {
      long rowId = cursor.next();
      if (!cursor.getValue().isCommitted()) {
        addCandidate(rowId);
        cache.invalidateRow(rowId, Long.MAX_VALUE);
      }
    }
  }
}
