package io.leafchain.cli.connection;

import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.UserError;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/** A JDBC URL of H2 or of Leafchain's Calcite driver. */
public record DatabaseUrl(String text) {
  public static final String H2_PREFIX = "jdbc:h2:";
  public static final String CALCITE_PREFIX = "jdbc:leafchain:";
  public static final String ENGINE_SETTING = "DEFAULT_TABLE_ENGINE";
  public static final String ENGINE_CLASS_NAME = "io.leafchain.h2.LeafchainEngine";

  public DatabaseUrl {
    if (!text.startsWith(H2_PREFIX) && !text.startsWith(CALCITE_PREFIX)) {
      throw new UserError(
          "'%s' is not a JDBC URL that starts with %s or %s"
              .formatted(text.replaceFirst("(?s)[;?].*", ""), H2_PREFIX, CALCITE_PREFIX));
    }
  }

  public static DatabaseUrl newH2InMemory() {
    return new DatabaseUrl(H2_PREFIX + "mem:" + UUID.randomUUID());
  }

  /** The file of an embedded database, derived from the URL. */
  public Path getFile() {
    String location = getLocation().replaceFirst("^(nio|nioMapped|async|retry):", "");
    if (!isH2()) {
      return InputFiles.parsePath(location);
    }
    return InputFiles.parsePath(
        (location.startsWith("~")
                ? System.getProperty("user.home") + location.substring(1)
                : location)
            + ".mv.db");
  }

  public boolean isMissingFile() {
    return !isServer() && !isMemory() && !Files.exists(getFile());
  }

  public boolean isH2() {
    return text.startsWith(H2_PREFIX);
  }

  public boolean isServer() {
    return text.startsWith(H2_PREFIX + "tcp:") || text.startsWith(H2_PREFIX + "ssl:");
  }

  public boolean isMemory() {
    return text.startsWith(H2_PREFIX + "mem:") || text.startsWith(CALCITE_PREFIX + "mem:");
  }

  /** The URL without its settings, which may hold a password. */
  @Override
  public String toString() {
    return text.split(";", 2)[0];
  }

  /** The part of the URL after the driver's prefix and {@code file:}. */
  public String getLocation() {
    return toString()
        .substring((isH2() ? H2_PREFIX : CALCITE_PREFIX).length())
        .replaceFirst("^file:", "");
  }

  public @Nullable String getSetting(String name) {
    for (String part : text.split("(?<!\\\\);", -1)) {
      if (part.toUpperCase(Locale.ROOT).startsWith(name + "=")) {
        return part.substring(name.length() + 1);
      }
    }
    return null;
  }

  /** The URL with the setting {@code name} set to {@code value}, replacing any previous value. */
  public DatabaseUrl withSetting(String name, String value) {
    return new DatabaseUrl(withoutSetting(name).text + ";" + name + "=" + value);
  }

  public DatabaseUrl withoutSetting(String name) {
    return new DatabaseUrl(
        text.replaceAll("(?i)(?<!\\\\);" + name + "=(?:[^;\\\\]++|\\\\.)*+", "")
            .replaceFirst(";$", ""));
  }

  public DatabaseUrl withEngine() {
    return withSetting(ENGINE_SETTING, ENGINE_CLASS_NAME);
  }
}
