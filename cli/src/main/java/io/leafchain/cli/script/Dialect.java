package io.leafchain.cli.script;

import io.leafchain.cli.connection.DatabaseUrl;
import io.leafchain.cli.terminal.UserError;
import org.h2.engine.Mode;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag that selects H2's compatibility mode for another database's SQL. */
public final class Dialect {
  @Option(
      names = "--mode",
      paramLabel = "NAME",
      description =
          "The dialect of scripts and queries: one of H2's modes, such as MySQL or PostgreSQL.")
  private @Nullable String modeName;

  /** The URL of a new database, with the settings for this dialect. */
  public DatabaseUrl configureNewDatabase(DatabaseUrl url) {
    // PostgreSQL's dumps quote names in lower case, and its users then write them without quotes.
    return isPostgreSql()
        ? configureExistingDatabase(url)
            .withSetting("DATABASE_TO_LOWER", "TRUE")
            .withSetting("DEFAULT_NULL_ORDERING", "HIGH")
        : configureExistingDatabase(url);
  }

  /** The same for an existing database, whose identifier case is already fixed. */
  public DatabaseUrl configureExistingDatabase(DatabaseUrl url) {
    return isSpecified() ? url.withSetting("MODE", getMode().name()) : url;
  }

  public boolean isSpecified() {
    return modeName != null;
  }

  boolean isPostgreSql() {
    return getMode() == Mode.ModeEnum.PostgreSQL;
  }

  boolean isMySql() {
    return getMode() == Mode.ModeEnum.MySQL || getMode() == Mode.ModeEnum.MariaDB;
  }

  private Mode.ModeEnum getMode() {
    Mode mode = modeName == null ? Mode.getRegular() : Mode.getInstance(modeName);
    if (mode == null) {
      throw new UserError(
          "--mode "
              + modeName
              + ": H2 has MySQL, MariaDB, PostgreSQL, MSSQLServer, Oracle, DB2, Derby, HSQLDB and LEGACY");
    }
    return mode.getEnum();
  }
}
