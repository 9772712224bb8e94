package io.leafchain.calcite.window;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.rel.RowArrays;
import io.leafchain.calcite.rel.RuleFactory;
import io.leafchain.calcite.rel.ScanCodeGenerator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.calcite.adapter.enumerable.EnumerableConvention;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expression;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.plan.RelOptRule;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.plan.RelTraitSet;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.rel.core.Filter;
import org.apache.calcite.rel.externalize.RelWriterImpl;
import org.apache.calcite.rel.logical.LogicalFilter;
import org.apache.calcite.rel.type.RelDataType;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlExplainLevel;
import org.apache.calcite.tools.RelBuilder;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/** Appends the values of window functions to each input row. It guarantees no order. */
public class LeafchainWindow extends SingleRel {
  /** Converts the logical node to the physical one. */
  public static final RelOptRule IMPLEMENTATION_RULE =
      RuleFactory.createRule(
          "Window",
          b -> b.operand(LeafchainWindow.class).trait(Convention.NONE).anyInputs(),
          call -> call.<LeafchainWindow>rel(0).toPhysical());

  /**
   * Pushes down the conjuncts that read only partition keys, and so keep or drop whole partitions.
   */
  public static final RelOptRule FILTER_PUSHDOWN_RULE =
      RuleFactory.createRule(
          "FilterWindow",
          b ->
              b.operand(LogicalFilter.class)
                  .oneInput(input -> input.operand(LeafchainWindow.class).anyInputs()),
          call -> call.<LeafchainWindow>rel(1).pushFilter(call.rel(0), call.builder()));

  final WindowSpec spec;

  LeafchainWindow(RelTraitSet traits, RelNode input, WindowSpec spec, RelDataType rowType) {
    super(input.getCluster(), traits, input);
    this.spec = spec;
    this.rowType = rowType;
  }

  private RelNode toPhysical() {
    RelTraitSet traits = getCluster().traitSetOf(EnumerableConvention.INSTANCE);
    return copy(traits, List.of(RelOptRule.convert(getCluster().getPlanner(), getInput(), traits)));
  }

  private @Nullable RelNode pushFilter(Filter filter, RelBuilder builder) {
    ImmutableBitSet partitionKeys = ImmutableBitSet.of(spec.partitionKeys());
    Map<Boolean, List<RexNode>> byPushable =
        RelOptUtil.conjunctions(filter.getCondition()).stream()
            .collect(
                Collectors.partitioningBy(conjunct ->
                    RexUtil.isDeterministic(conjunct)
                        && partitionKeys.contains(RelOptUtil.InputFinder.bits(conjunct))));
    List<RexNode> pushed = requireNonNull(byPushable.get(true));
    return pushed.isEmpty()
        ? null
        : builder
            .push(copy(traitSet, List.of(builder.push(getInput()).filter(pushed).build())))
            .filter(requireNonNull(byPushable.get(false)))
            .build();
  }

  @Override
  public RelNode copy(RelTraitSet traits, List<RelNode> inputs) {
    return traits.contains(Convention.NONE)
        ? new LeafchainWindow(traits, sole(inputs), spec, getRowType())
        : new Physical(traits, sole(inputs), spec, getRowType());
  }

  @Override
  public String getRelTypeName() {
    return "LeafchainWindow";
  }

  /**
   * Calcite distinguishes nodes by these terms, so all but the briefest detail levels include the
   * full calls.
   */
  @Override
  public RelWriter explainTerms(RelWriter writer) {
    boolean brief =
        writer.getDetailLevel() == SqlExplainLevel.EXPPLAN_ATTRIBUTES
            && writer instanceof RelWriterImpl;
    return super.explainTerms(writer)
        .item("partition", spec.partitionKeys())
        .item("order", spec.orderKeys())
        .item(
            "calls",
            brief
                ? spec.calls().stream()
                    .map(call -> call.function().name() + call.arguments())
                    .toList()
                : spec.calls());
  }

  private static final class Physical extends LeafchainWindow implements EnumerableRel {
    Physical(RelTraitSet traits, RelNode input, WindowSpec spec, RelDataType rowType) {
      super(traits, input, spec, rowType);
    }

    @Override
    public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
      BlockBuilder block = new BlockBuilder();
      Expression rows =
          RowArrays.appendRows(
              block, implementor.visitChild(this, 0, (EnumerableRel) getInput(), Prefer.ARRAY));
      block.add(
          Expressions.return_(
              null,
              ScanCodeGenerator.generateCall(
                  implementor,
                  new WindowRunner(spec, getInput().getRowType().getFieldCount()),
                  List.of(rows))));
      return implementor.result(
          PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.ARRAY),
          block.toBlock());
    }
  }
}
