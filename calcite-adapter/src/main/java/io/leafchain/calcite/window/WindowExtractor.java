package io.leafchain.calcite.window;

import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.rel.Plans;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.calcite.adapter.java.JavaTypeFactory;
import org.apache.calcite.plan.Convention;
import org.apache.calcite.rel.RelFieldCollation;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Project;
import org.apache.calcite.rel.logical.LogicalProject;
import org.apache.calcite.rel.type.RelDataTypeFactory;
import org.apache.calcite.rex.RexBuilder;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexOver;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.rex.RexWindow;
import org.apache.calcite.rex.RexWindowBound;
import org.apache.calcite.rex.RexWindowExclusion;
import org.apache.calcite.sql.SqlKind;
import org.apache.calcite.sql.SqlOperator;
import org.apache.calcite.sql.fun.SqlStdOperatorTable;
import org.apache.calcite.sql.type.SqlTypeName;

/**
 * Moves the window functions of a projection into {@link LeafchainWindow} nodes. Calcite's operator
 * ignores DISTINCT, and returns wrong results for NTILE, NTH_VALUE and a descending RANGE. It keeps
 * only the aggregates that LeafchainWindow lacks, with the frames that it evaluates correctly.
 */
public final class WindowExtractor {
  private static final Set<SqlOperator> SUPPORTED_FUNCTIONS =
      Set.of(
          SqlStdOperatorTable.ROW_NUMBER,
          SqlStdOperatorTable.RANK,
          SqlStdOperatorTable.DENSE_RANK,
          SqlStdOperatorTable.PERCENT_RANK,
          SqlStdOperatorTable.CUME_DIST,
          SqlStdOperatorTable.NTILE,
          SqlStdOperatorTable.LAG,
          SqlStdOperatorTable.LEAD,
          SqlStdOperatorTable.FIRST_VALUE,
          SqlStdOperatorTable.LAST_VALUE,
          SqlStdOperatorTable.NTH_VALUE,
          SqlStdOperatorTable.COUNT,
          SqlStdOperatorTable.REGR_COUNT,
          SqlStdOperatorTable.SUM,
          SqlStdOperatorTable.SUM0,
          SqlStdOperatorTable.MIN,
          SqlStdOperatorTable.MAX);

  private record PartitionOrder(List<Integer> partitionKeys, List<RelFieldCollation> orderKeys) {}

  private final Project project;
  private final RexBuilder builder;

  /**
   * The input's fields, followed by the keys, arguments and offsets that are computed from them.
   */
  private final List<RexNode> inputFields;

  private final Map<PartitionOrder, Map<RexOver, WindowSpec.Call>> windows = new LinkedHashMap<>();

  private WindowExtractor(Project project) {
    this.project = project;
    this.builder = project.getCluster().getRexBuilder();
    this.inputFields = new ArrayList<>(builder.identityProjects(project.getInput().getRowType()));
  }

  /** Rewrites all projections of a logical plan. */
  public static RelNode rewritePlan(RelNode plan) {
    return Plans.rewriteBottomUp(
        plan,
        node ->
            node instanceof LogicalProject project && project.containsOver()
                ? new WindowExtractor(project).rewriteProject()
                : node);
  }

  private RelNode rewriteProject() {
    new RexShuttle() {
      @Override
      public RexNode visitOver(RexOver over) {
        if (SUPPORTED_FUNCTIONS.contains(over.getAggOperator())) {
          addCall(over);
        } else {
          requireCorrectInCalcite(over);
        }
        return over;
      }
    }.apply(project.getProjects());
    RelNode input =
        LogicalProject.create(
            project.getInput(), List.of(), inputFields, (List<String>) null, Set.of());
    Map<RexOver, RexNode> results = new HashMap<>();
    for (Map.Entry<PartitionOrder, Map<RexOver, WindowSpec.Call>> window : windows.entrySet()) {
      RelDataTypeFactory.Builder rowType =
          builder.getTypeFactory().builder().addAll(input.getRowType().getFieldList());
      for (RexOver over : window.getValue().keySet()) {
        results.put(over, builder.makeInputRef(over.getType(), rowType.getFieldCount()));
        rowType.add("$w" + results.size(), over.getType());
      }
      WindowSpec spec =
          new WindowSpec(
              window.getKey().partitionKeys(),
              window.getKey().orderKeys(),
              List.copyOf(window.getValue().values()));
      input =
          new LeafchainWindow(
              input.getCluster().traitSetOf(Convention.NONE),
              input,
              spec,
              rowType.uniquify().build());
    }
    List<RexNode> expressions =
        new RexShuttle() {
          @Override
          public RexNode visitOver(RexOver over) {
            return results.getOrDefault(over, over);
          }
        }.apply(project.getProjects());
    return LogicalProject.create(
        input, project.getHints(), expressions, project.getRowType(), project.getVariablesSet());
  }

