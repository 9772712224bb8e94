package io.leafchain.calcite.path;

import io.leafchain.calcite.store.Database;
import io.leafchain.calcite.store.Session;
import org.apache.calcite.DataContext;
import org.jspecify.annotations.Nullable;

/** The context of a statement that runs in a Leafchain session, and not under Calcite's driver. */
public interface SessionContext extends DataContext {
  /** The session that the statement runs in. */
  public Session getSession();

  /** Returns the state that the statement's scans share in the session's database. */
  public ExecutionReadContext getReadContext();

  /** Returns {@code context} if it belongs to a session on {@code database}, and otherwise null. */
  public static @Nullable SessionContext findForDatabase(Database database, DataContext context) {
    return context instanceof SessionContext sessionContext
            && sessionContext.getSession().database.equals(database)
        ? sessionContext
        : null;
  }
}
