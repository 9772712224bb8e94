package io.leafchain.core.plan.path;

import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.KeyPart;
import io.leafchain.core.plan.spec.ScanDirection;
import java.util.List;

/**
 * The prefix of a requested order that an index provides.
 *
 * @param columnCount the number of matched leading columns of the order
 */
record OrderMatch(int columnCount, ScanDirection direction) {
  /**
   * Matches {@code order} against {@code index}.
   *
   * @param fixedColumnCount the number of the index's leading columns that have one value in the
   *     rows read
   */
  static OrderMatch of(
      IndexDescriptor index, int fixedColumnCount, List<KeyPart> order, IndexPredicate filter) {
    ScanDirection direction = null;
    int position = fixedColumnCount;
    int matchedCount = 0;
    for (; matchedCount < order.size(); matchedCount++) {
      KeyPart requestedColumn = order.get(matchedCount);
      int keyPosition = index.findColumnPosition(requestedColumn.columnId());
      if (keyPosition >= 0 && keyPosition < position) {
        continue; // the column is fixed, or is already in the order
      } else if (isUniquePrefix(index, position, filter)) {
        matchedCount = order.size(); // no two rows tie
        break;
      }
      while (position < index.columns().size() && isRepeatedColumn(index, position)) {
        position++;
      }
      if (keyPosition != position) {
        break;
      }
      KeyPart keyColumn = index.columns().get(position++);
      boolean backward = keyColumn.descending() != requestedColumn.descending();
      ScanDirection requiredDirection = backward ? ScanDirection.BACKWARD : ScanDirection.FORWARD;
      boolean nullOrderMatches =
          (keyColumn.nullsFirst() != backward) == requestedColumn.nullsFirst();
      if ((direction != null && direction != requiredDirection)
          || !(nullOrderMatches || excludesNull(keyColumn, filter))) {
        break;
      }
      direction = requiredDirection;
    }
    return new OrderMatch(matchedCount, direction == null ? ScanDirection.FORWARD : direction);
  }

  private static boolean isRepeatedColumn(IndexDescriptor index, int position) {
    return index.findColumnPosition(index.columns().get(position).columnId()) < position;
  }

  private static boolean isUniquePrefix(
      IndexDescriptor index, int columnCount, IndexPredicate filter) {
    int uniqueColumnCount = index.uniqueColumnCount();
    boolean isUnique = uniqueColumnCount > 0 && columnCount >= uniqueColumnCount;
    for (int i = 0;
        isUnique && i < uniqueColumnCount && columnCount < index.columns().size();
        i++) {
      isUnique = excludesNull(index.columns().get(i), filter);
    }
    return isUnique;
  }

  private static boolean excludesNull(KeyPart keyColumn, IndexPredicate filter) {
    return !keyColumn.nullable() || filter.rejectsNull(keyColumn.columnId());
  }
}
