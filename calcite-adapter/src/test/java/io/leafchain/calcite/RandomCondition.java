package io.leafchain.calcite;

import static io.leafchain.calcite.RandomTable.pickItem;

import io.leafchain.calcite.RandomTable.ColumnSpec;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** Random conditions on a {@link RandomTable}, mostly about the columns of one of its indexes. */
final class RandomCondition {
  private static final List<String> OPERATORS = List.of("=", "=", "<", "<=", ">", ">=", "<>");
  private static final List<String> EDGE_CASE_NUMBERS =
      List.of(
          "2.4",
          "2.405",
          "-0.5",
          "2147483648",
          "-129",
          "2.4E0",
          "0E0",
          "1E30",
          "9007199254740992E0",
          "2",
          "0");
  private static final List<String> LIKE_PATTERNS =
      List.of(
          "a%",
          "a_",
          "a",
          "%",
          "",
          "%b",
          "ab%",
          "Ab1%",
          "AB1%",
          "bb1_",
          "a%c",
          "a!%%",
          "a!_%",
          "a!!",
          "a %",
          "Ж%",
          "a\uFFFF%",
          "a%%");

  private static final List<Object> EDGE_CASE_PARAMETERS =
      List.of(2.6, -0.5, 1e30, 5_000_000_000L, 2, new BigDecimal("2.405"), new BigDecimal("3.00"));
  private static final List<Object> LONG_TEXTS = List.of("abcdefghijkl", "ab1 ", "abc-other");

  /** The key columns of the index that most conditions refer to. */
  final List<ColumnSpec> indexColumns;

  /** A value generator for each {@code ?} created so far, in text order. */
  final List<Supplier<Object>> parameterGenerators = new ArrayList<>();

  private final Random random;
  private final RandomTable table;

  RandomCondition(Random random, RandomTable table) {
    this.random = random;
    this.table = table;
    this.indexColumns = pickItem(random, table.indexes);
  }

  String createCondition() {
    return switch (random.nextInt(12)) {
      case 0, 1 ->
          "("
              + createSelectiveCondition()
              + " OR "
              + createSelectiveCondition()
              + " OR "
              + createSelectiveCondition()
              + ")"
              + createOptionalConjunct();
      case 2 -> "(" + createConjunction() + " OR " + createSelectiveCondition() + ")";
      case 3 -> createOptionalFilter() + " AND " + createOptionalFilter();
      case 4 -> createKeysetCondition() + createOptionalConjunct();
      case 5 -> createSelectiveCondition() + " AND " + createSelectiveCondition();
      case 6 -> createSelectiveCondition(indexColumns.get(indexColumns.size() - 1));
      default -> createConjunction();
    };
  }

  /**
   * Returns a condition on {@code indexColumns}, which often restricts the first to a few values.
   */
  String createIndexCondition() {
    return random.nextBoolean()
        ? createSelectiveCondition(indexColumns.get(0))
        : createPredicate(pickItem(random, indexColumns), 0);
  }

  /** Returns a sargable condition on the first column of a random index. */
  String createSelectiveCondition() {
    return createSelectiveCondition(pickItem(random, table.indexes).get(0));
  }

  private String createSelectiveCondition(ColumnSpec column) {
    return switch (random.nextInt(6)) {
      case 0 -> column.name() + " IN " + createInList(column);
      case 1 -> createPredicate(column, 0);
      default -> column.name() + " = " + createValue(column);
    };
  }

  private String createOptionalConjunct() {
    return random.nextInt(3) == 0
        ? " AND " + createPredicate(pickItem(random, RandomTable.COLUMNS), 1)
        : "";
  }

  private String createOptionalFilter() {
    ColumnSpec column = pickItem(random, table.indexes).get(0);
    parameterGenerators.add(() -> random.nextBoolean() ? null : "on");
    return "(CAST(? AS VARCHAR) IS NULL OR "
        + column.name()
        + " = "
        + createParameter(column)
        + ")";
  }

