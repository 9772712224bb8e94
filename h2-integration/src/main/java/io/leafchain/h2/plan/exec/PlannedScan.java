package io.leafchain.h2.plan.exec;

import static java.util.Objects.requireNonNull;

import io.leafchain.core.key.KeyWriter;
import io.leafchain.core.plan.cost.ScanContext;
import io.leafchain.core.plan.exec.AdaptiveScan;
import io.leafchain.core.plan.range.Ranges;
import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.plan.translate.AggregatePushdownAnalyzer;
import io.leafchain.h2.plan.translate.ScanTranslation;
import io.leafchain.h2.reflect.SelectAccess;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.scan.IndexReader;
import io.leafchain.h2.scan.RowReader;
import io.leafchain.h2.scan.TableReader;
import io.leafchain.h2.write.IndexTree;
import java.util.stream.IntStream;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.expression.aggregate.Aggregate;
import org.h2.index.Cursor;
import org.h2.message.DbException;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/** One scan of a table at a time. It adapts the core's scan to H2's cursor. */
final class PlannedScan implements Cursor, ScanContext<RowReader>, RowReader.Context {
  private final ScanExecutor executor;
  private final ScanTranslation translation;
  private final SessionLocal session;
  private final ReadView view;
  private final KeyWriter keyWriter = new KeyWriter();
  private final @Nullable RowReader[] readers;
  private @Nullable ScanStatistics statistics;
  private long scanNumber;
  private @Nullable AdaptiveScan<RowReader> scan;
  private @Nullable RowReader currentReader;
  private long remainingSkipCount;

  /** The ordinals of the conjuncts that may be checked before a sort. */
  private int @Nullable [] earlyConjunctOrdinals;

  PlannedScan(ScanExecutor executor, SessionLocal session, ReadView view) {
    this.executor = executor;
    this.translation = executor.translation;
    this.session = session;
    this.view = view;
    this.readers = new RowReader[translation.indexes().descriptors.size()];
  }

  /** Starts a scan. The previous one must be closed, and its readers are reused. */
  void start(long scanNumber, long expectedRowCount, @Nullable ScanStatistics statistics) {
    this.scanNumber = scanNumber;
    this.statistics = statistics;
    currentReader = null;
    remainingSkipCount = 0;
    earlyConjunctOrdinals = null;
    scan = new AdaptiveScan<>(executor.plan, this, expectedRowCount);
  }

  AdaptiveScan<RowReader> getScan() {
    return requireNonNull(scan);
  }

  /** Skips the first {@code rowCount} rows, by subtree counts where possible. */
  void skipRows(long rowCount) {
    remainingSkipCount = getScan().skipRows(rowCount);
  }

  boolean satisfiesConjunct(int conjunctOrdinal) {
    return getScan().satisfiesConjunct(conjunctOrdinal);
  }

  /** Releases the readers and the snapshot. */
  void close() {
    for (RowReader reader : readers) {
      if (reader != null) {
        reader.endScan();
      }
    }
    executor.releaseScan();
  }

  // H2's cursor

  @Override
  public boolean next() {
    AdaptiveScan<RowReader> scan = getScan();
    AggregatePushdownAnalyzer aggregates = translation.aggregates();
    if (aggregates != null && currentReader != null && scan.getMultiplicity() != 1) {
      addToCounts(aggregates, scan.getMultiplicity() - 1);
    }
    currentReader = null;
    while (currentReader == null && scan.next()) {
      if (remainingSkipCount == 0) {
        currentReader = scan.getReader();
      } else if (scan.satisfiesAllConjuncts() || passesWhere(scan.getReader())) {
        remainingSkipCount--;
      }
    }
    if (statistics != null) {
      statistics.recordStep(scan, scanNumber, getReadCount(), currentReader != null);
    }
    if (currentReader == null) {
      close();
    }
    return currentReader != null;
  }

  /** H2 has counted the current row once, and it represents {@code extraRowCount} more. */
  private void addToCounts(AggregatePushdownAnalyzer aggregates, long extraRowCount) {
    Select select = requireNonNull(translation.position().select());
    for (Aggregate count : aggregates.getCountAggregates()) {
      if (count.getSubexpressionCount() == 0
          || !(count.getSubexpression(0).getValue(session) instanceof ValueNull)) {
        SelectAccess.addToCount(select, count, extraRowCount);
      }
    }
  }

