package io.leafchain.h2;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;

/**
 * Two random tables with the same columns, T and the small U, and a view. Their values are skewed,
 * so that the best index for a statement depends on its parameters.
 */
final class RandomSchema {
  static final int ROW_COUNT = 1000;
  static final int COLUMN_COUNT = 5;
  private static final List<KeyType> TYPES = List.of(KeyType.values());

  /** The maximum number of distinct values in each column. Column 0 is the id. */
  private static final int[] MAX_CARDINALITIES = {ROW_COUNT, 4, 12, 60, 400, 1200};

  final KeyType[] types = new KeyType[COLUMN_COUNT + 1];

  /** The columns of each index of T. */
  final List<List<Integer>> indexes = new ArrayList<>();

  private final List<String> indexSql = new ArrayList<>();
  private final List<List<Object>> rows = new ArrayList<>();
  private final Random random;
  private final String keyConstraint;
  private final String collationSql;

  RandomSchema(Random random) {
    this.random = random;
    types[0] = KeyType.INT;
    for (int column = 1; column <= COLUMN_COUNT; column++) {
      boolean useIntType = random.nextInt(3) == 0;
      types[column] = useIntType ? KeyType.INT : TYPES.get(random.nextInt(TYPES.size()));
    }
    types[4] = KeyType.VARCHAR;
    keyConstraint =
        List.of(" PRIMARY KEY", " PRIMARY KEY", " PRIMARY KEY", " NOT NULL UNIQUE")
            .get(random.nextInt(4));
    collationSql = random.nextInt(6) == 0 ? "SET COLLATION CZECH" : "SET COLLATION OFF";
    for (int index = 0; index < 4; index++) {
      addIndex(index);
    }
    for (int id = 0; id < ROW_COUNT; id++) {
      rows.add(generateRow(id));
    }
  }

  private void addIndex(int indexNumber) {
    List<Integer> columns =
        new ArrayList<>(List.of(indexNumber == 3 ? 3 + random.nextInt(3) : indexNumber + 1));
    while (random.nextInt(5) < 3 - columns.size() + (indexNumber < 2 ? 1 : 0)) {
      columns.add(random.nextInt(COLUMN_COUNT + 1));
    }
    StringJoiner sql = new StringJoiner(", ", "(", ")");
    columns.forEach(column -> sql.add(getColumnName(column) + generateDirection()));
    indexes.add(columns);
    indexSql.add(
        (columns.contains(0) && random.nextBoolean() ? "CREATE UNIQUE" : "CREATE")
            + " INDEX ON ~"
            + sql);
  }

  String generateDirection() {
    return List.of("", "", "", "", " DESC", " DESC", " NULLS LAST", " DESC NULLS FIRST")
        .get(random.nextInt(8));
  }

  static String getColumnName(int column) {
    return column == 0 ? "id" : "c" + column;
  }

  /** Returns a random value index for {@code column}, skewed towards low indexes. */
  int generateValueIndex(int column) {
    return column == 0
        ? random.nextInt(ROW_COUNT)
        : random.nextInt(1 + random.nextInt(MAX_CARDINALITIES[column]));
  }

  List<Object> generateRow(int id) {
    List<Object> row = new ArrayList<>(List.of(types[0].getValue(id)));
    for (int column = 1; column <= COLUMN_COUNT; column++) {
      row.add(
          column != 2 && random.nextInt(15) == 0
              ? null
              : types[column].getValue(generateValueIndex(column)));
    }
    return row;
  }

  static String getInsertSql(String table) {
    return "INSERT INTO " + table + "(id, c1, c2, c3, c4, c5) VALUES (?, ?, ?, ?, ?, ?)";
  }

  Db createTables(Db db, boolean indexed) {
    db.runSql(collationSql);
    for (String table : List.of("t", "u")) {
      StringBuilder columns = new StringBuilder("id INT" + (indexed ? keyConstraint : " NOT NULL"));
      for (int column = 1; column <= COLUMN_COUNT; column++) {
        columns
            .append(", c")
            .append(column)
            .append(' ')
            .append(types[column].sql)
            .append(column == 2 ? " NOT NULL" : "");
      }
      db.runSql(
          "CREATE TABLE "
              + table
              + "("
              + columns
              + ", pad INT DEFAULT 0, big VARCHAR(12) INVISIBLE GENERATED ALWAYS AS (UPPER(c4)))");
      if (indexed) {
        indexSql.forEach(sql -> db.runSql(sql.replace("~", table)));
        db.runSql("CREATE INDEX ON " + table + "(big)");
      }
      rows.subList(0, table.equals("t") ? ROW_COUNT : 12)
          .forEach(row -> db.queryRows(getInsertSql(table), row.toArray()));
    }
    return db.runSql("CREATE VIEW v AS SELECT * FROM t WHERE id <> 7", "ANALYZE");
  }
}
