package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.h2.api.Trigger;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** H2's other features behave as they do with native indexes. */
public class FeaturesTest {
  private static final List<String> TRIGGER_EVENTS = new CopyOnWriteArrayList<>();

  private static final String SCRIPT =
      """
      CREATE TABLE parent(code VARCHAR(9) PRIMARY KEY, n INT UNIQUE, doc CLOB)
      CREATE TABLE child(id INT PRIMARY KEY, code VARCHAR(9) REFERENCES parent ON DELETE CASCADE ON UPDATE CASCADE, up INT REFERENCES child ON DELETE SET NULL, tag CHAR(3))
      CREATE INDEX child_tag ON child(tag)
      INSERT INTO parent VALUES ('a', 1, REPEAT('x', 9000)), ('b', 2, NULL), ('c', NULL, '')
      INSERT INTO parent VALUES ('d', 4, NULL), ('e', 1, NULL)
      INSERT INTO child VALUES (1, 'a', NULL, 'p'), (2, 'b', 1, 'q'), (3, 'b', 2, ''), (4, 'c', 4, NULL)
      INSERT INTO child VALUES (5, 'nobody', NULL, NULL)
      UPDATE parent SET code = 'z' WHERE n = 2
      UPDATE parent SET n = n + 1
      SELECT id FROM child WHERE code = 'z' FOR UPDATE
      SELECT id, tag FROM child WHERE tag = 'p'
      SELECT LENGTH(doc) FROM parent WHERE n = 2
      MERGE INTO parent(code, n) KEY(code) VALUES ('z', 7), ('m', 8)
      MERGE INTO parent p USING (VALUES ('m', 9), ('k', 10)) s(c, n) ON p.code = s.c WHEN MATCHED THEN UPDATE SET n = s.n WHEN NOT MATCHED THEN INSERT VALUES (s.c, s.n, NULL)
      INSERT INTO parent(code, n) VALUES ('other', 9) ON DUPLICATE KEY UPDATE n = 19
      INSERT IGNORE INTO parent(code, n) VALUES ('i', 10), ('j', 11)
      INSERT INTO parent(code, n) VALUES ('y', 10) ON CONFLICT DO NOTHING
      REPLACE INTO parent(code, n) VALUES ('k', 12)
      DELETE FROM parent WHERE code = 'a'
      SELECT * FROM child WHERE up IS NULL
      ALTER TABLE child ADD COLUMN extra INT DEFAULT 5 BEFORE up
      ALTER TABLE child ALTER COLUMN tag SET DATA TYPE VARCHAR(20)
      ALTER TABLE child ALTER COLUMN tag SET DATA TYPE VARCHAR(40)
      ALTER TABLE child ALTER COLUMN tag RENAME TO label
      ALTER TABLE child ALTER COLUMN extra SET NOT NULL
      ALTER TABLE child ADD CONSTRAINT one_each UNIQUE(extra)
      ALTER TABLE child ADD CONSTRAINT one_each UNIQUE(extra, id)
      ALTER TABLE child RENAME CONSTRAINT one_each TO pair
      ALTER TABLE child DROP CONSTRAINT pair
      ALTER TABLE child DROP COLUMN extra
      ALTER TABLE child RENAME TO kid
      ALTER INDEX child_tag RENAME TO kid_label
      SELECT id, label FROM kid WHERE label >= 'q'
      CREATE TABLE late AS SELECT x id, -x v FROM SYSTEM_RANGE(1, 50)
      ALTER TABLE late ADD PRIMARY KEY(id)
      ALTER TABLE late ALTER COLUMN id SET NOT NULL
      ALTER TABLE late ADD PRIMARY KEY(id)
      INSERT INTO late VALUES (7, 7)
      ALTER TABLE late DROP PRIMARY KEY
      CREATE HASH INDEX ON late(v)
      TRUNCATE TABLE late
      INSERT INTO late VALUES (7, 7)
      SELECT id FROM late WHERE v < 99
      CREATE LOCAL TEMPORARY TABLE mine(k VARCHAR PRIMARY KEY, v INT UNIQUE) ON COMMIT DELETE ROWS
      CREATE GLOBAL TEMPORARY TABLE shared(k VARCHAR PRIMARY KEY)
      CREATE MEMORY TABLE fleeting(k VARCHAR PRIMARY KEY) NOT PERSISTENT
      SET AUTOCOMMIT FALSE
      INSERT INTO mine VALUES ('a', 1), ('b', 2)
      INSERT INTO shared SELECT k FROM mine WHERE v > 1
      INSERT INTO fleeting SELECT k FROM shared WHERE k > 'a'
      COMMIT
      SELECT * FROM mine WHERE v > 0
      SELECT * FROM fleeting WHERE k = 'b'
      DROP TABLE mine
      SELECT code, n FROM parent ORDER BY code
      SELECT * FROM kid ORDER BY id
      """;

