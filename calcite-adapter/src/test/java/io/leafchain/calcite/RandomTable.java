package io.leafchain.calcite;

import java.math.BigDecimal;
import java.sql.Timestamp;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.avatica.util.ByteString;
import org.apache.calcite.avatica.util.DateTimeUtils;

/** A table of every type with random indexes, filled from pools of ordinary and extreme values. */
final class RandomTable {
  /** A value: in Calcite's internal form, as a literal, and as a JDBC parameter. */
  record Value(Object internal, String literal, Object parameter) {}

  record ColumnSpec(String name, String type, List<Value> values) {
    boolean isNumber() {
      return values.get(0).parameter() instanceof Number;
    }

    boolean isText() {
      return type.contains("CHAR");
    }

    boolean isFloating() {
      return values.get(0).internal() instanceof Double
          || values.get(0).internal() instanceof Float;
    }
  }

  static final List<ColumnSpec> COLUMNS =
      List.of(
          createColumn("bo", "BOOLEAN", true, false),
          createColumn("ti", "TINYINT", (byte) -128, (byte) -1, (byte) 0, (byte) 2, (byte) 127),
          createColumn(
              "si", "SMALLINT", (short) -32768, (short) 0, (short) 3, (short) 255, (short) 32767),
          createColumn(
              "i", "INT", Integer.MIN_VALUE, -257, -1, 0, 2, 3, 236, 237, 256, Integer.MAX_VALUE),
          createColumn(
              "bi",
              "BIGINT",
              Long.MIN_VALUE,
              -1L,
              0L,
              2L,
              3L,
              1L << 53,
              (1L << 53) + 1,
              Long.MAX_VALUE - 1,
              Long.MAX_VALUE),
          createDecimalColumn(
              "de",
              "DECIMAL(7,2)",
              "-99999.99",
              "-0.01",
              "0.00",
              "2.00",
              "2.40",
              "2.41",
              "99999.99"),
          createDecimalColumn(
              "wd",
              "DECIMAL(19,1)",
              "-999999999999999999.9",
              "0.0",
              "2.4",
              "100.0",
              "999999999999999999.9"),
          createColumn(
              "re",
              "REAL",
              Float.NEGATIVE_INFINITY,
              -1.5f,
              -0f,
              0f,
              0.1f,
              2f,
              2.4f,
              Float.MAX_VALUE,
              Float.NaN),
          createColumn(
              "db",
              "DOUBLE",
              -Double.MAX_VALUE,
              -1.5,
              -0.0,
              0.0,
              Double.MIN_VALUE,
              0.1,
              2.0,
              2.4,
              0x1p53,
              Double.POSITIVE_INFINITY,
              Double.NaN),
          createColumn("ch", "CHAR(3)", "   ", "a  ", "ab ", "abc", "a% ", "b  ", "Ж  "),
          createColumn(
              "vc",
              "VARCHAR(6)",
              "",
              " ",
              "a",
              "a ",
              "a\0",
              "a\1b",
              "a\n",
              "ab",
              "abc",
              "a%",
              "a_c",
              "a!",
              "b",
              "Ж",
              "\uFF21",
              "\uD83C\uDF32",
              "a\uFFFF",
              "\uFFFF"),
          createBinaryColumn("bn", "BINARY(2)", "0000", "0001", "7f00", "8000", "feff", "ffff"),
          createBinaryColumn(
              "vb", "VARBINARY(3)", "", "00", "0000", "01", "02", "7f", "80", "fe", "ff", "ffff"),
          createDateTimeColumn(
              "da", "DATE", "0001-01-01", "1969-12-31", "1970-01-01", "2024-02-29", "9999-12-31"),
          createDateTimeColumn(
              "tm", "TIME(3)", "00:00:00", "00:00:00.001", "12:30:00", "23:59:59.999"),
          createDateTimeColumn(
              "ts",
              "TIMESTAMP(3)",
              "1900-01-01 00:00:00",
              "1969-12-31 23:59:59.999",
              "1970-01-01 00:00:00",
              "2024-03-31 02:40:00",
              "2024-03-31 02:40:00.5",
              "9999-12-31 23:59:59"),
          createColumn("n", "INT", IntStream.range(0, 700).boxed().toArray()),
          createColumn(
              "tx",
              "VARCHAR(9)",
              IntStream.range(0, 300).mapToObj(i -> "aAbB".charAt(i % 4) + "b" + i / 2).toArray()));

