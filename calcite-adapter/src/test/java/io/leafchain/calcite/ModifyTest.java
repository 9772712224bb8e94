package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.math.BigDecimal;
import java.sql.BatchUpdateException;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.LocalDate;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ModifyTest {
  private TestConnection db;

  @BeforeEach
  void openDatabase() throws SQLException {
    db = TestConnection.openInMemory();
    db.executeAll(
        "CREATE TABLE t(k INT PRIMARY KEY, u INT UNIQUE, s VARCHAR(3) NOT NULL)",
        "CREATE INDEX t_s ON t(s)",
        "INSERT INTO t VALUES (1, 10, 'a'), (2, 20, 'bcd'), (3, NULL, 'a')");
  }

  @AfterEach
  void checkIndexesAndClose() throws SQLException {
    db.checkIndexes();
    db.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          INSERT INTO t VALUES (4, 40, 'x'), (1, 50, 'x')    | 23505
          INSERT INTO t VALUES (4, 40, 'x'), (5, 40, 'x')    | 23505
          INSERT INTO t SELECT k + 2, NULL, s FROM t         | 23505
          INSERT INTO t VALUES (4, 40, 'x'), (5, 50, NULL)   | 23502
          INSERT INTO t(k, u) VALUES (4, 40)                 | 23502
          INSERT INTO t SELECT u, NULL, s FROM t             | 23502
          INSERT INTO t VALUES (4, 40, 'long')               | 22001
          INSERT INTO t VALUES (3000000000, 40, 'x')         | 22003
          INSERT INTO t VALUES ('four', 40, 'x')             | 22018
          UPDATE t SET k = 7                                 | 23505
          UPDATE t SET k = 3 WHERE k = 1                     | 23505
          UPDATE t SET u = 20 WHERE k = 1                    | 23505
          UPDATE t SET k = u                                 | 23502
          UPDATE t SET s = NULL WHERE k = 2                  | 23502
          UPDATE t SET s = 'long'                            | 22001
          UPDATE t SET u = 100 / (3 - k)                     | 22012
          MERGE INTO t USING t x ON t.k = x.k WHEN MATCHED THEN UPDATE SET u = 1 | 0A000
          """)
  void failedStatementReportsSqlStateAndChangesNoRow(String sql, String expectedSqlState)
      throws SQLException {
    assertThat(db.expectSqlState(sql)).isEqualTo(expectedSqlState);
    assertThat(db.queryText("SELECT * FROM t")).isEqualTo("1,10,a;2,20,bcd;3,null,a");
  }

  @Test
  void parametersAreNeverTruncated() throws SQLException {
    assertThat(db.expectSqlState("INSERT INTO t VALUES (?, ?, ?)", 4, 4, "long"))
        .isEqualTo("22001");
    assertThat(db.expectSqlState("UPDATE t SET s = ? WHERE k = 1", "long")).isEqualTo("22001");
    assertThat(db.expectSqlState("UPDATE t SET s = s || 'x'")).isEqualTo("22001");
    assertThat(db.expectSqlState("INSERT INTO t VALUES (?, ?, ?)", 1L << 32, 4, "x"))
        .isEqualTo("22003");
    assertThat(db.expectSqlState("INSERT INTO t VALUES (?, ?, ?)", null, 4, "x"))
        .isEqualTo("23502");
    assertThat(db.expectSqlState("INSERT INTO t VALUES (?, ?, ?)", 4, 4)).isEqualTo("07001");
    assertThat(db.executeUpdate("INSERT INTO t(s, k) VALUES (?, ?), ('yy', 6)", 5, "4"))
        .isEqualTo(2);
    assertThat(db.queryText("SELECT * FROM t WHERE k > 3")).isEqualTo("4,null,5;6,null,yy");
  }

  @Test
  void everyColumnTypeRoundTrips() throws SQLException {
    db.executeAll(
        "CREATE TABLE v(a BOOLEAN, b TINYINT, c SMALLINT, d DECIMAL(5,2), e REAL, f FLOAT, g CHAR(3),"
            + " h BINARY(2), i VARBINARY(4), j DATE, k TIME, l TIMESTAMP(3))",
        "INSERT INTO v VALUES (TRUE, -1, 2, 1.5, 0.1, 2.5, 'x', X'01', X'ff', DATE '2024-02-29',"
            + " TIME '01:02:03', TIMESTAMP '1969-12-31 23:59:59.5')",
        "INSERT INTO v SELECT * FROM v",
        "INSERT INTO v VALUES ('true', '-1', 1 + 1, '1.5', 1E-1, 2.5, 'x', X'01', X'ff', '2024-02-29',"
            + " '01:02:03', '1969-12-31 23:59:59.5')");
    db.executeUpdate(
        "INSERT INTO v VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        true,
        -1,
        2,
        1.5,
        0.1f,
        new BigDecimal("2.5"),
        "x",
        new byte[] {1},
        new byte[] {-1},
        LocalDate.of(2024, 2, 29),
        LocalTime.of(1, 2, 3),
        Timestamp.valueOf("1969-12-31 23:59:59.5"));
    assertThat(db.readRows("SELECT * FROM v"))
        .hasSize(4)
        .containsOnly(
            "true,-1,2,1.50,0.1,2.5,x  ,0100,ff,2024-02-29,01:02:03,1969-12-31 23:59:59.500");
    assertThat(db.expectSqlState("UPDATE v SET d = ?", 1000)).isEqualTo("22003");
    assertThat(db.expectSqlState("INSERT INTO v(d) VALUES (1000)")).isEqualTo("22003");
  }

  @Test
  void insertsLongValuesListInOneStatement() throws SQLException {
    String rows =
        IntStream.range(10, 1510)
            .mapToObj(i -> "(" + i + ", NULL, 'z')")
            .collect(Collectors.joining(", "));
    assertThat(db.executeUpdate("INSERT INTO t VALUES " + rows)).isEqualTo(1500);
  }

  @Test
  void updateModifiesEachRowOnceAndDefersUniqueChecks() throws SQLException {
    db.executeAll("DELETE FROM t");
    db.executeBatch("INSERT INTO t VALUES (?, ?, 'a')", 3000, i -> new Object[] {i + 1, i + 1});
    assertThat(db.executeUpdate("UPDATE t SET k = k + 1 WHERE k > 0")).isEqualTo(3000);
    assertThat(db.executeUpdate("UPDATE t SET u = u + 2 WHERE u > 0")).isEqualTo(3000);
    assertThat(db.queryText("SELECT MIN(k), MAX(k), COUNT(*) FROM t WHERE u = k + 1"))
        .isEqualTo("2,3001,3000");
    assertThat(db.executeUpdate("UPDATE t SET k = u, u = k")).isEqualTo(3000);
    assertThat(db.queryText("SELECT MIN(k), MAX(k), COUNT(*) FROM t WHERE k = u + 1"))
        .isEqualTo("3,3002,3000");
  }

  @Test
  void updateAndDeleteScanOnlyMatchingRows() throws SQLException {
    db.executeAll("CREATE TABLE heap(a INT, b INT)", "CREATE INDEX heap_a ON heap(a)");
    db.executeBatch("INSERT INTO heap VALUES (?, 0)", 2000, i -> new Object[] {i / 2});
    assertThat(db.executeUpdate("UPDATE heap SET b = b + 1, a = -a WHERE a = ?", 7)).isEqualTo(2);
    assertThat(db.executeUpdate("DELETE FROM heap WHERE a BETWEEN 10 AND 12")).isEqualTo(6);
    assertThat(db.unwrapLeafchain().entriesScanned()).isEqualTo(8);
    assertThat(db.queryText("SELECT * FROM heap WHERE b > 0")).isEqualTo("-7,1;-7,1");
  }

  @Test
  void updateAndDeleteSupportSubqueries() throws SQLException {
    db.executeAll(
        "CREATE TABLE heap(a INT)",
        "CREATE INDEX heap_a ON heap(a)",
        "INSERT INTO heap VALUES (1), (1), (2), (9), (NULL)");
    assertThat(db.executeUpdate("UPDATE heap SET a = a + 1 WHERE a IN (SELECT k FROM t)"))
        .isEqualTo(3);
    assertThat(
            db.executeUpdate(
                "DELETE FROM heap WHERE EXISTS (SELECT 1 FROM t WHERE k = a AND s = 'a')"))
        .isEqualTo(1);
    assertThat(db.queryText("SELECT a FROM heap ORDER BY a")).isEqualTo("2;2;9;null");
    assertThat(
            db.executeUpdate(
                "UPDATE t SET u = (SELECT MAX(a) FROM heap) WHERE k IN (SELECT a FROM heap)"))
        .isEqualTo(1);
    assertThat(db.executeUpdate("DELETE FROM t WHERE k NOT IN (SELECT a FROM heap WHERE a > 0)"))
        .isEqualTo(2);
    assertThat(db.queryText("SELECT * FROM t")).isEqualTo("2,9,bcd");
    assertThat(db.executeUpdate("DELETE FROM t WHERE 1 = 0")).isZero();
  }

  @Test
  void batchIsAtomicAndReadsItsOwnWrites() throws SQLException {
    BatchUpdateException failure =
        catchThrowableOfType(
            BatchUpdateException.class,
            () ->
                db.executeBatch(
                    "INSERT INTO t VALUES (?, NULL, 'x')", 900, i -> new Object[] {901 - i}));
    assertThat(failure.getSQLState()).isEqualTo("23505");
    assertThat(failure.getMessage())
        .isEqualTo("Duplicate key (K = 3) violates T_PK (entry 899 of the batch)");
    try (Statement statement = db.connection.createStatement()) {
      statement.addBatch("CREATE TABLE gone(a INT)");
      statement.addBatch("INSERT INTO gone VALUES (1)");
      statement.addBatch("DELETE FROM t");
      statement.addBatch("INSERT INTO gone VALUES ('x')");
      assertThatThrownBy(statement::executeBatch).hasMessageContaining("entry 4");
    }
    assertThat(db.expectSqlState("SELECT * FROM gone")).isEqualTo("42000");
    db.executeBatch("UPDATE t SET u = u + ? WHERE k = 1", 5, i -> new Object[] {100});
    assertThat(db.queryText("SELECT u FROM t")).isEqualTo("510;20;null");
  }

  @Test
  void writesDuringOpenResultSetNeitherBlockNorRepeatRows() throws SQLException {
    db.executeAll("DELETE FROM t");
    db.executeBatch("INSERT INTO t VALUES (?, NULL, 'a')", 2000, i -> new Object[] {i});
    List<Integer> returnedKeys = new ArrayList<>();
    try (Statement statement = db.connection.createStatement();
        PreparedStatement updateKey =
            db.connection.prepareStatement("UPDATE t SET k = k + 5000 WHERE k = ?");
        ResultSet rows = statement.executeQuery("SELECT k, u FROM t WHERE s = 'a' ORDER BY k")) {
      while (rows.next()) {
        returnedKeys.add(rows.getInt(1));
        TestConnection.bindParameters(updateKey, rows.getInt(1)).execute();
        if (returnedKeys.size() == 1000) {
          db.executeAll("DROP INDEX t_s");
        }
      }
    }
    assertThat(returnedKeys).isEqualTo(IntStream.range(0, 2000).boxed().toList());
    assertThat(db.queryText("SELECT MIN(k), COUNT(*) FROM t")).isEqualTo("5000,2000");
  }

  @Test
  void statementMethodsConformToJdbc() throws SQLException {
    try (Statement statement = db.connection.createStatement()) {
      assertThatThrownBy(() -> statement.executeQuery("DELETE FROM t"))
          .hasMessageContaining("no result set");
      assertThat(statement.execute("UPDATE t SET s = 'q'")).isFalse();
      assertThat(statement.getUpdateCount()).isEqualTo(3);
      statement.setMaxRows(2);
      assertThat(statement.execute("SELECT k FROM t")).isTrue();
      assertThat(TestConnection.readRows(statement.getResultSet())).containsExactly("1", "2");
      assertThat(
              TestConnection.readRows(
                  statement.executeQuery("VALUES CURRENT_DATE > DATE '2000-01-01'")))
          .containsExactly("true");
      assertThatThrownBy(() -> statement.execute("DELETE FROM t WHERE k = ?"))
          .hasMessageContaining("prepared");
    }
    db.connection.setReadOnly(true);
    assertThat(db.expectSqlState("DELETE FROM t")).isEqualTo("25006");
  }
}
