package io.leafchain.bench;

import java.util.Objects;
import java.util.SplittableRandom;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Level;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/**
 * The only JMH benchmark. Loading a database takes longer than measuring it, so each target loads
 * its data once in a separate JVM, where JMH runs its workloads sequentially.
 */
@State(Scope.Thread)
public class Operation {
  /** One call of a workload. */
  interface Call {
    /**
     * Takes the thread's parameter generator {@code random} and the result of its previous call.
     */
    long run(SplittableRandom random, long previousResult) throws Exception;
  }

  /** An untimed action that runs before each iteration. */
  interface Reset {
    void run() throws Exception;
  }

  record Workload(Call call, Reset reset) {}

  private static volatile @Nullable Workload currentWorkload;

  private final SplittableRandom random = new SplittableRandom();
  private final Workload workload = Objects.requireNonNull(currentWorkload);
  private long previousResult;

  /** Called by JMH. */
  public Operation() {}

  static void setCurrentWorkload(@Nullable Workload workload) {
    currentWorkload = workload;
  }

  /** Called by JMH. */
  @Setup(Level.Iteration)
  public void reset() throws Exception {
    workload.reset().run();
  }

  /** Called by JMH. */
  @Benchmark
  public long call() throws Exception {
    previousResult = workload.call().run(random, previousResult);
    return previousResult;
  }
}
