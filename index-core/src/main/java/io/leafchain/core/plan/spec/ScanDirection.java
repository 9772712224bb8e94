package io.leafchain.core.plan.spec;

/** The direction of an index scan. */
public enum ScanDirection {
  FORWARD,
  BACKWARD
}
