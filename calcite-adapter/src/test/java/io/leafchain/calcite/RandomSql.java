package io.leafchain.calcite;

import java.math.BigDecimal;
import java.sql.Time;
import java.sql.Timestamp;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A seeded stream of queries and writes over one table of every type, in SQL that H2 also accepts.
 */
final class RandomSql {
  static final String CREATE_TABLE =
      "CREATE TABLE t(id INT PRIMARY KEY, ti TINYINT, si SMALLINT, i INT, bi BIGINT, de DECIMAL(7,2), re REAL, db DOUBLE,"
          + " ch CHAR(3), vc VARCHAR(4), vb VARBINARY(2), bo BOOLEAN, da DATE, tm TIME(3), ts TIMESTAMP(3), t0 TIMESTAMP(0))";

  /**
   * Follows a parameter that H2 would convert to the type of the other operand, unless it is cast.
   */
  private static final String OPERAND_MARKER = "/* operand */";

  /** An SQL statement, and the parameter values for each of its executions. */
  record GeneratedStatement(String sql, List<Object[]> parameterSets, boolean ordered) {
    /**
     * Rewrites the expressions in which H2 would implicitly convert a value, or drop the padding of
     * a CHAR.
     */
    GeneratedStatement translateForH2() {
      String text =
          sql.replace("?" + OPERAND_MARKER, "CAST(? AS DECIMAL(60, 25))")
              .replaceAll("(\\w+) (NOT )?IN \\(([^(),]+), ([^(),]+)\\)", "($2($1 = $3 OR $1 = $4))")
              .replaceAll("(MIN|MAX)\\(ch\\)", "CAST($0 AS CHAR(3))");
      return new GeneratedStatement(text, parameterSets, ordered);
    }
  }

  /** Columns that compare with each other, and values of several classes for them. */
  private enum TypeFamily {
    EXACT(
        List.of("ti", "si", "i", "bi", "de"),
        (byte) 2,
        (short) -3,
        0,
        1,
        2,
        127,
        128,
        32767,
        Integer.MAX_VALUE,
        Integer.MIN_VALUE,
        3L,
        5_000_000_000L,
        Long.MAX_VALUE,
        new BigDecimal("2.5"),
        new BigDecimal("2.00"),
        new BigDecimal("-0.005"),
        new BigDecimal("99999.994"),
        new BigDecimal("2.000000000000000000001"),
        new BigDecimal("9223372036854775808"),
        2.0,
        2.6,
        0.25f,
        -1e30),
    FLOATING(
        List.of("re", "db"),
        0,
        2,
        16_777_217,
        3L,
        0.5f,
        -2.25f,
        0.1,
        2.5,
        1e30,
        -7.0,
        new BigDecimal("2.5")),
    TEXT(List.of("vc", "ch"), "", "a", "A", "ab", "abc", "abcd", "abcde", "b", "a%", "Ж", "it's"),
    BINARY(
        List.of("vb"),
        new byte[0],
        new byte[] {1},
        new byte[] {1, 0},
        new byte[] {-1},
        new byte[] {1, 0, 2}),
    BOOLEAN(List.of("bo"), true, false),
    DATETIME(
        List.of("da", "ts", "t0"),
        LocalDate.of(2024, 2, 29),
        LocalDate.of(1969, 12, 31),
        java.sql.Date.valueOf("2024-03-01"),
        LocalDateTime.of(2024, 2, 29, 0, 0),
        LocalDateTime.of(2024, 2, 29, 10, 0, 0, 250_000_000),
        LocalDateTime.of(2024, 2, 29, 10, 0, 0, 250_400_000),
        Timestamp.valueOf("1969-12-31 23:59:59.5"),
        Timestamp.valueOf("2024-02-29 10:00:00.2499"),
        Instant.parse("2024-02-29T10:00:00.250Z"),
        OffsetDateTime.parse("2024-03-01T02:00:00+02:00")),
    TIME(
        List.of("tm"),
        LocalTime.MIDNIGHT,
        LocalTime.of(12, 30),
        LocalTime.of(12, 30, 0, 1_000_000),
        LocalTime.of(12, 30, 0, 600_000),
        Time.valueOf("23:59:59"));

    @SuppressWarnings("ImmutableEnumChecker") // never modified
    final List<String> columns;

    @SuppressWarnings("ImmutableEnumChecker")
    final List<Object> values;

    TypeFamily(List<String> columns, Object... values) {
      this.columns = columns;
      this.values = List.of(values);
    }
  }

  private static final List<TypeFamily> WEIGHTED_FAMILIES =
      List.of(
          TypeFamily.EXACT,
          TypeFamily.EXACT,
          TypeFamily.EXACT,
          TypeFamily.FLOATING,
          TypeFamily.TEXT,
          TypeFamily.TEXT,
          TypeFamily.BINARY,
          TypeFamily.BOOLEAN,
          TypeFamily.DATETIME,
          TypeFamily.DATETIME,
          TypeFamily.TIME);

