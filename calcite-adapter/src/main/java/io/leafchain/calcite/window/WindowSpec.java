package io.leafchain.calcite.window;

import java.util.List;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rex.RexWindowExclusion;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * Window functions that share their partitions and order. All numbers are fields of the input row.
 */
record WindowSpec(
    List<Integer> partitionKeys, List<RelFieldCollation> orderKeys, List<Call> calls) {
  /** One function. Its value is appended to the input row. */
  record Call(
      SqlKind function,
      List<Integer> arguments,
      boolean distinct,
      boolean ignoreNulls,
      Frame frame,
      SqlTypeName resultType) {}

  /**
   * The rows that a function sees.
   *
   * @param rows whether an offset counts rows; otherwise it is a distance from the order key
   * @param keyType the type of the first order key, or ANY if there is none
   */
  record Frame(
      boolean rows, Bound start, Bound end, RexWindowExclusion exclusion, SqlTypeName keyType) {}

  /**
   * One end of a frame.
   *
   * @param direction -1 for PRECEDING, 0 for CURRENT ROW, 1 for FOLLOWING
   * @param offsetField the field with the offset, or -1 for UNBOUNDED and CURRENT ROW
   * @param months whether the offset is an interval in months
   */
  record Bound(int direction, int offsetField, boolean months) {
    boolean isUnbounded() {
      return direction != 0 && offsetField < 0;
    }
  }
}
