package io.leafchain.calcite.store;

import io.leafchain.calcite.model.UncheckedSqlException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** Cancels a statement, at the request of another thread or at its timeout. */
public final class Cancellation {
  /** The flag that another thread sets. Calcite's adapters read it too. */
  public final AtomicBoolean cancelFlag;

  private final int timeoutSeconds;
  private long deadline;

  /** Starts the timeout, unless {@code timeoutSeconds} is 0. */
  public Cancellation(AtomicBoolean cancelFlag, int timeoutSeconds) {
    this.cancelFlag = cancelFlag;
    this.timeoutSeconds = timeoutSeconds;
    restartTimeout();
  }

  /** Creates an instance that never cancels its statement. */
  public static Cancellation createDisabled() {
    return new Cancellation(new AtomicBoolean(), 0);
  }

  /** Resets the deadline, for the application's next call. */
  public void restartTimeout() {
    if (timeoutSeconds > 0) {
      deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(timeoutSeconds);
    }
  }

  /** Throws if the statement was canceled or has timed out. */
  public void throwIfCanceled() {
    if (cancelFlag.get()) {
      throw new UncheckedSqlException(UncheckedSqlException.CANCELED, "The statement was canceled");
    } else if (timeoutSeconds > 0 && System.nanoTime() - deadline > 0) {
      throw new UncheckedSqlException(
          UncheckedSqlException.TIMEOUT,
          "The statement ran for more than its timeout of " + timeoutSeconds + " s");
    }
  }
}
