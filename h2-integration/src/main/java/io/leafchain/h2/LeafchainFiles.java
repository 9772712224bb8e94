package io.leafchain.h2;

import io.leafchain.h2.leave.DatabaseFileInspector;
import io.leafchain.h2.leave.FileUrl;
import io.leafchain.h2.leave.Uninstaller;
import java.sql.SQLException;
import java.util.Properties;

/**
 * Operations on the file of an embedded H2 database. Each method takes the {@code url} and the
 * {@code properties}, such as {@code user} and {@code password}, that would open it, with or
 * without the engine's setting.
 */
public final class LeafchainFiles {
  private LeafchainFiles() {}

  /**
   * Converts a closed database to plain H2: native indexes, and nothing that needs Leafchain's
   * jars. It works after a crash, and needs a user with admin rights. If the conversion fails or
   * crashes, no data is lost: call it again, or open the database with the engine.
   *
   * @return false if the file had no Leafchain data, and so was not modified
   * @throws SQLException if the database is missing, open, read-only, on a server or in memory, if
   *     a prepared transaction is in doubt, if H2 cannot build an index, or if the engine does not
   *     support the running H2
   */
  public static boolean leave(String url, Properties properties) throws SQLException {
    return Uninstaller.uninstall(new FileUrl(url, properties));
  }

  /**
   * Whether a database has the engine's indexes, so that a tool should open it with the engine. It
   * is false for a database on a server or in memory. The file is not changed.
   *
   * @throws SQLException if the file is missing or unreadable, if another process has it open, or
   *     if the engine does not support the running H2
   */
  public static boolean usesEngine(String url, Properties properties) throws SQLException {
    FileUrl fileUrl = new FileUrl(url, properties);
    if (!fileUrl.isEmbeddedFile()) {
      return false;
    }
    DatabaseFileInspector.FileState fileState = DatabaseFileInspector.inspectFile(fileUrl);
    return fileState == DatabaseFileInspector.FileState.ENGINE
        || fileState == DatabaseFileInspector.FileState.OPEN_WITH_ENGINE;
  }
}
