package io.leafchain.calcite.path;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.plan.range.Ranges;
import java.util.ArrayList;
import java.util.List;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.sql.SqlKind;

/**
 * Evaluates on a row the conjuncts that its path does not satisfy. A sargable predicate is checked
 * against its key ranges, so a list of any length is one binary search. Other conjuncts are
 * evaluated by predicates that Calcite generates.
 */
final class ResidualFilter {
  /** A longer AND or OR is split into several predicates, since a JVM method is limited in size. */
  private static final int MAX_TERMS_PER_PREDICATE = 16;

  /** Evaluates one predicate node for a reader's current row. */
  interface RowPredicate {
    boolean matchesRow(IndexReader reader, ScanExecution execution);
  }

  private final ScanFilter filter;
  private final RexBuilder builder;

  /** One for each conjunct. */
  final RowPredicate[] rowPredicates;

  /** The condition of each generated predicate. */
  final List<RexNode> predicates = new ArrayList<>();

  /** Whether a long list of literals was split, and so is searched linearly. */
  boolean hasLinearLiteralSearch;

  ResidualFilter(ScanFilter filter, RexBuilder builder) {
    this.filter = filter;
    this.builder = builder;
    this.rowPredicates =
        filter.conjuncts.stream().map(this::compilePredicate).toArray(RowPredicate[]::new);
  }

  private RowPredicate compilePredicate(PredicateNode predicateNode) {
    return switch (predicateNode) {
      case PredicateNode.Sargable sargable -> compileSargable(sargable);
      case PredicateNode.PseudoConstant pseudoConstant -> {
        int ordinal = filter.getId(pseudoConstant.operand());
        yield (_, execution) -> execution.isPseudoConstantTrue(ordinal);
      }
      case PredicateNode.Junction junction
          when !predicateNode.streamLeaves().allMatch(PredicateNode.Opaque.class::isInstance) ->
          combinePredicates(
              junction.children().stream().map(this::compilePredicate).toList(),
              junction.conjunction());
      case PredicateNode.Junction _, PredicateNode.Opaque _ ->
          compileGeneratedPredicate(predicateNode.node());
    };
  }

  private RowPredicate compileSargable(PredicateNode.Sargable predicateNode) {
    int ordinal = filter.getId(predicateNode.predicate());
    int field = predicateNode.predicate().field();
    RowPredicate recheck =
        filter.isExact(predicateNode.predicate())
            ? null
            : compileGeneratedPredicate(predicateNode.node());
    return (reader, execution) -> {
      Ranges ranges = execution.getRanges(ordinal, reader.getEncoding(field));
      return reader.isFieldInRanges(field, ranges)
          && (ranges.isExact() || requireNonNull(recheck).matchesRow(reader, execution));
    };
  }

  private RowPredicate compileGeneratedPredicate(RexNode node) {
    if ((node.isA(SqlKind.AND) || node.isA(SqlKind.OR))
        && ((RexCall) node).operandCount() > MAX_TERMS_PER_PREDICATE) {
      RexCall call = (RexCall) node;
      hasLinearLiteralSearch |=
          call.getOperands().stream()
              .allMatch(item ->
                  item instanceof RexCall comparison
                      && comparison.getOperands().stream().anyMatch(RexLiteral.class::isInstance));
      List<RowPredicate> children = new ArrayList<>();
      for (int from = 0; from < call.operandCount(); from += MAX_TERMS_PER_PREDICATE) {
        List<RexNode> terms =
            call.getOperands()
                .subList(from, Math.min(call.operandCount(), from + MAX_TERMS_PER_PREDICATE));
        children.add(
            compileGeneratedPredicate(
                terms.size() == 1 ? terms.get(0) : builder.makeCall(call.getOperator(), terms)));
      }
      return combinePredicates(children, node.isA(SqlKind.AND));
    }
    int ordinal = predicates.size();
    predicates.add(node);
    int[] columns = RelOptUtil.InputFinder.bits(node).toArray();
    return (reader, execution) ->
        execution.arguments.evaluatePredicate(ordinal, reader.readColumns(columns));
  }

  private static RowPredicate combinePredicates(List<RowPredicate> children, boolean conjunction) {
    RowPredicate[] childArray = children.toArray(new RowPredicate[0]);
    return (reader, execution) -> {
      for (RowPredicate child : childArray) {
        if (child.matchesRow(reader, execution) != conjunction) {
          return !conjunction;
        }
      }
      return conjunction;
    };
  }
}
