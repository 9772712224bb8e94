package io.leafchain.calcite.dialect;

import io.leafchain.calcite.model.StoredSql;
import java.time.ZoneId;
import java.time.zone.ZoneRulesProvider;

/** Identifies everything besides the row that determines the value of a stored expression. */
final class EvaluatorVersion {
  /** Increment this when a change to this package or to a conversion can change a value. */
  private static final int DIALECT_VERSION = 1;

  private EvaluatorVersion() {}

  /**
   * Returns the version under which this JVM evaluates {@code source}. The Java release determines
   * case mappings and the text of doubles. Calcite's functions do not use the default locale, and
   * only those of its optional libraries use the default time zone.
   */
  static String getCurrent(StoredSql source) {
    boolean usesLibraries = source.settings().keySet().stream().anyMatch("fun"::equalsIgnoreCase);
    return "java="
        + Runtime.version().feature()
        + ";calcite="
        + CalciteVersion.getVersion()
        + ";dialect="
        + DIALECT_VERSION
        + ";tzdb="
        + ZoneRulesProvider.getVersions("UTC").lastKey()
        + (usesLibraries ? ";zone=" + ZoneId.systemDefault() : "");
  }
}
