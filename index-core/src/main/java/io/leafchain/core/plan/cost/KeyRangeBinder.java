package io.leafchain.core.plan.cost;

import io.leafchain.core.key.KeyRange;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.range.KeyRangeTree;
import io.leafchain.core.plan.range.KeyRanges;
import io.leafchain.core.plan.range.RangeNode;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.spec.Conjunct;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.IndexPredicate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Binds one execution's values to a path's predicate, to compute the key ranges of its index. */
public final class KeyRangeBinder {
  /**
   * Overlapping ranges on several columns can multiply. After this many steps, plus {@link
   * #STEPS_PER_RANGE} for each range of a sargable predicate, the rest is left to the residual
   * filter.
   */
  private static final int BASE_STEP_BUDGET = 10_000;

  private static final int STEPS_PER_RANGE = 64;

  private final ScanContext<?> context;
  private final int index;
  private final IndexDescriptor descriptor;
  private long remainingSteps = BASE_STEP_BUDGET;

  /** Cleared whenever a result is a superset of the keys that satisfy its predicate. */
  private boolean exact;

  public KeyRangeBinder(ScanContext<?> context, int index, IndexDescriptor descriptor) {
    this.context = context;
    this.index = index;
    this.descriptor = descriptor;
  }

  public BoundIndexPath bind(IndexPath path) {
    KeyRangeTree keys = KeyRangeTree.ALL;
    long residualMask = path.residualMask;
    for (Conjunct conjunct : path.conjuncts) {
      exact = true;
      keys = intersect(keys, bind(conjunct.predicate()));
      if (keys.isEmpty()) {
        break;
      }
      residualMask |= exact ? 0 : conjunct.bit();
    }
    return new BoundIndexPath(path, keys, residualMask);
  }

  private KeyRangeTree bind(IndexPredicate predicate) {
    if (predicate instanceof IndexPredicate.Sargable sargable) {
      int position = descriptor.findColumnPosition(sargable.columnId());
      Ranges ranges = context.getRanges(sargable.id(), index, position);
      exact &= ranges.isExact();
      remainingSteps += (long) STEPS_PER_RANGE * ranges.nodes.length;
      return KeyRangeTree.of(position, ranges.nodes);
    } else if (predicate instanceof IndexPredicate.And conjunction) {
      return bindConjunction(conjunction.operands());
    } else if (predicate instanceof IndexPredicate.Or disjunction) {
      return bindDisjunction(disjunction.operands());
    }
    ScanContext.EvaluationResult result =
        predicate instanceof IndexPredicate.PseudoConstant pseudoConstant
            ? context.evaluatePseudoConstant(pseudoConstant.id())
            : ScanContext.EvaluationResult.ERROR;
    exact &= result != ScanContext.EvaluationResult.ERROR;
    return result == ScanContext.EvaluationResult.FALSE ? KeyRangeTree.NONE : KeyRangeTree.ALL;
  }

  private KeyRangeTree bindConjunction(List<IndexPredicate> operands) {
    boolean exactBefore = exact;
    KeyRangeTree keys = KeyRangeTree.ALL;
    for (int i = 0; i < operands.size() && !keys.isEmpty(); i++) {
      keys = intersect(keys, bind(operands.get(i)));
    }
    exact |= exactBefore && keys.isEmpty();
    return keys;
  }

  private KeyRangeTree bindDisjunction(List<IndexPredicate> operands) {
    boolean exactBefore = exact;
    boolean allExact = true;
    KeyRangeTree[] trees = new KeyRangeTree[operands.size()];
    for (int i = 0; i < trees.length; i++) {
      exact = true;
      trees[i] = bind(operands.get(i));
      if (exact && trees[i].isAll()) {
        exact = exactBefore;
        return KeyRangeTree.ALL;
      }
      allExact &= exact;
    }
    exact = exactBefore && allExact;
    // Merge pairwise, so that a long list does not take quadratic time.
    for (int stride = 1; stride < trees.length; stride *= 2) {
      for (int i = 0; i + stride < trees.length; i += 2 * stride) {
        trees[i] = union(trees[i], trees[i + stride]);
      }
    }
    return trees.length == 0 ? KeyRangeTree.NONE : trees[0];
  }

