package io.leafchain.calcite.prepare;

import io.leafchain.calcite.rel.LeafchainScan;
import org.apache.calcite.rel.RelNode;
import org.apache.calcite.rex.RexCall;
import org.apache.calcite.rex.RexLiteral;
import org.apache.calcite.rex.RexNode;
import org.apache.calcite.rex.RexShuttle;
import org.apache.calcite.sql2rel.SqlToRelConverter;
import org.apache.calcite.util.Sarg;

/** Throws {@link ListLeftOver} if a plan would generate code for a long list. */
final class LongListFinder extends RexShuttle {
  static final int LONG_LIST = SqlToRelConverter.DEFAULT_IN_SUB_QUERY_THRESHOLD;

  static final class ListLeftOver extends RuntimeException {
    private static final long serialVersionUID = 1;
  }

  void search(RelNode node) {
    if (node instanceof LeafchainScan scan) {
      if (scan.plan.hasLinearLiteralSearch()) {
        throw new ListLeftOver();
      }
      apply(scan.plan.getGeneratedPredicates());
    } else {
      node.accept(this);
    }
    node.getInputs().forEach(this::search);
  }

  @Override
  public RexNode visitCall(RexCall call) {
    if (call.getOperands().size() >= LONG_LIST) {
      throw new ListLeftOver();
    }
    return super.visitCall(call);
  }

  @Override
  public RexNode visitLiteral(RexLiteral literal) {
    if (literal.getValue() instanceof Sarg<?> list
        && list.rangeSet.asRanges().size() >= LONG_LIST) {
      throw new ListLeftOver();
    }
    return literal;
  }
}
