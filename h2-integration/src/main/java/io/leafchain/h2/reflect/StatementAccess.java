package io.leafchain.h2.reflect;

import org.h2.api.ErrorCode;
import org.h2.command.Command;
import org.h2.command.CommandContainer;
import org.h2.command.CommandInterface;
import org.h2.command.Prepared;
import org.h2.command.dml.Delete;
import org.h2.command.dml.Explain;
import org.h2.command.dml.Update;
import org.h2.command.query.Select;
import org.h2.engine.SessionLocal;
import org.h2.expression.Expression;
import org.h2.message.DbException;
import org.h2.table.DataChangeDeltaTable;
import org.h2.table.QueryExpressionTable;
import org.h2.table.TableFilter;
import org.jspecify.annotations.Nullable;

/** Reflective access to the running statement, which H2 does not pass to a table. */
public final class StatementAccess {
  private static final ReflectiveField PREPARED =
      ReflectiveField.of(CommandContainer.class, "prepared");
  private static final ReflectiveField PREPARE_ALWAYS =
      ReflectiveField.of(Prepared.class, "prepareAlways");
  private static final ReflectiveField CONDITION = ReflectiveField.of(Update.class, "condition");
  private static final ReflectiveField TARGET =
      ReflectiveField.of(Update.class, "targetTableFilter");
  private static final ReflectiveField FETCH = ReflectiveField.of(Update.class, "fetchExpr");

  private static final ReflectiveField CHANGE =
      ReflectiveField.of(DataChangeDeltaTable.class, "statement");

  private static final ReflectiveField THREAD_SESSION =
      ReflectiveField.of(SessionLocal.class, "THREAD_LOCAL_SESSION");

  private static final String OBJECT_IN_USE = "55006";

  /** An UPDATE or a DELETE, with its WHERE and its FETCH FIRST. */
  public record DmlStatement(
      Prepared statement, @Nullable Expression condition, @Nullable Expression fetch) {}

  private StatementAccess() {}

  /**
   * Returns the UPDATE or DELETE whose target is {@code filter}. Returns null for one that H2
   * generated for a MERGE or a foreign key.
   */
  public static @Nullable DmlStatement findDmlStatement(SessionLocal session, TableFilter filter) {
    return session.getCurrentCommand() instanceof CommandContainer command
        ? findDmlStatementIn((Prepared) PREPARED.get(command), filter)
        : null;
  }

  private static @Nullable DmlStatement findDmlStatementIn(Prepared statement, TableFilter filter) {
    if (statement instanceof Explain explain) {
      return findDmlStatementIn(explain.getCommand(), filter);
    } else if (statement instanceof Select select) {
      for (TableFilter from : SelectAccess.getFilters(select)) {
        DmlStatement dmlStatement =
            from.getTable() instanceof DataChangeDeltaTable delta
                ? findDmlStatementIn((Prepared) CHANGE.get(delta), filter)
                : null;
        if (dmlStatement != null) {
          return dmlStatement;
        }
      }
    } else if ((statement instanceof Update || statement instanceof Delete)
        && filter.equals(TARGET.get(statement))) {
      return new DmlStatement(
          statement,
          (Expression) CONDITION.getOrNull(statement),
          (Expression) FETCH.getOrNull(statement));
    }
    return null;
  }

  /**
   * Replaces the WHERE of {@code dmlStatement} with {@code condition}, starting at its next row.
   */
  public static void setCondition(DmlStatement dmlStatement, Expression condition) {
    CONDITION.set(dmlStatement.statement(), condition);
  }

  /** Whether H2 would parse a statement again for each execution. */
  public static boolean isAlwaysParsed(Prepared statement) {
    return PREPARE_ALWAYS.getBoolean(statement);
  }

  /**
   * Whether H2 is preparing a WITH query or a derived table in order to generate its SQL text. This
   * walks the stack, so use it only for rare statements.
   */
  public static boolean isDefiningTable() {
    return StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE)
        .walk(frames ->
            frames.anyMatch(
                frame -> QueryExpressionTable.class.isAssignableFrom(frame.getDeclaringClass())));
  }

  /** The type of the command that a session is running, as in {@link CommandInterface}. */
  public static int getCommandType(SessionLocal session) {
    Command command = session.getCurrentCommand();
    return command == null ? CommandInterface.UNKNOWN : command.getCommandType();
  }

  /**
   * The exception for a running statement whose plan has become invalid. H2 prepares and runs the
   * statement again after a concurrent update, without undoing it. So that error is used only if
   * there is nothing to undo, and otherwise the statement fails with {@code reason}.
   */
  public static DbException createRestartException(SessionLocal session, String reason) {
    Command command = session.getCurrentCommand();
    return (command != null && command.isReadOnly()) || !session.getTransaction().hasChanges()
        ? DbException.get(ErrorCode.CONCURRENT_UPDATE_1, reason)
        : createInUseException(reason);
  }

  /** The error for a statement that may succeed if the application runs it again. */
  public static DbException createInUseException(String reason) {
    return DbException.fromUser(OBJECT_IN_USE, reason + ". Run the statement again");
  }

  /** The statement that the current thread is running, if any. */
  public static @Nullable Prepared getRunningStatement() {
    SessionLocal session = getRunningSession();
    return session != null && session.getCurrentCommand() instanceof CommandContainer command
        ? (Prepared) PREPARED.get(command)
        : null;
  }

  /** The session whose statement the current thread is running, if any. */
  public static @Nullable SessionLocal getRunningSession() {
    return ((ThreadLocal<?>) THREAD_SESSION.get(SessionLocal.class)).get()
            instanceof SessionLocal session
        ? session
        : null;
  }

  /** Throws if the running statement was cancelled, or is past its timeout. */
  public static void checkCancelled(SessionLocal session) {
    session.checkCanceled();
    Command command = session.getCurrentCommand();
    if (command != null) {
      H2Internals.checkCancelled(command);
    }
  }
}
