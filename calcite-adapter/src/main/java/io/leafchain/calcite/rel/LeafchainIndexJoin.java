package io.leafchain.calcite.rel;

import java.util.Set;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableCorrelate;
import org.apache.calcite.adapter.enumerable.EnumerableProject;
import org.apache.calcite.plan.RelOptCluster;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.CorrelationId;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/** An index nested-loop join: for each row on the left, the right side seeks by its values. */
final class LeafchainIndexJoin extends EnumerableCorrelate {
  private LeafchainIndexJoin(
      RelTraitSet traits,
      RelNode left,
      RelNode right,
      CorrelationId id,
      ImmutableBitSet requiredColumns,
      JoinRelType type) {
    super(left.getCluster(), traits, left, right, id, requiredColumns, type);
  }

  /**
   * Rewrites a join whose right side is a scan, or a projection of one.
   *
   * @return null unless the left row's values would narrow a seek
   */
  static @Nullable RelNode of(Join join, @Nullable Project project, LeafchainScan scan) {
    JoinRelType type = join.getJoinType();
    if (!Set.of(JoinRelType.INNER, JoinRelType.LEFT, JoinRelType.SEMI, JoinRelType.ANTI)
            .contains(type)
        || !join.getVariablesSet().isEmpty()
        || hasFloatingKey(join)
        // The right side is read again for each left row, and must return the same rows.
        || !Plans.isDeterministic(scan)) {
      return null;
    }
    RelOptCluster cluster = join.getCluster();
    RexBuilder builder = cluster.getRexBuilder();
    RelNode left = join.getLeft();
    int leftFieldCount = left.getRowType().getFieldCount();
    CorrelationId id = cluster.createCorrel();
    RexNode leftRow = builder.makeCorrel(left.getRowType(), id);
    ImmutableBitSet.Builder requiredColumns = ImmutableBitSet.builder();
    RexShuttle inputRefRewriter =
        new RexShuttle() {
          @Override
          public RexNode visitInputRef(RexInputRef ref) {
            int right = ref.getIndex() - leftFieldCount;
            if (right < 0) {
              requiredColumns.set(ref.getIndex());
              return builder.makeFieldAccess(leftRow, ref.getIndex());
            }
            return project == null
                ? RexInputRef.of(right, scan.getRowType())
                : project.getProjects().get(right);
          }
        };
    RexNode condition = scan.toTableExpression(join.getCondition().accept(inputRefRewriter));
    LeafchainScan probe =
        scan.withRequest(scan.request.withConjuncts(RelOptUtil.conjunctions(condition)))
            .toPhysical();
    if (!probe.hasSeekOperand(
        operand -> Plans.streamExpressions(operand).anyMatch(leftRow::equals))) {
      return null;
    }
    RelNode right =
        project == null
            ? probe
            : EnumerableProject.create(probe, project.getProjects(), project.getRowType());
    RelTraitSet traits = cluster.traitSetOf(EnumerableConvention.INSTANCE);
    return new LeafchainIndexJoin(
        traits,
        RelOptRule.convert(cluster.getPlanner(), left, traits),
        right,
        id,
        requiredColumns.build(),
        type);
  }

  /** Calcite's joins and its filters disagree on which zeros and NaNs are equal. */
  private static boolean hasFloatingKey(Join join) {
    return RelOptUtil.conjunctions(join.getCondition()).stream()
        .filter(conjunct -> conjunct.isA(SqlKind.EQUALS))
        .map(conjunct -> ((RexCall) conjunct).getOperands())
        .anyMatch(operands ->
            operands.stream()
                .allMatch(operand ->
                    SqlTypeUtil.isApproximateNumeric(operand.getType())
                        && RexUtil.containsInputRef(operand)));
  }

  @Override
  public LeafchainIndexJoin copy(
      RelTraitSet traits,
      RelNode left,
      RelNode right,
      CorrelationId id,
      ImmutableBitSet requiredColumns,
      JoinRelType type) {
    return new LeafchainIndexJoin(traits, left, right, id, requiredColumns, type);
  }
}
