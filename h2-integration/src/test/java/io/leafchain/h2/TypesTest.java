package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.h2.result.ResultInterface;
import org.h2.value.Value;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Searches the boundary values of every column type with parameters of every type in its family,
 * and compares the results with an unindexed table.
 */
class TypesTest {
  /** H2 compares all literals of an IN list in their common type. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "s IN (TIMESTAMP '2020-03-29 02:30:00', TIMESTAMP WITH TIME ZONE '2020-01-01 00:00:00Z')",
        "s NOT IN (TIMESTAMP '2020-03-29 02:30:00', TIMESTAMP WITH TIME ZONE '2020-01-01 00:00:00Z')",
        "(s, id) IN ((TIMESTAMP '2020-03-29 02:30:00', 2), (TIMESTAMP WITH TIME ZONE '2020-01-01 00:00:00Z', 3))",
        "v IN ('a', CAST('B' AS VARCHAR_IGNORECASE))",
        "(v, id) IN (('a', 2), (CAST('B' AS VARCHAR_IGNORECASE), 3))",
        "(n, id) IN (('7', 2), (8, 3))"
      })
  void mixedTypeInListMatchesTableScan(String predicate) {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "SET TIME ZONE 'Europe/Berlin'",
          "CREATE TABLE plain(id INT, s TIMESTAMP, v VARCHAR, n VARCHAR)",
          "INSERT INTO plain VALUES (1, '2020-03-29 02:30:00', 'a', '7'), (2, '2020-03-29 03:30:00', 'A', '07')",
          "INSERT INTO plain SELECT x, '2021-01-01 00:00:00', 'c' || x, x FROM SYSTEM_RANGE(10, 300)",
          "CREATE TABLE t AS SELECT * FROM plain",
          "CREATE INDEX ON t(s, id)",
          "CREATE INDEX ON t(v, id)",
          "CREATE INDEX ON t(n, id)");
      for (String plannerSetting : List.of("TRUE", "FALSE")) {
        db.runSql("SET @LEAFCHAIN_PLANNER = " + plannerSetting);
        String sql = "SELECT COUNT(*), SUM(id) FROM %s WHERE " + predicate;
        assertThat(db.getOutcome(sql.formatted("t")))
            .as(plannerSetting)
            .isEqualTo(db.getOutcome(sql.formatted("plain")));
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"REAL", "DOUBLE"})
  void floatOfDifferentPrecisionMatchesTableScan(String type) {
    Object parameter = type.equals("REAL") ? (Object) 0.1 : (Object) 0.1f;
    String literal = "CAST(0.1 AS " + (type.equals("REAL") ? "DOUBLE" : "REAL") + ")";
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "CREATE TABLE plain(id INT, f "
              + type
              + ") AS SELECT x, CASE WHEN x > 3 THEN 0.1 ELSE x END FROM SYSTEM_RANGE(1, 300)",
          "INSERT INTO plain SELECT x + 300, 5 + x FROM SYSTEM_RANGE(1, 3000)",
          "CREATE TABLE t AS SELECT * FROM plain",
          "CREATE INDEX ON t(f, id)");
      assertThat(
              Db.sumScanCounts(db.explainQuery("ANALYZE SELECT * FROM t WHERE f = 0.1 AND id = 7")))
          .isLessThan(10);
      assertThat(
              Db.sumScanCounts(
                  db.getOutcome("EXPLAIN ANALYZE SELECT * FROM t WHERE f = ?", parameter)))
          .isEqualTo(1);

      for (String plannerSetting : List.of("TRUE", "FALSE")) {
        db.runSql("SET @LEAFCHAIN_PLANNER = " + plannerSetting);
        for (String predicate :
            List.of(
                "= ~",
                "<= ~",
                "> ~",
                "IN (~, 2)",
                "IN (~, 1.5)",
                "IN (~, CAST(2 AS DECFLOAT))",
                "IN (~, CAST(2 AS BIGINT))",
                "NOT IN (~, 1.5)",
                "= ANY(ARRAY[~, 1.5])",
                "IN (VALUES ~, 1.5)",
                "BETWEEN ~ AND 1.5",
                "> 0 AND (f, id) IN ((~, 7), (1.5, 8))")) {
          String sql = "SELECT COUNT(*) FROM %s WHERE f " + predicate.replace("~", literal);
          assertThat(db.queryText(sql.formatted("t")))
              .as(sql)
              .isEqualTo(db.queryText(sql.formatted("plain")));
          sql = "SELECT COUNT(*) FROM %s WHERE f " + predicate.replace("~", "?");
          assertThat(db.getOutcome(sql.formatted("t"), parameter))
              .as(sql)
              .isEqualTo(db.getOutcome(sql.formatted("plain"), parameter));
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"d", "d DESC"})
  void timestampBoundDoesNotScanPrecedingDate(String indexColumns) {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "CREATE TABLE t AS SELECT DATEADD(DAY, MOD(x, 3), DATE '2020-01-01') d FROM SYSTEM_RANGE(1, 300)",
          "CREATE INDEX ON t(" + indexColumns + ")");
      String sql = "SELECT d FROM t WHERE d %s TIMESTAMP '2020-01-02 10:00:00'";
      assertThat(db.queryRows(sql.formatted("="))).isEmpty();
      assertThat(Db.sumScanCounts(db.explainQuery("ANALYZE " + sql.formatted("="))))
          .isLessThanOrEqualTo(1);
      assertThat(db.queryRows(sql.formatted(">="))).hasSize(100);
      assertThat(Db.sumScanCounts(db.explainQuery("ANALYZE " + sql.formatted(">="))))
          .isEqualTo(101);
      assertThat(db.queryRows(sql.formatted("<"))).hasSize(200);
      assertThat(db.queryRows(sql.formatted("<>"))).hasSize(300);
    }
  }

  private static final String INTEGERS = "-128|-1|0|1|2|3|127";
  private static final String FLOATS =
      "'-Infinity'|-1E30|-2.5|0|1E-30|0.1|2.4|16777217|123456789|'Infinity'|'NaN'";
  private static final String TEXT =
      "''|' '|'a'|'A'|'a '|'a b'|'a'||CHAR(0)|'a '||CHAR(1)|'ab'|'B'|'10'|'9'|U&'\\00E9'|U&'\\0130'|U&'\\FFFF'|U&'\\+010400'|U&'\\+010428'";
  private static final String TIMESTAMPS =
      "'-9999-01-01 00:00:00'|'1969-12-31 23:59:59.999999999'|'2024-03-31 00:00:00'|'2024-03-31 01:50:00'|'2024-03-31 02:40:00'"
          + "|'2024-03-31 03:10:00'|'2024-10-27 02:30:00'|'2024-10-27 03:00:00'";

  private static final List<List<String>> TYPE_FAMILIES =
      List.of(
          List.of(
              "TINYINT:" + INTEGERS,
              "SMALLINT:-32768|0|2|32767",
              "INT:-2147483648|0|2|3|16777217|123456792|2147483647",
              "BIGINT:-9223372036854775808|-1|2|9007199254740993|9223372036854775807",
              "NUMERIC(40,5):-1E30|-2.5|-0.00001|0|0.1|2|2.4|100|1E30",
              "REAL:" + FLOATS,
              "DOUBLE:" + FLOATS,
              "DECFLOAT:" + FLOATS + "|1E-99999|1E99999"),
          List.of("VARCHAR:" + TEXT, "VARCHAR_IGNORECASE:" + TEXT, "CHAR(4):" + TEXT),
          List.of(
              "VARBINARY:X''|X'00'|X'0000'|X'01'|X'7f'|X'80'|X'ff'|X'ffff'",
              "BINARY(2):X''|X'01'|X'ff01'"),
          List.of("BOOLEAN:TRUE|FALSE"),
          List.of(
              "DATE:" + TIMESTAMPS.replaceAll(" [0-9:.]+", ""),
              "TIMESTAMP(9):" + TIMESTAMPS,
              "TIMESTAMP(9) WITH TIME ZONE:"
                  + TIMESTAMPS
                  + "|'2024-03-31 00:45:00+00'|'2024-10-27 00:40:00+00'|'2024-10-27 01:20:00+00'|'2024-03-31 12:45:00+12'"),
          List.of(
              "TIME(9):'00:00:00'|'11:00:00'|'23:59:59.999999999'",
              "TIME(9) WITH TIME ZONE:'00:00:00+14'|'11:00:00+01'|'10:00:00+00'|'23:59:59-12'"),
          List.of(
              "INTERVAL DAY(9):'-3'|'0'|'1'|'999999999'",
              "INTERVAL HOUR(9):'-72'|'1'|'24'|'30'",
              "INTERVAL DAY(9) TO SECOND(9):'-1 01:00:00'|'-0 00:00:00.5'|'0 00:00:00'|'1 00:00:00'|'1 06:00:00'"),
          List.of("INTERVAL YEAR:'-1'|'2'", "INTERVAL YEAR TO MONTH:'-1-2'|'-0-2'|'2-0'"),
          List.of(
              "UUID:'00000000-0000-0000-0000-000000000000'|'7fffffff-ffff-ffff-8000-000000000000'|'80000000-0000-0000-7fff-ffffffffffff'|'ffffffff-ffff-ffff-ffff-ffffffffffff'"),
          List.of("ENUM('z','a','m'):'z'|'a'|'m'"));

  static Stream<Arguments> listColumnTypes() {
    return TYPE_FAMILIES.stream()
        .flatMap(family ->
            family.stream().map(column -> Arguments.of(column.split(":", 2)[0], column, family)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("listColumnTypes")
  void indexResultsMatchTableScan(String type, String column, List<String> family)
      throws SQLException {
    try (Db db = Db.openLeafchain()) {
      assertIndexMatchesScan(db.runSql("SET TIME ZONE 'Europe/Berlin'"), type, column, family);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"DEFAULT_ENGLISH STRENGTH PRIMARY", "DEFAULT_FRENCH", "ICU4J_de", "CHARSET_UTF8"})
  void textIndexMatchesTableScanUnderCollation(String collation) throws SQLException {
    for (String column : TYPE_FAMILIES.get(1)) {
      try (Db db = Db.openLeafchain()) {
        assertIndexMatchesScan(
            db.runSql("SET COLLATION " + collation),
            column.split(":", 2)[0],
            column,
            TYPE_FAMILIES.get(1));
      }
    }
  }

  private static List<String> getLiterals(String column) {
    String[] parts = column.split(":", 2);
    List<String> literals = new ArrayList<>();
    for (String value : (parts[1] + "|NULL").split("(?<!\\|)\\|(?!\\|)", -1)) {
      literals.add("CAST(" + value + " AS " + parts[0] + ")");
    }
    return literals;
  }

  private static void assertIndexMatchesScan(Db db, String type, String column, List<String> family)
      throws SQLException {
    db.runSql("CREATE TABLE plain(id INT, v " + type + ")");
    for (String literal : getLiterals(column)) {
      db.runSql(
          "INSERT INTO plain SELECT x + (SELECT COUNT(*) FROM plain), "
              + literal
              + " FROM SYSTEM_RANGE(1, 2)");
    }
    List<Value> bounds = new ArrayList<>();
    for (String otherColumn : family) {
      getLiterals(otherColumn).forEach(literal -> bounds.add(evaluateExpression(db, literal)));
    }
    bounds.add(evaluateExpression(db, "CAST((SELECT MAX(v) FROM plain) AS VARCHAR)"));
    for (String order : List.of("", "DESC NULLS FIRST")) {
      db.runSql(
          "CREATE TABLE t(id INT, v " + type + ")",
          "INSERT INTO t SELECT * FROM plain WHERE MOD(id, 2) = 0");
      db.runSql(
          "CREATE INDEX ix ON t(v " + order + ", id)",
          "INSERT INTO t SELECT * FROM plain WHERE MOD(id, 2) = 1");
      String reverseOrder = order.isEmpty() ? "DESC NULLS LAST" : "NULLS LAST";
      for (String sql :
          List.of(
              "SELECT v, id FROM %s ORDER BY v " + order + ", id",
              "SELECT v, id FROM %s ORDER BY v " + reverseOrder + ", id DESC",
              "SELECT id FROM %s WHERE v IS NULL ORDER BY 0 + id",
              "SELECT id FROM %s WHERE v IN ("
                  + String.join(", ", getLiterals(column))
                  + ") ORDER BY 0 + id")) {
        assertThat(db.queryUsingIndex("IX", sql.formatted("t")))
            .as(sql)
            .isEqualTo(db.queryText(sql.formatted("plain")));
      }
      assertThat(
              db.queryText(
                  "SELECT MIN(v) = (SELECT MIN(v) FROM plain), MAX(v) = (SELECT MAX(v) FROM plain) FROM t"))
          .isEqualTo("TRUE,TRUE");
      for (String condition : List.of("v = ?1", "v <= ?1", "v >= ?1", "v = ?1 AND id > 3")) {
        String sql = "SELECT id FROM %s WHERE " + condition + " ORDER BY 0 + id";
        assertThat(db.explainQuery(sql.formatted("t"), (Object) null)).contains("IX (Leafchain)");
        try (PreparedStatement indexedStatement =
                db.connection.prepareStatement(sql.formatted("t"));
            PreparedStatement scanStatement =
                db.connection.prepareStatement(sql.formatted("plain"))) {
          for (Value bound : bounds) {
            indexedStatement.setObject(1, bound);
            scanStatement.setObject(1, bound);
            assertThat(Db.readRows(indexedStatement.executeQuery()))
                .as("%s %s with %s", order, condition, bound)
                .isEqualTo(Db.readRows(scanStatement.executeQuery()));
          }
        }
      }
      db.assertIndexesConsistent();
      db.runSql("DROP TABLE t");
    }
  }

  /** JDBC cannot represent every H2 type, so parameters are H2 {@code Value} objects. */
  private static Value evaluateExpression(Db db, String expression) {
    SessionLocal session = (SessionLocal) ((JdbcConnection) db.connection).getSession();
    try (ResultInterface result = session.prepare("SELECT " + expression).query(1)) {
      assertThat(result.next()).isTrue();
      return result.currentRow()[0];
    }
  }
}
