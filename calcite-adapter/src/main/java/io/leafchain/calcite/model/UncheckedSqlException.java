package io.leafchain.calcite.model;

import io.leafchain.core.file.PageFileException;
import java.io.UncheckedIOException;
import java.sql.SQLDataException;
import java.sql.SQLException;
import java.sql.SQLFeatureNotSupportedException;
import java.sql.SQLIntegrityConstraintViolationException;
import java.sql.SQLSyntaxErrorException;
import java.sql.SQLTimeoutException;
import java.sql.SQLTransactionRollbackException;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.calcite.runtime.CalciteContextException;
import org.apache.calcite.sql.parser.SqlParseException;
import org.jspecify.annotations.Nullable;

/**
 * An exception with a SQLSTATE. It is unchecked so that it can propagate through Calcite's code.
 */
public final class UncheckedSqlException extends RuntimeException {
  private static final long serialVersionUID = 1;

  public static final String UNBOUND_PARAMETER = "07001";
  public static final String WRONG_STATEMENT_KIND = "07005";
  public static final String NO_SUCH_PARAMETER = "07009";
  public static final String CANNOT_CONNECT = "08001";
  public static final String CLOSED = "08003";
  public static final String UNSUPPORTED = "0A000";
  public static final String MORE_THAN_ONE_ROW = "21000";
  public static final String COLUMN_COUNT_MISMATCH = "21S01";
  public static final String VALUE_TOO_LONG = "22001";
  public static final String OUT_OF_RANGE = "22003";
  public static final String INVALID_DATETIME = "22007";
  public static final String DIVISION_BY_ZERO = "22012";
  public static final String INVALID_CONVERSION = "22018";
  public static final String LENGTH_MISMATCH = "22026";
  public static final String NULL_NOT_ALLOWED = "23502";
  public static final String DUPLICATE_KEY = "23505";
  public static final String INVALID_CURSOR_STATE = "24000";
  public static final String NO_TRANSACTION = "25000";
  public static final String READ_ONLY = "25006";
  public static final String NO_SUCH_SAVEPOINT = "3B001";
  public static final String ROLLED_BACK = "40000";
  public static final String STALE_SNAPSHOT = "40001";
  public static final String SYNTAX = "42000";
  public static final String TABLE_EXISTS = "42S01";
  public static final String NO_SUCH_TABLE = "42S02";
  public static final String INDEX_EXISTS = "42S11";
  public static final String NO_SUCH_INDEX = "42S12";
  public static final String COLUMN_EXISTS = "42S21";
  public static final String NO_SUCH_COLUMN = "42S22";
  public static final String NOT_WRITABLE = "42809";
  public static final String TOO_COMPLEX = "54001";
  public static final String CANCELED = "57014";
  public static final String STORAGE = "58030";
  public static final String GENERAL = "HY000";
  public static final String TIMEOUT = "HYT00";

  private static final int MAX_MESSAGE_LINES = 12;
  private static final Pattern INVALID_DATETIME_LITERAL =
      Pattern.compile("Illegal (DATE|TIME|TIMESTAMP) literal");

  private final String sqlState;

  public UncheckedSqlException(String sqlState, String message) {
    this(sqlState, message, null);
  }

  public UncheckedSqlException(String sqlState, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.sqlState = sqlState;
  }

  /**
   * Converts {@code thrown}, from the adapter or from Calcite, to the exception that JDBC callers
   * expect.
   */
  public static SQLException toSqlException(Throwable thrown) {
    for (Throwable e = thrown; e != null; e = e.getCause()) {
      String sqlState = findSqlState(e);
      if (sqlState != null) {
        return createSqlException(sqlState, extractMessage(e), thrown);
      }
    }
    return createSqlException(GENERAL, extractMessage(thrown), thrown);
  }

  private static String extractMessage(Throwable e) {
    String message = Objects.requireNonNullElseGet(e.getMessage(), e::toString);
    // Calcite appends the generated code, or all tokens that its parser expected.
    return !(e instanceof UncheckedSqlException) && message.lines().count() > MAX_MESSAGE_LINES
        ? message.lines().findFirst().orElseThrow()
        : message;
  }

  private static @Nullable String findSqlState(Throwable e) {
    // Many of Calcite's errors differ only in their message.
    return switch (e) {
      case UncheckedSqlException failure -> failure.sqlState;
      case SqlParseException _, CalciteContextException _
          when INVALID_DATETIME_LITERAL.matcher(extractMessage(e)).find() ->
          INVALID_DATETIME;
      // The parser wraps whatever is thrown while it runs.
      case SqlParseException _
          when e.getCause() instanceof UncheckedSqlException
              || e.getCause() instanceof StackOverflowError ->
          null;
      case SqlParseException _ -> SYNTAX;
      case CalciteContextException _ ->
          extractMessage(e).endsWith("does not allow NULLs") ? NULL_NOT_ALLOWED : SYNTAX;
      case StackOverflowError _ -> TOO_COMPLEX;
      case UnsupportedOperationException _ -> UNSUPPORTED;
      case NumberFormatException _ -> INVALID_CONVERSION;
      case IllegalArgumentException _ when extractMessage(e).endsWith("due to overflow") ->
          OUT_OF_RANGE;
      case ArithmeticException _ ->
          extractMessage(e).matches(".*(by zero|Division undefined).*")
              ? DIVISION_BY_ZERO
              : OUT_OF_RANGE;
      case IllegalStateException _ when extractMessage(e).startsWith("more than one value") ->
          MORE_THAN_ONE_ROW;
      case PageFileException _, UncheckedIOException _ -> STORAGE;
      default -> null;
    };
  }

  private static SQLException createSqlException(String sqlState, String message, Throwable cause) {
    return switch (sqlState.substring(0, 2)) {
      case "0A" -> new SQLFeatureNotSupportedException(message, sqlState, cause);
      case "22" -> new SQLDataException(message, sqlState, cause);
      case "23" -> new SQLIntegrityConstraintViolationException(message, sqlState, cause);
      case "40" -> new SQLTransactionRollbackException(message, sqlState, cause);
      case "42" -> new SQLSyntaxErrorException(message, sqlState, cause);
      default ->
          sqlState.equals(TIMEOUT)
              ? new SQLTimeoutException(message, sqlState, cause)
              : new SQLException(message, sqlState, cause);
    };
  }

  /** Runs {@code action} at the API boundary, and converts its exceptions to checked ones. */
  public static <T> T callChecked(Supplier<T> action) throws SQLException {
    try {
      return action.get();
    } catch (RuntimeException | ExceptionInInitializerError e) {
      // Calcite's generated code evaluates constant expressions in static initializers.
      throw toSqlException(e);
    }
  }

  /** Like {@link #callChecked}, for an action with no result. */
  public static void runChecked(Runnable action) throws SQLException {
    try {
      action.run();
    } catch (RuntimeException e) {
      throw toSqlException(e);
    }
  }
}
