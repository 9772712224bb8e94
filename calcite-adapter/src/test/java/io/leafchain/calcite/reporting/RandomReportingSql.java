package io.leafchain.calcite.reporting;

import io.leafchain.calcite.reporting.RandomExpressions.Scope;
import io.leafchain.calcite.reporting.ReportingTables.TableSpec;
import io.leafchain.calcite.reporting.ReportingTables.Value;
import io.leafchain.calcite.reporting.ReportingTables.ValueType;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Generates the statements of a reporting application: joins, groups, subqueries and windows. */
final class RandomReportingSql {
  /**
   * A statement.
   *
   * @param ordered whether its rows have one correct order
   * @param changedTable the table that it changes, or an empty text for a query
   */
  record GeneratedStatement(String sql, boolean ordered, String changedTable) {}

  /** A FROM clause. Rows with equal {@code uniqueKeys} are equal in every column. */
  private record Source(String sql, List<Value> columns, List<String> uniqueKeys) {}

  private final Random random;
  private final RandomExpressions expressions;

  RandomReportingSql(Random random) {
    this.random = random;
    this.expressions = new RandomExpressions(random);
  }

  GeneratedStatement createStatement() {
    return switch (random.nextInt(20)) {
      case 0, 1, 2, 3, 4, 5 -> createGroupedQuery();
      case 6, 7, 8, 9 -> createWindowQuery();
      case 10 -> createUpdateOrDelete();
      case 11 -> createSetOperation();
      default -> createPlainQuery();
    };
  }

  private Source createTable(boolean requireKey) {
    TableSpec table =
        expressions.pickItem(
            ReportingTables.TABLES.stream()
                .filter(candidate -> candidate.hasKey() || !requireKey)
                .toList());
    String alias = expressions.createAlias();
    List<Value> columns = table.getColumns(alias + ".");
    return new Source(
        table.name() + " " + alias,
        columns,
        (table.hasKey() ? columns.subList(0, 1) : columns).stream().map(Value::sql).toList());
  }

  /** Returns a table, or a derived table with one row for each value of its first column. */
  private Source createJoinInput(boolean requireKey) {
    if (random.nextInt(6) > 0) {
      return createTable(requireKey);
    }
    Source table = createTable(true);
    Scope scope = new Scope(table.columns(), List.of(), random.nextInt(2));
    String alias = expressions.createAlias();
    ValueType type = expressions.pickType(table.columns());
    boolean grouped = random.nextBoolean();
    String key =
        grouped
            ? expressions.pickValue(table.columns(), ValueType.INTEGER)
            : table.uniqueKeys().getFirst();
    String value =
        grouped
            ? expressions.createAggregateExpression(scope, type)
            : expressions.createValue(scope, type, 1);
    String suffix =
        grouped
            ? " GROUP BY " + key
            : expressions.pickText("", "", " ORDER BY " + key + " DESC LIMIT 4");
    return new Source(
        "(SELECT %s AS k, %s AS v FROM %s%s%s) %s"
            .formatted(key, value, table.sql(), createWhere(scope), suffix, alias),
        List.of(new Value(alias + ".k", ValueType.INTEGER), new Value(alias + ".v", type)),
        List.of(alias + ".k"));
  }

  private Source createFrom(boolean requireKey) {
    Source left = createJoinInput(requireKey);
    for (int joinCount = expressions.pickItem(List.of(0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 3, 4));
        joinCount > 0;
        joinCount--) {
      Source right = createJoinInput(requireKey);
      List<Value> columns =
          Stream.concat(left.columns().stream(), right.columns().stream()).toList();
      String condition =
          expressions.pickValue(left.columns(), ValueType.INTEGER)
              + (joinCount == 1
                  ? expressions.pickText(
                      " = ", " = ", " = ", " = ", " < ", " IS NOT DISTINCT FROM ")
                  : " = ")
              + expressions.pickValue(right.columns(), ValueType.INTEGER);
      if (random.nextInt(3) == 0) {
        condition +=
            " AND "
                + expressions.createCondition(
                    new Scope(
                        random.nextBoolean() ? columns : right.columns(),
                        List.of(),
                        random.nextInt(2)),
                    1);
      }
      left =
          new Source(
              left.sql()
                  + expressions.pickText(
                      " JOIN ", " JOIN ", " JOIN ", " LEFT JOIN ", " LEFT JOIN ", " RIGHT JOIN ")
                  + right.sql()
                  + " ON "
                  + condition,
              columns,
              Stream.concat(left.uniqueKeys().stream(), right.uniqueKeys().stream()).toList());
    }
    return left;
  }

  private String createWhere(Scope scope) {
    return random.nextInt(3) == 0
        ? ""
        : " WHERE " + expressions.createCondition(scope, 1 + random.nextInt(2));
  }

  private Scope createScope(Source source) {
    return new Scope(source.columns(), List.of(), random.nextInt(4));
  }

  private List<String> createList(int maxSize, Supplier<String> itemGenerator) {
    return Stream.generate(itemGenerator).limit(1 + random.nextInt(maxSize)).toList();
  }

  private GeneratedStatement createPlainQuery() {
    Source source = createFrom(false);
    Scope scope = createScope(source);
    List<String> items =
        createList(
            3,
            () ->
                expressions.createValue(
                    scope, expressions.pickType(scope.local()), random.nextInt(3)));
    return finishQuery(
        expressions.pickText("", "", "", "DISTINCT "),
        items,
        " FROM " + source.sql() + createWhere(scope));
  }