  /** Expressions that an index may use as key columns. */
  private static final List<ColumnSpec> EXPRESSIONS =
      List.of(
          createColumn("UPPER(tx)", "VARCHAR", "AB1", "AB10", "BB7", "BB149", "ab1", "AB", "C"),
          createColumn("LOWER(vc)", "VARCHAR", "", "a", "ab", "a%", "ж", "B"),
          createColumn("MOD(n, 9)", "INT", -1, 0, 1, 4, 8, 9),
          createColumn("CHAR_LENGTH(vc)", "INT", 0, 1, 2, 3));

  static final ColumnSpec ID = createColumn("id", "INT", -1, 0, 7, 100, 1500, 2990, 5000);

  /** The CREATE TABLE statement, followed by the CREATE INDEX statements. */
  final List<String> ddlStatements = new ArrayList<>();

  /** The same table with no index and no key. */
  final String unindexedDdl;

  final List<Object[]> rows = new ArrayList<>();

  /** The key columns of each index, which generated queries use most often. */
  final List<List<ColumnSpec>> indexes = new ArrayList<>();

  private record Order(boolean descending, boolean nullsFirst) {}

  /** Keyed by an index's column list and one of those columns. */
  private final Map<List<Object>, Order> keyOrders = new HashMap<>();

  RandomTable(Random random, int rowCount) {
    boolean[] notNull = new boolean[COLUMNS.size()];
    StringJoiner createTable = new StringJoiner(", ", "CREATE TABLE t(", ")");
    for (int c = 0; c < notNull.length; c++) {
      notNull[c] = random.nextInt(4) == 0;
      createTable.add(
          COLUMNS.get(c).name() + " " + COLUMNS.get(c).type() + (notNull[c] ? " NOT NULL" : ""));
    }
    createTable.add("id INT NOT NULL");
    unindexedDdl = createTable.toString();
    int leadingColumn = random.nextInt(COLUMNS.size());
    if (notNull[leadingColumn]) {
      createTable.add("PRIMARY KEY (" + COLUMNS.get(leadingColumn).name() + " DESC, id)");
      indexes.add(List.of(COLUMNS.get(leadingColumn)));
    } else if (random.nextBoolean()) {
      createTable.add("PRIMARY KEY (id)");
    }
    ddlStatements.add(createTable.toString());
    for (int n = 0; n < 7; n++) {
      List<ColumnSpec> columns = new ArrayList<>(COLUMNS);
      Collections.shuffle(columns, random);
      List<ColumnSpec> keyColumns = new ArrayList<>(columns.subList(0, 1 + random.nextInt(3)));
      // Some indexes have a high-cardinality column, and some an expression.
      ColumnSpec requiredKeyColumn =
          n < 3 ? COLUMNS.get(COLUMNS.size() - 1 - n % 2) : pickItem(random, EXPRESSIONS);
      if (n < 4 && !keyColumns.contains(requiredKeyColumn)) {
        keyColumns.set(n == 0 ? 0 : random.nextInt(keyColumns.size()), requiredKeyColumn);
      }
      indexes.add(keyColumns);
      StringJoiner createIndex =
          random.nextInt(6) == 0
              ? new StringJoiner(", ", "CREATE UNIQUE INDEX ix" + n + " ON t(", ", id DESC)")
              : new StringJoiner(", ", "CREATE INDEX ix" + n + " ON t(", ")");
      for (ColumnSpec column : keyColumns) {
        boolean descending = random.nextBoolean();
        boolean nullsFirst = descending != (random.nextInt(4) == 0);
        keyOrders.put(List.of(keyColumns, column), new Order(descending, nullsFirst));
        createIndex.add(column.name() + formatSortDirection(keyColumns, column, false));
      }
      ddlStatements.add(createIndex.toString());
    }
    // In a skewed column, nine rows in ten have one value.
    List<Value> frequentValues = new ArrayList<>();
    COLUMNS.forEach(column ->
        frequentValues.add(random.nextInt(4) == 0 ? pickItem(random, column.values()) : null));
    for (int id = 0; id < rowCount; id++) {
      Object[] row = new Object[COLUMNS.size() + 1];
      for (int c = 0; c < COLUMNS.size(); c++) {
        boolean isNull = !notNull[c] && random.nextInt(7) == 0;
        Value value = pickItem(random, COLUMNS.get(c).values());
        if (frequentValues.get(c) != null && random.nextInt(10) > 0) {
          value = frequentValues.get(c);
        }
        row[c] = isNull ? null : value.internal();
      }
      row[COLUMNS.size()] = id;
      rows.add(row);
    }
  }

