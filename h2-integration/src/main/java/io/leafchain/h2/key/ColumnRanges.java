package io.leafchain.h2.key;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.range.Ranges;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.h2.expression.condition.Comparison;
import org.h2.message.DbException;
import org.h2.value.DataType;
import org.h2.value.TypeInfo;
import org.h2.value.Value;
import org.h2.value.ValueEnum;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/**
 * Converts a comparison with a constant into key ranges of one column. They are exact if H2
 * compares in the column's key order. Otherwise they are a superset; conversion never throws.
 */
public final class ColumnRanges {
  private ColumnRanges() {}

  /** Returns the ranges of {@code column operator value}, for an operator of {@link Comparison}. */
  public static Ranges fromComparison(
      SessionLocal session, KeyWriter key, KeyColumn column, int operator, Value value) {
    if (operator == Comparison.NOT_EQUAL_NULL_SAFE) {
      return fromComparison(session, key, column, Comparison.EQUAL_NULL_SAFE, value)
          .complementWithin(KeyRange.ALL);
    } else if (value instanceof ValueNull) {
      return operator == Comparison.EQUAL_NULL_SAFE && !column.isRowId()
          ? Ranges.ofPoint(encodeValue(key, column, value))
          : Ranges.NONE;
    } else if (operator == Comparison.NOT_EQUAL) {
      return fromComparison(session, key, column, Comparison.EQUAL, value)
          .complementWithin(getNotNullRange(column));
    }
    Value exactValue = convertExactly(session, column, value);
    if (exactValue == null) {
      return createCoveringRanges(session, key, column, operator, value, true);
    }
    byte[] bytes = encodeValue(key, column, exactValue);
    if (isEquality(operator)) {
      return Ranges.ofPoint(bytes);
    }
    boolean below = isUpperBound(operator) != column.descending;
    boolean included = operator == Comparison.SMALLER_EQUAL || operator == Comparison.BIGGER_EQUAL;
    byte[] boundary = below == included ? KeyRange.getPrefixSuccessor(bytes) : bytes;
    KeyRange notNullRange = getNotNullRange(column);
    return Ranges.of(
        below
            ? KeyRange.of(notNullRange.low(), boundary)
            : KeyRange.of(boundary, notNullRange.high()),
        true);
  }

  /** Like {@link #fromComparison}, for a bound that H2 may have derived from a LIKE. */
  public static Ranges fromDerivedBound(
      SessionLocal session, KeyWriter key, KeyColumn column, int operator, Value value) {
    return isEquality(operator) || value instanceof ValueNull || !DataType.isStringType(column.type)
        ? fromComparison(session, key, column, operator, value)
        : createCoveringRanges(session, key, column, operator, value, false);
  }

  /** Returns the ranges of IN {@code values}, or of NOT IN if {@code negated}. */
  public static Ranges fromInList(
      SessionLocal session, KeyWriter key, KeyColumn column, List<Value> values, boolean negated) {
    List<Ranges> ranges = new ArrayList<>(values.size());
    for (Value value : values) {
      if (negated && value instanceof ValueNull) {
        return Ranges.NONE;
      }
      ranges.add(fromComparison(session, key, column, Comparison.EQUAL, value));
    }
    // H2 may compare a CHAR with a list of literals including the padding, which "=" ignores.
    Ranges listRanges =
        column.type == Value.CHAR ? Ranges.union(ranges).asInexact() : Ranges.union(ranges);
    return negated ? listRanges.complementWithin(getNotNullRange(column)) : listRanges;
  }

