package io.leafchain.calcite.jdbc;

import io.leafchain.calcite.path.ScanStatistics;
import io.leafchain.calcite.prepare.CompiledStatement;
import io.leafchain.calcite.prepare.Execution;
import java.sql.Types;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.calcite.avatica.ColumnMetaData;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.MetaImpl;
import org.apache.calcite.linq4j.Enumerator;

/**
 * {@code EXPLAIN ANALYZE query} executes the query, and returns the access paths and statistics of
 * its scans.
 */
final class ExplainAnalyze {
  static final List<ColumnMetaData> COLUMNS =
      List.of(
          MetaImpl.columnMetaData(
              "PLAN",
              0,
              ColumnMetaData.scalar(Types.VARCHAR, "VARCHAR", ColumnMetaData.Rep.STRING),
              false));

  private static final Pattern PREFIX = Pattern.compile("(?i)\\s*EXPLAIN\\s+ANALYZE\\b");

  private ExplainAnalyze() {}

  /**
   * Replaces an EXPLAIN ANALYZE prefix of {@code sql} with spaces, so that errors keep their line
   * and column.
   */
  static String removePrefix(String sql) {
    Matcher prefix = PREFIX.matcher(sql);
    return prefix.lookingAt()
        ? prefix.group().replaceAll("\\S", " ") + sql.substring(prefix.end())
        : sql;
  }

  static Meta.Signature createSignature(Meta.Signature query) {
    return Meta.Signature.create(
        COLUMNS, query.sql, query.parameters, Meta.CursorFactory.LIST, Meta.StatementType.SELECT);
  }

  /**
   * Reads all rows of {@code plan}, releases {@code execution}, and returns the rows of the report.
   */
  static List<Object> analyzeQuery(CompiledStatement plan, Execution execution) {
    ScanStatistics statistics = execution.getReadContext().enableStatistics();
    try (Enumerator<Object> rows = plan.signature.enumerable(execution).enumerator()) {
      while (rows.moveNext()) {
        rows.current(); // a projection is evaluated lazily
      }
    } finally {
      execution.releaseResources();
    }
    return statistics.formatLines().stream().<Object>map(List::of).toList();
  }
}
