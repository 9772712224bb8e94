package io.leafchain.core.plan.range;

import io.leafchain.core.key.KeyRange;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * The values of one column that satisfy one sargable predicate, as ranges of encoded bytes. It is
 * immutable, so a host may cache it while the predicate's operands are unchanged.
 */
public final class Ranges {
  /** Every non-NULL value of a nullable column, as only a NULL starts with 00 or FF. */
  public static final KeyRange NOT_NULL = KeyRange.of(new byte[] {1}, new byte[] {-1});

  /** No value matches. */
  public static final Ranges NONE = new Ranges(new RangeNode[0], true);

  /** Any value may match, so the host's filter must evaluate the predicate. */
  public static final Ranges UNKNOWN = of(KeyRange.ALL, false);

  /** Ascending, disjoint and not empty. */
  public final RangeNode[] nodes;

  private final boolean exact;

  private Ranges(RangeNode[] nodes, boolean exact) {
    this.nodes = nodes;
    this.exact = exact;
  }

  /** The single encoded {@code value}. */
  public static Ranges ofPoint(byte[] value) {
    return new Ranges(
        new RangeNode[] {new RangeNode(KeyRange.prefix(value), true, KeyRangeTree.ALL)}, true);
  }

  /**
   * An interval. Each bound is a complete value, a prefix of one, or the prefix successor of
   * either.
   *
   * @param exact false if it may also contain values that do not match
   */
  public static Ranges of(KeyRange range, boolean exact) {
    return range.isEmpty()
        ? NONE
        : new Ranges(new RangeNode[] {new RangeNode(range, false, KeyRangeTree.ALL)}, exact);
  }

  /** The values in any of {@code inputs}. */
  public static Ranges union(List<Ranges> inputs) {
    if (inputs.size() == 1) {
      return inputs.get(0);
    }
    List<RangeNode> sortedNodes = new ArrayList<>(inputs.size());
    boolean exact = true;
    for (Ranges input : inputs) {
      Collections.addAll(sortedNodes, input.nodes);
      exact &= input.exact;
    }
    sortedNodes.sort((a, b) -> Arrays.compareUnsigned(a.range().low(), b.range().low()));
    List<RangeNode> mergedNodes = new ArrayList<>(sortedNodes.size());
    for (RangeNode node : sortedNodes) {
      KeyRange lastRange =
          mergedNodes.isEmpty() ? null : mergedNodes.get(mergedNodes.size() - 1).range();
      if (lastRange == null || !lastRange.contains(node.range().low())) {
        mergedNodes.add(node);
      } else if (KeyRanges.compareUpperBounds(lastRange.high(), node.range().high()) < 0) {
        KeyRange mergedRange = KeyRange.of(lastRange.low(), node.range().high());
        mergedNodes.set(
            mergedNodes.size() - 1, new RangeNode(mergedRange, false, KeyRangeTree.ALL));
      }
    }
    return new Ranges(mergedNodes.toArray(RangeNode[]::new), exact);
  }

  /**
   * The values of {@code domain} that are not in these ranges, or {@link #UNKNOWN} if these are
   * inexact.
   */
  public Ranges complementWithin(KeyRange domain) {
    if (!exact) {
      return UNKNOWN;
    }
    List<Ranges> gaps = new ArrayList<>();
    KeyRange remainingRange = domain;
    for (RangeNode node : nodes) {
      gaps.add(of(KeyRanges.sliceBefore(remainingRange, node.range().low(), false), true));
      remainingRange = KeyRanges.sliceAfterRange(remainingRange, node.range(), false);
    }
    gaps.add(of(remainingRange, true));
    return union(gaps);
  }

  /** The same ranges, but the host's filter must recheck their values. */
  public Ranges asInexact() {
    return exact && nodes.length > 0 ? new Ranges(nodes, false) : this;
  }

  /** Whether every value in the ranges satisfies the predicate. */
  public boolean isExact() {
    return exact;
  }
}