  private final Random random;
  private final List<Supplier<Object>> parameterGenerators = new ArrayList<>();
  private int lastId;

  RandomSql(long seed) {
    this.random = new Random(seed);
  }

  /** Returns CREATE INDEX statements for Leafchain. The H2 table has no secondary index. */
  List<String> createIndexes() {
    return Stream.generate(() ->
            "CREATE INDEX ON t("
                + String.join(
                    ", ",
                    new LinkedHashSet<>(
                        List.of(
                            pickColumn(pickItem(WEIGHTED_FAMILIES)),
                            pickColumn(pickItem(WEIGHTED_FAMILIES)))))
                + ")")
        .limit(6)
        .toList();
  }

  /**
   * Returns statements that insert {@code rowCount} rows and set each column to a random value,
   * which the column may reject.
   */
  List<GeneratedStatement> createRows(int rowCount) {
    List<GeneratedStatement> statements = new ArrayList<>();
    int firstId = lastId + 1;
    statements.add(
        new GeneratedStatement(
            "INSERT INTO t(id) VALUES (?)",
            Stream.generate(() -> new Object[] {++lastId}).limit(rowCount).toList(),
            false));
    for (TypeFamily family : TypeFamily.values()) {
      for (String column : family.columns) {
        List<Object[]> parameterSets =
            IntStream.range(0, 2 * rowCount)
                .mapToObj(n -> new Object[] {pickValueOrNull(family), firstId + n / 2})
                .toList();
        statements.add(
            new GeneratedStatement(
                "UPDATE t SET " + column + " = ? WHERE id = ?", parameterSets, false));
      }
    }
    return statements;
  }

  GeneratedStatement createStatement() {
    parameterGenerators.clear();
    TypeFamily family = pickItem(WEIGHTED_FAMILIES);
    String column = pickColumn(family);
    int statementKind = random.nextInt(16);
    String sql =
        switch (statementKind) {
          case 0 ->
              "SELECT "
                  + column
                  + ", id FROM t WHERE "
                  + createCondition(1)
                  + " ORDER BY "
                  + column
                  + pickItem(List.of(" NULLS LAST", " DESC NULLS FIRST"))
                  + ", id LIMIT "
                  + createParameter(() -> random.nextInt(6));
          case 1 ->
              "SELECT i FROM t WHERE "
                  + createCondition(0)
                  + " UNION SELECT si FROM t ORDER BY 1 NULLS LAST LIMIT 3";
          case 2, 3 ->
              "SELECT id, " + createExpression(family) + " FROM t WHERE " + createCondition(0);
          case 4 ->
              "SELECT COUNT("
                  + column
                  + "), MIN("
                  + column
                  + "), MAX("
                  + column
                  + ") FROM t WHERE "
                  + createCondition(1);
          case 5 ->
              "SELECT bo, SUM("
                  + pickColumn(TypeFamily.EXACT)
                  + "), AVG("
                  + pickColumn(TypeFamily.EXACT)
                  + ") FROM t WHERE "
                  + createCondition(0)
                  + " GROUP BY bo";
          case 6 ->
              "SELECT a.id, b.id FROM t a "
                  + pickItem(List.of("", "LEFT "))
                  + "JOIN t b ON b."
                  + column
                  + " = a."
                  + pickColumn(family)
                  + " WHERE a.id < "
                  + createValue(TypeFamily.EXACT);
          case 7 ->
              "SELECT id FROM t WHERE "
                  + column
                  + pickItem(List.of(" IN", " NOT IN"))
                  + " (SELECT "
                  + column
                  + " FROM t WHERE "
                  + createCondition(0)
                  + ")";
          case 8, 9 ->
              "UPDATE t SET "
                  + column
                  + " = "
                  + (random.nextBoolean() ? createValue(family) : createExpression(family))
                  + " WHERE "
                  + createCondition(0);
          case 10 ->
              "DELETE FROM t WHERE MOD(id, 7) = "
                  + random.nextInt(7)
                  + " AND "
                  + createCondition(0);
          case 11 ->
              "INSERT INTO t(id, "
                  + column
                  + ") VALUES ("
                  + createParameter(() -> ++lastId)
                  + ", "
                  + createValue(family)
                  + ")";
          default -> "SELECT id FROM t WHERE " + createCondition(2);
        };
    List<Object[]> parameterSets =
        Stream.generate(() -> parameterGenerators.stream().map(Supplier::get).toArray())
            .limit(parameterGenerators.isEmpty() ? 1 : 3)
            .toList();
    return new GeneratedStatement(sql, parameterSets, statementKind < 2);
  }