  private KeyRangeTree intersect(KeyRangeTree a, KeyRangeTree b) {
    if (a.isAll() || b.isEmpty()) {
      return b;
    } else if (b.isAll() || a.isEmpty()) {
      return a;
    } else if (b.position < a.position) {
      return intersect(b, a);
    } else if (!tryConsumeSteps(a, b)) {
      return a;
    } else if (a.position == b.position) {
      return mergeNodes(a.position, a.nodes, b.nodes, false);
    }
    RangeNode[] retainedNodes = new RangeNode[a.nodes.length];
    int nodeCount = 0;
    KeyRangeTree inputChild = KeyRangeTree.ALL;
    KeyRangeTree outputChild = b;
    for (RangeNode node : a.nodes) {
      if (node.child()
          != inputChild) { // the values of an IN list share one child, also in the result
        inputChild = node.child();
        outputChild = intersect(inputChild, b);
      }
      if (!outputChild.isEmpty()) {
        retainedNodes[nodeCount++] = new RangeNode(node.range(), node.isPoint(), outputChild);
      }
    }
    return KeyRangeTree.of(
        a.position,
        nodeCount == retainedNodes.length
            ? retainedNodes
            : Arrays.copyOf(retainedNodes, nodeCount));
  }

  private KeyRangeTree union(KeyRangeTree a, KeyRangeTree b) {
    if (a.isAll() || b.isEmpty() || a == b) {
      return a;
    } else if (b.isAll() || a.isEmpty()) {
      return b;
    } else if (!tryConsumeSteps(a, b)) {
      return KeyRangeTree.ALL;
    }
    int position = Math.min(a.position, b.position);
    return mergeNodes(position, getNodesAt(a, position), getNodesAt(b, position), true);
  }

  private boolean tryConsumeSteps(KeyRangeTree a, KeyRangeTree b) {
    remainingSteps -= a.nodes.length + (a.position == b.position ? b.nodes.length : 1);
    exact &= remainingSteps >= 0;
    return remainingSteps >= 0;
  }

  private static RangeNode[] getNodesAt(KeyRangeTree tree, int position) {
    return tree.position == position
        ? tree.nodes
        : new RangeNode[] {new RangeNode(KeyRange.ALL, false, tree)};
  }

  /**
   * Merges {@code a} and {@code b}, the ascending ranges of one column, and splits them at every
   * range boundary. No boundary is inside a single value, so points are preserved.
   */
  private KeyRangeTree mergeNodes(int position, RangeNode[] a, RangeNode[] b, boolean isUnion) {
    List<RangeNode> mergedNodes = new ArrayList<>(isUnion ? a.length + b.length : 2);
    byte[] sweepKey = KeyRange.ALL.low();
    int i = 0;
    int j = 0;
    while (sweepKey != null
        && (isUnion ? i < a.length || j < b.length : i < a.length && j < b.length)) {
      byte[] lowA = i < a.length ? getMaxKey(a[i].range().low(), sweepKey) : null;
      byte[] lowB = j < b.length ? getMaxKey(b[j].range().low(), sweepKey) : null;
      int comparison = KeyRanges.compareUpperBounds(lowA, lowB);
      byte[] endA = comparison <= 0 ? a[i].range().high() : lowA;
      byte[] endB = comparison >= 0 ? b[j].range().high() : lowB;
      int endComparison = KeyRanges.compareUpperBounds(endA, endB);
      sweepKey = endComparison <= 0 ? endA : endB;
      KeyRange range = KeyRange.of(comparison <= 0 ? lowA : lowB, sweepKey);
      if (comparison == 0) {
        KeyRangeTree child =
            isUnion ? union(a[i].child(), b[j].child()) : intersect(a[i].child(), b[j].child());
        appendNode(mergedNodes, new RangeNode(range, a[i].isPoint() || b[j].isPoint(), child));
      } else if (isUnion) {
        RangeNode lowerNode = comparison < 0 ? a[i] : b[j];
        appendNode(mergedNodes, new RangeNode(range, lowerNode.isPoint(), lowerNode.child()));
      }
      i += comparison <= 0 && endComparison <= 0 ? 1 : 0;
      j += comparison >= 0 && endComparison >= 0 ? 1 : 0;
    }
    return KeyRangeTree.of(position, mergedNodes.toArray(new RangeNode[0]));
  }

  private static void appendNode(List<RangeNode> mergedNodes, RangeNode node) {
    RangeNode lastNode = mergedNodes.isEmpty() ? null : mergedNodes.get(mergedNodes.size() - 1);
    if (lastNode != null
        && !lastNode.isPoint()
        && !node.isPoint()
        && lastNode.child() == node.child()
        && Arrays.equals(lastNode.range().high(), node.range().low())) {
      KeyRange mergedRange = KeyRange.of(lastNode.range().low(), node.range().high());
      mergedNodes.set(mergedNodes.size() - 1, new RangeNode(mergedRange, false, node.child()));
    } else if (!node.child().isEmpty()) {
      mergedNodes.add(node);
    }
  }

  private static byte[] getMaxKey(byte[] a, byte[] b) {
    return Arrays.compareUnsigned(a, b) >= 0 ? a : b;
  }
}