  private boolean passesWhere(RowReader reader) {
    translation.position().filter().set(reader.getRow());
    return requireNonNull(translation.position().getWhereCondition()).getBooleanValue(session);
  }

  private long getReadCount() {
    long readCount = 0;
    for (RowReader reader : readers) {
      readCount += reader == null ? 0 : reader.getReadCount();
    }
    return readCount;
  }

  @Override
  public @Nullable Row get() {
    return currentReader == null ? null : currentReader.getRow();
  }

  @Override
  public @Nullable SearchRow getSearchRow() {
    return currentReader == null ? null : currentReader.getSearchRow();
  }

  @Override
  public boolean previous() {
    throw DbException.getUnsupportedException("previous");
  }

  // The core's scan context

  @Override
  public Ranges getRanges(int sargableId, int index, int position) {
    return translation
        .predicates()
        .get(sargableId)
        .getRanges(
            session, scanNumber, keyWriter, translation.indexes().getEncoding(index, position));
  }

  @Override
  public EvaluationResult evaluatePseudoConstant(int pseudoConstantId) {
    try {
      return translation.pseudoConstants().get(pseudoConstantId).getBooleanValue(session)
          ? EvaluationResult.TRUE
          : EvaluationResult.FALSE;
    } catch (DbException e) {
      ExpressionAnalyzer.rethrowIfFatal(e);
      return EvaluationResult.ERROR;
    }
  }

  @Override
  public RowReader getReader(int index) {
    RowReader reader = readers[index];
    if (reader == null) {
      IndexTree tree = translation.indexes().getTree(index);

      reader =
          tree == null
              ? new TableReader(executor.context.getRows(), executor.context.findAnyIndex(), this)
              : new IndexReader(tree, this);
      readers[index] = reader;
    }
    return reader;
  }

  /** For a snapshot older than the index, the entries would have to be built from the table. */
  @Override
  public boolean canUseIndex(int index) {
    IndexTree tree = translation.indexes().getTree(index);
    return tree == null || tree.isValidForVersion(view.getVersion());
  }

  @Override
  public boolean isOrderInsensitive() {
    return executor.isOrderInsensitive();
  }

  // The readers' context

  @Override
  public SessionLocal getSession() {
    return session;
  }

  @Override
  public ReadView getReadView() {
    return view;
  }

  @Override
  public byte[] encodeIndexKey(int index, RowReader reader) {
    IndexTree tree = translation.indexes().getTree(index);
    return (tree == null
            ? keyWriter.reset().putRowId(reader.getSearchRow().getKey())
            : tree.getFormat().writeEntry(keyWriter, reader.getRow()))
        .toArray();
  }

  @Override
  public byte[] encodeSortKey(RowReader reader) {
    translation
        .ordering()
        .writeSortKey(keyWriter.reset(), reader.getRow(), executor.plan.getOrderedColumnCount());
    return keyWriter.toArray();
  }

  @Override
  public boolean mayPass(RowReader reader) {
    if (earlyConjunctOrdinals == null) {
      earlyConjunctOrdinals =
          IntStream.range(0, translation.conjuncts().size())
              .filter(this::isWorthCheckingEarly)
              .toArray();
    }
    try {
      for (int ordinal : earlyConjunctOrdinals) {
        translation.position().filter().set(reader.getRow());
        if (!translation.conjuncts().get(ordinal).getBooleanValue(session)) {
          return false;
        }
      }
    } catch (DbException e) {
      ExpressionAnalyzer.rethrowIfFatal(e);
    }
    return true;
  }

  private boolean isWorthCheckingEarly(int ordinal) {
    Expression conjunct = translation.conjuncts().get(ordinal);
    return !satisfiesConjunct(ordinal)
        && conjunct.getCost() <= ExpressionAnalyzer.MAX_CHEAP_COST
        && ExpressionAnalyzer.isDeterministic(conjunct)
        && translation.position().readsOnlyBefore(translation.position().ordinal() + 1, conjunct);
  }
}
