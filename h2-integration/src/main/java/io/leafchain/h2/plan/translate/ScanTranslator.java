package io.leafchain.h2.plan.translate;

import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanSpec;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.IndexConditions;
import io.leafchain.h2.reflect.StatementAccess;
import java.util.ArrayList;
import java.util.List;
import org.h2.command.Prepared;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/** Translates H2's statement into a {@link ScanTranslation}. It does not change the statement. */
public final class ScanTranslator {
  private ScanTranslator() {}

  /**
   * Translates the read of the table at {@code position}.
   *
   * @param nativeIndex the index that H2 would use
   * @param nativeConditions the conditions that H2 would turn into bounds
   */
  public static ScanTranslation translate(
      TableContext context,
      JoinPosition position,
      PlanRequest request,
      Index nativeIndex,
      List<IndexCondition> nativeConditions,
      StatementAccess.@Nullable DmlStatement change) {
    UsableIndexes indexes = context.getUsableIndexes(position, request);
    Select select = position.select();
    Prepared statement = select != null ? select : change == null ? null : change.statement();
    ScanConstants constants = new ScanConstants(position, false, statement);
    boolean seeksByAnySubquery = position.isScannedOnce() && !seeks(nativeIndex, nativeConditions);
    PredicateTranslator translator =
        new PredicateTranslator(indexes, constants, nativeIndex, seeksByAnySubquery);
    List<Expression> conjuncts = new ArrayList<>();
    List<IndexPredicate> predicates = translateConditions(translator, position, change, conjuncts);
    if (select == null && change == null && conjuncts.isEmpty()) {
      nativeConditions.forEach(condition -> predicates.add(translator.translate(condition)));
    }

    // Only the outermost loop of a join can provide the order, or stop at a limit.
    Select outermost = position.ordinal() == 0 ? select : null;
    SortPushdown ordering =
        outermost == null || needsUnorderedSeek(outermost, nativeIndex, nativeConditions)
            ? SortPushdown.NONE
            : SortPushdown.of(outermost, indexes, context);
    AggregatePushdownAnalyzer aggregates =
        outermost != null && position.isOnlyTable()
            ? AggregatePushdownAnalyzer.of(outermost, indexes)
            : null;
    Select limited = outermost != null && limitCountsTableRows(outermost) ? outermost : null;
    Expression fetch =
        change != null ? change.fetch() : limited != null ? limited.getFetch() : null;
    Expression offset = limited != null ? keepIfConstant(limited.getOffset()) : null;
    return new ScanTranslation(
        position,
        change,
        nativeIndex,
        nativeConditions,
        indexes,
        new ScanSpec(
            indexes.descriptors,
            predicates,
            ordering.keyColumns,
            ordering.acceptsPartialOrder(),
            fetch != null,
            aggregates == null ? null : aggregates.createPushdown(),
            indexes.findOrdinal(nativeIndex)),
        conjuncts,
        translator.columnPredicates,
        translator.pseudoConstants,
        ordering,
        aggregates,
        offset,
        keepIfConstant(fetch),
        limited != null
            && offset != null
            && position.isOnlyTable()
            && !limited.isAnyDistinct()
            && limited.getForUpdate() == null
            && !constants.usesRowNumber());
  }

  private static boolean seeks(Index index, List<IndexCondition> conditions) {
    for (IndexCondition condition : conditions) {
      if (!condition.isAlwaysFalse()
          && index.getColumnIndex(IndexConditions.getColumns(condition)[0]) == 0) {
        return true;
      }
    }
    return false;
  }

  /** With a limit that seek is not needed: a scan in order soon finds rows for its many values. */
  private static boolean needsUnorderedSeek(
      Select select, Index nativeIndex, List<IndexCondition> nativeConditions) {
    StreamingInSeek seek = StreamingInSeek.find(nativeIndex, nativeConditions);
    return seek != null && select.getFetch() == null && seek.mayBeNeeded(select.getSession());
  }

  private static boolean limitCountsTableRows(Select select) {
    return !select.isGroupQuery() && !select.isWindowQuery() && !select.isFetchPercent();
  }

  private static @Nullable Expression keepIfConstant(@Nullable Expression expression) {
    return expression != null && ExpressionAnalyzer.isLiteralOrParameter(expression)
        ? expression
        : null;
  }

  /** Fills {@code conjuncts}, and returns a predicate for each, followed by the implied ones. */
  private static List<IndexPredicate> translateConditions(
      PredicateTranslator translator,
      JoinPosition position,
      StatementAccess.@Nullable DmlStatement change,
      List<Expression> conjuncts) {
    List<Expression> implied = new ArrayList<>(0);
    Conjuncts.split(position.filter().getJoinCondition(), conjuncts, implied);
    TableFilter nestedJoin = position.nestedJoin();
    Conjuncts.split(nestedJoin == null ? null : nestedJoin.getJoinCondition(), conjuncts, implied);
    int joinConjunctCount = conjuncts.size();
    Conjuncts.split(
        change != null ? change.condition() : position.getWhereCondition(), conjuncts, implied);
    List<IndexPredicate> predicates = new ArrayList<>();
    for (Expression conjunct : conjuncts) {
      IndexPredicate predicate = translator.translate(conjunct);
      // H2 has checked what the WHERE says about earlier tables before it comes to this one.
      boolean isAlreadyChecked =
          predicate instanceof IndexPredicate.PseudoConstant
              && position.ordinal() > 0
              && predicates.size() >= joinConjunctCount;
      predicates.add(isAlreadyChecked ? IndexPredicate.createOpaque() : predicate);
    }
    Conjuncts.removeUnsoundImplications(implied, conjuncts);
    for (Expression conclusion : implied) {
      if (translator.translate(conclusion) instanceof IndexPredicate.Sargable sargable) {
        predicates.add(sargable);
      }
    }
    return predicates;
  }
}
