package io.leafchain.calcite.reporting;

import io.leafchain.calcite.reporting.ReportingTables.TableSpec;
import io.leafchain.calcite.reporting.ReportingTables.Value;
import io.leafchain.calcite.reporting.ReportingTables.ValueType;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Generates scalar expressions, conditions, aggregates, subqueries and window functions. */
final class RandomExpressions {
  private static final List<String> COMPARISONS =
      List.of(" = ", " = ", " <> ", " < ", " <= ", " > ", " >= ");

  /**
   * The values that an expression may read.
   *
   * @param local those of its own query
   * @param outer those of all enclosing queries
   * @param subqueryDepth how many more levels of subqueries it may have
   */
  record Scope(List<Value> local, List<Value> outer, int subqueryDepth) {
    Scope withoutSubqueries() {
      return new Scope(local, outer, 0);
    }
  }

  private final Random random;
  private int aliasCount;

  RandomExpressions(Random random) {
    this.random = random;
  }

  String createAlias() {
    return "t" + aliasCount++;
  }

  <T> T pickItem(List<T> items) {
    return ReportingTables.pickItem(random, items);
  }

  String pickText(String... items) {
    return pickItem(List.of(items));
  }

  ValueType pickType(List<Value> values) {
    return pickItem(values).type();
  }

  /** Returns one of {@code values} that has {@code type}, or else a literal. */
  String pickValue(List<Value> values, ValueType type) {
    List<Value> matching = values.stream().filter(value -> value.type() == type).toList();
    return matching.isEmpty()
        ? ReportingTables.createLiteral(random, type)
        : pickItem(matching).sql();
  }

  String createValue(Scope scope, ValueType type, int depth) {
    boolean numeric = type == ValueType.INTEGER || type == ValueType.DECIMAL;
    return switch (depth <= 0 ? 0 : random.nextInt(12)) {
      case 1 ->
          "COALESCE(%s, %s)"
              .formatted(createValue(scope, type, depth - 1), createOperand(scope, type));
      case 2 ->
          "CASE WHEN %s THEN %s%s END"
              .formatted(
                  createCondition(scope, depth - 1),
                  createValue(scope, type, depth - 1),
                  pickText("", " ELSE " + createOperand(scope, type)));
      case 3 ->
          "NULLIF(%s, %s)"
              .formatted(createValue(scope, type, depth - 1), createOperand(scope, type));
      case 4 ->
          numeric
              ? "(%s %s %s)"
                  .formatted(
                      createValue(scope, type, depth - 1),
                      pickText("+", "-", "*"),
                      createOperand(scope, ValueType.INTEGER))
              : createValue(scope, type, 0);
      case 5 ->
          type == ValueType.INTEGER
              ? createDatePart(scope)
              : type == ValueType.DATE
                  ? "CAST(" + pickValue(scope.local(), ValueType.TIMESTAMP) + " AS DATE)"
                  : createValue(scope, type, 0);
      case 9 ->
          type == ValueType.INTEGER
              ? "CASE WHEN %s THEN %s END"
                  .formatted(createDateCondition(scope), createDatePart(scope))
              : createValue(scope, type, 0);
      case 6, 7, 8 ->
          scope.subqueryDepth() > 0
              ? createScalarSubquery(scope, type)
              : createValue(scope, type, 0);
      default -> pickValue(scope.local(), type);
    };
  }

  private String createOperand(Scope scope, ValueType type) {
    return switch (random.nextInt(4)) {
      case 0 -> pickValue(scope.local(), type);
      case 1 -> pickValue(scope.outer(), type);
      default -> ReportingTables.createLiteral(random, type);
    };
  }

  private String createDatePart(Scope scope) {
    return random.nextBoolean()
        ? "EXTRACT(%s FROM %s)"
            .formatted(
                pickText("YEAR", "QUARTER", "MONTH", "DAY"),
                pickValue(scope.local(), ValueType.DATE))
        : "%s(%s)"
            .formatted(
                pickText(
                    "YEAR",
                    "QUARTER",
                    "MONTH",
                    "DAYOFMONTH",
                    "DAYOFYEAR",
                    "HOUR",
                    "MINUTE",
                    "SECOND"),
                pickValue(scope.local(), ValueType.TIMESTAMP));
  }

