package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.h2.reflect.StatementAccess;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Checks the rows, plans and scan counts of common application queries. */
@OnEveryH2
class QueryPatternsTest {
  private static final int ROW_COUNT = 4000;
  private static final String COLUMN_NAMES = "id, customer, status, placed, email, phone, total";
  private static Db db;

  @BeforeAll
  static void createDatabase() {
    String columns =
        "customer INT NOT NULL, status VARCHAR(12) NOT NULL, placed BIGINT NOT NULL, email VARCHAR(60), phone VARCHAR(20), total INT NOT NULL";
    db =
        Db.openInMemory(";OPTIMIZE_REUSE_RESULTS=FALSE" + Db.ENGINE)
            .runSql(
                "CREATE TABLE plain(id BIGINT, " + columns + ")",
                "INSERT INTO plain SELECT x, MOD(x * 31, 400), CASE WHEN MOD(x, 500) = 0 THEN 'lost' WHEN MOD(x, 10) = 0 THEN 'open' ELSE 'done' END,"
                    + " MOD(x * 7919, 2003), NULLIF('u' || x || '@a.example', 'u7@a.example'), 'p' || MOD(x * 13, 4001), MOD(x * 101, 4001) FROM SYSTEM_RANGE(1, "
                    + ROW_COUNT
                    + ")",
                "CREATE TABLE t(id BIGINT PRIMARY KEY, "
                    + columns
                    + ", email_upper VARCHAR(60) INVISIBLE GENERATED ALWAYS AS (UPPER(email)))",
                "CREATE INDEX by_status ON t(status, placed)");
    for (String column : List.of("placed", "customer", "email", "phone", "total", "email_upper")) {
      db.runSql("CREATE INDEX by_" + column + " ON t(" + column + ")");
    }
    db.runSql(
        "INSERT INTO t(" + COLUMN_NAMES + ") SELECT * FROM plain",
        "CREATE VIEW vt AS SELECT * FROM t",
        "CREATE VIEW vplain AS SELECT * FROM plain",
        "CREATE TABLE ask(mail VARCHAR, tel VARCHAR) AS VALUES ('u5@a.example', 'p26'), ('U9@A.EXAMPLE', 'none')");
  }

  @AfterAll
  static void closeDatabase() {
    db.close();
  }

