package io.leafchain.core.plan.path;

import io.leafchain.core.plan.spec.Conjunct;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.ArrayList;
import java.util.List;

/**
 * The access paths of one table in one statement. It holds no statistics: each execution selects a
 * path with its parameter values. Thread-safe.
 */
public final class TablePlan {
  public final ScanSpec spec;

  /**
   * The conventional paths: seeks, indexes that provide the order or the aggregate, and the table
   * scan.
   */
  public final List<IndexPath> primaryPaths;

  /** The path that reads the table itself. */
  public final IndexPath tablePath;

  /**
   * Skip scans, unions and negations. Costing them is expensive, so it is deferred until they may
   * be cheapest.
   */
  public final List<AccessPath> deferredPaths;

  /** The bits of the conjuncts that constrain a key column of some index. */
  public final long sargableMask;

  /** The approximate cost of fetching a row. */
  public final double maxEntryCost;

  public final boolean supportsAggregatePushdown;
  private final int orderedColumnCount;

  public final PathHistory history = new PathHistory();

  /** Enumerates the access paths for {@code spec}. */
  public TablePlan(ScanSpec spec) {
    this.spec = spec;
    double maxCost = 0;
    for (IndexDescriptor index : spec.indexes()) {
      maxCost = Math.max(maxCost, index.entryCost());
    }
    this.maxEntryCost = maxCost;
    List<Conjunct> filter = Conjunct.of(spec.conjuncts());
    AccessPathEnumerator enumerator = new AccessPathEnumerator(spec.indexes());
    List<IndexPath> paths = enumerator.createIndexPaths(filter, spec.aggregate());
    this.tablePath = paths.get(ScanSpec.TABLE_INDEX);
    this.orderedColumnCount = spec.order().isEmpty() ? 0 : chooseGuaranteedOrder(spec, paths);
    this.deferredPaths = enumerator.listSelectivePaths(paths, filter);
    this.primaryPaths = new ArrayList<>();
    boolean anyAggregatePushdown = false;
    for (IndexPath path : paths) {
      anyAggregatePushdown |= path.supportsAggregatePushdown();
      if (isPrimary(path)) {
        int insertionIndex = primaryPaths.size();
        while (insertionIndex > 0
            && hasHigherPriority(path, primaryPaths.get(insertionIndex - 1))) {
          insertionIndex--;
        }
        primaryPaths.add(insertionIndex, path);
        deferredPaths.remove(path);
      }
    }
    this.supportsAggregatePushdown = anyAggregatePushdown;

    long sargableBits = 0;
    for (Conjunct conjunct : filter) {
      sargableBits |=
          conjunct.predicate().mayConstrain(enumerator.indexedColumns) ? conjunct.bit() : 0;
    }
    this.sargableMask = sargableBits;
  }

  private boolean hasHigherPriority(IndexPath path, IndexPath other) {
    int comparison = path.compareSeekPrefix(other);
    comparison =
        comparison != 0
            ? comparison
            : Boolean.compare(path.getScanDirection() == null, other.getScanDirection() == null);
    comparison =
        comparison != 0
            ? comparison
            : Integer.compare(getGroupColumnCount(path), getGroupColumnCount(other));
    comparison =
        comparison != 0
            ? comparison
            : Boolean.compare(
                path.index != spec.preferredIndex(), other.index != spec.preferredIndex());
    return comparison != 0
        ? comparison < 0
        : path.descriptor.entryCost() < other.descriptor.entryCost();
  }

  private static int getGroupColumnCount(IndexPath path) {
    return path.supportsAggregatePushdown() ? path.groupColumnCount : Integer.MAX_VALUE;
  }

  /**
   * Returns the number of requested order columns that every execution guarantees. An execution
   * that selects an index without that order must sort, which the host does faster. So the order is
   * guaranteed only if an index that provides it is likely to be selected.
   */
  private static int chooseGuaranteedOrder(ScanSpec spec, List<IndexPath> paths) {
    IndexPredicate filter = IndexPredicate.allOf(spec.conjuncts());
    boolean anySeek = false;
    for (IndexPath path : paths) {
      anySeek |= path.isSimpleSeek;
    }
    int maxColumnCount = 0;
    for (IndexPath path : paths) {
      int columnCount =
          OrderMatch.of(path.descriptor, path.fixedColumnCount, spec.order(), filter).columnCount();
      boolean isFullMatch = columnCount == spec.order().size();
      if ((isFullMatch || spec.acceptsPartialOrder())
          && (spec.hasLimit() || !anySeek || (isFullMatch && path.isSimpleSeek))) {
        maxColumnCount = Math.max(maxColumnCount, columnCount);
      }
    }
    for (int i = 0; i < paths.size() && maxColumnCount > 0; i++) {
      paths.get(i).setGuaranteedOrder(spec.order().subList(0, maxColumnCount), filter);
    }
    return maxColumnCount;
  }

  private boolean isPrimary(IndexPath path) {
    return path.isSimpleSeek
        || path.supportsAggregatePushdown()
        || (orderedColumnCount > 0 && path.getScanDirection() != null)
        || path.index == ScanSpec.TABLE_INDEX
        || path.index == spec.preferredIndex();
  }

  /** The number of leading columns of the requested order by which every scan is sorted. */
  public int getOrderedColumnCount() {
    return orderedColumnCount;
  }

  /** The access paths to show in a plan, most likely first. Never empty. */
  public List<AccessPath> listCandidates() {
    List<AccessPath> candidates = new ArrayList<>();
    IndexPath firstPath = primaryPaths.get(0);
    boolean inOrder = firstPath.getScanDirection() != null;
    boolean isUseful = firstPath.isSimpleSeek || firstPath.supportsAggregatePushdown();
    if (firstPath.isUnique()
        || (isUseful
            && inOrder
            && (!supportsAggregatePushdown || firstPath.supportsAggregatePushdown())
            && seeksAllSargableConjuncts(firstPath))) {
      return List.of(firstPath);
    }
    for (IndexPath path : primaryPaths) {
      if (path.seekColumnCount > 0) {
        candidates.add(path);
      }
    }
    candidates.addAll(deferredPaths);
    for (IndexPath path : primaryPaths) {
      boolean ordered = orderedColumnCount > 0 && path.getScanDirection() != null;
      boolean isFallback =
          candidates.isEmpty()
              || (!firstPath.isSimpleSeek && path.index == spec.preferredIndex() && !inOrder);
      if (path.seekColumnCount == 0
          && (path.isSkipScan() || ordered || path.supportsAggregatePushdown() || isFallback)) {
        candidates.add(path);
      }
    }
    return List.copyOf(candidates);
  }

  /** Whether every execution is an unordered full table scan, without path selection. */
  public boolean isFullTableScan() {
    IndexPath onlyPath = primaryPaths.get(0);
    return primaryPaths.size() == 1
        && deferredPaths.isEmpty()
        && onlyPath.index == ScanSpec.TABLE_INDEX
        && onlyPath.conjuncts.length == 0
        && orderedColumnCount == 0
        && !supportsAggregatePushdown;
  }

  /** Whether {@code path} applies to the entire filter, and not to one branch of a union. */
  public boolean isTopLevelPath(IndexPath path) {
    return primaryPaths.contains(path) || deferredPaths.contains(path);
  }

  /** Whether {@code path} is expected to seek by every conjunct that any index could. */
  private boolean seeksAllSargableConjuncts(IndexPath path) {
    return (sargableMask & (path.residualMask | ~path.sargableMask)) == 0
        && path.seeksAllColumnsOf(path);
  }
}
