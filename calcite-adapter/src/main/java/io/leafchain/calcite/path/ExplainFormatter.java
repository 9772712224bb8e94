package io.leafchain.calcite.path;

import io.leafchain.calcite.model.Field;
import io.leafchain.core.plan.cost.PlanEstimate;
import io.leafchain.core.plan.path.AccessPath;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.UnionPath;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanDirection;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.calcite.rel.RelWriter;

/**
 * Formats a scan for EXPLAIN: its expected path, and the alternatives that an execution may choose.
 */
final class ExplainFormatter {
  private final ScanEstimate estimate;
  private final ScanPlan plan;

  ExplainFormatter(ScanEstimate estimate) {
    this.estimate = estimate;
    this.plan = estimate.plan;
  }

  RelWriter explain(RelWriter writer) {
    PlanEstimate planEstimate = estimate.planEstimate;
    List<IndexPath> paths = planEstimate.paths();
    writer.item(
        "index",
        ExpressionFormatter.joinTruncated(paths, ", ", path -> getLayout(path).index.name));
    if (planEstimate.accessPath() instanceof IndexPath path) {
      writer
          .itemIf("skipScan", formatSkippedColumns(path), path.isSkipScan())
          .item("ranges", formatRanges(path));
    } else {
      writer.item("union", ExpressionFormatter.joinTruncated(paths, "; ", this::formatRanges));
    }
    if (planEstimate.requiresSort(plan.tablePlan)) {
      writer.item(
          "sortBy",
          ExpressionFormatter.joinTruncated(
              List.of(plan.order), ", ", ExplainFormatter::formatSortKey));
    } else if (planEstimate.accessPath() instanceof IndexPath path) {
      writer.item(
          "direction", path.getScanDirection() == ScanDirection.BACKWARD ? "backward" : "forward");
    }
    ScanRequest request = plan.request;
    List<PredicateNode> residualConjuncts = estimate.residualConjuncts;
    List<AccessPath> alternatives = new ArrayList<>(plan.tablePlan.listCandidates());
    alternatives.remove(planEstimate.accessPath());
    boolean indexOnly =
        paths.stream()
            .map(this::getLayout)
            .allMatch(index -> index.secondaryFieldCount > 0 && plan.isCoveredBy(index));
    boolean usesSubtreeCounts = residualConjuncts.isEmpty() && paths.size() == 1;
    return writer
        .itemIf(
            "filter",
            ExpressionFormatter.joinTruncated(residualConjuncts, " AND ", this::formatFilter),
            !residualConjuncts.isEmpty())
        .itemIf("offset", request.offset(), request.offset() != null)
        .itemIf("fetch", request.fetch(), request.fetch() != null)
        .itemIf("indexOnly", true, indexOnly)
        .itemIf("count", usesSubtreeCounts ? "subtrees" : "rows", request.countOnly())
        .itemIf("summary", "groups", request.aggregatePushdown() != null)
        .itemIf(
            "alternatives",
            ExpressionFormatter.joinTruncated(alternatives, "; ", this::formatAlternative),
            !alternatives.isEmpty());
  }

  private IndexLayout getLayout(IndexPath path) {
    return plan.fields.layouts.get(path.getIndexOrdinal());
  }

  private static String formatSortKey(Field field) {
    return field.column().name() + (field.descending() ? " DESC" : "");
  }

  private String formatFilter(PredicateNode conjunct) {
    return ExpressionFormatter.formatExpression(conjunct.node(), plan.fields.table.columns);
  }

  private String formatAlternative(AccessPath candidate) {
    if (candidate instanceof IndexPath path) {
      return getLayout(path).index.name + ": " + formatRanges(path);
    }
    List<List<AccessPath>> branches = ((UnionPath) candidate).branches();
    return "("
        + ExpressionFormatter.joinTruncated(
            branches, ") UNION (", branch -> formatAlternative(branch.get(0)))
        + ")";
  }

  /** Formats the key columns of {@code path} that precede the first one with a predicate. */
  private String formatSkippedColumns(IndexPath path) {
    IndexPredicate condition = path.getPredicate();
    return Stream.of(getLayout(path).fields)
        .takeWhile(field -> !condition.mayConstrain(field.position()))
        .map(field -> field.column().name())
        .collect(Collectors.joining(", "));
  }

  private String formatRanges(IndexPath path) {
    List<IndexPredicate> conjuncts = new ArrayList<>(path.getPredicate().getConjuncts());
    int[] ordinals = getLayout(path).ordinals;
    conjuncts.sort(
        Comparator.comparingInt(conjunct ->
            conjunct instanceof IndexPredicate.Sargable sargable
                ? ordinals[sargable.columnId()]
                : 0));
    String text = new IndexPredicate.And(conjuncts).formatSql(this::formatLeaf);
    return text.isEmpty() ? "all" : text;
  }

  private String formatLeaf(IndexPredicate leaf) {
    return leaf instanceof IndexPredicate.Sargable sargable
        ? plan.filter
            .columnPredicates
            .get(sargable.id())
            .formatSql(plan.fields.getField(sargable.columnId()).column().name())
        : ExpressionFormatter.formatExpression(
            plan.filter.pseudoConstants.get(((IndexPredicate.PseudoConstant) leaf).id()));
  }
}
