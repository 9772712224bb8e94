package io.leafchain.core.plan.spec;

import java.util.ArrayList;
import java.util.List;

/**
 * A predicate that every row must satisfy.
 *
 * @param bit identifies the conjunct of the scan spec that this is, or is part of
 */
public record Conjunct(IndexPredicate predicate, long bit) {
  /** The conjuncts from the 64th on share a bit, so either all or none of them are satisfied. */
  public static long getBit(int ordinal) {
    return 1L << Math.min(ordinal, Long.SIZE - 1);
  }

  public static List<Conjunct> of(List<IndexPredicate> predicates) {
    List<Conjunct> conjuncts = new ArrayList<>();
    for (int ordinal = 0; ordinal < predicates.size(); ordinal++) {
      for (IndexPredicate operand : predicates.get(ordinal).getConjuncts()) {
        conjuncts.add(new Conjunct(operand, getBit(ordinal)));
      }
    }
    return conjuncts;
  }
}
