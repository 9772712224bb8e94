package io.leafchain.core.plan.exec;

import io.leafchain.core.plan.spec.EntryReader;

/** An iterator over the rows of an access path. Each step positions a reader on the next row. */
interface ScanOperator<R extends EntryReader> {
  /** Advances to the next row, and returns whether there is one. */
  boolean next();

  /** The reader that is positioned on the current row. */
  R getReader();

  /** The number of rows that the current row represents. */
  default long getMultiplicity() {
    return 1;
  }
}
