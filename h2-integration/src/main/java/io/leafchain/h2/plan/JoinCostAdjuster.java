package io.leafchain.h2.plan;

import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.h2.compat.CompatTable;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.plan.translate.PredicateTranslator;
import io.leafchain.h2.plan.translate.ScanConstants;
import io.leafchain.h2.plan.translate.TableContext;
import io.leafchain.h2.reflect.PredicateDecomposer;
import io.leafchain.h2.reflect.PredicateNode;
import io.leafchain.h2.reflect.SelectAccess;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.expression.ExpressionColumn;
import org.h2.index.IndexCondition;

/**
 * Adds to H2's join costs the seeks that H2 does not detect: a union, an expression, a LIKE with a
 * parameter, a condition common to every branch of an OR. Each has H2's cost for the equivalent
 * simple seek, so the order changes only if one of these makes another order cheaper.
 */
final class JoinCostAdjuster {
  private static final int MAX_UNION_BRANCHES = 16;

  /** The costs of one table, by the set of outer tables. */
  private final Map<BitSet, Double> costsByOuterTables = new HashMap<>();

  /** Whether the statement is known to have no such condition. */
  private boolean hasOnlyNativeConditions;

  /** The cost of the best such seek, or infinity. */
  double getSeekCost(
      JoinPosition position, PlanRequest request, int[] masks, TableContext context) {
    if (hasOnlyNativeConditions) {
      return Double.POSITIVE_INFINITY;
    }
    BitSet outerTables = new BitSet();
    for (int i = 0; i < position.ordinal(); i++) {
      outerTables.set(position.order().get(i).getOrderInFrom());
    }
    Double cost = costsByOuterTables.get(outerTables);
    if (cost == null) {
      cost = computeCost(position, request, masks, context);
      costsByOuterTables.put(outerTables, cost);
    }
    return cost;
  }

  private double computeCost(
      JoinPosition position, PlanRequest request, int[] masks, TableContext context) {
    List<Expression> conjuncts = new ArrayList<>();
    Conjuncts.split(position.filter().getJoinCondition(), conjuncts, new ArrayList<>());
    Conjuncts.split(position.getWhereCondition(), conjuncts, new ArrayList<>());
    for (int i = conjuncts.size() - 1; i >= 0; i--) {
      if (isHandledByH2(conjuncts.get(i))) {
        conjuncts.remove(i);
      }
    }
    hasOnlyNativeConditions = conjuncts.isEmpty();
    Select select = position.select();
    if (select != null
        && position.ordinal() > 0
        && position.filter().equals(JoinOrderOptimizer.findEarlyTerminationTable(select))) {
      // A seek that depends on no other table is no reason to move this one inward.
      conjuncts.removeIf(conjunct -> !readsEarlierTable(position, conjunct));
    }
    if (conjuncts.isEmpty()) {
      return Double.POSITIVE_INFINITY;
    }
    ScanConstants constants = new ScanConstants(position, true, position.select());
    PredicateTranslator translator =
        new PredicateTranslator(
            context.getUsableIndexes(position, request), constants, null, false);
    List<IndexPredicate> conditions = new ArrayList<>(conjuncts.size());
    for (Expression conjunct : conjuncts) {
      conditions.add(translator.translate(conjunct));
    }
    IndexPredicate conjunction = IndexPredicate.allOf(conditions);
    // An estimated range is no reason to abandon an order that may stop at a limit.
    int rangeMask = select != null && select.getFetch() != null ? 0 : IndexCondition.START;
    int[] commonMasks = addSargableMasks(masks, conjunction, rangeMask);
    double minCost =
        Arrays.equals(commonMasks, masks)
            ? Double.POSITIVE_INFINITY
            : computeCost(position, request, commonMasks);
    for (IndexPredicate conjunct : conjunction.getConjuncts()) {
      // A union of ranges may cover the whole table, so only its equalities count.
      if (conjunct instanceof IndexPredicate.Or disjunction
          && disjunction.mayConstrain()
          && disjunction.operands().size() <= MAX_UNION_BRANCHES) {
        minCost =
            Math.min(
                minCost,
                disjunction.operands().stream()
                    .mapToDouble(branch ->
                        computeCost(position, request, addSargableMasks(commonMasks, branch, 0)))
                    .sum());
      }
    }
    return minCost;
  }

  private static boolean readsEarlierTable(JoinPosition position, Expression conjunct) {
    return position.order().subList(0, position.ordinal()).stream()
        .anyMatch(table -> ExpressionAnalyzer.readsTable(conjunct, table));
  }

  /** Whether H2 derives the same bound from {@code conjunct} as the planner, or none exists. */
  private static boolean isHandledByH2(Expression conjunct) {
    PredicateNode decomposed = PredicateDecomposer.decompose(conjunct);
    if (decomposed instanceof PredicateNode.Like like) {
      return like.left() instanceof ExpressionColumn
          ? like.pattern().isValueSet()
          : like.startsWithWildcard();
    }
    for (int i = 0; i < conjunct.getSubexpressionCount(); i++) {
      Expression operand = conjunct.getSubexpression(i);
      if (operand.getSubexpressionCount() > 0
          && !(decomposed instanceof PredicateNode.Compare
              && ExpressionAnalyzer.isConstantArithmetic(operand))) {
        return false;
      }
    }
    return !(decomposed instanceof PredicateNode.Junction)
        && !(decomposed instanceof PredicateNode.InList in
            && !(in.left() instanceof ExpressionColumn));
  }

  private static int[] addSargableMasks(int[] masks, IndexPredicate condition, int rangeMask) {
    int[] extendedMasks = masks.clone();
    for (IndexPredicate conjunct : condition.getConjuncts()) {
      if (conjunct instanceof IndexPredicate.Sargable sargable
          && sargable.columnId() < extendedMasks.length
          && extendedMasks[sargable.columnId()] == 0) {
        extendedMasks[sargable.columnId()] =
            switch (sargable.rangeKind()) {
              case POINT, POINT_LIST -> IndexCondition.EQUALITY;
              case RANGE -> rangeMask;
              case NEGATION -> 0;
            };
      }
    }
    return extendedMasks;
  }

  private static double computeCost(JoinPosition position, PlanRequest request, int[] masks) {
    return SelectAccess.getCost(
        ((CompatTable) position.filter().getTable()).chooseNativePlan(request.withMasks(masks)));
  }
}
