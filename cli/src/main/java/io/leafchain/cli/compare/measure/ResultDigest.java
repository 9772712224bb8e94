package io.leafchain.cli.compare.measure;

import io.leafchain.cli.compare.engine.Engine;
import io.leafchain.cli.database.ResultValues;
import java.math.BigDecimal;
import java.math.MathContext;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.sql.Types;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A query result as one 64-bit hash per row. Numbers are hashed by value, regardless of type. */
public final class ResultDigest {
  private static final MathContext FLOAT_SUM_PRECISION = new MathContext(10);
  private static final long ODD_MULTIPLIER = 0x9E3779B97F4A7C15L;

  private final List<String> labels;
  private final long[] rowHashes;

  private ResultDigest(List<String> labels, long[] rowHashes) {
    this.labels = labels;
    this.rowHashes = rowHashes;
  }

  public static ResultDigest of(Engine engine, String sql) throws SQLException {
    return of(engine, sql, List.of(), false);
  }

  /**
   * Executes {@code sql}, and hashes its rows.
   *
   * @param selectedColumns the 1-based columns to hash; all columns if empty
   * @param roundFloats whether to round floating-point values to ten significant digits
   */
  static ResultDigest of(
      Engine engine, String sql, List<Integer> selectedColumns, boolean roundFloats)
      throws SQLException {
    try (PreparedStatement statement = engine.prepare(sql);
        ResultSet result = statement.executeQuery()) {
      return computeDigest(result, selectedColumns, roundFloats);
    }
  }

  public static ResultDigest of(ResultSet result) throws SQLException {
    return computeDigest(result, List.of(), false);
  }

  private static ResultDigest computeDigest(
      ResultSet result, List<Integer> selectedColumns, boolean roundFloats) throws SQLException {
    ResultSetMetaData metadata = result.getMetaData();
    List<String> labels = new ArrayList<>();
    int[] types = new int[metadata.getColumnCount() + 1];
    for (int column = 1; column < types.length; column++) {
      labels.add(metadata.getColumnLabel(column));
      // H2 sums doubles as DECFLOAT.
      types[column] =
          "DECFLOAT".equals(metadata.getColumnTypeName(column))
              ? Types.DOUBLE
              : metadata.getColumnType(column);
    }
    List<Integer> columns =
        selectedColumns.isEmpty()
            ? IntStream.range(1, types.length).boxed().toList()
            : selectedColumns;
    LongStream.Builder rowHashes = LongStream.builder();
    while (result.next()) {
      long hash = 1;
      for (int column : columns) {
        hash = mixHash(hash, readCanonicalValue(result, column, types[column], roundFloats));
      }
      rowHashes.add(hash);
    }
    return new ResultDigest(labels, rowHashes.build().toArray());
  }

  List<String> getLabels() {
    return labels;
  }

  public int getRowCount() {
    return rowHashes.length;
  }

  public boolean hasSameSequence(ResultDigest other) {
    return Arrays.equals(rowHashes, other.rowHashes);
  }

  public boolean hasSameRows(ResultDigest other) {
    return getRowCount() == other.getRowCount() && isSubsetOf(other);
  }

  /** Whether {@code superset} contains each of these rows at least as many times. */
  boolean isSubsetOf(ResultDigest superset) {
    long[] sortedHashes = LongStream.of(rowHashes).sorted().toArray();
    int matchCount = 0;
    for (long rowHash : LongStream.of(superset.rowHashes).sorted().toArray()) {
      matchCount += matchCount < sortedHashes.length && sortedHashes[matchCount] == rowHash ? 1 : 0;
    }
    return matchCount == sortedHashes.length;
  }

  private static @Nullable String readCanonicalValue(
      ResultSet result, int column, int type, boolean roundFloats) throws SQLException {
    String text = ResultValues.formatValue(result, column, type);
    boolean isFloatingPoint = type == Types.DOUBLE || type == Types.FLOAT || type == Types.REAL;
    if (text == null
        || !(isFloatingPoint || type == Types.DECIMAL || type == Types.NUMERIC)
        || !Character.isDigit(text.charAt(text.length() - 1))) {
      return text;
    }
    BigDecimal number = new BigDecimal(text);
    return (isFloatingPoint && roundFloats ? number.round(FLOAT_SUM_PRECISION) : number)
        .stripTrailingZeros()
        .toPlainString();
  }

  private static long mixHash(long seed, @Nullable String value) {
    long hash = mixHash(seed, value == null ? -1 : value.length());
    for (int i = 0; value != null && i < value.length(); i++) {
      hash = mixHash(hash, value.charAt(i));
    }
    return hash;
  }

  private static long mixHash(long hash, int value) {
    long mixed = (hash + value + 2) * ODD_MULTIPLIER;
    return mixed ^ (mixed >>> 29);
  }
}
