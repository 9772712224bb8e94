package io.leafchain.core.plan.cost;

import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanSpec;

/**
 * The host's context for one scan: its parameter values, and its snapshot of the table. Indexes are
 * identified by their ordinal in the {@link ScanSpec}.
 *
 * @param <R> the host's reader type
 */
public interface ScanContext<R extends EntryReader> {
  /** The value of a {@link IndexPredicate.PseudoConstant}. SQL's UNKNOWN is {@code FALSE}. */
  enum EvaluationResult {
    TRUE,
    FALSE,
    /** Evaluation failed. The host's filter raises the error if it evaluates it for a row. */
    ERROR
  }

  /**
   * The values that satisfy a {@link IndexPredicate.Sargable}, encoded as the key column at {@code
   * position} of {@code index}. If they cannot be computed, it returns {@link Ranges#UNKNOWN} and
   * never throws.
   */
  Ranges getRanges(int sargableId, int index, int position);

  /** Evaluates a {@link IndexPredicate.PseudoConstant}. */
  EvaluationResult evaluatePseudoConstant(int pseudoConstantId);

  /** The reader of {@code index}. Each call returns the same instance. */
  R getReader(int index);

  /** Whether this execution can use {@code index}. Always true for the table. */
  default boolean canUseIndex(int index) {
    return true;
  }

  /**
   * Whether the result is independent of row order. If not, a seek is never replaced by a table
   * scan: applications rely on the index order.
   */
  default boolean isOrderInsensitive() {
    return false;
  }
}