  /** Each value in braces in {@code template} is tested as a literal and as a parameter. */
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          BY_EMAIL (Leafchain): EMAIL =  |  1 | SELECT total FROM ~ WHERE email = {'u5@a.example'}
          BY_EMAIL (Leafchain)           | 11 | SELECT total FROM ~ WHERE email LIKE {'u123%'} ESCAPE '\\' ORDER BY id + 0
          BY_EMAIL (Leafchain)           |  1 | SELECT total FROM ~ WHERE email IS NULL
          BY_STATUS (Leafchain)          |  8 | SELECT id FROM ~ WHERE status <> {'done'} AND status <> {'open'} ORDER BY id + 0
          index sorted                   | 20 | SELECT placed FROM ~ WHERE status = {'open'} ORDER BY placed DESC LIMIT {20}
          index sorted                   | 20 | SELECT id FROM ~ ORDER BY placed DESC, id DESC FETCH FIRST {20} ROWS ONLY
          [summary]                      |  2 | SELECT MAX(placed) FROM ~ WHERE status = {'open'}
          [summary]                      |  2 | SELECT MIN(placed), MAX(placed), COUNT(*) FROM ~ WHERE status = {'done'}
          [summary]                      |  1 | SELECT COUNT(id) FROM ~ WHERE status = {'done'}
          [summary]                      |  1 | SELECT COUNT(*) FROM ~ WHERE placed BETWEEN {100} AND {1900}
          [summary]                      |  1 | SELECT COUNT(*) FROM ~ WHERE id BETWEEN {100} AND {3900}
          [summary]                      |  3 | SELECT COUNT(*), status FROM ~ GROUP BY status ORDER BY status
          [summary]                      |  3 | SELECT COUNT(DISTINCT status) FROM ~
          [summary]                      |  3 | SELECT DISTINCT status FROM ~ WHERE status > {'a'} ORDER BY status
          index sorted                   | 20 | SELECT total FROM ~ ORDER BY placed, id LIMIT 20 OFFSET {3000}
          index sorted                   | 20 | SELECT total FROM ~ ORDER BY id DESC LIMIT 20 OFFSET {3000}
          index sorted                   | 20 | SELECT total FROM ~ WHERE (placed, id) > ({1500}, {77}) ORDER BY placed, id LIMIT 20
          index sorted                   | 20 | SELECT total FROM ~ WHERE placed > {1500} OR placed = {1500} AND id > {77} ORDER BY placed, id LIMIT 20
          index sorted                   | 20 | SELECT total FROM ~ WHERE status = {'done'} AND (placed < {500} OR placed = {500} AND id < {77}) ORDER BY placed DESC, id DESC LIMIT 20
          union PUBLIC.BY_PHONE          |  2 | SELECT total FROM ~ WHERE email = {'u5@a.example'} OR phone = {'p26'} ORDER BY id + 0
          union PUBLIC.BY_PHONE          |  2 | SELECT total FROM ~ WHERE email = {'u2@a.example'} OR phone = {'p26'}
          BY_PLACED (Leafchain)          | 24 | SELECT total FROM ~ WHERE placed BETWEEN {10} AND {15} OR placed BETWEEN {900} AND {905} ORDER BY id + 0
          BY_STATUS (Leafchain)          | 22 | SELECT total FROM ~ WHERE status IN ({'open'}, {'lost'}) AND placed BETWEEN {100} AND {200} ORDER BY id + 0
          (Leafchain)                    |  6 | SELECT total FROM ~ WHERE status = {'done'} AND placed IN ({5}, {600}, {1700}) ORDER BY id + 0
          BY_CUSTOMER (Leafchain)        | 10 | SELECT id FROM ~ WHERE (customer = 31 AND MOD(id, 3) = {1}) OR (customer = 31 AND MOD(id, 5) = {1}) ORDER BY id + 0
          BY_PHONE (Leafchain)           |  1 | SELECT total FROM ~ WHERE ({NULL} IS NULL OR email = {NULL}) AND ({'p26'} IS NULL OR phone = {'p26'})
          chosen: PUBLIC.BY_PLACED       |  6 | SELECT total FROM ~ WHERE placed >= {2000} AND total >= {3} ORDER BY id + 0
          chosen: PUBLIC.BY_TOTAL        |  6 | SELECT total FROM ~ WHERE placed >= {3} AND total >= {3995} ORDER BY id + 0
          index sorted                   | 21 | SELECT total FROM ~ WHERE placed > {5} ORDER BY id DESC LIMIT 20
          BY_EMAIL_UPPER (Leafchain)     |  1 | SELECT total FROM ~ WHERE UPPER(email) = UPPER({'u5@A.example'})
          BY_EMAIL_UPPER (Leafchain)     | 11 | SELECT total FROM ~ WHERE UPPER(email) LIKE UPPER({'u123%'}) ESCAPE '\\' ORDER BY id + 0
          union PUBLIC.BY_PHONE          |  7 | SELECT mail, id FROM ask LEFT JOIN ~ ON email = mail OR phone = tel ORDER BY mail, id
          BY_EMAIL_UPPER (Leafchain)     |  7 | SELECT mail, id FROM ~ JOIN ask ON UPPER(email) = UPPER(mail) ORDER BY mail
          [summary]                      |  8 | SELECT mail, (SELECT COUNT(*) FROM ~ WHERE phone > tel) FROM ask ORDER BY mail
          union PUBLIC.BY_PHONE          |  2 | UPDATE ~ SET total = total WHERE email = {'u5@a.example'} OR phone = {'p26'}
          union PUBLIC.BY_PHONE          |  0 | DELETE FROM ~ WHERE email = {'none'} OR phone = {'none'}
          union PUBLIC.BY_PHONE          |  2 | SELECT total FROM ~ WHERE email = {'u5@a.example'} OR phone = {'p26'} ORDER BY id + 0 FOR UPDATE
          """)
  void queryUsesExpectedPlanWithinScanLimit(
      String expectedPlanText, int maxScanCount, String template) {
    Pattern placeholderPattern = Pattern.compile("\\{(.*?)}");
    Object[] values =
        placeholderPattern
            .matcher(template)
            .results()
            .map(match -> parseLiteral(match.group(1)))
            .toArray();
    assertPlanAndRows(
        expectedPlanText, maxScanCount, placeholderPattern.matcher(template).replaceAll("$1"));
    assertPlanAndRows(
        expectedPlanText,
        maxScanCount,
        placeholderPattern.matcher(template).replaceAll("?"),
        values);
  }

  private static Object parseLiteral(String literal) {
    if (literal.equals("NULL")) {
      return null;
    }
    return literal.startsWith("'")
        ? literal.substring(1, literal.length() - 1)
        : Integer.valueOf(literal);
  }

  private static void assertPlanAndRows(
      String expectedPlanText, int maxScanCount, String sql, Object... values) {
    assertThat(db.queryText(sql.replace("~", "t"), values))
        .isNotEmpty()
        .isEqualTo(db.queryText(sql.replace("~", "plain"), values));
    String plan = db.explainQuery("ANALYZE " + sql.replace("~", "t"), values);
    assertThat(plan).contains(expectedPlanText);
    assertThat(Db.sumScanCounts(plan)).as(plan).isLessThanOrEqualTo(maxScanCount + 1);
  }

  @Test
  void anyArraySeeksEachElement() {
    assertPlanAndRows(
        "BY_TOTAL (Leafchain)",
        3,
        "SELECT id FROM ~ WHERE total = ANY(?) ORDER BY id + 0",
        (Object) new Integer[] {5, 6, null, 7});
  }

  @Test
  void functionCallBoundStillUsesIndexSeek() {
    db.runSql("CREATE ALIAS IF NOT EXISTS positive FOR 'java.lang.Math.abs(int)'");
    assertPlanAndRows("PRIMARY_KEY", 1, "SELECT total FROM ~ WHERE id = positive(?)", -5);
    assertPlanAndRows("BY_TOTAL", 1, "SELECT id FROM ~ WHERE total = positive(?)", -5);
  }

  @Test
  void prefersEqualitySeekToInSubquery() {
    assertThat(
            db.explainQuery(
                "SELECT id FROM t WHERE status = 'lost' AND placed = 5 AND total IN (SELECT total FROM plain)"))
        .contains("BY_STATUS")
        .doesNotContain("BY_TOTAL");
  }

  @Test
  void orderedScanWithoutMatchesSwitchesToSort() {
    assertPlanAndRows(
        "chosen: PUBLIC.BY_PLACED (Leafchain), then PUBLIC.BY_CUSTOMER (Leafchain), sorted",
        500,
        "SELECT id FROM ~ WHERE placed > ? AND customer < ? AND placed + 0 > 1900 ORDER BY placed, id LIMIT 1",
        0,
        30);
  }

  @Test
  void pushesViewConditionDownToIndex() {
    assertPlanAndRows("BY_PHONE (Leafchain)", 3, "SELECT total FROM v~ WHERE phone = ?", "p26");
  }

  @Test
  void mergeSeeksForEachSourceRow() {
    assertPlanAndRows(
        "BY_EMAIL (Leafchain)",
        6,
        "MERGE INTO ~ USING ask ON email = mail WHEN MATCHED THEN UPDATE SET total = total");
  }

  @Test
  void indexHintRestrictsAccessPaths() {
    String sql =
        "SELECT COUNT(total) FROM t USE INDEX (by_total) WHERE placed >= 2000 AND total >= 3";
    assertThat(db.queryUsingIndex("BY_TOTAL", sql))
        .isEqualTo(db.queryText("SELECT COUNT(*) FROM plain WHERE placed >= 2000 AND total >= 3"));
    assertThat(db.explainQuery(sql)).doesNotContain("BY_PLACED");
  }

  @Test
  void parameterizedLikeIsParsedOnce() throws SQLException {
    String sql = "SELECT id FROM ~ WHERE email LIKE ? ORDER BY id";
    SessionLocal session = (SessionLocal) db.connection.unwrap(JdbcConnection.class).getSession();
    assertThat(StatementAccess.isAlwaysParsed(session.prepare(sql.replace("~", "t")))).isFalse();
    for (String pattern :
        Arrays.asList("u12%", "%99@%", null, "u5@a.example", "u_@%", "u1\\", "")) {
      assertThat(db.getPreparedOutcome(sql.replace("~", "t"), pattern))
          .isEqualTo(db.queryText(sql.replace("~", "plain"), pattern));
    }
  }

  @Test
  void disablingPlannerRestoresNativePlans() {
    String sql =
        "SELECT total FROM t WHERE email = 'u5@a.example' OR phone = 'p26' ORDER BY id + 0";
    try (Db plannerDisabledDb = new Db(db.url + ";INIT=SET @LEAFCHAIN_PLANNER = FALSE")) {
      assertThat(plannerDisabledDb.explainQuery(sql)).contains("tableScan").doesNotContain("union");
      assertThat(plannerDisabledDb.queryText(sql)).isEqualTo(db.queryText(sql));
      assertThat(plannerDisabledDb.explainQuery("SELECT total FROM t WHERE phone = 'p26'"))
          .contains("BY_PHONE (Leafchain)");
      assertThat(plannerDisabledDb.runSql("SET @LEAFCHAIN_PLANNER = TRUE").explainQuery(sql))
          .contains("union");
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "READ UNCOMMITTED",
        "READ COMMITTED",
        "REPEATABLE READ",
        "SNAPSHOT",
        "SERIALIZABLE"
      })
  void countAndOffsetPushdownStaysExactWithUncommittedChanges(String isolationLevel) {
    try (Db reader = db.openConnection().beginTransaction(isolationLevel);
        Db writer = db.openConnection().beginTransaction("READ COMMITTED")) {
      for (String table : List.of("t", "plain")) {
        writer.runSql(
            "INSERT INTO "
                + table
                + "("
                + COLUMN_NAMES
                + ") VALUES (5001, 1, 'done', 150, 'x', 'y', 1)",
            "UPDATE " + table + " SET placed = placed + 1000 WHERE id IN (11, 12, 13)",
            "DELETE FROM " + table + " WHERE id IN (21, 22)");
        reader.runSql("DELETE FROM " + table + " WHERE id IN (31, 32, 33)");
      }
      for (String sql :
          List.of(
              "SELECT COUNT(*) FROM ~ WHERE placed BETWEEN 100 AND 1900",
              "SELECT COUNT(*) FROM ~ WHERE id > 5",
              "SELECT status, COUNT(*) FROM ~ GROUP BY status ORDER BY status",
              "SELECT id FROM ~ ORDER BY placed, id LIMIT 3 OFFSET 3000")) {
        assertThat(reader.queryText(sql.replace("~", "t")))
            .isEqualTo(reader.queryText(sql.replace("~", "plain")));
        assertThat(Db.sumScanCounts(reader.explainQuery("ANALYZE " + sql.replace("~", "t"))))
            .as(sql)
            .isLessThan(60);
      }
      reader.runSql("ROLLBACK");
      writer.runSql("ROLLBACK");
    }
  }
}
