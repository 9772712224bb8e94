package io.leafchain.calcite;

import static io.leafchain.calcite.RandomTable.pickItem;

import io.leafchain.calcite.RandomTable.ColumnSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.StringJoiner;
import java.util.stream.Collectors;

/** A random statement on a {@link RandomTable}. */
final class RandomQuery {
  private static final List<String> DIRECTIONS =
      List.of("", " DESC", " NULLS FIRST", " DESC NULLS LAST");

  final String sql;

  /** Whether the row order of the result is deterministic. */
  final boolean ordered;

  private final Random random;
  private final RandomTable table;
  private final RandomCondition conditionGenerator;
  private final List<ColumnSpec> indexColumns;

  /** Creates a query or, if {@code isWrite}, an UPDATE or DELETE. */
  RandomQuery(Random random, RandomTable table, boolean isWrite) {
    this.random = random;
    this.table = table;
    this.conditionGenerator = new RandomCondition(random, table);
    this.indexColumns = conditionGenerator.indexColumns;
    ColumnSpec column = pickItem(random, indexColumns);
    int queryKind = isWrite ? -1 : random.nextInt(16);
    this.ordered = queryKind < 5;
    this.sql =
        switch (queryKind) {
          case -1 -> createUpdateOrDelete();
          case 0, 1 -> createOrderedQuery(conditionGenerator.createCondition());
          case 2 -> createOrderedQuery(conditionGenerator.createKeysetCondition());
          case 3, 4 -> createOrderedQuery(conditionGenerator.createSelectiveCondition());
          case 5 -> "SELECT COUNT(*), COUNT(" + column.name() + ") FROM t" + createWhereClause();
          case 6 -> "SELECT " + createMinMaxList(column) + " FROM t" + createWhereClause();
          case 7, 8 -> createGroupedQuery();
          case 9, 10 -> createJoinQuery();
          case 11 -> "SELECT * FROM t" + createWhereClause();
          default -> "SELECT id, " + column.name() + " FROM t" + createWhereClause();
        };
  }

  Object[] generateParameters() {
    List<Object> values = new ArrayList<>();
    conditionGenerator.parameterGenerators.forEach(
        generator -> values.add(random.nextInt(20) == 0 ? null : generator.get()));
    return values.toArray();
  }

  private String createWhereClause() {
    return " WHERE " + conditionGenerator.createCondition();
  }

  private String createUpdateOrDelete() {
    if (random.nextBoolean()) {
      return "DELETE FROM t WHERE MOD(id, 8) = "
          + random.nextInt(8)
          + " AND "
          + conditionGenerator.createCondition();
    }
    return "UPDATE t SET n = 699 - n, tx = UPPER(tx)" + createWhereClause();
  }

  private String createOrderedQuery(String where) {
    List<ColumnSpec> keys =
        new ArrayList<>(
            indexColumns.subList(random.nextInt(indexColumns.size()), indexColumns.size()));
    if (random.nextInt(5) == 0) {
      keys.clear();
    }
    if (keys.isEmpty() || random.nextBoolean()) {
      keys.add(RandomTable.ID);
    }
    // Mostly the order of the index, or its reverse.
    boolean backward = random.nextBoolean();
    StringJoiner order = new StringJoiner(", ");
    for (ColumnSpec key : keys) {
      order.add(
          key.name()
              + (random.nextInt(8) == 0
                  ? pickItem(random, DIRECTIONS)
                  : table.formatSortDirection(indexColumns, key, backward)));
    }
    String limit =
        pickItem(
            random,
            List.of("", " LIMIT 5", " LIMIT 20", " LIMIT 9 OFFSET 77", " OFFSET 40", " LIMIT ?"));
    if (limit.endsWith("?")) {
      conditionGenerator.parameterGenerators.add(() -> random.nextInt(60));
    }
    return "SELECT "
        + joinColumnNames(keys)
        + " FROM t WHERE "
        + where
        + " ORDER BY "
        + order
        + limit;
  }

  private static String joinColumnNames(List<ColumnSpec> columns) {
    return columns.stream().map(ColumnSpec::name).collect(Collectors.joining(", "));
  }

  /**
   * Calcite's MIN and MAX of NaN, -0.0 and 0.0 depend on the row order, so a floating-point {@code
   * column} gets COUNT(*).
   */
  private String createMinMaxList(ColumnSpec column) {
    List<String> choices = List.of("MIN(%1$s)", "MAX(%1$s)", "MIN(%1$s), MAX(%1$s), COUNT(%1$s)");
    return column.isFloating() ? "COUNT(*)" : pickItem(random, choices).formatted(column.name());
  }

  private String createGroupedQuery() {
    int groupKeyCount = 1 + random.nextInt(indexColumns.size());
    String groupKeys = joinColumnNames(indexColumns.subList(0, groupKeyCount));
    ColumnSpec nextColumn =
        groupKeyCount < indexColumns.size() ? indexColumns.get(groupKeyCount) : RandomTable.ID;
    String fromClause =
        switch (random.nextInt(5)) {
          case 0 -> " FROM t" + createWhereClause();
          case 1, 2 -> " FROM t WHERE " + conditionGenerator.createIndexCondition();
          default -> " FROM t";
        };
    return switch (random.nextInt(6)) {
      case 0 -> "SELECT DISTINCT " + groupKeys + fromClause;
      case 1 ->
          "SELECT COUNT(DISTINCT " + indexColumns.get(groupKeyCount - 1).name() + ")" + fromClause;
      case 2 ->
          "SELECT " + groupKeys + ", COUNT(*)" + fromClause + " GROUP BY ROLLUP(" + groupKeys + ")";
      default ->
          "SELECT "
              + groupKeys
              + ", COUNT(*), "
              + createMinMaxList(nextColumn)
              + fromClause
              + " GROUP BY "
              + groupKeys;
    };
  }

  private String createJoinQuery() {
    ColumnSpec column = indexColumns.get(0);
    ColumnSpec otherColumn =
        column.isNumber() && !column.isFloating() ? RandomTable.COLUMNS.get(3) : column;
    String outerTable =
        "(SELECT id AS outer_id, %s AS k, n AS m FROM few) a"
            .formatted(pickItem(random, List.of(column, otherColumn)).name());
    String keyCondition = column.name() + pickItem(random, List.of(" = k", " = k", " = k", " < k"));
    String joinCondition =
        switch (random.nextInt(4)) {
          case 0 -> keyCondition + " AND " + conditionGenerator.createCondition();
          // Calcite's joins and its filters disagree on which zeros and NaNs are equal.
          case 1 -> column.isFloating() ? keyCondition : "(" + keyCondition + " OR n = m)";
          default -> keyCondition;
        };
    return switch (random.nextInt(4)) {
      case 0 ->
          "SELECT outer_id FROM %s WHERE EXISTS (SELECT 1 FROM t WHERE %s)"
              .formatted(outerTable, joinCondition);
      case 1 ->
          "SELECT outer_id, id FROM %s LEFT JOIN t ON %s".formatted(outerTable, joinCondition);
      case 2 ->
          "SELECT outer_id, id FROM t RIGHT JOIN %s ON %s".formatted(outerTable, joinCondition);
      default -> "SELECT outer_id, id FROM %s JOIN t ON %s".formatted(outerTable, joinCondition);
    };
  }
}
