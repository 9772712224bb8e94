package io.leafchain.calcite.optimizer;

import io.leafchain.calcite.store.Cancellation;
import org.apache.calcite.DataContexts;
import org.apache.calcite.config.CalciteConnectionConfig;
import org.apache.calcite.plan.Contexts;
import org.apache.calcite.plan.ConventionTraitDef;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.volcano.VolcanoPlanner;
import org.apache.calcite.rel.RelCollationTraitDef;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexExecutorImpl;

/**
 * Calcite's cost-based planner with the rules of {@link RuleSets}. It stops adding alternatives
 * after a fixed number of rule matches, so a plan does not depend on the speed of the machine.
 */
public final class BoundedPlanner extends VolcanoPlanner {
  private static final int MAX_MATCHES_FOR_JOIN_REORDERING = 600;
  private static final int MAX_MATCHES_FOR_TRANSFORMATION = 1500;

  private final Cancellation cancellation;
  private int matchCount;

  public BoundedPlanner(CalciteConnectionConfig config, Cancellation cancellation) {
    super(Contexts.of(config));
    this.cancellation = cancellation;
    setExecutor(new RexExecutorImpl(DataContexts.EMPTY));
    addRelTraitDef(ConventionTraitDef.INSTANCE);
    addRelTraitDef(RelCollationTraitDef.INSTANCE);
    RuleSets.IMPLEMENTATION.forEach(this::addRule);
    RuleSets.TRANSFORMATION.forEach(this::addRule);
    RuleSets.JOIN_REORDERING.forEach(this::addRule);
  }

  /** Each plan of a statement, such as that of a subquery, has the whole budget. */
  @Override
  public RelNode findBestExp() {
    matchCount = 0;
    return super.findBestExp();
  }

  /** Calcite calls this once for each rule match. */
  @Override
  public void checkCancel() {
    matchCount++;
    cancellation.throwIfCanceled();
  }

  @Override
  public boolean isRuleExcluded(RelOptRule rule) {
    return (matchCount > MAX_MATCHES_FOR_JOIN_REORDERING && RuleSets.JOIN_REORDERING.contains(rule))
        || (matchCount > MAX_MATCHES_FOR_TRANSFORMATION && RuleSets.TRANSFORMATION.contains(rule));
  }
}