  /**
   * Returns the ORDER BY modifiers of {@code column} that match the order of the index on {@code
   * indexColumns}, or its reverse if {@code backward}.
   */
  String formatSortDirection(List<ColumnSpec> indexColumns, ColumnSpec column, boolean backward) {
    Order order = keyOrders.getOrDefault(List.of(indexColumns, column), new Order(false, false));
    return (order.descending() != backward ? " DESC" : "")
        + (order.nullsFirst() != backward ? " NULLS FIRST" : " NULLS LAST");
  }

  static <T> T pickItem(Random random, List<T> items) {
    return items.get(random.nextInt(items.size()));
  }

  static String quoteText(String text) {
    return "'" + text + "'";
  }

  private static ColumnSpec createColumn(String name, String type, Object... values) {
    return new ColumnSpec(
        name, type, Stream.of(values).map(v -> new Value(v, formatLiteral(v, type), v)).toList());
  }

  private static String formatLiteral(Object value, String type) {
    if (value instanceof String text) {
      return quoteText(type.startsWith("CHAR") ? text.stripTrailing() : text);
    } else if (value instanceof Double || value instanceof Float) {
      String text = value.toString();
      if (!Double.isFinite(((Number) value).doubleValue())) {
        return "CAST('" + text + "' AS " + type + ")";
      }
      return text.contains("E") ? text : text + "E0";
    }
    return value.toString();
  }

  private static ColumnSpec createDecimalColumn(String name, String type, String... values) {
    return createColumn(name, type, Stream.of(values).map(BigDecimal::new).toArray());
  }

  private static ColumnSpec createBinaryColumn(String name, String type, String... values) {
    List<Value> columnValues = new ArrayList<>();
    for (String hex : values) {
      ByteString bytes = ByteString.of(hex, 16);
      columnValues.add(new Value(bytes, "X'" + hex + "'", bytes.getBytes()));
    }
    return new ColumnSpec(name, type, columnValues);
  }

  private static ColumnSpec createDateTimeColumn(String name, String type, String... values) {
    String keyword = type.replace("(3)", "");
    List<Value> columnValues = new ArrayList<>();
    for (String text : values) {
      Object internal =
          switch (keyword) {
            case "DATE" -> Integer.valueOf(DateTimeUtils.dateStringToUnixDate(text));
            case "TIME" -> Integer.valueOf(DateTimeUtils.timeStringToUnixDate(text));
            default -> Long.valueOf(DateTimeUtils.timestampStringToUnixDate(text));
          };
      Object parameter =
          switch (keyword) {
            case "DATE" -> java.sql.Date.valueOf(text);
            case "TIME" -> java.sql.Time.valueOf(text.substring(0, 8));
            default -> Timestamp.valueOf(text);
          };
      columnValues.add(new Value(internal, keyword + " '" + text + "'", parameter));
    }
    return new ColumnSpec(name, type, columnValues);
  }
}