  private static void requireCorrectInCalcite(RexOver over) {
    RexWindow window = over.getWindow();
    String feature =
        over.isDistinct()
            ? "DISTINCT"
            : window.getExclude() != RexWindowExclusion.EXCLUDE_NO_OTHER
                ? "EXCLUDE"
                : !window.isRows()
                        && (window.getLowerBound().getOffset() != null
                            || window.getUpperBound().getOffset() != null)
                    ? "A RANGE offset"
                    : null;
    if (feature != null) {
      throw new UncheckedSqlException(
          UncheckedSqlException.UNSUPPORTED,
          feature + " is not supported in the window function " + over.getAggOperator().getName());
    }
  }

  private void addCall(RexOver over) {
    RexWindow window = over.getWindow();
    SqlKind function = over.getAggOperator().getKind();
    List<RexNode> arguments = new ArrayList<>(over.getOperands());
    // These functions return an argument or add arguments up, so it needs the result's type.
    switch (function) {
      case LAG, LEAD, FIRST_VALUE, LAST_VALUE, NTH_VALUE, SUM, SUM0, MIN, MAX -> {
        for (int i = 0; i < arguments.size(); i += 2) {
          arguments.set(i, builder.ensureType(over.getType(), arguments.get(i), true));
        }
      }
      default -> {}
    }
    PartitionOrder order =
        new PartitionOrder(
            window.partitionKeys.stream().map(this::addField).toList(),
            window.orderKeys.stream()
                .map(key ->
                    new RelFieldCollation(
                        addField(toSqlType(key.getKey())),
                        key.getDirection(),
                        key.getNullDirection()))
                .toList());
    WindowSpec.Frame frame =
        new WindowSpec.Frame(
            window.isRows(),
            convertBound(window.getLowerBound()),
            convertBound(window.getUpperBound()),
            window.getExclude(),
            window.orderKeys.isEmpty()
                ? SqlTypeName.ANY
                : window.orderKeys.getFirst().getKey().getType().getSqlTypeName());
    windows
        .computeIfAbsent(order, _ -> new LinkedHashMap<>())
        .put(
            over,
            new WindowSpec.Call(
                function,
                arguments.stream().map(this::addField).toList(),
                over.isDistinct(),
                over.ignoreNulls(),
                frame,
                over.getType().getSqlTypeName()));
  }

  /** Another adapter may hold a date or time as a JDBC object, to which no offset can be added. */
  private RexNode toSqlType(RexNode key) {
    return builder.ensureType(
        ((JavaTypeFactory) builder.getTypeFactory()).toSql(key.getType()), key, true);
  }

  private WindowSpec.Bound convertBound(RexWindowBound bound) {
    RexNode offset = bound.getOffset();
    return new WindowSpec.Bound(
        bound.isCurrentRow() ? 0 : bound.isPreceding() ? -1 : 1,
        offset == null ? -1 : addField(offset),
        offset != null
            && SqlTypeName.YEAR_INTERVAL_TYPES.contains(offset.getType().getSqlTypeName()));
  }

  private int addField(RexNode expression) {
    if (!inputFields.contains(expression)) {
      inputFields.add(expression);
    }
    return inputFields.indexOf(expression);
  }
}
