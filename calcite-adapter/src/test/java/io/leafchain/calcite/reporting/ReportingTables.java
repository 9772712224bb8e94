package io.leafchain.calcite.reporting;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The tables that reporting queries read, with random rows and indexes. */
final class ReportingTables {
  /** The kinds of value that can be compared with one another. */
  enum ValueType {
    INTEGER,
    DECIMAL,
    TEXT,
    DATE,
    TIMESTAMP
  }

  /** A column, or any expression that may stand for one. */
  record Value(String sql, ValueType type) {}

  /** A table. If it has a primary key, that is its first column. */
  record TableSpec(String name, boolean hasKey, int maxRowCount, List<String> columnDefinitions) {
    List<Value> getColumns(String prefix) {
      return columnDefinitions.stream()
          .map(definition ->
              new Value(
                  prefix + definition.substring(0, definition.indexOf(' ')), parseType(definition)))
          .toList();
    }
  }

  static final List<TableSpec> TABLES =
      List.of(
          new TableSpec(
              "shop",
              true,
              5,
              List.of("id INT PRIMARY KEY", "region INT", "code VARCHAR(3)", "opened DATE")),
          new TableSpec(
              "staff",
              true,
              9,
              List.of(
                  "id INT PRIMARY KEY",
                  "shop INT",
                  "boss BIGINT",
                  "pay INT NOT NULL",
                  "bonus DECIMAL(6,2)")),
          new TableSpec(
              "sale",
              true,
              16,
              List.of(
                  "id INT PRIMARY KEY",
                  "shop INT",
                  "staff INT NOT NULL",
                  "tip SMALLINT",
                  "price DECIMAL(5,1)",
                  "code VARCHAR(3)",
                  "due DATE",
                  "paid TIMESTAMP")),
          new TableSpec(
              "note",
              false,
              4,
              List.of("shop INT", "code VARCHAR(3) NOT NULL", "written TIMESTAMP")));

  private static final List<String> DATES =
      List.of(
          "2023-12-31",
          "2024-01-01",
          "2024-02-29",
          "2024-03-01",
          "2024-06-03",
          "2024-12-31",
          "2025-06-03");
  private static final List<String> TIMES =
      List.of("00:00:00", "08:00:00", "09:30:15", "17:00:00", "23:59:59.999");

  private ReportingTables() {}

  private static ValueType parseType(String definition) {
    if (definition.contains("VARCHAR")) {
      return ValueType.TEXT;
    }
    return Stream.of(ValueType.DECIMAL, ValueType.DATE, ValueType.TIMESTAMP)
        .filter(type -> definition.contains(type.name()))
        .findFirst()
        .orElse(ValueType.INTEGER);
  }

  static <T> T pickItem(Random random, List<T> items) {
    return items.get(random.nextInt(items.size()));
  }

  /** Returns a literal from a domain that is small enough for equalities to hold often. */
  static String createLiteral(Random random, ValueType type) {
    return switch (type) {
      case INTEGER -> String.valueOf(random.nextInt(7));
      case DECIMAL -> random.nextInt(5) + pickItem(random, List.of(".0", ".5"));
      case TEXT -> pickItem(random, List.of("'a'", "'ab'", "'b'", "'abc'"));
      case DATE -> "DATE '" + pickItem(random, DATES) + "'";
      case TIMESTAMP ->
          "TIMESTAMP '" + pickItem(random, DATES) + " " + pickItem(random, TIMES) + "'";
    };
  }

  /** Returns the statements that create and fill the tables. A table is sometimes empty. */
  static List<String> createTables(Random random) {
    List<String> statements = new ArrayList<>();
    for (TableSpec table : TABLES) {
      statements.add(
          "CREATE TABLE "
              + table.name()
              + "("
              + String.join(", ", table.columnDefinitions())
              + ")");
      int rowCount = random.nextInt(25) == 0 ? 0 : table.maxRowCount() - random.nextInt(3);
      for (int id = 0; id < rowCount; id++) {
        StringJoiner row = new StringJoiner(", ", "INSERT INTO " + table.name() + " VALUES (", ")");
        for (String definition : table.columnDefinitions()) {
          boolean isNull = !definition.contains("NOT NULL") && random.nextInt(5) == 0;
          row.add(
              definition.contains("PRIMARY KEY")
                  ? String.valueOf(id)
                  : isNull ? "NULL" : createLiteral(random, parseType(definition)));
        }
        statements.add(row.toString());
      }
    }
    return statements;
  }

  static List<String> createIndexes(Random random) {
    List<String> statements = new ArrayList<>();
    for (TableSpec table : TABLES) {
      for (int count = random.nextInt(4); count > 0; count--) {
        List<Value> columns = new ArrayList<>(table.getColumns(""));
        Collections.shuffle(columns, random);
        statements.add(
            columns.stream()
                .limit(1 + random.nextInt(2))
                .map(column ->
                    column.sql() + pickItem(random, List.of("", "", " DESC", " NULLS FIRST")))
                .collect(Collectors.joining(", ", "CREATE INDEX ON " + table.name() + "(", ")")));
      }
    }
    return statements;
  }
}
