package io.leafchain.h2;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.h2.value.Value;
import org.h2.value.ValueToObjectConverter;

/**
 * A random statement of the kinds that the planner optimizes, with a supplier for each parameter.
 */
final class RandomStatement {
  final String sql;

  /** Whether the result's row order is deterministic. */
  boolean ordered;

  boolean changesRows;

  private final RandomSchema schema;
  private final Random random;
  private final List<Supplier<Object>> parameterSuppliers = new ArrayList<>();

  /** The columns of the index that most of the statement references. */
  private final List<Integer> targetIndexColumns;

  /** The alias of a table whose columns may be operands, or null. */
  private String outerAlias;

  RandomStatement(RandomSchema schema, Random random) {
    this.schema = schema;
    this.random = random;
    this.targetIndexColumns = random.nextInt(7) == 0 ? List.of(0) : chooseRandom(schema.indexes);
    this.sql =
        switch (random.nextInt(16)) {
          case 0, 1, 2, 3 ->
              "SELECT "
                  + chooseRandom("id", "id, pad", "*")
                  + " FROM "
                  + generateSource()
                  + generateWhere();
          case 4, 5, 6, 7 -> generatePagedQuery();
          case 8, 9, 10 -> generateAggregateQuery();
          case 11, 12 -> generateJoin();
          case 13 -> generateSubquery();
          default -> generateDml();
        };
  }

  Object[] generateParameterValues() {
    return parameterSuppliers.stream().map(Supplier::get).toArray();
  }

  @SafeVarargs
  private <T> T chooseRandom(T... choices) {
    return choices[random.nextInt(choices.length)];
  }

