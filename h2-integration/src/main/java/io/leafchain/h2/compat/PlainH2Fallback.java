package io.leafchain.h2.compat;

import java.util.concurrent.atomic.AtomicBoolean;
import org.h2.command.ddl.CreateTableData;
import org.h2.engine.SessionLocal;
import org.h2.mvstore.db.Store;
import org.h2.table.Table;
import org.h2.value.ValueVarchar;

/**
 * Creates H2's native tables on an unsupported H2, so that the database runs as plain H2. The
 * catalog is native too, so H2 runs the unsafe-open check of a file that the engine has written.
 */
public final class PlainH2Fallback {
  /** The session variable whose text the unsafe-open check appends to its error message. */
  public static final String MESSAGE_VARIABLE = "LEAFCHAIN_UNSUPPORTED_H2";

  /** The system property that, if true, turns the fallback into an error. */
  private static final String REQUIRE_PROPERTY = "leafchain.requireSupportedH2";

  private static final AtomicBoolean WARNED = new AtomicBoolean();

  private PlainH2Fallback() {}

  /** Creates a native table, or throws if {@value #REQUIRE_PROPERTY} is true. */
  public static Table createTable(CreateTableData data) {
    try {
      Store store = data.session.getDatabase().getStore();

      if (Boolean.getBoolean(REQUIRE_PROPERTY)) {
        refuseTable(store, data.id == 0, data.persistData);
      } else {
        reportFallback(data.session);
      }
      return store.createTable(data);
    } catch (LinkageError e) {
      H2Version.requireSupported();
      throw e;
    }
  }

  /**
   * Throws for every table but the catalog of an in-memory database. Spring Boot and Hibernate
   * ignore a failed connection and later fail without the cause, so there the error is left to the
   * first CREATE TABLE.
   */
  private static void refuseTable(Store store, boolean isCatalog, boolean isPersistent) {
    if (isCatalog && isPersistent) {
      store.closeImmediately(); // H2 2.1 would keep the file locked
    }
    if (!isCatalog || isPersistent) {
      H2Version.requireSupported();
    }
  }

  private static void reportFallback(SessionLocal session) {
    String message = "Running as plain H2: " + H2Version.describeMismatch();
    if (session.getDatabase().isStarting()) {
      session.setVariable(MESSAGE_VARIABLE, ValueVarchar.get(". " + message));
    }
    if (!WARNED.getAndSet(true)) {
      System.getLogger("io.leafchain.h2").log(System.Logger.Level.WARNING, message);
    }
  }
}
