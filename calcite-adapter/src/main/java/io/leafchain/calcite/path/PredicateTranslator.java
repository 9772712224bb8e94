package io.leafchain.calcite.path;

import io.leafchain.calcite.dialect.LongConditions;
import io.leafchain.calcite.dialect.RowComparison;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeUtil;
import org.jspecify.annotations.Nullable;

/** Translates Calcite's conditions to {@link PredicateNode}s. */
final class PredicateTranslator {
  private final RexBuilder builder;
  private final Operands operands;
  private final SargableMatcher sargableMatcher;

  PredicateTranslator(RexBuilder builder, TableFields fields, Operands operands) {
    this.builder = builder;
    this.operands = operands;
    this.sargableMatcher = new SargableMatcher(builder, fields, operands);
  }

  /** Translates the {@code conjuncts} of a filter. */
  List<PredicateNode> translatePredicate(List<RexNode> conjuncts) {
    // Calcite's generated code expands SEARCH in the same way, with its treatment of NULL.
    return mergeInLists(
        conjuncts.stream()
            .map(node -> translatePredicate(RexUtil.expandSearch(builder, null, node)))
            .toList(),
        true);
  }

  private PredicateNode translatePredicate(RexNode node) {
    if (node instanceof RexCall call && call.getOperator().equals(LongConditions.LONG_OR)) {
      return translatePredicate(
          builder.makeCall(call.getType(), SqlStdOperatorTable.OR, call.getOperands()));
    } else if (Operands.isScanConstant(node) && !isLongJunction(node)) {
      return new PredicateNode.PseudoConstant(node, operands.getOperand(node));
    } else if (node.isA(SqlKind.AND) || node.isA(SqlKind.OR)) {
      boolean conjunction = node.isA(SqlKind.AND);
      List<RexNode> terms =
          conjunction ? RelOptUtil.conjunctions(node) : RelOptUtil.disjunctions(node);
      List<PredicateNode> children =
          mergeInLists(terms.stream().map(this::translatePredicate).toList(), conjunction);
      return children.size() == 1
          ? children.get(0)
          : new PredicateNode.Junction(node, conjunction, children);
    }
    RexNode simplified = node instanceof RexCall call ? simplifyCall(call) : null;
    if (simplified != null) {
      return translatePredicate(simplified);
    }
    ColumnPredicate predicate = sargableMatcher.matchPredicate(node);
    return predicate == null
        ? new PredicateNode.Opaque(node)
        : new PredicateNode.Sargable(node, predicate);
  }

  private static boolean isLongJunction(RexNode node) {
    return (node.isA(SqlKind.AND) || node.isA(SqlKind.OR))
        && ((RexCall) node).operandCount() > LongConditions.MAX_PLAIN_TERMS;
  }

  /**
   * Returns a condition of ANDs, ORs and comparisons that is true for the same rows as {@code
   * call}, or null.
   */
  private @Nullable RexNode simplifyCall(RexCall call) {
    List<RexNode> callOperands = call.getOperands();
    if (call.isA(SqlKind.IS_TRUE)
        || (call.isA(SqlKind.CAST) && SqlTypeUtil.isBoolean(callOperands.get(0).getType()))) {
      return callOperands.get(0);
    } else if (call.isA(SqlKind.IS_NOT_DISTINCT_FROM)) {
      RexNode equality = builder.makeCall(SqlStdOperatorTable.EQUALS, callOperands);
      if (!(sargableMatcher.matchPredicate(equality)
              instanceof ColumnPredicate.Comparison predicate)
          || predicate.mayBeInexact()) {
        return null;
      }
      List<RexNode> nullChecks =
          callOperands.stream()
              .map(operand -> builder.makeCall(SqlStdOperatorTable.IS_NULL, operand))
              .toList();
      return createJunction(List.of(equality, createJunction(nullChecks, true)), false);
    }
    return RowComparison.expandComparison(builder, call.getOperator(), callOperands);
  }

  /**
   * Merges each field's equalities under an OR, or its inequalities under an AND, into one IN list.
   */
  private List<PredicateNode> mergeInLists(List<PredicateNode> children, boolean conjunction) {
    Map<Integer, List<PredicateNode>> groupsByField = new HashMap<>();
    List<List<PredicateNode>> groups = new ArrayList<>();
    for (PredicateNode child : children) {
      List<ColumnPredicate.Comparison> values = getInListItems(child, conjunction);
      List<PredicateNode> group =
          values.isEmpty()
              ? new ArrayList<>()
              : groupsByField.computeIfAbsent(values.get(0).field(), field -> new ArrayList<>());
      if (group.isEmpty()) {
        groups.add(group);
      }
      group.add(child);
    }
    return groups.stream()
        .map(group -> group.size() == 1 ? group.get(0) : createInList(group, conjunction))
        .toList();
  }

  private static List<ColumnPredicate.Comparison> getInListItems(
      PredicateNode predicateNode, boolean negated) {
    ColumnPredicate predicate =
        predicateNode instanceof PredicateNode.Sargable sargable ? sargable.predicate() : null;
    if (predicate instanceof ColumnPredicate.InList list && list.negated() == negated) {
      return list.values();
    }
    return !negated
            && predicate instanceof ColumnPredicate.Comparison comparison
            && comparison.op() == SqlKind.EQUALS
        ? List.of(comparison)
        : List.of();
  }

  private PredicateNode createInList(List<PredicateNode> group, boolean negated) {
    List<ColumnPredicate.Comparison> values =
        group.stream().flatMap(child -> getInListItems(child, negated).stream()).toList();
    return new PredicateNode.Sargable(
        createJunction(group.stream().map(PredicateNode::node).toList(), negated),
        new ColumnPredicate.InList(values.get(0).field(), values, negated));
  }

  private RexNode createJunction(List<RexNode> children, boolean conjunction) {
    return builder.makeCall(
        conjunction ? SqlStdOperatorTable.AND : SqlStdOperatorTable.OR, children);
  }
}
