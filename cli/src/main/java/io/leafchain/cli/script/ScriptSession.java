package io.leafchain.cli.script;

import io.leafchain.cli.connection.SqlErrors;
import io.leafchain.cli.terminal.Formatting;
import io.leafchain.cli.terminal.UserError;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import org.h2.api.ErrorCode;

/** One run of a script: executes H2's SQL, and adds the current line number to messages. */
final class ScriptSession {
  private static final Pattern INSERTION = Pattern.compile("(?i)INSERT|REPLACE|MERGE");

  private final Script script;
  private final Statement statement;
  private final UnaryOperator<String> statementFilter;
  private long lineNumber;

  /** {@code statementFilter} may replace each statement before it is executed. */
  ScriptSession(Script script, Statement statement, UnaryOperator<String> statementFilter) {
    this.script = script;
    this.statement = statement;
    this.statementFilter = statementFilter;
  }

  long getLineNumber() {
    return lineNumber;
  }

  void setLineNumber(long lineNumber) {
    this.lineNumber = lineNumber;
  }

  void execute(String sql) throws SQLException {
    if (script.hasRawBytes() && RawBytes.containsInvalidByte(sql)) {
      throw createError(
          "a value that is not binary is not valid UTF-8. " + script.file().encodingHint());
    }
    String filteredSql = statementFilter.apply(sql);
    try {
      statement.execute(filteredSql);
    } catch (SQLException e) {
      // A failed insertion has consumed identity values, so repeating it would shift the keys.
      if (!script.dialect().isSpecified()
          || e.getErrorCode() != ErrorCode.INVALID_DATETIME_CONSTANT_2
          || INSERTION.matcher(sql).lookingAt()) {
        throw e;
      }
      statement.execute(SlashedDates.replaceWithDashes(filteredSql));
      script
          .progress()
          .printNote(
              script.file().name()
                  + ": in statements with dates like '2021/1/31', such values get dashes");
    }
  }

  ResultSet executeQuery(String sql) throws SQLException {
    return statement.executeQuery(sql);
  }

  void addNote(String message) {
    script.progress().printNote(addLocation(message));
  }

  void noteOmission(String sql, String reason) {
    addNote(Formatting.quote(sql.strip()) + " is left out: " + reason);
  }

  void noteOmission(String sql, SQLException failure) {
    noteOmission(
        sql, isSyntaxError(failure) ? "H2 cannot parse it" : SqlErrors.getMessage(failure));
  }

  UserError createError(String message) {
    return new UserError(addLocation(message));
  }

  static boolean isSyntaxError(SQLException failure) {
    return String.valueOf(failure.getSQLState()).matches("4200.|HY004");
  }

  private String addLocation(String message) {
    return "%s, line %d: %s".formatted(script.file().name(), lineNumber, message);
  }
}
