package io.leafchain.h2.compat;

import java.util.List;
import org.h2.engine.Constants;
import org.h2.message.DbException;

/**
 * The version of the H2 on the class path. The engine depends on H2's internals, so it runs only on
 * the versions that it is tested with. This class must link with every H2.
 */
public final class H2Version {
  /** In ascending order. */
  private static final List<String> SUPPORTED =
      List.of("2.3.232", "2.4.240", "2.5.250", "2.5.252", "2.6.260");

  private static final String RUNNING = Constants.FULL_VERSION.replace('-', ' ').split(" ", 2)[0];

  static final boolean SINCE_2_4 = isAtLeast("2.4.240");
  public static final boolean SINCE_2_5 = isAtLeast("2.5.250");
  public static final boolean SINCE_2_5_252 = isAtLeast("2.5.252");
  public static final boolean SINCE_2_6 = isAtLeast("2.6.260");

  private H2Version() {}

  /** Whether the engine works with the running H2. */
  public static boolean isSupported() {
    return SUPPORTED.contains(RUNNING);
  }

  /** Throws unless the engine works with the running H2. */
  public static void requireSupported() {
    if (!isSupported()) {
      throw DbException.getUnsupportedException(describeMismatch());
    }
  }

  /** A message that names the supported versions, the running one, and how to change it. */
  static String describeMismatch() {
    return "Leafchain works with H2 "
        + String.join(", ", SUPPORTED)
        + ", not with "
        + RUNNING
        + ". Depend on one of those; with Spring Boot, set the property h2.version in your build";
  }

  private static boolean isAtLeast(String version) {
    return SUPPORTED.indexOf(RUNNING) >= SUPPORTED.indexOf(version);
  }
}
