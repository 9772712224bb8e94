package io.leafchain.h2.plan;

import io.leafchain.h2.compat.VirtualIndex;
import io.leafchain.h2.key.KeyColumn;
import io.leafchain.h2.key.RowIdRange;
import io.leafchain.h2.plan.translate.TableContext;
import io.leafchain.h2.rows.ReadView;
import io.leafchain.h2.scan.TableReader;
import org.h2.engine.SessionLocal;
import org.h2.index.Cursor;
import org.h2.index.Index;
import org.h2.index.SingleRowCursor;
import org.h2.result.SearchRow;
import org.h2.value.Value;
import org.h2.value.ValueBigint;
import org.h2.value.ValueInteger;
import org.h2.value.ValueNull;
import org.jspecify.annotations.Nullable;

/**
 * Replaces an integer primary key in a point lookup. It is faster than H2's lookup, and accepts a
 * value of any type, where H2 fails on one that does not convert to a row id.
 */
final class RowIdLookupIndex extends VirtualIndex {
  private final TableContext context;
  private final Index primaryKey;

  RowIdLookupIndex(TableContext context, Index primaryKey) {
    super(primaryKey, primaryKey.getIndexColumns());
    this.context = context;
    this.primaryKey = primaryKey;
  }

  boolean wraps(Index index) {
    return primaryKey.equals(index);
  }

  @Override
  public boolean isRowIdIndex() {
    return true;
  }

  @Override
  public String getPlanSQL() {
    return primaryKey.getPlanSQL();
  }

  @Override
  public Cursor find(
      SessionLocal session, @Nullable SearchRow first, @Nullable SearchRow last, boolean reverse) {
    Value low = getKeyValue(reverse ? last : first);
    Value high = getKeyValue(reverse ? first : last);
    ReadView view = context.getReadView(session);
    if (low instanceof ValueNull || high instanceof ValueNull) {
      return SingleRowCursor.EMPTY;
    } else if ((low instanceof ValueInteger || low instanceof ValueBigint) && low.equals(high)) {
      return new SingleRowCursor(
          TableReader.fetchRow(context.getRows(), context.findAnyIndex(), view, low.getLong()));
    }
    RowIdRange range = RowIdRange.fromBounds(session, KeyColumn.ofRowId(table), low, high);
    return range.isEmpty()
        ? SingleRowCursor.EMPTY
        : view.openCursor(range.first(), range.last(), reverse);
  }

  private @Nullable Value getKeyValue(@Nullable SearchRow bound) {
    return bound == null ? null : bound.getValue(columnIds[0]);
  }
}
