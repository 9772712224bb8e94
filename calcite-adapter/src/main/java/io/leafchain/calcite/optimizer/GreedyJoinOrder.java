package io.leafchain.calcite.optimizer;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Iterables;
import io.leafchain.calcite.rel.JoinInputStatistics;
import io.leafchain.calcite.rel.Plans;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Join;
import org.apache.calcite.rel.core.JoinRelType;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalJoin;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.util.ImmutableBitSet;

/**
 * Orders the tables of a large inner join before the search, which can explore only a few orders
 * near the initial one. From each table in turn, it adds the cheapest next table, and keeps the
 * cheapest complete order. A tie keeps the order of the FROM clause.
 */
final class GreedyJoinOrder {
  /** The search tries all orders of fewer inputs. */
  private static final int MIN_INPUT_COUNT = 4;

  /** The cost of one index seek, where reading a row costs 1. */
  private static final double SEEK_COST = 3;

  private static final double DEFAULT_SELECTIVITY = 0.3;

  /** An input of the join, whose first field has the number {@code offset} among those of all. */
  private record Input(RelNode node, int offset, JoinInputStatistics statistics) {
    boolean hasField(int field) {
      return field >= offset && field < offset + node.getRowType().getFieldCount();
    }
  }

  /**
   * A conjunct of the join.
   *
   * @param inputs the inputs that it reads
   * @param seekableInputs those of them that it can seek in an index
   */
  private record Edge(
      RexNode condition,
      ImmutableBitSet inputs,
      ImmutableBitSet seekableInputs,
      double selectivity) {}

  private record Order(List<Integer> inputs, double rowCount, double cost) {}

  private final RexBuilder builder;
  private final List<Input> inputs = new ArrayList<>();
  private final List<RexNode> conjuncts = new ArrayList<>();
  private int fieldCount;

  private GreedyJoinOrder(RexBuilder builder) {
    this.builder = builder;
  }

  static RelNode rewritePlan(RelNode plan) {
    return isInnerJoin(plan) && countInputs(plan) >= MIN_INPUT_COUNT
        ? new GreedyJoinOrder(plan.getCluster().getRexBuilder()).reorderJoin(plan)
        : Plans.rewriteInputs(plan, GreedyJoinOrder::rewritePlan);
  }

  private static boolean isInnerJoin(RelNode node) {
    return node instanceof LogicalJoin join
        && join.getJoinType() == JoinRelType.INNER
        && join.getVariablesSet().isEmpty()
        && RexUtil.isDeterministic(join.getCondition());
  }

  private static boolean isFieldSelection(RelNode node) {
    return node instanceof LogicalProject project
        && project.getProjects().stream().allMatch(RexInputRef.class::isInstance)
        && (isInnerJoin(project.getInput()) || isFieldSelection(project.getInput()));
  }

  private static int countInputs(RelNode node) {
    return isInnerJoin(node) || isFieldSelection(node)
        ? node.getInputs().stream().mapToInt(GreedyJoinOrder::countInputs).sum()
        : 1;
  }

  private RelNode reorderJoin(RelNode join) {
    List<Integer> outputFields = collectInputs(join);
    List<Edge> edges = conjuncts.stream().map(this::createEdge).toList();
    List<Integer> order =
        IntStream.range(0, inputs.size())
            .mapToObj(first -> extendGreedily(first, edges))
            .min(Comparator.comparingDouble(Order::cost))
            .orElseThrow()
            .inputs();
    int[] newFields = new int[fieldCount];
    List<Edge> pendingEdges = new ArrayList<>(edges);
    RelNode result = null;
    for (int i = 0; i < order.size(); i++) {
      Input input = inputs.get(order.get(i));
      int offset = result == null ? 0 : result.getRowType().getFieldCount();
      for (int field = 0; field < input.node().getRowType().getFieldCount(); field++) {
        newFields[input.offset() + field] = offset + field;
      }
      if (result == null) {
        result = input.node();
        continue;
      }
      ImmutableBitSet joined = ImmutableBitSet.of(order.subList(0, i + 1));
      List<RexNode> conditions =
          pendingEdges.stream()
              .filter(edge -> joined.contains(edge.inputs()))
              .map(edge -> Plans.renumberFields(edge.condition(), field -> newFields[field]))
              .toList();
      pendingEdges.removeIf(edge -> joined.contains(edge.inputs()));
      result =
          LogicalJoin.create(
              result,
              input.node(),
              List.of(),
              RexUtil.composeConjunction(builder, conditions),
              Set.of(),
              JoinRelType.INNER);
    }
    RelNode reordered = requireNonNull(result);
    return LogicalProject.create(
        reordered,
        List.of(),
        outputFields.stream()
            .map(field -> builder.makeInputRef(reordered, newFields[field]))
            .toList(),
        join.getRowType(),
        Set.of());
  }

