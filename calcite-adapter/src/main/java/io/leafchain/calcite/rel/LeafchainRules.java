package io.leafchain.calcite.rel;

import static io.leafchain.calcite.rel.RuleFactory.createRule;

import io.leafchain.calcite.path.ScanRequest;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.RelRule;
import org.apache.calcite.plan.hep.HepPlanner;
import org.apache.calcite.plan.volcano.RelSubset;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.logical.LogicalAggregate;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.logical.LogicalSort;
import org.apache.calcite.rel.logical.LogicalTableModify;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.jspecify.annotations.Nullable;

/**
 * The planner rules. Most push one operator into the {@link ScanRequest} below it, and the new scan
 * chooses its access path, so Calcite costs one scan for each request.
 */
final class LeafchainRules {

  /** These always improve a plan, so they also suit a heuristic planner. */
  private static final List<RelOptRule> PUSHDOWN_RULES =
      List.of(
          createRule(
              "Scan",
              b -> b.operand(IndexedTable.FullTableScan.class).noInputs(),
              call -> LeafchainScan.of(call.rel(0))),
          createRule(
              "Filter",
              b -> b.operand(LogicalFilter.class).oneInput(LeafchainRules::matchScan),
              call -> pushFilter(call.rel(0), call.rel(1))),
          createRule(
              "Project",
              b -> b.operand(LogicalProject.class).oneInput(LeafchainRules::matchScan),
              call -> pushProject(call.rel(0), call.rel(1))),
          createRule(
              "Sort",
              b -> b.operand(LogicalSort.class).oneInput(LeafchainRules::matchScan),
              call -> pushSort(call.rel(0), call.rel(1))));

  private static final List<RelOptRule> COST_BASED_RULES =
      List.of(
          createRule(
              "Implement",
              b -> b.operand(LeafchainScan.class).predicate(LeafchainScan::isLogical).noInputs(),
              call -> call.<LeafchainScan>rel(0).toPhysical()),
          createRule(
              "DatePartFilter",
              b -> b.operand(LogicalFilter.class).oneInput(LeafchainRules::matchScan),
              call -> pushDateRangeFilter(call.rel(0), call.rel(1))),
          createRule(
              "IndexedExpression",
              b -> b.operand(LogicalProject.class).oneInput(LeafchainRules::matchScan),
              call -> pushIndexedExpressions(call.rel(0), call.rel(1))),
          createRule(
              "Aggregate",
              b -> b.operand(LogicalAggregate.class).oneInput(LeafchainRules::matchScan),
              call -> LeafchainAggregate.of(call.rel(0), call.rel(1))),
          createRule(
              "Summary",
              b -> b.operand(LogicalAggregate.class).oneInput(LeafchainRules::matchScan),
              call -> AggregatePushdownRewriter.rewriteAggregate(call.rel(0), call.rel(1))),
          createRule(
              "Join",
              b ->
                  b.operand(LogicalJoin.class)
                      .inputs(LeafchainRules::matchAnyInput, LeafchainRules::matchScan),
              call -> LeafchainIndexJoin.of(call.rel(0), null, call.rel(2))),
          createRule(
              "ProjectedJoin",
              b ->
                  b.operand(LogicalJoin.class)
                      .inputs(LeafchainRules::matchAnyInput, LeafchainRules::matchProjectedScan),
              call -> LeafchainIndexJoin.of(call.rel(0), call.rel(2), call.rel(3))),
          createRule(
              "Modify",
              b -> matchModify(b).anyInputs(),
              call -> LeafchainModify.createByValue(call.rel(0))),
          createRule(
              "ModifyScan",
              b -> matchModify(b).oneInput(LeafchainRules::matchScan),
              call -> LeafchainModify.createByKey(call.rel(0), null, call.rel(1))),
          createRule(
              "ModifyProjectedScan",
              b ->
                  matchModify(b)
                      .oneInput(
                          p -> p.operand(LogicalProject.class).oneInput(LeafchainRules::matchScan)),
              call -> LeafchainModify.createByKey(call.rel(0), call.rel(1), call.rel(2))));

  private LeafchainRules() {}

  static void addRules(RelOptPlanner planner) {
    PUSHDOWN_RULES.forEach(planner::addRule);
    if (!(planner instanceof HepPlanner)) {
      COST_BASED_RULES.forEach(planner::addRule);
    }
  }

  private static RelRule.Done matchScan(RelRule.OperandBuilder b) {
    return b.operand(LeafchainScan.class)
        .predicate(scan ->
            scan.isLogical()
                && scan.request.isFilterProjectOnly()
                && scan.table.schema.plannerEnabled)
        .noInputs();
  }

