package io.leafchain.calcite.path;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.Field;
import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.spec.IndexPredicate;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.calcite.plan.RelOptUtil;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexUtil;
import org.apache.calcite.util.ImmutableBitSet;
import org.jspecify.annotations.Nullable;

/**
 * A scan's filter: its predicate nodes, and the ids by which the planner refers to their leaves.
 */
final class ScanFilter {
  /** The number of encodings of a field: two directions times two NULL orderings. */
  static final int ENCODING_COUNT = 4;

  final List<PredicateNode> conjuncts;
  final List<IndexPredicate> conditions;
  final List<ColumnPredicate> columnPredicates = new ArrayList<>();
  final List<Operand> pseudoConstants = new ArrayList<>();

  /** Whether a row may be checked twice. */
  final boolean deterministic;

  private final TableFields fields;
  private final Map<ColumnPredicate, Integer> predicateIds = new HashMap<>();
  private final Map<Operand, Integer> pseudoConstantIds = new HashMap<>();
  private final BitSet literalPredicateIds = new BitSet();

  /**
   * The ranges of literal predicates, computed lazily. A race between threads only repeats the
   * computation.
   */
  private final @Nullable Ranges[] literalRanges;

  ScanFilter(List<RexNode> filter, RexBuilder builder, TableFields fields, Operands operands) {
    this.fields = fields;
    this.conjuncts = new PredicateTranslator(builder, fields, operands).translatePredicate(filter);
    this.conditions = conjuncts.stream().map(this::toCorePredicate).toList();
    this.deterministic = filter.stream().allMatch(RexUtil::isDeterministic);
    this.literalRanges = new Ranges[columnPredicates.size() * ENCODING_COUNT];
  }

  private IndexPredicate toCorePredicate(PredicateNode predicateNode) {
    if (predicateNode instanceof PredicateNode.Junction junction) {
      List<IndexPredicate> children =
          junction.children().stream().map(this::toCorePredicate).toList();
      return junction.conjunction()
          ? IndexPredicate.allOf(children)
          : IndexPredicate.anyOf(children);
    } else if (predicateNode instanceof PredicateNode.Sargable sargable) {
      ColumnPredicate predicate = sargable.predicate();
      int id = assignId(predicate, predicateIds, columnPredicates);
      literalPredicateIds.set(id, predicate.isLiteral());
      return new IndexPredicate.Sargable(
          id, predicate.field(), predicate.getRangeKind(), predicate.matchesNull());
    }
    return predicateNode instanceof PredicateNode.PseudoConstant pseudoConstant
        ? new IndexPredicate.PseudoConstant(
            assignId(pseudoConstant.operand(), pseudoConstantIds, pseudoConstants))
        : IndexPredicate.createOpaque();
  }

  private static <T> int assignId(T leaf, Map<T, Integer> ids, List<T> leaves) {
    Integer existingId = ids.putIfAbsent(leaf, leaves.size());
    if (existingId != null) {
      return existingId;
    }
    leaves.add(leaf);
    return leaves.size() - 1;
  }

  int getId(ColumnPredicate predicate) {
    return requireNonNull(predicateIds.get(predicate));
  }

  int getId(Operand pseudoConstant) {
    return requireNonNull(pseudoConstantIds.get(pseudoConstant));
  }

  /** Returns the cache index of the ranges of {@code predicateId} in {@code encoding}. */
  static int getRangeSlot(int predicateId, Field encoding) {
    return predicateId * ENCODING_COUNT
        + (encoding.descending() ? 2 : 0)
        + (encoding.nullsFirst() ? 1 : 0);
  }

  boolean isLiteral(int predicateId) {
    return literalPredicateIds.get(predicateId);
  }

  Ranges getLiteralRanges(int predicateId, Field encoding) {
    Ranges ranges = literalRanges[getRangeSlot(predicateId, encoding)];
    if (ranges == null) {
      ranges =
          columnPredicates
              .get(predicateId)
              .buildRanges(encoding, Arguments.createEmpty(), new KeyWriter());
      literalRanges[getRangeSlot(predicateId, encoding)] = ranges;
    }
    return ranges;
  }

  /**
   * Whether the ranges of {@code predicate} are exact in every execution that can evaluate its
   * operands.
   */
  boolean isExact(ColumnPredicate predicate) {
    return !predicate.mayBeInexact()
        || (predicate.isLiteral()
            && getLiteralRanges(getId(predicate), fields.getField(predicate.field())).isExact());
  }

  /** The fields that checking the whole filter usually reads. */
  ImmutableBitSet getReferencedFields() {
    ImmutableBitSet.Builder referencedFields = ImmutableBitSet.builder();
    for (PredicateNode leaf : conjuncts.stream().flatMap(PredicateNode::streamLeaves).toList()) {
      if (leaf instanceof PredicateNode.Sargable sargable && isLikelyExact(sargable.predicate())) {
        referencedFields.set(sargable.predicate().field());
      } else {
        referencedFields.addAll(RelOptUtil.InputFinder.bits(leaf.node()));
      }
    }
    return referencedFields.build();
  }

  boolean isLikelyExact(ColumnPredicate predicate) {
    return !predicate.isLiteral() || isExact(predicate);
  }

  /** Whether all matching rows have the same value in {@code field}. */
  boolean isFieldConstant(int field) {
    return IndexPredicate.allOf(conditions).getConjuncts().stream()
        .anyMatch(conjunct ->
            conjunct instanceof IndexPredicate.Sargable predicate
                && predicate.columnId() == field
                && predicate.rangeKind() == IndexPredicate.RangeKind.POINT
                && !columnPredicates.get(predicate.id()).mayBeInexact());
  }
}
