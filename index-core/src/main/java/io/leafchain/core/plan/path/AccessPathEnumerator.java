package io.leafchain.core.plan.path;

import io.leafchain.core.plan.spec.AggregatePushdown;
import io.leafchain.core.plan.spec.Conjunct;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanSpec;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Enumerates the access paths for a filter. Runs once, at prepare time. */
final class AccessPathEnumerator {
  /**
   * The maximum total of union branches in one plan. Further ORs are left to the residual filter.
   */
  private static final int MAX_UNION_BRANCHES = 32;

  private final List<IndexDescriptor> indexes;

  /** The key columns of all indexes. */
  final BitSet indexedColumns = new BitSet();

  private int remainingBranches = MAX_UNION_BRANCHES;

  AccessPathEnumerator(List<IndexDescriptor> indexes) {
    this.indexes = indexes;
    for (IndexDescriptor index : indexes) {
      indexedColumns.or(index.getColumnIds(0, index.columns().size()));
    }
  }

  /** One path for each index, in the order of the scan spec. */
  List<IndexPath> createIndexPaths(List<Conjunct> filter, @Nullable AggregatePushdown aggregate) {
    List<IndexPath> paths = new ArrayList<>(indexes.size());
    for (int index = 0; index < indexes.size(); index++) {
      paths.add(new IndexPath(index, indexes.get(index), filter, aggregate));
    }
    return paths;
  }

  /**
   * Those of {@code paths}, and the unions, that could read less than the table. Skip scans are
   * last.
   */
  List<AccessPath> listSelectivePaths(List<IndexPath> paths, List<Conjunct> filter) {
    List<AccessPath> selectivePaths = new ArrayList<>();
    for (IndexPath path : paths) {
      if (path.seekColumnCount > 0) {
        int insertionIndex = selectivePaths.size();
        while (insertionIndex > 0
            && path.compareSeekPrefix((IndexPath) selectivePaths.get(insertionIndex - 1)) < 0) {
          insertionIndex--;
        }
        selectivePaths.add(insertionIndex, path);
      }
    }
    for (Conjunct conjunct : filter) {
      if (conjunct.predicate() instanceof IndexPredicate.Or disjunction) {
        UnionPath union = createUnionPath(disjunction, conjunct.bit(), filter);
        if (union != null) {
          selectivePaths.add(union);
        }
      }
    }
    for (IndexPath path : paths) {
      if (path.isSkipScan() && !isDominated(path, paths)) {
        selectivePaths.add(path);
      }
    }
    return selectivePaths;
  }

  /** Whether one of {@code paths} seeks by every column that {@code skipScanPath} constrains. */
  private static boolean isDominated(IndexPath skipScanPath, List<IndexPath> paths) {
    for (IndexPath path : paths) {
      if (path.seeksAllColumnsOf(skipScanPath)) {
        return true;
      }
    }
    return false;
  }

  private @Nullable UnionPath createUnionPath(
      IndexPredicate.Or disjunction, long bit, List<Conjunct> filter) {
    if (!disjunction.mayConstrain(indexedColumns)) {
      return null;
    }
    // Group the branches that the same indexes can seek by, as one list of ranges.
    Map<BitSet, List<IndexPredicate>> groups = new LinkedHashMap<>();
    List<IndexPredicate> pseudoConstants = new ArrayList<>();
    for (IndexPredicate branch : disjunction.operands()) {
      (branch instanceof IndexPredicate.PseudoConstant
              ? pseudoConstants
              : groups.computeIfAbsent(
                  findSeekableIndexes(branch), seekableIndexes -> new ArrayList<>()))
          .add(branch);
    }
    if (groups.size() < 2 || groups.size() > remainingBranches) {
      return null;
    }
    remainingBranches -= groups.size();
    List<List<IndexPredicate>> branchGroups = new ArrayList<>(groups.values());
    if (!pseudoConstants.isEmpty()) {
      branchGroups.add(0, pseudoConstants);
    }
    List<List<AccessPath>> branches = new ArrayList<>();
    for (List<IndexPredicate> branchGroup : branchGroups) {
      List<Conjunct> branchConjuncts = new ArrayList<>();
      IndexPredicate.anyOf(branchGroup)
          .getConjuncts()
          .forEach(predicate -> branchConjuncts.add(new Conjunct(predicate, bit)));
      List<Conjunct> branchFilter = new ArrayList<>(branchConjuncts);
      for (Conjunct other : filter) {
        if (!other.predicate().equals(disjunction) || other.bit() != bit) {
          // The other ORs would multiply the branches, so they are residual.
          boolean isDisjunction = other.predicate() instanceof IndexPredicate.Or;
          branchFilter.add(
              isDisjunction ? new Conjunct(IndexPredicate.createOpaque(), other.bit()) : other);
        }
      }
      List<IndexPath> paths = createIndexPaths(branchFilter, null);
      List<AccessPath> candidates = listSelectivePaths(paths, branchFilter);
      candidates.remove(paths.get(ScanSpec.TABLE_INDEX));
      candidates.add(paths.get(ScanSpec.TABLE_INDEX));
      branches.add(candidates);
    }
    return new UnionPath(branches);
  }

  /**
   * The indexes whose leading column {@code branch} constrains, or if there are none, any other
   * column.
   */
  private BitSet findSeekableIndexes(IndexPredicate branch) {
    BitSet leadingMatches = new BitSet();
    BitSet trailingMatches = new BitSet();
    for (int ordinal = 0; ordinal < indexes.size(); ordinal++) {
      IndexDescriptor index = indexes.get(ordinal);
      BitSet trailingColumns = index.getColumnIds(1, index.columns().size());
      trailingColumns.andNot(index.getColumnIds(0, 1));
      leadingMatches.set(ordinal, branch.mayConstrain(index.getColumnIds(0, 1)));
      trailingMatches.set(indexes.size() + ordinal, branch.mayConstrain(trailingColumns));
    }
    return leadingMatches.isEmpty() ? trailingMatches : leadingMatches;
  }
}
