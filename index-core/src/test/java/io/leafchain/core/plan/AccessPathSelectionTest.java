package io.leafchain.core.plan;

import static io.leafchain.core.plan.ListTable.ID;
import static io.leafchain.core.plan.ListTable.createAscendingKey;
import static io.leafchain.core.plan.ListTable.createDescendingKey;
import static org.assertj.core.api.Assertions.assertThat;

import io.leafchain.core.plan.exec.AdaptiveScan;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.KeyPart;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** Tests which access path an execution selects, and how many entries it reads. */
class AccessPathSelectionTest {
  private static final int ROW_COUNT = 20_000;
  private static final int STATUS = 1;
  private static final int PLACED = 2;
  private static final int TOTAL = 3;
  private static final int TIMESTAMP = 4;
  private static final int BY_STATUS = 1;
  private static final int BY_PLACED = 2;
  private static final int BY_TOTAL = 3;
  private static final int BY_TIMESTAMP = 4;

  private final ListTable table =
      new ListTable(
              LongStream.range(0, ROW_COUNT)
                  .mapToObj(id -> new Long[] {id, id % 4, id, id * 7919 % ROW_COUNT, id / 2})
                  .toList())
          .addIndex(createAscendingKey(STATUS), createAscendingKey(PLACED))
          .addIndex(createAscendingKey(PLACED))
          .addIndex(createAscendingKey(TOTAL))
          .addIndex(createAscendingKey(STATUS), createAscendingKey(TIMESTAMP));

  private AdaptiveScan<ListTable.Reader> scan;

  private int countMatchingRows(List<KeyPart> order, long limit, IndexPredicate... conjuncts) {
    ScanSpec scanSpec =
        new ScanSpec(table.indexes, List.of(conjuncts), order, false, limit < ROW_COUNT, null, 0);
    scan =
        table.startScan(new TablePlan(scanSpec), order, limit < ROW_COUNT ? limit : Long.MAX_VALUE);
    int rowCount = 0;
    while (rowCount < limit && scan.next()) {
      rowCount +=
          table.matchesRow(new IndexPredicate.And(List.of(conjuncts)), scan.getReader().row)
              ? 1
              : 0;
    }
    return rowCount;
  }

  private int countMatchingRows(IndexPredicate... conjuncts) {
    return countMatchingRows(List.of(), ROW_COUNT, conjuncts);
  }

  private List<Integer> getSelectedIndexes() {
    return scan.getPaths().stream().map(IndexPath::getIndexOrdinal).toList();
  }

  @Test
  void prefersTableScanToUnselectiveSeekIfRowOrderIsUnobservable() {
    int rowCount = countMatchingRows(table.createPredicate(TOTAL, ">=", 100));
    assertThat(getSelectedIndexes()).containsExactly(BY_TOTAL);
    table.orderInsensitive = true;
    assertThat(countMatchingRows(table.createPredicate(TOTAL, ">=", 100))).isEqualTo(rowCount);
    assertThat(getSelectedIndexes()).containsExactly(ScanSpec.TABLE_INDEX);
    countMatchingRows(table.createPredicate(TOTAL, "<", ROW_COUNT / 3));
    assertThat(getSelectedIndexes()).containsExactly(BY_TOTAL);
  }

  @Test
  void selectsIndexWithMoreSelectiveRange() {
    countMatchingRows(
        table.createPredicate(PLACED, ">=", 100), table.createPredicate(TOTAL, "<", 20));
    assertThat(getSelectedIndexes()).containsExactly(BY_TOTAL);
    countMatchingRows(
        table.createPredicate(PLACED, "<", 20), table.createPredicate(TOTAL, ">=", 100));
    assertThat(getSelectedIndexes()).containsExactly(BY_PLACED);
    assertThat(table.entryReadCount).isEqualTo(20);
  }

