package io.leafchain.h2.key;

import java.util.List;

/**
 * A locale's collation. Its sort key starts with the primary weights, followed by those for accents
 * and case. A <em>contraction</em> is a collation element of several characters, such as Czech ch.
 *
 * <p>The LIKE ranges of H2's native indexes ignore contractions, and lose rows such as Czech {@code
 * chata} for {@code 'c%'}. The ranges here are used on every supported H2 (2.3.232 to 2.6.260).
 */
public abstract sealed class LinguisticCollation implements Collation
    permits JdkCollation, IcuCollation {
  /**
   * Returns the collation elements that can start at {@code index} in a string that matches {@code
   * prefix}: that character and its possible contractions. Empty if they cannot be determined.
   */
  abstract List<String> listCollationElements(String prefix, int index);

  @Override
  public List<String> expandPrefix(String prefix) {
    String safePrefix = getSafePrefix(prefix);
    List<String> nextElements = listElementsAt(prefix, safePrefix.length());
    return nextElements.size() < 2
        ? List.of(safePrefix)
        : nextElements.stream().map(safePrefix::concat).toList();
  }

  /**
   * Returns the longest part of {@code prefix} whose collation elements every matching string
   * starts with. LIKE compares single characters, so that part ends before any possible
   * contraction.
   */
  public String getSafePrefix(String prefix) {
    int end = 0;
    while (listElementsAt(prefix, end).size() == 1) {
      end++;
    }
    return prefix.substring(0, end).stripTrailing();
  }

  private List<String> listElementsAt(String prefix, int index) {
    char character = index < prefix.length() ? prefix.charAt(index) : Character.MAX_VALUE;
    return character == Character.MAX_VALUE || Character.isSurrogate(character)
        ? List.of()
        : listCollationElements(prefix, index);
  }
}
