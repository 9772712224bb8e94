package io.leafchain.core.plan.spec;

import io.leafchain.core.key.KeyRange;
import org.jspecify.annotations.Nullable;

/**
 * Reads the entries of one index that are visible to one execution. The host checks for
 * cancellation here.
 */
public interface EntryReader {
  /** The result of {@link #countEntries} when scanning the range is faster than counting it. */
  long UNCOUNTED = -1;

  /**
   * Positions the reader before the first entry of {@code range}, or after the last if {@code
   * backward}.
   */
  void seek(KeyRange range, boolean backward);

  /**
   * Hints, directly after a seek, that about {@code entryCount} entries will be read. It is not a
   * limit.
   */
  default void setExpectedEntryCount(int entryCount) {}

  /** Advances to the next entry, and returns whether there is one. */
  boolean next();

  /** The array that holds the current entry's key, until the reader moves. */
  byte[] getKeyBuffer();

  /** The key's start offset in {@link #getKeyBuffer}. */
  int getKeyStart();

  /** The key's exclusive end offset in {@link #getKeyBuffer}. */
  int getKeyEnd();

  /** The current row's key in the index with the ordinal {@code index}. */
  byte[] getKeyInIndex(int index);

  /**
   * The current row's values of the {@code TablePlan.orderedColumnCount ordered columns}, as a key.
   */
  byte[] getSortKey();

  /**
   * False if the host's filter is certain to reject the current row, which then need not be sorted.
   */
  boolean mayPassFilter();

  // None of the following moves the reader.

  /** The approximate number of entries in {@code range}. It may include invisible entries. */
  long estimateEntryCount(KeyRange range);

  /** The exact number of visible entries in {@code range}, or {@link #UNCOUNTED}. */
  long countEntries(KeyRange range);

  /**
   * The key about {@code offset} entries into {@code range} in the scan direction, or null if the
   * range is shorter. That entry need not be visible.
   */
  byte @Nullable [] getKeyAtOffset(KeyRange range, long offset, boolean backward);
}
