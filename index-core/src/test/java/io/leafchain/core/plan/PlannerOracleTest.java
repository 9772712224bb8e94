package io.leafchain.core.plan;

import static io.leafchain.core.plan.ListTable.createAscendingKey;
import static io.leafchain.core.plan.ListTable.createDescendingKey;
import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.plan.exec.AdaptiveScan;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.spec.AggregatePushdown;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.KeyPart;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Random scans return the same rows as a filter and a sort over the row list. */
class PlannerOracleTest {
  private static final int ROW_COUNT = 3000;

  /** The number of distinct values of each column. */
  private static final int[] DISTINCT_VALUE_COUNTS = {ROW_COUNT, 4, 30, 1000, 200};

  private final Random random = new Random();
  private final Set<String> usedTechniques = new HashSet<>();
  private ListTable table;

  @Test
  void resultsMatchFilterAndSort() {
    checkRandomTables(6);
  }

  @Test
  @Tag("long")
  void resultsMatchFilterAndSortOnManyTables() {
    checkRandomTables(200);
  }

  private void checkRandomTables(int tableCount) {
    for (int seed = 0; seed < tableCount; seed++) {
      random.setSeed(seed);
      table = createRandomTable();
      for (int queryIndex = 0; queryIndex < 300; queryIndex++) {
        checkRandomQuery("seed " + seed + ", query " + queryIndex);
      }
    }
    assertThat(usedTechniques).contains("union", "skip", "sort", "switch", "offset", "summary");
  }

  private ListTable createRandomTable() {
    List<Long[]> rows = new ArrayList<>();
    for (long id = 0; id < ROW_COUNT; id++) {
      Long[] row = {id, null, null, null, null};
      for (int column = 1; column < row.length; column++) {
        row[column] = random.nextInt(20) == 0 ? null : createRandomValue(column);
      }
      rows.add(row);
    }
    ListTable newTable = new ListTable(rows);
    for (int index = 0; index < 5; index++) {
      KeyPart[] fields = new KeyPart[1 + random.nextInt(3)];
      Arrays.setAll(
          fields,
          i -> createRandomKey(1 + (i == 0 ? newTable.indexes.size() % 4 : random.nextInt(4))));
      newTable.addIndex(fields);
    }
    return newTable;
  }

  private KeyPart createRandomKey(int column) {
    if (column != ListTable.ID && random.nextInt(8) == 0) {
      return new KeyPart(column, false, false, true);
    }
    return random.nextInt(4) == 0 ? createDescendingKey(column) : createAscendingKey(column);
  }

  private long createRandomValue(int column) {
    return random.nextInt(1 + random.nextInt(DISTINCT_VALUE_COUNTS[column]));
  }

  private IndexPredicate createRandomPredicate(int depth) {
    int kind = random.nextInt(depth == 0 ? 20 : 36);
    if (kind >= 20) {
      List<IndexPredicate> operands =
          Stream.generate(() -> createRandomPredicate(depth - 1))
              .limit(2 + random.nextInt(2))
              .toList();
      IndexPredicate combined =
          kind < 26 ? IndexPredicate.allOf(operands) : IndexPredicate.anyOf(operands);
      assertCombinedPredicateIsEquivalent(combined, operands, kind < 26);
      return combined;
    } else if (kind < 2) {
      return kind == 0
          ? IndexPredicate.createOpaque()
          : new IndexPredicate.PseudoConstant(random.nextInt(3));
    }
    int column = random.nextInt(DISTINCT_VALUE_COUNTS.length);
    String operator =
        List.of("=", "=", "=", "IN", "<>", "<", ">=", "NULL")
            .get(random.nextInt(column == 0 ? 7 : 8));
    int valueCount = operator.equals("IN") ? 2 + random.nextInt(14) : 1;
    List<Long> values = Stream.generate(() -> createRandomValue(column)).limit(valueCount).toList();
    return table.createPredicate(new ListTable.Comparison(column, operator, values, kind == 2));
  }

  private void assertCombinedPredicateIsEquivalent(
      IndexPredicate combined, List<IndexPredicate> operands, boolean isConjunction) {
    IndexPredicate unsimplified =
        isConjunction ? new IndexPredicate.And(operands) : new IndexPredicate.Or(operands);
    assertThat(table.rows.subList(0, 100))
        .allMatch(row -> table.matchesRow(combined, row) == table.matchesRow(unsimplified, row));
  }

  private void checkRandomQuery(String description) {
    List<IndexPredicate> conjuncts =
        Stream.generate(() -> createRandomPredicate(random.nextInt(3)))
            .limit(random.nextInt(3))
            .toList();
    List<KeyPart> fields = table.indexes.get(random.nextInt(table.indexes.size())).columns();
    int firstKeyIndex = random.nextInt(3) == 0 ? random.nextInt(fields.size()) : 0;
    boolean backward = random.nextBoolean();
    List<KeyPart> order =
        fields.stream()
            .skip(firstKeyIndex)
            .limit(random.nextInt(4))
            .map(f ->
                new KeyPart(
                    f.columnId(),
                    f.descending() != backward,
                    f.nullsFirst() != backward,
                    f.nullable()))
            .toList();
    List<Long[]> expectedRows =
        table.rows.stream()
            .filter(row ->
                ListTable.isVisible(row)
                    && table.matchesRow(new IndexPredicate.And(conjuncts), row))
            .toList();
    if (random.nextInt(4) == 0) {
      checkAggregatePushdown(description, conjuncts, fields, expectedRows);
    } else {
      checkRows(description, conjuncts, order, expectedRows);
    }
  }