  /**
   * Collects the inputs and conjuncts below {@code node}, and returns the numbers of its fields.
   */
  private List<Integer> collectInputs(RelNode node) {
    if (isFieldSelection(node)) {
      List<Integer> fields = collectInputs(node.getInput(0));
      return ((Project) node)
          .getProjects().stream()
              .map(field -> fields.get(((RexInputRef) field).getIndex()))
              .toList();
    } else if (isInnerJoin(node)) {
      List<Integer> fields = new ArrayList<>(collectInputs(node.getInput(0)));
      fields.addAll(collectInputs(node.getInput(1)));
      conjuncts.addAll(
          RelOptUtil.conjunctions(Plans.renumberFields(((Join) node).getCondition(), fields::get)));
      return List.copyOf(fields);
    }
    int offset = fieldCount;
    inputs.add(new Input(rewritePlan(node), offset, new JoinInputStatistics(node)));
    fieldCount += node.getRowType().getFieldCount();
    return IntStream.range(offset, fieldCount).boxed().toList();
  }

  private int findInput(int field) {
    return Iterables.indexOf(inputs, input -> input.hasField(field));
  }

  private Edge createEdge(RexNode conjunct) {
    ImmutableBitSet edgeInputs =
        ImmutableBitSet.of(
            RelOptUtil.InputFinder.bits(conjunct).asList().stream().map(this::findInput).toList());
    if (!conjunct.isA(SqlKind.EQUALS) || edgeInputs.cardinality() < 2) {
      return new Edge(conjunct, edgeInputs, ImmutableBitSet.of(), DEFAULT_SELECTIVITY);
    }
    ImmutableBitSet.Builder seekableInputs = ImmutableBitSet.builder();
    // With no unique key, the smaller table is assumed to have distinct values.
    double distinctCount =
        edgeInputs.asList().stream()
            .mapToDouble(i -> inputs.get(i).statistics().getUnfilteredRowCount())
            .min()
            .orElseThrow();
    for (RexNode operand : ((RexCall) conjunct).getOperands()) {
      if (RexUtil.removeCast(operand) instanceof RexInputRef field) {
        int index = findInput(field.getIndex());
        JoinInputStatistics statistics = inputs.get(index).statistics();
        int column = field.getIndex() - inputs.get(index).offset();
        if (statistics.isIndexed(column)) {
          seekableInputs.set(index);
        }
        if (statistics.isUnique(column)) {
          distinctCount = Math.max(distinctCount, statistics.getUnfilteredRowCount());
        }
      }
    }
    return new Edge(conjunct, edgeInputs, seekableInputs.build(), 1 / Math.max(1, distinctCount));
  }

  private Order extendGreedily(int first, List<Edge> edges) {
    JoinInputStatistics statistics = inputs.get(first).statistics();
    Order order = new Order(List.of(first), statistics.getRowCount(), statistics.getReadCost());
    while (order.inputs().size() < inputs.size()) {
      Order prefix = order;
      order =
          IntStream.range(0, inputs.size())
              .filter(next -> !prefix.inputs().contains(next))
              .mapToObj(next -> appendInput(prefix, next, edges))
              .min(Comparator.comparingDouble(Order::cost))
              .orElseThrow();
    }
    return order;
  }

  private Order appendInput(Order prefix, int next, List<Edge> edges) {
    List<Integer> order = Stream.concat(prefix.inputs().stream(), Stream.of(next)).toList();
    ImmutableBitSet joined = ImmutableBitSet.of(order);
    JoinInputStatistics statistics = inputs.get(next).statistics();
    double selectivity = 1;
    double cost = statistics.getReadCost() + prefix.rowCount();
    for (Edge edge : edges) {
      if (edge.inputs().get(next) && joined.contains(edge.inputs())) {
        // Several conditions are seldom independent, so only the most selective one is used.
        selectivity = Math.min(selectivity, edge.selectivity());
        if (edge.seekableInputs().get(next)) {
          cost =
              Math.min(
                  cost,
                  prefix.rowCount()
                      * (SEEK_COST + statistics.getUnfilteredRowCount() * edge.selectivity()));
        }
      }
    }
    double rowCount = Math.max(1, prefix.rowCount() * statistics.getRowCount() * selectivity);
    return new Order(order, rowCount, prefix.cost() + cost + rowCount);
  }
}