  /**
   * Returns a condition for the rows before or after a key, as a row comparison or its OR
   * expansion.
   */
  String createKeysetCondition() {
    List<ColumnSpec> keyColumns = new ArrayList<>(indexColumns);
    keyColumns.add(RandomTable.ID);
    String operator = pickItem(random, List.of("<", ">"));
    String lastOperator = operator + pickItem(random, List.of(" ", "= "));
    if (random.nextBoolean()) {
      String names = keyColumns.stream().map(ColumnSpec::name).collect(Collectors.joining(", "));
      return "(%s) %s(%s)"
          .formatted(
              names,
              lastOperator,
              keyColumns.stream().map(this::createValue).collect(Collectors.joining(", ")));
    }
    StringBuilder text = new StringBuilder();
    for (ColumnSpec column : indexColumns) {
      int parameterCountBefore = parameterGenerators.size();
      String value = createValue(column);
      if (parameterGenerators.size() > parameterCountBefore) {
        Supplier<Object> generator = parameterGenerators.remove(parameterCountBefore);
        Object[] generatedValue = new Object[1];
        parameterGenerators.add(() -> generatedValue[0] = generator.get());
        parameterGenerators.add(() -> generatedValue[0]);
      }
      text.append("(%1$s %2$s %3$s OR %1$s = %3$s AND ".formatted(column.name(), operator, value));
    }
    return text
        + "id "
        + lastOperator
        + createValue(RandomTable.ID)
        + ")".repeat(indexColumns.size());
  }

  private String createConjunction() {
    StringJoiner conjuncts = new StringJoiner(" AND ").setEmptyValue("TRUE");
    for (ColumnSpec column : indexColumns) {
      if (random.nextInt(4) > 0) {
        conjuncts.add(createPredicate(column, 2));
      }
    }
    return conjuncts + createOptionalConjunct();
  }

  private String createPredicate(ColumnSpec column, int depth) {
    String name = column.name();
    int choice = random.nextInt(depth > 0 ? 13 : 9);
    if (column.isText() && choice < 3) {
      return name + " LIKE " + createLikePattern() + pickItem(random, List.of("", " ESCAPE '!'"));
    }
    return switch (choice) {
      case 4 -> name + pickItem(random, List.of(" IS NULL", " IS NOT NULL"));
      case 5 -> name + " BETWEEN " + createValue(column) + " AND " + createValue(column);
      case 6 -> name + pickItem(random, List.of(" IN ", " IN ", " NOT IN ")) + createInList(column);
      case 7 -> createValue(column) + " " + pickItem(random, OPERATORS) + " " + name;
      case 9, 10 ->
          "("
              + createPredicate(column, depth - 1)
              + " OR "
              + createPredicate(column, depth - 1)
              + ")";
      case 11 ->
          "("
              + createPredicate(column, depth - 1)
              + " AND "
              + createPredicate(pickItem(random, indexColumns), depth - 1)
              + ")";
      case 12 -> "NOT (" + createPredicate(column, depth - 1) + ")";
      default -> name + " " + pickItem(random, OPERATORS) + " " + createValue(column);
    };
  }

  private String createInList(ColumnSpec column) {
    StringJoiner items = new StringJoiner(", ", "(", ")");
    int maxLength = !column.isFloating() && random.nextInt(8) == 0 ? 18 : 4;
    for (int n = 1 + random.nextInt(maxLength); n > 0; n--) {
      items.add(createValue(column));
    }
    return items.toString();
  }

  private String createLikePattern() {
    if (random.nextBoolean()) {
      parameterGenerators.add(() -> pickItem(random, LIKE_PATTERNS));
      return "?";
    }
    return RandomTable.quoteText(pickItem(random, LIKE_PATTERNS));
  }

  private String createParameter(ColumnSpec column) {
    // Each new value type recompiles the statement, so most parameters use one type.
    boolean useEdgeCases = random.nextInt(5) == 0;
    List<Object> edgeCaseValues =
        column.isNumber() ? EDGE_CASE_PARAMETERS : column.isText() ? LONG_TEXTS : List.of();
    parameterGenerators.add(() ->
        useEdgeCases && !edgeCaseValues.isEmpty() && random.nextBoolean()
            ? pickItem(random, edgeCaseValues)
            : pickItem(random, column.values()).parameter());
    return "?";
  }

  private String createValue(ColumnSpec column) {
    int choice = random.nextInt(10);
    if (choice < 4) {
      return createParameter(column);
    } else if (choice < 6 && column.isNumber()) {
      return pickItem(random, EDGE_CASE_NUMBERS);
    } else if (choice < 5 && column.isText()) {
      return RandomTable.quoteText(pickItem(random, List.of("abcdefgh", "ab ", "a   ")));
    }
    return pickItem(random, column.values()).literal();
  }
}
