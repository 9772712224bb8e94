package io.leafchain.cli.compare.trace;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.leafchain.cli.terminal.InputFiles;
import io.leafchain.cli.terminal.UserError;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * A trace file as a workload. It is reread for each replay, and keeps one bit per statement.
 *
 * <p>H2 traces COMMIT and ROLLBACK, but not the start of a transaction. The first pass infers it: a
 * connection's statements before its COMMIT or ROLLBACK are one transaction, back to its last
 * commit, DDL statement or long idle interval. Its other statements ran in autocommit mode.
 */
public final class Trace implements Workload {
  private static final long MAX_TRANSACTION_IDLE_MILLIS = 500;
  private static final Pattern SET_AUTOCOMMIT = Pattern.compile("(?i)SET AUTOCOMMIT\\b.*");
  private static final Pattern BEGIN_STATEMENT = Pattern.compile("(?i)BEGIN\\b.*");

  private final List<Path> files = new ArrayList<>();
  private final BitSet transactionStarts = new BitSet();
  private final Map<String, Long> skippedCounts = new LinkedHashMap<>();
  private final List<String> notes = new ArrayList<>();
  private int statementCount;
  private @Nullable String url;
  private @Nullable String user;

  private Trace() {}

  /** Prescans the trace at {@code path}, and rejects a file that contains no statement. */
  public static Trace read(Path path) throws SQLException {
    Trace trace = new Trace();
    try {
      trace.findFiles(path);
    } catch (IOException e) {
      throw InputFiles.createError(path, e);
    }
    trace.readFiles(trace.new TracePrescan(path));
    if (trace.statementCount == 0) {
      throw new UserError(
          path
              + " holds no whole statement. H2 writes them only with ;TRACE_LEVEL_FILE=2 in the URL.");
    }
    return trace;
  }

  /** The URL that the application connected with, if the trace has it. */
  public @Nullable String getUrl() {
    return url;
  }

  public @Nullable String getUser() {
    return user;
  }

  @Override
  public long getStatementCount() {
    return statementCount;
  }

  @Override
  public String getStatementKey(ParsedStatement sql) {
    return sql.normalizedText();
  }

  @Override
  public Map<String, Long> skippedCounts() {
    return skippedCounts;
  }

  @Override
  public List<String> getNotes() {
    return notes;
  }

  @Override
  public void replay(WorkloadListener workloadListener) throws SQLException {
    readFiles(
        new TraceReader.Listener() {
          private int statementIndex;

          @Override
          public void onStatement(StatementExecution execution, long startMillis, long endMillis)
              throws SQLException {
            if (transactionStarts.get(statementIndex)) {
              workloadListener.onBegin(execution.sessionId());
            }
            if (statementIndex < statementCount) { // The application may still be writing.
              statementIndex++;
              workloadListener.onStatement(execution);
            }
          }

          @Override
          public void onDisconnect(int sessionId) throws SQLException {
            workloadListener.onDisconnect(sessionId);
          }
        });
  }

  private void readFiles(TraceReader.Listener listener) throws SQLException {
    TraceReader reader = new TraceReader(listener);
    for (Path file : files) {
      reader.readFile(file);
    }
  }

  /** H2 rotates a large trace to a {@code .old} file, and deletes the previous one. */
  private void findFiles(Path path) throws IOException {
    files.add(InputFiles.toRereadableFile(path));
    Path rotatedFile = Path.of(path + ".old");
    if (!startsAtDatabaseOpen(files.get(0)) && Files.isRegularFile(rotatedFile)) {
      files.add(0, rotatedFile);
      notes.add("The trace starts in " + rotatedFile + ", which is replayed first.");
    }
    if (!startsAtDatabaseOpen(files.get(0))) {
      notes.add(
          "The trace does not start where the database was opened. H2 drops the start of a long one,"
              + " unless the URL allows it more megabytes, as with ;TRACE_MAX_FILE_SIZE=2000.");
    }
  }

  private static boolean startsAtDatabaseOpen(Path file) throws IOException {
    try (InputStream input = Files.newInputStream(file)) {
      return new String(input.readNBytes(80), ISO_8859_1).contains(" database: opening ");
    }
  }

  /** The state of a session since the last point at which it had no open transaction. */
  private static final class SessionState {
    int firstStatementIndex = -1;
    long lastEndMillis;

    /** Whether the trace has a BEGIN for the current transaction. */
    boolean hasExplicitBegin;

    /** Whether the trace has SET AUTOCOMMIT, which makes all transaction boundaries explicit. */
    boolean hasExplicitAutocommit;
  }

  private final class TracePrescan implements TraceReader.Listener {
    private final Path path;
    private final Map<Integer, SessionState> sessionStates = new HashMap<>();

    TracePrescan(Path path) {
      this.path = path;
    }

    @Override
    public void onStatement(StatementExecution execution, long startMillis, long endMillis) {
      SessionState state =
          sessionStates.computeIfAbsent(execution.sessionId(), sessionId -> new SessionState());
      ParsedStatement sql = execution.sql();
      if (startMillis - state.lastEndMillis > MAX_TRANSACTION_IDLE_MILLIS
          && sql.kind() != ParsedStatement.Kind.TRANSACTION_END) {
        state.firstStatementIndex = -1;
      }
      state.lastEndMillis = endMillis;
      if (sql.kind() == ParsedStatement.Kind.OTHER) {
        state.hasExplicitAutocommit |= SET_AUTOCOMMIT.matcher(sql.normalizedText()).matches();
        state.hasExplicitBegin |= BEGIN_STATEMENT.matcher(sql.normalizedText()).matches();
      }
      if (sql.kind() == ParsedStatement.Kind.TRANSACTION_END
          || sql.kind() == ParsedStatement.Kind.DDL) {
        if (sql.kind() == ParsedStatement.Kind.TRANSACTION_END
            && state.firstStatementIndex >= 0
            && !state.hasExplicitBegin
            && !state.hasExplicitAutocommit) {
          transactionStarts.set(state.firstStatementIndex);
        }
        state.firstStatementIndex = -1;
        state.hasExplicitBegin = false;
      } else if (state.firstStatementIndex < 0) {
        state.firstStatementIndex = statementCount;
      }
      if (++statementCount == Integer.MAX_VALUE) {
        throw new UserError(path + " is over the limit of two billion statements");
      }
    }

    @Override
    public void onDisconnect(int sessionId) {
      sessionStates.remove(sessionId);
    }

    @Override
    public void onConnect(String connectedUrl, String connectedUser) {
      if (url == null && connectedUrl.startsWith("jdbc:h2:")) {
        url = connectedUrl;
        user = connectedUser;
      }
    }

    @Override
    public void onSkippedLine(String reason, long lineNumber) {
      if (skippedCounts.merge(reason, 1L, Long::sum) == 1
          && reason.equals(TraceReader.TRUNCATED_REASON)) {
        notes.add(
            "%s is cut off or damaged at line %d. Its whole statements are replayed."
                .formatted(path, lineNumber));
      }
    }
  }
}
