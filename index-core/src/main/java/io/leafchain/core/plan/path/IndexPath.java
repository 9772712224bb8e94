package io.leafchain.core.plan.path;

import io.leafchain.core.plan.spec.AggregatePushdown;
import io.leafchain.core.plan.spec.Conjunct;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.KeyPart;
import io.leafchain.core.plan.spec.ScanDirection;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads one index, in the ranges that the predicate defines on its key columns. */
public final class IndexPath implements AccessPath {
  public final int index;
  public final IndexDescriptor descriptor;

  /** The conjuncts that apply to this index, restricted to its key columns. */
  public final Conjunct[] conjuncts;

  /** The bits of the other conjuncts. */
  public final long residualMask;

  /** The bits of the conjuncts that constrain its key columns. */
  public final long sargableMask;

  /** The number of leading columns that are expected to have one value. */
  final int fixedColumnCount;

  /** The number of leading columns that a seek can use: those with point values, plus one. */
  public final int seekColumnCount;

  /**
   * Whether the leading column has a point, list or range conjunct, as a conventional seek
   * requires.
   */
  public final boolean isSimpleSeek;

  /** The number of leading columns that form a group of the pushed-down aggregate, or -1. */
  public final int groupColumnCount;

  /**
   * Indexed by the number of fixed leading columns: the direction that yields the plan's order, or
   * null.
   */
  private @Nullable ScanDirection[] directions = {};

  IndexPath(
      int index,
      IndexDescriptor descriptor,
      List<Conjunct> filter,
      @Nullable AggregatePushdown aggregate) {
    this.index = index;
    this.descriptor = descriptor;
    List<Conjunct> indexConjuncts = new ArrayList<>();
    long opaqueBits = 0;
    long sargableBits = 0;
    int pseudoConstantCount = 0;
    for (Conjunct conjunct : filter) {
      IndexPredicate restricted = conjunct.predicate().restrictTo(descriptor);
      if (restricted instanceof IndexPredicate.Opaque) {
        opaqueBits |= conjunct.bit();
      } else {
        for (IndexPredicate operand : restricted.getConjuncts()) {
          // Pseudo-constants go first: a false one avoids evaluating the bounds that depend on it.
          indexConjuncts.add(
              operand instanceof IndexPredicate.PseudoConstant
                  ? pseudoConstantCount++
                  : indexConjuncts.size(),
              new Conjunct(operand, conjunct.bit()));
        }
        sargableBits |= restricted.mayConstrain() ? conjunct.bit() : 0;
      }
    }
    this.conjuncts = indexConjuncts.toArray(new Conjunct[0]);
    this.residualMask = opaqueBits;
    this.sargableMask = sargableBits;
    this.fixedColumnCount = countLeadingColumns(IndexPredicate.RangeKind.POINT);
    int pointColumnCount = countLeadingColumns(IndexPredicate.RangeKind.POINT_LIST);
    this.seekColumnCount =
        pointColumnCount
            + (pointColumnCount < descriptor.columns().size() && mayConstrain(pointColumnCount)
                ? 1
                : 0);
    this.isSimpleSeek = countLeadingColumns(IndexPredicate.RangeKind.RANGE) > 0;
    this.groupColumnCount = aggregate == null ? -1 : countGroupColumns(aggregate);
  }

  /**
   * The number of leading columns that form a group, or -1 if this path cannot compute {@code
   * aggregate}.
   */
  private int countGroupColumns(AggregatePushdown aggregate) {
    int count = 0;
    for (int columnId : aggregate.groupColumns()) {
      int position = descriptor.findColumnPosition(columnId);
      count = position < 0 || count < 0 ? -1 : Math.max(count, position + 1);
    }
    for (int columnId : aggregate.aggregatedColumns()) {
      int position = descriptor.findColumnPosition(columnId);
      count = position < 0 || count < 0 ? -1 : Math.max(count, position);
    }
    for (int position = 0; position < count; position++) {
      int columnId = descriptor.columns().get(position).columnId();
      if (!aggregate.groupColumns().contains(columnId)
          && !hasSargable(columnId, IndexPredicate.RangeKind.POINT_LIST)) {
        return -1;
      }
    }
    return count;
  }

