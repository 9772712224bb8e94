package io.leafchain.cli.compare.trace;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.UserError;
import java.io.BufferedReader;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.LocalTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.h2.message.DbException;
import org.h2.util.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * One pass over H2's trace. An entry starts with the time and its source, which for a connection is
 * {@code jdbc[SESSION]}. A statement follows on a separate line, after a comment with its text
 * length, row count and duration in milliseconds. The text has Java escapes, and the parameters
 * come last, as in <code>{1: 7, 2: 'Ann'}</code>. Every supported H2 version writes this format.
 */
final class TraceReader {
  static final String TRUNCATED_REASON = "cut off or damaged";

  private static final String LOG_ENTRY_REASON = "H2's own log, with no statement";
  private static final String ERROR_ENTRY_REASON = "errors that the application got";
  private static final String INTERNAL_STATEMENT_REASON =
      "steps of an ALTER TABLE, which is replayed whole";
  private static final int MAX_CACHED_STATEMENTS = 2000;
  private static final int MAX_CACHED_TEXT_LENGTH = 5000;

  private static final Pattern ENTRY =
      Pattern.compile(
          "\\d{4}-\\d\\d-\\d\\d (\\d\\d:\\d\\d:\\d\\d(?:\\.\\d{1,9})?)\\S* (?:jdbc\\[(\\d{1,9})]|[\\w.]+): ?(.*)",
          Pattern.DOTALL);
  private static final Pattern STATEMENT =
      Pattern.compile("/\\*SQL(?: l:(\\d{1,9}))?(?: #:(\\d{1,18}))?(?: t:(\\d{1,12}))? ?\\*/(.*);");
  private static final Pattern CONNECT =
      Pattern.compile(
          "/\\*\\*/Connection \\w+ = DriverManager.getConnection\\(\"(.*)\", \"(.*)\", \"\"\\);");

  /** Only TRACE_LEVEL_FILE=3 has these calls. */
  private static final Pattern AUTOCOMMIT =
      Pattern.compile("/\\*\\*/conn\\d+\\.setAutoCommit\\((true|false)\\);");

  private static final Pattern DISCONNECT = Pattern.compile("disconnecting session #(\\d{1,9})");
  private static final Pattern TABLE_COPY =
      Pattern.compile("CREATE [A-Z ]*TABLE \"[^(]*_COPY_\\d+_\\d+\"");

  interface Listener {
    /** Receives a statement. {@code startMillis} and {@code endMillis} count from midnight. */
    void onStatement(StatementExecution execution, long startMillis, long endMillis)
        throws SQLException;

    void onDisconnect(int sessionId) throws SQLException;

    default void onConnect(String url, String user) {}

    default void onSkippedLine(String reason, long lineNumber) {}
  }

  private final Listener listener;
  private final Map<String, ParsedStatement> statementCache = new HashMap<>();
  private final Set<Integer> openSessions = new HashSet<>();
  private final Set<Integer> sessionsInAlterTable = new HashSet<>();
  private long lineNumber;
  private String skipReason = LOG_ENTRY_REASON;

  /** The session whose entry started on the previous line, or -1. */
  private int pendingSessionId = -1;

  private String entryTime = "";

  /** Each statement of a multi-statement command lists the parameters of the whole command. */
  private List<String> remainingParameters = List.of();

  private String sharedParameters = "";

  TraceReader(Listener listener) {
    this.listener = listener;
  }

  void readFile(Path file) throws SQLException {
    lineNumber = 0;
    try (BufferedReader reader = Files.newBufferedReader(file, ISO_8859_1)) {
      requireTrace(file, reader);
      for (String lineText = reader.readLine(); lineText != null; lineText = reader.readLine()) {
        lineNumber++;
        parseLine(lineText);
      }
      if (pendingSessionId >= 0) {
        listener.onSkippedLine(TRUNCATED_REASON, lineNumber);
      }
    } catch (IOException e) {
      throw InputFiles.createError(file, e);
    }
  }

  /** Reads only a prefix of {@code file}, as another file type may have no line terminator. */
  private static void requireTrace(Path file, BufferedReader reader) throws IOException {
    char[] head = new char[8000];
    reader.mark(head.length);
    int length = Math.max(0, reader.read(head));
    reader.reset();
    if (new String(head, 0, length)
        .lines()
        .noneMatch(headLine -> ENTRY.matcher(headLine).matches())) {
      throw new UserError(
          file
              + (length == 0 ? " is empty" : " is not a trace of H2")
              + ". Run the application with ;TRACE_LEVEL_FILE=2 in its URL, and give NAME.trace.db.");
    }
  }

  private void parseLine(String text) throws SQLException {
    int sessionId = pendingSessionId;
    pendingSessionId = -1;
    Matcher entry = ENTRY.matcher(text);
    if (entry.matches()) {
      if (sessionId >= 0) {
        listener.onSkippedLine(TRUNCATED_REASON, lineNumber - 1);
      }
      startEntry(entry);
    } else if (sessionId < 0) {
      // A stack trace line has the skip reason of its error. A truncated entry starts like a date.
      listener.onSkippedLine(
          skipReason.equals(LOG_ENTRY_REASON) && text.matches("\\d{1,4}(-.*)?")
              ? TRUNCATED_REASON
              : skipReason,
          lineNumber);
    } else if (text.startsWith("/**/")) {
      parseJdbcCall(sessionId, text);
    } else {
      parseStatement(sessionId, text);
    }
  }

