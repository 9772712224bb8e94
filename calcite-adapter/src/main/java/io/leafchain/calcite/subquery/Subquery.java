package io.leafchain.calcite.subquery;

import org.apache.calcite.sql.SqlKind;

/**
 * The signature of a subquery. Its call has {@code keyCount} keys as its first operands, and then
 * the outer values that its plan reads through {@link OuterValueOperator}.
 *
 * @param comparison for {@link Kind#SOME}, how the keys are compared with each row
 * @param fieldCount the number of fields in the rows of its plan
 * @param deterministic whether the same outer values always give the same rows
 */
public record Subquery(
    Kind kind, SqlKind comparison, int keyCount, int fieldCount, boolean deterministic) {
  /** What a call returns. */
  public enum Kind {
    /** The value of the only row, or NULL if there is no row. */
    SCALAR,
    /** Whether there is a row. */
    EXISTS,
    /** Whether the comparison holds for some row. IN and ALL are expressed with this. */
    SOME,
    /** A list of the rows that start with the keys, without those fields. */
    LOOKUP
  }
}
