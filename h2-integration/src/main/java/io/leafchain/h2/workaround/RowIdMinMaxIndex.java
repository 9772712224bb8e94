package io.leafchain.h2.workaround;

import io.leafchain.h2.compat.VirtualIndex;
import io.leafchain.h2.rows.ReadView;
import java.util.function.Function;
import org.h2.engine.SessionLocal;
import org.h2.index.Cursor;
import org.h2.index.Index;
import org.h2.index.SingleRowCursor;
import org.h2.result.SearchRow;
import org.jspecify.annotations.Nullable;

/**
 * Provides the minimum and the maximum of an integer primary key. H2's native lookup can miss rows
 * once a transaction with a snapshot has made changes.
 */
public final class RowIdMinMaxIndex extends VirtualIndex {
  private final Function<SessionLocal, ReadView> readViews;

  public RowIdMinMaxIndex(Function<SessionLocal, ReadView> readViews, Index primaryKey) {
    super(primaryKey, primaryKey.getIndexColumns());
    this.readViews = readViews;
  }

  @Override
  public boolean canGetFirstOrLast() {
    return true;
  }

  @Override
  public Cursor findFirstOrLast(SessionLocal session, boolean first) {
    return new SingleRowCursor(
        readViews.apply(session).openCursor(Long.MIN_VALUE, Long.MAX_VALUE, !first).nextRow());
  }

  @Override
  public Cursor find(
      SessionLocal session, @Nullable SearchRow first, @Nullable SearchRow last, boolean reverse) {
    throw createUnsupportedException();
  }
}