  String createCondition(Scope scope, int depth) {
    ValueType type = pickType(scope.local());
    return switch (random.nextInt(depth <= 0 ? 7 : 17)) {
      case 0 ->
          createValue(scope, type, depth) + pickText(" IS NULL", " IS NOT NULL", " IS NOT NULL");
      case 1 ->
          "%s %s (%s, %s)"
              .formatted(
                  createValue(scope, type, 0),
                  pickText("IN", "NOT IN"),
                  createOperand(scope, type),
                  createOperand(scope, type));
      case 2 -> createDateCondition(scope);
      case 3 ->
          createValue(scope, type, 0)
              + pickText(" IS DISTINCT FROM ", " IS NOT DISTINCT FROM ")
              + createOperand(scope, type);
      case 7, 8, 9 ->
          "(%s %s %s)"
              .formatted(
                  createCondition(scope, depth - 1),
                  pickText("AND", "OR", "OR"),
                  createCondition(scope, depth - 1));
      case 10 ->
          pickText(
                  "NOT (%s)",
                  "(%s) IS NOT TRUE", "(%s) IS FALSE", "(%s) IS UNKNOWN", "(%s) IS NOT FALSE")
              .formatted(createCondition(scope, depth));
      case 11, 12, 13, 14, 15, 16 ->
          scope.subqueryDepth() > 0 ? createSubqueryCondition(scope) : createCondition(scope, 0);
      default ->
          createValue(scope, type, depth) + pickItem(COMPARISONS) + createOperand(scope, type);
    };
  }

  /** Compares several parts of one date or timestamp. */
  private String createDateCondition(Scope scope) {
    boolean timestamp = random.nextBoolean();
    String column = pickValue(scope.local(), timestamp ? ValueType.TIMESTAMP : ValueType.DATE);
    List<String> parts =
        new ArrayList<>(
            List.of(
                "YEAR:2023:2024:2024:2025", "MONTH:1:2:6:12:13", "DAY:1:3:29:31", "QUARTER:1:2:4"));
    if (timestamp) {
      parts.addAll(List.of("HOUR:0:9:17", "MINUTE:0:30"));
    }
    StringJoiner condition =
        new StringJoiner(pickText(" AND ", " AND ", " AND ", " OR "), "(", ")")
            .setEmptyValue("YEAR(" + column + ") = 2024");
    for (int i = 0; i < parts.size(); i++) {
      List<String> tokens = List.of(parts.get(i).split(":"));
      List<String> values = tokens.subList(1, tokens.size());
      if (random.nextInt(2 + i) < (i == 0 ? 2 : 1)) {
        condition.add(
            "EXTRACT("
                + tokens.getFirst()
                + " FROM "
                + column
                + ")"
                + pickText(
                    " = ",
                    " = ",
                    pickItem(COMPARISONS),
                    pickItem(COMPARISONS),
                    " BETWEEN " + pickItem(values) + " AND ")
                + pickItem(values));
      }
    }
    return condition.toString();
  }

  /** The FROM and WHERE clauses of a subquery, and the scope of its select list. */
  private record SubqueryBody(String sql, Scope scope, String keys) {}