  /**
   * Returns the ranges of the values that start with the literal prefix of the LIKE {@code
   * pattern}.
   */
  public static Ranges fromLikePattern(
      KeyWriter key, KeyColumn column, String pattern, @Nullable Character escape) {
    StringBuilder literalPrefix = new StringBuilder(pattern.length());
    boolean hasNoWildcard = true;
    boolean onlyPercents = true;
    for (int i = 0; i < pattern.length(); i++) {
      char character = pattern.charAt(i);
      boolean escaped = escape != null && character == escape;
      if (escaped && ++i == pattern.length()) {
        return Ranges.NONE; // H2 matches nothing with a pattern that ends in its escape
      }
      hasNoWildcard &= escaped || (character != '%' && character != '_');
      if (hasNoWildcard) {
        literalPrefix.append(pattern.charAt(i));
      } else {
        onlyPercents &= !escaped && character == '%';
      }
    }
    key.reset().descending(column.descending);
    boolean isUncollated =
        column.type == Value.VARCHAR && Collation.CODE_UNIT_ORDER.equals(column.collation);
    if (hasNoWildcard && isUncollated) {
      return Ranges.ofPoint(key.putText(literalPrefix.toString()).toArray());
    }
    String prefix =
        column.type == Value.CHAR
            ? KeyColumn.stripPadding(literalPrefix.toString())
            : literalPrefix.toString();
    List<Ranges> ranges = new ArrayList<>(1);
    for (String keyPrefix : column.collation.expandPrefix(prefix)) {
      column.collation.writePrefix(key.reset().descending(column.descending), keyPrefix);
      if (key.getLength() == 0) {
        return Ranges.UNKNOWN;
      }
      ranges.add(Ranges.of(KeyRange.prefix(key.toArray()), isUncollated && onlyPercents));
    }
    return Ranges.union(ranges);
  }

  private static KeyRange getNotNullRange(KeyColumn column) {
    return column.isRowId() ? KeyRange.ALL : Ranges.NOT_NULL;
  }

  private static boolean isEquality(int operator) {
    return operator == Comparison.EQUAL || operator == Comparison.EQUAL_NULL_SAFE;
  }

  private static boolean isUpperBound(int operator) {
    return operator == Comparison.SMALLER || operator == Comparison.SMALLER_EQUAL;
  }

  private static byte[] encodeValue(KeyWriter key, KeyColumn column, Value value) {
    column.writeValue(key.reset(), value);
    return key.toArray();
  }

  /**
   * Converts {@code value} so that its key compares with the column's keys as in H2, or returns
   * null.
   */
  private static @Nullable Value convertExactly(
      SessionLocal session, KeyColumn column, Value value) {
    int valueType = value.getValueType();
    if ((valueType == column.type && valueType != Value.ENUM)
        || (isInteger(valueType) && isInteger(column.type))) {
      return value;
    }
    boolean isConvertible =
        switch (column.type) {
          case Value.ENUM ->
              valueType == Value.VARCHAR
                  || isInteger(valueType)
                  || (value instanceof ValueEnum other
                      && other.getEnumerators().equals(column.column.getType().getExtTypeInfo()));
          case Value.NUMERIC -> isInteger(valueType);
          case Value.DOUBLE ->
              valueType == Value.REAL || (isInteger(valueType) && valueType != Value.BIGINT);
          case Value.TIMESTAMP -> valueType == Value.DATE || valueType == Value.VARCHAR;
          case Value.VARCHAR_IGNORECASE, Value.CHAR, Value.DATE, Value.TIME, Value.UUID ->
              valueType == Value.VARCHAR;
          default -> false;
        };
    try {
      TypeInfo type =
          column.type == Value.ENUM ? column.column.getType() : TypeInfo.getTypeInfo(column.type);
      return isConvertible ? value.convertTo(type, session) : null;
    } catch (DbException e) {
      return null; // H2 reports it when it compares the first row
    }
  }

  private static boolean isInteger(int type) {
    return type >= Value.TINYINT && type <= Value.BIGINT;
  }

  /** Returns ranges that contain at least all matching values. See {@link SearchBoundEncoder}. */
  private static Ranges createCoveringRanges(
      SessionLocal session,
      KeyWriter key,
      KeyColumn column,
      int operator,
      Value value,
      boolean isComparison) {
    byte[][] bounds = {{}, {}};
    boolean fieldsComplete = true;
    for (boolean upper : new boolean[] {false, true}) {
      if (isEquality(operator) || isUpperBound(operator) == upper) {
        fieldsComplete &=
            SearchBoundEncoder.writeBound(key.reset(), session, column, value, upper, isComparison);
        bounds[upper != column.descending ? 1 : 0] = key.toArray();
      }
    }
    if (bounds[0].length == 0 && bounds[1].length == 0) {
      return Ranges.UNKNOWN;
    } else if (fieldsComplete && Arrays.equals(bounds[0], bounds[1])) {
      return Ranges.ofPoint(bounds[0]).asInexact();
    }
    return Ranges.of(
        KeyRange.of(bounds[0], KeyRange.getPrefixSuccessor(bounds[1]))
            .intersect(getNotNullRange(column)),
        false);
  }
}
