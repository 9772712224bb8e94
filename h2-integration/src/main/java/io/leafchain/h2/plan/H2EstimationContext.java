package io.leafchain.h2.plan;

import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.cost.PlanEstimate;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.core.plan.spec.IndexPredicate;
import io.leafchain.h2.plan.translate.ColumnPredicate;
import io.leafchain.h2.plan.translate.TableContext;
import io.leafchain.h2.plan.translate.UsableIndexes;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.scan.IndexReader;
import io.leafchain.h2.scan.RowReader;
import io.leafchain.h2.scan.TableReader;
import io.leafchain.h2.write.IndexTree;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.h2.engine.SessionLocal;

/**
 * The values of a table's predicates that are known at prepare time, for a {@link PlanEstimate}.
 */
record H2EstimationContext(
    SessionLocal getSession,
    TableContext context,
    ReadView getReadView,
    UsableIndexes indexes,
    List<ColumnPredicate> predicates)
    implements PlanEstimate.EstimationContext<RowReader>, RowReader.Context {
  /** The assumed selectivity of a range whose bound is not yet known. */
  private static final double OPEN_RANGE_SELECTIVITY = 0.3;

  @Override
  public boolean hasOnlyLiterals(int sargableId) {
    return predicates.get(sargableId).hasOnlyConstantOperands();
  }

  @Override
  public double getValueCountOrSelectivity(int sargableId) {
    return predicates.get(sargableId).getRangeKind() == IndexPredicate.RangeKind.RANGE
        ? OPEN_RANGE_SELECTIVITY
        : 1;
  }

  @Override
  public Ranges getRanges(int sargableId, int index, int position) {
    return hasOnlyLiterals(sargableId)
        ? predicates
            .get(sargableId)
            .getRanges(getSession, 0, new KeyWriter(), indexes.getEncoding(index, position))
        : Ranges.UNKNOWN;
  }

  @Override
  public double estimateDistinctCount(int index, int columnCount, DoubleSupplier sampler) {
    IndexTree tree = indexes.getTree(index);
    return tree == null || !tree.isValidForVersion(getReadView.getVersion())
        ? sampler.getAsDouble()
        : tree.getNdvCache().getDistinctCount(columnCount, sampler);
  }

  @Override
  public EvaluationResult evaluatePseudoConstant(int pseudoConstantId) {
    return EvaluationResult.ERROR;
  }

  @Override
  public RowReader getReader(int index) {
    IndexTree tree = indexes.getTree(index);
    return tree == null
        ? new TableReader(context.getRows(), null, this)
        : new IndexReader(tree, this);
  }

  @Override
  public byte[] encodeIndexKey(int index, RowReader reader) {
    throw createReadException();
  }

  @Override
  public byte[] encodeSortKey(RowReader reader) {
    throw createReadException();
  }

  @Override
  public boolean mayPass(RowReader reader) {
    throw createReadException();
  }

  private static IllegalStateException createReadException() {
    return new IllegalStateException("A forecast reads no rows");
  }
}
