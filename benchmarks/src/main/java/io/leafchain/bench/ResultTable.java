package io.leafchain.bench;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * A suite's measurements by workload and target, one for each round, and the ratios between
 * targets.
 */
final class ResultTable {
  /** The geometric mean of the first executions of TPC-H's queries. */
  static final String COLD_QUERIES = "queries, cold";

  /** The geometric mean of the repeated executions of TPC-H's queries. */
  static final String WARM_QUERIES = "queries, warm";

  final Suite suite;

  /** The number of rows or keys, or of warehouses for order entry. */
  final int dataSize;

  private final Map<String, Map<Enum<?>, List<Measurement>>> measurements = new LinkedHashMap<>();

  ResultTable(Suite suite, int dataSize) {
    this.suite = suite;
    this.dataSize = dataSize;
  }

  /**
   * Throws if the result digest of {@code measurement} differs from an earlier one for its
   * workload.
   */
  void addMeasurement(Enum<?> target, Measurement measurement) {
    Map<Enum<?>, List<Measurement>> row =
        measurements.computeIfAbsent(measurement.workload(), workloadName -> new LinkedHashMap<>());
    row.forEach((otherTarget, roundMeasurements) -> {
      if (roundMeasurements.stream().anyMatch(measurement::hasDifferentResult)) {
        throw new IllegalStateException(
            target + " and " + otherTarget + " disagree on " + measurement.workload());
      }
    });
    row.computeIfAbsent(target, key -> new ArrayList<>()).add(measurement);
  }

  /** Returns the targets that have a measurement, in the suite's order. */
  List<Enum<?>> getTargets() {
    return suite.getTargets().stream()
        .filter(target -> measurements.values().stream().anyMatch(row -> row.containsKey(target)))
        .toList();
  }

  List<String> getWorkloads() {
    return List.copyOf(measurements.keySet());
  }

  List<Measurement> getMeasurements(String workload, Enum<?> target) {
    return measurements.getOrDefault(workload, Map.of()).getOrDefault(target, List.of());
  }

  boolean isTimedOut(String workload, Enum<?> target) {
    return getMeasurements(workload, target).stream().anyMatch(Measurement::isTimedOut);
  }

  /**
   * Returns the estimate for {@code target}. A round that timed out contributes the timeout as its
   * time.
   */
  Optional<Estimate> getEstimate(String workload, Enum<?> target) {
    List<Measurement> roundMeasurements = getMeasurements(workload, target);
    if (roundMeasurements.size() == 1) {
      Measurement measurement = roundMeasurements.get(0);
      return Optional.of(
          new Estimate(measurement.value(), measurement.marginOfError() / measurement.value()));
    }
    return Optional.of(roundMeasurements)
        .filter(values -> !values.isEmpty())
        .map(values -> Estimate.ofRounds(values.stream().map(Measurement::value).toList()));
  }

  /**
   * Returns the speedup of {@code candidate} over the best of {@code baselines}, if they were
   * measured.
   */
  Optional<Estimate> computeRatio(
      String workload, Enum<?> candidate, List<? extends Enum<?>> baselines) {
    return baselines.stream()
        .flatMap(baseline -> computeRatioToBaseline(workload, candidate, baseline).stream())
        .min(Comparator.comparingDouble(Estimate::value));
  }

  private Optional<Estimate> computeRatioToBaseline(
      String workload, Enum<?> candidate, Enum<?> baseline) {
    if (workload.equals(COLD_QUERIES) || workload.equals(WARM_QUERIES)) {
      return computePairedRatio(
          getCompletedQueries(workload, candidate, baseline), candidate, baseline);
    }
    if (suite.isEndToEnd()) {
      return computePairedRatio(List.of(workload), candidate, baseline);
    }
    // The baselines have no bulk load, so it is compared with their inserts.
    return getEstimate(workload.equals("bulk load") ? "insert" : workload, baseline)
        .flatMap(
            baselineEstimate -> getEstimate(workload, candidate).map(baselineEstimate::divideBy));
  }

  /**
   * Returns the ratio of the measurements of {@code target} to those in {@code smallTable}, paired
   * by round.
   */
  Optional<Estimate> computeGrowthFrom(ResultTable smallTable, String workload, Enum<?> target) {
    List<Measurement> smallMeasurements = smallTable.getMeasurements(workload, target);
    List<Measurement> largeMeasurements = getMeasurements(workload, target);
    List<Double> ratios =
        IntStream.range(0, Math.min(smallMeasurements.size(), largeMeasurements.size()))
            .mapToObj(round ->
                largeMeasurements.get(round).value() / smallMeasurements.get(round).value())
            .toList();
    return ratios.isEmpty() ? Optional.empty() : Optional.of(Estimate.ofRounds(ratios));
  }

  /** Returns the queries included in a mean: those that both targets completed in every round. */
  List<String> getCompletedQueries(String meanLabel, Enum<?> candidate, Enum<?> baseline) {
    String pattern = meanLabel.equals(COLD_QUERIES) ? "Q\\d+ " + WorkloadBenchmark.COLD : "Q\\d+";
    return getWorkloads().stream()
        .filter(workloadName ->
            workloadName.matches(pattern)
                && !isTimedOut(workloadName, candidate)
                && !isTimedOut(workloadName, baseline))
        .toList();
  }

  /**
   * Computes a ratio within each round first, which cancels drift in machine speed between rounds.
   */
  private Optional<Estimate> computePairedRatio(
      List<String> workloads, Enum<?> candidate, Enum<?> baseline) {
    int roundCount =
        workloads.stream()
            .mapToInt(workloadName ->
                Math.min(
                    getMeasurements(workloadName, candidate).size(),
                    getMeasurements(workloadName, baseline).size()))
            .min()
            .orElse(0);
    List<Double> ratios =
        IntStream.range(0, roundCount)
            .mapToObj(round ->
                workloads.stream()
                    .map(workloadName ->
                        getMeasurements(workloadName, baseline).get(round).value()
                            / getMeasurements(workloadName, candidate).get(round).value())
                    .toList())
            .map(roundRatios -> Estimate.ofRounds(roundRatios).value())
            .toList();
    return roundCount == 0 ? Optional.empty() : Optional.of(Estimate.ofRounds(ratios));
  }
}
