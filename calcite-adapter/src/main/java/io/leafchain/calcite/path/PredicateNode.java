package io.leafchain.calcite.path;

import java.util.List;
import java.util.stream.Stream;
import org.apache.calcite.rex.RexNode;

/** A node of a filter, decomposed as far as the planner can use it. */
sealed interface PredicateNode {
  /** The expression that Calcite would evaluate for this node. */
  RexNode node();

  /** AND or OR, under which SQL's unknown acts as false. */
  record Junction(RexNode node, boolean conjunction, List<PredicateNode> children)
      implements PredicateNode {}

  /** A sargable predicate on one field. */
  record Sargable(RexNode node, ColumnPredicate predicate) implements PredicateNode {}

  /** A condition that does not depend on the row. */
  record PseudoConstant(RexNode node, Operand operand) implements PredicateNode {}

  /** An expression that the planner cannot analyze. */
  record Opaque(RexNode node) implements PredicateNode {}

  /** Returns the nodes of this subtree that are not junctions. */
  default Stream<PredicateNode> streamLeaves() {
    return this instanceof Junction junction
        ? junction.children().stream().flatMap(PredicateNode::streamLeaves)
        : Stream.of(this);
  }
}