  private String createCondition(int depth) {
    TypeFamily family = pickItem(WEIGHTED_FAMILIES);
    String column = pickColumn(family);
    String operator = pickItem(List.of(" = ", " = ", " <> ", " != ", " < ", " <= ", " > ", " >= "));
    return switch (random.nextInt(depth > 0 ? 13 : 10)) {
      case 0 ->
          column
              + pickItem(List.of(" BETWEEN ", " NOT BETWEEN "))
              + createValue(family)
              + " AND "
              + createValue(family);
      case 1 ->
          column
              + pickItem(List.of(" IN (", " NOT IN ("))
              + createValue(family)
              + ", "
              + createValue(family)
              + ")";
      case 2 ->
          "("
              + column
              + ", i)"
              + operator
              + "("
              + createValue(family)
              + ", "
              + createValue(TypeFamily.EXACT)
              + ")";
      case 3 ->
          "vc LIKE " + pickItem(List.of("", "'%' || ")) + createValue(TypeFamily.TEXT) + " || '%'";
      case 4 -> createValue(family) + operator + column;
      case 5 ->
          "("
              + createParameter(() -> pickValueOrNull(family))
              + " IS NULL OR "
              + column
              + operator
              + createValue(family)
              + ")";
      case 6 -> column + operator + pickColumn(family);
      case 10, 11 ->
          "("
              + createCondition(depth - 1)
              + pickItem(List.of(" AND ", " OR "))
              + createCondition(depth - 1)
              + ")";
      case 12 -> "NOT (" + createCondition(depth - 1) + ")";
      default -> column + operator + createValue(family);
    };
  }

  private String createExpression(TypeFamily family) {
    String column = pickColumn(family);
    int choice = random.nextInt(6);
    if (family == TypeFamily.EXACT && choice < 5) {
      return switch (choice) {
        case 0 -> pickItem(List.of("ABS(", "-(")) + column + ")";
        case 1 ->
            "CAST("
                + column
                + " AS "
                + pickItem(List.of("TINYINT", "INT", "DECIMAL(6,1)", "VARCHAR(30)"))
                + ")";
        case 2 -> column + pickItem(List.of(" + ", " - ", " * ", " / ")) + pickColumn(family);
        default ->
            column
                + pickItem(List.of(" + ", " - ", " * ", " / "))
                + createArithmeticOperand(family);
      };
    } else if (family == TypeFamily.TEXT && choice < 5) {
      return switch (choice) {
        case 0 -> "vc || " + createValue(family);
        case 1 -> "CONCAT(vc, " + createValue(family) + ")";
        case 2 -> "UPPER(" + createValue(family) + ")";
        case 3 -> "SUBSTR(vc, LENGTH(" + createValue(family) + ") + 1)";
        default -> "CASE WHEN bo THEN 'a' ELSE 'abc' END";
      };
    }
    return family == TypeFamily.TEXT
        ? "COALESCE(" + createValue(family) + ", vc)"
        : "COALESCE(" + column + ", " + pickColumn(family) + ")";
  }

  /** Returns an arithmetic operand: a marked decimal parameter or a literal. */
  private String createArithmeticOperand(TypeFamily family) {
    List<Object> decimals = family.values.stream().filter(BigDecimal.class::isInstance).toList();
    return random.nextBoolean()
        ? createParameter(() -> pickItem(decimals)) + OPERAND_MARKER
        : pickItem(List.of("2", "0", "-1", "2147483647", "2.5"));
  }

  private String createValue(TypeFamily family) {
    return random.nextInt(3) > 0
        ? createParameter(() -> pickValueOrNull(family))
        : createLiteral(pickItem(family.values), family);
  }

  private String createLiteral(Object value, TypeFamily family) {
    if (value instanceof String text) {
      return "'" + text.replace("'", "''") + "'";
    } else if (value instanceof byte[] bytes) {
      return "X'" + HexFormat.of().formatHex(bytes) + "'";
    } else if (family == TypeFamily.DATETIME) {
      return pickItem(
          List.of(
              "DATE '2024-02-29'",
              "TIMESTAMP '2024-02-29 10:00:00.25'",
              "TIMESTAMP '1969-12-31 23:59:59.5'"));
    } else if (family == TypeFamily.TIME) {
      return pickItem(List.of("TIME '12:30:00'", "'12:30:00.001'"));
    }
    return value instanceof Double || value instanceof Float
        ? pickItem(List.of("2.5", "-7", "0.5"))
        : value.toString();
  }

  private Object pickValueOrNull(TypeFamily family) {
    return random.nextInt(10) == 0 ? null : pickItem(family.values);
  }

  private String createParameter(Supplier<Object> generator) {
    parameterGenerators.add(generator);
    return "?";
  }

  private String pickColumn(TypeFamily family) {
    return pickItem(family.columns);
  }

  private <T> T pickItem(List<T> items) {
    return items.get(random.nextInt(items.size()));
  }
}
