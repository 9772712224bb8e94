package io.leafchain.h2.plan;

import io.leafchain.core.plan.cost.PlanEstimate;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.core.plan.spec.ScanSpec;
import io.leafchain.h2.compat.PlanRequest;
import io.leafchain.h2.expression.Conjuncts;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.plan.translate.PredicateTranslator;
import io.leafchain.h2.plan.translate.ScanConstants;
import io.leafchain.h2.plan.translate.TableContext;
import io.leafchain.h2.plan.translate.UsableIndexes;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.rows.RowIdOrderStatistics;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.h2.command.query.Select;
import org.h2.expression.Expression;
import org.h2.message.DbException;
import org.h2.mvstore.tx.Transaction;
import org.h2.result.Row;
import org.h2.table.TableFilter;

/**
 * Estimates the cost and the cardinality of each table in a join. Index ranges are counted, and a
 * table's local predicates are evaluated on a sample of its rows. A set of tables is a bit mask.
 */
final class JoinCardinalityEstimator implements AutoCloseable {
  private static final int MAX_SAMPLE_SIZE = 256;

  /** Sampling stops after this number of matching rows. */
  private static final int MIN_MATCHES = 8;

  /** The cost of one subquery execution, in tree descents. */
  private static final double SUBQUERY_COST = 10;

  private final Select select;
  private final PlanRequest request;
  private final List<Expression> conjuncts = new ArrayList<>();
  private final int[] conjunctTableMasks;
  private final List<TableEstimate> tables = new ArrayList<>();

  /** The statement's own transaction must not begin, nor take a snapshot, while it is prepared. */
  private final Transaction transaction;

  JoinCardinalityEstimator(Select select, List<TableFilter> filters, PlanRequest request) {
    this.select = select;
    this.request = request;
    List<Expression> implied = new ArrayList<>();
    Conjuncts.split(select.getCondition(), conjuncts, implied);
    conjuncts.addAll(implied);
    this.conjunctTableMasks = new int[conjuncts.size()];
    for (int i = 0; i < conjunctTableMasks.length; i++) {
      conjunctTableMasks[i] = getTableMask(conjuncts.get(i), filters);
    }
    for (TableFilter filter : filters) {
      tables.add(new TableEstimate(filter, 1 << tables.size()));
    }
    this.transaction = request.session().getDatabase().getStore().getTransactionStore().begin();
    transaction.markStatementStart(null);
  }

  /** The mask of the {@code filters} that {@code expression} reads. */
  static int getTableMask(Expression expression, List<TableFilter> filters) {
    int tableMask = 0;
    for (int i = 0; i < filters.size(); i++) {
      tableMask |= ExpressionAnalyzer.readsTable(expression, filters.get(i)) ? 1 << i : 0;
    }
    return tableMask;
  }

  /** The cost of reading the table for one row of the join of {@code joinedMask}. */
  double estimateCostPerOuterRow(int tableIndex, int joinedMask) {
    TableEstimate estimate = tables.get(tableIndex);
    return Math.min(
        estimate.getPlanEstimate(0).cost(), estimate.getPlanEstimate(joinedMask).cost());
  }

  /** The table's matching rows for one row of the join of {@code joinedMask}. */
  double estimateRowsPerOuterRow(int tableIndex, int joinedMask) {
    TableEstimate estimate = tables.get(tableIndex);
    return estimate.getSelectivity()
        * ((joinedMask & estimate.neighbourMask) == 0
            ? estimate.rowCount
            : Math.min(estimate.rowCount, estimate.getPlanEstimate(joinedMask).entryCount()));
  }

  /** The cost of the subqueries that run for each row once the table is joined. */
  double estimateSubqueryCostPerRow(int tableIndex, int joinedMask) {
    double cost = 0;
    for (int i = 0; i < conjunctTableMasks.length; i++) {
      cost +=
          (conjunctTableMasks[i] & ~joinedMask) == 1 << tableIndex
                  && conjuncts.get(i).getCost() > ExpressionAnalyzer.MAX_CHEAP_COST
              ? SUBQUERY_COST
              : 0;
    }
    return cost;
  }

  @Override
  public void close() {
    transaction.commit();
  }

  /** The cached estimates of one table. */
  private final class TableEstimate {
    private final TableFilter filter;
    private final TableContext context;
    private final int tableBit;
    private final int neighbourMask;
    private final double rowCount;
    private final Map<Integer, PlanEstimate> planEstimates = new HashMap<>();
    private double selectivity = -1;

