package io.leafchain.calcite.rel;

import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.util.ImmutableBitSet;

/** Estimates for one input of a join. They are most accurate for a filtered Leafchain table. */
public final class JoinInputStatistics {
  private final RelNode node;

  public JoinInputStatistics(RelNode input) {
    HepPlanner planner =
        new HepPlanner(HepProgram.builder().addRuleClass(RelOptRule.class).build());
    LeafchainRules.addRules(planner);
    planner.setRoot(input);
    this.node = planner.findBestExp();
  }

  public double getRowCount() {
    return node.getCluster().getMetadataQuery().getRowCount(node);
  }

  /** Returns the row count of the table before its filter, or else that of the input. */
  public double getUnfilteredRowCount() {
    return node instanceof LeafchainScan scan
        ? Math.max(getRowCount(), (double) scan.table.getRowCount())
        : getRowCount();
  }

  /** Returns the cost of reading the input once. */
  public double getReadCost() {
    return node instanceof LeafchainScan scan ? scan.estimate.cost : getRowCount();
  }

  public boolean isUnique(int field) {
    return Boolean.TRUE.equals(
        node.getCluster().getMetadataQuery().areColumnsUnique(node, ImmutableBitSet.of(field)));
  }

  /** Whether {@code field} is the first column of an index. */
  public boolean isIndexed(int field) {
    return node instanceof LeafchainScan scan
        && scan.request.isFilterProjectOnly()
        && scan.table.definition.indexes.stream()
            .anyMatch(index ->
                !index.keyParts.isEmpty()
                    && index.keyParts.getFirst().column() == scan.request.columns().get(field));
  }
}
