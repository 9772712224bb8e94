package io.leafchain.calcite.subquery;

import io.leafchain.calcite.rel.RowArrays;
import java.util.Map;
import org.apache.calcite.adapter.enumerable.EnumerableInterpretable;
import org.apache.calcite.adapter.enumerable.EnumerableRel;
import org.apache.calcite.adapter.enumerable.EnumerableRelImplementor;
import org.apache.calcite.adapter.enumerable.JavaRowFormat;
import org.apache.calcite.adapter.enumerable.PhysTypeImpl;
import org.apache.calcite.linq4j.tree.BlockBuilder;
import org.apache.calcite.linq4j.tree.Expressions;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rel.SingleRel;
import org.apache.calcite.runtime.Bindable;

/** A subquery with the generated code of its plan. */
public record CompiledSubquery(Subquery subquery, Bindable<?> code) {
  /**
   * Generates the code of a physical plan, and adds the objects that it uses to {@code stashed}.
   */
  public static CompiledSubquery compile(
      Subquery subquery, RelNode plan, Map<String, Object> stashed) {
    return new CompiledSubquery(
        subquery,
        EnumerableInterpretable.toBindable(
            stashed, null, new ArrayRoot(plan), EnumerableRel.Prefer.ARRAY));
  }

  /** Converts the rows of a plan to the format of {@link RowArrays}. */
  private static final class ArrayRoot extends SingleRel implements EnumerableRel {
    ArrayRoot(RelNode input) {
      super(input.getCluster(), input.getTraitSet(), input);
    }

    @Override
    public Result implement(EnumerableRelImplementor implementor, Prefer preference) {
      BlockBuilder block = new BlockBuilder();
      block.add(
          Expressions.return_(
              null,
              RowArrays.appendRows(
                  block,
                  implementor.visitChild(this, 0, (EnumerableRel) getInput(), Prefer.ARRAY))));
      return implementor.result(
          PhysTypeImpl.of(implementor.getTypeFactory(), getRowType(), JavaRowFormat.ARRAY),
          block.toBlock());
    }
  }
}
