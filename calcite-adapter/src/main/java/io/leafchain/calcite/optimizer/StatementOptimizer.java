package io.leafchain.calcite.optimizer;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.rel.Plans;
import io.leafchain.calcite.subquery.CorrelatedFilterToLookup;
import io.leafchain.calcite.subquery.LongConditionSplitter;
import io.leafchain.calcite.subquery.OuterValueOperator;
import io.leafchain.calcite.subquery.SubqueryOperator;
import io.leafchain.calcite.subquery.SubqueryRegistry;
import io.leafchain.calcite.subquery.SubqueryToJoin;
import io.leafchain.calcite.window.WindowExtractor;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptLattice;
import org.apache.calcite.plan.RelOptMaterialization;
import org.apache.calcite.plan.RelOptPlanner;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.plan.hep.HepProgram;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.RelFactories;
import org.apache.calcite.rel.metadata.DefaultRelMetadataProvider;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexSubQuery;
import org.apache.calcite.sql2rel.RelFieldTrimmer;
import org.apache.calcite.tools.Program;
import org.apache.calcite.tools.Programs;

/** Plans one statement, and then each subquery that its physical plan calls. */
public final class StatementOptimizer implements Program {
  private static final Program FILTER_PUSHDOWN =
      Programs.of(
          HepProgram.builder().addRuleCollection(RuleSets.FILTER_PUSHDOWN).build(),
          true,
          DefaultRelMetadataProvider.INSTANCE);
  private static final Program MEASURE_EXPANSION =
      Programs.measure(DefaultRelMetadataProvider.INSTANCE);
  private static final Program CALC_MERGE = Programs.calc(DefaultRelMetadataProvider.INSTANCE);

  private final RelOptCluster cluster;
  private final SubqueryRegistry registry;
  private final UnaryOperator<RelNode> logicalHook;
  private final Consumer<RelNode> physicalHook;
  private final Map<Integer, RelNode> subqueryPlans = new TreeMap<>();

  /**
   * Creates the optimizer of one statement.
   *
   * @param logicalHook rewrites each logical plan before any other step
   * @param physicalHook inspects each physical plan, and may throw
   */
  public StatementOptimizer(
      RelOptCluster cluster,
      SubqueryRegistry registry,
      UnaryOperator<RelNode> logicalHook,
      Consumer<RelNode> physicalHook) {
    this.cluster = cluster;
    this.registry = registry;
    this.logicalHook = logicalHook;
    this.physicalHook = physicalHook;
  }

  /** Returns the physical plan of each subquery that the statement calls, by its number. */
  public Map<Integer, RelNode> getSubqueryPlans() {
    return subqueryPlans;
  }

  @Override
  public RelNode run(
      RelOptPlanner planner,
      RelNode logicalPlan,
      RelTraitSet traits,
      List<RelOptMaterialization> materializations,
      List<RelOptLattice> lattices) {
    // A model's materializations and lattices are not substituted, as no listed rule does that.
    return optimizePlan(logicalPlan, traits);
  }

  private RelNode optimizePlan(RelNode logicalPlan, RelTraitSet traits) {
    RelNode plan =
        runProgram(MEASURE_EXPANSION, replaceListSubqueries(logicalHook.apply(logicalPlan)));
    // A correlated plan runs many times, and would repeat a join where a subquery is memoized.
    if (!OuterValueOperator.isCorrelated(plan)) {
      plan = new SubqueryToJoin(registry).rewritePlan(plan);
    }
    plan =
        new CorrelatedFilterToLookup(registry, filter -> searchPlan(filter, getUnorderedTraits()))
            .rewritePlan(trimFields(plan));
    plan = searchPlan(plan, traits);
    physicalHook.accept(plan);
    plan = new LongConditionSplitter(registry, cluster).rewritePlan(plan);
    for (int number : Plans.streamExpressions(plan).map(SubqueryOperator::getNumber).toList()) {
      if (number >= 0 && !subqueryPlans.containsKey(number)) {
        subqueryPlans.put(number, optimizePlan(registry.getPlan(number), getUnorderedTraits()));
      }
    }
    return runProgram(CALC_MERGE, plan);
  }

  private RelNode searchPlan(RelNode logicalPlan, RelTraitSet traits) {
    RelNode plan = runProgram(FILTER_PUSHDOWN, WindowExtractor.rewritePlan(logicalPlan));
    plan = GreedyJoinOrder.rewritePlan(FloatingKeyNormalizer.rewritePlan(plan));
    RelOptPlanner planner = cluster.getPlanner();
    // An earlier plan of the statement may have registered the same nodes.
    RelNode registered = planner.ensureRegistered(plan, null);
    planner.setRoot(
        registered.getTraitSet().equals(traits)
            ? registered
            : planner.changeTraits(registered, traits));
    try {
      return planner.findBestExp();
    } catch (RelOptPlanner.CannotPlanException e) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          UnsupportedFeatures.describeFeature(plan) + " is not supported",
          e);
    }
  }

  /** Calcite converts a long IN list to a subquery by itself. That is never correlated. */
  private RelNode replaceListSubqueries(RelNode plan) {
    RexShuttle shuttle =
        new RexShuttle() {
          @Override
          public RexNode visitSubQuery(RexSubQuery query) {
            return registry.createCall((RexSubQuery) super.visitSubQuery(query), List.of());
          }
        };
    return Plans.rewriteBottomUp(plan, node -> node.accept(shuttle));
  }

  /** Calcite's trimmer maps the fields of a lateral join wrongly (CALCITE-8105). */
  private RelNode trimFields(RelNode plan) {
    return Plans.streamExpressions(plan).anyMatch(RexCorrelVariable.class::isInstance)
        ? plan
        : new RelFieldTrimmer(null, RelFactories.LOGICAL_BUILDER.create(cluster, null)).trim(plan);
  }

  private RelNode runProgram(Program program, RelNode plan) {
    return program.run(cluster.getPlanner(), plan, plan.getTraitSet(), List.of(), List.of());
  }

  private RelTraitSet getUnorderedTraits() {
    return cluster.traitSetOf(EnumerableConvention.INSTANCE);
  }
}
