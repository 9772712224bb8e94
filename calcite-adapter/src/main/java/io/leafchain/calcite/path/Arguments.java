package io.leafchain.calcite.path;

import static java.util.Objects.requireNonNull;

import org.apache.calcite.DataContext;
import org.apache.calcite.linq4j.function.Function1;
import org.apache.calcite.linq4j.function.Predicate1;
import org.jspecify.annotations.Nullable;

/** One execution's values of a scan's operands. Each is evaluated lazily. */
final class Arguments {
  private final @Nullable DataContext context;
  private final @Nullable Object[] generatedFunctions;

  /**
   * Creates the arguments of an execution.
   *
   * @param generatedFunctions as passed to {@link ScanRunner#apply}
   */
  Arguments(@Nullable DataContext context, @Nullable Object[] generatedFunctions) {
    this.context = context;
    this.generatedFunctions = generatedFunctions;
  }

  /** Creates the arguments for predicates that have only literals. */
  static Arguments createEmpty() {
    return new Arguments(null, new Object[0]);
  }

  /** Evaluates {@code operand}, and propagates any exception. */
  @SuppressWarnings("unchecked") // ScanCodeGenerator generated it
  @Nullable Object evaluateOperand(Operand operand) {
    int slot = operand.slot();
    if (slot >= 0) {
      Object function = requireNonNull(generatedFunctions[slot / ScanRunner.SLOTS_PER_FUNCTION]);
      return ((Function1<Integer, @Nullable Object>) function)
          .apply(slot % ScanRunner.SLOTS_PER_FUNCTION);
    }
    String parameter = operand.parameter();
    return parameter == null ? operand.literal() : requireNonNull(context).get(parameter);
  }

  /** Whether {@code row} satisfies the generated predicate at {@code predicateIndex}. */
  @SuppressWarnings("unchecked") // ScanCodeGenerator generated it over an array
  boolean evaluatePredicate(int predicateIndex, @Nullable Object[] row) {
    Object compiledPredicate =
        requireNonNull(generatedFunctions[generatedFunctions.length - 1 - predicateIndex]);
    return ((Predicate1<@Nullable Object[]>) compiledPredicate).apply(row);
  }
}
