package io.leafchain.calcite.rel;

import java.util.ArrayList;
import java.util.List;
import java.util.function.IntUnaryOperator;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Sample;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexCorrelVariable;
import org.apache.calcite.rex.RexInputRef;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;

/** Traverses plans and their expressions. */
public final class Plans {
  private Plans() {}

  /** Rewrites each node of {@code plan}, after its inputs. */
  public static RelNode rewriteBottomUp(RelNode plan, UnaryOperator<RelNode> rewrite) {
    return rewrite.apply(rewriteInputs(plan, input -> rewriteBottomUp(input, rewrite)));
  }

  /** Returns {@code node} with each of its inputs rewritten. */
  public static RelNode rewriteInputs(RelNode node, UnaryOperator<RelNode> rewrite) {
    List<RelNode> inputs = node.getInputs().stream().map(rewrite).toList();
    return inputs.equals(node.getInputs()) ? node : node.copy(node.getTraitSet(), inputs);
  }

  /** Returns the nodes of {@code plan} in preorder. */
  public static Stream<RelNode> streamNodes(RelNode plan) {
    return Stream.concat(Stream.of(plan), plan.getInputs().stream().flatMap(Plans::streamNodes));
  }

  /** Returns all calls and correlation variables in the expressions of {@code plan}. */
  public static Stream<RexNode> streamExpressions(RelNode plan) {
    ExpressionCollector collector = new ExpressionCollector();
    streamNodes(plan).forEach(node -> node.accept(collector));
    return collector.expressions.stream();
  }

  /** Returns all calls and correlation variables in {@code expression}. */
  public static Stream<RexNode> streamExpressions(RexNode expression) {
    ExpressionCollector collector = new ExpressionCollector();
    expression.accept(collector);
    return collector.expressions.stream();
  }

  /** Whether {@code plan} returns the same rows whenever one statement executes it. */
  public static boolean isDeterministic(RelNode plan) {
    return streamNodes(plan).noneMatch(Sample.class::isInstance)
        && streamExpressions(plan)
            .noneMatch(
                node -> node instanceof RexCall call && !call.getOperator().isDeterministic());
  }

  /** Returns {@code expression} with the number of each input field mapped to another. */
  public static RexNode renumberFields(RexNode expression, IntUnaryOperator mapping) {
    return expression.accept(
        new RexShuttle() {
          @Override
          public RexNode visitInputRef(RexInputRef field) {
            return new RexInputRef(mapping.applyAsInt(field.getIndex()), field.getType());
          }
        });
  }

  private static final class ExpressionCollector extends RexShuttle {
    final List<RexNode> expressions = new ArrayList<>();

    @Override
    public RexNode visitCall(RexCall call) {
      expressions.add(call);
      return super.visitCall(call);
    }

    @Override
    public RexNode visitCorrelVariable(RexCorrelVariable variable) {
      expressions.add(variable);
      return variable;
    }
  }
}
