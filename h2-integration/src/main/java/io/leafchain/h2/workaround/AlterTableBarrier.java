package io.leafchain.h2.workaround;

import io.leafchain.h2.reflect.StatementAccess;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.locks.LockSupport;
import org.h2.api.ErrorCode;
import org.h2.engine.SessionLocal;
import org.h2.message.DbException;
import org.jspecify.annotations.Nullable;

/**
 * Blocks a table's writers while an ALTER TABLE copies it.
 *
 * <p>Every supported H2 (2.3.232 to 2.6.260) runs the copy as a series of inner statements, and the
 * commit of the first releases the table's exclusive lock. Rows that others then write to the old
 * table are dropped with it (H2 issue 4478). H2 notifies no table of the end of the outer
 * statement, so a waiting writer polls the stack of the thread that runs it.
 */
public final class AlterTableBarrier {
  private static final String STATEMENT_CLASS = "org.h2.command.ddl.AlterTableAlterColumn";
  private static final long POLL_NANOS = TimeUnit.MILLISECONDS.toNanos(10);

  /** One ALTER TABLE. It is compared by identity, as the same thread may run the next. */
  private static final class Alteration {
    private final Thread thread = Thread.currentThread();

    /** Set when the thread starts its next ALTER TABLE, whose frames would look the same. */
    private volatile boolean superseded;

    boolean isRunning() {
      return !superseded
          && Arrays.stream(thread.getStackTrace())
              .anyMatch(frame -> frame.getClassName().equals(STATEMENT_CLASS));
    }
  }

  private static final ThreadLocal<WeakReference<Alteration>> LAST_OF_THREAD =
      ThreadLocal.withInitial(() -> new WeakReference<>(null));

  private final AtomicReference<@Nullable Alteration> current = new AtomicReference<>();

  /** Called once the table is locked exclusively. Returns whether an ALTER TABLE has done that. */
  public boolean closeIfAltering() {
    boolean isAltering =
        StackWalker.getInstance()
            .walk(frames ->
                frames
                    .map(StackWalker.StackFrame::getClassName)
                    .filter(name -> name.startsWith("org.h2."))
                    .limit(1)
                    .anyMatch(STATEMENT_CLASS::equals));
    if (isAltering) {
      Alteration previous = LAST_OF_THREAD.get().get();
      if (previous != null) {
        previous.superseded = true;
      }
      Alteration alteration = new Alteration();
      LAST_OF_THREAD.set(new WeakReference<>(alteration));
      current.set(alteration);
    }
    return isAltering;
  }

  /** Opens the barrier if its ALTER TABLE has ended. */
  public void openIfEnded() {
    Alteration alteration = current.get();
    if (alteration != null && !alteration.isRunning()) {
      current.compareAndSet(alteration, null);
    }
  }

  /** Whether an ALTER TABLE in another thread is copying the table. */
  public boolean isBlocking() {
    openIfEnded();
    Alteration alteration = current.get();
    return alteration != null && !alteration.thread.equals(Thread.currentThread());
  }

  /**
   * Returns once {@link #isBlocking} is false, or throws after the session's lock timeout. A
   * session that holds locks fails at once: the ALTER TABLE may need one, and H2 would detect no
   * deadlock.
   */
  public void waitUntilOpen(SessionLocal session, String tableName) {
    if (session.getTransaction().hasChanges() || !session.getLocks().isEmpty()) {
      throw StatementAccess.createInUseException("ALTER TABLE is copying the table " + tableName);
    }
    long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(session.getLockTimeout());
    boolean interrupted = false;
    try {
      while (isBlocking()) {
        StatementAccess.checkCancelled(session);
        if (System.nanoTime() - deadline >= 0) {
          throw DbException.get(ErrorCode.LOCK_TIMEOUT_1, tableName);
        }
        interrupted |= Interrupts.clearFlag(); // a pending interrupt would end each park at once
        LockSupport.parkNanos(POLL_NANOS);
      }
    } finally {
      Interrupts.restoreFlag(interrupted);
    }
  }
}