  private void checkRows(
      String description,
      List<IndexPredicate> conjuncts,
      List<KeyPart> order,
      List<Long[]> expectedRows) {
    boolean limited = random.nextBoolean();
    TablePlan plan =
        new TablePlan(
            new ScanSpec(table.indexes, conjuncts, order, random.nextBoolean(), limited, null, 0));
    assertThat(plan.listCandidates()).as(description).isNotEmpty();
    List<IndexPath> paths =
        Stream.concat(plan.primaryPaths.stream(), plan.deferredPaths.stream())
            .filter(IndexPath.class::isInstance)
            .map(IndexPath.class::cast)
            .toList();
    table.orderInsensitive = conjuncts.size() % 2 == 1;
    IndexPath previousPath = paths.get(random.nextInt(paths.size()));
    plan.history.reset();
    for (int i = random.nextInt(3) * 100; i > 0; i--) {
      plan.history.recordShortScan(previousPath);
    }
    AdaptiveScan<ListTable.Reader> scan =
        table.startScan(plan, order, limited ? 1 + random.nextInt(20) : Long.MAX_VALUE);
    long offset = random.nextInt(4) == 0 ? random.nextInt(1500) : 0;
    long skippedCount = offset - scan.skipRows(offset);
    List<Long[]> actualRows = new ArrayList<>();
    while (scan.next()) {
      if (applyFilter(scan, conjuncts, description)) {
        actualRows.add(scan.getReader().row);
      }
    }
    recordTechnique("offset", skippedCount > 0);
    recordTechnique("union", scan.getPaths().size() > 1);
    recordTechnique("skip", scan.getPaths().stream().anyMatch(IndexPath::isSkipScan));
    recordTechnique("sort", scan.requiresSort());
    recordTechnique("switch", scan.getAbandonedPath() != null);
    Set<Long> expectedIds =
        expectedRows.stream().map(row -> row[ListTable.ID]).collect(Collectors.toSet());
    assertThat(actualRows)
        .as(description)
        .allMatch(row -> expectedIds.remove(row[ListTable.ID]), "expected, and once");
    List<KeyPart> guaranteedOrder = order.subList(0, plan.getOrderedColumnCount());
    Function<Long[], byte[]> sortKey = row -> ListTable.encodeKey(guaranteedOrder, row);
    assertThat(actualRows.stream().map(sortKey).toArray())
        .as(description)
        .isEqualTo(
            expectedRows.stream()
                .map(sortKey)
                .sorted(Arrays::compareUnsigned)
                .skip(skippedCount)
                .toArray());
  }

  /**
   * Evaluates {@code conjuncts} on the current row, and asserts that it matches those that {@code
   * scan} reports as satisfied.
   */
  private boolean applyFilter(
      AdaptiveScan<ListTable.Reader> scan, List<IndexPredicate> conjuncts, String description) {
    boolean allMatch = true;
    for (int i = 0; i < conjuncts.size(); i++) {
      if (!table.matchesRow(conjuncts.get(i), scan.getReader().row)) {
        allMatch = false;
        if (scan.satisfiesConjunct(i)) {
          throw new AssertionError(
              description + ": a row fails the satisfied conjunct " + conjuncts.get(i));
        }
      }
    }
    return allMatch;
  }

  private void checkAggregatePushdown(
      String description,
      List<IndexPredicate> conjuncts,
      List<KeyPart> fields,
      List<Long[]> expectedRows) {
    int prefixLength = random.nextInt(fields.size());
    List<KeyPart> groupKeys = fields.subList(random.nextInt(prefixLength + 1), prefixLength);
    int aggregatedColumn = fields.get(prefixLength).columnId();
    AggregatePushdown pushdown =
        new AggregatePushdown(
            groupKeys.stream().map(KeyPart::columnId).collect(Collectors.toSet()),
            Set.of(aggregatedColumn),
            random.nextBoolean(),
            random.nextBoolean(),
            random.nextBoolean());
    List<KeyPart> order =
        random.nextBoolean()
            ? groupKeys.stream().map(f -> createRandomKey(f.columnId())).toList()
            : List.of();
    TablePlan plan =
        new TablePlan(new ScanSpec(table.indexes, conjuncts, order, false, false, pushdown, 0));
    Map<String, Long> expectedAggregates = new TreeMap<>();
    expectedRows.forEach(row -> accumulateRow(expectedAggregates, pushdown, groupKeys, row, 1));
    Map<String, Long> actualAggregates = new TreeMap<>();
    for (AdaptiveScan<ListTable.Reader> scan = table.startScan(plan, order, Long.MAX_VALUE);
        scan.next(); ) {
      if (applyFilter(scan, conjuncts, description)) {
        accumulateRow(
            actualAggregates, pushdown, groupKeys, scan.getReader().row, scan.getMultiplicity());
        recordTechnique("summary", scan.getMultiplicity() > 1);
      }
    }
    assertThat(actualAggregates).as(description).isEqualTo(expectedAggregates);
  }

  private static void accumulateRow(
      Map<String, Long> results,
      AggregatePushdown pushdown,
      List<KeyPart> groupKeys,
      Long[] row,
      long rowCount) {
    String group = Arrays.toString(ListTable.encodeKey(groupKeys, row));
    Long value = row[pushdown.aggregatedColumns().iterator().next()];
    results.merge(
        group + (value == null ? " nulls" : " values"),
        pushdown.needsCount() ? rowCount : 0,
        Long::sum);
    if (value != null && pushdown.needsMin()) {
      results.merge(group + " least", value, Math::min);
    }
    if (value != null && pushdown.needsMax()) {
      results.merge(group + " greatest", value, Math::max);
    }
  }

  private void recordTechnique(String technique, boolean used) {
    if (used) {
      usedTechniques.add(technique);
    }
  }
}
