package io.leafchain.core.plan.spec;

import java.util.Arrays;
import java.util.BitSet;
import java.util.List;

/**
 * Describes one of a table's indexes for one query.
 *
 * @param columns all key columns, including the trailing ones that identify the row
 * @param uniqueColumnCount the number of leading columns that are unique, unless one of them is
 *     NULL
 * @param entryCost the cost of reading one entry, and its row if the query needs it. The unit is an
 *     index-only entry; a seek costs about {@value CostModel#SEEK}.
 */
public record IndexDescriptor(
    List<KeyPart> columns, int uniqueColumnCount, double entryCost, KeyLayout layout) {
  /** Locates the columns in an encoded key. */
  public interface KeyLayout {
    /**
     * The end offset in {@code key} of the column at {@code position}, which begins at {@code
     * start}.
     */
    int findColumnEnd(byte[] key, int start, int position);
  }

  /** The first position of {@code columnId} in the key, or -1. */
  public int findColumnPosition(int columnId) {
    for (int position = 0; position < columns.size(); position++) {
      if (columns.get(position).columnId() == columnId) {
        return position;
      }
    }
    return -1;
  }

  /** The ids of the columns at the positions {@code from}, inclusive, to {@code to}, exclusive. */
  public BitSet getColumnIds(int from, int to) {
    BitSet columnIds = new BitSet();
    for (int position = from; position < to; position++) {
      columnIds.set(columns.get(position).columnId());
    }
    return columnIds;
  }

  /** A copy of the first {@code columnCount} columns of the key at offset {@code start}. */
  public byte[] copyKeyPrefix(byte[] key, int start, int columnCount) {
    int end = start;
    for (int position = 0; position < columnCount; position++) {
      end = layout.findColumnEnd(key, end, position);
    }
    return Arrays.copyOfRange(key, start, end);
  }
}
