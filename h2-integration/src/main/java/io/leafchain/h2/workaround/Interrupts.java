package io.leafchain.h2.workaround;

/**
 * Clears a thread's interrupt flag during a call that an interrupt would break, and restores it
 * afterwards.
 */
public final class Interrupts {
  private Interrupts() {}

  /** Clears the interrupt flag, and returns whether it was set. */
  public static boolean clearFlag() {
    return Thread.interrupted();
  }

  /** Sets the interrupt flag if {@code wasInterrupted}. */
  public static void restoreFlag(boolean wasInterrupted) {
    if (wasInterrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
