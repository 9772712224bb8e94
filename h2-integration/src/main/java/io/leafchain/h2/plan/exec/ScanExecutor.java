package io.leafchain.h2.plan.exec;

import io.leafchain.core.plan.path.IndexPath;
import io.leafchain.core.plan.path.TablePlan;
import io.leafchain.h2.plan.translate.JoinPosition;
import io.leafchain.h2.plan.translate.OrderSensitivityAnalyzer;
import io.leafchain.h2.plan.translate.ScanTranslation;
import io.leafchain.h2.plan.translate.StreamingInSeek;
import io.leafchain.h2.plan.translate.TableContext;
import io.leafchain.h2.rows.ReadView;
import java.lang.ref.WeakReference;
import java.util.List;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.index.Cursor;
import org.jspecify.annotations.Nullable;

/** Runs the plan of one table in one statement, for each execution and each outer row. */
public final class ScanExecutor {
  final TableContext context;
  public final ScanTranslation translation;
  final TablePlan plan;
  private final boolean skipsOffset;
  private final boolean replacesTableScan;
  private final @Nullable StreamingInSeek streamingInSeek;
  private @Nullable PlannedScan currentScan;
  private long scanCount;
  private @Nullable Boolean isOrderInsensitive;

  /** The scan that the next outer row can reuse. It is weak, so that it retains no snapshot. */
  private @Nullable WeakReference<PlannedScan> reusableScan;

  /** With {@code skipsOffset}, H2 no longer applies the OFFSET, and each scan must. */
  public ScanExecutor(
      TableContext context, ScanTranslation translation, TablePlan plan, boolean skipsOffset) {
    this.context = context;
    this.translation = translation;
    this.plan = plan;
    this.skipsOffset = skipsOffset;
    this.replacesTableScan = translation.replacesTableScan();
    this.streamingInSeek =
        plan.getOrderedColumnCount() == 0 && !skipsOffset
            ? StreamingInSeek.find(translation.nativeIndex(), translation.nativeConditions())
            : null;
  }

  /** Starts a scan with the current values of the parameters and of the outer rows. */
  public Cursor startScan(SessionLocal session, @Nullable ScanStatistics statistics) {
    if (currentScan != null) {
      currentScan.close();
    }
    translation.indexes().requireCheckedEnvironment(session);
    if (plan.isFullTableScan() && !skipsOffset) {
      return getReadView(session).openCursor(Long.MIN_VALUE, Long.MAX_VALUE, false);
    }
    scanCount++;
    Cursor streamed =
        streamingInSeek == null
            ? null
            : streamingInSeek.openIfNeeded(session, translation.predicates(), scanCount);
    if (streamed != null) {
      return streamed;
    }
    long offset = evaluateCount(session, translation.offset(), 0);
    long expectedRowCount = evaluateCount(session, translation.fetch(), Long.MAX_VALUE) + offset;
    PlannedScan scan = getOrCreateScan(session);
    scan.start(scanCount, expectedRowCount < 0 ? Long.MAX_VALUE : expectedRowCount, statistics);
    currentScan = scan;
    if (skipsOffset) {
      scan.skipRows(offset);
    }
    return scan;
  }

  /** The rows that H2's own plan would see, however this plan reads them. */
  private ReadView getReadView(SessionLocal session) {
    return replacesTableScan ? context.getScanReadView(session) : context.getReadView(session);
  }

  /** H2 has rejected an invalid OFFSET or FETCH before any scan starts. */
  private static long evaluateCount(
      SessionLocal session, @Nullable Expression count, long defaultValue) {
    return count == null ? defaultValue : count.getValue(session).getLong();
  }

  private PlannedScan getOrCreateScan(SessionLocal session) {
    ReadView view = getReadView(session);
    PlannedScan previous = reusableScan == null ? null : reusableScan.get();
    if (previous != null && previous.getReadView().isEquivalentTo(view)) {
      return previous;
    }
    PlannedScan scan = new PlannedScan(this, session, view);
    if (!translation.position().isScannedOnce()) {
      reusableScan = new WeakReference<>(scan);
    }
    return scan;
  }

  /** The paths that a scan would start on. It reads no row. */
  public List<IndexPath> selectPathsForExplain(SessionLocal session) {
    PlannedScan scan = new PlannedScan(this, session, getReadView(session));
    scan.start(++scanCount, Long.MAX_VALUE, null);
    scan.close();
    return scan.getScan().getPaths();
  }

  /** Whether the table may be read in any order. Few scans ask, so it is computed on demand. */
  boolean isOrderInsensitive() {
    if (isOrderInsensitive == null) {
      JoinPosition position = translation.position();
      Select select = position.select();
      isOrderInsensitive =
          select != null
              && position.isScannedOnce()
              && position.filter().getIndexHints() == null
              && OrderSensitivityAnalyzer.isOrderInsensitive(select);
    }
    return isOrderInsensitive;
  }

  /** Releases the finished scan, and with it its snapshot. */
  void releaseScan() {
    currentScan = null;
  }

  /** Whether the current row is known to satisfy the conjunct with {@code ordinal}. */
  public boolean isSatisfied(int ordinal) {
    return currentScan != null && currentScan.satisfiesConjunct(ordinal);
  }
}
