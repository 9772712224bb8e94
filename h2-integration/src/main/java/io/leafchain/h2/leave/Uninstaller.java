package io.leafchain.h2.leave;

import io.leafchain.h2.leave.DatabaseFileInspector.FileState;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.h2.message.DbException;

/**
 * Converts a file to plain H2 in two startups. The first, with the engine, runs crash recovery and
 * removes the ENGINE clauses. The second builds the native indexes. If either is interrupted, the
 * unsafe-open check remains, and the next startup with the engine restores consistency.
 */
public final class Uninstaller {
  private static final String INVALID_STATE_SQLSTATE = "55000";

  private Uninstaller() {}

  /** Returns whether the file contained any data of the engine. */
  public static boolean uninstall(FileUrl url) throws SQLException {
    if (!url.isEmbeddedFile()) {
      throw createStateException(
          url
              + " is not a file that this process can open. Stop any server, and give the file's URL, such as jdbc:h2:./shop");
    }
    FileState fileState = DatabaseFileInspector.inspectFile(url);
    switch (fileState) {
      case OPEN_WITH_ENGINE, OPEN_WITHOUT_ENGINE ->
          throw createStateException("The database is open: " + url + ". Close it first");
      case PLAIN_H2 -> {
        return false;
      }
      case ENGINE -> openAndClose(url, DatabaseFileInspector.ENGINE_CLASS);
      case UNSAFE_OPEN_CHECK_ONLY -> {}
    }
    openAndClose(url, UninstallTableEngine.class.getName());
    if (DatabaseFileInspector.inspectFile(url)
        != FileState.PLAIN_H2) { // H2 only logs a failure to close
      throw createStateException(
          "Cannot flush the database "
              + url
              + "; see its trace file for the cause, and run `leafchain leave` again");
    }
    return true;
  }

  private static void openAndClose(FileUrl url, String engineClassName) throws SQLException {
    try (Connection connection = url.connect(Map.of(FileUrl.ENGINE_SETTING, engineClassName));
        Statement statement = connection.createStatement()) {
      SessionLocal session = (SessionLocal) connection.unwrap(JdbcConnection.class).getSession();
      try {
        session.getUser().checkAdmin();
        session.getDatabase().checkWritingAllowed();
        session.getDatabase().setCloseDelay(0);
        if (engineClassName.equals(DatabaseFileInspector.ENGINE_CLASS)
            && !session.getDatabase().getInDoubtTransactions().isEmpty()) {
          throw createStateException(
              "A prepared transaction is in doubt. End it first, with COMMIT TRANSACTION or ROLLBACK TRANSACTION");
        }
      } catch (DbException e) {
        throw e.getSQLException();
      }
      for (String function : listEngineFunctions(connection)) {
        statement.execute("DROP ALIAS " + function);
      }
    }
  }

  /** Returns the quoted names of the SQL functions that need the engine's jar. */
  private static List<String> listEngineFunctions(Connection connection) throws SQLException {
    List<String> names = new ArrayList<>();
    try (PreparedStatement query =
        connection.prepareStatement(
            "SELECT DISTINCT QUOTE_IDENT(ROUTINE_SCHEMA), QUOTE_IDENT(ROUTINE_NAME)"
                + " FROM INFORMATION_SCHEMA.ROUTINES WHERE EXTERNAL_NAME LIKE ?")) {
      query.setString(1, DatabaseFileInspector.FUNCTIONS_CLASS + ".%");
      try (ResultSet rows = query.executeQuery()) {
        while (rows.next()) {
          names.add(rows.getString(1) + "." + rows.getString(2));
        }
      }
    }
    return names;
  }

  private static SQLException createStateException(String message) {
    return new SQLException(message, INVALID_STATE_SQLSTATE);
  }
}
