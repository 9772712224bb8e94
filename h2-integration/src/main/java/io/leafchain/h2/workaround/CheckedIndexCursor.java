package io.leafchain.h2.workaround;

import io.leafchain.h2.expression.ExpressionAnalyzer;
import io.leafchain.h2.reflect.IndexConditions;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.h2.engine.SessionLocal;
import org.h2.index.Index;
import org.h2.index.IndexCondition;
import org.h2.index.IndexCursor;
import org.h2.index.RegularQueryExpressionIndex;
import org.h2.message.DbException;
import org.h2.result.Row;
import org.h2.result.SearchRow;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/**
 * Replaces H2's cursor where H2 keeps its native plan: for a view, and for IN on a table that the
 * planner does not plan. It seeks only by the conditions that lose no row with the current
 * parameter values. H2 checks every condition on each row anyway.
 *
 * <p>It also starts each execution with a new cursor. H2 2.3.232 to 2.5.252 continue an IN with the
 * unread rows of the last execution (H2 issue 4580).
 */
public final class CheckedIndexCursor extends IndexCursor {
  private final TableFilter filter;
  private boolean reverse;

  /** At first H2's own cursor, which may be in the middle of a read when it is replaced. */
  private IndexCursor delegate;

  /** H2's conditions without those that are wrong for any values. Null before the first seek. */
  private @Nullable List<IndexCondition> correctedConditions;

  /** The view's plan for fewer conditions than H2 has, and the masks that describe them. */
  private @Nullable Index replannedIndex;

  private int[] replannedMasks = {};

  /** The view's plan whose own views have been given cursors. */
  private @Nullable Index searchedIndex;

  private CheckedIndexCursor(TableFilter filter) {
    this.filter = filter;
    this.delegate = IndexConditions.getCursor(filter);
  }

  /** For a table this must come before H2 chooses the direction of its index. */
  public static void install(TableFilter filter) {
    if (!(IndexConditions.getCursor(filter) instanceof CheckedIndexCursor)) {
      CheckedIndexCursor cursor = new CheckedIndexCursor(filter);
      IndexConditions.setCursor(filter, cursor);
      cursor.installInViewsOf(filter.getIndex());
    }
  }

  @Override
  public void setIndex(Index index, boolean reverse) {
    super.setIndex(index, reverse);
    this.reverse = reverse;
  }

  @Override
  public void find(SessionLocal session, ArrayList<IndexCondition> conditions) {
    if (correctedConditions == null) {
      correctedConditions =
          new UnsafeIndexConditionFilter(session.getDatabase()).createCorrectedCopy(filter);
    }
    List<IndexCondition> safeConditions = new ArrayList<>(correctedConditions.size());
    for (IndexCondition condition : correctedConditions) {
      if (UnsafeIndexConditionFilter.isSafeForCurrentValues(condition)) {
        safeConditions.add(condition);
      }
    }
    try {
      seek(session, safeConditions, safeConditions.equals(conditions));
    } catch (DbException e) {
      ExpressionAnalyzer.rethrowIfFatal(e);
      if (!safeConditions.removeIf(condition -> failsToEvaluate(session, condition))) {
        throw e;
      }
      seek(session, safeConditions, false);
    }
  }

  /** Another conjunct may guard a failing bound, as {@code ? <> 0} guards {@code 10 / ?}. */
  private boolean failsToEvaluate(SessionLocal session, IndexCondition condition) {
    try {
      createCursor(filter.getIndex()).prepare(session, new ArrayList<>(List.of(condition)));
      return false;
    } catch (DbException e) {
      ExpressionAnalyzer.rethrowIfFatal(e);
      return true;
    }
  }

  private void seek(
      SessionLocal session, List<IndexCondition> conditions, boolean keepsAllConditions) {
    Index index = filter.getIndex();
    if (index instanceof RegularQueryExpressionIndex && !keepsAllConditions) {
      index = replanView(session, conditions);
    }
    installInViewsOf(index);
    delegate = createCursor(index);
    delegate.find(session, new ArrayList<>(conditions));
  }

  private void installInViewsOf(@Nullable Index index) {
    if (index instanceof RegularQueryExpressionIndex view && !view.equals(searchedIndex)) {
      searchedIndex = view;
      ViewCursorInstaller.installIn(view.getQuery());
    }
  }

  /** A view's plan has a parameter for each of its conditions, so fewer need another plan. */
  private Index replanView(SessionLocal session, List<IndexCondition> conditions) {
    if (conditions.size() > 1) {
      conditions.removeIf(
          UnsafeIndexConditionFilter::isIn); // H2 seeks a view by IN only if that is alone
    }
    int[] masks = new int[filter.getTable().getColumns().length];
    UnsafeIndexConditionFilter.fillMasks(conditions, masks, false);
    if (replannedIndex == null || !Arrays.equals(masks, replannedMasks)) {
      replannedIndex = filter.getTable().getScanIndex(session, masks, null, -1, null, null);
      replannedMasks = masks;
    }
    return replannedIndex;
  }

  private IndexCursor createCursor(Index index) {
    IndexCursor cursor = new IndexCursor();
    cursor.setIndex(index, reverse);
    return cursor;
  }

  @Override
  public boolean isAlwaysFalse() {
    return delegate.isAlwaysFalse();
  }

  @Override
  public boolean next() {
    return delegate.next();
  }

  @Override
  public @Nullable Row get() {
    return delegate.get();
  }

  @Override
  public @Nullable SearchRow getSearchRow() {
    return delegate.getSearchRow();
  }
}
