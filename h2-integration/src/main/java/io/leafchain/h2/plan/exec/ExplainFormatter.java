package io.leafchain.h2.plan.exec;

import io.leafchain.core.plan.path.AccessPath;
import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.UnionPath;
import io.leafchain.core.plan.spec.IndexDescriptor;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanDirection;
import io.leafchain.h2.plan.translate.ScanTranslation;
import io.leafchain.h2.write.IndexTree;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.h2.expression.Expression;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.table.Table;
import org.h2.util.HasSQL;
import org.jspecify.annotations.Nullable;

/**
 * Formats a table's comment in EXPLAIN: each access path as "index: ranges", separated by "or". A
 * simple seek has the same text as in H2.
 */
public final class ExplainFormatter {
  private static final String LINE_BREAK = "\n    ";

  private final ScanExecutor executor;
  private final ScanTranslation translation;
  private final Index nativeIndex;
  private final List<IndexCondition> nativeConditions;

  public ExplainFormatter(ScanExecutor executor) {
    this.executor = executor;
    this.translation = executor.translation;
    this.nativeIndex = translation.nativeIndex();
    this.nativeConditions = translation.nativeConditions();
  }

  /** Formats a {@code DeferredPlanLookup} as H2 formats its native seek. */
  public static String formatLookup(Index index, List<IndexCondition> conditions) {
    StringJoiner text = new StringJoiner(LINE_BREAK + "AND ", index.getPlanSQL() + ": ", "");
    for (IndexCondition condition : conditions) {
      if (index.getColumnIndex(condition.getColumn()) >= 0) {
        text.add(condition.getSQL(HasSQL.TRACE_SQL_FLAGS | HasSQL.ADD_PLAN_INFORMATION));
      }
    }
    return text.toString();
  }

  /**
   * Formats the plan.
   *
   * @param likelyPaths the paths that an execution used or would use, which are listed first
   */
  public String format(List<IndexPath> likelyPaths, @Nullable ScanStatistics statistics) {
    List<AccessPath> candidates = new ArrayList<>(executor.plan.listCandidates());
    if (likelyPaths.size() == 1 && executor.plan.isTopLevelPath(likelyPaths.get(0))) {
      candidates.remove(likelyPaths.get(0));
      candidates.add(0, likelyPaths.get(0));
    } else if (!likelyPaths.isEmpty()) {
      candidates.sort(Comparator.comparing(candidate -> !(candidate instanceof UnionPath)));
    }
    if (likelyPaths.size() == 1 && candidates.contains(likelyPaths.get(0))) {
      candidates.removeIf(candidate ->
          candidate instanceof UnionPath union && isRedundant(union, likelyPaths.get(0)));
    }
    StringJoiner text = new StringJoiner(LINE_BREAK + "or ");
    candidates.forEach(candidate -> text.add(format(candidate, candidates.size() == 1)));
    StringBuilder comment = new StringBuilder(text.toString());
    for (ScanStatistics.ExecutedPath executedPath :
        statistics == null
            ? Set.<ScanStatistics.ExecutedPath>of()
            : statistics.getExecutedPaths()) {
      if (candidates.size() > 1
          || executedPath.sorted()
          || (!executedPath.paths().isEmpty() && !executedPath.paths().equals(candidates))) {
        comment.append(LINE_BREAK).append(format(executedPath));
      }
    }
    return comment.toString();
  }

  /** Such a union only repeats a path's ranges, one branch at a time. */
  private static boolean isRedundant(UnionPath union, IndexPath path) {
    return union.branches().stream()
        .allMatch(branch ->
            branch.get(0) instanceof IndexPath first
                && first.getIndexOrdinal() == path.getIndexOrdinal());
  }

  private String format(ScanStatistics.ExecutedPath executedPath) {
    IndexPath abandoned = executedPath.abandonedPath();
    String paths =
        executedPath.paths().stream()
            .map(this::getIndexName)
            .collect(Collectors.joining(" union "));
    return "chosen: "
        + (abandoned == null ? "" : getIndexName(abandoned) + ", then ")
        + (paths.isEmpty() ? "no row can match" : paths)
        + (executedPath.sorted() ? ", sorted" : "");
  }

  private String format(AccessPath candidate, boolean isOnlyPath) {
    if (candidate instanceof UnionPath union) {
      return union.branches().stream()
          .map(branch -> format(branch.get(0), false))
          .collect(Collectors.joining(LINE_BREAK + "union "));
    }
    IndexPath path = (IndexPath) candidate;
    String nativeText = isOnlyPath ? formatAsNative(path) : null;
    String ranges =
        nativeText != null ? nativeText : path.getPredicate().formatSql(this::formatLeaf);
    boolean backward =
        nativeText == null
            && executor.plan.getOrderedColumnCount() > 0
            && path.getScanDirection() == ScanDirection.BACKWARD;
    return getIndexName(path)
        + (ranges.isEmpty() ? "" : ": " + ranges)
        + (path.isSkipScan() ? " [skip scan]" : "")
        + (backward ? " [backward]" : "")
        + (path.supportsAggregatePushdown() ? " [summary]" : "");
  }

  private String formatLeaf(IndexPredicate leaf) {
    return leaf instanceof IndexPredicate.Sargable sargable
        ? translation.predicates().get(sargable.id()).toString()
        : translation
            .pseudoConstants()
            .get(((IndexPredicate.PseudoConstant) leaf).id())
            .getSQL(HasSQL.TRACE_SQL_FLAGS, Expression.WITHOUT_PARENTHESES);
  }

  /**
   * H2's text for the ranges of {@code path}, or null if it uses a column without a native bound.
   */
  private @Nullable String formatAsNative(IndexPath path) {
    IndexDescriptor descriptor = translation.indexes().descriptors.get(path.getIndexOrdinal());
    StringJoiner text = new StringJoiner(LINE_BREAK + "AND ");
    BitSet boundedColumns = new BitSet();
    for (IndexCondition condition : nativeConditions) {
      if (!condition.isAlwaysFalse() && !condition.isCompoundColumns()) {
        int id = condition.getColumn().getColumnId();
        int columnId = id < 0 ? translation.indexes().rowIdColumnId : id;
        if (descriptor.findColumnPosition(columnId) >= 0) {
          boundedColumns.set(columnId);
          text.add(condition.getSQL(HasSQL.TRACE_SQL_FLAGS | HasSQL.ADD_PLAN_INFORMATION));
        }
      }
    }
    for (IndexPredicate conjunct : path.getPredicate().getConjuncts()) {
      if (conjunct instanceof IndexPredicate.Sargable sargable
          ? !boundedColumns.get(sargable.columnId())
          : conjunct.mayConstrain()) {
        return null;
      }
    }
    return text.toString();
  }

  private String getIndexName(IndexPath path) {
    IndexTree tree = translation.indexes().getTree(path.getIndexOrdinal());
    if (tree != null) {
      return tree.getDefinition().getPlanSQL();
    }
    Table table = nativeIndex.getTable();
    boolean usesKey =
        path.getPredicate().mayConstrain()
            || (executor.plan.getOrderedColumnCount() > 0 && path.getScanDirection() != null);
    Index primaryKey = table.getMainIndexColumn() >= 0 && usesKey ? table.findPrimaryKey() : null;
    Index scan =
        nativeIndex.isRowIdIndex()
            ? nativeIndex
            : table.getScanIndex(translation.position().filter().getSession());
    return (primaryKey != null ? primaryKey : scan).getPlanSQL();
  }
}
