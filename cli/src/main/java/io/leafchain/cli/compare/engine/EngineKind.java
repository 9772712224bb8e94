package io.leafchain.cli.compare.engine;

import java.util.Locale;

/** The engines. Each host appears twice: without and with Leafchain's indexes. */
public enum EngineKind {
  H2_DEFAULT,
  H2_LEAFCHAIN,
  CALCITE_SCAN,
  CALCITE_LEAFCHAIN;

  public boolean isH2() {
    return this == H2_DEFAULT || this == H2_LEAFCHAIN;
  }

  public boolean isLeafchain() {
    return this == H2_LEAFCHAIN || this == CALCITE_LEAFCHAIN;
  }

  /** The engine that this one is measured against. */
  public EngineKind getBaseline() {
    return isH2() ? H2_DEFAULT : CALCITE_SCAN;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
