package io.leafchain.h2.leave;

import java.sql.Connection;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import org.h2.util.StringUtils;

/**
 * The URL of an existing database file, with its credentials, and without settings that have side
 * effects.
 */
public final class FileUrl {
  static final String ENGINE_SETTING = "DEFAULT_TABLE_ENGINE";

  private static final String PREFIX = "jdbc:h2:";
  private static final List<String> IGNORED_SETTINGS =
      List.of(
          ENGINE_SETTING,
          "INIT",
          "AUTO_SERVER",
          "AUTO_SERVER_PORT",
          "DB_CLOSE_DELAY",
          "OLD_INFORMATION_SCHEMA");

  private final String location;
  private final Map<String, Object> settings = new LinkedHashMap<>();

  /** Takes the {@code url} and {@code properties} that would be passed to H2's driver. */
  public FileUrl(String url, Properties properties) {
    List<String> parts = new ArrayList<>();
    int end = url.indexOf(';');
    this.location = end < 0 ? url : url.substring(0, end);
    if (end >= 0) {
      parts.addAll(List.of(StringUtils.arraySplit(url.substring(end + 1), ';', false)));
    }
    properties.forEach((name, value) -> settings.put(toUpperCase(name.toString()), value));
    for (String part : parts) {
      String[] pair = part.split("=", 2);
      if (!part.isEmpty()) {
        settings.put(toUpperCase(pair[0]), pair.length == 2 ? pair[1] : "");
      }
    }
    settings.keySet().removeAll(IGNORED_SETTINGS);
    settings.put("IFEXISTS", "TRUE");
  }

  private static String toUpperCase(String name) {
    return name.toUpperCase(Locale.ROOT);
  }

  /** Whether this process would open the file itself. */
  public boolean isEmbeddedFile() {
    return location.startsWith(PREFIX) && !location.matches("(?s)jdbc:h2:((mem|tcp|ssl):.*|\\.)");
  }

  Connection connect(Map<String, String> overrides) throws SQLException {
    Properties properties = new Properties();
    properties.putAll(settings);
    properties.putAll(overrides);
    properties.replaceAll((name, value) ->
        value instanceof char[] password ? password.clone() : value); // H2 wipes it
    return org.h2.Driver.load().connect(location, properties);
  }

  @Override
  public String toString() {
    return location;
  }
}
