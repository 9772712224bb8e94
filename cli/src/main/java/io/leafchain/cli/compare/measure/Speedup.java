package io.leafchain.cli.compare.measure;

import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import org.apache.commons.math3.distribution.TDistribution;
import org.apache.commons.math3.stat.descriptive.SummaryStatistics;

/**
 * The speedup of a candidate over its baseline, from paired iterations.
 *
 * @param value the geometric mean of the iterations' ratios
 * @param marginOfError the half-width of its 95% confidence interval, as a fraction of {@code
 *     value}
 */
public record Speedup(double value, double marginOfError) {
  /** Different JIT compilations of the same code can differ by this factor in every iteration. */
  static final double MIN_SIGNIFICANT_RATIO = 1.1;

  public static Speedup of(List<Long> baselineNanos, List<Long> candidateNanos) {
    SummaryStatistics logRatios = new SummaryStatistics();
    IntStream.range(0, candidateNanos.size())
        .forEach(i ->
            logRatios.addValue(
                Math.log((baselineNanos.get(i) + 1.0) / (candidateNanos.get(i) + 1.0))));
    if (candidateNanos.size() < 2) {
      return new Speedup(Math.exp(logRatios.getMean()), 0);
    }
    double tQuantile =
        new TDistribution(null, candidateNanos.size() - 1).inverseCumulativeProbability(0.975);
    return new Speedup(
        Math.exp(logRatios.getMean()),
        Math.expm1(
            tQuantile * logRatios.getStandardDeviation() / Math.sqrt(candidateNanos.size())));
  }

  /** Such as "2.1x faster", or "within noise". */
  public String formatConclusion() {
    return Math.max(value, 1 / value) < Math.max(MIN_SIGNIFICANT_RATIO, 1 + marginOfError)
        ? "within noise"
        : formatRatio(value);
  }

  /** The conclusion as a sentence about {@code subject}, such as "this workload is". */
  public String formatSentence(String subject) {
    return String.format(
        Locale.ROOT,
        "With Leafchain, %s %s plain H2 (ratio %.2f, noise ±%.0f%%).",
        subject,
        formatConclusion().equals("within noise")
            ? "within noise of"
            : formatConclusion() + " than on",
        value,
        100 * marginOfError);
  }

  static String formatRatio(double ratio) {
    double factor = Math.max(ratio, 1 / ratio);
    return String.format(
        Locale.ROOT,
        factor < 100 ? "%.1fx %s" : "%,.0fx %s",
        factor,
        ratio > 1 ? "faster" : "slower");
  }
}
