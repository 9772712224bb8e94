package io.leafchain.h2.workaround;

import io.leafchain.h2.key.Collation;
import io.leafchain.h2.key.LinguisticCollation;
import java.util.List;
import org.h2.engine.Database;
import org.h2.expression.ExpressionColumn;
import org.h2.expression.ValueExpression;
import org.h2.expression.condition.Comparison;
import org.h2.index.IndexCondition;
import org.h2.table.Column;
import org.h2.value.CompareMode;
import org.h2.value.DataType;
import org.h2.value.Value;
import org.h2.value.ValueVarchar;
import org.jspecify.annotations.Nullable;

/**
 * Replaces the bounds that H2 derives from a LIKE prefix, where they would lose rows.
 *
 * <p>H2 turns {@code LIKE 'c%'} into {@code >= 'c' AND < 'd'}, which under a collation does not
 * hold for every match: Czech 'chata' sorts after 'hora'. The two conditions do not record their
 * origin, so they are recognized by their form. A query that has that form itself only reads a
 * wider range than it needs.
 */
final class LikePrefixRangeFix {
  /** The number of characters that H2 tries for one that sorts after the prefix's last. */
  private static final int H2_SEARCH_LIMIT = 2000;

  private final Database database;
  private final CompareMode mode;
  private final boolean collated;
  private final @Nullable Collation[] collations;

  LikePrefixRangeFix(Database database) {
    this.database = database;
    this.mode = database.getCompareMode();
    this.collated = !CompareMode.OFF.equals(mode.getName());
    this.collations = new Collation[2];
  }

  /** Returns whether it changed any of the conditions. */
  boolean correctConditions(List<IndexCondition> conditions) {
    boolean changed = false;
    for (int i = 0; i < conditions.size(); i++) {
      String prefix = getTextLiteral(conditions, i, Comparison.BIGGER_EQUAL);
      if (prefix == null || prefix.isEmpty()) {
        continue;
      }
      Column column = conditions.get(i).getColumn();
      boolean ignoreCase = column.getType().getValueType() == Value.VARCHAR_IGNORECASE;
      boolean mayLoseRows = collated || (ignoreCase && hasSurrogate(prefix));
      if (!mayLoseRows
          || (prefix + Collation.PREFIX_BOUND_SUFFIX)
              .equals(getTextLiteral(conditions, i + 1, Comparison.SMALLER_EQUAL))) {
        continue;
      }
      String end = findUpperBound(prefix, ignoreCase);
      if (end != null
          && !(end.equals(getTextLiteral(conditions, i + 1, Comparison.SMALLER))
              && conditions.get(i + 1).getColumn().equals(column))) {
        continue;
      }
      conditions.subList(i, end == null ? i + 1 : i + 2).clear();
      List<IndexCondition> safeBounds = createSafeBounds(column, prefix, ignoreCase);
      conditions.addAll(i, safeBounds);
      i += safeBounds.size() - 1;
      changed = true;
    }
    return changed;
  }

  private static boolean hasSurrogate(String text) {
    for (int i = 0; i < text.length(); i++) {
      if (Character.isSurrogate(text.charAt(i))) {
        return true;
      }
    }
    return false;
  }

  private List<IndexCondition> createSafeBounds(Column column, String prefix, boolean ignoreCase) {
    String start =
        getCollation(ignoreCase) instanceof LinguisticCollation collation
            ? collation.getSafePrefix(prefix)
            : "";
    if (start.isEmpty()) {
      return List.of();
    }
    ExpressionColumn left = new ExpressionColumn(database, column);
    return List.of(
        IndexCondition.get(
            Comparison.BIGGER_EQUAL, left, ValueExpression.get(ValueVarchar.get(start))),
        IndexCondition.get(
            Comparison.SMALLER_EQUAL,
            left,
            ValueExpression.get(ValueVarchar.get(start + Collation.PREFIX_BOUND_SUFFIX))));
  }

  private synchronized @Nullable Collation getCollation(boolean ignoreCase) {
    int index = ignoreCase ? 1 : 0;
    if (collations[index] == null) {
      collations[index] = Collation.of(mode, ignoreCase);
    }
    return collations[index];
  }

  /** The upper bound that H2 derives from {@code prefix}, or null if it finds none. */
  private @Nullable String findUpperBound(String prefix, boolean ignoreCase) {
    StringBuilder end = new StringBuilder(prefix);
    int lastIndex = prefix.length() - 1;
    for (int step = 1; step < H2_SEARCH_LIMIT; step++) {
      end.setCharAt(lastIndex, (char) (prefix.charAt(lastIndex) + step));
      if (mode.compareString(prefix, end.toString(), ignoreCase) < 0) {
        return end.toString();
      }
    }
    return null;
  }

  /**
   * The string literal of the condition at {@code index}, if its operator is {@code comparison}.
   */
  private static @Nullable String getTextLiteral(
      List<IndexCondition> conditions, int index, int comparison) {
    if (index < conditions.size()
        && conditions.get(index).getCompareType() == comparison
        && DataType.isStringType(conditions.get(index).getColumn().getType().getValueType())
        && conditions.get(index).getExpression() instanceof ValueExpression literal
        && literal.getValue(null) instanceof ValueVarchar text) {
      return text.getString();
    }
    return null;
  }
}
