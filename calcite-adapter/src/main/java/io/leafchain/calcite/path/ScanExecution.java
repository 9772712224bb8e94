package io.leafchain.calcite.path;

import static java.util.Objects.requireNonNull;

import io.leafchain.calcite.model.Field;
import io.leafchain.core.plan.cost.PlanEstimate;
import io.leafchain.core.plan.exec.AdaptiveScan;
import io.leafchain.core.plan.range.Ranges;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The planner's context for one execution of a scan: the ranges of its predicates, and its readers.
 */
final class ScanExecution implements PlanEstimate.EstimationContext<IndexReader> {
  final ScanPlan plan;
  final ExecutionReadContext readContext;
  final Arguments arguments;

  /** Whether only literals have values, as in a prepare-time estimate. */
  private final boolean estimating;

  private final @Nullable IndexReader[] readers;
  private final @Nullable Ranges[] cachedRanges;
  private @Nullable Boolean @Nullable [] pseudoConstantResults;
  private @Nullable Object @Nullable [] rowBuffer;
  private @Nullable AdaptiveScan<IndexReader> scan;

  /** The indexes that proved slower than a full table scan. */
  private List<IndexLayout> excludedIndexes = List.of();

  /** The number of entries that the readers have scanned. */
  long scannedEntryCount;

  /** Starts an execution, or an estimate if {@code arguments} is null. */
  ScanExecution(ScanPlan plan, ExecutionReadContext readContext, @Nullable Arguments arguments) {
    this.plan = plan;
    this.readContext = readContext;
    this.arguments = arguments == null ? Arguments.createEmpty() : arguments;
    this.estimating = arguments == null;
    this.readers = new IndexReader[plan.fields.layouts.size()];
    this.cachedRanges = new Ranges[plan.filter.columnPredicates.size() * ScanFilter.ENCODING_COUNT];
  }

  AdaptiveScan<IndexReader> startScan(long rowLimit) {
    scan = new AdaptiveScan<>(plan.tablePlan, this, rowLimit);
    return scan;
  }

  @Override
  public Ranges getRanges(int predicateId, int index, int position) {
    if (estimating && !hasOnlyLiterals(predicateId)) {
      return Ranges.UNKNOWN;
    }
    try {
      return getRanges(predicateId, plan.fields.layouts.get(index).fields[position]);
    } catch (RuntimeException e) {
      return Ranges.UNKNOWN; // It throws again for the first row that evaluates this predicate.
    }
  }

  /**
   * Returns the keys that satisfy {@code predicateId}, and propagates any exception from its
   * operands.
   */
  Ranges getRanges(int predicateId, Field encoding) {
    int slot = ScanFilter.getRangeSlot(predicateId, encoding);
    Ranges result = cachedRanges[slot];
    if (result == null) {
      result =
          hasOnlyLiterals(predicateId)
              ? plan.filter.getLiteralRanges(predicateId, encoding)
              : plan.filter
                  .columnPredicates
                  .get(predicateId)
                  .buildRanges(encoding, arguments, readContext.resetKeyWriter());
      cachedRanges[slot] = result;
    }
    return result;
  }

  @Override
  public EvaluationResult evaluatePseudoConstant(int pseudoConstantId) {
    if (estimating && !plan.filter.pseudoConstants.get(pseudoConstantId).isLiteral()) {
      return EvaluationResult.ERROR;
    }
    try {
      return isPseudoConstantTrue(pseudoConstantId)
          ? EvaluationResult.TRUE
          : EvaluationResult.FALSE;
    } catch (RuntimeException e) {
      return EvaluationResult.ERROR; // It throws again when a row evaluates it.
    }
  }

  /** Evaluates {@code pseudoConstantId}, and propagates any exception. */
  boolean isPseudoConstantTrue(int pseudoConstantId) {
    if (pseudoConstantResults == null) {
      pseudoConstantResults = new Boolean[plan.filter.pseudoConstants.size()];
    }
    Boolean result = pseudoConstantResults[pseudoConstantId];
    if (result == null) {
      result =
          arguments.evaluateOperand(plan.filter.pseudoConstants.get(pseudoConstantId))
                  instanceof Boolean value
              && value;
      pseudoConstantResults[pseudoConstantId] = result;
    }
    return result;
  }

  @Override
  public IndexReader getReader(int index) {
    IndexReader reader = readers[index];
    if (reader == null) {
      reader = new IndexReader(this, plan.fields.layouts.get(index));
      readers[index] = reader;
    }
    return reader;
  }

  @Override
  public boolean canUseIndex(int index) {
    return excludedIndexes.isEmpty() || !excludedIndexes.contains(plan.fields.layouts.get(index));
  }

  /** Excludes {@code index} from later restarts of the scan. */
  void excludeIndex(IndexLayout index) {
    excludedIndexes = Stream.concat(excludedIndexes.stream(), Stream.of(index)).toList();
  }

  /**
   * Whether the current row of {@code reader} matches the conjuncts that the path does not satisfy.
   */
  boolean matchesResidual(IndexReader reader) {
    AdaptiveScan<IndexReader> currentScan = requireNonNull(scan);
    if (!currentScan.satisfiesAllConjuncts()) {
      ResidualFilter.RowPredicate[] rowPredicates = plan.residualFilter.rowPredicates;
      for (int i = 0; i < rowPredicates.length; i++) {
        if (!currentScan.satisfiesConjunct(i) && !rowPredicates[i].matchesRow(reader, this)) {
          return false;
        }
      }
    }
    return true;
  }

  /** An array for the columns that generated code reads. */
  @Nullable Object[] getRowBuffer() {
    if (rowBuffer == null) {
      rowBuffer = new Object[plan.fields.rowKeyField];
    }
    return rowBuffer;
  }

  @Override
  public boolean hasOnlyLiterals(int predicateId) {
    return plan.filter.isLiteral(predicateId);
  }

  @Override
  public double getValueCountOrSelectivity(int predicateId) {
    return plan.filter.columnPredicates.get(predicateId).estimateRangeWidth();
  }
}