  private <T> T chooseRandom(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String generateSource() {
    return chooseRandom("t a", "t a", "t a", "t a", "t a", "v a", "(SELECT * FROM t) a");
  }

  private String generateWhere() {
    return random.nextInt(8) == 0 ? "" : " WHERE " + generateCondition();
  }

  private String generateCondition() {
    StringJoiner conjuncts = new StringJoiner(" AND ");
    int equalityCount = random.nextInt(3) == 0 ? random.nextInt(targetIndexColumns.size() + 1) : 0;
    for (int column : targetIndexColumns.subList(0, equalityCount)) {
      conjuncts.add(getQualifiedName(column) + " = " + generateOperand(column));
    }
    for (int remainingCount = equalityCount > 0 ? random.nextInt(2) : 1 + random.nextInt(2);
        remainingCount > 0;
        remainingCount--) {
      conjuncts.add(generateCondition(random.nextInt(3)));
    }
    return conjuncts.toString();
  }

  private String generateCondition(int depth) {
    if (depth > 0 && random.nextInt(3) > 0) {
      String operator = chooseRandom(" AND ", " OR ", " OR ");
      String expression = generateCondition(depth - 1) + operator + generateCondition(depth - 1);
      return (random.nextInt(12) == 0 ? "NOT (" : "(") + expression + ")";
    }
    int column =
        random.nextBoolean()
            ? chooseRandom(targetIndexColumns)
            : random.nextInt(RandomSchema.COLUMN_COUNT + 1);
    String columnName = getQualifiedName(column);
    return switch (random.nextInt(18)) {
      case 0, 1, 2 -> columnName + " = " + generateOperand(column);
      case 3, 4, 5 ->
          columnName
              + chooseRandom(
                  " < ",
                  " <= ",
                  " > ",
                  " >= ",
                  " <> ",
                  " IS DISTINCT FROM ",
                  " IS NOT DISTINCT FROM ")
              + generateOperand(column);
      case 6 ->
          columnName
              + chooseRandom("", "", " NOT")
              + " BETWEEN "
              + generateOperand(column)
              + " AND "
              + generateOperand(column);
      case 7, 8 ->
          columnName
              + chooseRandom("", "", "", " NOT")
              + " IN "
              + generateList(() -> generateOperand(column));
      case 9 -> columnName + chooseRandom(" IS NULL", " IS NOT NULL");
      case 10 ->
          columnName
              + " = ANY("
              + addParameter(() ->
                  Stream.generate(() -> generateValue(column)).limit(random.nextInt(5)).toArray())
              + ")";
      case 11 ->
          "("
              + addParameter(() -> random.nextBoolean() ? null : 1)
              + " IS NULL OR "
              + columnName
              + " = "
              + generateOperand(column)
              + ")";
      case 12 -> generateLike(schema.types[column].isText() ? column : 4);
      case 13 ->
          "UPPER(a.c4)"
              + chooseRandom(" = ", " >= ", " LIKE ")
              + "UPPER("
              + addParameter(() -> generatePattern(4))
              + ")";
      case 14, 15 -> generateKeysetCondition();
      case 16 ->
          columnName
              + " IN (SELECT "
              + RandomSchema.getColumnName(column)
              + " FROM u WHERE id < "
              + random.nextInt(12)
              + ")";
      default ->
          chooseRandom("MOD(a.id, 3) = 0", "a.pad = 0", "a.id > 10 / " + random.nextInt(1, 3));
    };
  }

  private String generateList(Supplier<String> itemSupplier) {
    return Stream.generate(itemSupplier)
        .limit(chooseRandom(2, 3, 12))
        .collect(Collectors.joining(", ", "(", ")"));
  }

  private String generateLike(int column) {
    String pattern =
        random.nextBoolean()
            ? addParameter(() -> generatePattern(column))
            : "'" + KeyType.generateWord(schema.generateValueIndex(column)) + "%'";
    return getQualifiedName(column)
        + chooseRandom(" LIKE ", " LIKE ", " LIKE ", " NOT LIKE ")
        + pattern
        + chooseRandom("", "", " ESCAPE 'h'");
  }

  private String generatePattern(int column) {
    return random.nextInt(20) == 0
        ? null
        : KeyType.generateWord(schema.generateValueIndex(column))
            + chooseRandom("%", "%", "", "_%", "%a", "\\%", "\\");
  }

  private String generateKeysetCondition() {
    int firstColumn =
        targetIndexColumns.get(
            targetIndexColumns.size() > 1 && random.nextBoolean()
                ? targetIndexColumns.size() - 2
                : targetIndexColumns.size() - 1);
    int secondColumn =
        firstColumn == targetIndexColumns.get(targetIndexColumns.size() - 1)
            ? 0
            : targetIndexColumns.get(targetIndexColumns.size() - 1);
    String operator = chooseRandom(" > ", " < ", " >= ", " <= ");
    String row = "(" + getQualifiedName(firstColumn) + ", " + getQualifiedName(secondColumn) + ")";
    Supplier<String> values =
        () -> "(" + generateOperand(firstColumn) + ", " + generateOperand(secondColumn) + ")";
    return switch (random.nextInt(4)) {
      case 0, 1 -> row + operator + values.get();
      case 2 -> row + " IN " + generateList(values);
      default ->
          "("
              + getQualifiedName(firstColumn)
              + operator.replace("=", "")
              + generateOperand(firstColumn)
              + " OR "
              + getQualifiedName(firstColumn)
              + " = "
              + generateOperand(firstColumn)
              + " AND "
              + getQualifiedName(secondColumn)
              + operator
              + generateOperand(secondColumn)
              + ")";
    };
  }

  private static String getQualifiedName(int column) {
    return "a." + RandomSchema.getColumnName(column);
  }

  private String generateOperand(int column) {
    if (outerAlias != null && random.nextBoolean()) {
      return outerAlias + "." + RandomSchema.getColumnName(column);
    } else if (random.nextInt(3) > 0) {
      return addParameter(() -> random.nextInt(25) == 0 ? null : generateValueOfAnyType(column));
    }
    return random.nextInt(30) == 0
        ? "NULL"
        : ValueToObjectConverter.objectToValue(null, generateValueOfAnyType(column), Value.UNKNOWN)
            .getSQL(0);
  }

  private Object generateValue(int column) {
    return schema.types[column].getValue(schema.generateValueIndex(column));
  }

  private Object generateValueOfAnyType(int column) {
    return random.nextInt(5) == 0
        ? schema.types[column].getValueOfAnotherType(schema.generateValueIndex(column), random)
        : generateValue(column);
  }

  private String addParameter(Supplier<Object> source) {
    parameterSuppliers.add(source);
    return "?";
  }

  /** Generates a paged query. Rows with equal sort keys are either ordered by id or identical. */
  private String generatePagedQuery() {
    int firstKeyIndex = random.nextInt(3) == 0 ? random.nextInt(targetIndexColumns.size()) : 0;
    List<String> keys =
        new ArrayList<>(
            targetIndexColumns
                .subList(
                    firstKeyIndex,
                    firstKeyIndex + 1 + random.nextInt(targetIndexColumns.size() - firstKeyIndex))
                .stream()
                .map(RandomStatement::getQualifiedName)
                .toList());
    if (random.nextInt(12) == 0) {
      keys.set(0, "UPPER(a.c4)");
    }
    if (random.nextBoolean()) {
      keys.add(chooseRandom("a.id", "a.id", "MOD(a.id, 5)"));
    }
    String direction = chooseRandom("", " DESC");
    String order =
        keys.stream()
            .map(key -> key + (random.nextInt(5) == 0 ? schema.generateDirection() : direction))
            .collect(Collectors.joining(", "));
    ordered = true;
    return "SELECT "
        + chooseRandom("", "", "", "DISTINCT ")
        + String.join(", ", keys)
        + " FROM "
        + generateSource()
        + generateWhere()
        + " ORDER BY "
        + order
        + generateLimit();
  }

  private String generateLimit() {
    String offset =
        random.nextInt(3) == 0
            ? " OFFSET " + addParameter(() -> random.nextInt(chooseRandom(5, 900))) + " ROWS"
            : "";
    return offset
        + (random.nextInt(4) == 0
            ? ""
            : " FETCH FIRST "
                + addParameter(() -> random.nextInt(25))
                + chooseRandom(" ROWS ONLY", " ROWS ONLY", " ROWS ONLY", " ROWS WITH TIES"));
  }

  private String generateAggregateQuery() {
    int prefixLength = random.nextInt(targetIndexColumns.size() + 1);
    List<String> keys =
        targetIndexColumns
            .subList(random.nextInt(4) == 0 ? random.nextInt(prefixLength + 1) : 0, prefixLength)
            .stream()
            .distinct()
            .map(RandomStatement::getQualifiedName)
            .toList();
    String aggregatedColumn =
        getQualifiedName(
            prefixLength < targetIndexColumns.size() ? targetIndexColumns.get(prefixLength) : 0);
    List<String> selectItems = new ArrayList<>(keys);
    if (!keys.isEmpty() && random.nextInt(4) == 0) {
      return "SELECT DISTINCT " + String.join(", ", keys) + " FROM t a" + generateWhere();
    }
    for (int remainingCount = 1 + random.nextInt(2); remainingCount > 0; remainingCount--) {
      selectItems.add(
          chooseRandom(
                  "COUNT(*)",
                  "COUNT(*) + 1",
                  "COUNT(a.id)",
                  "COUNT(~)",
                  "MIN(~)",
                  "MAX(~)",
                  "MAX(~)",
                  "COUNT(DISTINCT ~)",
                  "SUM(a.id)")
              .replace("~", aggregatedColumn));
    }
    String whereClause = random.nextInt(3) == 0 ? "" : generateWhere();
    String groupByClause =
        keys.isEmpty()
            ? ""
            : " GROUP BY " + String.join(", ", keys) + chooseRandom("", "", " HAVING COUNT(*) > 3");
    return "SELECT "
        + String.join(", ", selectItems)
        + " FROM "
        + generateSource()
        + whereClause
        + groupByClause;
  }

  private String generateJoin() {
    outerAlias = "b";
    String onClause = " ON " + generateCondition();
    String fromClause =
        chooseRandom(
            "u b JOIN " + generateSource() + onClause,
            "u b LEFT JOIN " + generateSource() + onClause,
            "t a RIGHT JOIN u b" + onClause,
            "t a LEFT JOIN u b" + onClause + " AND a.id = b.id",
            "u b LEFT JOIN (t a JOIN u c ON c.c1 = a.c1 AND c.id < 2)" + onClause);
    String whereClause =
        " WHERE "
            + (random.nextInt(3) == 0 ? generateCondition(1) + " AND " : "")
            + "(b.id IS NULL OR b.id < 6)";
    if (random.nextInt(3) > 0) {
      return "SELECT COUNT(*), COUNT(a.id), SUM(a.id * 31 + COALESCE(b.id, 0)) FROM "
          + fromClause
          + whereClause;
    }
    ordered = true;
    return "SELECT a.id, b.id FROM "
        + fromClause
        + whereClause
        + " ORDER BY a.id"
        + chooseRandom("", " DESC")
        + ", b.id"
        + generateLimit();
  }

  private String generateSubquery() {
    outerAlias = "b";
    return switch (random.nextInt(3)) {
      case 0 ->
          "SELECT b.id FROM u b WHERE b.id < 6 AND "
              + chooseRandom("", "NOT ")
              + "EXISTS (SELECT 1 FROM t a WHERE "
              + generateCondition()
              + ")";
      case 1 ->
          "SELECT b.id, (SELECT "
              + chooseRandom("COUNT(*)", "MAX(a.id)")
              + " FROM t a WHERE "
              + generateCondition()
              + ") FROM u b WHERE b.id < 6";
      default ->
          "SELECT b.id, (SELECT a.id FROM t a WHERE "
              + generateCondition()
              + " ORDER BY a.id DESC OFFSET 2 ROWS FETCH FIRST ROW ONLY) FROM u b WHERE b.id < 6";
    };
  }

  /** Modifies only even ids, because the other connection holds locks on odd ids. */
  private String generateDml() {
    changesRows = true;
    String whereClause = " WHERE " + generateCondition() + " AND MOD(a.id, 2) = 0";
    String dml =
        chooseRandom("DELETE FROM t a", "UPDATE t a SET pad = pad + 1", "UPDATE t a SET c3 = NULL")
            + whereClause;
    return random.nextInt(4) > 0
        ? dml
        : chooseRandom(
                "SELECT id FROM ~",
                "SELECT COUNT(*) FROM ~ WHERE id > 9",
                "SELECT id FROM ~ ORDER BY id OFFSET 40 ROWS")
            .replace("~", "OLD TABLE (" + dml + ")");
  }
}