    TableEstimate(TableFilter filter, int tableBit) {
      this.filter = filter;
      this.context = ((PlannedTable) filter.getTable()).getPlanner().getContext();
      this.tableBit = tableBit;
      this.rowCount = (double) Math.max(1, context.getRows().getRowCount());
      int referencedMask = 0;
      for (int tableMask : conjunctTableMasks) {
        referencedMask |= (tableMask & tableBit) != 0 ? tableMask : 0;
      }
      this.neighbourMask = referencedMask & ~tableBit;
    }

    /** The best path by the join keys of {@code joinedMask}, or for 0 by the local predicates. */
    PlanEstimate getPlanEstimate(int joinedMask) {
      PlanEstimate cached = planEstimates.get(joinedMask & neighbourMask);
      if (cached == null) {
        cached = estimatePlan(joinedMask & neighbourMask);
        planEstimates.put(joinedMask & neighbourMask, cached);
      }
      return cached;
    }

    private PlanEstimate estimatePlan(int joinedMask) {
      JoinPosition position = new JoinPosition(filter, List.of(filter), 0, null, select);
      UsableIndexes indexes = context.getUsableIndexes(position, request);
      PredicateTranslator translator =
          new PredicateTranslator(indexes, new ScanConstants(position, false, select), null, false);
      List<IndexPredicate> conditions = new ArrayList<>();
      for (int i = 0; i < conjunctTableMasks.length; i++) {
        if ((conjunctTableMasks[i] & ~joinedMask) == tableBit
            && (conjunctTableMasks[i] == tableBit) == (joinedMask == 0)) {
          conditions.add(translator.translate(conjuncts.get(i)));
        }
      }
      TablePlan plan =
          new TablePlan(
              new ScanSpec(
                  indexes.descriptors,
                  conditions,
                  List.of(),
                  false,
                  false,
                  null,
                  ScanSpec.TABLE_INDEX));
      return PlanEstimate.of(
          plan,
          new H2EstimationContext(
              request.session(),
              context,
              context.getRows().createReadView(transaction),
              indexes,
              translator.columnPredicates),
          Long.MAX_VALUE);
    }

    /** The fraction of the rows that satisfy the table's local predicates. */
    double getSelectivity() {
      if (selectivity < 0) {
        double indexSelectivity = Math.max(1, getPlanEstimate(0).entryCount()) / rowCount;
        selectivity =
            indexSelectivity * MAX_SAMPLE_SIZE < 1
                ? indexSelectivity
                : Math.min(indexSelectivity, sampleSelectivity());
      }
      return selectivity;
    }

    private double sampleSelectivity() {
      List<Expression> localConjuncts = new ArrayList<>();
      for (int i = 0; i < conjunctTableMasks.length; i++) {
        Expression conjunct = conjuncts.get(i);
        if (conjunctTableMasks[i] == tableBit
            && conjunct.getCost() <= ExpressionAnalyzer.MAX_CHEAP_COST
            && ExpressionAnalyzer.isDeterministic(conjunct)) {
          localConjuncts.add(conjunct);
        }
      }
      ReadView view = context.getRows().createReadView(transaction);
      RowIdOrderStatistics ranks = new RowIdOrderStatistics(context.getRows(), view);
      int sampleSize = localConjuncts.isEmpty() ? 0 : (int) Math.min(MAX_SAMPLE_SIZE, rowCount);
      Random random = new Random(0);
      int sampledCount = 0;
      int matchCount = 0;
      for (;
          sampledCount < sampleSize && (matchCount < MIN_MATCHES || rowCount <= MAX_SAMPLE_SIZE);
          sampledCount++) {
        Long id =
            ranks.selectRowId(
                rowCount <= MAX_SAMPLE_SIZE
                    ? sampledCount
                    : (long) (random.nextDouble() * rowCount));
        Row row = id == null ? null : view.getVisibleRow(id, view.getVersionedValue(id));
        matchCount += row != null && matchesAll(row, localConjuncts) ? 1 : 0;
      }
      return sampledCount == 0 ? 1 : Math.max(0.5, matchCount) / sampledCount;
    }

    private boolean matchesAll(Row row, List<Expression> localConjuncts) {
      try {
        filter.set(row);
        for (Expression conjunct : localConjuncts) {
          if (!conjunct.getBooleanValue(request.session())) {
            return false;
          }
        }
        return true;
      } catch (DbException e) {
        ExpressionAnalyzer.rethrowIfFatal(e);
        return true;
      } finally {
        filter.set(null);
      }
    }
  }
}
