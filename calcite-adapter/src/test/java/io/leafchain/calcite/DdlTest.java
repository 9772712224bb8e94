package io.leafchain.calcite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.leafchain.calcite.model.IndexDefinition;
import io.leafchain.calcite.store.DatabaseRegistry;
import io.leafchain.calcite.store.Session;
import io.leafchain.core.key.KeyRange;
import java.sql.DatabaseMetaData;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DdlTest {
  private TestConnection db;

  @BeforeEach
  void openDatabase() throws SQLException {
    db =
        TestConnection.openInMemory()
            .executeAll("CREATE TABLE t(a INT PRIMARY KEY, b INT)", "CREATE INDEX t_b ON t(b)");
  }

  @AfterEach
  void closeDatabase() throws SQLException {
    db.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          CREATE TABLE u(a BLOB)            | 42000 | a supported column type but found "BLOB" at line 1, column 18
          CREATE TABLE u(a INT              | 42000 | found the end of the statement at line 1, column 21
          CREATE TABLE u()                  | 42000 | Expected a name but found ")" at line 1, column 16
          CREATE TABLE u(a INT) x           | 42000 | found "x" at line 1, column 23
          CREATE TABLE "u(a INT)            | 42000 | never ends at line 1, column 14
          CREATE TABLE u(a DECIMAL(20,2))   | 42000 | from 1 to 19 at line 1, column 26
          CREATE TABLE u(a VARCHAR(99999999999999999999)) | 42000 | at line 1, column 26
          CREATE TABLE u(a INT CHECK (a>1)) | 0A000 | CHECK is not supported at line 1, column 22
          CREATE TABLE u(a INT, a INT)      | 42S21 | Column A is repeated at line 1, column 23
          CREATE TABLE u(a INT, UNIQUE (z)) | 42S22 | no column Z at line 1, column 31
          CREATE TABLE u(a INT PRIMARY KEY, b INT PRIMARY KEY) | 42000 | a second at line 1, column 35
          CREATE TABLE t(a INT)             | 42S01 | Table T already exists at line 1, column 14
          CREATE INDEX t_b ON t(a)          | 42S11 | Index T_B already exists at line 1, column 14
          CREATE INDEX i ON u(a)            | 42S02 | Table U not found at line 1, column 19
          CREATE VIEW v AS SELECT 1         | 42000 | found "VIEW" at line 1, column 8
          DROP TABLE u                      | 42S02 | Table U not found at line 1, column 12
          DROP INDEX i                      | 42S12 | Index I not found at line 1, column 12
          DROP INDEX t_pk                   | 42000 | holds the rows of T, at line 1, column 12
          ALTER TABLE t DROP COLUMN b       | 0A000 | ALTER is not supported at line 1, column 1
          SELEC 1                           | 42000 | Invalid SQL statement
          SELECT z FROM t                   | 42000 | Column 'Z' not found
          """)
  void invalidStatementReportsPositionAndLeavesCatalogUnchanged(
      String sql, String expectedSqlState, String expectedMessage) throws SQLException {
    SQLException failure = db.expectFailure(sql);
    assertThat(failure.getMessage()).contains(expectedMessage);
    assertThat(failure.getSQLState()).isEqualTo(expectedSqlState);
    assertThat(db.unwrapLeafchain().indexes())
        .extracting(IndexSummary::name)
        .containsExactly("T_PK", "T_B");
  }

  @Test
  void errorPositionIncludesLineNumber() {
    assertThat(
            db.expectFailure("-- note\nCREATE /* x */ TABLE u(\n  a INT,\n  b NOPE)").getMessage())
        .endsWith("at line 4, column 5");
  }

  @Test
  void ifExistsAndIfNotExistsSuppressErrors() throws SQLException {
    db.executeAll(
        "INSERT INTO t VALUES (1, 2)",
        "CREATE TABLE IF NOT EXISTS t(z INT)",
        "CREATE INDEX IF NOT EXISTS t_b ON t(a)",
        "DROP TABLE IF EXISTS u",
        "DROP INDEX IF EXISTS i;");
    assertThat(db.queryText("SELECT * FROM t")).isEqualTo("1,2");
    db.executeAll("DROP TABLE IF EXISTS public.t");
    assertThat(db.unwrapLeafchain().indexes()).isEmpty();
  }

  @Test
  void acceptsUnicodeIdentifiersAndText() throws SQLException {
    db.executeAll(
        "CREATE TABLE \"дерево \"\"1\"\"\"(имя VARCHAR(9) PRIMARY KEY)",
        "INSERT INTO \"дерево \"\"1\"\"\" VALUES ('Ж🌲'), (U&'\\0416'), ('a''b')");
    assertThat(db.queryText("SELECT имя || '樹' FROM \"дерево \"\"1\"\"\" WHERE имя LIKE 'Ж%'"))
        .isEqualTo("Ж樹;Ж🌲樹");
  }

  @Test
  void appliesLexicalRulesOfConnection() throws SQLException {
    try (TestConnection mysql = TestConnection.open("mem:;lex=MYSQL")) {
      mysql.executeAll(
          "create table `Tree`(Nm text)",
          "create index i on TREE(NM)",
          "insert into tree values ('a')");
      assertThat(mysql.explainPlan("select nm from tree where nm = 'a'"))
          .contains("Tree", "index=[i]");
      assertThat(mysql.expectSqlState("create table tree(a int)")).isEqualTo("42S01");
    }
  }

  @Test
  void createUniqueIndexRejectsDuplicatesAndAcceptsNulls() throws SQLException {
    db.executeAll("INSERT INTO t VALUES (1, NULL), (2, NULL), (3, 7), (4, 7)");
    assertThat(db.expectFailure("CREATE UNIQUE INDEX u ON t(b)").getMessage())
        .isEqualTo("Duplicate key (B = 7) violates U");
    db.executeAll("DELETE FROM t WHERE a = 4", "CREATE UNIQUE INDEX u ON t(b)").checkIndexes();
  }

  @Test
  void recompilesPreparedStatementsAfterDdl() throws SQLException {
    try (PreparedStatement query = db.connection.prepareStatement("SELECT a FROM t WHERE b = 2");
        PreparedStatement insert = db.connection.prepareStatement("INSERT INTO t VALUES (?, 2)")) {
      db.executeAll("DROP INDEX t_b", "CREATE INDEX other ON t(b DESC, a)");
      TestConnection.bindParameters(insert, 1).execute();
      assertThat(TestConnection.readRows(query.executeQuery())).containsExactly("1");
      db.checkIndexes();
      db.executeAll("DROP TABLE t");
      assertThatThrownBy(query::executeQuery).hasMessageContaining("'T' not found");
      assertThatThrownBy(insert::execute).hasMessageContaining("'T' not found");
    }
  }

  @Test
  void replansQueryAfterEmptyTableGrows() throws SQLException {
    db.executeAll(
        "CREATE TABLE g(few INT, many INT)",
        "CREATE INDEX g1 ON g(few)",
        "CREATE INDEX g2 ON g(many)");
    try (PreparedStatement query =
        db.connection.prepareStatement("SELECT * FROM g WHERE few = ? AND many = ?")) {
      db.executeBatch("INSERT INTO g VALUES (?, ?)", 3000, i -> new Object[] {i % 2, i});
      assertThat(TestConnection.readRows(TestConnection.bindParameters(query, 1, 7).executeQuery()))
          .containsExactly("1,7");
      assertThat(db.unwrapLeafchain().entriesScanned()).isEqualTo(1);
    }
  }

  @Test
  void metadataListsTablesKeysAndIndexes() throws SQLException {
    db.executeAll(
        "CREATE TABLE u(y INT, x DATE, z CHAR(2) UNIQUE, CONSTRAINT u_key PRIMARY KEY (y, x))",
        "CREATE INDEX u_zx ON u(z DESC, x)");
    DatabaseMetaData metadata = db.connection.getMetaData();
    assertThat(TestConnection.readRows(metadata.getTables(null, null, "%", new String[] {"TABLE"})))
        .extracting(row -> row.substring(0, 19))
        .containsExactly("null,PUBLIC,T,TABLE", "null,PUBLIC,U,TABLE");
    assertThat(TestConnection.readRows(metadata.getColumns(null, "PUBLIC", "U", "%"))).hasSize(3);
    assertThat(TestConnection.readRows(metadata.getPrimaryKeys(null, null, "U")))
        .containsExactly("null,PUBLIC,U,X,2,U_KEY", "null,PUBLIC,U,Y,1,U_KEY");
    assertThat(TestConnection.readRows(metadata.getIndexInfo(null, "PUBLIC", "U", false, false)))
        .containsExactly(
            "null,PUBLIC,U,false,null,U_KEY,1,1,Y,A,0,null,null",
            "null,PUBLIC,U,false,null,U_KEY,1,2,X,A,0,null,null",
            "null,PUBLIC,U,false,null,U_Z_KEY,3,1,Z,A,0,null,null",
            "null,PUBLIC,U,true,null,U_ZX,3,1,Z,D,0,null,null",
            "null,PUBLIC,U,true,null,U_ZX,3,2,X,A,0,null,null");
    assertThat(TestConnection.readRows(metadata.getIndexInfo(null, null, "U", true, false)))
        .hasSize(3);
    assertThat(TestConnection.readRows(metadata.getImportedKeys(null, null, "U"))).isEmpty();
    assertThat(metadata.getURL()).isEqualTo("jdbc:leafchain:mem:");
    assertThat(metadata.getDatabaseProductName()).isEqualTo("Leafchain");
  }

  @Test
  void checkIndexDetectsMissingAndOrphanedEntries() throws SQLException {
    db.close();
    db = TestConnection.open("mem:damaged");
    db.executeAll(
        "CREATE TABLE t(a INT PRIMARY KEY, b INT)",
        "CREATE INDEX t_b ON t(b)",
        "INSERT INTO t VALUES (1, 5)");
    Session session = new Session(DatabaseRegistry.open("mem:damaged", 0).database);
    IndexDefinition index =
        session.executeRead(snapshot -> snapshot.catalog.getTables().get("T").indexes.get(1));
    session.executeWrite(
        transaction -> transaction.openTree(index).put(new byte[] {99, 99}, new byte[0]));
    assertThat(db.unwrapLeafchain().checkIndex("T_B")).contains("2 entries for 1 rows");
    session.executeWrite(transaction -> transaction.openTree(index).removeRange(KeyRange.ALL));
    assertThat(db.unwrapLeafchain().checkIndex("T_B"))
        .contains("No entry for the row with (B = 5)");
  }
}