  private void startEntry(Matcher entry) throws SQLException {
    String message = entry.group(3);
    skipReason = message.startsWith("exception") ? ERROR_ENTRY_REASON : LOG_ENTRY_REASON;
    if (entry.group(2) != null && message.isEmpty()) {
      pendingSessionId = Integer.parseInt(entry.group(2));
      entryTime = entry.group(1);
      return;
    }
    listener.onSkippedLine(skipReason, lineNumber);
    Matcher disconnect = DISCONNECT.matcher(message);
    if (entry.group(2) != null && skipReason.equals(ERROR_ENTRY_REASON)) {
      sessionsInAlterTable.remove(Integer.valueOf(entry.group(2)));
    } else if (disconnect.matches()) {
      closeSession(Integer.parseInt(disconnect.group(1)));
    } else if (message.startsWith("opening ")) {
      for (int openSessionId : List.copyOf(openSessions)) {
        closeSession(openSessionId); // The application crashed, and session ids restart.
      }
    }
  }

  private void closeSession(int sessionId) throws SQLException {
    if (openSessions.remove(sessionId)) {
      listener.onDisconnect(sessionId);
    }
  }

  private void parseJdbcCall(int sessionId, String text) throws SQLException {
    Matcher autoCommit = AUTOCOMMIT.matcher(text);
    if (autoCommit.matches()) {
      emitExecution(
          new StatementExecution(
              sessionId,
              getParsedStatement("SET AUTOCOMMIT " + autoCommit.group(1)),
              List.of(),
              OptionalLong.empty(),
              lineNumber),
          0);
      return;
    }
    Matcher connect = CONNECT.matcher(text);
    if (connect.matches()) {
      listener.onConnect(
          StringUtils.javaDecode(connect.group(1)), StringUtils.javaDecode(connect.group(2)));
    }
    skipEntry(LOG_ENTRY_REASON);
  }

  private void parseStatement(int sessionId, String text) throws SQLException {
    Matcher matcher = STATEMENT.matcher(text);
    StatementExecution execution;
    try {
      execution = matcher.matches() ? createExecution(sessionId, matcher) : null;
    } catch (DbException | IndexOutOfBoundsException e) {
      execution = null;
    }
    if (execution == null) {
      skipEntry(TRUNCATED_REASON);
    } else if (isInternal(execution)) {
      skipEntry(INTERNAL_STATEMENT_REASON);
    } else {
      emitExecution(execution, parseLongOrZero(matcher.group(3)));
    }
  }

  private StatementExecution createExecution(int sessionId, Matcher matcher) {
    String decodedText = StringUtils.javaDecode(matcher.group(4));
    int length =
        matcher.group(1) == null ? decodedText.length() : Integer.parseInt(matcher.group(1));
    ParsedStatement sql = getParsedStatement(decodedText.substring(0, length));
    String parameterList = decodedText.substring(length);
    List<String> literals =
        remainingParameters.isEmpty() || !parameterList.equals(sharedParameters)
            ? splitParameters(parameterList)
            : remainingParameters;
    int parameterCount = Math.min(sql.parameterCount(), literals.size());
    sharedParameters = parameterList;
    remainingParameters = literals.subList(parameterCount, literals.size());
    return new StatementExecution(
        sessionId,
        sql,
        literals.subList(0, parameterCount),
        OptionalLong.of(parseLongOrZero(matcher.group(2))),
        lineNumber);
  }

  /** H2 alters a table by copying it, and traces those steps before the statement itself. */
  private boolean isInternal(StatementExecution execution) {
    String text = execution.sql().text();
    if (execution.sql().kind() == ParsedStatement.Kind.DDL
        && TABLE_COPY.matcher(text).lookingAt()) {
      sessionsInAlterTable.add(execution.sessionId());
    } else if (sessionsInAlterTable.contains(execution.sessionId())
        && execution.sql().normalizedText().regionMatches(true, 0, "ALTER TABLE", 0, 11)
        && !text.contains("_COPY_")) {
      sessionsInAlterTable.remove(execution.sessionId());
    }
    return sessionsInAlterTable.contains(execution.sessionId());
  }

  private void emitExecution(StatementExecution execution, long durationMillis)
      throws SQLException {
    openSessions.add(execution.sessionId());
    long endMillis = LocalTime.parse(entryTime).toNanoOfDay() / 1_000_000;
    listener.onStatement(execution, endMillis - durationMillis, endMillis);
  }

  private void skipEntry(String reason) {
    listener.onSkippedLine(reason, lineNumber - 1);
    listener.onSkippedLine(reason, lineNumber);
  }

  private ParsedStatement getParsedStatement(String text) {
    if (statementCache.size() == MAX_CACHED_STATEMENTS) {
      statementCache.clear();
    }
    return text.length() > MAX_CACHED_TEXT_LENGTH
        ? ParsedStatement.of(text)
        : statementCache.computeIfAbsent(text, ParsedStatement::of);
  }

  /** Splits {@code parameterList} into literals, at the commas outside quotes and brackets. */
  private static List<String> splitParameters(String parameterList) {
    List<String> literals = new ArrayList<>();
    if (parameterList.isEmpty()) {
      return literals;
    } else if (!parameterList.startsWith(" {1: ") || !parameterList.endsWith("}")) {
      throw new IndexOutOfBoundsException("malformed parameter list: " + parameterList);
    }
    int start = parameterList.indexOf(':') + 2;
    int depth = 0;
    boolean inQuotes = false;
    for (int i = start; i < parameterList.length(); i++) {
      char c = parameterList.charAt(i);
      inQuotes ^= c == '\'';
      if (!inQuotes) {
        depth += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
        if ((depth == 0 && c == ',') || i == parameterList.length() - 1) {
          literals.add(parameterList.substring(start, i));
          start = parameterList.indexOf(':', i) + 2;
        }
      }
    }
    return literals;
  }

  private static long parseLongOrZero(@Nullable String digits) {
    return digits == null ? 0 : Long.parseLong(digits);
  }
}
