package io.leafchain.cli.compare.measure;

import io.leafchain.cli.compare.engine.Engine;
import java.lang.management.CompilationMXBean;
import java.lang.management.ManagementFactory;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * The execution time of a query on one engine. Executions are grouped in rounds, and the spread of
 * the round medians indicates the measurement error.
 *
 * @param roundMedians the median of each round in nanoseconds, in execution order
 */
public record Timing(List<Long> roundMedians) {
  private static final int ROUND_COUNT = 7;
  private static final int WARM_UP_ROUNDS = 7;

  /**
   * Limits the warm-up, which repeats while JIT compilation takes a quarter of its time or more.
   */
  private static final int MAX_WARM_UPS = 6;

  /** Interleaves the rounds of {@code timers}, so that background load affects them equally. */
  public static List<Timing> measure(List<Engine.QueryTimer> timers, long nanosPerTimer)
      throws SQLException {
    long nanosPerRound = nanosPerTimer / (WARM_UP_ROUNDS + ROUND_COUNT);
    for (int pass = 0; pass < MAX_WARM_UPS; pass++) {
      long compilationNanosBefore = getCompilationNanos();
      long startNanos = System.nanoTime();
      warmUp(timers, nanosPerRound);
      if (nanosPerRound == 0
          || getCompilationNanos() - compilationNanosBefore
              < (System.nanoTime() - startNanos) / 4) {
        break;
      }
    }
    long[][] medians = new long[timers.size()][ROUND_COUNT];
    for (int round = 0; round < ROUND_COUNT; round++) {
      for (int i = 0; i < timers.size(); i++) {
        medians[i][round] = measureRound(timers.get(i), nanosPerRound);
      }
    }
    List<Timing> timings = new ArrayList<>();
    for (long[] engineMedians : medians) {
      timings.add(new Timing(LongStream.of(engineMedians).boxed().toList()));
    }
    return timings;
  }

  private static void warmUp(List<Engine.QueryTimer> timers, long nanosPerRound)
      throws SQLException {
    long[] warmUpNanos = new long[timers.size()];
    for (int round = 0; round < WARM_UP_ROUNDS; round++) {
      for (int i = 0; i < timers.size(); i++) {
        // One execution of a slow query can exceed its whole warm-up budget.
        if (round == 0 || warmUpNanos[i] < nanosPerRound * WARM_UP_ROUNDS) {
          long startNanos = System.nanoTime();
          measureRound(timers.get(i), nanosPerRound);
          warmUpNanos[i] += System.nanoTime() - startNanos;
        }
      }
    }
  }

  /** The cumulative JIT compilation time, or 0 if the JVM does not report it. */
  private static long getCompilationNanos() {
    CompilationMXBean compiler = ManagementFactory.getCompilationMXBean();
    return compiler == null || !compiler.isCompilationTimeMonitoringSupported()
        ? 0
        : TimeUnit.MILLISECONDS.toNanos(compiler.getTotalCompilationTime());
  }

  /** Sums {@code timings} by round, as for sequential execution of their queries. */
  public static Timing sum(List<Timing> timings) {
    return new Timing(
        IntStream.range(0, ROUND_COUNT)
            .mapToObj(i -> timings.stream().mapToLong(timing -> timing.roundMedians.get(i)).sum())
            .toList());
  }

  public long getMedianNanos() {
    return getNanosAtRank(ROUND_COUNT / 2);
  }

  private long getNanosAtRank(int rank) {
    return roundMedians.stream().sorted().toList().get(rank);
  }

  double getSpeedupOver(Timing baseline) {
    return (double) baseline.getMedianNanos() / getMedianNanos();
  }

  /**
   * Whether this is faster than {@code other} in every round, which tolerates drift in machine
   * speed, or their ranges are disjoint without the fastest and slowest rounds, which tolerates one
   * pause.
   */
  private boolean isConsistentlyFasterThan(Timing other) {
    return IntStream.range(0, ROUND_COUNT)
            .allMatch(i -> roundMedians.get(i) < other.roundMedians.get(i))
        || getNanosAtRank(ROUND_COUNT - 2) < other.getNanosAtRank(1);
  }

  public String formatConclusion(Timing baseline) {
    double ratio = getSpeedupOver(baseline);
    double factor = Math.max(ratio, 1 / ratio);
    if (!(isConsistentlyFasterThan(baseline) || baseline.isConsistentlyFasterThan(this))
        || factor < Speedup.MIN_SIGNIFICANT_RATIO) {
      return "within noise";
    }
    return Speedup.formatRatio(ratio);
  }

  private static long measureRound(Engine.QueryTimer timer, long nanos) throws SQLException {
    LongStream.Builder times = LongStream.builder();
    long startNanos = System.nanoTime();
    do {
      times.add(Math.max(1, timer.run()));
    } while (System.nanoTime() - startNanos < nanos);
    long[] sorted = times.build().sorted().toArray();
    return sorted[sorted.length / 2];
  }
}
