package io.leafchain.bench;

import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.Collection;
import java.util.concurrent.Callable;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.IterationResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs workloads under JMH in this JVM, and prints their measurements for the parent process. */
final class JmhRunner {
  /** The number of timed rounds of a workload that modifies the data in each round. */
  static final int WRITE_ROUNDS = 5;

  /** The name of a workload whose measurement is not reported. */
  static final String WARM_UP = "warm-up";

  private final Pattern workloadFilter;
  private final boolean quick;
  private boolean warmedUp;

  JmhRunner(String workloadFilter, boolean quick) {
    this.workloadFilter = Pattern.compile(workloadFilter);
    this.quick = quick;
  }

  boolean isSelected(String workload) {
    return workloadFilter.matcher(workload).find();
  }

  /**
   * Measures the mean time per call after a warm-up. The time is divided by {@code threadCount}.
   */
  void measureSteadyState(String workload, int threadCount, long resultDigest, Operation.Call call)
      throws Exception {
    // The first workload's longer warm-up also compiles the engine's shared code and fills its
    // caches.
    measureAverageTime(workload, threadCount, resultDigest, call, warmedUp ? 2 : 10, 12);
  }

  /**
   * Like {@link #measureSteadyState}, for calls that modify the data. Garbage collections are then
   * long, so the run must span several of them for a stable mean.
   */
  void measureSteadyStateWrites(String workload, long resultDigest, Operation.Call call)
      throws Exception {
    measureAverageTime(workload, 1, resultDigest, call, 10, 48);
  }

  /**
   * Like {@link #measureSteadyState} in under two seconds, for a target whose shared code is
   * already compiled.
   */
  void measureShortRun(String workload, long resultDigest, Operation.Call call) throws Exception {
    runJmh(
        workload,
        createAverageTimeOptions(600, 12, 75),
        1,
        new Operation.Workload(call, () -> {}),
        () -> resultDigest);
  }

  private static ChainedOptionsBuilder createAverageTimeOptions(
      int warmUpMillis, int iterationCount, int iterationMillis) {
    return new OptionsBuilder()
        .mode(Mode.AverageTime)
        .warmupIterations(1)
        .warmupTime(TimeValue.milliseconds(warmUpMillis))
        .measurementIterations(iterationCount)
        .measurementTime(TimeValue.milliseconds(iterationMillis));
  }

  private void measureAverageTime(
      String workload,
      int threadCount,
      long resultDigest,
      Operation.Call call,
      int warmUpSeconds,
      int iterationCount)
      throws Exception {
    if (isSelected(workload)) {
      warmedUp = true;
      ChainedOptionsBuilder options =
          createAverageTimeOptions(
                  1000 * (quick ? warmUpSeconds / 2 : warmUpSeconds),
                  quick ? iterationCount / 3 : iterationCount,
                  250)
              .threads(threadCount);
      runJmh(
          workload,
          options,
          threadCount,
          new Operation.Workload(call, () -> {}),
          () -> resultDigest);
    }
  }

  /** Measures the mean time of a round divided by {@code operationsPerRound}, without a warm-up. */
  void measureRounds(
      String workload,
      int roundCount,
      int operationsPerRound,
      Operation.Workload roundWorkload,
      Callable<Long> digestSupplier)
      throws Exception {
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .mode(Mode.SingleShotTime)
            .warmupIterations(0)
            .measurementIterations(roundCount);
    runJmh(workload, options, operationsPerRound, roundWorkload, digestSupplier);
  }

  /** Reports a time that the caller measured. */
  void reportTime(String workload, double nanos, long resultDigest) {
    printMeasurement(
        new Measurement(workload, Measurement.Unit.NANOSECONDS, nanos, 0, resultDigest));
  }

  void reportTimeout(String workload, Duration timeout) {
    printMeasurement(
        new Measurement(workload, Measurement.Unit.TIMED_OUT, (double) timeout.toNanos(), 0, 0));
  }

  void reportBytes(String workload, double bytes) {
    printMeasurement(new Measurement(workload, Measurement.Unit.BYTES, bytes, 0, 0));
  }

  static long measureUsedHeap() {
    ManagementFactory.getMemoryMXBean().gc();
    return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
  }

  private void runJmh(
      String workloadName,
      ChainedOptionsBuilder options,
      int divisor,
      Operation.Workload workload,
      Callable<Long> digestSupplier)
      throws Exception {
    Operation.setCurrentWorkload(
        new Operation.Workload(
            workload.call(),
            () -> {
              IterationBarrier.awaitIteration(workloadName);
              workload.reset().run();
            }));
    options
        .include(Operation.class.getName())
        .forks(0)
        .timeUnit(TimeUnit.NANOSECONDS)
        .timeout(TimeValue.hours(1))
        .shouldFailOnError(true)
        .verbosity(VerboseMode.SILENT);
    Collection<IterationResult> iterations =
        new Runner(options.build()).runSingle().getAggregatedResult().getIterationResults();
    Operation.setCurrentWorkload(null);
    Estimate timePerCall =
        Estimate.ofCalls(
            iterations.stream()
                .mapToDouble(iteration -> iteration.getPrimaryResult().getScore())
                .toArray(),
            iterations.stream()
                .mapToLong(iteration -> iteration.getMetadata().getMeasuredOps())
                .toArray());
    double nanos = timePerCall.value() / divisor;
    printMeasurement(
        new Measurement(
            workloadName,
            Measurement.Unit.NANOSECONDS,
            nanos,
            nanos * timePerCall.relativeError(),
            digestSupplier.call()));
  }

  private void printMeasurement(Measurement measurement) {
    // A query's cold run is selected whenever the query is.
    String workloadName = measurement.workload().replace(" " + WorkloadBenchmark.COLD, "");
    if (isSelected(workloadName) && !workloadName.equals(WARM_UP)) {
      System.out.println(measurement.toLine());
    }
  }
}
