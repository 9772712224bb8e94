package io.leafchain.cli.connection;

import io.leafchain.cli.terminal.UserError;
import io.leafchain.h2.LeafchainFiles;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.Objects;
import java.util.Properties;
import org.h2.api.ErrorCode;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The user and password for an H2 database. */
public final class Credentials {
  @Option(names = "--user", paramLabel = "NAME", description = "H2's user.")
  private @Nullable String user;

  @Option(
      names = "--password",
      paramLabel = "TEXT",
      description = "H2's password. LEAFCHAIN_PASSWORD in the environment gives it too.")
  private @Nullable String password;

  /** Uses {@code name} as the user, unless --user is specified. */
  public void setDefaultUser(@Nullable String name) {
    user = user == null ? name : user;
  }

  public String getUser(DatabaseUrl url) {
    return Objects.requireNonNullElse(url.getSetting("USER"), Objects.requireNonNullElse(user, ""));
  }

  public String getPassword(DatabaseUrl url) {
    String configuredPassword = password != null ? password : System.getenv("LEAFCHAIN_PASSWORD");
    return Objects.requireNonNullElse(
        url.getSetting("PASSWORD"), Objects.requireNonNullElse(configuredPassword, ""));
  }

  public Connection connect(DatabaseUrl url) {
    try {
      return DriverManager.getConnection(url.text(), createProperties(url));
    } catch (SQLException e) {
      throw new UserError("cannot open the database: " + describeFailure(url, e), e);
    }
  }

  /**
   * Adds the engine setting to {@code url} if its file uses the engine, whose indexes plain H2
   * drops.
   */
  public DatabaseUrl addEngineIfUsed(DatabaseUrl url) {
    try {
      return url.isH2()
              && url.getSetting(DatabaseUrl.ENGINE_SETTING) == null
              && LeafchainFiles.usesEngine(url.text(), createProperties(url))
          ? url.withEngine()
          : url;
    } catch (SQLException e) {
      return url; // The file is new or shared, or connecting will report the error.
    }
  }

  public Properties createProperties(DatabaseUrl url) {
    Properties properties = new Properties();
    if (url.isH2() && url.getSetting("USER") == null) {
      properties.setProperty("user", getUser(url));
    }
    if (url.isH2() && url.getSetting("PASSWORD") == null) {
      properties.setProperty("password", getPassword(url));
    }
    return properties;
  }

  public static String describeFailure(DatabaseUrl url, SQLException failure) {
    return switch (url.isH2() ? failure.getErrorCode() : 0) {
      case ErrorCode.WRONG_USER_OR_PASSWORD ->
          "wrong user name or password. Give --user (often sa) and --password.";
      case ErrorCode.DATABASE_NOT_FOUND_WITH_IF_EXISTS_1 -> "it does not exist";
      case ErrorCode.DATABASE_ALREADY_OPEN_1 -> "another process has it open";
      default -> SqlErrors.getMessage(failure);
    };
  }
}
