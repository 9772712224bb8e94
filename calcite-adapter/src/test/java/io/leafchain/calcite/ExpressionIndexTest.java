package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.calcite.model.EntryFormat;
import io.leafchain.calcite.store.DatabaseRegistry;
import io.leafchain.calcite.store.Session;
import io.leafchain.core.key.KeyRange;
import io.leafchain.core.tree.TreeCursor;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Expression indexes: their content after every kind of write, and the expressions that are
 * rejected.
 */
class ExpressionIndexTest {
  private static final String CREATE_TABLE =
      "CREATE TABLE t(id INT PRIMARY KEY, email VARCHAR(9), n INT, price DECIMAL(6,2), ts TIMESTAMP)";

  @TempDir Path directory;

  /** Returns the stored keys of index {@code indexOrdinal} of table T, in index order. */
  private static List<String> readIndexKeys(String location, int indexOrdinal) {
    DatabaseRegistry.Handle handle = DatabaseRegistry.open(location, 0);
    try {
      return new Session(handle.database)
          .executeRead(snapshot -> {
            EntryFormat format =
                snapshot.catalog.getTables().get("T").getEntryFormats().get(indexOrdinal);
            List<String> keys = new ArrayList<>();
            for (TreeCursor cursor = snapshot.getTree(format.index).cursor(KeyRange.ALL, false);
                cursor.next(); ) {
              keys.add(format.formatKey(cursor.key()));
            }
            return keys;
          });
    } finally {
      handle.close();
    }
  }

  @Test
  void expressionIndexesAreMaintainedByWritesAndPersisted() throws SQLException {
    String location = "file:" + directory.resolve("db");
    try (TestConnection db = TestConnection.open(location + ";lex=JAVA;unquotedCasing=TO_UPPER")) {
      db.executeAll(
          CREATE_TABLE,
          "INSERT INTO t(id, email, n, price) VALUES (1, 'b', 1, 1), (2, 'ßßßßßß', 2, 2), (3, NULL, 3, 3)",
          "CREATE UNIQUE INDEX t_upper ON t(UPPER(`EMAIL`) DESC)",
          "CREATE INDEX ON t(n, price / 3, CASE WHEN email LIKE '%'')' THEN 1 ELSE n + 1 END NULLS FIRST)",
          "CREATE INDEX ON t(CAST(ts AS DATE), n > 2, EXTRACT(YEAR FROM ts))");
    }
    try (TestConnection db = TestConnection.open(location)) {
      db.executeAll(
          "INSERT INTO t(id, email, n) VALUES (4, 'a', 4)",
          "UPDATE t SET email = 'c', id = 9 WHERE id = 1",
          "DELETE FROM t WHERE id = 3");
      assertThat(db.expectFailure("INSERT INTO t(id, email) VALUES (5, 'A')").getMessage())
          .isEqualTo("Duplicate key (UPPER(`EMAIL`) = 'A') violates T_UPPER");
      assertThat(db.expectSqlState("UPDATE t SET email = 'C' WHERE id = 4")).isEqualTo("23505");
      assertThat(db.expectSqlState("UPDATE t SET n = 2147483647")).isEqualTo("22003");
      assertThat(readIndexKeys(location, 1))
          .containsExactly(
              "(UPPER(`EMAIL`) = 'SSSSSSSSSSSS')",
              "(UPPER(`EMAIL`) = 'C')",
              "(UPPER(`EMAIL`) = 'A')");
      assertThat(readIndexKeys(location, 2).get(0))
          .startsWith("(N = 1, price / 3 = 0.3333333333333, CASE")
          .endsWith("END = 2)");
      db.checkIndexes();
      assertThat(db.queryText("SELECT id FROM t WHERE email = 'c'")).isEqualTo("9");
      assertThat(db.queryText("SELECT email FROM t WHERE n > 1 ORDER BY email DESC"))
          .isEqualTo("ßßßßßß;a");
      assertThat(db.queryText("SELECT id FROM t WHERE UPPER(email) = 'A'")).isEqualTo("4");
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          n + RAND()                 | 42000 | RAND is not deterministic
          ts < CURRENT_TIMESTAMP     | 42000 | CURRENT_TIMESTAMP is not deterministic
          CONCAT(email, USER)        | 42000 | USER is not deterministic
          CAST(CAST(ts AS TIMESTAMP WITH LOCAL TIME ZONE) AS VARCHAR) | 42000 | depends on the connection
          SUM(n)                     | 42000 | more than one row
          SUM(n) OVER ()             | 42000 | more than one row
          n + (SELECT 1)             | 42000 | more than one row
          n + ?                      | 42000 | it has a parameter
          1 + 1                      | 42000 | depends on no column
          ARRAY[n]                   | 42000 | cannot hold its type
          UPPER(nope)                | 42000 | 'NOPE' not found
          n +                        | 42000 | Cannot read the expression n +
          10 / (n - 1)               | 22012 | by zero
          n / 10                     | 23505 | Duplicate key (n / 10 = 0)
          """)
  void rejectsInvalidIndexExpressions(
      String expression, String expectedSqlState, String expectedMessage) throws SQLException {
    try (TestConnection db =
        TestConnection.openInMemory()
            .executeAll(CREATE_TABLE, "INSERT INTO t(id, n) VALUES (1, 1), (2, 2)")) {
      SQLException failure = db.expectFailure("CREATE UNIQUE INDEX i ON t(" + expression + ")");
      assertThat(failure.getMessage()).contains(expectedMessage);
      assertThat(failure.getSQLState()).isEqualTo(expectedSqlState);
      assertThat(db.unwrapLeafchain().indexes()).hasSize(1);
    }
  }

  /** The resource has catalog format 1. */
  @Test
  void createsExpressionIndexOnCatalogFormat1Table() throws IOException, SQLException {
    Path file = directory.resolve("db");
    try (InputStream in = new GZIPInputStream(getClass().getResourceAsStream("format1.db.gz"))) {
      Files.copy(in, file);
    }
    TestConnection.open("file:" + file)
        .executeAll("CREATE INDEX t_upper ON t(UPPER(email))")
        .close();
    try (TestConnection db = TestConnection.open("file:" + file)) {
      assertThat(db.queryText("SELECT * FROM t, untouched ORDER BY id"))
          .isEqualTo("1,b,1.50,x;2,A,null,x");
      assertThat(db.expectSqlState("INSERT INTO t VALUES (3, 'b', 0)")).isEqualTo("23505");
      assertThat(readIndexKeys("file:" + file, 2))
          .containsExactly("(UPPER(email) = 'A')", "(UPPER(email) = 'B')");
      db.checkIndexes();
    }
  }

  @Test
  void subqueryReturnsIndexedExpressionTogetherWithColumn() throws SQLException {
    try (TestConnection db = TestConnection.openInMemory()) {
      db.executeAll(
          "CREATE TABLE t(id INT PRIMARY KEY, n INT, s VARCHAR(9))",
          "CREATE INDEX ON t(n, UPPER(s))",
          "INSERT INTO t VALUES (1, 1, 'a'), (2, 2, 'b')");
      assertThat(
              db.queryText(
                  "SELECT id FROM (SELECT id, UPPER(s) AS k FROM t) a WHERE EXISTS (SELECT 1 FROM t"
                      + " WHERE UPPER(s) = k AND n = ? AND (? IS NULL OR UPPER(s) = ?))",
                  2,
                  null,
                  null))
          .isEqualTo("2");
    }
  }
}
