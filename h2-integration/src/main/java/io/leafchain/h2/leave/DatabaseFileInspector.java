package io.leafchain.h2.leave;

import io.leafchain.h2.compat.H2Version;
import io.leafchain.h2.lifecycle.UnsafeOpenCheck;
import io.leafchain.h2.storage.EngineMapRegistry;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import org.h2.api.ErrorCode;
import org.h2.api.TableEngine;
import org.h2.command.ddl.CreateTableData;
import org.h2.engine.Database;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.h2.message.DbException;
import org.h2.table.Table;

/**
 * Inspects a file without starting its database. It is a table engine, as that is the first code
 * that H2 calls after it opens and decrypts the file. It aborts the startup with an exception that
 * holds the result.
 */
public final class DatabaseFileInspector implements TableEngine {
  /** The engine data that a file contains. */
  public enum FileState {
    /** No engine data. */
    PLAIN_H2,
    /** The native indexes are complete, and only the inactive unsafe-open check remains. */
    UNSAFE_OPEN_CHECK_ONLY,
    /** The engine's indexes, or tables that name it. */
    ENGINE,
    /** The database is open in this process, with the engine. */
    OPEN_WITH_ENGINE,
    /** The database is open in this process, without it. */
    OPEN_WITHOUT_ENGINE
  }

  private static final class InspectionCompleted extends RuntimeException {
    private static final long serialVersionUID = 1;
    private final FileState fileState;

    InspectionCompleted(FileState fileState) {
      super(fileState.name(), null, true, false);
      this.fileState = fileState;
    }
  }

  private static final String INSPECTOR_CLASS = DatabaseFileInspector.class.getName();
  static final String ENGINE_CLASS = "io.leafchain.h2.LeafchainEngine";
  static final String FUNCTIONS_CLASS = "io.leafchain.h2.LeafchainFunctions";

  /** Called by H2. */
  public DatabaseFileInspector() {}

  /** Does not modify the file, and needs only the file password. */
  public static FileState inspectFile(FileUrl url) throws SQLException {
    try {
      H2Version.requireSupported();
    } catch (DbException e) {
      throw e.getSQLException();
    }
    try {
      return inspectFile(
          url, Map.of(FileUrl.ENGINE_SETTING, INSPECTOR_CLASS, "ACCESS_MODE_DATA", "r"));
    } catch (SQLException e) {
      if (e.getErrorCode() != ErrorCode.DATABASE_ALREADY_OPEN_1) {
        throw e;
      }
      // A read-only open fails on a stale lock file from a crash.
      return inspectFile(
          url, Map.of(FileUrl.ENGINE_SETTING, INSPECTOR_CLASS, "TRACE_LEVEL_FILE", "0"));
    }
  }

  private static FileState inspectFile(FileUrl url, Map<String, String> settings)
      throws SQLException {
    try (Connection connection = url.connect(settings)) {
      SessionLocal session = (SessionLocal) connection.unwrap(JdbcConnection.class).getSession();
      return ENGINE_CLASS.equals(session.getDatabase().getSettings().defaultTableEngine)
          ? FileState.OPEN_WITH_ENGINE
          : FileState.OPEN_WITHOUT_ENGINE;
    } catch (SQLException e) {
      for (Throwable cause = e; cause != null; cause = cause.getCause()) {
        if (cause instanceof InspectionCompleted completed) {
          return completed.fileState;
        }
      }
      throw e;
    }
  }

  @Override
  public Table createTable(CreateTableData data) {
    Database database = data.session.getDatabase();
    UnsafeOpenCheck unsafeOpenCheck =
        new UnsafeOpenCheck(database.getStore().createTable(data), data);
    FileState fileState = FileState.PLAIN_H2;
    if (unsafeOpenCheck.getState() != null
        || new EngineMapRegistry(database).hasEngineMaps()
        || unsafeOpenCheck.catalogContains("\nENGINE \"" + ENGINE_CLASS + '"')) {
      fileState = FileState.ENGINE;
    } else if (unsafeOpenCheck.isInstalled()) {
      fileState = FileState.UNSAFE_OPEN_CHECK_ONLY;
    }
    database.getStore().closeImmediately();
    throw new InspectionCompleted(fileState);
  }
}