  private SubqueryBody createSubqueryBody(Scope enclosingScope) {
    List<Value> outer =
        Stream.concat(enclosingScope.local().stream(), enclosingScope.outer().stream()).toList();
    TableSpec table = pickItem(ReportingTables.TABLES);
    String alias = createAlias();
    List<Value> columns = new ArrayList<>(table.getColumns(alias + "."));
    String from = " FROM " + table.name() + " " + alias;
    if (random.nextInt(6) == 0) {
      TableSpec joinedTable = pickItem(ReportingTables.TABLES);
      String joinedAlias = createAlias();
      List<Value> joinedColumns = joinedTable.getColumns(joinedAlias + ".");
      from +=
          pickText(" JOIN ", " LEFT JOIN ")
              + joinedTable.name()
              + " "
              + joinedAlias
              + " ON "
              + pickValue(joinedColumns, ValueType.INTEGER)
              + " = "
              + pickValue(columns, ValueType.INTEGER);
      columns.addAll(joinedColumns);
    }
    Scope scope = new Scope(columns, outer, enclosingScope.subqueryDepth() - 1);
    StringJoiner where =
        new StringJoiner(pickText(" AND ", " AND ", " AND ", " AND ", " OR "), " WHERE ", "")
            .setEmptyValue("");
    for (int count = pickItem(List.of(0, 1, 1, 1, 1, 2)); count > 0; count--) {
      ValueType type = random.nextInt(4) == 0 ? pickType(columns) : ValueType.INTEGER;
      ValueType outerType =
          type == ValueType.DECIMAL && random.nextBoolean() ? ValueType.INTEGER : type;
      where.add(
          pickValue(columns, type)
              + pickText(" = ", " = ", pickItem(COMPARISONS))
              + pickValue(random.nextBoolean() ? enclosingScope.local() : outer, outerType));
    }
    if (random.nextBoolean()) {
      where.add(createCondition(scope, 1));
    }
    return new SubqueryBody(
        from + where, scope, columns.stream().map(Value::sql).collect(Collectors.joining(", ")));
  }

  private String createScalarSubquery(Scope scope, ValueType type) {
    SubqueryBody body = createSubqueryBody(scope);
    return random.nextInt(4) == 0
        ? "(SELECT %s%s ORDER BY %s LIMIT 1)"
            .formatted(createValue(body.scope(), type, 1), body.sql(), body.keys())
        : "(SELECT %s%s)".formatted(createAggregateExpression(body.scope(), type), body.sql());
  }

  private String createSubqueryCondition(Scope scope) {
    SubqueryBody body = createSubqueryBody(scope);
    ValueType type = pickType(body.scope().local());
    String operand =
        random.nextInt(8) == 0
            ? ReportingTables.createLiteral(random, type)
            : createValue(scope.withoutSubqueries(), type, random.nextInt(2));
    String query =
        switch (random.nextInt(8)) {
          case 0 ->
              "SELECT %s%s GROUP BY %s"
                  .formatted(
                      createAggregateExpression(body.scope(), type),
                      body.sql(),
                      pickItem(body.scope().local()).sql());
          case 1 -> "SELECT " + createAggregateExpression(body.scope(), type) + body.sql();
          default ->
              "SELECT "
                  + pickText("", "", "DISTINCT ")
                  + createValue(body.scope(), type, random.nextInt(2))
                  + body.sql();
        };
    return switch (random.nextInt(7)) {
      case 0, 1 ->
          pickText("EXISTS (", "NOT EXISTS (") + pickText(query, "SELECT 1" + body.sql()) + ")";
      case 2, 3 -> operand + pickText(" IN (", " IN (", " NOT IN (") + query + ")";
      // H2 returns UNKNOWN for a row with a NULL, even if another of its fields differs.
      case 4 ->
          "((%s, %s) IN (SELECT %s, %s%s)) IS %s"
              .formatted(
                  operand,
                  pickValue(scope.local(), ValueType.INTEGER),
                  pickValue(body.scope().local(), type),
                  pickValue(body.scope().local(), ValueType.INTEGER),
                  body.sql(),
                  pickText("TRUE", "NOT TRUE"));
      default ->
          operand + pickItem(COMPARISONS) + pickText("ALL (", "ANY (", "SOME (") + query + ")";
    };
  }

  /**
   * Returns one aggregate call. It reads no outer value, which would make it an outer aggregate.
   */
  String createAggregate(Scope scope, ValueType type) {
    Scope localScope = new Scope(scope.local(), List.of(), 0);
    String distinct = random.nextInt(6) == 0 ? "DISTINCT " : "";
    String argument = createValue(localScope, type, random.nextInt(2));
    String call =
        switch (type == ValueType.INTEGER
            ? random.nextInt(7)
            : type == ValueType.DECIMAL ? random.nextInt(4) : 0) {
          case 0 -> pickText("MIN(", "MAX(") + argument + ")";
          case 1, 2, 3 -> "SUM(" + distinct + argument + ")";
          case 4 -> "COUNT(*)";
          default ->
              "COUNT("
                  + distinct
                  + createValue(localScope, pickType(localScope.local()), random.nextInt(2))
                  + ")";
        };
    return random.nextInt(8) == 0
        ? call + " FILTER (WHERE " + createCondition(localScope, 0) + ")"
        : call;
  }