  /** The index's ordinal in the {@link ScanSpec}. */
  public int getIndexOrdinal() {
    return index;
  }

  /** The predicate from which the ranges are derived. */
  public IndexPredicate getPredicate() {
    List<IndexPredicate> operands = new ArrayList<>();
    for (Conjunct conjunct : conjuncts) {
      operands.add(conjunct.predicate());
    }
    return IndexPredicate.allOf(operands);
  }

  /** Whether only non-leading columns are constrained, which requires a skip scan. */
  public boolean isSkipScan() {
    return seekColumnCount == 0 && sargableMask != 0;
  }

  /** Whether the predicate fixes every column of a unique key. */
  public boolean isUnique() {
    return descriptor.uniqueColumnCount() > 0 && fixedColumnCount >= descriptor.uniqueColumnCount();
  }

  /**
   * Whether this path can compute the scan spec's {@link AggregatePushdown} without reading every
   * entry.
   */
  public boolean supportsAggregatePushdown() {
    return groupColumnCount >= 0 && residualMask == 0;
  }

  /** The direction in which this path is expected to yield the plan's order, or null. */
  public @Nullable ScanDirection getScanDirection() {
    return getScanDirection(fixedColumnCount);
  }

  public @Nullable ScanDirection getScanDirection(int fixedCount) {
    return directions.length == 0 ? ScanDirection.FORWARD : directions[fixedCount];
  }

  /** Negative if this path can seek by more leading columns than {@code other}. */
  int compareSeekPrefix(IndexPath other) {
    int comparison = Boolean.compare(other.isUnique(), isUnique());
    comparison = comparison != 0 ? comparison : Boolean.compare(other.isSimpleSeek, isSimpleSeek);
    comparison =
        comparison != 0 ? comparison : Integer.compare(other.fixedColumnCount, fixedColumnCount);
    return comparison != 0 ? comparison : Integer.compare(other.seekColumnCount, seekColumnCount);
  }

  /** Whether this path seeks by every column that {@code other} constrains. */
  boolean seeksAllColumnsOf(IndexPath other) {
    BitSet seekColumns = descriptor.getColumnIds(0, seekColumnCount);
    for (Conjunct conjunct : other.conjuncts) {
      for (IndexPredicate leaf : conjunct.predicate().getLeaves()) {
        if (leaf instanceof IndexPredicate.Sargable sargable
            && !seekColumns.get(sargable.columnId())) {
          return false;
        }
      }
    }
    return true;
  }

  /** Sets the {@code order} that the plan guarantees. */
  void setGuaranteedOrder(List<KeyPart> order, IndexPredicate filter) {
    directions = new ScanDirection[descriptor.columns().size() + 1];
    for (int fixedCount = 0; fixedCount < directions.length; fixedCount++) {
      OrderMatch match = OrderMatch.of(descriptor, fixedCount, order, filter);
      directions[fixedCount] = match.columnCount() == order.size() ? match.direction() : null;
    }
  }

  boolean mayConstrain(int position) {
    int columnId = descriptor.columns().get(position).columnId();
    for (Conjunct conjunct : conjuncts) {
      if (conjunct.predicate().mayConstrain(columnId)) {
        return true;
      }
    }
    return false;
  }

  /**
   * The number of leading columns that each have a conjunct of {@code widestKind} or a narrower
   * kind.
   */
  private int countLeadingColumns(IndexPredicate.RangeKind widestKind) {
    int count = 0;
    while (count < descriptor.columns().size()
        && hasSargable(descriptor.columns().get(count).columnId(), widestKind)) {
      count++;
    }
    return count;
  }

  boolean hasSargable(int columnId, IndexPredicate.RangeKind widestKind) {
    for (Conjunct conjunct : conjuncts) {
      if (conjunct.predicate() instanceof IndexPredicate.Sargable sargable
          && sargable.columnId() == columnId
          && sargable.rangeKind().compareTo(widestKind) <= 0) {
        return true;
      }
    }
    return false;
  }
}