  @Test
  void abandonsCachedPathWhenItsScanIsLong() {
    List<IndexPredicate> conjuncts =
        List.of(table.createPredicate(STATUS, "=", 0), table.createPredicate(TOTAL, "<", 20));
    TablePlan plan =
        new TablePlan(new ScanSpec(table.indexes, conjuncts, List.of(), false, false, null, 0));
    for (int i = 0; i < 100; i++) {
      plan.history.recordShortScan(plan.primaryPaths.get(0));
    }
    for (scan = table.startScan(plan, List.of(), Long.MAX_VALUE); scan.next(); ) {
      assertThat(table.entryReadCount).isLessThan(100);
    }
    assertThat(scan.getAbandonedPath().getIndexOrdinal()).isEqualTo(BY_STATUS);
    assertThat(getSelectedIndexes()).containsExactly(BY_TOTAL);
    assertThat(plan.history).hasFieldOrPropertyWithValue("shortScanCount", 0);
  }

  @Test
  void indexUnionEliminatesDuplicateRows() {
    assertThat(
            countMatchingRows(
                IndexPredicate.anyOf(
                    List.of(
                        table.createPredicate(PLACED, "<", 3),
                        table.createPredicate(TOTAL, "=", 0)))))
        .isEqualTo(3);
    assertThat(getSelectedIndexes()).containsExactly(BY_PLACED, BY_TOTAL);
    assertThat(table.entryReadCount).isEqualTo(4);
  }

  @Test
  void selectsSkipScanOnlyIfItCostsLess() {
    assertThat(countMatchingRows(table.createPredicate(TIMESTAMP, "=", 70))).isEqualTo(2);
    assertThat(getSelectedIndexes()).containsExactly(BY_TIMESTAMP);
    assertThat(table.entryReadCount).isEqualTo(4 + 2);
    countMatchingRows(table.createPredicate(TIMESTAMP, ">=", 70));
    assertThat(getSelectedIndexes()).containsExactly(ScanSpec.TABLE_INDEX);
  }

  @Test
  void switchesFromOrderedScanWhenTooFewRowsMatch() {
    assertThat(
            countMatchingRows(
                List.of(createDescendingKey(ID)), 20, table.createPredicate(TIMESTAMP, ">=", 70)))
        .isEqualTo(20);
    assertThat(table.entryReadCount).isEqualTo(20);
    assertThat(
            countMatchingRows(
                List.of(createDescendingKey(ID)), 20, table.createPredicate(TIMESTAMP, "<", 70)))
        .isEqualTo(20);
    assertThat(scan.getAbandonedPath().getIndexOrdinal()).isEqualTo(ScanSpec.TABLE_INDEX);
    assertThat(getSelectedIndexes()).containsExactly(BY_TIMESTAMP);
    assertThat(table.entryReadCount).isLessThan(400);
  }

  @Test
  void equalityCommonToAllDisjunctsEnablesIndexOrder() {
    IndexPredicate statusPredicate = table.createPredicate(STATUS, "=", 2);
    IndexPredicate keysetPredicate =
        IndexPredicate.anyOf(
            List.of(
                IndexPredicate.allOf(
                    List.of(statusPredicate, table.createPredicate(PLACED, "<", 5000))),
                IndexPredicate.allOf(
                    List.of(statusPredicate, table.createPredicate(PLACED, "=", 5002)))));
    assertThat(countMatchingRows(List.of(createDescendingKey(PLACED)), 10, keysetPredicate))
        .isEqualTo(10);
    assertThat(getSelectedIndexes()).containsExactly(BY_STATUS);
    assertThat(table.entryReadCount).isEqualTo(10);
  }

  @Test
  void predicateWithTooManyRangeCombinationsRemainsResidual() {
    List<IndexPredicate> disjuncts = new ArrayList<>();
    for (int i = 0; i < 3000; i++) {
      disjuncts.add(
          IndexPredicate.allOf(
              List.of(
                  table.createPredicate(STATUS, ">=", -i),
                  table.createPredicate(TIMESTAMP, "=", 2L * i))));
    }
    ScanSpec scanSpec =
        new ScanSpec(
            table.indexes,
            List.of(IndexPredicate.anyOf(disjuncts)),
            List.of(),
            false,
            false,
            null,
            0);
    scan = table.startScan(new TablePlan(scanSpec), List.of(), Long.MAX_VALUE);
    assertThat(scan.next()).isTrue();
    assertThat(scan.satisfiesConjunct(0)).isFalse();
  }
}
