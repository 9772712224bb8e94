package io.leafchain.calcite.prepare;

import io.leafchain.calcite.subquery.SubqueryRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.calcite.rel.AbstractRelNode;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.RelWriter;

/** A line of EXPLAIN that groups the plan of a statement with those of its subqueries. */
final class ExplainNode extends AbstractRelNode {
  private final String typeName;
  private final Map<String, Object> attributes;
  private final List<RelNode> inputs;

  private ExplainNode(String typeName, Map<String, Object> attributes, List<RelNode> inputs) {
    super(inputs.getFirst().getCluster(), inputs.getFirst().getTraitSet());
    this.typeName = typeName;
    this.attributes = attributes;
    this.inputs = inputs;
    this.rowType = inputs.getFirst().getRowType();
  }

  /**
   * Returns {@code plan} followed by {@code subqueryPlans}, or just {@code plan} if there are none.
   */
  static RelNode addSubqueries(
      RelNode plan, Map<Integer, RelNode> subqueryPlans, SubqueryRegistry registry) {
    List<RelNode> inputs = new ArrayList<>(List.of(plan));
    subqueryPlans.forEach((number, subqueryPlan) ->
        inputs.add(
            new ExplainNode(
                "LeafchainSubquery",
                Map.of(
                    "$subquery" + number,
                    registry.getSubquery(number).kind().name().toLowerCase(Locale.ROOT)),
                List.of(subqueryPlan))));
    return subqueryPlans.isEmpty() ? plan : new ExplainNode("LeafchainStatement", Map.of(), inputs);
  }

  @Override
  public String getRelTypeName() {
    return typeName;
  }

  @Override
  public List<RelNode> getInputs() {
    return inputs;
  }

  @Override
  public RelWriter explainTerms(RelWriter writer) {
    for (int i = 0; i < inputs.size(); i++) {
      writer.input("input#" + i, inputs.get(i));
    }
    attributes.forEach(writer::item);
    return writer;
  }
}