  private static RelRule.Done matchProjectedScan(RelRule.OperandBuilder b) {
    return b.operand(LogicalProject.class)
        .predicate(LeafchainRules::isDeterministicComputation)
        .oneInput(LeafchainRules::matchScan);
  }

  /** Matches an input once, and not once for each of its equivalents. */
  private static RelRule.Done matchAnyInput(RelRule.OperandBuilder b) {
    return b.operand(RelSubset.class).anyInputs();
  }

  private static RelRule.OperandDetailBuilder<LogicalTableModify> matchModify(
      RelRule.OperandBuilder b) {
    return b.operand(LogicalTableModify.class)
        .predicate(modify -> modify.getTable().unwrap(IndexedTable.class) != null);
  }

  /** Whether {@code project} computes a value, is deterministic and has no window function. */
  private static boolean isDeterministicComputation(Project project) {
    return !project.containsOver()
        && !project.getProjects().stream().allMatch(RexInputRef.class::isInstance)
        && project.getProjects().stream().allMatch(RexUtil::isDeterministic);
  }

  private static @Nullable RelNode pushFilter(Filter filter, LeafchainScan scan) {
    if (filter.containsOver() || RexUtil.SubQueryFinder.containsSubQuery(filter)) {
      return null;
    }
    return scan.withRequest(
        scan.request.withConjuncts(
            RelOptUtil.conjunctions(scan.toTableExpression(filter.getCondition()))));
  }

  private static @Nullable RelNode pushDateRangeFilter(Filter filter, LeafchainScan scan) {
    RexNode condition =
        new DatePartRanges(filter.getCluster().getRexBuilder())
            .rewriteCondition(filter.getCondition());
    return condition == null
        ? null
        : pushFilter(filter.copy(filter.getTraitSet(), scan, condition), scan);
  }

  private static @Nullable RelNode pushProject(Project project, LeafchainScan scan) {
    List<RexNode> expressions = project.getProjects();
    if (expressions.stream().allMatch(RexInputRef.class::isInstance)) {
      return selectColumns(
          scan, expressions.stream().map(ref -> ((RexInputRef) ref).getIndex()).toList());
    }
    List<Integer> referencedColumns = RelOptUtil.InputFinder.bits(expressions, null).asList();
    if (referencedColumns.size() == scan.request.columns().size()
        || !project.getVariablesSet().isEmpty()
        || project.containsOver()) {
      return null;
    }
    return LogicalProject.create(
        selectColumns(scan, referencedColumns),
        List.of(),
        expressions.stream()
            .map(expression -> Plans.renumberFields(expression, referencedColumns::indexOf))
            .toList(),
        project.getRowType(),
        Set.of());
  }

  /**
   * Makes {@code scan} return the expressions that an index stores, so it can sort or group by
   * them.
   */
  private static @Nullable RelNode pushIndexedExpressions(Project project, LeafchainScan scan) {
    List<Integer> columns = new ArrayList<>(scan.request.columns());
    List<RexNode> expressions = new ArrayList<>(project.getProjects());
    for (int i = 0; i < expressions.size(); i++) {
      RexNode expression = expressions.get(i);
      int field =
          expression instanceof RexCall
              ? scan.table.getFields().findStoredExpression(scan.toTableExpression(expression))
              : -1;
      if (field >= 0) {
        expressions.set(i, new RexInputRef(columns.size(), expression.getType()));
        columns.add(field);
      }
    }
    if (columns.size() == scan.request.columns().size() || !project.getVariablesSet().isEmpty()) {
      return null;
    }
    LeafchainScan extendedScan = scan.withRequest(scan.request.withColumns(columns));
    return LogicalProject.create(
        extendedScan, List.of(), expressions, project.getRowType(), Set.of());
  }

  private static LeafchainScan selectColumns(LeafchainScan scan, List<Integer> outputs) {
    return scan.withRequest(
        scan.request.withColumns(outputs.stream().map(scan.request.columns()::get).toList()));
  }

  private static @Nullable RelNode pushSort(Sort sort, LeafchainScan scan) {
    List<RelFieldCollation> order = new ArrayList<>();
    for (RelFieldCollation key : sort.getCollation().getFieldCollations()) {
      order.add(key.withFieldIndex(scan.request.columns().get(key.getFieldIndex())));
    }
    return scan.withOrderedRequest(
        scan.request.withOrder(order, sort.offset, sort.fetch), sort.getCollation());
  }
}
