package io.leafchain.calcite.subquery;

import io.leafchain.calcite.rel.IndexedTable;
import io.leafchain.calcite.rel.LeafchainScan;
import io.leafchain.calcite.rel.Plans;
import java.util.ArrayList;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.TableScan;
import org.apache.calcite.rel.core.Values;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.schema.TransientTable;

/**
 * Keeps a correlated filter from reading its whole input for each outer row. Unless the filter can
 * seek in indexes, its input is read once into a hash table, by the keys that it equates with outer
 * values.
 */
public final class CorrelatedFilterToLookup {
  private final SubqueryRegistry registry;
  private final UnaryOperator<RelNode> planner;

  /** Creates the rewrite. {@code planner} returns the physical plan of a logical one. */
  public CorrelatedFilterToLookup(SubqueryRegistry registry, UnaryOperator<RelNode> planner) {
    this.registry = registry;
    this.planner = planner;
  }

  /** Rewrites all correlated filters of a logical plan. */
  public RelNode rewritePlan(RelNode plan) {
    return Plans.rewriteBottomUp(
        plan, node -> node instanceof LogicalFilter filter ? rewriteFilter(filter) : node);
  }

  private RelNode rewriteFilter(Filter filter) {
    RelNode input = filter.getInput();
    if (!OuterValueOperator.isCorrelated(filter.getCondition())
        || OuterValueOperator.isCorrelated(input)
        || !Plans.isDeterministic(input)
        || Plans.streamNodes(input).anyMatch(node -> readsTable(node, TransientTable.class))) {
      return filter;
    }
    RexBuilder builder = filter.getCluster().getRexBuilder();
    KeyPairs pairs = new KeyPairs(builder);
    List<RexNode> localConjuncts = new ArrayList<>();
    List<RexNode> residualConjuncts = new ArrayList<>();
    for (RexNode conjunct : RelOptUtil.conjunctions(filter.getCondition())) {
      if (!pairs.addIfCorrelatedEquality(conjunct)) {
        boolean local =
            !OuterValueOperator.isCorrelated(conjunct)
                && !SubqueryOperator.isUsedBy(conjunct)
                && RexUtil.isDeterministic(conjunct);
        (local ? localConjuncts : residualConjuncts).add(conjunct);
      }
    }
    // With no keys, a copy on the heap has no advantage over a Leafchain table.
    boolean plainTable =
        Plans.streamNodes(input)
            .allMatch(node -> node instanceof Project || readsTable(node, IndexedTable.class));
    if ((pairs.innerKeys.isEmpty() && plainTable)
        || usesCorrelatedSeeksOnly(planner.apply(filter))) {
      return filter;
    }
    RexNode lookup = registry.createLookupCall(addFilter(input, localConjuncts), pairs);
    return addFilter(
        new LeafchainLookup(filter.getCluster(), input.getRowType(), lookup), residualConjuncts);
  }

  private static boolean readsTable(RelNode node, Class<?> tableClass) {
    return node instanceof TableScan scan && scan.getTable().unwrap(tableClass) != null;
  }

  private static boolean usesCorrelatedSeeksOnly(RelNode physicalPlan) {
    return Plans.streamNodes(physicalPlan)
        .filter(node -> node.getInputs().isEmpty())
        .allMatch(leaf ->
            leaf instanceof Values
                || (leaf instanceof LeafchainScan scan
                    && scan.hasSeekOperand(OuterValueOperator::isCorrelated)));
  }

  private static RelNode addFilter(RelNode input, List<RexNode> conjuncts) {
    return conjuncts.isEmpty()
        ? input
        : LogicalFilter.create(
            input, RexUtil.composeConjunction(input.getCluster().getRexBuilder(), conjuncts));
  }
}
