package io.leafchain.h2.workaround;

import io.leafchain.h2.reflect.ExpressionWalker;
import io.leafchain.h2.reflect.StatementAccess;
import java.lang.ref.WeakReference;
import org.h2.command.Prepared;
import org.h2.table.QueryExpressionTable;
import org.h2.table.TableFilter;

/**
 * Gives a {@link CheckedIndexCursor} to each read of a view, a derived table or a WITH query. H2
 * plans those without calling the engine, so they are reached from the running statement.
 */
public final class ViewCursorInstaller {
  /** H2 calls once for each query that reads the table, and one search covers them all. */
  private volatile WeakReference<Prepared> lastStatement = new WeakReference<>(null);

  public void installInRunningStatement() {
    Prepared statement = StatementAccess.getRunningStatement();
    if (statement != null && !lastStatement.refersTo(statement)) {
      installIn(statement);
      lastStatement = new WeakReference<>(statement);
    }
  }

  static void installIn(Prepared statement) {
    for (Object node : ExpressionWalker.listNodesOutsideViews(statement)) {
      if (node instanceof TableFilter filter && filter.getTable() instanceof QueryExpressionTable) {
        CheckedIndexCursor.install(filter);
      }
    }
  }
}
