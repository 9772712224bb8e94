package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.UncheckedSqlException;
import java.sql.SQLException;
import org.apache.calcite.jdbc.Driver;

/**
 * The version of Calcite on the class path. The adapter extends internals of exactly one release.
 */
public final class CalciteVersion {
  private static final String SUPPORTED_RELEASE = "1.43";
  private static final String VERSION = new Driver().getDriverVersion().productVersion;

  private CalciteVersion() {}

  /** Returns the full version, such as 1.43.0. */
  public static String getVersion() {
    return VERSION;
  }

  /** Throws unless the version is the supported release or one of its patch releases. */
  public static void requireSupported() throws SQLException {
    if (!VERSION.startsWith(SUPPORTED_RELEASE + ".")) {
      throw new SQLException(
          "Leafchain supports only Apache Calcite "
              + SUPPORTED_RELEASE
              + ", but calcite-core "
              + VERSION
              + " is on the class path",
          UncheckedSqlException.CANNOT_CONNECT);
    }
  }
}
