package io.leafchain.cli.compare.measure;

import io.leafchain.cli.compare.engine.Engine;
import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.syntax.Query;
import io.leafchain.cli.terminal.Formatting;
import java.sql.SQLException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Whether two engines returned equivalent results under SQL semantics: row order matters only for
 * the ORDER BY keys, and a LIMIT may select any of the tied rows.
 *
 * @param difference how the results differ, whether or not the difference is permitted
 */
public record ResultComparison(boolean matches, @Nullable String difference) {
  private static final ResultComparison IDENTICAL = new ResultComparison(true, null);
  private static final String[] SUMMING_AGGREGATES = {
    "SUM", "AVG", "STDDEV", "STDDEV_POP", "STDDEV_SAMP", "VARIANCE", "VAR_POP", "VAR_SAMP"
  };

  /** An engine, and the digest of its result. */
  public record EngineResult(Engine engine, ResultDigest digest) {}

  /** Like {@link #compareResults}, but reports a mismatch if a verification query fails. */
  public static ResultComparison of(String sql, EngineResult baseline, EngineResult candidate) {
    try {
      return compareResults(sql, baseline, candidate);
    } catch (SQLException e) {
      return new ResultComparison(
          false,
          "the rows or their order differ, and the check for ties failed: "
              + SqlErrors.getMessage(e));
    }
  }

  static ResultComparison compareResults(String sql, EngineResult baseline, EngineResult candidate)
      throws SQLException {
    if (baseline.digest.hasSameSequence(candidate.digest)) {
      return IDENTICAL;
    }
    if (baseline.digest.getRowCount() != candidate.digest.getRowCount()) {
      return new ResultComparison(
          false,
          Formatting.formatCount(baseline.digest.getRowCount(), "row")
              + " against "
              + Formatting.formatNumber(candidate.digest.getRowCount()));
    }
    Query query = new Query(sql);
    ResultComparison rowComparison =
        baseline.digest.hasSameRows(candidate.digest)
            ? IDENTICAL
            : compareDifferingRows(sql, baseline, candidate);
    if (!rowComparison.matches || !query.isOrdered()) {
      return rowComparison;
    }
    Query.SortKeys keys = query.getSortKeys(baseline.digest.getLabels());
    boolean roundFloats = query.containsKeyword(SUMMING_AGGREGATES);
    return ResultDigest.of(baseline.engine, keys.sql(), keys.columns(), roundFloats)
            .hasSameSequence(
                ResultDigest.of(candidate.engine, keys.sql(), keys.columns(), roundFloats))
        ? rowComparison
        : new ResultComparison(false, "the rows are sorted differently");
  }

  private static ResultComparison compareDifferingRows(
      String sql, EngineResult baseline, EngineResult candidate) throws SQLException {
    Query query = new Query(sql);
    if (query.isLimited()) {
      ResultDigest unlimitedResult = ResultDigest.of(baseline.engine, query.withoutLimit());
      if (baseline.digest.isSubsetOf(unlimitedResult)
          && candidate.digest.isSubsetOf(unlimitedResult)) {
        return new ResultComparison(
            true,
            "the row limit picks different rows, each of them valid: no ORDER BY puts them in one"
                + " order");
      }
    }
    if (query.containsKeyword(SUMMING_AGGREGATES)
        && ResultDigest.of(baseline.engine, sql, List.of(), true)
            .hasSameRows(ResultDigest.of(candidate.engine, sql, List.of(), true))) {
      return new ResultComparison(
          true,
          "floating-point sums differ after ten digits, as the rows are added in another order");
    }
    return new ResultComparison(
        false,
        baseline.digest.hasSameRows(ResultDigest.of(baseline.engine, sql))
            ? "the rows differ"
            : "the rows differ, and "
                + baseline.engine.getKind()
                + " itself answers differently each time");
  }
}
