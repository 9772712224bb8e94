package io.leafchain.core.plan.exec;

import io.leafchain.core.plan.spec.EntryReader;
import java.util.function.Predicate;

/**
 * Returns the rows of {@code input} that {@code filter} accepts, such as those not returned before
 * a path switch.
 */
record FilterOperator<R extends EntryReader>(ScanOperator<R> input, Predicate<EntryReader> filter)
    implements ScanOperator<R> {
  @Override
  public boolean next() {
    while (input.next()) {
      if (filter.test(input.getReader())) {
        return true;
      }
    }
    return false;
  }

  @Override
  public R getReader() {
    return input.getReader();
  }
}