  @ParameterizedTest
  @ValueSource(
      strings = {
        "REGULAR",
        "STRICT",
        "LEGACY",
        "MySQL",
        "MariaDB",
        "PostgreSQL",
        "Oracle",
        "MSSQLServer",
        "DB2",
        "Derby",
        "HSQLDB"
      })
  @OnEveryH2
  void scriptOutcomesMatchPlainH2(String mode, @TempDir Path directory) {
    String url =
        (mode.equals("MySQL") ? "jdbc:h2:" : "jdbc:h2:mem:") + directory + "/%s;MODE=" + mode;
    try (Db leafchainDb = new Db(url.formatted("leafchain") + Db.ENGINE);
        Db plainDb = new Db(url.formatted("stock"))) {
      List<String> outcomes = new ArrayList<>();
      for (String sql : SCRIPT.lines().toList()) {
        outcomes.add(plainDb.getOutcome(sql));
        assertThat(leafchainDb.getOutcome(sql))
            .as(sql)
            .isEqualTo(outcomes.get(outcomes.size() - 1));
      }
      assertThat(outcomes)
          .contains("error 23505", "error 23506")
          .filteredOn(outcome -> outcome.startsWith("error"))
          .hasSizeLessThan(14);
      leafchainDb.assertIndexesConsistent();
    }
  }

  @Test
  void engineClauseUsesNativeIndexesForUnsupportedKeyTypes() {
    try (Db db = Db.openInMemory("")) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k INT, j JSON, a INT ARRAY, g GEOMETRY) ENGINE \"io.leafchain.h2.LeafchainEngine\"",
          "CREATE INDEX ix_k ON t(k)",
          "CREATE INDEX ix_j ON t(k, j)",
          "CREATE INDEX ix_a ON t(a)",
          "CREATE SPATIAL INDEX ix_g ON t(g)",
          "INSERT INTO t VALUES (1, 2, JSON '3', ARRAY[4], 'POINT (5 6)')");
      assertThat(
              db.queryRows(
                  "SELECT INDEX_CLASS FROM INFORMATION_SCHEMA.INDEXES WHERE TABLE_NAME = 'T' ORDER BY INDEX_NAME"))
          .containsExactly(
              "org.h2.mvstore.db.MVSecondaryIndex",
              "org.h2.mvstore.db.MVSpatialIndex",
              "org.h2.mvstore.db.MVSecondaryIndex",
              "io.leafchain.h2.LeafchainIndex",
              "org.h2.mvstore.db.MVDelegateIndex");
      assertThat(db.queryText("SELECT k FROM t WHERE a = ARRAY[4]")).isEqualTo("2");
    }
  }

  @Test
  void supportsKeysLargerThanPage() {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k VARCHAR UNIQUE)",
          "INSERT INTO t SELECT x, REPEAT('k', 300000) || x FROM SYSTEM_RANGE(1, 30)",
          "DELETE FROM t WHERE id < 12");
      assertThat(
              db.queryUsingIndex(
                  "", "SELECT id FROM t WHERE k LIKE ? ORDER BY k", "k".repeat(300_000) + "3%"))
          .isEqualTo("30");
      db.assertIndexesConsistent();
    }
  }

  @Test
  void triggerFiresOnRollbackAndCanUpdateSameTable() {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "CREATE TABLE t(id INT PRIMARY KEY, k INT UNIQUE)",
          "CREATE TRIGGER echo AFTER INSERT, DELETE, ROLLBACK ON t FOR EACH ROW CALL '"
              + NegatingTrigger.class.getName()
              + "'",
          "SET AUTOCOMMIT FALSE",
          "INSERT INTO t VALUES (1, 1)");
      assertThat(db.queryUsingIndex("", "SELECT id FROM t WHERE k = -1")).isEqualTo("1");
      TRIGGER_EVENTS.clear();
      db.runSql("ROLLBACK");
      assertThat(TRIGGER_EVENTS).containsExactly("undo");
      assertThat(db.getIndexStatistic("ENTRIES")).containsExactly("0");
    }
  }

  /** Negates the key of each new row. */
  public static final class NegatingTrigger implements Trigger {
    @Override
    public void fire(Connection connection, Object[] oldRow, Object[] newRow) throws SQLException {
      if (newRow == null) {
        TRIGGER_EVENTS.add("undo");
      } else if (oldRow == null) {
        connection.createStatement().execute("UPDATE t SET k = -k WHERE k = " + newRow[1]);
      }
    }
  }

  @Test
  @OnEveryH2
  void sqlFunctionsReportStatisticsAndInconsistentIndex() {
    try (Db db = Db.openLeafchain()) {
      db.runSql(
          "RUNSCRIPT FROM 'classpath:/io/leafchain/h2/functions.sql'",
          "CREATE TABLE t AS SELECT x k FROM SYSTEM_RANGE(1, 2000)",
          "CREATE INDEX ix ON t(k)");
      assertThat(
              db.queryText(
                  "SELECT index_name, entries, height, pages_per_level[1] FROM LEAFCHAIN_INDEXES()"))
          .isEqualTo("IX,2000,2,1");
      assertThat(db.queryText("SELECT ok FROM LEAFCHAIN_CHECK()")).isEqualTo("TRUE");
      var session = (SessionLocal) ((JdbcConnection) db.connection).getSession();
      var index = (LeafchainIndex) session.getDatabase().getMainSchema().getIndex("IX");
      var tree = index.getIndexTree().getTree();
      tree.remove(tree.select(5));
      assertThat(db.queryText("SELECT ok, problem FROM LEAFCHAIN_CHECK()"))
          .isEqualTo("FALSE,The index has 1999 entries for 2000 rows");
    }
  }
}
