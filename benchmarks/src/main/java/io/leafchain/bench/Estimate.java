package io.leafchain.bench;

import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.openjdk.jmh.util.ListStatistics;

/**
 * A time, a size or a ratio.
 *
 * @param relativeError the half-width of the 95% confidence interval as a fraction of {@code
 *     value}, or 0 if it is unknown
 */
record Estimate(double value, double relativeError) {
  /**
   * Returns the geometric mean of {@code roundValues}. The error is 0 for fewer than three values.
   */
  static Estimate ofRounds(List<Double> roundValues) {
    ListStatistics logStatistics =
        new ListStatistics(roundValues.stream().mapToDouble(Math::log).toArray());
    return new Estimate(
        roundValues.size() == 1 ? roundValues.get(0) : Math.exp(logStatistics.getMean()),
        roundValues.size() > 2 ? Math.expm1(logStatistics.getMeanErrorAt(0.95)) : 0);
  }

  /**
   * Returns the mean of {@code timePerCall}, weighted by {@code callCounts}. An unweighted mean
   * would give an iteration of ten calls and a pause the same weight as one of 100,000 calls.
   */
  static Estimate ofCalls(double[] timePerCall, long[] callCounts) {
    double weightPerCall = 1.0 / LongStream.of(callCounts).sum();
    double mean =
        IntStream.range(0, callCounts.length)
            .mapToDouble(i -> timePerCall[i] * callCounts[i] * weightPerCall)
            .sum();
    ListStatistics deviations =
        new ListStatistics(
            IntStream.range(0, callCounts.length)
                .mapToDouble(i ->
                    (timePerCall[i] - mean) * callCounts[i] * weightPerCall * callCounts.length)
                .toArray());
    return new Estimate(mean, callCounts.length > 2 ? deviations.getMeanErrorAt(0.95) / mean : 0);
  }

  Estimate divideBy(Estimate divisor) {
    return new Estimate(value / divisor.value, Math.hypot(relativeError, divisor.relativeError));
  }

  String formatError() {
    return relativeError > 0 ? " ±" + Math.round(100 * relativeError) + "%" : "";
  }
}
