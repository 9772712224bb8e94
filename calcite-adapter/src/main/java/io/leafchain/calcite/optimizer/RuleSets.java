package io.leafchain.calcite.optimizer;

import io.leafchain.calcite.rel.CalciteWorkarounds;
import io.leafchain.calcite.rel.IndexedTable;
import io.leafchain.calcite.rel.NestedLoopJoinCorrection;
import io.leafchain.calcite.rel.StrictAggregates;
import io.leafchain.calcite.window.LeafchainWindow;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.adapter.enumerable.EnumerableTableModifyRule;
import org.apache.calcite.interpreter.Bindables;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.volcano.AbstractConverter;
import org.apache.calcite.rel.logical.LogicalTableModify;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.JoinPushThroughJoinRule;

/**
 * The rules of Calcite that our driver runs. A rule is listed only if it is needed to implement a
 * statement or to reach an index, and the comparison with H2 exercises it. Our tables add their own
 * rules, as do other adapters.
 */
final class RuleSets {
  /** Calcite's rule, for the tables of other adapters only. It cannot modify a Leafchain table. */
  private static final RelOptRule FOREIGN_MODIFICATION_RULE =
      EnumerableTableModifyRule.DEFAULT_CONFIG
          .withConversion(
              LogicalTableModify.class,
              modify -> modify.getTable().unwrap(IndexedTable.class) == null,
              Convention.NONE,
              EnumerableConvention.INSTANCE,
              "ForeignTableModificationRule")
          .toRule();

  /** These always run, since some statement has no physical plan without them. */
  static final List<RelOptRule> IMPLEMENTATION =
      List.of(
          AbstractConverter.ExpandConversionRule.INSTANCE,
          Bindables.BINDABLE_TABLE_SCAN_RULE,
          CoreRules.AGGREGATE_EXPAND_DISTINCT_AGGREGATES,
          CoreRules.AGGREGATE_EXPAND_WITHIN_DISTINCT,
          CoreRules.AGGREGATE_REDUCE_FUNCTIONS,
          CoreRules.FILTER_SCAN,
          CoreRules.MATCH,
          CoreRules.PROJECT_INTERPRETER_TABLE_SCAN,
          CoreRules.PROJECT_TABLE_SCAN,
          CoreRules.PROJECT_TO_LOGICAL_PROJECT_AND_WINDOW,
          CoreRules.SAMPLE_TO_FILTER,
          EnumerableRules.ENUMERABLE_ASOFJOIN_RULE,
          EnumerableRules.ENUMERABLE_CALC_RULE,
          EnumerableRules.ENUMERABLE_COLLECT_RULE,
          EnumerableRules.ENUMERABLE_CORRELATE_RULE,
          EnumerableRules.ENUMERABLE_FILTER_RULE,
          EnumerableRules.ENUMERABLE_INTERSECT_RULE,
          EnumerableRules.ENUMERABLE_LIMIT_RULE,
          EnumerableRules.ENUMERABLE_MATCH_RULE,
          EnumerableRules.ENUMERABLE_MINUS_RULE,
          EnumerableRules.ENUMERABLE_PROJECT_RULE,
          EnumerableRules.ENUMERABLE_REPEAT_UNION_RULE,
          EnumerableRules.ENUMERABLE_SORT_RULE,
          EnumerableRules.ENUMERABLE_TABLE_FUNCTION_SCAN_RULE,
          FOREIGN_MODIFICATION_RULE,
          EnumerableRules.ENUMERABLE_TABLE_SCAN_RULE,
          EnumerableRules.ENUMERABLE_TABLE_SPOOL_RULE,
          EnumerableRules.ENUMERABLE_UNCOLLECT_RULE,
          EnumerableRules.ENUMERABLE_UNION_RULE,
          EnumerableRules.ENUMERABLE_VALUES_RULE,
          EnumerableRules.TO_INTERPRETER,
          LeafchainWindow.IMPLEMENTATION_RULE,
          NestedLoopJoinCorrection.JOIN_RULE,
          StrictAggregates.AGGREGATE_RULE,
          StrictAggregates.WINDOW_RULE);

  /** These move filters toward the tables before the search, with no regard to cost. */
  static final List<RelOptRule> FILTER_PUSHDOWN =
      List.of(
          CoreRules.FILTER_AGGREGATE_TRANSPOSE,
          CoreRules.FILTER_INTO_JOIN,
          CoreRules.FILTER_MERGE,
          CoreRules.FILTER_PROJECT_TRANSPOSE,
          CoreRules.JOIN_CONDITION_PUSH,
          LeafchainWindow.FILTER_PUSHDOWN_RULE);

  /** These add alternatives to the search. */
  static final List<RelOptRule> TRANSFORMATION =
      List.of(
          CalciteWorkarounds.MERGE_UNION,
          CalciteWorkarounds.SORT_PROJECT_TRANSPOSE,
          CalciteWorkarounds.SORT_REMOVE,
          CoreRules.AGGREGATE_PROJECT_MERGE,
          CoreRules.AGGREGATE_REMOVE,
          CoreRules.FILTER_MERGE,
          CoreRules.FILTER_PROJECT_TRANSPOSE,
          CoreRules.JOIN_ON_UNIQUE_TO_SEMI_JOIN,
          CoreRules.JOIN_PUSH_EXPRESSIONS,
          CoreRules.JOIN_TO_SEMI_JOIN,
          CoreRules.PROJECT_FILTER_TRANSPOSE,
          CoreRules.PROJECT_MERGE,
          CoreRules.PROJECT_REMOVE,
          CoreRules.PROJECT_TO_SEMI_JOIN,
          CoreRules.SORT_JOIN_TRANSPOSE,
          CoreRules.SORT_REMOVE_CONSTANT_KEYS,
          CoreRules.SORT_UNION_TRANSPOSE,
          CoreRules.UNION_MERGE);

  /** These reorder joins, whose alternatives grow exponentially with the number of tables. */
  static final List<RelOptRule> JOIN_REORDERING =
      List.of(CoreRules.JOIN_COMMUTE, JoinPushThroughJoinRule.LEFT, JoinPushThroughJoinRule.RIGHT);

  private RuleSets() {}
}
