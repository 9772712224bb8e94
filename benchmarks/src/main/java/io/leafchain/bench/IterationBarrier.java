package io.leafchain.bench;

import java.io.IOException;
import java.util.concurrent.locks.LockSupport;

/**
 * The barrier at which a measured JVM waits between iterations. A shared machine's speed drifts
 * within seconds, so the targets of a ratio alternate at every iteration, and only one runs at a
 * time.
 */
final class IterationBarrier {
  /**
   * The prefix of the output line that signals arrival at the barrier. The pending workload's name
   * follows.
   */
  static final String LINE_PREFIX = "turn\t";

  private static volatile boolean waiting;

  private IterationBarrier() {}

  /** Signals arrival at the barrier, and blocks until the parent process releases this JVM. */
  static synchronized void awaitIteration(String workload) throws IOException {
    waiting = true;
    System.out.println(LINE_PREFIX + workload);
    if (System.in.read() < 0) {
      System.exit(1); // the parent process has exited
    }
    waiting = false;
  }

  /** Parks a background thread while this JVM waits at the barrier. */
  static void parkWhileWaiting() {
    while (waiting) {
      LockSupport.parkNanos(1_000_000);
    }
  }
}
