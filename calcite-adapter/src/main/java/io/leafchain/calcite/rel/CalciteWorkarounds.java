package io.leafchain.calcite.rel;

import io.leafchain.calcite.dialect.StrictExpressionRewriter;
import io.leafchain.calcite.dialect.StrictRexBuilder;
import java.util.List;
import org.apache.calcite.adapter.enumerable.EnumerableMergeUnionRule;
import org.apache.calcite.adapter.enumerable.EnumerableRules;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptRuleCall;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.core.Sort;
import org.apache.calcite.rel.core.Union;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.rules.CoreRules;
import org.apache.calcite.rel.rules.DateRangeRules;
import org.apache.calcite.rel.rules.SortProjectTransposeRule;
import org.apache.calcite.rel.rules.SortRemoveRule;
import org.apache.calcite.rel.rules.SubstitutionRule;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;

/**
 * Works around Calcite bugs that return wrong results, as far as a table can, under either driver.
 */
public final class CalciteWorkarounds {

  /** Calcite's merge limits each input before it removes duplicates, which loses rows. */
  public static final RelOptRule MERGE_UNION =
      new EnumerableMergeUnionRule(EnumerableMergeUnionRule.Config.DEFAULT_CONFIG) {
        @Override
        public boolean matches(RelOptRuleCall call) {
          Sort sort = call.rel(0);
          return (sort.fetch == null || call.<Union>rel(1).all) && super.matches(call);
        }
      };

  /**
   * Calcite's rule sorts by a cast's operand in place of the cast. If the cast maps different
   * values to one, the later sort keys no longer order those rows (CALCITE-8121).
   */
  public static final RelOptRule SORT_PROJECT_TRANSPOSE =
      new SortProjectTransposeRule(
          SortProjectTransposeRule.Config.DEFAULT
              .withDescription("LeafchainSortProjectTransposeRule")
              .as(SortProjectTransposeRule.Config.class)) {
        @Override
        public boolean matches(RelOptRuleCall call) {
          List<RelFieldCollation> keys = call.<Sort>rel(0).getCollation().getFieldCollations();
          return keys.stream()
              .limit(Math.max(0, keys.size() - 1))
              .map(key -> call.<Project>rel(1).getProjects().get(key.getFieldIndex()))
              .allMatch(key -> !key.isA(SqlKind.CAST) || RexUtil.isLosslessCast(key));
        }
      };

  /**
   * Calcite derives the order of a monotonic expression from that of its operand, but with the
   * default position of NULL. So a sort is removed only if its keys are stored columns.
   */
  public static final RelOptRule SORT_REMOVE =
      new SortRemoveRule(
          SortRemoveRule.Config.DEFAULT
              .withDescription("LeafchainSortRemoveRule")
              .as(SortRemoveRule.Config.class)) {
        @Override
        public void onMatch(RelOptRuleCall call) {
          Sort sort = call.rel(0);
          if (sort.getCollation().getKeys().stream()
              .map(key -> call.getMetadataQuery().getColumnOrigin(sort.getInput(), key))
              .allMatch(origin -> origin != null && !origin.isDerived())) {
            super.onMatch(call);
          }
        }
      };

  private static final RelOptRule EXPRESSION_RULE = new ExpressionRule();

  private CalciteWorkarounds() {}

  /** Replaces the faulty rules of the planner of {@code cluster}. Planning must not have begun. */
  public static void replaceFaultyRules(RelOptCluster cluster) {
    RelOptPlanner planner = cluster.getPlanner();

    replaceRule(planner, EnumerableRules.ENUMERABLE_MERGE_UNION_RULE, MERGE_UNION);
    replaceRule(planner, CoreRules.SORT_REMOVE, SORT_REMOVE);
    replaceRule(planner, CoreRules.SORT_PROJECT_TRANSPOSE, SORT_PROJECT_TRANSPOSE);
    replaceRule(planner, EnumerableRules.ENUMERABLE_JOIN_RULE, NestedLoopJoinCorrection.JOIN_RULE);
    replaceRule(
        planner, EnumerableRules.ENUMERABLE_AGGREGATE_RULE, StrictAggregates.AGGREGATE_RULE);
    replaceRule(planner, EnumerableRules.ENUMERABLE_WINDOW_RULE, StrictAggregates.WINDOW_RULE);
    if (!isStrict(cluster) && planner instanceof VolcanoPlanner) {
      // It loses rows if a year is combined with a quarter or a week. DatePartRanges replaces it.
      planner.removeRule(DateRangeRules.FILTER_INSTANCE);
      planner.addRule(EXPRESSION_RULE);
    }
  }

  private static void replaceRule(
      RelOptPlanner planner, RelOptRule faulty, RelOptRule replacement) {
    if (planner.getRules().stream()
            .anyMatch(rule -> rule.getClass() == faulty.getClass() && rule.equals(faulty))
        && planner.removeRule(faulty)) {
      planner.addRule(replacement);
    }
  }

  /** The Leafchain driver builds strict expressions, which need no rewrite. */
  private static boolean isStrict(RelOptCluster cluster) {
    return cluster.getRexBuilder() instanceof StrictRexBuilder;
  }

  /**
   * Corrects the expressions of a filter, a join or a projection, before any other rule sees it.
   */
  private static final class ExpressionRule extends RelOptRule implements SubstitutionRule {
    @SuppressWarnings("deprecation") // the newer API needs a generated class for each rule
    ExpressionRule() {
      super(operand(RelNode.class, any()), "LeafchainExpressionRule");
    }

    @Override
    public boolean matches(RelOptRuleCall call) {
      return call.rel(0) instanceof LogicalFilter
          || call.rel(0) instanceof LogicalJoin
          || call.rel(0) instanceof LogicalProject;
    }

    @Override
    public boolean autoPruneOld() {
      return true;
    }

    @Override
    public void onMatch(RelOptRuleCall call) {
      RelNode rel = call.rel(0);
      StrictExpressionRewriter rewriter =
          new StrictExpressionRewriter(rel.getCluster().getTypeFactory());
      RelNode rewritten =
          rel instanceof LogicalProject project
              ? rewriteProject(project, rewriter)
              : rel.accept(rewriter);
      if (!rewritten.equals(rel)) {
        call.transformTo(rewritten);
      }
    }

    private static RelNode rewriteProject(
        LogicalProject project, StrictExpressionRewriter rewriter) {

      List<RexNode> values =
          project.getProjects().stream().map(rewriter::rewriteProjection).toList();
      return values.equals(project.getProjects())
          ? project
          : project.copy(project.getTraitSet(), project.getInput(), values, project.getRowType());
    }
  }
}
