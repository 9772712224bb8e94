package io.leafchain.calcite.optimizer;

import io.leafchain.calcite.rel.Plans;
import java.util.Objects;
import org.apache.calcite.adapter.enumerable.RexImpTable;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.core.Aggregate;
import org.apache.calcite.rel.core.AggregateCall;
import org.apache.calcite.rel.core.Sample;
import org.apache.calcite.rel.core.Snapshot;
import org.apache.calcite.rel.stream.Delta;
import org.apache.calcite.sql.SqlKind;
import org.jspecify.annotations.Nullable;

/** Names the SQL feature for which Calcite found no physical plan. */
final class UnsupportedFeatures {
  private UnsupportedFeatures() {}

  static String describeFeature(RelNode plan) {
    return Plans.streamNodes(plan)
        .map(UnsupportedFeatures::describeNode)
        .filter(Objects::nonNull)
        .findFirst()
        .orElseGet(() ->
            "This combination of the operators "
                + Plans.streamNodes(plan)
                    .map(node -> node.getRelTypeName().replace("Logical", ""))
                    .distinct()
                    .toList());
  }

  private static @Nullable String describeNode(RelNode node) {
    return switch (node) {
      case Aggregate aggregate ->
          aggregate.getAggCallList().stream()
              .map(AggregateCall::getAggregation)
              .filter(function ->
                  RexImpTable.instance().get(function, false) == null
                      && !SqlKind.AVG_AGG_FUNCTIONS.contains(function.getKind())
                      && !SqlKind.COVAR_AVG_AGG_FUNCTIONS.contains(function.getKind()))
              .map(function -> "The aggregate function " + function.getName())
              .findFirst()
              .orElse(null);
      case Delta _ -> "SELECT STREAM";
      case Snapshot _ -> "FOR SYSTEM_TIME AS OF";
      case Sample _ -> "This kind of TABLESAMPLE";
      default -> null;
    };
  }
}
