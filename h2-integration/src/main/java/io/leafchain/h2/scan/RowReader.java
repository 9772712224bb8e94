package io.leafchain.h2.scan;

import io.leafchain.core.plan.spec.EntryReader;
import io.leafchain.h2.reflect.StatementAccess;
import io.leafchain.h2.rows.ReadView;
import org.h2.engine.SessionLocal;
import org.h2.result.Row;
import org.h2.result.SearchRow;

/** Reads a table's rows for the planner, through an index or by row id. */
public abstract sealed class RowReader implements EntryReader permits IndexReader, TableReader {
  /** Like H2, checks once in 128 rows, as a filter may be expensive for each. */
  private static final int CANCEL_CHECK_MASK = 127;

  /** The statement state shared by the readers of one execution. */
  public interface Context {
    SessionLocal getSession();

    /** Returns the execution's read view. */
    ReadView getReadView();

    /** See {@link EntryReader#getKeyInIndex}. */
    byte[] encodeIndexKey(int index, RowReader reader);

    /** See {@link EntryReader#getSortKey}. */
    byte[] encodeSortKey(RowReader reader);

    /** See {@link EntryReader#mayPassFilter}. */
    boolean mayPass(RowReader reader);
  }

  final Context context;
  private long readCount;

  RowReader(Context context) {
    this.context = context;
  }

  /** The current row. */
  public abstract Row getRow();

  /** Returns the current row, or a proxy that fetches it only for a column that the index lacks. */
  public abstract SearchRow getSearchRow();

  /** Ends this scan. The next seek starts a new one. */
  public void endScan() {
    readCount = 0;
  }

  /** Returns the number of entries that this scan has read. */
  public final long getReadCount() {
    return readCount;
  }

  /**
   * Counts an entry and polls for cancellation, as the planner may read many without returning to
   * H2.
   */
  final void countRead() {
    if ((++readCount & CANCEL_CHECK_MASK) == 0) {
      StatementAccess.checkCancelled(context.getSession());
    }
  }

  @Override
  public final byte[] getKeyInIndex(int index) {
    return context.encodeIndexKey(index, this);
  }

  @Override
  public final byte[] getSortKey() {
    return context.encodeSortKey(this);
  }

  @Override
  public final boolean mayPassFilter() {
    return context.mayPass(this);
  }
}
