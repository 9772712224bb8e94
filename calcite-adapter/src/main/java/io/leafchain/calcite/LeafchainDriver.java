package io.leafchain.calcite;

import com.google.common.base.Throwables;
import io.leafchain.calcite.dialect.CalciteVersion;
import io.leafchain.calcite.jdbc.JdbcConnection;
import io.leafchain.calcite.model.UncheckedSqlException;
import io.leafchain.calcite.prepare.SessionCompiler;
import io.leafchain.calcite.store.DatabaseRegistry;
import io.leafchain.calcite.store.Session;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Properties;
import org.apache.calcite.avatica.AvaticaConnection;
import org.apache.calcite.avatica.AvaticaFactory;
import org.apache.calcite.avatica.ConnectStringParser;
import org.apache.calcite.avatica.DriverVersion;
import org.apache.calcite.avatica.Meta;
import org.apache.calcite.avatica.UnregisteredDriver;
import org.apache.calcite.jdbc.CalciteJdbc41Factory;
import org.apache.calcite.jdbc.CalciteMetaImpl;
import org.jspecify.annotations.Nullable;

/**
 * The JDBC driver for {@code jdbc:leafchain:mem:NAME} and {@code jdbc:leafchain:file:PATH}. The
 * location may be followed by any of Calcite's properties, and {@code lockTimeout} (milliseconds),
 * {@code cacheSize} (MiB) and {@code planner} (on or off), each as {@code ;name=value}. {@link
 * DriverManager} loads this class automatically.
 */
public final class LeafchainDriver extends UnregisteredDriver {
  private static final String URL_PREFIX = "jdbc:leafchain:";

  static {
    new LeafchainDriver().register();
  }

  /** Creates the driver, as {@link java.util.ServiceLoader} does. */
  public LeafchainDriver() {}

  @Override
  public @Nullable Connection connect(String url, @Nullable Properties info) throws SQLException {
    if (!acceptsURL(url)) {
      return null;
    }
    CalciteVersion.requireSupported();
    String[] parts = url.substring(URL_PREFIX.length()).split(";", 2);
    Properties properties =
        ConnectStringParser.parse(
            parts.length > 1 ? parts[1] : "", info == null ? new Properties() : info);
    long cacheSize = getLongProperty(properties, "cacheSize", 0);
    long lockTimeout =
        getLongProperty(properties, "lockTimeout", Session.DEFAULT_LOCK_TIMEOUT_MILLIS);
    DatabaseRegistry.Handle handle =
        UncheckedSqlException.callChecked(() -> DatabaseRegistry.open(parts[0], cacheSize));
    Connection connection = null;
    try {
      SessionCompiler compiler =
          SessionCompiler.open(
              new Session(handle.database, lockTimeout), properties, isPlannerEnabled(properties));
      connection = new DriverConnection(this, compiler, url, handle);
      return connection;
    } catch (RuntimeException e) {
      throw new SQLException(describeConnectFailure(e), UncheckedSqlException.CANNOT_CONNECT, e);
    } finally {
      if (connection == null) {
        handle.close();
      }
    }
  }

  /** Calcite reports a class that a model may not load only in a cause, and omits the remedy. */
  private static String describeConnectFailure(RuntimeException failure) {
    return Throwables.getRootCause(failure) instanceof SecurityException rejection
        ? rejection.getMessage()
            + " A model may load only the classes in the system property calcite.model.classes.allowed"
        : String.valueOf(failure.getMessage());
  }

  private static long getLongProperty(Properties properties, String name, long defaultValue)
      throws SQLException {
    String value = findProperty(properties, name);
    if (value != null && !value.matches("[0-9]{1,9}")) {
      throw new SQLException(
          name + " must be a number from 0 to 999999999, not '" + value + "'",
          UncheckedSqlException.CANNOT_CONNECT);
    }
    return value == null ? defaultValue : Long.parseLong(value);
  }

  private static boolean isPlannerEnabled(Properties properties) throws SQLException {
    String value = Objects.requireNonNullElse(findProperty(properties, "planner"), "on");
    if (!value.equalsIgnoreCase("on") && !value.equalsIgnoreCase("off")) {
      throw new SQLException(
          "planner must be on or off, not '" + value + "'", UncheckedSqlException.CANNOT_CONNECT);
    }
    return value.equalsIgnoreCase("on");
  }

  private static @Nullable String findProperty(Properties properties, String name) {
    return properties.stringPropertyNames().stream()
        .filter(name::equalsIgnoreCase)
        .findFirst()
        .map(properties::getProperty)
        .orElse(null);
  }

  @Override
  protected String getConnectStringPrefix() {
    return URL_PREFIX;
  }

  /** Avatica requires a factory for the driver, although each connection has its own. */
  @Override
  protected AvaticaFactory createFactory() {
    return new CalciteJdbc41Factory();
  }

  @Override
  protected DriverVersion createDriverVersion() {
    String version =
        Objects.requireNonNullElse(
            LeafchainDriver.class.getPackage().getImplementationVersion(), "0.0");
    String[] versionParts = version.split("\\D+", -1);
    int major = Integer.parseInt(versionParts[0]);
    int minor = Integer.parseInt(versionParts[1]);
    return new DriverVersion(
        "Leafchain JDBC Driver", version, "Leafchain", version, false, major, minor, major, minor);
  }

  @Override
  public Meta createMeta(AvaticaConnection connection) {
    return CalciteMetaImpl.create(((JdbcConnection) connection).getCalciteConnection());
  }
}
