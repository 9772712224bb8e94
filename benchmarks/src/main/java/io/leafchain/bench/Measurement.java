package io.leafchain.bench;

/**
 * One target's result for one workload. Lower is better.
 *
 * @param marginOfError the half-width of the 95% confidence interval, or 0 for a single sample
 * @param resultDigest a digest of the query results, which must be equal for all targets
 */
record Measurement(
    String workload, Unit unit, double value, double marginOfError, long resultDigest) {
  static final String LINE_PREFIX = "figure\t";

  enum Unit {
    NANOSECONDS,
    BYTES,
    /** The workload was cancelled, and {@code value} is the timeout in nanoseconds. */
    TIMED_OUT
  }

  static Measurement parse(String line) {
    String[] fields = line.split("\t", -1);
    return new Measurement(
        fields[1],
        Unit.valueOf(fields[2]),
        Double.parseDouble(fields[3]),
        Double.parseDouble(fields[4]),
        Long.parseLong(fields[5]));
  }

  boolean isTimedOut() {
    return unit == Unit.TIMED_OUT;
  }

  boolean hasDifferentResult(Measurement other) {
    return resultDigest != other.resultDigest && !isTimedOut() && !other.isTimedOut();
  }

  String toLine() {
    return LINE_PREFIX
        + workload
        + "\t"
        + unit
        + "\t"
        + value
        + "\t"
        + marginOfError
        + "\t"
        + resultDigest;
  }
}
