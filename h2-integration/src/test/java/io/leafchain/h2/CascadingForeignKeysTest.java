package io.leafchain.h2;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** H2 2.6 runs a referential action on a new snapshot, and then restores the statement's. */
@OnEveryH2
class CascadingForeignKeysTest {
  private static final String[] SCHEMA = {
    "CREATE TABLE node(id INT PRIMARY KEY, parent INT, weight INT)",
    "CREATE INDEX by_weight ON node(weight)",
    "INSERT INTO node SELECT x, NULLIF(x / 4, 0), MOD(x, 7) FROM SYSTEM_RANGE(1, 600)",
    "ALTER TABLE node ADD FOREIGN KEY(parent) REFERENCES node ON DELETE CASCADE",
    "CREATE TABLE edge(source INT REFERENCES node ON DELETE SET NULL ON UPDATE CASCADE,"
        + " target INT REFERENCES node ON DELETE CASCADE ON UPDATE CASCADE)",
    "INSERT INTO edge SELECT x, MOD(x * 37, 600) + 1 FROM SYSTEM_RANGE(1, 600)"
  };

  /**
   * Plain H2 before 2.6 fails on a cascade to a row that a repeatable-read transaction has deleted.
   */
  static List<String> listIsolationLevels() {
    return Db.isH2Since("2.6")
        ? List.of("READ COMMITTED", "REPEATABLE READ", "SNAPSHOT")
        : List.of("READ COMMITTED");
  }

  @ParameterizedTest
  @MethodSource("listIsolationLevels")
  void cascadesLikePlainH2(String isolationLevel) {
    try (Db leafchainDb = Db.openLeafchain().runSql(SCHEMA).beginTransaction(isolationLevel);
        Db plainDb = Db.openInMemory("").runSql(SCHEMA).beginTransaction(isolationLevel)) {
      for (String sql :
          List.of(
              "DELETE FROM node WHERE id IN (140, 35, 8)",
              "DELETE FROM node WHERE weight = 3 AND id > 150",
              "UPDATE node SET id = id + 1000 WHERE id > 590",
              "ROLLBACK",
              "DELETE FROM node WHERE id = 2",
              "COMMIT")) {
        assertThat(leafchainDb.queryText(sql)).as(sql).isEqualTo(plainDb.queryText(sql));
        for (String query :
            List.of(
                "SELECT * FROM node WHERE weight >= 0 ORDER BY id",
                "SELECT * FROM edge WHERE target > 0 ORDER BY target")) {
          assertThat(leafchainDb.queryRows(query))
              .as(sql)
              .isNotEmpty()
              .isEqualTo(plainDb.queryRows(query));
        }
      }
      leafchainDb.assertIndexesConsistent();
    }
  }
}
