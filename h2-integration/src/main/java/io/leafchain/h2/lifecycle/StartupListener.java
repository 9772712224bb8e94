package io.leafchain.h2.lifecycle;

import io.leafchain.h2.compat.H2Version;
import io.leafchain.h2.reflect.H2Internals;
import java.sql.SQLException;
import java.util.function.Predicate;
import org.h2.api.DatabaseEventListener;
import org.h2.engine.Database;
import org.h2.message.DbException;
import org.h2.mvstore.MVStoreException;
import org.jspecify.annotations.Nullable;

/**
 * Wraps the user's event listener during startup, and forwards every event.
 *
 * <p>At startup H2 runs the statements of its catalog. When one fails, H2 2.5.252 and 2.6.260
 * continue without that table, index or constraint, and so does every version that has a listener.
 * Only an exception from the listener aborts the startup. The listener also gets the only
 * notification of its end.
 */
public final class StartupListener implements DatabaseEventListener {
  private final Database database;
  private final @Nullable DatabaseEventListener userListener;
  private final Callback callback;
  private @Nullable Predicate<String> fatalStatementFilter;

  /** Receives the outcome of the startup. */
  public interface Callback {
    /** If this throws, the startup fails. */
    void afterStartup();

    /** Called once the database has been closed. */
    default void afterFailedStartup() {}
  }

  /** Installs this listener in {@code database}, which is starting. */
  public StartupListener(Database database, Callback callback) {
    this.database = database;
    this.userListener = H2Internals.getEventListener(database);
    this.callback = callback;
    database.setEventListener(this);
  }

  /** Aborts the startup from now on if a statement fails whose SQL passes {@code sqlFilter}. */
  public void abortOnFailureOf(Predicate<String> sqlFilter) {
    fatalStatementFilter = sqlFilter;
  }

  @Override
  public void setProgress(int state, String name, long done, long total) {
    if (userListener != null) {
      userListener.setProgress(state, name, done, total);
    }
  }

  @Override
  public void exceptionThrown(SQLException failure, String sql) {
    if (userListener != null) {
      userListener.exceptionThrown(failure, sql);
    }
    if ((sql != null && fatalStatementFilter != null && fatalStatementFilter.test(sql))
        || isResourceFailure(failure)) {
      database.getStore().closeImmediately(); // H2 would flush a partially started database
      callback.afterFailedStartup();
      throw DbException.convert(failure);
    }
    // As H2 does with no listener. It retries a domain that depends on a later one.
    if (userListener == null
        && (!H2Version.SINCE_2_5_252 || String.valueOf(sql).startsWith("CREATE DOMAIN"))) {
      throw DbException.convert(failure);
    }
  }

  /**
   * Whether {@code failure} is a memory or disk error, so the statement may succeed at the next
   * startup.
   */
  private static boolean isResourceFailure(Throwable failure) {
    for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
      if (cause instanceof VirtualMachineError || cause instanceof MVStoreException) {
        return true;
      }
    }
    return false;
  }

  @Override
  public void opened() {
    database.setEventListener(userListener);
    try {
      callback.afterStartup();
    } catch (RuntimeException | Error e) {
      database.shutdownImmediately();
      callback.afterFailedStartup();
      throw DbException.convert(e);
    }
    if (userListener != null) {
      userListener.opened();
    }
  }
}