  /** Returns an expression over one or more aggregates. */
  String createAggregateExpression(Scope scope, ValueType type) {
    String aggregate = createAggregate(scope, type);
    return switch (random.nextInt(6)) {
      case 0, 1 ->
          "COALESCE(%s, %s)"
              .formatted(
                  aggregate,
                  type == ValueType.INTEGER ? "0" : ReportingTables.createLiteral(random, type));
      case 2 ->
          "CASE WHEN %s %s THEN %s ELSE %s END"
              .formatted(
                  createAggregate(scope, ValueType.INTEGER),
                  pickText("> 1", "= 0", "IS NULL", "IS NOT NULL"),
                  aggregate,
                  pickText(
                      createAggregate(scope, type), ReportingTables.createLiteral(random, type)));
      default -> aggregate;
    };
  }

  String createSortKey(String value) {
    return value + pickText("", "", " DESC") + pickText("", "", " NULLS FIRST", " NULLS LAST");
  }

  /** Returns a window function. An order by all {@code uniqueKeys} has no ties. */
  String createWindowFunction(List<Value> values, List<String> uniqueKeys) {
    Scope scope = new Scope(values, List.of(), 0);
    String value = pickItem(values).sql();
    String partition = random.nextInt(3) == 0 ? "" : "PARTITION BY " + pickItem(values).sql();
    String order = " ORDER BY " + createSortKey(pickItem(values).sql());
    String totalOrder = order + ", " + String.join(", ", uniqueKeys);
    String number = pickValue(values, ValueType.INTEGER);
    String aggregate =
        random.nextInt(8) == 0 ? "AVG(" + number + ")" : createAggregate(scope, pickType(values));
    String nullTreatment = pickText("", "", " IGNORE NULLS");
    return switch (random.nextInt(9)) {
      case 0 ->
          "%s() OVER (%s%s)"
              .formatted(
                  pickText("RANK", "DENSE_RANK", "PERCENT_RANK", "CUME_DIST"), partition, order);
      case 1 ->
          "%s OVER (%s%s)"
              .formatted(
                  pickText("ROW_NUMBER()", "NTILE(" + (1 + random.nextInt(5)) + ")"),
                  partition,
                  totalOrder);
      case 2 ->
          "%s(%s)%s OVER (%s%s)"
              .formatted(
                  pickText("LAG", "LEAD"),
                  pickText(value, value + ", 2", number + ", 1, 9"),
                  nullTreatment,
                  partition,
                  totalOrder);
      case 3 ->
          "%s%s OVER (%s%s%s)"
              .formatted(
                  pickText("FIRST_VALUE(%s)", "LAST_VALUE(%s)", "NTH_VALUE(%s, 2)")
                      .formatted(value),
                  nullTreatment,
                  partition,
                  totalOrder,
                  pickText("", createFrame(" ROWS")));
      case 4, 5 ->
          "%s OVER (%s%s%s)".formatted(aggregate, partition, totalOrder, createFrame(" ROWS"));
      case 6 ->
          "%s OVER (%s ORDER BY %s%s)"
              .formatted(aggregate, partition, createSortKey(number), createFrame(" RANGE"));
      default -> "%s OVER (%s%s)".formatted(aggregate, partition, pickText("", order));
    };
  }

  private String createFrame(String unit) {
    List<String> bounds =
        List.of(
            "UNBOUNDED PRECEDING",
            "2 PRECEDING",
            "1 PRECEDING",
            "CURRENT ROW",
            "1 FOLLOWING",
            "3 FOLLOWING",
            "UNBOUNDED FOLLOWING");
    int start = random.nextInt(bounds.size() - 1);
    int end = random.nextInt(Math.max(1, start), bounds.size());
    return unit
        + " BETWEEN "
        + bounds.get(start)
        + " AND "
        + bounds.get(end)
        + pickText("", "", "", " EXCLUDE CURRENT ROW", " EXCLUDE GROUP", " EXCLUDE TIES");
  }
}