  private GeneratedStatement createGroupedQuery() {
    Source source = createFrom(false);
    Scope scope = createScope(source);
    List<Value> keys =
        Stream.generate(() -> expressions.pickItem(source.columns()))
            .limit(random.nextInt(3))
            .distinct()
            .toList();
    List<String> keyTexts = new ArrayList<>(keys.stream().map(Value::sql).toList());
    if (random.nextInt(6) == 0) {
      source.columns().stream()
          .filter(column -> column.type() == ValueType.DATE || column.type() == ValueType.TIMESTAMP)
          .findFirst()
          .ifPresent(column ->
              keyTexts.add(
                  expressions
                      .pickText("YEAR(%s)", "EXTRACT(MONTH FROM %s)", "QUARTER(%s)")
                      .formatted(column.sql())));
    }
    List<String> items = new ArrayList<>(keyTexts);
    items.addAll(
        createList(
            4,
            () ->
                random.nextInt(10) == 0
                    ? "AVG("
                        + expressions.pickValue(
                            source.columns(),
                            expressions.pickItem(List.of(ValueType.INTEGER, ValueType.DECIMAL)))
                        + ")"
                    : expressions.createAggregateExpression(
                        scope,
                        random.nextBoolean()
                            ? ValueType.INTEGER
                            : expressions.pickType(source.columns()))));
    String having =
        random.nextInt(4) > 0
            ? ""
            : " HAVING "
                + expressions.createAggregateExpression(scope, ValueType.INTEGER)
                + expressions.pickText(" > 1", " <> 2", " IS NOT NULL");
    if (!keys.isEmpty()) {
      Scope groupScope = new Scope(keys, List.of(), 1);
      switch (random.nextInt(8)) {
        case 0, 1 -> items.add(expressions.createValue(groupScope, expressions.pickType(keys), 1));
        case 2 -> having = " HAVING " + expressions.createCondition(groupScope, 1);
        case 3 ->
            items.add(
                expressions
                    .pickText("RANK() OVER (ORDER BY %s)", "SUM(%s) OVER ()")
                    .formatted(expressions.createAggregate(scope, ValueType.INTEGER)));
        default -> {}
      }
    }
    return finishQuery(
        "",
        items,
        " FROM "
            + source.sql()
            + createWhere(scope)
            + (keyTexts.isEmpty() ? "" : " GROUP BY " + String.join(", ", keyTexts))
            + having);
  }

  private GeneratedStatement createWindowQuery() {
    Source source = createFrom(true);
    List<String> items = new ArrayList<>(List.of(source.uniqueKeys().getFirst()));
    items.addAll(
        createList(
            3, () -> expressions.createWindowFunction(source.columns(), source.uniqueKeys())));
    String body = " FROM " + source.sql() + createWhere(createScope(source));
    if (random.nextInt(4) > 0) {
      return finishQuery("", items, body);
    }
    String partitionKey = expressions.pickValue(source.columns(), ValueType.INTEGER);
    return finishQuery(
        "",
        List.of("p", "n", "w"),
        " FROM (SELECT %s AS p, ROW_NUMBER() OVER (PARTITION BY %s ORDER BY %s) AS n, %s AS w%s) ranked WHERE %s"
            .formatted(
                partitionKey,
                partitionKey,
                String.join(", ", source.uniqueKeys()),
                items.getLast(),
                body,
                expressions.pickText("n <= 2", "p > 1", "n = 1 AND p <> 2")));
  }

  private GeneratedStatement createSetOperation() {
    List<String> queries =
        Stream.generate(
                () -> {
                  Source source = createTable(false);
                  Scope scope = createScope(source);
                  return "SELECT "
                      + expressions.createValue(scope, ValueType.INTEGER, 1)
                      + " FROM "
                      + source.sql()
                      + createWhere(scope);
                })
            .limit(2)
            .toList();
    String order = expressions.pickText("", " ORDER BY 1", " ORDER BY 1 DESC LIMIT 3");
    return new GeneratedStatement(
        String.join(
                expressions.pickText(" UNION ", " UNION ALL ", " EXCEPT ", " INTERSECT "), queries)
            + order,
        !order.isEmpty(),
        "");
  }

  /** The subqueries of an UPDATE or DELETE must see the table as it was before the statement. */
  private GeneratedStatement createUpdateOrDelete() {
    Source table = createTable(false);
    String name = table.sql().substring(0, table.sql().indexOf(' '));
    Scope scope = new Scope(table.columns(), List.of(), 2);
    String where = " WHERE " + expressions.createCondition(scope, 2);
    return new GeneratedStatement(
        random.nextBoolean()
            ? "DELETE FROM " + table.sql() + where
            : "UPDATE %s SET %s = %s%s"
                .formatted(
                    table.sql(),
                    name.equals("shop") ? "region" : "shop",
                    expressions.createValue(scope, ValueType.INTEGER, 1),
                    where),
        false,
        name);
  }

  /** Sometimes adds an ORDER BY of all {@code items}, and then sometimes a limit. */
  private GeneratedStatement finishQuery(String quantifier, List<String> items, String body) {
    String sql = "SELECT " + quantifier + String.join(", ", items) + body;
    if (random.nextBoolean()) {
      return new GeneratedStatement(sql, false, "");
    }
    String keys =
        IntStream.rangeClosed(1, items.size())
            .mapToObj(position -> expressions.createSortKey(String.valueOf(position)))
            .collect(Collectors.joining(", "));
    return new GeneratedStatement(
        sql + " ORDER BY " + keys + expressions.pickText("", "", " LIMIT 3", " LIMIT 2 OFFSET 1"),
        true,
        "");
  }
}
