package io.leafchain.core.plan.spec;

/** The costs of scan operations. The unit is reading one entry from a leaf. */
public final class CostModel {
  /** A descent from the root. */
  public static final int SEEK = 12;

  /** Adding a row to a sort. */
  public static final double SORT = 4;

  /** Checking that no earlier branch of a union returned a row. */
  public static final double UNION = 1;

  /**
   * A skip scan is cheaper than a sequential read when each value has at least this many entries.
   */
  public static final int MIN_ENTRIES_PER_SKIP = 2 * SEEK;

  private CostModel() {}
}
